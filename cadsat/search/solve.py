"""The way into the search: a satellite and a request in, layouts out."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from cadsat.model.layout import Layout
from cadsat.model.satellite import Satellite
from cadsat.proofs.infeasibility import check_searchable
from cadsat.search import joint
from cadsat.search.compile.build import build_problem
from cadsat.search.compile.convert import to_layout
from cadsat.search.compile.options import check_fits
from cadsat.search.paper import method as paper
from cadsat.search.request import Request


class Layouts(NamedTuple):
    layout: Layout
    front: tuple[Layout, ...]
    interrupted: bool


def solve(satellite: Satellite, request: Request) -> Layouts:
    """Valid by the search's own arithmetic; the caller verifies."""
    problem = build_problem(satellite)
    if not problem.possible.any(axis=1).all():
        check_fits(satellite)  # bad input, where the cavities alone are to blame
    check_searchable(satellite, problem)
    answer = (paper if request.method == "paper" else joint).search(satellite, problem, request)
    record = request.record()
    front = tuple(
        replace(to_layout(satellite, problem, found), search=record) for found in answer.front
    )
    chosen = to_layout(satellite, problem, answer.chosen)
    layout = replace(chosen, bound=answer.bound, search=replace(record, history=answer.history))
    return Layouts(layout, front, answer.interrupted)
