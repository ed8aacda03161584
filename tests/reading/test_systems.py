"""One made-up business, as twelve systems export it: the files of tests/data/exports.

It stocks two items. H-100 costs 4 and has 20 free, 24 still to come and 16 sold. L-200 costs 6 and has
10 free, 12 still to come and 3 sold, net of returns. Whatever else the files hold is dead, or is not stock.
"""

from functools import cache

import pytest

from jointorder_excel import tasks
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.study.building import read_study
from jointorder_excel.study.stock import stock_of
from tests.instances import DATA

EXPORTS = DATA / "exports"
SYSTEMS = sorted(path.name.removesuffix("_items.csv") for path in EXPORTS.glob("*_items.csv"))
TERMS = {
    "demand": "9 per week",
    "lead_time": "14 days",
    "holding_rate": "25% per year",
    "fill_rate_target": "95%",
    "joint_order_cost": "50",
    "today": "2026-03-02",
}
WITHOUT_SUPPLIERS = ("woocommerce", "xero")
WITH_LEAD_TIMES = ("business_central", "netsuite")
# What is in doubt in a system's files. The others raise no check.
CHECKS = {
    "business_central": ["--lead-time changes nothing"],
    "erpnext": ['"Ordered Qty"'],
    "netsuite": ["read as Lead time (days)", "Kits", "--lead-time changes nothing"],
    "quickbooks_desktop": ["Kits"],
    "sage": ['"SUPPLIER_REF"'],
    "square": ['"Current Quantity Door Shop"'],
    "xero": ['"Quantity"'],
}


@cache
def study_of(system):
    orders = EXPORTS / f"{system}_orders.csv"
    options = TERMS | ({"open_orders": str(orders)} if orders.exists() else {})
    return read_study(read_sheets(EXPORTS / f"{system}_items.csv"), options)


def live_rows(system):
    return {row.code: row for row in study_of(system).rows if not row.retired}


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_two_items_are_planned_with_their_costs_suppliers_and_lead_times(system):
    rows = live_rows(system)
    assert {code: row.unit_cost for code, row in rows.items()} == {"H-100": 4, "L-200": 6}
    suppliers = [None, None] if system in WITHOUT_SUPPLIERS else ["Norda", "Kita"]
    assert [row.supplier for row in rows.values()] == suppliers
    days = [14, 21] if system in WITH_LEAD_TIMES else [14, 14]
    assert [row.lead_time * 365.25 for row in rows.values()] == pytest.approx(days)


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_position_is_what_is_free_and_what_is_still_to_come(system):
    study = study_of(system)
    stock = (own for group in stock_of(study) for own in group)
    found = [(own.free, own.on_order) for row, own in zip(study.rows, stock, strict=True) if not row.retired]
    assert found == ([(20, 24), (10, 12)] if study.has_open_orders else [(20, 0), (10, 0)])


@pytest.mark.parametrize("system", SYSTEMS)
def test_only_what_is_in_doubt_raises_a_check(system):
    checks, expected = study_of(system).checks, CHECKS.get(system, [])
    assert len(checks) == len(expected), checks
    assert all(words in check for words, check in zip(expected, checks, strict=True))


@pytest.mark.parametrize("system", SYSTEMS)
def test_sales_are_net_of_returns_and_of_what_was_never_sold(system):
    options = TERMS | {"history": str(EXPORTS / f"{system}_sales.csv")}
    document = tasks.run("fit", read_sheets(EXPORTS / f"{system}_items.csv"), options).document
    items = (item for group in document["groups"] for item in group["items"])
    assert {item["item"]: item["seen"]["units"] for item in items if item["seen"]} == {
        "H-100": 16,
        "L-200": 3,
    }
