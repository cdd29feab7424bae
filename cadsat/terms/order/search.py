"""The rules of order, for the search."""

from __future__ import annotations

from cadsat.model.satellite import Satellite
from cadsat.terms.order.rules import Link, all_links, connectors


def links(satellite: Satellite) -> list[Link]:
    return all_links(satellite)


def runs(satellite: Satellite) -> list[tuple[str, ...]]:
    """Names that must follow one another wherever they share a stack."""
    stacks = (module for module in satellite.modules if module.mount == "boards")
    return [*dict.fromkeys(run for each in stacks for run in connectors(satellite, each).values())]
