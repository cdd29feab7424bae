"""Small random stack satellites, solved by trying everything, with none of the search's code."""

import itertools

import numpy as np
from scipy.optimize import minimize

from cadsat import Component, MassProperties, Module, Rules, Satellite
from cadsat.model.mass import solid_box


def small_satellite(seed, parts, modules):
    random = np.random.default_rng(seed)
    stacks = tuple(
        Module(
            f"m{i}",
            (110.0 * (i % 2), 110.0 * (i // 2), float(random.choice([0, 30]))),
            (100, 100, float(random.choice([100, 150, 215]))),
            units=float(random.choice([1, 1.5, 2])),
            wall_mm=(2, 2, 0),
            mass_kg=round(random.uniform(0.1, 0.4), 3),
        )
        for i in range(modules)
    )
    components = tuple(
        Component(
            f"c{i}",
            (side, side, round(random.uniform(10, 110 * modules / parts), 1)),
            round(random.uniform(0.1, 2), int(random.choice([1, 3]))),
            face=("+z", "-z")[i] if i < 2 and random.random() < 0.5 else None,
        )
        for i, side in enumerate(random.integers(30, 90, parts).tolist())
    )
    rules = Rules(clearance_mm=float(random.choice([0, 2])), max_occupancy=0.8)
    satellite = Satellite("Small", stacks, components, rules=rules)
    return (
        satellite if any(assignments(satellite)) else small_satellite(seed + 1000, parts, modules)
    )


def assignments(satellite):
    """Each assignment that has a layout, as the components of each module; and its difference."""
    modules, rules = satellite.modules, satellite.rules
    for choice in itertools.product(range(len(modules)), repeat=len(satellite.components)):
        groups = [[] for _ in modules]
        for component, module in zip(satellite.components, choice, strict=True):
            groups[module].append(component)
        loads = []
        for module, group in zip(modules, groups, strict=True):
            height, length = sum(c.size_mm[2] for c in group), module.size_mm[2]
            gaps = rules.clearance_mm * (len(group) - 1)
            if height <= rules.max_occupancy * length + 1e-9 and height + gaps <= length + 1e-9:
                loads.append((module.mass_kg + sum(c.mass_kg for c in group)) / module.units)
        if len(loads) == len(modules):
            yield groups, float(np.std(loads))


def least_moi(satellite, most_difference_kg=np.inf):
    return min(
        _least_in_order(satellite, orders)
        for groups, difference in assignments(satellite)
        if difference <= most_difference_kg
        for orders in itertools.product(*map(itertools.permutations, groups))
        if all(c.face != "+z" for order in orders for c in order[:-1])
        and all(c.face != "-z" for order in orders for c in order[1:])
    )


def _least_in_order(satellite, orders):
    """Only z is free, and MOI grows with its variance, so this is a convex quadratic problem."""
    rows = [(m, c) for m, order in zip(satellite.modules, orders, strict=True) for c in order]
    still = MassProperties.total(module.closed_form_mass() for module in satellite.modules)
    masses = np.array([c.mass_kg for _, c in rows] + [still.mass_kg])
    bounds, constraints = [], []
    for i, (module, part) in enumerate(rows):
        half = (module.size_mm[2] - part.size_mm[2]) / 2
        low, high = module.center_mm[2] - half, module.center_mm[2] + half
        bounds.append({"+z": (high, high), "-z": (low, low), None: (low, high)}[part.face])
        if i and rows[i - 1][0] is module:
            gap = (rows[i - 1][1].size_mm[2] + part.size_mm[2]) / 2 + satellite.rules.clearance_mm
            constraints.append({"type": "ineq", "fun": lambda z, i=i, g=gap: z[i] - z[i - 1] - g})

    def variance(z):
        z = np.append(z, still.center_of_mass_mm[2])
        return masses @ (z - masses @ z / masses.sum()) ** 2 / masses.sum()

    heights = minimize(variance, np.mean(bounds, axis=1), bounds=bounds, constraints=constraints).x
    placed = (
        solid_box(part.mass_kg, part.size_mm).moved((*module.center_mm[:2], z))
        for (module, part), z in zip(rows, heights, strict=True)
    )
    return MassProperties.total([still, *placed]).moi_kg_m2
