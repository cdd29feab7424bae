"""Optimize, verify, hand over: the steps of `cadsat run`."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from cadsat.exporters import DEFAULT_FORMATS, write_formats
from cadsat.exporters.handover import Frame, Handover
from cadsat.files.layout import write_front, write_layout
from cadsat.model.errors import DisagreementError, InputError
from cadsat.model.layout import OBJECTIVE_KEYS, Layout
from cadsat.model.satellite import Satellite
from cadsat.model.verification import Verification
from cadsat.storage import staged
from cadsat.validation import validate

if TYPE_CHECKING:
    from cadsat.search.paper.settings import PaperSettings
    from cadsat.search.request import Method, ObjectiveName

# Between closed forms and meshes: a share of the MOI, of 1 % of the mass, or of 10 % of the size.
AGREEMENT = 5e-4


@dataclass(frozen=True, kw_only=True)
class Result:
    """Layouts that have all passed the verifier."""

    satellite: Satellite = field(repr=False)
    layout: Layout
    verification: Verification
    front: tuple[Layout, ...] = field(repr=False)
    interrupted: bool  # by Ctrl-C, so this is the best so far
    _front_verifications: tuple[Verification, ...] = field(repr=False)

    def save(self, folder: str | Path) -> tuple[Path, ...]:
        """Write `layout.json` and `front.json`, and return their paths."""
        with staged(Path(folder)) as scratch:
            write_layout(scratch / "layout.json", self.layout)
            write_front(scratch / "front.json", self.front)
        return Path(folder, "layout.json"), Path(folder, "front.json")

    def deliver(
        self,
        folder: str | Path,
        *,
        formats: Iterable[str] = DEFAULT_FORMATS,
        frame: Frame | None = None,
        warn: Callable[[str], None] = warnings.warn,
    ) -> tuple[Path, ...]:
        """Write the layouts, the exports, `preview.png` and `report.html`, all or none.

        A picture that cannot be drawn costs a warning and nothing else.
        """
        from cadsat.view.preview import RenderError, render
        from cadsat.view.report import write_report

        chosen = self.layout, self.verification
        with staged(Path(folder)) as scratch:
            self.save(scratch)
            write_formats(Handover(self.satellite, *chosen, frame or Frame()), scratch, formats)
            front = zip(self.front, self._front_verifications, strict=True)
            write_report(self.satellite, [chosen, *front], scratch / "report.html")
            try:
                messages = render(self.satellite, *chosen, scratch / "preview.png")
            except RenderError as error:
                stale = Path(folder, "preview.png").exists()
                messages = (f"{error}{' preview.png shows an earlier run.' * stale}",)
            written = tuple(Path(folder, file.name) for file in sorted(scratch.iterdir()))
        for message in messages:
            warn(message)
        return written


def optimize(
    satellite: Satellite,
    *,
    method: Method = "joint",
    minimize: ObjectiveName | None = None,
    max_mass_difference_kg: float | None = None,
    max_moi_kg_m2: float | None = None,
    max_poi_kg_m2: float | None = None,
    max_com_offset_mm: float | None = None,
    start: Layout | None = None,
    seed: int = 0,
    time_limit_s: float | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    paper: PaperSettings | None = None,
    progress: Callable[[float], None] | None = None,
) -> Result:
    """Search for layouts and verify each. Raises `NoLayoutError` when there is none.

    Independent runs go to `executor`, or else to `jobs` threads; by default one per core.
    `progress` is called now and then with the share of the search that is done.
    """
    from cadsat.search.request import Request
    from cadsat.search.solve import solve

    validate(satellite)
    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs must be 1 or more, not {jobs}.")
    limits = max_mass_difference_kg, max_moi_kg_m2, max_poi_kg_m2, max_com_offset_mm
    workers = jobs or _cores()
    with ThreadPoolExecutor(workers) as threads:
        request = Request(
            method=method,
            minimize=minimize,
            limits=tuple(math.inf if limit is None else float(limit) for limit in limits),
            start=start,
            seed=seed,
            time_limit_s=time_limit_s,
            paper=paper,
            executor=executor or threads,
            workers=workers,
            progress=progress or (lambda _: None),
        )
        layout, front, interrupted = solve(satellite, request)
    verification = _confirmed(satellite, layout)
    verified = {member: verification for member in front if member.placements == layout.placements}
    try:
        for member in front:
            verified[member] = verified.get(member) or _confirmed(satellite, member)
    except KeyboardInterrupt:
        front, interrupted = tuple(member for member in front if member in verified), True
    return Result(
        satellite=satellite,
        layout=layout,
        verification=verification,
        front=front,
        interrupted=interrupted,
        _front_verifications=tuple(verified[member] for member in front),
    )


def _confirmed(satellite: Satellite, layout: Layout) -> Verification:
    """The verifier's word on a layout that the search calls valid. They must agree."""
    from cadsat.verifier import verify

    verification = verify(satellite, layout)
    claimed, measured = layout.objectives, verification.objectives
    assert claimed
    moi = claimed.moi_kg_m2
    scales = 0.01 * satellite.mass_kg, moi, moi, 0.1 * max(satellite.envelope.size_mm)
    faults = [finding.message for finding in verification.findings] + [
        f"{key} is {claimed[key]:.9g} in the search and {measured[key]:.9g} on the solids."
        for key, scale in zip(OBJECTIVE_KEYS, scales, strict=True)
        if not abs(claimed[key] - measured[key]) <= AGREEMENT * scale
    ]
    if faults:
        raise DisagreementError(
            "The search and the verifier disagree, so there is no result. This is a defect in "
            f"cadsat: please report it with the project and the seed. {' '.join(faults[:3])}"
        )
    return verification


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)  # a container may have fewer than the machine
    return len(allowed(0)) if allowed else os.cpu_count() or 1
