"""Price breaks, freight, currencies and a budget on the order's sheet, live in LibreOffice."""

from dataclasses import replace
from datetime import date

import pytest

from jointorder_excel.outputs.errors import DEBUG_VARIABLE
from jointorder_excel.workbook.examples import starter
from jointorder_excel.workbook.template import workbook_bytes
from tests.excel.crashes import LIVE
from tests.excel.test_week import hands
from tests.excel.week import listed

pytestmark = LIVE
SHEET = "Order today"
COMMON = {"demand": 2600, "lead_time": 14, "holding_rate": 0.25, "fill_rate_target": 0.95, "on_hand": 20}
ITEMS = [
    {
        "item": "HINGE",
        "supplier": "Norda",
        "unit_cost": 4,
        "price_breaks": "500 at 3.80; 2000 at 3.75",
        **COMMON,
    },
    {"item": "KNOB", "supplier": "Kita", "unit_cost": 640, **COMMON},
]
SUPPLIERS = [
    {"supplier": "Norda", "joint_order_cost": 50, "freight": 30, "free_freight_from": 1500},
    {"supplier": "Kita", "joint_order_cost": 50, "currency": "JPY", "exchange_rate": 0.00625},
]


def test_prices_freight_and_the_budget_follow_what_is_typed(office, tmp_path, monkeypatch):
    monkeypatch.setenv(DEBUG_VARIABLE, "1")
    example = replace(starter(date.today()), items=ITEMS, suppliers=SUPPLIERS, sales=(), open_orders=())
    (tmp_path / "plan.xlsm").write_bytes(workbook_bytes(example, with_macros=True))
    book = office.open(tmp_path / "plan.xlsm")
    *_, put = hands(book)
    book.setting("Budget").Value = 4200
    book.press("Order today")
    assert book.alerts == [] and "What the Budget leaves out" in book.text(SHEET)

    def hinges(quantity):
        lines = {line["Item"]: line for line in listed(book.rows(SHEET), "Order quantity", "Delivery")}
        put(SHEET, lines["HINGE"]["row"], list(lines["HINGE"]).index("Order quantity"), quantity)
        rows = book.rows(SHEET)
        line = next(each for each in listed(rows, "Order quantity", "Delivery") if each["Item"] == "HINGE")
        totals = {each["Supplier"]: each for each in listed(rows, "Lines", "Why")}
        (printed,) = listed(book.rows("Purchase orders"), "Quantity", "Deliver by")[:1]
        assert printed["Unit cost"] == line["Unit cost"]
        whole = quantity * line["Unit cost"] + 4 * lines["KNOB"]["Order quantity"]
        assert totals["Total"]["Home value"] == pytest.approx(whole) and f"worth {whole:,.2f}" in book.text(
            SHEET
        )
        is_over = "over the Budget" in book.text(SHEET)
        return (
            line["Unit cost"],
            line["Break saves"] or 0,
            line["Next price"] or "",
            totals["Norda"]["Freight"],
            is_over,
        )

    assert hinges(100) == (4, 0, "400 more for 3.8", 30, False)
    assert hinges(500) == (3.8, pytest.approx(100), "1500 more for 3.75", 0, False)
    assert hinges(2500) == (3.75, 625, "", 0, True)
    book.press("Record order")
    assert "over the Budget" in book.alerts[-1]
    assert {line["Item"]: line["Unit cost"] for line in book.table("Order log")} == {
        "HINGE": 3.75,
        "KNOB": 640,
    }
    book.close()
