"""Each button of a new workbook, live in LibreOffice: from its own VBA to the filled cells."""

import csv
import datetime as dt
import re

import numpy as np
import pytest

from jointorder_excel.workbook.buttons import python_command
from tests.excel.checks import assert_items_show, assert_suppliers_show, is_stale
from tests.excel.crashes import LIVE
from tests.excel.engine_parts import calls
from tests.excel.week import listed

pytestmark = LIVE
BOLTS, SEALS = "Fastenings Ltd", "Seal & Pump Co"


def test_solve_fills_in_what_the_command_line_prints(workbook, built, command):
    assert workbook.press("Solve") == [python_command("solve")]
    document = command("solve", built / "plan.xlsx")
    assert workbook.alerts == []
    assert_items_show(workbook, document)
    assert_suppliers_show(workbook, document)
    assert document["groups"][0]["rule"] in workbook.text("Summary")
    assert workbook.rows("Items")[2][0].startswith("Up to date")
    assert any("solving" in str(status) for status in workbook.statuses)
    assert workbook.book.sheets.active.name == "Items"


def test_a_solved_workbook_reads_back_on_the_command_line(workbook, tmp_path, command):
    workbook.setting("Policy").String = "independent"
    workbook.setting("Time unit").String = "week"
    workbook.press("Solve")
    saved = workbook.save_as(tmp_path / "saved.xlsx")
    solved, priced = command("solve", saved), command("evaluate", saved)
    assert (solved["time_unit"], solved["warnings"]) == ("week", [])
    assert_items_show(workbook, solved)
    for group, given in zip(solved["groups"], priced["groups"], strict=True):
        assert [item["can_order"] for item in given["items"]] == [
            item["can_order"] for item in group["items"]
        ]
        assert given["cost"]["total"] == pytest.approx(group["cost"]["total"], rel=0.01)


@pytest.mark.slow
def test_price_my_levels_takes_a_q_or_t_typed_in_any_one_cell(workbook, tmp_path, command):
    workbook.press("Solve")
    best = workbook.cell("Suppliers", BOLTS, "Total cost (per year)").Value
    workbook.cell("Items", "0230", "Q").Value = 200
    workbook.cell("Suppliers", BOLTS, "T (days)").Formula = ""
    workbook.cell("Suppliers", SEALS, "T (days)").Value = 36.525
    workbook.cell("Items", "0017", "S").Value = 80
    assert is_stale(workbook)
    workbook.press("Price my levels")
    document = command("evaluate", workbook.save_as(tmp_path / "typed.xlsx"))
    bolts, seals = document["groups"]
    assert (bolts["Q"], bolts["T"], bolts["items"][0]["S"], seals["T"]) == (
        200,
        None,
        80,
        pytest.approx(0.1, rel=1e-15),
    )
    assert bolts["cost"]["total"] > best
    assert_items_show(workbook, document)
    assert not is_stale(workbook)

    workbook.press("Export report")
    assert command("evaluate", tmp_path / "plan report.xlsx")["groups"][0]["Q"] == 200


def test_two_different_qs_for_one_supplier_are_refused(workbook):
    workbook.press("Solve")
    workbook.cell("Items", "0017", "Q").Value = 200
    workbook.cell("Items", "0018", "Q").Value = 250
    workbook.press("Price my levels")
    assert "Items!N" in workbook.alerts[0]
    assert is_stale(workbook)


def test_check_data_marks_bad_cells_and_takes_the_marks_off_again(workbook):
    demand = workbook.cell("Items", "0018", "Demand (per year)")
    lead_time = workbook.cell("Items", "P-140", "Lead time (days)")
    cost = workbook.cell("Suppliers", BOLTS, "Joint order cost")
    own_fill = demand.CellBackColor
    demand.Value, lead_time.String, cost.Formula = -260, "soon", "=1/0"
    demand.Spreadsheet.Annotations.insertNew(demand.CellAddress, "Ask sales")
    workbook.press("Check data")
    for cell, place in ((demand, "Items!D7"), (lead_time, "Items!E12"), (cost, "Suppliers!B6")):
        assert cell.CellBackColor == 0xFFC7CE
        assert place in workbook.alerts[0]
        (listed,) = (row for row in workbook.rows("Problems") if row[:2] == place.split("!"))
        assert listed[4] in cell.Annotation.String

    demand.Value, lead_time.Value, cost.Value = 260, 10, 85
    workbook.press("Check data")
    assert workbook.alerts == ["8 items from 2 suppliers can be planned."]
    assert [cell.Annotation.String for cell in (demand, lead_time)] == ["Ask sales", ""]
    assert {cell.CellBackColor for cell in (demand, lead_time, cost)} == {own_fill}
    assert not workbook.document.Sheets.hasByName("Problems")


def test_export_report_never_replaces_a_file(workbook, built, tmp_path, command):
    (tmp_path / "plan report.xlsx").write_text("mine")
    workbook.press("Export report")
    assert str(tmp_path / "plan report 2.xlsx") in workbook.alerts[0]
    assert (tmp_path / "plan report.xlsx").read_text() == "mine"
    reported = command("evaluate", tmp_path / "plan report 2.xlsx")
    assert reported["total_cost"] == pytest.approx(command("solve", built / "plan.xlsx")["total_cost"])


def test_order_today_raises_the_due_supplier_to_its_levels(workbook, tmp_path):
    workbook.press("Solve")
    workbook.press("Order today")
    assert workbook.table("Order today")[0]["Supplier"] == BOLTS
    assert SEALS in workbook.text("Order today").partition("Suppliers that can wait")[2]
    wanted = {
        row["Item"]: row["S"] - row["On hand"] - row["On order"] + row["Backorders"]
        for row in workbook.table("Items")
        if row["Supplier"] == BOLTS
    }
    lines = listed(workbook.rows("Order today"), "Order quantity")
    assert {row["Item"]: row["Order quantity"] for row in lines} == wanted

    workbook.cell("Items", "0017", "On hand").Value = 13
    assert is_stale(workbook, "Order today")
    assert not is_stale(workbook, "Items")
    workbook.press("Record order")
    with (tmp_path / "Orders" / "JO-0001 lines.csv").open(newline="") as file:
        assert {row["Item"]: int(row["Quantity"]) for row in csv.DictReader(file)} == wanted


@pytest.mark.slow
def test_compare_and_sensitivity_get_sheets_with_charts(workbook, tmp_path, command):
    workbook.sheet("Items").Rows.removeByIndex(7, 6)
    saved = workbook.save_as(tmp_path / "two.xlsx")
    workbook.press("Compare")
    shown = {row["Policy"]: row["Total cost (per year)"] for row in workbook.table("Compare")}
    for policy in command("compare", saved)["groups"][0]["policies"]:
        assert shown[policy["policy"]] == pytest.approx(policy["cost"]["total"])
    assert workbook.sheet("Compare totals").Charts.Count == 2

    for _ in range(2):
        workbook.press("Sensitivity")
    shown = [row["Best cost (per year)"] for row in workbook.table("Sensitivity")]
    for case in command("sensitivity", saved)["groups"][0]["cases"]:
        assert pytest.approx(case["cost"]) in shown
    titles = [chart.title for chart in workbook.book.sheets["Sensitivity"].charts]
    assert len(titles) == len(set(titles)) >= 3


@pytest.mark.slow
def test_fit_and_backtest_use_the_history_sheet(workbook, tmp_path, command):
    workbook.press("Fit demand")
    assert "History" in workbook.alerts[0]
    random = np.random.default_rng(1)
    codes = [row["Item"] for row in workbook.table("Items")]
    lines = [
        [dt.date(2024, 1, 1) + dt.timedelta(int(day)), f"'{random.choice(codes)}", 1]
        for day in np.sort(random.integers(0, 730, 600))
    ]
    workbook.book.sheets["History"].range("A6").value = lines
    saved = workbook.save_as(tmp_path / "sales.xlsx")

    workbook.press("Fit demand")
    fitted = {row["Item"]: row["Demand (per year)"] for row in workbook.table("Fitted demand")}
    for item in command("fit", saved)["groups"][0]["items"]:
        assert fitted[item["item"]] == pytest.approx(item["demand"])
    workbook.press("Solve")
    assert_items_show(workbook, command("solve", saved))
    workbook.press("Backtest")
    assert workbook.alerts == []
    assert workbook.book.sheets.active.name == "Backtest"
    workbook.sheet("History").getCellRangeByName("C6").Value = 9
    assert all(is_stale(workbook, sheet) for sheet in ("Items", "Fitted demand", "Backtest"))


@pytest.mark.slow
def test_2000_rows_take_no_more_calls_into_excel_than_200(workbook, tmp_path, command):
    random = np.random.default_rng(2)
    rows = [
        [
            f"'{number:05}",
            None,
            f"'{(BOLTS, SEALS)[number % 2]}",
            int(random.integers(1, 9)),
            14,
            40,
            0.25,
            None,
            100,
            None,
            None,
            None,
            None,
        ]
        for number in range(2000)
    ]
    counts = []
    for size in (100, 200, 2000):  # the first run also makes the sheets, and each later one changes the plan
        workbook.book.sheets["Items"].range("A6").value = rows[:size]
        workbook.press("Solve")
        counts.append(calls.total() - calls["status_bar"])
    assert counts[2] <= counts[1] * 1.02
    assert_items_show(workbook, command("solve", workbook.save_as(tmp_path / "large.xlsx")))
    assert not is_stale(workbook)
    workbook.sheet("Items").getCellRangeByName("D2005").Value = 99
    assert is_stale(workbook)


@pytest.mark.slow
def test_german_locale_and_a_path_with_spaces_and_accents(german_office, built, tmp_path, command):
    path = tmp_path / "Einkauf März" / "Plan für Müller & Söhne.xlsm"
    path.parent.mkdir()
    path.write_bytes((built / "plan.xlsm").read_bytes())
    workbook = german_office.open(path)
    price = workbook.cell("Items", "0017", "Unit cost")
    assert price.String == "9,5"
    price.String = "9,5"
    workbook.press("Solve")
    document = command("solve", built / "plan.xlsx")
    assert_items_show(workbook, document)
    assert_suppliers_show(workbook, document)
    assert re.fullmatch(r"1\.\d{3},\d\d", workbook.cell("Suppliers", BOLTS, "Total cost (per year)").String)
    assert not is_stale(workbook)
    workbook.press("Export report")
    assert path.with_name("Plan für Müller & Söhne report.xlsx").exists()
