"""The way into the search: a satellite and a request in, layouts out."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from cadsat.model.layout import Layout
from cadsat.model.satellite import Satellite
from cadsat.search import joint, paper
from cadsat.search.convert import to_layout
from cadsat.search.options import check_fits
from cadsat.search.problem import build_problem
from cadsat.search.reasons import refuse_the_hopeless
from cadsat.search.request import Request


class Solution(NamedTuple):
    layout: Layout
    front: tuple[Layout, ...]
    interrupted: bool


def solve(satellite: Satellite, request: Request) -> Solution:
    """Valid by the search's own arithmetic; the caller verifies."""
    problem = build_problem(satellite)
    if not problem.possible.any(axis=1).all():
        check_fits(satellite)  # bad input, where the cavities alone are to blame
    refuse_the_hopeless(satellite, problem)
    answer = (paper if request.method == "paper" else joint).search(satellite, problem, request)
    record = request.record()
    front = tuple(
        replace(to_layout(satellite, problem, found), search=record) for found in answer.front
    )
    chosen = to_layout(satellite, problem, answer.chosen)
    layout = replace(chosen, bound=answer.bound, search=replace(record, history=answer.history))
    return Solution(layout, front, answer.interrupted)
