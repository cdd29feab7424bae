import copy

import openpyxl
import pytest

HEADER = ["Component", "L (mm)", "W (mm)", "H (mm)", "Mass (g)"]
RADIO = ["Radio", 90, 95.5, 30, 1.25]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def test_the_table_is_found_on_a_later_sheet(read):
    summary = [["Subsystem", "Mass (g)"], ["COMMS", 1.25]]
    table = read(workbook(Cover=[["Mass budget"]], Summary=summary, Parts=[[], HEADER, RADIO]))
    [radio] = table.components
    assert (table.sheet, radio.size_mm, radio.mass_kg) == ("Parts", (90, 95.5, 30), 0.00125)
    assert "Summary" in table.warnings[0]


def test_two_candidate_sheets_are_asked_about(read, offered):
    book = workbook(Old=[HEADER, RADIO], New=[HEADER, [*RADIO[:4], 2]])
    assert [read(book, line).mass_kg for line in offered(book)] == pytest.approx(
        [0.00125, 0.002, 0.00325]
    )


def test_a_hidden_sheet_is_no_candidate_and_a_hidden_row_counts(read):
    book = workbook(Old=[HEADER, RADIO], New=[HEADER, [*RADIO[:4], 2]])
    book["Old"].sheet_state = "hidden"
    book["New"].row_dimensions[2].hidden = True
    table = read(book)
    assert table.mass_kg == 0.002
    assert "Old" in table.warnings[0] and "hidden" in table.warnings[1]


def test_percent_cells_and_units_in_number_formats(read):
    book = workbook(Parts=[[*HEADER[:4], "Mass", "Margin"], [*RADIO[:4], 200, 0.1]])
    book["Parts"]["E2"].number_format = '#,##0.0\\ "g"'
    book["Parts"]["F2"].number_format = "0%"
    assert read(book, "add_margin = true").mass_kg == 0.22
    book["Parts"]["E2"].number_format = '0.0, "kg"'  # shows 200 as 0.2 kg
    assert read(book).mass_kg == 0.2


def test_a_blank_form_a_log_and_a_chart_are_no_candidates(read):
    log = [["Rev", "Date", "Description"], ["A", "x", "First issue"]]
    book = workbook(Form=[HEADER], Log=log, Parts=[HEADER, RADIO])
    chart = openpyxl.chart.PieChart()
    chart.add_data(openpyxl.chart.Reference(book["Parts"], 5, 2))
    book.create_chartsheet("Shares").add_chart(chart)
    assert read(book).sheet == "Parts"


def test_a_name_that_looks_like_a_formula_stays_text(read):
    table = read(workbook(Parts=[HEADER, ["=A1 <b>", *RADIO[1:]]]))
    assert table.components[0].name == "=A1 <b>" and "formula" in table.warnings[0]


def test_a_formula_without_a_result(read, refusal):
    assert "formula" in refusal(workbook(Parts=[HEADER, [*RADIO[:4], "=2*50"]]))
    table = read(workbook(Parts=[HEADER, RADIO, ["Total", None, None, None, "=SUM(E2:E2)"]]))
    assert "not checked" in table.warnings[0]


def test_merged_cells_repeat_a_rule_but_not_a_mass(read, refusal):
    book = workbook(Parts=[[*HEADER, "Face"], [*RADIO, "+z"], ["Spare", *RADIO[1:]]])
    book["Parts"].merge_cells("F2:F3")
    assert [component.face for component in read(book).components] == ["+z", "+z"]
    book["Parts"].merge_cells("E2:E3")
    assert 'row 3 "Spare": its mass is merged' in refusal(book)


def test_a_merged_header(read):
    top = ["Component", "Dimensions (mm)", None, None, "Mass (g)"]
    book = workbook(Parts=[top, [None, "X", "Y", "Z"], RADIO])
    for area in ("A1:A2", "B1:D1", "E1:E2"):
        book["Parts"].merge_cells(area)
    assert read(book).components[0].size_mm == (90, 95.5, 30)


def test_a_row_that_is_struck_through_is_asked_about(read, offered):
    book = workbook(Parts=[HEADER, RADIO, ["Spare", *RADIO[1:]]])
    font = copy.copy(book["Parts"]["A3"].font)
    font.strike = True
    for cell in book["Parts"][3]:
        cell.font = font
    [line] = offered(book)
    assert [component.name for component in read(book, line).components] == ["Radio"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 old workbook", "XLS"),
        (b"1,2,3\n4,5,6", "no header"),
        (b"name,mass_kg\n", "no component"),
        (b"name,mass_kg\n" + b"a,1\n" * 20_001, "limit of 20,000 rows"),
        (b"name,mass_kg\n" + b"a,1\n" * 2001, "limit of 2000"),
        (b"a" * 20_000_001, "limit of 20 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_hold_no_table_or_too_much(refusal, data, message):
    assert message in refusal(data)
