import re

import pytest

from cadsat.files.project import survey_project
from cadsat.model.errors import InputError

BAY = '[[module]]\nname = "bay"\ncenter_mm = [0, 0, 0]\nsize_mm = [300, 300, 300]\n'
ONE_BOX = "name,length_mm,width_mm,height_mm,mass_kg\nRadio,10,20,30,0.1\nWheel,40,40,20,0.2\n"


@pytest.fixture
def project(tmp_path):
    """Writes a project with one bay. `toml` goes before the bay, and `settings` under [table]."""

    def write(table=ONE_BOX, settings="", toml="", *, bay=True):
        if hasattr(table, "save"):
            table.save(path := tmp_path / "parts.xlsx")
        else:
            path = tmp_path / "parts.csv"
            path.write_bytes(table if isinstance(table, bytes) else table.encode())
        text = f'format = 1\ncomponents = "{path.name}"\n{toml}\n{BAY * bay}[table]\n{settings}\n'
        (tmp_path / "satellite.toml").write_text(text, encoding="utf-8")
        return tmp_path / "satellite.toml"

    return write


@pytest.fixture
def read(project):
    """How a table is read."""
    return lambda *args, **kwargs: survey_project(project(*args, **kwargs)).table


@pytest.fixture
def refusal(read):
    """The message with which a project is refused."""

    def refused(*args, **kwargs):
        with pytest.raises(InputError) as error:
            read(*args, **kwargs)
        return str(error.value)

    return refused


@pytest.fixture
def offered(refusal):
    """The settings that the refusal of a table quotes."""
    return lambda table: re.findall(r"`([\w.]+ = [^`]+)`", refusal(table))
