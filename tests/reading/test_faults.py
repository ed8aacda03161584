"""Bad input: every fault in one pass, each with its sheet, cell, value and remedy."""

import datetime as dt
import pickle

import pytest

from jointorder_excel.inputs.cells import CellError, Sheet
from jointorder_excel.inputs.faults import InputError
from tests.reading.samples import HEADER, PROBLEMS, ROWS, TABLE, faults_of, one_row, problems, study_of

BAD_ROWS = [
    ["B1", "Acme", -5, 0.1, 2, 9, 20],
    ["B2", "Acme", 5, "soon", 2, "#DIV/0!", 20],
    ["=1+1", "Acme", 5, 0.1, 2, 9, 20],
    ["B4", "Acme", 5, 0.1, 0, 9, 20],
    ["B5", "Acme", 5, 0.1, 2, None, 20],
    [None, "Acme", 5, 0.1, 2, 9, 20],
    ["B7", None, 5, 0.1, 2, 9, 20],
    ["B8", "Newco", 5, 0.1, 2, 9, None],
]
BAD_CELLS = ["C5", "D6", "F6", "A7", "E8", "F9", "A10", "B11", "G12"]


def test_every_fault_comes_in_one_pass():
    conflict = ["B9", "Müller", 5, 0.1, 2, 9, 151]
    faults = faults_of(study_of, [*TABLE, *BAD_ROWS, conflict], Sheet("Settings", [["Policy", "cheap"]]))
    assert [fault.place for fault in faults] == ["Settings!B1", *(f"Items!{c}" for c in [*BAD_CELLS, "G13"])]
    assert all(fault.problem and fault.remedy for fault in faults)
    assert str(faults[1]) == 'Items!C5 "-5": Demand is negative. Give 0 or more.'
    assert faults[3].value == CellError("#DIV/0!")
    assert '"150" in Items!G2' in faults[-1].problem


def test_skip_bad_rows_plans_the_rest_and_lists_every_other_row():
    study = study_of([*TABLE, *BAD_ROWS], skip_bad_rows=True)
    assert problems(study) == PROBLEMS
    assert [fault.cell for fault in study.skipped] == BAD_CELLS
    assert "8 of 11 items" in study.warnings[0]


def test_skip_bad_rows_lists_each_row_of_a_supplier_that_cannot_be_planned():
    rows = [*TABLE, ["N1", "Newco", 5, 0.1, 2, 9, "free"], ["N2", "Newco", 5, 0.1, 2, 9, None]]
    study = study_of(rows, skip_bad_rows=True)
    assert (problems(study), {fault.cell for fault in study.skipped}) == (PROBLEMS, {"G5", "G6"})


def test_skip_bad_rows_does_not_hide_an_ambiguity_or_a_table_with_no_good_row():
    rows = [
        HEADER,
        ["A", "X", "1,234", 1, 2, 9, 5],
        ["B", "X", "2,500", 1, 2, 9, 5],
        ["C", "X", 3, 1, 2, 9, 5],
    ]
    (fault,) = faults_of(study_of, rows, skip_bad_rows=True)
    assert "--decimal-mark" in fault.remedy
    assert faults_of(study_of, [HEADER, BAD_ROWS[0]], skip_bad_rows=True)[0].cell == "C2"


@pytest.mark.parametrize(
    "name", ["Item", "Demand", "Lead time", "Holding cost", "Shortage cost", "Joint order cost"]
)
def test_a_missing_column_is_one_fault_however_many_rows_there_are(name):
    place = HEADER.index(name)
    (fault,) = faults_of(study_of, [[*row[:place], *row[place + 1 :]] for row in TABLE])
    assert fault.cell == "G1" and name in f"{fault.problem} {fault.remedy}"


@pytest.mark.parametrize(
    ("changes", "cell"),
    [
        ({"Demand": 1e12}, "B2"),
        ({"Demand": True}, "B2"),
        ({"Demand": "5%"}, "B2"),
        ({"Demand": "5 kg"}, "B2"),
        ({"Lead time": dt.date(2024, 2, 1)}, "C2"),
        ({"Lead time": 101}, "C2"),
        ({"Holding cost": 1e-300}, "D2"),
        ({"Holding cost": None, "Unit cost": 0, "Holding rate": 0.2}, "G2"),
        ({"Holding cost": None, "Unit cost": 5, "Holding rate": None}, "H2"),
        ({"Batch mean": 0}, "G2"),
        ({"Batch mean": 2e6}, "G2"),
        ({"Fill rate target": "100%"}, "G2"),
        ({"Fill rate target": 1}, "G2"),
        ({"Pack size": -2}, "G2"),
        ({"Max wait": 0}, "G2"),
        ({"Max wait": "3 days", "Order days": "Tuesdays"}, "G2"),
        ({"Minimum order value": 500}, "G2"),
        ({"Minimum order value": 500, "Unit cost": 0}, "H2"),
        ({"Last order date": "03/04/2024"}, "G2"),
        ({"Item": CellError("#REF!")}, "A2"),
    ],
)
def test_what_the_solver_would_refuse_is_refused_at_its_cell(changes, cell):
    assert [fault.cell for fault in faults_of(study_of, one_row(changes))] == [cell]


def test_a_bad_option_is_named_by_its_flag_and_causes_no_other_fault():
    (fault,) = faults_of(study_of, one_row({}, ["Lead time"]), lead_time="-3")
    assert str(fault).startswith('--lead-time "-3"')


def test_the_suppliers_sheet_may_not_repeat_a_supplier_or_contradict_the_items():
    suppliers = Sheet("Suppliers", [["Supplier", "Joint order cost"], ["Acme", 25], ["acme", 20]])
    assert {fault.place for fault in faults_of(study_of, TABLE, suppliers)} == {"Suppliers!A3", "Items!G4"}


def test_the_same_code_may_come_from_two_suppliers():
    assert len(study_of([*TABLE, ["0017", *ROWS[2][1:]]]).groups[1].rows) == 2


@pytest.mark.parametrize(("rows", "words"), [([], "empty"), ([HEADER], "no items"), (ROWS, "No header")])
def test_a_sheet_with_no_table(rows, words):
    assert words in faults_of(study_of, rows)[0].problem


def test_an_error_crosses_to_another_process():
    error = InputError(faults_of(study_of, [*TABLE, *BAD_ROWS]))
    assert pickle.loads(pickle.dumps(error)).faults == error.faults
