"""Each call into Excel takes milliseconds, so a button must make as many for a long table as for a short."""

import datetime as dt

import openpyxl
import pytest
from openpyxl.utils.datetime import to_excel

from jointorder_excel.live import marks
from jointorder_excel.workbook.buttons import LABELS
from tests.excel import week
from tests.excel.stand_ins.model import calls
from tests.instances import DATA

HEADER = ["Item", "Supplier", "Demand", "Lead time", "Unit cost", "Holding rate", "Backorder cost"]
HEADER += ["Joint order cost", "On hand", "Last order date", "Sold since last order", "S"]
TODAY = dt.date.today()
LAST_ORDERED = TODAY - dt.timedelta(30)
OWN_LEVEL = "=3*4"


def business(path, suppliers, items_of_each, with_formulas=False):
    """The suppliers' rows are interleaved, and every other supplier is due. The rest may have formulas."""
    book = openpyxl.Workbook()
    items = book.active
    items.title = "Items"
    items.append(HEADER)
    for number in range(suppliers * items_of_each):
        stock = [0, LAST_ORDERED, 900, None] if number % 2 == 0 else [500, LAST_ORDERED, 1, None]
        if with_formulas and number % 2:
            stock[1:] = "=TODAY()-30", "=2-1", OWN_LEVEL
        items.append([f"I{number}", f"S{number % suppliers}", 50, 0.05, 9, "25%", 40, 20, *stock])
    book.create_sheet("History").append(["Date", "Item", "Quantity"])
    book.save(path)
    return path


def counted_calls(desk, buttons):
    counts = {}
    for button in buttons:
        if button == "fit":
            codes = [row["Item"] for row in desk.table("Items")]
            sales = [
                [TODAY - dt.timedelta(7 * ago), code, 1 + ago % 3] for ago in range(30) for code in codes
            ]
            desk.sheet("History").Range(f"A2:C{len(sales) + 1}").Value = sales
        said = desk.press(button)
        assert not any("No result was changed" in message for message in said), said
        counts[button] = calls.total() - calls["StatusBar"]  # which follows the clock
    return counts


def assert_no_more(long, short):
    """Columns of one width or format share a call, so the figures themselves move the count a little."""
    assert {button: count for button, count in long.items() if count > 1.03 * short[button]} == {}, short


MONDAY = ("solve", "check", "evaluate", "order", "record")


@pytest.mark.parametrize("with_formulas", [False, True], ids=["values", "formulas"])
def test_a_monday_takes_no_more_calls_for_six_times_the_rows(opened, tmp_path, with_formulas):
    short, long = (
        counted_calls(opened(business(tmp_path / f"{size}.xlsx", *size, with_formulas)), MONDAY)
        for size in ((12, 2), (36, 4))
    )
    assert_no_more(long, short)


@pytest.mark.slow
def test_nor_does_any_other_button(opened, tmp_path):
    others = ("solve", "outlook", "owner", "minmax", "report", "compare", "sensitivity", "fit", "backtest")
    assert {*MONDAY, *others} == set(LABELS)
    short, long = (
        counted_calls(opened(business(tmp_path / f"{size}.xlsx", *size)), others)
        for size in ((6, 1), (12, 2))
    )
    assert_no_more(long, short)


def test_only_so_many_bad_cells_are_marked(opened, tmp_path, monkeypatch):
    monkeypatch.setattr(marks, "MOST_MARKS", 10)
    counts = []
    for rows in (12, 72):
        desk = opened(business(tmp_path / f"{rows}.xlsx", 1, rows))
        desk.sheet("Items").Range(f"C2:C{rows + 1}").Value = "many"
        assert "marked in red" in desk.press("check")[0]
        counts.append({"check": calls.total()})
    assert_no_more(*counts[::-1])


@pytest.mark.parametrize("with_formulas", [False, True], ids=["values", "formulas"])
def test_rows_between_those_that_are_written_stay_as_they_were(opened, tmp_path, with_formulas):
    desk = opened(business(tmp_path / "stock.xlsx", 12, 2, with_formulas))
    counted_calls(desk, MONDAY)
    rows = desk.table("Items")
    assert [row["Sold since last order"] for row in rows] == [None, 1] * 12
    assert {row["Last order date"] for row in rows[::2]} == {TODAY}
    days = {desk.cell("Items", row["Item"], "Last order date").Value2 for row in rows[1::2]}
    assert days == {to_excel(LAST_ORDERED)}
    assert len({row["S"] for row in rows[::2]}) == 1 and rows[0]["S"] > 0
    kept = {desk.cell("Items", row["Item"], "S").Formula for row in rows[1::2]}
    assert (kept == {OWN_LEVEL}) is with_formulas


@pytest.mark.parametrize("obstacle", ["filter", "locked cells"])
def test_record_order_changes_the_ordered_rows_alone(opened, tmp_path, obstacle):
    desk = opened(business(tmp_path / "stock.xlsx", 4, 2))
    sheet, others = desk.sheet("Items"), [TODAY - dt.timedelta(ago) for ago in (3, 5, 3, 5)]
    for row, day in zip((3, 5, 7, 9), others, strict=True):
        sheet.Range(f"J{row}").Value = day
    counted_calls(desk, ("solve", "order"))
    if obstacle == "filter":
        sheet.Range("A1:L9").AutoFilter(2, "<>S1")
    else:
        for row in (2, 4, 6, 8):
            sheet.Range(f"J{row}:K{row}").Locked = False
        sheet.Protect()
    assert "Recorded 4 lines" in desk.press("record")[0]
    days = [row["Last order date"] for row in desk.table("Items")]
    assert (days[::2], days[1::2]) == ([TODAY] * 4, others)


def test_a_failure_after_a_paste_between_formulas_takes_it_back(opened, tmp_path):
    desk = opened(business(tmp_path / "stock.xlsx", 12, 2, with_formulas=True))
    desk.press("solve")
    desk.cell("Items", "I0", "Demand").Value = 500
    before = desk.sheet("Items").UsedRange.Formula
    desk.sheet("Summary").Protect()
    assert "Unprotect Sheet" in desk.press("solve")[0]
    assert desk.sheet("Items").UsedRange.Formula == before


@pytest.mark.parametrize("is_released", [False, True], ids=["today's macros", "the released macros"])
def test_every_purchase_order_is_styled_and_follows_its_lines(opened, tmp_path, is_released):
    macros = {"services": DATA / "release_7019d96" / "JointOrderServices.bas"} if is_released else {}
    desk = opened(business(tmp_path / "stock.xlsx", 6, 2), **macros)
    desk.press("solve")
    desk.press("order")
    last = week.listed(desk.rows("Order today"), "Order quantity", "Delivery")[-1]
    desk.put("Order today", last["row"], list(last).index("Order quantity"), 1000)
    rows, sheet = desk.rows("Purchase orders"), desk.sheet("Purchase orders")
    assert [row[1] for row in rows if row[0] == last["Item"]] == [1000]
    for start in ("Purchase order to", "Item", "Total"):
        cells = [sheet.Cells(at, 1) for at, row in enumerate(rows, 1) if str(row[0]).startswith(start)]
        styles = {(cell.Font.Bold, cell.Font.Size, cell.Font.Color, cell.Interior.Color) for cell in cells}
        assert len(cells) == 3 and len(styles) == 1 and styles.pop()[0]


def test_pages_are_set_up_without_asking_the_printer_each_time(opened, tmp_path):
    desk = opened(business(tmp_path / "stock.xlsx", 4, 1))
    desk.press("solve")
    desk.press("order")
    steps = ["Orientation", "Zoom", "FitToPagesWide", "FitToPagesTall"]
    rows = enumerate(desk.rows("Purchase orders"), 1)
    second_order = [at for at, row in rows if str(row[0]).startswith("Purchase order to")][1]
    expected = [*steps, second_order] if desk.on_mac else [False, *steps, True, second_order]
    assert any(desk.printing[at : at + len(expected)] == expected for at in range(len(desk.printing)))
