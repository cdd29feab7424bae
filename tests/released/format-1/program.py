# ruff: noqa
# fmt: off
"""The examples of the first release's manual, then its other functions. Never edit this."""
import cadsat

satellite = cadsat.Satellite(
    "Two stacks",
    modules=(
        cadsat.Module("left", (-50, 0, 0), (100, 100, 100), wall_mm=(2, 2, 0), mass_kg=0.15),
        cadsat.Module("right", (50, 0, 0), (100, 100, 100), wall_mm=(2, 2, 0), mass_kg=0.15),
    ),
    components=(
        cadsat.Component("Computer", (90, 90, 15), 0.1),
        cadsat.Component("Battery", (80, 70, 40), 0.5),
        cadsat.Component("Camera", (60, 60, 50), 0.4, shape="cylinder", face="-z"),
    ),
    rules=cadsat.Rules(clearance_mm=2),
)  # or cadsat.load("my-satellite")

result = cadsat.optimize(satellite, minimize="moi", max_mass_difference_kg=0.1)
print(result.layout.objectives, result.layout.bound)
print(result.verification.mass_properties.inertia_tensor_kg_m2)

frame = cadsat.Frame(origin="center-of-mass")
cadsat.export(satellite, result.layout, "exports", formats=["step", "urdf"], frame=frame)

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

with ThreadPoolExecutor() as pool:  # or a process pool, or a cluster's executor
    for clearance_mm in (0, 10):
        variant = replace(satellite, rules=cadsat.Rules(clearance_mm=clearance_mm))
        layout = cadsat.optimize(variant, minimize="moi", executor=pool).layout
        print(clearance_mm, layout.objectives.moi_kg_m2)

files = result.save("saved")
layout, front = cadsat.load_layout(files[0]), cadsat.load_front(files[1])
cadsat.save_layout(layout, "again.json")
verification = cadsat.verify(satellite, layout)
assert verification.valid and not verification.findings and verification.margins
assert [load.name for load in verification.loads] == ["left", "right"]
assert layout.objectives["moi_kg_m2"] == layout.objectives.moi_kg_m2 >= layout.bound.lower
assert not cadsat.compare(satellite, layout, front[0]).added
cadsat.report(satellite, layout, "report.html", front=front)
whole = cadsat.optimize(
    satellite, method="joint", minimize=None, max_mass_difference_kg=1, max_moi_kg_m2=1,
    max_poi_kg_m2=None, max_com_offset_mm=50, start=layout, seed=1, time_limit_s=0.2, jobs=1,
    progress=lambda done: None,
)
assert whole.front and not whole.interrupted
import dataclasses
assert len(dataclasses.astuple(layout.objectives)) == len(dataclasses.asdict(layout.objectives)) == 4
