import json
from pathlib import Path

import pytest

from cadsat.files.layout import read_front, read_layout, write_front, write_layout
from cadsat.model.errors import InputError
from cadsat.model.layout import Bound, Layout, Objectives, Placement, SearchRecord, Trace

FORMAT_1 = Path(__file__).parent / "format-1/layout.json"
PLACEMENT = '{"name": "A", "module": "m", "position_mm": [1, 2, 3]}'


def document(placement=PLACEMENT, format=1):
    return f'{{"format": {format}, "placements": [{placement}]}}'


def test_a_layout_of_format_1_opens_for_ever():
    layout = read_layout(FORMAT_1)
    assert layout.placements[0] == Placement("Board", "stack", (0, 0, 12.123456789))
    assert layout.objectives == Objectives(0.07, 0.02, 0.001, 18.1)
    assert layout.bound == Bound("moi_kg_m2", 0.01, False)
    assert layout.search == SearchRecord(
        version="1.0.0",
        method="joint",
        seed=7,
        minimize="moi_kg_m2",
        limits=(("poi_kg_m2", 0.002),),
        history=(Trace("search", "moi_kg_m2", (1, 10), (0.03, 0.02)),),
    )


def test_writing_gives_back_the_same_bytes(tmp_path):
    write_layout(tmp_path / "layout.json", read_layout(FORMAT_1))
    assert (tmp_path / "layout.json").read_text() == FORMAT_1.read_text()


def test_a_front_round_trips_and_each_entry_is_a_layout_file(tmp_path):
    layouts = (read_layout(FORMAT_1), Layout((Placement('天线 "A"', "m", (0.1, 0, 0)),)))
    write_front(front := tmp_path / "front.json", layouts)
    assert read_front(front) == layouts
    (tmp_path / "one.json").write_text(json.dumps(json.loads(front.read_bytes())["layouts"][1]))
    assert read_layout(tmp_path / "one.json") == layouts[1]
    with pytest.raises(InputError, match="is a front"):
        read_layout(front)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_layout_written_by_hand(tmp_path, encoding):
    (tmp_path / "a.json").write_text(document(), encoding=encoding)
    assert read_layout(tmp_path / "a.json") == Layout((Placement("A", "m", (1, 2, 3), (0, 0, 0)),))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ("[]", "expected keys"),
        ('{"format": 1}', '"placements" is missing'),
        (document(format=2), "newer"),
        (document(format="true"), "finite number"),
        (document(PLACEMENT.replace("3]", "NaN]")), 'placement "A": position_mm'),
        (document(PLACEMENT.replace("3]", "1e300]")), "within"),
        (document(PLACEMENT.replace("}", ', "rotation": [0, 0, 90]}')), '"rotation_deg"?'),
        (document(PLACEMENT.replace("}", ', "name": "B"}')), "twice"),
    ],
    ids=range(10),
)
def test_refusals(tmp_path, text, message):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(InputError) as error:
        read_layout(tmp_path / "a.json")
    assert "a.json" in str(error.value) and message in str(error.value)
