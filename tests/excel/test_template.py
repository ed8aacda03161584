"""The template and the worked example, as files."""

import zipfile
from pathlib import Path

import openpyxl
import pytest

from jointorder import POLICIES
from jointorder_excel.cli import main
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.settings.declared import FORMAT_VERSION
from jointorder_excel.study.building import read_study
from jointorder_excel.workbook.new import templates

FOLDER = Path(__file__).parents[2] / "templates"


@pytest.mark.parametrize("name", ["plan.xlsx", "cross-dock.xlsx"])
def test_the_committed_copy_is_what_the_code_writes(name, tmp_path):
    (tmp_path / name).write_bytes(templates()[name])
    with zipfile.ZipFile(FOLDER / name) as committed, zipfile.ZipFile(tmp_path / name) as fresh:
        assert committed.namelist() == fresh.namelist()
        changed = [part for part in fresh.namelist() if committed.read(part) != fresh.read(part)]
    assert changed == [], "run: python -m jointorder_excel.workbook.new"


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.xlsm"])
def test_the_reader_finds_every_column_and_has_nothing_to_warn_of(built, name):
    study = read_study(read_sheets(built / name))
    absent = COLUMN.keys() - study.items.columns.keys() - study.suppliers.columns.keys()
    only_in_exports = "discontinued active price_unit purchase_unit conversion closed_from closed_to"
    only_in_exports += (
        " item_type tracked handle other_code bin break_from break_to break_price break_discount"
    )
    assert absent == {*only_in_exports.split(), "overall_fill_rate", "demand_error", "prospect"}
    assert study.warnings == ()
    first = study.groups[0].problem.items[0]
    assert (first.name, first.holding_cost) == ("0017", 9.5 * 0.25)
    assert first.lead_time == pytest.approx(14 / 365.25)


def test_headers_have_help_numbers_have_checks_and_results_look_different(built):
    book = openpyxl.load_workbook(built / "plan.xlsx")
    study = read_study(read_sheets(built / "plan.xlsx"))
    for layout in (study.items, study.suppliers):
        sheet = book[layout.sheet.name]
        headers = sheet[layout.header_row]
        assert all(cell.comment.text for cell in headers if cell.value)
        checks = sheet.data_validations.dataValidation
        for key, place in layout.columns.items():
            is_checked = any(sheet.cell(5000, place).coordinate in check for check in checks)
            assert is_checked == (COLUMN[key].kind in ("number", "whole", "share", "date")), key
        fills = [
            headers[layout.columns[key] - 1].fill.fgColor.rgb for key in ("supplier", "quantity_trigger")
        ]
        assert fills[0] != fills[1]


def test_settings_have_the_format_version_and_a_policy_drop_down(built):
    sheet = openpyxl.load_workbook(built / "plan.xlsx")["Settings"]
    cells = {label.value: value for label, value, _ in sheet.iter_rows(max_col=3)}
    assert cells["Format version"].value == FORMAT_VERSION
    (choices,) = (c for c in sheet.data_validations.dataValidation if cells["Policy"].coordinate in c)
    assert sorted(choices.formula1.strip('"').split(",")) == sorted(POLICIES)


def test_new_refuses_to_replace_a_file_or_to_write_another_kind(tmp_path, capsys):
    (tmp_path / "plan.xlsx").write_text("mine")
    assert main(["new", str(tmp_path / "plan.xlsx")]) == 2
    assert main(["new", str(tmp_path / "plan.csv")]) == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.xlsx", "mine")]
    assert "Choose another name" in capsys.readouterr().err


def test_in_the_cross_dock_example_letting_a_store_skip_a_truck_pays(command):
    every_store, skipping = (
        command("solve", FOLDER / "cross-dock.xlsx", "--policy", p) for p in ("qst", "qss")
    )
    assert every_store["warnings"] == []
    assert [item["item"] for item in every_store["groups"][0]["items"]] == [f"Store {n}" for n in range(1, 9)]
    assert skipping["total_cost"] < every_store["total_cost"]
