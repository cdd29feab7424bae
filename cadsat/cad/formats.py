"""Telling STEP from STL by content, and refusing at once what is neither or is not whole."""

from __future__ import annotations

import re
from codecs import BOM_UTF8
from typing import Literal

from cadsat.cad.survey import MAX_TRIANGLES
from cadsat.model.errors import InputError

Format = Literal["step", "binary-stl", "ascii-stl"]

STL_HEADER_BYTES = 84
STL_TRIANGLE_BYTES = 50
_EDGE_BYTES = 4096
_AGAIN = "Export or download it again."


def format_of(content: bytes, suffix: str) -> Format:
    head = content[:_EDGE_BYTES].removeprefix(BOM_UTF8).lstrip()
    if not head:
        raise InputError(f"the file is empty. {_AGAIN}")
    stated = int.from_bytes(content[STL_HEADER_BYTES - 4 : STL_HEADER_BYTES], "little")
    spare_bytes = len(content) - STL_HEADER_BYTES - stated * STL_TRIANGLE_BYTES
    is_text = b"\0" not in head
    # A binary STL's header is free text, and often starts with "solid" as an ASCII one does.
    is_padded = spare_bytes > 0 and not content[-spare_bytes:].strip(b"\0")
    if (0 <= spare_bytes < STL_TRIANGLE_BYTES or is_padded) and not is_text:
        check_triangles(stated)
        return "binary-stl"
    if is_text and b"ISO-10303-21" in head:
        if content.rfind(b"END-ISO-10303-21") < content.rfind(b"ENDSEC") or not re.search(
            rb"END-ISO-10303-21", content[-_EDGE_BYTES:]
        ):
            raise InputError(f"the STEP file is cut short: its last line is missing. {_AGAIN}")
        return "step"
    if is_text and head[:5].lower() == b"solid":
        text = content.lower()
        if text.rfind(b"endsolid") <= text.rfind(b"endfacet"):
            raise InputError(f'the STL file is cut short: "endsolid" is missing. {_AGAIN}')
        check_triangles(text.count(b"endfacet"))
        return "ascii-stl"
    if head.startswith(b"version https://git-lfs"):
        raise InputError('this is a Git LFS pointer, not the CAD file. Run "git lfs pull".')
    if suffix.lower() == ".stl" and not is_text and len(content) >= STL_HEADER_BYTES:
        found = (len(content) - STL_HEADER_BYTES) // STL_TRIANGLE_BYTES
        raise InputError(
            f"the STL file is cut short or damaged: it announces {stated:,} triangles and holds "
            f"{found:,}. {_AGAIN}"
        )
    raise InputError("this is not a STEP or STL file. Export the part in one of these formats.")


def check_triangles(count: int) -> None:
    if count == 0:
        raise InputError("the file holds no shape. Export it again with the part selected.")
    if count > MAX_TRIANGLES:
        raise InputError(
            f"the shape takes {count:,} triangles or more, and the limit is {MAX_TRIANGLES:,}. "
            "Export it with less detail."
        )
