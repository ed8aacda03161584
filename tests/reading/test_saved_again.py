"""Every kind of table, saved again as people and spreadsheets save it, gives the same result."""

import datetime as dt
from functools import cache

import openpyxl
import pytest

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.records.kinds import KINDS
from jointorder_excel.study.loading import load_study
from jointorder_excel.study.stock import stock_of
from tests.reading.samples import as_text

DAY = dt.date(2026, 1, 13)


def day(later):
    return DAY + dt.timedelta(later)


WEEKS = [day(7 * week - 84) for week in range(18)]
TABLES = {
    "item": [
        ["Item", "Supplier", "Unit cost", "On hand", "Damaged", "Category", "Lead time (days)"],
        ["0017", "Müller", 4.5, 1200, 30, "Hinges", 14],
        ["L-200", "Kita", 1250.25, 10, 0, "Latches", 21],
    ],
    "supplier": [
        ["Supplier", "Joint order cost", "Last order date"],
        ["Müller", 1150.5, day(5)],
        ["Kita", 20, day(34)],
    ],
    "stock": [
        ["Item", "Location", "On hand", "Reserved", "Unit cost"],
        ["0017", "Köln", 1100, 40, 4.5],
        ["0017", "Ulm", 250, 0, 4.5],
        ["L-200", "Köln", 8, 0, 1250.25],
    ],
    "order_log": [
        ["Item", "Advised", "Placed", "Order number", "Order date", "Due date", "Unit cost"],
        ["0017", 3000, 2000, "JO-0001", day(45), day(59), 4.5],
    ],
    "open_orders": [
        ["PO", "Item", "Quantity", "Received", "Unit cost", "Status", "Due date"],
        ["P1", "0017", 2400, 1200, 4.5, "Open", day(64)],
        ["P2", "L-200", 12, 0, 1250.25, "Cancelled", day(65)],
        ["P3", "L-200", 6, 0, 1250.25, "Open", day(70)],
    ],
    "receipts": [
        ["Item", "Order date", "Received date"],
        *(["0017", day(-31 * ago), day(ago + 9 - 31 * ago)] for ago in range(1, 5)),
    ],
    "forecast_changes": [["Item", "From", "To", "Percentage"], ["0017", day(69), day(100), "12.5%"]],
    "promotions": [
        ["Category", "From", "To", "Discount"],
        ["Latches", day(0), day(6), 0.25],
        ["Latches", day(63), day(69), 0.25],
    ],
    "price_breaks": [
        ["Item", "Supplier", "From quantity", "Unit cost", "Valid to"],
        ["0017", "Müller", 2500, 4.25, day(400)],
        ["0017", "Müller", 5000, 3.75, day(14)],
        ["L-200", "Kita", 20, 1100.5, day(400)],
    ],
    "kits": [["Kit", "Item", "Quantity"], ["Tür", "0017", 1200], ["Tür", "L-200", 1.5]],
    "history": [
        ["Date", "Item", "Quantity"],
        *(
            [week, code, units + at % 3 + 20 * (week == DAY)]
            for at, week in enumerate(WEEKS)
            for code, units in (("0017", 1100), ("L-200", 9))
        ),
        [WEEKS[-1], "L-200", 0.25],
        [WEEKS[-2], "Tür", 2],
    ],
    "in_stock": [["Item", *WEEKS], ["0017", *["yes"] * 17, "no"], ["L-200", "no", *["yes"] * 17]],
}
OPTIONS = {"holding_rate": "25% per year", "fill_rate_target": "95%", "today": "2026-03-02"}


def cells(rows, number=str, date=str, text=str):
    def cell(value):
        if isinstance(value, str):
            return text(value)
        return date(value) if isinstance(value, dt.date) else number(value)

    return [list(map(cell, row)) for row in rows]


def german(rows):
    swap = str.maketrans(".,", ",.")
    return cells(
        rows,
        lambda n: f"{n:,}".translate(swap),
        "{:%d.%m.%Y}".format,
        lambda t: t.translate(swap) if "%" in t else t,
    )


TEXTS = {
    "plain": lambda rows: as_text(rows).encode(),
    "Excel's CSV UTF-8": lambda rows: as_text(rows, line_end="\r\n").encode("utf-8-sig"),
    "Excel's Unicode text": lambda rows: as_text(rows, "\t", "\r\n").encode("utf-16"),
    "German Excel": lambda rows: as_text(german(rows), ";", "\r\n").encode("cp1252"),
    "American": lambda rows: as_text(cells(rows, "{:,}".format, "{:%m/%d/%Y}".format)).encode(),
    "months in words": lambda rows: as_text(cells(rows, date="{:%d-%b-%y}".format)).encode(),
    "with times": lambda rows: as_text(cells(rows, date="{} 00:00:00".format)).encode(),
    "padded": lambda rows: as_text([[f" {cell} " for cell in row] for row in rows]).encode(),
    "a title": lambda rows: as_text([["Door Shop Ltd"], ["Printed on Monday"], [], *rows]).encode(),
    "blank rows and columns": lambda rows: as_text(
        [line for row in rows for line in (["", *row, ""], [""] * (len(row) + 2))]
    ).encode(),
    "a database's headers": lambda rows: as_text(
        [[str(cell).upper().replace(" ", "_") for cell in rows[0]], *rows[1:]]
    ).encode(),
    "a column of remarks": lambda rows: as_text(
        [[*rows[0], "Checked by"], *([*row, "Sam, on Friday"] for row in rows[1:])]
    ).encode(),
}


def write(rows, way, folder):
    if way in TEXTS:
        (folder / "table.csv").write_bytes(TEXTS[way](rows))
        return folder / "table.csv"
    book = openpyxl.Workbook()
    for row in cells(rows) if way == "a workbook of text" else rows:
        book.active.append(row)
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"


def result(**tables):
    """With these sheets in the place of the clean tables, and without those that are None."""
    rows = {kind: tables.get(kind.key, Sheet("", TABLES[kind.key])) for kind in KINDS}
    sheets = [Sheet(kind.label, own.rows, separator=own.separator) for kind, own in rows.items() if own]
    study = load_study(sheets, OPTIONS)
    items = [
        (
            item.name,
            item.demand,
            item.lead_time,
            item.unit_cost,
            item.price_breaks,
            group.problem.joint_order_cost,
        )
        for group in study.groups
        for item in group.problem.items
    ]
    return items, stock_of(study), [(group.name, group.terms.last_order_date) for group in study.groups]


clean = cache(result)


@pytest.mark.parametrize("way", [*TEXTS, "a workbook", "a workbook of text"])
@pytest.mark.parametrize("key", [kind.key for kind in KINDS])
def test_the_way_that_a_table_is_saved_changes_nothing(key, way, tmp_path):
    (saved,) = read_sheets(write(TABLES[key], way, tmp_path))
    assert result(**{key: saved}) == clean()


@pytest.mark.parametrize("key", [kind.key for kind in KINDS if kind.help and kind.key != "history"])
def test_each_list_bears_on_that_result(key):
    assert result(**{key: None}) != clean()
