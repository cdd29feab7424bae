from dataclasses import replace

import pytest

import cadsat
from cadsat import Apart, Component, Distance, Fixed, KeepOut, Module, Placement, Rules, Together

MODULES = tuple(
    Module(name, (x, 0, 0), (100, 100, 100)) for name, x in (("left", -50), ("right", 50))
)
PARTS = tuple(Component(name, (80, 80, 30), 0.5) for name in "ABC")
BASE = cadsat.Satellite("Two stacks", MODULES, PARTS)


def parts(**values):
    return {"components": tuple(replace(part, **values) for part in PARTS)}


IMPOSSIBLE = {
    "weighs 1.5 kg, 0.5 kg over max_mass_kg": {"rules": Rules(max_mass_kg=1)},
    "left: over the occupancy limit by 10 mm. A, B and C can go nowhere else": {
        "rules": Rules(max_occupancy=0.8),
        **parts(modules=("left",)),
    },
    "left and right: over the occupancy limit by 10 mm": {"rules": Rules(max_occupancy=0.4)},
    "left: over the length with clearance limit by 2 mm": {
        "rules": Rules(clearance_mm=6),
        **parts(modules=("left",)),
    },
    '"A" fits nowhere.*keep-out Slab': {"keep_outs": (KeepOut("Slab", (0, 0, 0), (200, 9, 60)),)},
    '"A" fits nowhere.*field of view meets Lid': {
        "components": (replace(PARTS[0], face="+z", fov_deg=20),),
        "fixed": (Fixed("Lid", (0, 0, 80), (200, 100, 2)),),
    },
    r"\[\[together\]\] A, B; \[\[apart\]\] A, B": {
        "together": (Together(("A", "B")),),
        "apart": (Apart(("A", "B")),),
    },
    r"conflict.*\[\[apart\]\] \*": {"apart": (Apart(("*",)),)},
    r"conflict.*\[\[distance\]\] between A and B \(min_mm = 200\)": {
        "distances": (Distance(("A", "B"), min_mm=200),)
    },
    r"conflict.*\(max_mm = 20\)": {"distances": (Distance(("A", "B"), max_mm=20),)},
    "A and B must be at least 60 mm and at most 50 mm apart": {
        "distances": (Distance(("A", "*"), min_mm=60), Distance(("B", "A"), max_mm=50))
    },
    "no room for each other in left, right": parts(face="+z"),
    r"\[\[pinned\]\]: A and B overlap by 10 mm": {
        "pinned": (Placement("A", "left", (-50, 0, 0)), Placement("B", "left", (-50, 0, 20)))
    },
    "cable from A to B is at least 30 mm long; its max_mm is 29": {
        "cables": (cadsat.Cable(("A", "B"), max_mm=29),)
    },
    "In state full the satellite weighs 3 kg, 1 kg over": {
        "states": (cadsat.State("full", mass_kg=(("A", 2),), max_mass_kg=2),)
    },
    "A is over its max_temp_c of 29 °C on any seat: the frame is at 20 °C.*adds 10 K": {
        "modules": tuple(
            replace(m, mount="wall", faces=("-z",), wall_mm=(2, 2, 2)) for m in MODULES
        ),
        "thermal": cadsat.Thermal(20),
        **parts(power_w=5, contact_w_k=0.5, max_temp_c=29),
    },
    "at least 41 mm outside center_of_mass_tolerance_mm along x": {
        "rules": Rules(center_of_mass_tolerance_mm=(9, 9, 9)),
        **parts(modules=("left",)),
    },
}


@pytest.mark.parametrize("reason", IMPOSSIBLE)
def test_an_impossible_satellite_is_explained(reason):
    with pytest.raises(cadsat.NoLayoutError, match=f"(?s)impossible.*{reason}") as caught:
        cadsat.optimize(replace(BASE, **IMPOSSIBLE[reason]))
    assert caught.value.impossible


def test_a_limit_under_the_least_mass_difference_is_impossible():
    with pytest.raises(cadsat.NoLayoutError, match=r"No assignment has a mass difference of 0\.2"):
        cadsat.optimize(BASE, max_mass_difference_kg=0.2)


def test_without_a_proof_a_layout_is_only_not_found(brief):
    """Three are never all 60 mm apart in one stack, though any two can be."""
    spread = replace(BASE, distances=(Distance(("*", "*"), min_mm=60),), **parts(modules=("left",)))
    with pytest.raises(cadsat.NoLayoutError, match="in the time given") as caught:
        cadsat.optimize(spread)
    assert not caught.value.impossible
    assert not cadsat.verify(spread, caught.value.nearest_miss).valid


def test_a_limit_under_the_moi_bound_is_impossible(brief):
    with pytest.raises(cadsat.NoLayoutError, match=r"MOI is at least 0\.00\d+ kg m²") as caught:
        cadsat.optimize(BASE, minimize="poi", max_moi_kg_m2=0.001)
    assert caught.value.impossible


def test_a_missed_limit_is_named_with_what_was_reached(brief):
    with pytest.raises(cadsat.NoLayoutError, match=r"offset is 16\.6667 mm .* the limit is 10"):
        cadsat.optimize(BASE, max_com_offset_mm=10)


def test_a_face_that_is_covered_by_another_module_fits_nowhere():
    covered = replace(BASE, **parts(face="+x", modules=("left",)))
    with pytest.raises(cadsat.InputError, match=r"another beyond it on the \+x side"):
        cadsat.optimize(covered)
