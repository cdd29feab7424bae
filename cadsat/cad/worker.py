"""The child process that reads one CAD file, so that a crash or a hang costs only itself.

In its working folder it reads `part` and writes `survey.npz`, or `refusal.txt` with the reason.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

from cadsat.cad.survey import Survey
from cadsat.model.errors import InputError
from cadsat.model.space import Array, rotation_matrix

PART, SURVEY, REFUSAL = "part", "survey.npz", "refusal.txt"


def read(path: Path, file_format: str, turn: Array) -> Survey:
    if file_format == "step":
        from cadsat.cad.read_step import read_step

        return read_step(path, turn)
    from cadsat.cad.read_stl import read_stl

    return read_stl(path.read_bytes(), turn, binary=file_format == "binary-stl")


def main(file_format: str, *rotation_deg: str) -> None:
    try:
        survey = read(Path(PART), file_format, rotation_matrix([*map(float, rotation_deg)]))
    except InputError as error:
        Path(REFUSAL).write_text(str(error), encoding="utf-8")
    else:
        np.savez(SURVEY, **survey.to_arrays())


if __name__ == "__main__":
    main(*sys.argv[1:])
