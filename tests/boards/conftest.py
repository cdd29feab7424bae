import pytest

from tests.boards.shapes import block, board, peg, saved


@pytest.fixture(autouse=True)
def _own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("CADSAT_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))


@pytest.fixture(scope="session")
def nesting(tmp_path_factory):
    """A table of four boards that nest. The camera passes through the window."""
    folder = tmp_path_factory.mktemp("nesting")
    shapes = {
        "Camera": board(peg(10, 0, 14, 1.6, 24)),
        "Window": board(block(-25, 0, 10, 40, 1.6, 7), cuts=[peg(10, 0, 15, -1, 3)]),
        "Radio": board(block(-20, 10, 30, 30, -6, 0), block(15, -20, 20, 10, 1.6, 10.2)),
        "Power": board(block(10, 0, 30, 30, -4.3, 0), block(49, 0, 3, 20, 0, 5)),
    }
    rows = []
    for (name, shape), mass_kg in zip(shapes.items(), (0.06, 0.2, 0.1, 0.3), strict=True):
        saved(shape, folder / f"{name}.step")
        rows.append(f"{name},{folder / name}.step,{mass_kg},board\n")
    return "name,model,mass_kg,mount\n" + "".join(rows)
