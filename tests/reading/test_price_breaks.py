"""Price breaks in the forms that people and systems write them."""

import pytest

from jointorder_excel.inputs.cells import Sheet
from tests.reading.samples import faults_of, study_of

OPTIONS = {
    "lead_time": "14 days",
    "holding_rate": "25% per year",
    "fill_rate_target": "95%",
    "joint_order_cost": 50,
    "today": "2026-03-02",
}
BREAKS = ((100, 3.8), (500, 3.6))


def rows(text):
    return [line.split(",") for line in text.split("\n")]


def beside(headers, cells, **options):
    return study_of(
        rows(f"Item,Supplier,Demand,Unit cost,{headers}\nA,Acme,900,4,{cells}"), **OPTIONS | options
    )


def listed(text, items="Item,Supplier,Demand,Unit cost\nA,Acme,900,4", **options):
    return study_of(rows(items), Sheet("Price breaks", rows(text), separator=","), **OPTIONS | options)


def prices(study):
    item = study.groups[0].problem.items[0]
    return item.unit_cost, item.price_breaks


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Price breaks", "100 at 3.80; 500 at 3.60"),
        ("Quantity breaks", "500: $3.60 | 100+ $3.80"),
        ("Break 1 quantity,Break 1 price,Break 2 quantity,Break 2 price", "100,3.8,500,3.6"),
        ("QtyBreak1,QtyBreak2,QtyBreak3,PriceBreak1,PriceBreak2,PriceBreak3", "100,500,0,3.8,3.6,0"),
        ("Price break 1,Price 1,Price break 2,Price 2", "100,3.8,500,3.6"),
        ("Tier 1 min qty,Tier 1 cost,Tier 2 min qty,Tier 2 cost", "100,3.8,500,3.6"),
        ("Break quantity,Break price,Break quantity 2,Break price 2", "100,3.8,500,3.6"),
        ("Break qty 1,Discount 1,Break qty 2,Discount 2", "100,5%,500,10%"),
        ("Break qty 1,Discount % 1,Break qty 2,Discount % 2", "100,5,500,10"),
        ("Cost from 100,Cost from 500", "3.8,3.6"),
        ("Unit cost (100+),Unit cost (500+)", "3.8,3.6"),
        ("Price @ 100,Price @ 500,Price @ 1000", "3.8,3.6,"),
        ("1-99,100-499,500+", "4,3.8,3.6"),
        ("Price 100,Price 500", "3.8,3.6"),
        ("Discount from 100,Discount from 500", "0.05,0.1"),
    ],
)
def test_columns_beside_the_item(headers, cells):
    study = beside(headers, cells)
    assert prices(study) == (4, BREAKS) and study.checks == ()


@pytest.mark.parametrize(
    "text",
    [
        "Item,From quantity,Unit cost\nA,500,3.6\nA,100,3.8",
        "Item,From quantity,Unit cost\nA,1,4\n,100,3.8\n,500,3.6",
        "SKU,Min qty,Max qty,Price\nA,0,99,4\nA,100,499,3.8\nA,500,,3.6",
        "Item,From quantity,Discount\nA,100,5%\nA,500,10%",
        "Item,From quantity,Unit cost,Discount\nA,100,4,5%\nA,500,3.6,10%",
        "Item,100+,500+\nA,3.8,3.6",
        "Item,Supplier,From quantity,Unit cost\nA,Brio,100,2\nA,acme,100,3.8\nA,Acme,500,3.6",
        "Item,Scale quantity,Amount,Per\nA,100,380,100\nA,500,360,100",
        "partner_id,product_tmpl_id,min_qty,price,date_end\nAcme,A,100,3.8,\nAcme,A,500,3.6,\nAcme,A,900,3,2025-12-31",
        "Vendor No.,Item No.,Minimum Quantity,Direct Unit Cost,Starting Date\nAcme,A,100,3.8,2026-01-01\n"
        "Acme,A,100,3.7,2025-01-01\nAcme,A,500,3.6,2025-01-01\nAcme,A,500,3.9,2027-01-01",
        "*Product Code,Supplier Name,*Min. Quantity,*Price/Discount,*Price Type\nA,Acme,100,3.8,Fixed price\n"
        "A,Acme,500,10,Discount %",
    ],
)
def test_lines_of_a_list(text):
    study = listed(text)
    assert prices(study) == (4, BREAKS) and study.checks == ()


def test_the_first_price_of_a_list_is_the_unit_cost():
    assert prices(listed("Item,From quantity,Unit cost\nA,1,4.2\nA,100,3.8")) == (4.2, BREAKS[:1])
    assert prices(listed("Item,From quantity,Unit cost\nA,1,4\nA,100,3.8", "Item,Demand\nA,900")) == (
        4,
        BREAKS[:1],
    )


def test_they_follow_the_items_units():
    assert prices(beside("Price unit,Cost from 100", "10,3.8")) == (0.4, ((100, 0.38),))
    items = "Item,Demand,Unit cost,Unit,Purchase unit,Conversion factor\nA,900,4,each,box,20"
    assert prices(listed("Item,From quantity,Unit cost,UOM\nA,5,76,box", items)) == (4, BREAKS[:1])
    ((units, price),) = prices(beside("Unit,Break quantity,Break price", "kg,2.5,3.8"))[1]
    assert (units, price) == (250, pytest.approx(0.038))


@pytest.mark.parametrize(
    ("text", "cell", "words"),
    [
        ("Item,From quantity,Unit cost\nA,100,3.8\nA,500,3.9", "C3", "rises with the quantity"),
        ("Item,From quantity,Unit cost\nA,100,4.5", "C2", "Unit cost of 4"),
        ("Item,From quantity,Unit cost\nA,100,3.8\nA,100,3.7", "B3", "overlaps that in Price breaks!B2"),
        ("Item,From quantity,To quantity,Unit cost\nA,100,600,3.8\nA,500,,3.7", "B3", "runs to 600"),
        ("Item,From quantity,To quantity,Unit cost\nA,100,60,3.8", "B2", "ends before it starts"),
        ("Item,From quantity,Unit cost\nA,-100,3.8", "B2", "negative"),
        ("Item,From quantity,Unit cost\n,100,3.8", "A2", "Item is missing"),
        ("Item,From quantity,Unit cost\nA,100,", "C2", "has no price"),
        ("Item,From quantity,Unit cost\nA,100,ask", "C2", "not a number"),
        ("Item,From quantity,Discount\nA,100,100%", "C2", "no price to pay"),
    ],
)
def test_a_bad_line_names_its_cell_and_can_be_skipped(text, cell, words):
    (fault,) = faults_of(listed, text)
    assert (fault.sheet, fault.cell) == ("Price breaks", cell) and words in fault.problem and fault.remedy
    assert listed(text, skip_bad_rows="yes").skipped == (fault,)


@pytest.mark.parametrize(
    ("headers", "cells", "cell"),
    [
        ("Cost from 100,Cost from 500", "3.8,3.9", "F2"),
        ("Break quantity,Break price", ",3.8", "E2"),
        ("Price breaks", "100 at cheap", "E2"),
    ],
)
def test_so_does_a_bad_cell_beside_the_item(headers, cells, cell):
    assert [fault.cell for fault in faults_of(beside, headers, cells)] == [cell]


@pytest.mark.parametrize(
    ("headers", "cells"), [("Qty 1,Price 1,Qty 2,Price 2", "1,9.9,10,8.9"), ("0-30,31-60,61+", "40,12,3")]
)
def test_selling_prices_and_stock_by_age_are_no_price_breaks(headers, cells):
    study = beside(headers, cells)
    assert prices(study) == (4, ()) and "not used as price breaks" in study.checks[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Item,From quantity,Unit cost\nB,100,3.8", "Not in the item table"),
        ("Item,Supplier,From quantity,Unit cost\nA,V-17,100,3.8", "another supplier"),
        ("Item,From quantity,Unit cost,Valid to\nA,100,3.8,2025-12-31", "do not hold today"),
        ("Item,Unit cost\nA,3.8", "from what quantity"),
    ],
)
def test_prices_that_are_not_used_are_said(text, words):
    study = listed(text)
    assert prices(study) == (4, ()) and any(words in check for check in study.checks)


def test_so_is_a_price_whose_sign_is_not_the_items_currency():
    study = listed("Item,From quantity,Unit cost\nA,100,$3.80", "Item,Demand,Unit cost,Currency\nA,900,4,EUR")
    assert any("C2" in check and "The price is in $" in check for check in study.checks)


def test_an_older_workbook_has_to_name_them():
    settings = Sheet("Settings", [["Format version", 2]])
    table = rows("Item,Demand,Unit cost,Cost from 100,Freight\nA,900,4,3.8,0.2")
    study = study_of(table, settings, Sheet("Price breaks", rows("Item,100+\nA,3.8")), **OPTIONS)
    assert prices(study) == (4, ()) and study.groups[0].problem.freight == 0
    assert sum("older than" in check for check in study.checks) == 3


def test_freight_that_differs_between_a_suppliers_items_is_not_the_orders():
    study = study_of(rows("Item,Demand,Unit cost,Freight\nA,900,4,0.2\nB,90,9,0.5"), **OPTIONS)
    assert study.groups[0].problem.freight == 0 and "differs between its items" in study.checks[0]
