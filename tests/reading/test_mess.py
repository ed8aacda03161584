"""Tables as people really keep them give the same problems as the clean one, or a message."""

import csv

import pytest

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.findings import in_words
from jointorder_excel.study.building import read_study
from tests.reading.samples import (
    HEADER,
    PROBLEMS,
    ROWS,
    TABLE,
    as_text,
    faults_of,
    one_row,
    problems,
    study_in,
    study_of,
)

GERMAN = [
    HEADER,
    *([*row[:2], *(f"{n:_}".replace(".", ",").replace("_", ".") for n in row[2:])] for row in ROWS),
]
SHAPES = {
    "titles": [["Stock plan, spring"], ["Supplier:", "all"], [], *TABLE],
    "offset": [[], *([None, "", *row] for row in TABLE)],
    "blank rows": [HEADER, [], ROWS[0], ["", " "], [None] * 7, *ROWS[1:], []],
    "extra columns": [["Notes", *HEADER, "Bin", ""], *(["x", *row, "NULL", 3] for row in ROWS)],
    "synonyms": [["SKU", "VENDOR", "usage", "LeadTime", "Carrying cost", "Stock-out cost", "K"], *ROWS],
    "unit row": [HEADER, ["", "", "units/year", "(years)", "€ per year", "€", "€"], *ROWS],
    "unit row beside a second code": [
        ["SKU nr", *HEADER[1:], "products"],
        ["", "", "per year", "(years)", "per year", "per unit", "per order", "per unit"],
        *([*row, 1] for row in ROWS),
    ],
    "split header": [
        ["Item", "Supplier", "Demand", "Lead", "Holding", "Shortage", "Joint order"],
        ["code", "", "", "time", "cost", "cost", "cost"],
        *ROWS,
    ],
    "group header": [
        ["Item", "", "", "", "Costs", "", ""],
        ["", "Supplier", "Demand", "Lead time", "Holding", "Shortage", "Joint order"],
        *ROWS,
    ],
    "repeated header": [HEADER, ROWS[0], HEADER, *ROWS[1:]],
    "rule": [HEADER, ["-----"] * 7, *ROWS],
    "numbers as text": [[f" {cell} " for cell in row] for row in TABLE],
    "old results": [[*HEADER, "S", "Expected fill rate"], *ROWS, [None] * 7 + [12, 0.9]],
}
LEFT_OUT = {
    "total": [*TABLE, ["Total", None, 1275.5]],
    "total of all columns": [*TABLE, ["TOTAL:", "-", 1275.5, 0.75, 9.5, 1294.5, 320]],
    "unnamed total": [*TABLE, [None, None, 1275.5]],
    "subtotals": [*TABLE[:3], [None, "Müller Total", 1235], ROWS[2], ["Total Acme", None, 40.5]],
    "footnote": [*TABLE, ["Generated on 31 March by the ERP"]],
    "note after a gap": [*TABLE, [], ["Ask Sam"], [None, None, 17]],
    "comment": [HEADER, ["# checked in March"], *ROWS],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_shape_of_a_table_changes_nothing(shape):
    study = study_of(SHAPES[shape])
    assert (problems(study), study.warnings) == (PROBLEMS, tuple(in_words(study.columns)))


@pytest.mark.parametrize("shape", LEFT_OUT)
def test_totals_and_notes_are_left_out_but_never_silently(shape):
    study = study_of(LEFT_OUT[shape])
    assert problems(study) == PROBLEMS
    assert "left out" in study.warnings[0]


@pytest.mark.parametrize(
    "name", ["Total", "Total Quartz 5W-30", "Sum", "NA", "None", "#4 screw", "Item", "-"]
)
def test_an_item_with_an_unlucky_name_is_an_item(name):
    assert problems(study_of([*TABLE, [name, *ROWS[2][1:]]]))[1].items[1].name == name


def test_a_last_row_with_only_a_code_is_a_fault_and_not_a_footnote():
    assert faults_of(study_of, [*TABLE, ["Blue widget"]])[0].cell.endswith("5")


def test_a_first_row_with_no_code_is_a_fault_and_not_more_header():
    assert "A2" in [fault.cell for fault in faults_of(study_of, [HEADER, [None, None, "tbd"], *ROWS])]


def test_a_scale_in_the_row_under_the_header_is_not_passed_over():
    assert "thousands" in faults_of(study_of, [HEADER, ["", "", "thousands"], *ROWS])[0].problem


def test_a_full_last_row_with_no_code_is_a_fault_even_after_a_gap():
    assert faults_of(study_of, [*TABLE, [], [None, *ROWS[2][1:]]])[0].cell == "A6"


def test_two_columns_that_could_be_demand_are_settled_by_a_setting():
    rows = one_row({"Usage": 1, "Weekly sales": 7}, ["Demand"])
    (fault,) = faults_of(study_of, rows)
    assert '--column "Demand=G"' in fault.remedy
    for naming in ("Demand=G", ["demand = weekly sales"]):
        assert problems(study_of(rows, columns=naming))[0].items[0].demand == 365.25


def test_unknown_headers_can_be_named_and_a_known_one_turned_off():
    rows = [["Réf", *HEADER[1:], "Pack size"], *([*row, "carton"] for row in ROWS)]
    assert problems(study_of(rows, columns="Item=réf; Pack size=")) == PROBLEMS
    assert faults_of(study_of, TABLE, columns="Demand=Sold")[0].value == "Sold"
    assert faults_of(study_of, TABLE, columns="Colour=A")[0].value == "Colour"


def test_the_item_table_is_found_among_other_sheets_or_asked_for():
    notes, sales = Sheet("Notes", [["Supplier", "Phone"]]), Sheet("Sales", TABLE)
    assert problems(read_study([notes, sales, Sheet("Stock", TABLE)])) == PROBLEMS
    twins = [Sheet("North", one_row({"Supplier": "X"})), Sheet("South", TABLE)]
    assert "--sheet" in faults_of(read_study, twins)[0].remedy
    assert problems(read_study(twins, {"sheet": "south"})) == PROBLEMS
    assert "North, South" in faults_of(read_study, twins, {"sheet": "West"})[0].problem


TEXTS = {
    "plain": as_text(TABLE).encode(),
    "byte-order mark": as_text(TABLE, line_end="\r\n").encode("utf-8-sig"),
    "old Mac": as_text(TABLE, line_end="\r").encode(),
    "Excel's Unicode text": as_text(TABLE, "\t", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": as_text(TABLE).encode("utf-16-be"),
    "German": as_text(GERMAN, ";").encode(),
    "German with commas": as_text(GERMAN).encode(),
    "bars": as_text(TABLE, "|").encode(),
    "all quoted": as_text(TABLE, quoting=csv.QUOTE_ALL).replace('","', '", "').encode(),
    "declared separator": ("sep=;\n" + as_text(TABLE, ";")).encode(),
    "title with commas": ("Plan, spring, north, draft\n" + as_text(GERMAN, ";")).encode(),
    "guarded text": as_text(TABLE).replace("=1+1", "'=1+1").replace("0017", '="0017"').encode(),
    "padded with NUL": as_text(TABLE).replace("Acme", "Acme\0\0").encode(),
    "in a code fence": f"```csv\n{as_text(TABLE)}```\n".encode(),
    "no last line end": as_text(TABLE).strip().encode(),
    "trailing separators": as_text([HEADER, *([*row, ""] for row in ROWS)]).encode(),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_the_way_text_is_saved_changes_nothing(kind, tmp_path):
    (tmp_path / "items.csv").write_bytes(TEXTS[kind])
    study = study_in(tmp_path / "items.csv")
    assert (problems(study), study.warnings) == (PROBLEMS, tuple(in_words(study.columns)))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Müller", "cp1252"), ("Северный завод крепежа", "cp1251"), ("やまだ製作所のねじ", "cp932")],
)
def test_a_legacy_encoding_is_guessed_aloud_or_given(name, encoding, tmp_path):
    path = tmp_path / "items.csv"
    path.write_bytes(as_text(TABLE).replace("Müller", name).encode(encoding))
    guessed, given = study_in(path), study_in(path, encoding=encoding)
    assert guessed.groups[0].problem.supplier == given.groups[0].problem.supplier == name
    assert "--encoding" in guessed.warnings[0] and not given.warnings


def test_one_stray_byte_does_not_garble_a_utf8_file(tmp_path):
    (tmp_path / "items.csv").write_bytes(b"Caf\xe9 plan\n" + as_text(TABLE).encode())
    study = study_in(tmp_path / "items.csv")
    assert problems(study) == PROBLEMS and "line 1" in study.warnings[0]


@pytest.mark.parametrize(
    ("text", "cell", "words"),
    [
        (as_text(TABLE).replace("1200", "1,200"), "H2", "shifted"),
        (as_text(TABLE)[:-8], "F4", "cut off"),
        (as_text(TABLE).replace("90.750", '"90.750'), "A3", "never closes"),
    ],
)
def test_broken_text_is_not_misread(text, cell, words, tmp_path):
    (tmp_path / "items.csv").write_text(text, encoding="utf-8")
    assert any(f.cell == cell and words in f.problem for f in faults_of(study_in, tmp_path / "items.csv"))
