"""Reading CAD files without the seconds that a child process takes to start."""

import pytest

from cadsat.cad import cache, parts, workers


def load_model(path, **options):
    """Leaves the user's cache alone. Later loads of the same content answer from memory."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers.Worker, "call", lambda _, function, arguments: function(*arguments))
        patch.setattr(cache, "kept", lambda _key: None)
        patch.setattr(cache, "keep", lambda _key, _arrays: None)
        return parts.load_model(path, **options)
