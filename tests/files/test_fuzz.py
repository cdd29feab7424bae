"""Damaged files give a sound result or an InputError, and nothing else."""

import io
import json
import random
import re
import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

from cadsat.files.layout import layout_document, read_layout
from cadsat.files.project import read_project
from cadsat.model.errors import InputError
from cadsat.validation import validate

pytestmark = pytest.mark.filterwarnings("error")

FORMAT_1 = Path(__file__).parent / "format-1"
ROUNDS = 400
BUDGET = (
    "Mass budget\nComponent;Qty;Size (mm);Mass (g);Margin;Total (g);Ixx (g mm2);Iyy (g mm2);"
    "Izz (g mm2);CoM x (mm);CoM y (mm);CoM z (mm)\nEPS\n"
    "Cell;2x;Ø18 x 65;45,5;10%;100,1;17000;17000;1800;0;0;1\n"
    "Board;1;90 x 96 x 15;1.100 (TBC);0%;1100\nTotal;;;;;1200,1\n"
)
STRUCTURE = (
    '[bus]\nform_factor = "3U"\nstructure_mass_kg = 0.3\n[grid]\nlayers = [["a b"], ["a ."]]\n'
    "gap_mm = [5, 0, 5]\nunit_mm = 40\nwall_mm = 1\nunit_mass_kg = 0.1\nconnector_mass_kg = 0.1\n"
)
TOKENS = [
    *("0", "-1", "1e308", "1e-320", "1e999", "nan", "inf", "9" * 400, "9" * 5000, "0.5", "1,000"),
    *("true", "null", "[]", "{}", '""', "[[1]]", '["*"]', '"\\u0000"', '"\\ud800"', "2020-01-01"),
    *("", " ", "\n", "\0", '"', ",", ";", "\t", "[", "\\", "Ø", "x", "%", "²", "٣", "天", "*", "="),
    *("Total", "N/A", "kg", "Mass (kg)", "name", "D", "cylinder", "+z", "(", "#", "1e5", "."),
]


def damaged(text, rng):
    pieces = re.findall(r'"[^"\n]*"|[\w.]+|.|\n', text)
    for _ in range(rng.randint(1, 3)):
        at = rng.choice([at for at, piece in enumerate(pieces) if piece != " "])
        pieces[at] = rng.choice(TOKENS if rng.random() < 0.7 else pieces)
    data = bytearray("".join(pieces).encode())
    if rng.random() < 0.1:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data[: rng.randrange(len(data))] if rng.random() < 0.05 else data)


def fuzz(path, damage, read, rounds=ROUNDS):
    rng, refused = random.Random(0), 0
    for _ in range(rounds):
        path.write_bytes(damage(rng))
        try:
            read()
        except InputError as error:
            assert str(error)
            refused += 1
    assert 0 < refused < rounds


@pytest.mark.parametrize("name", ["satellite.toml", "components.csv"])
def test_project_and_clean_table(tmp_path, name):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)
    text = (tmp_path / name).read_text(encoding="utf-8")
    fuzz(tmp_path / name, lambda rng: damaged(text, rng), lambda: validate(read_project(tmp_path)))


def test_bus_grid_and_settings(project):
    settings = 'rows = [1, 9]\nencoding = "utf-8"\ncolumns.mass = "mass_kg"\nmass_per = "line"'
    path = project(settings=settings, toml=STRUCTURE, bay=False)
    text = path.read_text()
    fuzz(path, lambda rng: damaged(text, rng), lambda: validate(read_project(path)))


def test_mass_budget(project):
    path = project(BUDGET)
    table = read_project(path).sources[1]
    fuzz(table, lambda rng: damaged(BUDGET, rng), lambda: validate(read_project(path)))


def test_workbook(project):
    book = openpyxl.Workbook()
    for line in BUDGET.splitlines():
        book.active.append([int(cell) if cell.isdigit() else cell for cell in line.split(";")])
    path = project(book)
    table = read_project(path).sources[1]
    with zipfile.ZipFile(table) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}

    def damage(rng):
        victim = rng.choice([name for name in members if "sheet" in name or "Strings" in name])
        with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
            for name, content in members.items():
                archive.writestr(
                    name, damaged(content.decode(), rng) if name == victim else content
                )
        return data.getvalue()

    fuzz(table, damage, lambda: validate(read_project(path)), ROUNDS // 4)


def test_layout(tmp_path):
    text, path = (FORMAT_1 / "layout.json").read_text(), tmp_path / "layout.json"

    def read():
        json.dumps(layout_document(read_layout(path)), allow_nan=False, ensure_ascii=False).encode()

    fuzz(path, lambda rng: damaged(text, rng), read, 3 * ROUNDS)
