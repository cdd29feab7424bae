import re
import subprocess
import sys
from types import SimpleNamespace

import cadquery as cq
import pytest
import trimesh

from cadsat.cad import formats, reading, worker, workers
from cadsat.cad.model_geometry import ModelGeometry
from cadsat.cad.parts import load_model
from cadsat.model.errors import InputError

BOX = trimesh.creation.box((10, 20, 30))
BINARY, ASCII = BOX.export(file_type="stl"), BOX.export(file_type="stl_ascii").encode()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.step", b"", "empty"),
        ("a.stl", b" \n", "empty"),
        ("a.step", b"ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\n#1 = CARTESIAN_", "cut short"),
        ("a.stl", BINARY[:-70], "announces 12 triangles and holds 10"),
        ("a.stl", ASCII[:-200], "cut short"),
        ("a.stl", bytes(84), "holds no shape"),
        ("a.stl", b"solid a\nendsolid a\n", "holds no shape"),
        ("a.step", b"<html>Not found</html>", "not a STEP or STL"),
        ("a.sldprt", bytes(range(256)), "not a STEP or STL"),
        ("a.step", b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_whole_cad_file_is_refused_unread(tmp_path, reads, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        load_model(tmp_path / name)
    assert not reads


def test_a_byte_order_mark_and_padding_do_no_harm(tmp_path, step, reads):
    path = step(cq.Solid.makeBox(10, 20, 30))
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes())
    assert load_model(path).size_mm == (10, 20, 30)
    away = BOX.copy().apply_translation((100, 0, 0)).export(file_type="stl")
    (tmp_path / "a.stl").write_bytes(away + bytes(512))
    assert load_model(tmp_path / "a.stl").size_mm == (10, 20, 30)


def test_missing_and_oversized_files_are_refused_unread(tmp_path, stl, reads, monkeypatch):
    with pytest.raises(InputError, match="no such file"):
        load_model(tmp_path / "none.step")
    with pytest.raises(InputError, match="not a file"):
        load_model(tmp_path)
    monkeypatch.setattr(formats, "MAX_TRIANGLES", 11)
    for kind in ("stl", "stl_ascii"):
        with pytest.raises(InputError, match="the limit is 11"):
            load_model(stl(BOX, kind=kind))
    monkeypatch.setattr(reading, "MAX_FILE_MB", 0.0001)
    with pytest.raises(InputError, match="MB, and the limit"):
        load_model(stl(BOX))
    assert not reads


@pytest.mark.parametrize(
    ("code", "message"),
    [("import os; os._exit(139)", "kernel failed"), ("import time; time.sleep(60)", "took more")],
)
def test_a_crash_or_a_hang_costs_only_the_child(tmp_path, stl, monkeypatch, code, message):
    (tmp_path / "broken_worker.py").write_text(code)
    monkeypatch.syspath_prepend(tmp_path)
    broken = SimpleNamespace(**vars(worker) | {"__name__": "broken_worker"})
    monkeypatch.setattr(workers, "worker", broken)
    if message == "took more":
        monkeypatch.setattr(workers, "TIME_LIMIT_S", 0.2)
    with pytest.raises(InputError, match=message):
        load_model(stl(BOX))


def test_a_step_file_that_lost_a_solid_is_refused_in_silence(step, capfd):
    path = step(cq.Solid.makeBox(1, 2, 3), cq.Solid.makeBox(1, 2, 3, (5, 0, 0)), name="天线 é.step")
    path.write_text(re.sub(r"#\d+ = CLOSED_SHELL.*;", "", path.read_text(), count=1))
    capfd.readouterr()
    with pytest.raises(InputError, match="damaged"):
        load_model(path)
    assert capfd.readouterr() == ("", "")


def test_the_cache_goes_by_content_and_survives_damage(stl, reads, cold_cache):
    def size_in_a_new_run(path):
        reading._surveys.clear()
        return load_model(path).size_mm

    assert size_in_a_new_run(stl(BOX)) == size_in_a_new_run(stl(BOX, name="twin.stl"))
    assert len(reads) == 1
    (entry,) = cold_cache.rglob("*.npz")
    whole = entry.read_bytes()
    for damaged in (b"", whole[:999], whole.replace(b"\x24\x40", b"\x25\x40")):
        entry.write_bytes(damaged)
        assert size_in_a_new_run(stl(BOX)) == (10, 20, 30)
    assert len(reads) == 4
    assert size_in_a_new_run(stl(trimesh.creation.box((7, 8, 9)))) == (7, 8, 9)


def test_a_cache_that_cannot_be_written_is_done_without(stl, reads, cold_cache):
    cold_cache.write_text("a file is in the way")
    assert load_model(stl(BOX)).size_mm == (10, 20, 30)


def test_a_file_that_changes_after_loading_is_noticed(stl, reads):
    model = load_model(stl(BOX))
    stl(trimesh.creation.box((7, 8, 9)))
    with pytest.raises(InputError, match="has changed"):
        _ = ModelGeometry(model).meshes


def test_prefetch_leaves_nothing_to_read_and_keeps_refusals_for_later(stl, tmp_path, monkeypatch):
    good, bad = stl(BOX), tmp_path / "bad.stl"
    bad.write_bytes(ASCII.replace(b"15.0", b"x"))
    reading.prefetch([good, bad, good])
    monkeypatch.delattr(workers, "run")
    assert load_model(good).closed
    with pytest.raises(InputError, match=r"bad\.stl: the STL file is damaged"):
        load_model(bad)


def test_importing_parts_starts_no_kernel():
    code = "import sys, cadsat.cad.parts; sys.exit('OCP' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
