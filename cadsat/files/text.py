"""Finding users' files and turning their bytes into text."""

from __future__ import annotations

import codecs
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
