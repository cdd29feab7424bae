"""Writing files so that a failed or interrupted run leaves earlier ones whole."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs

from cadsat.model.errors import InputError


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only once the block has ended well."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".cadsat-", dir=folder) as scratch:
            yield Path(scratch)
            for file in sorted(Path(scratch).iterdir()):
                file.replace(folder / file.name)
    except OSError as error:
        reason = error.strerror or error
        raise InputError(
            f"{folder}: cannot write there ({reason}). Choose another place."
        ) from None


def write_text(path: Path, text: str) -> None:
    """Replace a file in one step, as UTF-8 with the line ends given."""
    with staged(path.parent) as scratch:
        (scratch / path.name).write_bytes(text.encode())


def cache_folder() -> Path:
    """Where compiled kernels and measured CAD files are kept. It is safe to delete."""
    return Path(os.environ.get("CADSAT_CACHE") or platformdirs.user_cache_dir("cadsat"))
