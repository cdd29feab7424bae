import json

import numpy as np
import pytest
import trimesh

from cadsat.cad.model_geometry import ModelGeometry
from cadsat.cad.parts import describe, load_model


def test_real_files_match_their_known_figures(test_data, reads):
    known = json.loads((test_data / "parts/expected.json").read_text())
    assert known
    for name, expected in known.items():
        model = load_model(test_data / "parts" / name)
        facts = describe(model)
        assert list(facts)[: len(expected)] == list(expected), name
        for key, value in expected.items():
            if isinstance(value, list | float):
                # Solids with spline faces are weighed by a mesh, which is good to about 5e-5.
                assert np.allclose(facts[key], value, rtol=1e-4, atol=1e-3), (name, key)
            else:
                assert facts[key] == value, (name, key)
        if model.closed:
            whole = trimesh.util.concatenate(ModelGeometry(model).meshes)
            assert np.diag(whole.moment_inertia) / whole.volume == pytest.approx(
                np.diag(model.inertia_per_kg_mm2), rel=2e-3
            ), name
