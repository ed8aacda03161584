"""`jointorder order`, from a file to what the planner sees."""

import csv
import json

import openpyxl
import pytest

from jointorder_excel.cli import main

HEADER = (
    "Item,Supplier,Demand (per year),Lead time (days),Unit cost,Holding cost (per year),"
    "Backorder cost (per year),Pack size,Minimum order,Weight,On hand,On order,S,Q,Minimum order value,"
    "Last order date\n"
)
ROWS = (
    "0017,Acme,3650,10,0.1,0.02,1,50,,0.5,20,0,400,300,400,2026-02-01\n"
    "=1+1,Acme,365,10,2,0.5,10,30,100,2,40,5,50,300,400,2026-02-01\n"
    "B,Brio,365,5,9,2,40,,,,45,0,60,40,,2026-02-20\n"
)


@pytest.fixture
def order(tmp_path, capsys):
    def run(*options, text=HEADER + ROWS):
        source = tmp_path / "items.csv"
        source.write_text(text)
        status = main(["order", str(source), "--joint-order-cost", "30", "--today", "2026-03-02", *options])
        return status, *capsys.readouterr()

    return run


def test_lines_are_in_packs_and_the_top_up_is_shown(order):
    acme, brio = json.loads(order("--json")[1])["groups"]
    lines = [(line["item"], line["need"], line["quantity"], line["top_up"]) for line in acme["lines"]]
    # The needs come to 400 x 0.1 + 120 x 2 = 280 of the minimum of 400. Holding the rest costs 4 as
    # 1,200 of the fast item, and 12 as 60 of the slow one.
    assert lines == [("0017", 380, 1600, 1200), ("=1+1", 5, 120, 0)]
    totals = {"units": 1720, "value": 400, "weight": 1040, "volume": None, "top_up_value": 120}
    totals |= {"trucks": None, "truck_loads": None, "home_value": 400, "discounts": 0, "freight": 0}
    assert acme["totals"] == totals
    assert [item["at_risk"] for item in acme["items"]] == [True, False]
    assert (brio["order_now"], brio["lines"], brio["order_date"]) == (False, [], "2026-03-27")


def test_the_summary_says_why(order):
    status, out, _ = order()
    text = " ".join(out.split())
    assert status == 0
    assert "Order 2 lines worth 400.00 from 1 of 2 suppliers" in text
    assert "reaches Q = 300. Includes a top-up of 120.00" in text
    assert "Stock is 15 units below the order-up-to levels (Q = 40). Expect to order about Friday" in text


def test_the_csv_has_fixed_columns_and_text_stays_text(order, tmp_path):
    order("-o", str(tmp_path / "po.csv"))
    first, second = csv.DictReader((tmp_path / "po.csv").read_text().splitlines())
    assert first == {
        "Supplier": "Acme", "Item": "0017", "Description": "", "Quantity": "1600", "Packs": "32",
        "Pack size": "50", "Unit cost": "0.1", "Value": "160.0", "Weight": "800.0", "Volume": "",
        "Top-up": "1200", "Order date": "2026-03-02", "Delivery date": "2026-03-12",
    }  # fmt: skip
    assert second["Item"] == "'=1+1"


def test_the_report_has_the_three_sheets(order, tmp_path):
    order("-o", str(tmp_path / "po.xlsx"))
    book = openpyxl.load_workbook(tmp_path / "po.xlsx")
    assert book.sheetnames[:3] == ["Order today", "Purchase orders", "Stock check"]
    cells = [cell for row in book["Order today"].iter_rows() for cell in row if cell.value == "=1+1"]
    assert {cell.data_type for cell in cells} == {"s"}


def test_blank_stock_is_refused_or_left_out_but_never_taken_for_0(order):
    text = HEADER + ROWS.replace("2,40,5,", "2,,5,")
    status, _, err = order(text=text)
    assert (status, "K3" in err, "On hand is blank" in err) == (2, True, True)
    _, out, err = order("--skip-bad-rows", "--json", text=text)
    acme = json.loads(out)["groups"][0]
    assert ([line["item"] for line in acme["lines"]], acme["items"][1]["position"]) == (["0017"], None)
    assert "skipped" in err


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ("On hand", "Colour", 2, "no On hand column"),
        ("2026-02-20", "2026-04-20", 2, "after today"),
        (",50,300,", ",,300,", 2, "M3"),
        ("On order", "Colour", 0, "no On order column"),
        ("40,5,50", "40,,50", 0, "On order is blank, and taken as 0, for =1+1"),
        ("2026-02-01", "", 0, "No Last order date for supplier Acme"),
    ],
)
def test_doubtful_stock_is_reported(order, old, new, status, words):
    found, _, err = order("--json", "--notes", text=(HEADER + ROWS).replace(old, new))
    assert (found, words in err) == (status, True)


def test_an_order_that_was_not_entered_is_noticed(order):
    text = HEADER + ROWS.replace("40,5,50", "40,0,50").replace("2026-02-01", "2026-03-01")
    assert "cannot have arrived yet" in order("--json", text=text)[2]


def test_a_supplier_without_levels_is_planned_first(order):
    _, out, err = order("--json", "--notes", text=HEADER + ROWS.replace("45,0,60,40", "-3,0,,"))
    acme, brio = json.loads(out)["groups"]
    assert (acme["levels_from"], brio["levels_from"]) == ("file", "solved")
    assert "no levels for supplier Brio" in err
    assert (brio["items"][0]["position"], brio["items"][0]["at_risk"]) == (-3, True)


def test_levels_that_break_max_wait_get_a_warning(order):
    assert "supplier Acme, supplier Brio has no T within Max wait" in order("--max-wait", "2 weeks")[1]
    assert "within Max wait" not in order("--max-wait", "2 weeks", "--t", "14 days")[1]
