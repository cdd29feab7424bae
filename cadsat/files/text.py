"""Finding users' files and turning their bytes into text."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from cadsat.model.errors import InputError, did_you_mean

MAX_FILE_MB = 20

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

_LATIN = "a-zA-Zà-öø-ÿÀ-ÖØ-Ýßœ"
_SIGNS = "°±×µ²·–—‘’“”…•€£©®™§\xa0"
# For each code page, what text looks like when it has been read in another one.
_WESTERN_GARBLE = (
    f"[^\0-\x7f{_LATIN}{_SIGNS}]|[À-ÖØ-öø-ÿ]{{3}}|[a-zà-ÿ][À-ÖÙ-Ý]|[À-ÖÙ-Ý][À-ÖÙ-öù-ÿ]"
    "|[A-Z][À-ÖÙ-Ý][a-z]"
)
_GARBLE = {
    "cp1252": _WESTERN_GARBLE,
    "mac_roman": _WESTERN_GARBLE,
    "cp850": _WESTERN_GARBLE,
    "cp1251": f"[^\0-\x7fА-яЁё№{_SIGNS}]|[a-zA-Z][А-я]|[А-я][a-zA-Z]|[а-я][А-Я]|[А-Я]{{2}}[а-я]",
    "gb2312": "[^\0-\x7f\u3000-\u303f\u4e00-\u9fff\uff01-\uff5eà-üΦφ×°±]",
    "cp932": "[^\0-\x7f\u3000-\u30ff\u4e00-\u9fff\uff01-\uff5eΦφ×°±]|[a-z][\u4e00-\u9fff][a-z]",
    "euc_kr": "[^\0-\x7f\uac00-\ud7a3ØΦφ×°±]",
}


def read_bytes(path: Path, max_mb: int = MAX_FILE_MB) -> bytes:
    try:
        if not path.is_file():
            if path.exists():
                raise InputError(f"{path}: this is not a file.")
            beside = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
            raise InputError(f"{path}: no such file.{did_you_mean(path.name, beside)}")
        if path.stat().st_size > max_mb * 1e6:
            raise InputError(f"{path}: the file is larger than the limit of {max_mb} MB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}).") from None


def decode_unicode(data: bytes) -> str | None:
    """The text, or None if the bytes are no kind of Unicode."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError:
        return None


def legacy_readings(data: bytes) -> dict[str, str]:
    """The text in each common code page in which it looks like words."""
    readings: dict[str, str] = {}
    for encoding, garble in _GARBLE.items():
        with suppress(UnicodeDecodeError):
            if not re.search(garble, text := data.decode(encoding)):
                readings[encoding] = text
    # By far the most common, and its signs are letters in the others.
    return {"cp1252": readings["cp1252"]} if "cp1252" in readings else readings


def tidy_lines(text: str) -> str:
    """Text with plain line ends, and without the end-of-file mark of DOS."""
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path, max_mb: int = MAX_FILE_MB) -> str:
    text = decode_unicode(read_bytes(path, max_mb))
    if text is None:
        raise InputError(f"{path}: this is not Unicode text. Save it as UTF-8.")
    return tidy_lines(text)


def locate(folder: Path, written: str) -> Path:
    """The file that a user means by a path, which may be written for Windows."""
    path = folder / written.replace("\\", "/")
    try:
        if path.exists():
            return path
        if PureWindowsPath(written).drive:
            raise InputError(
                f"{written}: no such file on this computer. Give its path relative to {folder}."
            )
        found = folder
        for part in Path(written.replace("\\", "/")).parts:  # Windows does not mind case
            alike = [file for file in found.iterdir() if file.name.casefold() == part.casefold()]
            found = alike[0] if len(alike) == 1 else found / part
    except OSError:
        return path
    return found
