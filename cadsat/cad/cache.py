"""Arrays kept on disk. A cache that is damaged or cannot be written only costs time."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cadsat.model.errors import InputError
from cadsat.storage import cache_folder, staged

Arrays = dict[str, Any]

_MEASURING = (
    *("read_step", "read_stl", "step_file", "survey", "mesh", "tessellation"),
    *("lightening", "covering"),
)


def cached(key: object, compute: Callable[[], Arrays]) -> Arrays:
    """What `compute` gave for a key with this `repr`, now or in an earlier run."""
    name = hashlib.sha256(_code_version() + repr(key).encode()).hexdigest()[:40]
    path = cache_folder() / "parts" / f"{name}.npz"
    with suppress(Exception):  # a damaged archive fails in many ways; its checksums see to that
        arrays = load(path)
        if arrays.pop("names").tolist() == sorted(arrays):
            return arrays
    arrays = compute()
    with suppress(InputError), staged(path.parent) as scratch:
        np.savez(scratch / path.name, names=sorted(arrays), **arrays)
    return arrays


def load(path: Path) -> Arrays:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        return dict(archive)


@cache
def _code_version() -> bytes:
    """Changes whenever the code that measures does, so that no entry outlives it."""
    sources = (Path(__file__).with_name(f"{name}.py") for name in _MEASURING)
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).digest()
