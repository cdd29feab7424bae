import csv
import re

import numpy as np
import pytest

PARTS = [
    ("Radio", "box", (90.2, 95.9, 30), 0.25),
    ("Lens", "cylinder", (50, 50, 20), 2.18),
]
BOXES = "Component,Size (mm),"


def parts(table):
    return [(c.name, c.shape, c.size_mm, c.mass_kg) for c in table.components]


def masses(table):
    return {component.name: component.mass_kg for component in table.components}


SPELLINGS = {
    "own": "name,shape,length_mm,width_mm,diameter_mm,height_mm,mass_kg\n"
    "Radio,box,90.2,95.9,,30,0.25\nLens,cylinder,,,50,20,2.18",
    "the paper's": "No.,Component,Structure,Length/m,Width/m,Height/m,Mass/kg\n"
    "1,Radio,Cuboid,0.0902,0.0959,0.03,0.25\n2,Lens,Cylinder,0.05,,0.02,2.18",
    "cylinder as L and W": "PART\tTYPE\tL [mm]\tW [mm]\tH [mm]\tWEIGHT [g]\n"
    "Radio\tBox\t90.2\t95.9\t30\t250\nLens\tCyl\t50\t50\t20\t2,180",
    "one cell": "Item,Dimensions (mm),Mass (g)\n"
    'Radio,90.2 x 95.9 x 30.0,250\nLens,Ø50 x 20,"2,180"',
    "units in cells": "Item,Size,Weight\nRadio,9.02×9.59×3 cm,250 g\nLens,20mm x 5cm dia,2.18kg",
    "labels in cells": "Item,Size mm,Mass g\nRadio,H30 x L90.2 x W95.9,250\nLens,D50xH20,2180",
    "order in header": "Item,HxWxL (mm),Mass in grams\nRadio,30x95.9x90.2,250\nLens,⌀50x20,2 180",
    "width and depth": "Name,W (mm),D (mm),H (mm),m (kg)\n"
    "Radio,90.2,95.9,30,.25\nLens,Ø50,,20,2.18",
    "D as diameter": "Name,L/mm,W/mm,H/mm,D/mm,CBE/g\n"
    "Radio,90.2,95.9,30,0,250\nLens,-,N/A,20,50,2180",
    "decimal commas": "Bauteil;Abmessungen [mm];Masse [g]\n"
    "Radio;90,2 x 95,9 x 30;250\nLens;Ø 50 x 20;2.180",
    "quoted commas": 'Name,Size (mm),Mass (kg)\nRadio,"90,2x95,9x30","0,250"\nLens,Ø50x20,"2,180"',
    "remarks": "Item,Description,Size (mm),Mass (g)\n"
    "1,Radio,90.2x95.9x30 (stowed),~250 ± 5\n2,Lens,Ø50x20*,2180 (TBC)",
    "a row of units": "Name,Length,Width,Height,Diameter,Mass\n,[mm],[mm],[mm],[mm],[g]\n"
    "Radio,90.2,95.9,30,,250\nLens,,,20,50,2180",
    "a column of units": "Name,Size (mm),Mass,Unit\nRadio,90.2x95.9x30,250,g\nLens,Ø50x20,2.18,kg",
    "two header rows": "Component,Dimensions (mm),,,Mass (g)\n,L,W,H,\n"
    "Radio,90.2,95.9,30,250\nLens,Ø50,,20,2180",
    "a heading over the header": ",Dimensions (mm),,,\nComponent,L,W,H,Mass (g)\n"
    "Radio,90.2,95.9,30,250\nLens,Ø50,,20,2180",
    "Markdown": "| Name | Size (mm) | Mass (g) |\n|---|---|---|\n"
    "| Radio | 90.2x95.9x30 | 250 |\n| Lens | Ø50x20 | 2180 |",
    "Excel's separator line": "sep=;\nName;Size (mm);Mass (g)\n"
    "Radio;90.2x95.9x30;250\nLens;Ø50x20;2'180",
    "a whole budget": "Mass budget, issue 3\nAuthor:,Systems team\n\n"
    "Subsystem,Component,Model,Type,Size (mm),Mass (g),Power (W),Mass (%),Unit price\n"
    "COMMS,,,,,,,,\nCOMMS,Radio,TRX-1,COTS,90.2x95.9x30,250,2,10,5.00\nCOMMS,Subtotal,,,,250,,,\n\n"
    "Subsystem,Component,Model,Type,Size (mm),Mass (g),Power (W),Mass (%),Unit price\n"
    ",Payload,,,,,,,\nPL,Lens,L-50,Custom,Ø50x20,2180,0,90,9.00\n,Payload total,,,,2180,,,\n"
    ",,,,TOTAL,2430,,,\n,System margin (20%),,,,486,,,\n,Total with margin,,,,2916,,,\n"
    ",Mass limit,,,,4000,,,\nNotes:,weighed in March,,,,,,,",
    "unfamiliar words": "What,Stowed size (mm),Flight mass (g)\n"
    'Radio,90.2x95.9x30,250\nLens,Ø50x20,"2.18 (kg, TBC)"',
    "sums without a label": "Item / Component,Size (mm),Mass (g)\nPlatform,,2430\n"
    "Radio,90.2x95.9x30,250\nLens,Ø50x20,2180\n,,2430",
    "footnotes": "Item,Size (mm),Mass (g)\nRadio,90.2x95.9x30,250\nLens,Ø50x20,2180\n"
    "Sum:,,2430\nDry mass,,2430\nWeighed in March, twice, on two scales",
    "every column summed": "Name,L (mm),W (mm),H (mm),Mass (g)\n,mm,mm,mm,g\n"
    "Radio,90.2,95.9,30,250\nLens,Ø50,,20,2180\nTotal,140.2,95.9,50,2430",
    "order in a remark": "Item,Size (mm),Mass (g)\n"
    "Radio,30 x 95.9 x 90.2 (H x W x L),250\nLens,Ø50x20,2180",
    "labels in brackets": "Item,Size (mm),Mass (g)\n"
    "Radio,30 (H) x 95.9 (W) x 90.2 (L),250\nLens,20 (height) x 25 (radius),2180",
    "labels alone": "Item,Size (mm),Mass (g)\nRadio,H30 L90.2 W95.9,250\nLens,Ø50 H20,2180",
    "other separators": 'Item,Size (mm),Mass (g)\nRadio,"[90.2, 95.9, 30]",250\nLens,Ø50 х 20,2180',
    "references": "Item,Size (mm),Mass (g)\n"
    "Radio,90.2/95.9/30 (PC/104),250 g ± 5 g (per datasheet)\n"
    "Lens,Ø50 x ~20 (see note 1),2180 - TBC",
    "headings anywhere": "No.,Item,Size (mm),Mass (g)\nA,Bus\n1,Radio,90.2x95.9x30,250,COTS\n"
    ",,Payload\n2,Lens,Ø50x20,2180\n,Prepared by,Systems team",
    "totals in other words": "Item,Size (mm),Mass (g)\nRadio,90.2x95.9x30,250\n"
    "Total for the bus side,,250\nLens,Ø50x20,2180\nOverall,,2430\nTotal (kg),,2.43\nRev,3",
    "ticks and subsystems": "Module,Item,Size (mm),Mass (g),Tested,Orientation\n"
    "COMMS,Radio,90.2x95.9x30,250,Y,any\nPL,Lens,Ø50x20,2180,Y,nadir",
    "margins that make no sense": "Item,Size (mm),CBE (g),Margin,MEV (g)\n"
    "Radio,90.2x95.9x30,250,low,260\nLens,Ø50x20,2180,TBD,2500",
    "a summary above": "Subsystem,Mass (g)\nCOMMS,250\nPL,2180\n\n"
    "Component,Size (mm),Mass (g)\nRadio,90.2x95.9x30,250\nLens,Ø50x20,2180",
    "a summary below": "Component,Size (mm),Mass (g)\nRadio,90.2x95.9x30,250\nLens,Ø50x20,2180\n\n"
    "Subsystem,Mass (g)\nCOMMS,250\nPL,2180",
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_spelling_gives_the_same_parts(read, spelling):
    assert parts(read(SPELLINGS[spelling])) == PARTS


def test_inches_and_pounds(read):
    table = read('Part,Size (in),Weight (lbs)\nA,1 x 2 x 4,1\nB,1" x 2" x 4",16 oz')
    assert {(c.size_mm, c.mass_kg) for c in table.components} == {((25.4, 50.8, 101.6), 0.45359237)}


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((name, "Récepteur 天线") for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *((name, "Récepteur Größe") for name in ("cp1252", "mac_roman", "cp850")),
        *(("cp1252", name) for name in ("PROTEÇÃO Nº 1", "Škoda „Ø½“ 10 cm³ ±1°C†")),
        *((name, "Récepteur") for name in ("mac_roman", "cp850")),
        ("cp1250", "Łączność"),
        ("cp1251", "Камера"),
        ("cp1251", "Блок питания"),
        ("gb2312", "星敏感器"),
        ("cp932", "カメラ"),
    ],
)
def test_encodings(read, encoding, name):
    table = read(f"{BOXES}Mass (g)\r\n{name},1x2x3,0.01\r\n".encode(encoding))
    assert table.components[0].name == name
    assert any(encoding in warning for warning in table.warnings) != encoding.startswith("utf")


def test_an_unclear_encoding_is_asked_for(read, offered):
    table = f"{BOXES}Mass (g)\nPřijímač,10x20x30,1\n".encode("cp1250")
    assert read(table, 'encoding = "cp1250"').components[0].name == "Přijímač"
    assert 'encoding = "cp1250"' in offered(f"{BOXES}Mass (g)\n天線,1x2x3,1".encode("big5"))


@pytest.mark.parametrize(
    ("rest", "piece_kg"),
    [
        ("quantity,mass_kg\nCell,20x20x60,2,0.1", 0.1),
        ("Qty,Unit mass (g)\nCell,20x20x60,2x,100", 0.1),
        ("Qty,Mass each (g)\nCell,20x20x60,x2,100", 0.1),
        ("Qty,Mass (g/pc)\nCell,20x20x60,2 pcs,100", 0.1),
        ("Qty,Total mass (g)\nCell,20x20x60,2,100", 0.05),
        ("Qty,Mass (g)\nCell,20x20x60,2,100\nTotal,,2,100", 0.05),
        ("Qty,Mass (g)\nCell,20x20x60,2,100\nTotal,,2,200", 0.1),
        ("Qty,Mass (g)\nTotal,,,0.2 kg\nCell,20x20x60,2,100", 0.1),
        ("Qty,Mass (g),Total (g)\nCell,20x20x60,2,100,200", 0.1),
        ("Qty,Mass (g),Unit mass (g)\nCell,20x20x60,2,100,50", 0.05),
        ("Qty,Unit mass (g),Total (kg)\nCell,20x20x60,2,,0.3", 0.15),
        ("Qty,Unit mass (g),Total (g)\nCell,20x20x60,2,100,200\nTotal,,,100,200", 0.1),
        ("Qty,Mass (g),Margin,Total (g)\nCell,20x20x60,2,100,10%,220\nTotal,,,,,220", 0.1),
        ("Qty,Mass (g),Margin,Total (g)\nCell,20x20x60,2,100,10,220", 0.1),
        ("Qty,Mass (g),Margin,Total (g)\nCell,20x20x60,2,100,0.1,110", 0.05),
        ("Qty,Mass (g),MEV (g)\nCell,20x20x60,2,100,130\nTotal,,,100,130", 0.05),
        ("Qty,Mass (g),Total\nCell,20x20x60,2,100,200", 0.1),
        ("Unit mass (g),Price,Qty,Total\nCell,20x20x60,100,7,2,14", 0.1),
        ("Quantity (pcs),Mass (g),Total mass\nCell,20x20x60,2,100,200", 0.1),
        ("Qty,Unit mass (g)\nCell,20x20x60,2,100\nTotal,,2,100", 0.1),
    ],
)
def test_per_piece_or_per_line_follows_the_evidence(read, rest, piece_kg):
    assert masses(read(BOXES + rest)) == {"Cell 1": piece_kg, "Cell 2": piece_kg}


@pytest.mark.parametrize(
    ("table", "answers"),
    [
        (BOXES + "Qty,Mass (g)\nA,20x20x60,2,100", [0.2, 0.1]),
        (BOXES + "Mass\nA,200x200x200,2", [0.002, 2, 0.90718474]),
        ("Name;Size (mm);Mass (g)\nA;90x90x90;1,250", [1.25, 0.00125]),
        (BOXES + "MEV (g),Margin\nA,90x90x90,150,0", [0.15] * 4),
        (BOXES + "Flight mass (g),Spare mass (g)\nA,90x90x90,100,90", [0.1, 0.09]),
        (BOXES + "Mass (g)\nA,90x90x90,100\nA,20x20x20,50", [0.15]),
        (BOXES + "Mass (g)\nA,90x90x90,100\nHarness,N/A,50", [0.15]),
        (BOXES + "Mass (g)\nA,90x90x90,100\nSoftware,,N/A", [0.1]),
        (BOXES + "Mass (g)\nA,90x90x90,100\nTotal,,150", [0.1]),
        (BOXES + f"Mass (g)\nA,90x90x90,100\n{BOXES}Mass (kg)\nB,9x9x9,1", [0.1]),
    ],
)
def test_each_line_that_a_refusal_offers_settles_it(read, offered, table, answers):
    assert [read(table, line).mass_kg for line in offered(table)] == pytest.approx(answers)


def test_sizes_without_a_unit_are_asked_once(read, offered):
    table = "Name,L,W,H,Mass (g)\nA,1,2,3,5\nB,1,2,3,5"
    assert offered(table) == [f'length_unit = "{unit}"' for unit in ("mm", "cm", "m", "in")]
    assert read(table, 'length_unit = "cm"').components[0].size_mm == (10, 20, 30)


def test_a_total_settles_the_decimal_mark(read):
    table = "Name;Size (mm);Mass (g)\nA;90x90x90;1,250\nB;90x90x90;500\nTotal;;1,750"
    assert masses(read(table)) == {"A": 1.25, "B": 0.5}


@pytest.mark.parametrize("row", ["A;90x90x90;1.250", "A\t90x90x90\t1,250"])
def test_thousands_by_custom_alone_are_read_aloud(read, row):
    table = read(row[1].join(("Name", "Size (mm)", "Mass (g)")) + f"\n{row}")
    assert masses(table) == {"A": 1.25}
    assert "thousands separator" in table.warnings[0]


@pytest.mark.parametrize(
    "rest",
    [
        "Unit mass (g),Margin (%)\nCell,20x20x60,2,100,20\nTotal,,,240,",
        "Unit mass (g),System margin (%)\nCell,20x20x60,2,100,20",
        "Total CBE (g),Margin (g)\nCell,20x20x60,2,200,40",
        "Unit mass (g),Total incl. margin (g)\nCell,20x20x60,2,100,240",
        "Unit MEV (g),Contingency\nCell,20x20x60,2,120,20%",
    ],
)
def test_margins_are_added_only_on_request(read, rest):
    table = f"{BOXES}Qty,{rest}"
    assert masses(read(table)) == {"Cell 1": 0.1, "Cell 2": 0.1}
    assert "0.2 kg without them, and 0.24 kg with them" in read(table).warnings[-1]
    assert "`add_margin = true`" in read(table).warnings[-1]
    for line, mass_kg in (("add_margin = true", 0.24), ("add_margin = false", 0.2)):
        assert read(table, line).mass_kg == mass_kg
        assert not any("add_margin" in warning for warning in read(table, line).warnings)


def test_a_margin_that_is_added_must_be_sound(refusal):
    table = BOXES + "Mass (g),Margin\nA,90x90x90,100,0.5\nB,90x90x90,100,low"
    message = refusal(table, "add_margin = true")
    assert 'margin_unit = "fraction"' in message and 'row 3 "B"' in message


def test_a_mass_with_margin_stands_in_for_none_without(read, refusal):
    assert "include their margins" in read(BOXES + "MEV (g)\nA,90x90x90,120").warnings[0]
    table = BOXES + "CBE (g),MEV (g)\nA,90x90x90,100,120\nB,90x90x90,,120"
    assert 'row 3 "B": it has no mass in "CBE (g)"' in refusal(table)


def test_a_column_of_own_names_may_hold_numbers(read):
    assert list(masses(read("name,description,Size (mm),mass_kg\n7,Radio,90x90x9,1"))) == ["7"]


def test_an_unweighed_row_after_the_total_is_no_footnote(refusal):
    assert 'row 4 "B"' in refusal(BOXES + "Mass (g)\nA,90x90x90,100\nTotal,,100\nB,TBD,TBD")


def test_a_total_that_is_off_by_rounding_is_a_warning(read):
    table = read(BOXES + "Mass (g)\nA,90x90x90,1001\nB,90x90x90,2001\nTOTAL,,3000")
    assert table.mass_kg == pytest.approx(3.002)
    assert "3 kg" in table.warnings[0] and "3.002 kg" in table.warnings[0]


def test_components_with_the_words_of_totals_stay_components(read):
    names = [
        "Total dose sensor",
        "Total station",
        "Target",
        "Sum board",
        "#1 wheel",
        "#A wheel",
        "TID total",
        "Component",
        "None",
    ]
    table = BOXES + "Mass (g),Notes\n" + "".join(f"{n},20x20x20,10,total\n" for n in names)
    assert list(masses(read(table))) == names


def test_a_subtotal_of_nothing_is_not_dropped(refusal):
    assert '"Harness (total)"' in refusal(BOXES + "Mass (g)\nA,20x20x20,50\nHarness (total),,30")


def test_numbering_is_told_from_quantity(read, refusal):
    table = BOXES + "Mass (g),No.\nA,20x20x20,10,{}\nB,20x20x20,10,{}\nC,20x20x20,10,{}"
    assert len(read(table.format(1, 2, 1)).components) == 3
    assert 'Did you mean "quantity"?' in refusal(table.format(1, 4, 1))


def test_spread_and_skipped_rows(read):
    rows = "A,90x90x90,1,100\nCable,,3,10\nPanel,300x80x2,2,50\nFrame,,1,400\nTotal,,,630"
    table = read(f"{BOXES}Qty,Mass (g)\n{rows}", 'spread = ["C*", "Panel"]\nskip = ["Frame"]')
    assert [(item.name, item.mass_kg) for item in table.spread] == [("Cable", 0.03), ("Panel", 0.1)]
    assert table.without_size == ((3, "Cable"),)
    assert [(number, why) for number, why, _ in table.skipped] == [(5, "left out"), (6, "total")]


def test_a_row_with_only_a_name_is_not_dropped_in_silence(read):
    assert '"Camera"' in read(BOXES + "Mass (g)\nCamera,,\nA,20x20x20,10").warnings[0]


@pytest.mark.parametrize(
    ("header", "cell", "meant"),
    [
        ("fase", "+z", "face"),
        ("Pointing", "-x", "face"),
        ("modlues", "elsewhere", "modules"),
        ("Location", "bay", "modules"),
        ("axes", "x", "axis"),
        ("rotation", "none", "rotate"),
        ("Spin axis", "y", "axis"),
        ("quantiy", "2", "quantity"),
        ("Qty flown", "2", "quantity"),
        ("fvo_deg", "30", "fov"),
        ("Margn (%)", "10", "margin"),
    ],
)
def test_a_misspelt_rule_is_no_extra_column(read, refusal, header, cell, meant):
    table = f"{BOXES}Mass (g),{header}\nA,20x20x20,10,{cell}"
    assert f'Did you mean "{meant}"?' in refusal(table)
    assert masses(read(table, f'ignore_columns = ["{header}"]')) == {"A": 0.01}


def test_everyday_extra_columns_pass(read):
    extra = (
        "Supplier,Status,Phase,Mode,Cost,Price (USD),TRL,Material,Source,Power (W),Voltage,Link,"
        "Ref,Rev,Interface,Date,Maturity,Notes,Owner,Part No.,Volume (cm3),Density,Lead time,Make,"
        "Category,Heritage,Comment,Data rate,Stage,Class,Group,Manufacturer,Mount,Function,Serial"
    )
    assert masses(read(f"{BOXES}Mass (g),{extra}\nA,20x20x20,10{',5' * 35}")) == {"A": 0.01}


@pytest.mark.parametrize(
    "row",
    [
        *(f"20x20x20,1,{mass}" for mass in ("nan", "inf", "1e999", "-1", "10-12", "5 mm", "1.2.3")),
        *(f"20x20x20,1,{mass}" for mass in ("100 (2 x 50)", "50 (each)", "#REF!", "TRUE", "(5)")),
        *(f"20x20x20,{quantity},1" for quantity in ("0", "-2", "1.5", "3+1", "TBD", "99999")),
        *(f"{size},1,1" for size in ("20x20", "1U", "20x-1x5", "20x0x5", "1x2x3x4", "Ø5x6x7")),
        "20x20x20,1,0,5",
    ],
)
def test_a_doubtful_cell_is_refused_with_its_row_and_component(refusal, row):
    assert 'row 2 "Radio"' in refusal(f"{BOXES}quantity,mass_kg\nRadio,{row}")


def test_all_problems_come_at_once(refusal):
    message = refusal(
        f"{BOXES}shape,mass_kg,face,fov_deg,modules\nA,9x9x9,,x,,,\nB,9x9x9,cilinder,1,,,\n"
        "C,9x9x9,,1,top,,\nD,9x9x9,,1,,30,\nE,9x9x9,,1,,,bya\nF,,,1,,,"
    )
    assert re.findall(r'row (\d) "(\w)"', message) == list(zip("234567", "ABCDEF", strict=True))
    assert '"cylinder"?' in message and '"bay"?' in message


def test_a_stray_quotation_mark_swallows_no_rows(refusal):
    rows = 'A,9x9x9,1,"\nB,9x9x9,2,"\nC,9x9x9,3,'
    assert "row 2 opens a quotation mark" in refusal(f"{BOXES}Mass (g),Notes\n{rows}")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ('mass_unit = "g"', "contradicts"),
        ('spread = ["Harnes*"]', "matches no row"),
        ('skip = ["Radoi"]', '"Radio"?'),
        ('ignore_columns = ["colour"]', "not there"),
        ('sheet = "Mass"', "no sheet"),
        ('decimal = ","', "does not go with"),
        ('columns.mas = "x"', '"mass"?'),
    ],
)
def test_a_setting_that_does_not_apply_is_refused(refusal, setting, message):
    assert message in refusal(settings=setting)


DATASHEET = (
    "name,Size (mm),mass_kg,com_x_mm,com_y_mm,com_z_mm,ixx_kg_mm2,iyy_kg_mm2,izz_kg_mm2,"
    "ixy_kg_mm2,ixz_kg_mm2,iyz_kg_mm2,mass_sigma (%),position_sigma_mm\n"
    "A,60x60x60,2,1,-2,3,1000,1100,1200,10,20,-30,5,0.5"
)


@pytest.mark.parametrize(("sign", "factor"), [("+", -1), ("-", 1)])
def test_datasheet_values_and_the_sign_of_products(read, offered, sign, factor):
    assert f'product_sign = "{sign}"' in offered(DATASHEET)
    [component] = read(DATASHEET, f'product_sign = "{sign}"').components
    products = factor * np.array([[0, 10, 20], [10, 0, -30], [20, -30, 0]])
    expected = (np.diag([1000, 1100, 1200]) + products) * 1e-6
    assert np.allclose(component.inertia_tensor_kg_m2, expected, rtol=1e-12, atol=0)
    assert component.center_of_mass_mm == (1, -2, 3)
    assert (component.mass_sigma_kg, component.position_sigma_mm) == (0.1, (0.5, 0.5, 0.5))


def test_half_a_datasheet_is_refused(refusal):
    assert "give all of com_x" in refusal(DATASHEET.replace(",1,-2,3,", ",1,,3,"))


@pytest.mark.parametrize("name", ["unisat-3u.csv", "unisat-6u.csv", "unisat-12u.csv"])
def test_published_mass_budgets(test_data, read, refusal, name):
    with (test_data / "tables/sources.tsv").open(encoding="utf-8") as sources:
        [truth] = [row for row in csv.DictReader(sources, delimiter="\t") if row["file"] == name]
    rows, mass_kg = int(truth["component_rows"]), int(truth["total_mass"].split()[0]) / 1000
    data = (test_data / "tables" / name).read_bytes()
    message = refusal(data)
    assert f"{rows} component rows of {mass_kg} kg" in message
    assert len(re.findall(r'row \d+ "', message)) == rows
    table = read(data, 'spread = ["*"]')
    assert (table.rows, len(table.without_size)) == (rows, rows)
    assert table.mass_kg == pytest.approx(mass_kg)


def test_a_published_example_without_units(test_data, read, offered):
    data = (test_data / "tables/sawe-3360.csv").read_bytes()
    assert 'mass_unit = "kg"' in offered(data)
    table = read(data, 'mass_unit = "kg"\nspread = ["*"]')
    assert (table.rows, len(table.without_size), table.mass_kg) == (2, 2, pytest.approx(74.63))
