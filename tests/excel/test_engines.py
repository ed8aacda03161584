"""The buttons through xlwings' own Windows and Mac engines. Only COM and appscript are stand-ins."""

import datetime as dt
import subprocess
import sys
from itertools import product
from pathlib import Path

import openpyxl
import pytest

from jointorder_excel.inputs.cells import error_in
from jointorder_excel.live import log
from jointorder_excel.live.link import xlwings
from jointorder_excel.live.values import values
from jointorder_excel.outputs.errors import DEBUG_VARIABLE
from jointorder_excel.tasks import planning
from tests.excel import week
from tests.excel.checks import assert_items_show, assert_suppliers_show, is_stale
from tests.excel.stand_ins import mac
from tests.excel.stand_ins.model import VERY_HIDDEN
from tests.instances import DATA

HEADER = ["SKU", "Supplier", "Demand", "Lead time", "Holding cost", "Backorder cost", "Joint order cost"]
OWN = [
    [*HEADER, "On hand"],
    ["0017", "North", 120, 0.1, 3, 40, 90, 2],
    ["=1+1", "North", 75, 0.1, 5, 60, 90, 1],
    ["#12", "North", 5, 0.2, 2, 30, 90, 0],
    ["D", "South", 9, 0.2, 2, 30, 20, 7],
]
ERRORS = [2000, 2007, 2015, 2023, 2029, 2036, 2042, *range(2043, 2056)]

CHECKED = (
    "4 items from 2 suppliers can be planned.\n\nThe Columns sheet has 1 note on how the input was read."
)


@pytest.fixture
def own_path(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Bob's stock"
    for row in OWN:
        book.active.append(row)
    book.active["A3"].data_type = "s"
    book.save(tmp_path / "own.xlsx")
    return tmp_path / "own.xlsx"


@pytest.fixture
def own(opened, own_path):
    """A planner's own workbook, under the add-in."""
    desk = opened(own_path)
    desk.stock = desk.sheet("Bob's stock")
    return desk


def assert_solved(desk, document):
    assert_items_show(desk, document, "Bob's stock", "SKU")


def test_solve_twice_then_price_order_and_export(plan, built, tmp_path, command):
    document = command("solve", built / "plan.xlsx")
    for _ in range(2):
        assert plan.press("solve") == []
        assert plan.charts("Summary") == ["Cost parts", "Cost by supplier"]
    assert_items_show(plan, document)
    assert_suppliers_show(plan, document)
    assert {name.partition("!")[0] for name in plan.macros_run} == {"'plan.xlsm'"}
    plan.cell("Items", "0017", "S").Value = 180
    assert is_stale(plan)
    assert plan.press("evaluate") == []
    assert not is_stale(plan)

    plan.answer = "yes"
    plan.press("minmax")
    assert "0017" in (tmp_path / "plan min and max.csv").read_text()
    plan.press("order")
    lines = {line["Item"]: line for line in week.listed(plan.rows("Order today"), "Order quantity")}
    assert lines["0017"]["Order quantity"] == 180 - 14
    assert not plan.sheet("Min and Max").Visible
    plan.press("report")
    assert command("evaluate", plan.opened)["groups"][0]["items"][0]["S"] == 180
    assert (plan.app.Calculation, plan.app.ScreenUpdating, plan.app.StatusBar) == (-4105, True, False)


@pytest.mark.slow
def test_the_week_from_solve_to_outlook(opened, example_path):
    desk = opened(example_path)
    week.order_change_and_record(desk, desk.press, desk.put)
    assert desk.charts("Outlook") and desk.charts("Item picture") and desk.lists


@pytest.mark.slow
def test_a_column_is_corrected_from_the_drop_down(plan):
    week.correct_a_column(plan, plan.press, plan.put)


@pytest.mark.slow
def test_a_format_1_workbook_takes_every_step_of_the_week(opened, tmp_path):
    (tmp_path / "old.xlsx").write_bytes((DATA / "format_1" / "template.xlsx").read_bytes())
    desk = opened(tmp_path / "old.xlsx")
    assert desk.press("solve") == []
    desk.press("order")
    assert desk.press("record")[0].startswith("Recorded 5 lines")
    assert len(desk.table("Open orders")) == 5
    desk.press("order")
    assert "Nothing to order today" in desk.text("Order today")
    assert desk.press("outlook") == []


@pytest.mark.slow
def test_so_does_one_of_format_2_with_its_own_macros_and_it_keeps_its_units(opened, tmp_path):
    (tmp_path / "old.xlsx").write_bytes((DATA / "format_2" / "template.xlsx").read_bytes())
    desk = opened(tmp_path / "old.xlsx", services=DATA / "release_7019d96" / "JointOrderServices.bas")
    desk.put("Settings", [row[0] for row in desk.rows("Settings")].index("Today"), 1, "2026-12-21")
    sheets, before = desk.names(), len(desk.table("Open orders"))
    assert desk.press("solve") == desk.press("order") == []
    assert desk.table("Items")[0]["T (years)"] == pytest.approx(70 / 365.25)
    assert desk.press("record")[0].startswith("Recorded 5 lines")
    assert len(desk.table("Open orders")) == before + 5
    desk.press("order")
    assert "Nothing to order today" in desk.text("Order today") and set(sheets) <= set(desk.names())


@pytest.mark.slow
def test_compare_sensitivity_fit_and_backtest(own):
    own.stock.Range("A4:H5").ClearContents()
    for button, sheet in (("compare", "Compare totals"), ("sensitivity", "Sensitivity")):
        assert own.press(button) == []
        assert own.charts(sheet) and own.book.ActiveSheet.Name == sheet
    history = own.book.Worksheets.Add()
    history.Name = "History"
    days = [dt.date(2024, 1, 1) + dt.timedelta(7 * week) for week in range(30)]
    history.Range("A1:C31").Value = [["Date", "Item", "Quantity"], *([day, "'0017", 2] for day in days)]
    assert own.press("fit") == own.press("backtest") == []
    assert own.table("Fitted demand")[0]["Seen: units"] == 60
    assert "Our plan" in own.text("Backtest")


def test_check_data_marks_a_cell_and_takes_the_mark_off(own):
    demand = own.stock.Range("C3")
    demand.Value, demand.Interior.Color = "lots", 0x123456
    assert "Bob's stock!C3" in own.press("check")[0]
    assert "Check data" in demand.Comment.Text() and demand.Interior.Color != 0x123456
    demand.Value = 75
    assert own.press("check") == [CHECKED]
    assert (demand.Comment, demand.Interior.Color, own.names().count("Problems")) == (None, 0x123456, 0)


def test_every_error_is_read_as_one_and_moves_no_cell(own):
    own.stock.Range("H2").Formula = "=NA()"
    cells = xlwings.Book.caller().sheets[0].range("A1:I5")
    shown = ("#WERT!", "#Н/Д", "###", "")  # in other languages, in a narrow column, in a hidden one
    for own.error_number, own.error_text in product(ERRORS, shown):
        found = values(cells)
        assert error_in(found[1].pop(7))
        assert found == [[*row[: 7 if at == 1 else 8], None] for at, row in enumerate(OWN)]


@pytest.mark.parametrize("number", [2007, 2045, 2050])
def test_an_error_in_on_hand_orders_nothing(own, number):
    own.stock.Range("H2").Formula = "=NA()"
    own.error_number, own.error_text = number, "#CALC!"
    assert "Bob's stock!H2" in own.press("order")[0]
    assert "Purchase orders" not in own.names()


def test_an_excel_table_grows_to_hold_the_results(own, own_path, command):
    own.stock.Range("I1").Value = "Expected backorders"
    table = own.stock.ListObjects.Add(1, own.stock.Range("A1:I5"), None, 1)
    assert own.press("solve") == []
    first = own.rows("Bob's stock")
    assert_solved(own, command("solve", own_path))
    assert table.ListColumns.Count > 20 and first[1][8] is None
    assert own.press("solve") == [] and own.rows("Bob's stock") == first


def test_filtered_rows_get_their_own_results(own, own_path, command):
    own.stock.Range("A1:H5").AutoFilter(3, "<>75")
    assert own.press("solve") == []
    assert_solved(own, command("solve", own_path))
    assert own.stock.Range("A3").EntireRow.Hidden


def test_a_merged_supplier_counts_in_each_row(own, own_path, command):
    own.stock.Range("B3:B4").ClearContents()
    own.stock.Range("B2:B4").Merge()
    assert own.press("solve") == []
    assert_solved(own, command("solve", own_path))


def test_merged_result_cells_are_named_and_nothing_changes(own):
    own.stock.Range("I1").Value = "S"
    own.stock.Range("I2:I3").Merge()
    before = own.rows("Bob's stock")
    assert "are merged" in own.press("solve")[0]
    assert [row[:9] for row in own.rows("Bob's stock")] == before


def test_protection_is_named_and_nothing_changes(own):
    before = own.rows("Bob's stock")
    own.stock.Protect()
    assert "Unprotect Sheet" in own.press("solve")[0]
    own.stock.Unprotect()
    own.book.Protect(None, True)
    assert "Protect Workbook" in own.press("solve")[0]
    assert ([row[:8] for row in own.rows("Bob's stock")], own.names()) == (before, ["Bob's stock"])
    assert not any(any(row[8:]) for row in own.rows("Bob's stock"))


def test_sheets_are_added_beside_a_very_hidden_one(own):
    secret = own.book.Worksheets.Add(None, own.stock)
    secret.Name, secret.Visible = "Secret", VERY_HIDDEN
    own.stock.Activate()
    assert own.press("solve") == []
    assert sorted(own.names()) == [
        "Bob's stock",
        "Columns",
        "Secret",
        "Summary",
        "Supplier results",
        "_jointorder",
    ]
    assert (secret.Visible, own.book.ActiveSheet.Name) == (VERY_HIDDEN, "Bob's stock")


def test_a_spill_in_a_result_column_is_kept(own):
    own.stock.Range("I1").Value = "S"
    own.stock.Range("I2").Formula2 = '=IF(C2:C5>6,C2:C5/3,"")'
    assert own.press("solve") == []
    assert [row["S"] for row in own.table("Bob's stock")] == [40, 25, "", 3]
    assert "your formulas under S were kept" in own.text("Summary")


def test_the_ribbon_formats_a_macro_workbook_whose_macros_are_off(plan):
    plan.macros_are_on, plan.has_addin = False, True
    assert plan.press("solve") == []
    assert {name.partition("!")[0] for name in plan.macros_run} == {"'jointorder.xlam'"}


def test_a_stretched_used_range_is_searched_for_its_edge(own, own_path, command):
    own.stock.Range("A20000").Interior.Color = 255
    assert own.press("check") == [CHECKED]


def test_an_unforeseen_failure_is_logged_without_the_planners_data(own, tmp_path, monkeypatch):
    monkeypatch.delenv(DEBUG_VARIABLE)
    monkeypatch.setattr(planning, "solved", lambda study, _: {}[study.groups[0].problem.supplier])
    assert str(tmp_path / log.NAME) in own.press("solve")[0]
    logged = (tmp_path / log.NAME).read_text()
    assert all(word in logged for word in ("button solve", "xlwings 0.37.8", "macros.py, line", "KeyError"))
    assert not any(word in logged for word in ("North", "Bob", str(Path.cwd())))


EXIT = """
{before}
from tests.excel.stand_ins import {system} as system
engine = system.engine()
engine.Apps.cleanup = engine.is_excel_running = lambda: print("touched")
{after}
"""


@pytest.mark.parametrize("system", ["windows", "mac"])
@pytest.mark.slow
def test_no_other_program_is_touched_at_exit(system):
    def printed(before, after):
        code = EXIT.format(system=system, before=before, after=after)
        return subprocess.check_output([sys.executable, "-c", code], text=True)

    assert printed("", "") == "touched\n"
    assert printed("", "import jointorder_excel.live") == ""  # as Excel starts Python
    assert printed("import jointorder_excel.live", "import jointorder_excel.live.link") == ""  # the helper


def formulas_of(desk):
    cells = (cell for name in desk.names() for row in desk.sheet(name).UsedRange.Formula for cell in row)
    return [cell for cell in cells if str(cell).startswith("=")]


def test_no_formula_is_too_long_for_a_mac_and_every_column_is_watched(opened, tmp_path):
    columns = {"Unit cost": 9, "Item order cost": 1, "Pack size": 2, "Minimum order": 2, "Weight": 1.2345678}
    columns |= {"Volume": 0.012345678, "Truck weight": 24000.123456, "Truck volume": 88.123456789}
    book = openpyxl.Workbook()
    name = book.active.title = "Bob's and Ann's stock, all of it"[:31]
    for row in ([*OWN[0], *columns], [*OWN[1], *columns.values()]):
        book.active.append(row)
    book.save(tmp_path / "wide.xlsx")
    desk = opened(tmp_path / "wide.xlsx")
    assert desk.press("solve") == []
    desk.press("order")
    assert "Last truck" in desk.text("Order today") and max(map(len, formulas_of(desk))) <= 255
    assert "JointOrderEnterText" not in str(desk.macros_run)
    for header in (*HEADER[2:], *columns):
        cell = desk.cell(name, "0017", header)
        assert not is_stale(desk, "Order today")
        before, cell.Value = cell.Value, cell.Value + 1
        assert is_stale(desk, "Order today"), header
        cell.Value = before


def test_formulas_work_where_excel_takes_no_english_from_outside(own):
    own.takes_english = False
    assert own.press("solve") == [] and not is_stale(own, "Summary")
    assert "UNBEKANNT" not in str(formulas_of(own))
    own.stock.Range("C2").Value = 121
    assert is_stale(own, "Summary")


@pytest.mark.parametrize("opened", [mac], indirect=True)
def test_formulas_that_excel_does_not_take_are_said_and_nothing_changes(opened, own_path):
    desk = opened(own_path, services=DATA / "release_7019d96" / "JointOrderServices.bas")
    desk.takes_english = False
    assert "jointorder addin install" in desk.press("solve")[0]
    assert desk.names() == ["Bob's stock"] and not any(any(row[8:]) for row in desk.rows("Bob's stock"))


def test_the_status_line_works_on_a_sheet_that_is_formatted_as_text(own):
    own.stock.Range("I1:BZ1").NumberFormat = "@"
    assert own.press("solve") == [] and not is_stale(own, "Bob's stock")


def test_a_filtered_order_sheet_gets_every_formula(plan):
    plan.press("solve")
    plan.press("order")
    lines = week.listed(plan.rows("Order today"), "Order quantity", "Delivery")
    sheet, place = plan.sheet("Order today"), list(lines[0]).index("Value") + 1
    before = [sheet.Cells(line["row"] + 1, place).Formula for line in lines]
    sheet.Range(f"A{lines[0]['row']}:G{lines[-1]['row'] + 1}").AutoFilter(
        4, f"<>{lines[1]['Order quantity']:g}"
    )
    assert sheet.Cells(lines[1]["row"] + 1, 1).EntireRow.Hidden
    plan.press("order")
    assert [sheet.Cells(line["row"] + 1, place).Formula for line in lines] == before
