import numpy as np
import pytest

from cadsat.cad import reading, worker
from cadsat.model.space import rotation_matrix


@pytest.fixture(autouse=True)
def cold_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CADSAT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(reading, "_surveys", {})
    return tmp_path / "cache"


@pytest.fixture
def reads(tmp_path, monkeypatch):
    """Read files in this process, which saves starting a kernel for each. Lists the reads."""
    formats = []

    def read(content, file_format, slant_deg):
        formats.append(file_format)
        (tmp_path / "copy").write_bytes(content)
        survey = worker.read(tmp_path / "copy", file_format, rotation_matrix(slant_deg))
        return {name: np.asarray(value) for name, value in survey.to_arrays().items()}

    monkeypatch.setattr(reading, "_ask_worker", read)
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
