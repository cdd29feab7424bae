import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


@pytest.fixture
def brief(monkeypatch):
    """A search of about half a second that, unlike one under a time limit, is always the same."""
    monkeypatch.setattr("cadsat.search.anneal.parameters.MOST_WORK", 1e6)


@pytest.fixture(scope="session")
def geometry():
    """The folder of example satellites."""
    return Path(__file__).parents[1] / "geometry"


@pytest.fixture(scope="session")
def test_data():
    """The folder with other people's CAD files (`parts`) and tables (`tables`)."""
    folder = os.environ.get("CADSAT_TEST_DATA")
    if not folder or not (Path(folder) / "parts").is_dir():
        pytest.skip("CADSAT_TEST_DATA does not name a folder with parts/ and tables/")
    return Path(folder)
