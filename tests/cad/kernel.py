"""Reading CAD files without the seconds that a child process takes to start."""

import numpy as np
import pytest

from cadsat.cad import parts, reading, worker
from cadsat.model.space import rotation_matrix


def load_model(path, **options):
    """Leaves the user's cache alone. Later loads of the same content answer from memory."""

    def read(_content, file_format, slant_deg):
        survey = worker.read(path, file_format, rotation_matrix(slant_deg))
        return {name: np.asarray(value) for name, value in survey.to_arrays().items()}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reading, "_ask_worker", read)
        patch.setattr(reading.cache, "cached", lambda _key, make: make())
        return parts.load_model(path, **options)
