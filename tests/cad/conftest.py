import pytest

from cadsat.cad import reading, workers


@pytest.fixture(autouse=True)
def cold_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CADSAT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(reading, "_surveys", {})
    return tmp_path / "cache"


@pytest.fixture
def reads(monkeypatch):
    """Read files in this process, which saves starting a kernel for each. Lists the reads."""
    formats = []

    def call(_worker, function, arguments):
        formats.append(arguments[-1])
        return function(*arguments)

    monkeypatch.setattr(workers.Worker, "call", call)
    monkeypatch.setattr(workers, "_MOST_WORKERS", 1)
    return formats


@pytest.fixture
def step(tmp_path):
    """Write CadQuery shapes, or an assembly, as a STEP file."""
    import cadquery as cq

    def write(*shapes, name="part.step"):
        path = tmp_path / name
        if isinstance(shapes[0], cq.Assembly):
            shapes[0].export(str(path))
        else:
            cq.Compound.makeCompound(shapes).exportStep(str(path))
        return path

    return write


@pytest.fixture
def stl(tmp_path):
    """Write trimesh meshes as one STL file."""
    import trimesh

    def write(*meshes, kind="stl", name="part.stl"):
        trimesh.util.concatenate(meshes).export(tmp_path / name, kind)
        return tmp_path / name

    return write
