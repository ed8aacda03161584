"""Record order, where the Open orders sheet is a pasted export."""

import openpyxl

ITEMS = [
    [
        "Item",
        "Demand",
        "Lead time",
        "Holding cost",
        "Backorder cost",
        "Joint order cost",
        "On hand",
        "S",
        "Q",
    ],
    ["HINGE", 500, 0.05, 1, 20, 50, 10, 100, 30],
]


def desk_with(opened, path, orders):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (("Items", ITEMS), ("Open orders", orders)):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    desk = opened(path)
    desk.press("order")
    return desk


def test_a_recorded_line_is_outstanding_in_full(opened, tmp_path):
    orders = [["Item", "Quantity", "Outstanding Quantity"], ["HINGE", 600, 24]]
    desk = desk_with(opened, tmp_path / "stock.xlsx", orders)
    assert "Recorded 1 line" in desk.press("record")[0]
    assert [list(row[:3]) for row in desk.rows("Open orders")[1:]] == [["HINGE", 600, 24], ["HINGE", 66, 66]]
    desk.press("order")
    assert any("Nothing to order today" in str(row[0]) for row in desk.rows("Order today"))


def test_no_line_is_added_to_a_grouped_report(opened, tmp_path):
    orders = [[None, "Num", "Qty", "Rcv'd"], ["HINGE"], [None, "P1", 60, 36], ["Total HINGE", None, 60, 36]]
    desk = desk_with(opened, tmp_path / "stock.xlsx", orders)
    before = desk.rows("Open orders")
    assert "until your exports show them" in desk.press("record")[0]
    assert desk.rows("Open orders") == before
    desk.press("order")
    assert desk.table("Stock check")[0]["On order"] == 24 + 66
