"""The renderer's program: `python -m cadsat.view.worker FOLDER [window]`.

It gets ready, waits for a line on its standard input, and then does the job that is in FOLDER.
"""

from __future__ import annotations

import json
import os
import pickle
import shutil
import sys
from pathlib import Path

from cadsat.view.child import ANSWER, JOB
from cadsat.view.job import Job
from cadsat.view.renderer import Renderer
from cadsat.view.slide import Slide


def main(folder: Path, *, window: bool) -> None:
    renderer = Renderer(on_screen=window)
    if not window:
        renderer.warm_up()
    if not sys.stdin.readline():  # the parent has gone
        shutil.rmtree(folder, ignore_errors=True)
        return
    slide = draw(pickle.loads((folder / JOB).read_bytes()), renderer)
    (folder / ANSWER).write_text(json.dumps(sorted(slide.fonts.missing)))


def draw(job: Job, renderer: Renderer) -> Slide:
    slide = Slide(job)
    if job.path:
        slide.draw(*renderer.pixels(job, slide.camera))
        slide.save(job.path)
    else:
        renderer.show(job, slide.camera, slide.fonts)
    return slide


if __name__ == "__main__":
    main(Path(sys.argv[1]), window="window" in sys.argv[2:])
    os._exit(0)  # some drivers crash on the way out
