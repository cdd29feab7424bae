"""The exported STEP of a mounted bus, read back alone."""

import cadquery as cq
import numpy as np
import pytest

import cadsat
from tests.holding.readback import groups_and_clashes, solids_in

TABLE = """name,shape,length_mm,width_mm,diameter_mm,height_mm,mount,face,axis,fov_deg
Board,box,95.89,90.17,,14,board,,,
Gyro,box,40,30,,10,,,,
Wheel,cylinder,,,46,24,,,y,
Rod,cylinder,,,11,80,,,z,
Camera,cylinder,,,60,70,,+y,,20
Patch,box,50,50,,5,outside,+x,,
"""
PLACES = (
    ("Board", "stack", (-63.1, 0, 0), (0, 0, 0)),
    ("Gyro", "stack", (-63.1, 0, 30.6), (0, 0, 0)),
    ("Wheel", "payload_bay", (60, 0, 26), (90, 0, 0)),
    ("Rod", "payload_bay", (-5.6, 0, 80), (0, 0, 0)),
    ("Camera", "payload_bay", (50, 11, -33), (-90, 0, 0)),
    ("Patch", "payload_bay", (115.65, 0, 0), (0, 90, 0)),
)
DENSITY_KG_MM3 = 2.7e-6


def test_everything_touches_nothing_clashes_and_the_masses_agree(tmp_path):
    """Each part is as dense as the hardware, so the solids alone give the mass properties."""
    bores_mm3 = np.pi * (1.6 * 3**2 + 12.4 * 5**2)
    volumes_mm3 = (95.89 * 90.17 * 14 - bores_mm3, 12000, *np.pi * np.r_[12696, 2420, 63000], 12500)
    masses = ("mass_kg", *(f"{volume * DENSITY_KG_MM3:.9f}" for volume in volumes_mm3))
    rows = (f"{row},{mass}" for row, mass in zip(TABLE.splitlines(), masses, strict=True))
    (tmp_path / "parts.csv").write_text("\n".join(rows))
    (tmp_path / "satellite.toml").write_text(
        'format = 1\ncomponents = "parts.csv"\n[bus]\nform_factor = "6U"\n[rules]\nmounted = true'
    )
    satellite = cadsat.load(tmp_path)
    placements = tuple(cadsat.Placement(*place) for place in PLACES)
    layout = cadsat.Layout(placements, decks=(("payload_bay", 0.0),))
    result = cadsat.verify(satellite, layout)
    assert result.findings == ()
    assert len({piece.kind for piece in result.hardware}) == 7

    cadsat.export(satellite, layout, tmp_path, formats=["step"])
    solids = solids_in(next(tmp_path.glob("*.step")))
    assert groups_and_clashes(solids) == (1, [])

    is_rod = [len(solid.Faces()) == 3 and solid.BoundingBox().xlen < 4 for solid in solids]
    densities = np.where(is_rod, 7.9e-6, DENSITY_KG_MM3)
    masses_kg = densities * [solid.Volume() for solid in solids]
    centers_mm = np.array([solid.Center().toTuple() for solid in solids])
    center_mm = masses_kg @ centers_mm / masses_kg.sum()
    spread = ((centers_mm - center_mm).T * masses_kg) @ (centers_mm - center_mm)
    own = np.tensordot(densities, [cq.Shape.matrixOfInertia(solid) for solid in solids], 1)
    tensor = (own + np.trace(spread) * np.eye(3) - spread) * 1e-6
    reported = result.mass_properties
    assert reported.mass_kg == pytest.approx(masses_kg.sum(), rel=1e-5)
    assert reported.center_of_mass_mm == pytest.approx(center_mm, abs=0.002)
    assert np.array(reported.inertia_tensor_kg_m2) == pytest.approx(tensor, abs=1e-7)
