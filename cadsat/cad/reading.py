"""Getting a CAD file's survey: from memory, from the cache, or from a child process."""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
import tempfile
from codecs import BOM_UTF8
from pathlib import Path

import numpy as np

from cadsat.cad import cache, worker
from cadsat.cad.formats import format_of
from cadsat.cad.survey import Survey, is_square
from cadsat.model.errors import InputError
from cadsat.model.space import ZERO, Vec3, rotation_matrix, vec3

MAX_FILE_MB = 200
TIME_LIMIT_S = 600

# Refusals are remembered too: a table may name one bad file in many rows.
_surveys: dict[tuple[str, Vec3], Survey | str] = {}


def survey(path: Path, rotation_deg: Vec3 = ZERO, scale: float = 1.0) -> Survey:
    """The file as it is now, scaled and then turned about its origin."""
    turn = rotation_matrix(rotation_deg)
    # Quarter turns are applied afterwards. Any other turn needs the kernel for a tight box.
    slant_deg, turn = (ZERO, turn) if is_square(turn) else (vec3(rotation_deg), np.eye(3))
    try:
        found = _survey(_content(path), path.suffix, slant_deg)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return found.moved(turn, scale, np.zeros(3))


def _content(path: Path) -> bytes:
    try:
        if not path.is_file():
            what = "this is not a file" if path.exists() else "there is no such file"
            raise InputError(f"{what}. Give the path of a STEP or STL file.")
        if (size_mb := path.stat().st_size / 1e6) > MAX_FILE_MB:
            raise InputError(
                f"the file has {size_mb:,.1f} MB, and the limit is {MAX_FILE_MB} MB. "
                "Export it with less detail."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror}).") from None


def _survey(content: bytes, suffix: str, slant_deg: Vec3) -> Survey:
    key = (hashlib.sha256(content).hexdigest(), slant_deg)
    if key not in _surveys:
        try:
            file_format = format_of(content, suffix)
            if file_format == "step":  # a text editor may add the mark, and the kernel refuses it
                content = content.removeprefix(BOM_UTF8)
            arrays = cache.cached(key, lambda: _ask_worker(content, file_format, slant_deg))
            _surveys[key] = Survey.from_arrays(arrays)
        except InputError as error:
            _surveys[key] = str(error)
    if isinstance(found := _surveys[key], str):
        raise InputError(found)
    return found


def _ask_worker(content: bytes, file_format: str, slant_deg: Vec3) -> cache.Arrays:
    command = [sys.executable, "-m", worker.__name__, file_format, *map(repr, slant_deg)]
    # The child must find the same packages, though it works in another folder.
    search_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    with tempfile.TemporaryDirectory(prefix="cadsat-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        (folder / worker.PART).write_bytes(content)
        try:
            child = subprocess.run(
                command,
                cwd=folder,
                env=os.environ | {"PYTHONPATH": search_path},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                timeout=TIME_LIMIT_S,
            )
        except subprocess.TimeoutExpired:
            raise InputError(
                f"reading it took more than {TIME_LIMIT_S} s. Export it with less detail."
            ) from None
        if (folder / worker.REFUSAL).exists():
            raise InputError((folder / worker.REFUSAL).read_text(encoding="utf-8"))
        try:
            return cache.load(folder / worker.SURVEY)  # whole, even if the kernel crashed on exit
        except Exception:
            last_words = child.stderr.decode(errors="replace").strip().splitlines()[-1:]
            cause = last_words[0][:200] if last_words else f"exit status {child.returncode}"
            raise InputError(
                f"the CAD kernel failed on this file ({cause}). It may be damaged: export it again."
            ) from None
