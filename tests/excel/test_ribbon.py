"""The add-in's own VBA, live in LibreOffice, on a workbook that a planner made without the template."""

import openpyxl
import pytest

from jointorder_excel.outputs.errors import DEBUG_VARIABLE
from jointorder_excel.workbook.buttons import python_command
from tests.excel.checks import assert_items_show, is_stale
from tests.excel.crashes import LIVE

pytestmark = LIVE
ROWS = [
    [
        "SKU",
        "Usage (per year)",
        "Lead time (weeks)",
        "Holding cost (per year)",
        "Backorder cost (per year)",
        "Joint order cost",
        "Expected fill rate",
    ],
    ["0017", 120, 2, 3, 40, 90, "high"],
    ["=1+1", "75", 3, 5, 60, 90, "low"],
    [18, 5, 1, 2, 30, 90, None],
    [19, 0, 1, 2, 30, 90, None],
]


@pytest.fixture
def own(office, built, tmp_path, monkeypatch):
    monkeypatch.setenv(DEBUG_VARIABLE, "1")
    book = openpyxl.Workbook()
    book.active.title = "Bob's stock"
    for row in ROWS:
        book.active.append(row)
    book.active["A3"].data_type = "s"
    book.active["A4"].number_format = "0000"
    book.create_sheet("Summary")["A1"] = "Mine"
    book.save(tmp_path / "own.xlsx")
    addin = office.open(built / "jointorder.xlam")
    opened = office.open(tmp_path / "own.xlsx", macros=addin)
    yield opened
    opened.close()
    addin.close()


def test_solve_adds_its_columns_and_sheets_and_takes_none_of_the_planners(own, tmp_path, command):
    assert own.press_ribbon("solve") == [python_command("solve")]
    first = own.rows("Bob's stock")
    assert_items_show(own, command("solve", tmp_path / "own.xlsx"), "Bob's stock", "SKU")
    assert [row[:7] for row in first] == ROWS
    assert own.rows("Summary") == [["Mine"]]
    assert "Replenishment plan" in own.text("Summary 2")
    assert "Cost of joint orders" in own.text("Supplier results")

    own.press_ribbon("solve")
    assert own.rows("Bob's stock") == first
    assert not is_stale(own, "Bob's stock")
    own.cell("Bob's stock", "0017", "Usage (per year)").Value = 130
    assert is_stale(own, "Bob's stock")
    own.press_ribbon("sensitivity")
    assert [row["Item"] for row in own.table("Sensitivity of S")] == ["0017", "=1+1", "0018", "19"]


def test_columns_that_a_later_policy_needs_are_added_and_the_status_moves_on(own, tmp_path, command):
    own.press_ribbon("solve")
    own.book.sheets.add("Settings", after="Summary").range("A1").value = ["Policy", "independent"]
    own.press_ribbon("solve")
    assert_items_show(own, command("solve", own.save_as(tmp_path / "later.xlsx")), "Bob's stock", "SKU")
    assert own.rows("Bob's stock")[0][-4:] == ["Can order", "Must order", None, None]
    own.cell("Bob's stock", "0017", "Must order").Value -= 1
    assert own.text("Bob's stock").count("OUT OF DATE") == 1


def test_a_column_headed_s_that_holds_sizes_is_not_written_over(own):
    own.book.sheets["Bob's stock"].range("H1").value = [["S"], ["small"], ["large"], ["small"], [None]]
    before = own.rows("Bob's stock")
    own.press_ribbon("solve")
    assert "Bob's stock!H1" in own.alerts[0]
    assert own.rows("Bob's stock") == before
