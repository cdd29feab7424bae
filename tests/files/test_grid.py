import pytest

from cadsat.files.project import read_project

PAPER = """
[grid]
gap_mm = 15
center_mm = [107.5, 107.5, 165]
wall_mm = [2, 2, 0]
unit_mass_kg = 0.15
connector_mass_kg = 0.03
layers = [["u2 u3", "u6 u5"], ["u2 u3", "u6 u5"], ["u1 u3", "u6 u4"]]
"""


def test_a_grid_gives_the_satellite_of_the_paper(project, geometry):
    grid, typed = read_project(project(toml=PAPER, bay=False)), read_project(geometry / "paper-12u")
    assert grid.modules == typed.modules

    def connectors(satellite):
        return sorted((item.center_mm, item.size_mm, item.mass_kg) for item in satellite.fixed)

    assert connectors(grid) == connectors(typed)


def test_empty_places_and_a_changed_module(project):
    toml = '[grid]\nlayers = [["a . b"]]\n[[module]]\nname = "b"\nmount = "free"'
    satellite = read_project(project(toml=toml, bay=False))
    found = [(module.center_mm, module.mount) for module in satellite.modules]
    assert (found, satellite.fixed) == ([((-100, 0, 0), "stack"), ((100, 0, 0), "free")], ())


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('layers = [["a a", "a b"]]', '"a" do not form a box'),
        ('layers = [["a a", "b"]]', "as many names"),
        ('layers = ["a"]', "list of layers"),
        ('layers = [["."]]', "between 1 and"),
        ('layers = [["a b"]]\nconnector_mass_kg = 1', "needs a gap_mm"),
    ],
)
def test_refusals(refusal, lines, message):
    assert message in refusal(toml=f"[grid]\n{lines}", bay=False)
