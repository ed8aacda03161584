"""A planner's week with the buttons, for LibreOffice and for the stand-ins alike.

`desk` has `press`, `rows`, `table` and `text`, and `put(sheet, row, column, value)` types into a cell.
"""

import datetime as dt

import pytest

from tests.excel.checks import is_stale

BOLTS = "Fastenings Ltd"


def listed(rows, *headers):
    """The first table with these headers: each of its lines by header, with its row."""
    top = next(at for at, row in enumerate(rows) if set(headers) <= set(row))
    end = next((at for at in range(top + 1, len(rows)) if not any(rows[at])), len(rows))
    return [{**dict(zip(rows[top], rows[at], strict=True)), "row": at} for at in range(top + 1, end)]


def day(value):
    return value.date() if isinstance(value, dt.datetime) else value


def order_change_and_record(desk, press, put):
    assert "Press Order today first" in press("record")[0]
    bolts = listed(desk.rows("Suppliers"), "Order days")[0]
    put("Suppliers", bolts["row"], list(bolts).index("Order days"), "Mon-Sun")  # tests run at weekends too
    press("solve")
    press("order")
    assert "stale" not in desk.text("Order today")
    lines = listed(desk.rows("Order today"), "Order quantity", "Delivery")
    first, second, *_ = bolts = [line for line in lines if line["Supplier"] == BOLTS]
    place = list(first).index("Order quantity")
    put("Order today", first["row"], place, first["Order quantity"] + 25)
    put("Order today", second["row"], place, 0)
    wanted = {line["Item"]: line["Order quantity"] for line in lines if line is not second}
    wanted[first["Item"]] += 25

    value = sum(line["Value"] for line in bolts) + 25 * 9.5 - second["Value"]
    totals = next(row for row in listed(desk.rows("Order today"), "Lines", "Why") if row["Supplier"] == BOLTS)
    assert (totals["Lines"], totals["Value"]) == pytest.approx((len(bolts) - 1, value))
    printed = listed(desk.rows("Purchase orders"), "Quantity", "Deliver by")
    assert {line["Item"]: line["Quantity"] for line in printed} == {
        line["Item"]: wanted[line["Item"]] for line in bolts if line is not second
    }
    assert sum(line["Value"] for line in printed) == pytest.approx(value)

    before = desk.table("Open orders")
    assert press("record")[0].startswith(f"Recorded {len(wanted)} lines")
    assert "recorded already" in press("record")[0]
    added = desk.table("Open orders")[len(before) :]
    assert {line["Item"]: line["Quantity"] for line in added} == wanted
    assert day(added[0]["Due date"]) == day(first["Delivery"])
    assert day(desk.table("Suppliers")[0]["Last order date"]) == dt.date.today()
    assert is_stale(desk, "Order today") and not is_stale(desk)

    press("order")
    assert "Nothing to order today" in desk.text("Order today")
    assert press("outlook") == []
    assert "in the next 26 weeks" in desk.text("Outlook")


def correct_a_column(desk, press, put):
    """The planner heads Lead time in their own words."""
    rows = desk.rows("Items")
    top = next(at for at, row in enumerate(rows) if "Lead time (days)" in row)
    put("Items", top, rows[top].index("Lead time (days)"), "Wiederbeschaffung")
    assert "Lead time" in press("solve")[0]
    (use,) = (
        row for row in listed(desk.rows("Columns"), "Taken for") if row["Header"] == "Wiederbeschaffung"
    )
    assert use["Taken for"] == "not used"
    put("Columns", use["row"], list(use).index("Use as"), "Lead time (days)")
    for _ in range(2):
        assert press("solve") == []
    (use,) = (
        row for row in listed(desk.rows("Columns"), "Taken for") if row["Header"] == "Wiederbeschaffung"
    )
    assert (use["Taken for"], use["Unit"]) == ("Lead time", "days")
