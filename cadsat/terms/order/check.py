"""The order of each stack of boards, by their faces on the rods."""

from __future__ import annotations

from cadsat.mounts.boards.stack import levels
from cadsat.terms.order.rules import Link, all_links, connectors
from cadsat.verifier.review import Review, measure
from cadsat.verifier.scene import Scene


def check(scene: Scene, review: Review) -> None:
    satellite, stack_of = scene.satellite, dict[str, list[str]]()
    for module in satellite.modules:
        if module.mount == "boards":
            stack = [level.name for level in levels(satellite, module, scene.layout)]
            stack_of.update(dict.fromkeys(stack, stack))
            for connector, names in connectors(satellite, module).items():
                _check_run(module.name, stack, connector, names, review)
    for link in all_links(satellite):
        if link.name in scene.parts and link.other in scene.parts:
            _check_link(link, stack_of.get(link.name, []), review)


def _check_link(link: Link, stack: list[str], review: Review) -> None:
    kind, name, other = link
    demand = kind if name == other else f"{kind.replace('_', ' ')} {other}"
    if name not in stack:
        off, fact = 1, "it is in no stack of boards"
    elif other not in stack:
        off, fact = 1, "they are not in one stack"
    else:
        at, other_at = stack.index(name), stack.index(other)
        off = {
            "first": at,
            "last": len(stack) - 1 - at,
            "next_to": abs(at - other_at) - 1,
            "above": max(other_at - at, 0),
        }[kind]
        fact = f"from the bottom the order is {', '.join(stack)}"
    review.add(
        measure("order", f"{name} {demand}", off, "<=", 0, "places"),
        tuple(dict.fromkeys((name, other))),
        f"{name} must be {demand}, but {fact}.",
        line=link,
    )


def _check_run(
    module: str, stack: list[str], connector: str, names: tuple[str, ...], review: Review
) -> None:
    places = [at for at, name in enumerate(stack) if name in names]
    if len(places) < 2:
        return
    between = [name for name in stack[places[0] : places[-1]] if name not in names]
    review.add(
        measure(
            "connector", f"breaks in {connector} of {module}", len(between), "<=", 0, "components"
        ),
        (*between, module),
        f"The {connector} connector runs from {stack[places[0]]} to {stack[places[-1]]} in "
        f"{module}, and is broken by {', '.join(between)}.",
        line=(module, connector),
    )
