"""What the cells of an export mean for an order: lines still to come, stock that counts, and what is said."""

import pytest

from jointorder_excel import tasks
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.study.building import read_study
from jointorder_excel.study.stock import stock_of
from tests.history.sheets import sheet
from tests.reading.samples import faults_of, rewritten, saved, study_in, workbook

TERMS = {
    "demand": "50 per week",
    "lead_time": "14 days",
    "holding_rate": "25% per year",
    "fill_rate_target": "95%",
    "joint_order_cost": "50",
    "today": "2026-03-02",
}
HINGE = "Item,Unit cost,On hand,Unit,Purchase unit,Conversion factor\nHINGE,4,20,Each,Box,24"


def read(items, orders=None, *others, **options):
    sheets = [sheet(items, "Items"), *([sheet(orders, "Open orders")] if orders else []), *others]
    return read_study(sheets, TERMS | options)


def position(study):
    return stock_of(study)[0][0].position


@pytest.mark.parametrize(
    ("headers", "cells", "to_come"),
    [
        ("Quantity,Received", "96,72", 24),
        ("Qty Ordered,Qty Rcvd", "96,", 96),
        ("Quantity,Received", "96,120", 0),
        ("Quantity,Received,Cancelled", "96,48,24", 24),
        ("Quantity,Qty Outstanding", "96,24", 24),
        ("Quantity,Outstanding Quantity", "96,0", 0),
        ("Open Qty", "24", 24),
        ("Quantity,Received", "96,yes", 0),
        ("Quantity,Received", "96,no", 96),
        ("Quantity,Date Received", "96,2026-02-27", 0),
        ("Quantity,Cancelled", "96,TRUE", 0),
        ("Quantity,Deletion Indicator", "96,L", 0),
        *(("Quantity,Status", f"96,{said}", 0) for said in ("CANCELED", "Void", "Closed", "Fully Received")),
        *(("Quantity,Status", f"96,{said}", 96) for said in ("Issued", "Not received", "Pending Receipt")),
        ("Quantity,PO Status,Line Status", "96,Open,Closed", 0),
        ("Quantity,Drop Shipment", "96,Yes", 0),
        ("Quantity,UOM", "2,Box", 48),
        ("ProductQuantity,ProductQuantityUoM", "2,Box", 48),
        ("Quantity,UOM", "24 Nos,", 24),
        ("Quantity,UOM", "2,BX", 48),
        ("Quantity,UOM", "48,pcs", 48),
        ("Quantity,UOM", "2,Dozen", 24),
        ("Quantity,UOM", "2,Case of 48", 96),
        ("Quantity,Received,UOM", "5,3,Boxes", 48),
        ("Quantity,UOM,Qty. per Unit of Measure", "2,Pallet,480", 960),
    ],
)
def test_what_is_still_to_come_of_a_line(headers, cells, to_come):
    study = read(HINGE, f"Item,{headers}\nHINGE,{cells}")
    assert (position(study), study.checks) == (20 + to_come, ())


@pytest.mark.parametrize(
    ("headers", "cells", "to_come", "words"),
    [
        ("Quantity,Status", "96,Draft", 0, "has not been sent"),
        ("Quantity,Status", "96,Z7", 96, "status is not known"),
        ("Quantity,Status", "96,Partially received", 96, "no column says how much"),
        ("Quantity,Geliefert", "96,72", 96, '"Geliefert" is not used'),
        ("Quantity,Phase", "96,Cancelled", 96, '"Phase" is not used'),
        ("Quantity,Einheit", "24,Box", 24, '"Einheit" is not used'),
        ("Quantity,Pack size", "24,12", 24, '"Pack size" is not used'),
        ("Status,Quantity,Type", "Open,24,Blanket Order", 0, 'D2 "Blanket Order"'),
        ("Order Quantity,Scheduled Quantity", "96,24", 24, '"Order Quantity" is not used'),
        ("Quantity", "5", 5, "no whole number of the item's purchase unit"),
    ],
)
def test_a_doubtful_line_raises_a_check(headers, cells, to_come, words):
    study = read(HINGE, f"Item,{headers}\nHINGE,{cells}")
    (check,) = study.checks
    assert position(study) == 20 + to_come and words in check


def test_a_line_in_a_unit_of_unknown_size_stops_the_run():
    (fault,) = faults_of(read, HINGE, "Item,Quantity,UOM\nHINGE,2,Pallet")
    assert fault.place == "Open orders!C2" and "Conversion factor" in fault.remedy


def test_a_column_of_known_codes_is_the_item_under_any_header():
    assert position(read(HINGE, "Widget,Quantity,Due date\nHINGE,24,2026-03-05")) == 44


@pytest.mark.parametrize(
    ("headers", "cells", "free"),
    [
        ("On hand,Damaged,Expired,Qty in quarantine", "600,500,50,30", 20),
        ("On hand,Unusable", "600,", 600),
        ("Available,Damaged,Committed", "20,580,7", 20),
        ("On hand,Committed,Available", "25,5,20", 20),
        ("Unrestricted,Quality Inspection,Reserved", "25,30,5", 20),
    ],
)
def test_stock_that_cannot_be_sold_does_not_count(headers, cells, free):
    study = read(f"Item,Unit cost,{headers}\nHINGE,4,{cells}")
    assert (position(study), study.checks) == (free, ())


def test_a_list_may_name_an_item_by_its_other_code():
    study = read("Custom SKU,Item,Unit cost,On hand\nH-100,Hinge,4,20", "Item,Quantity\nH-100,24")
    assert (study.rows[0].code, position(study)) == ("Hinge", 44)


@pytest.mark.parametrize("total", ["Grand Total,,30 Nos,140", "Total,,,140", "Total,10,30 Nos,140"])
def test_a_stock_reports_total_is_no_item(total):
    study = read(f"Particulars,Cost,Stock,Value\nHinge,4,20 Nos,80\nLatch,6,10 Nos,60\n{total}")
    assert [(row.code, row.on_hand) for row in study.rows] == [("Hinge", 20), ("Latch", 10)]


def test_the_stock_of_an_items_bins_is_added_up():
    study = read("Item,Unit cost,Bin,On hand,Allocated,On order\nA,4,A1,15,5,0\nA,4,A2,10,0,0\nA,4,,0,0,24")
    assert (len(study.rows), position(study), study.checks) == (1, 44, ())


def test_what_each_bin_repeats_is_counted_once_with_a_check():
    study = read("Item,Unit cost,Lot,On hand,On order\nA,4,L1,10,24\nA,4,L2,10,24")
    assert position(study) == 44 and "counted once" in study.checks[0]


def test_a_location_has_its_own_stock_and_only_the_items_that_it_keeps():
    rows = "A,4,East,32,25\nA,4,West,32,7\nA,4,Depot,32,not stocked"
    study = read(f"Item,Unit cost,Location,On Hand,Location On Hand\n{rows}")
    assert ([row.on_hand for row in study.rows], study.checks) == ([25, 7], ())


@pytest.mark.parametrize(("header", "cell"), [("Gesperrt", 580), ("Phase", "Obsolete")])
def test_an_unread_column_of_quantities_or_statuses_beside_stock_raises_a_check(header, cell):
    items = f"Item,Unit cost,On hand,{header},Colour,Sales price\nHINGE,4,600,{cell},red,9"
    (check,) = read(items).checks
    assert f'"{header}" is not used' in check and not read(items, columns=f"Ignore={header}").checks


def test_two_columns_that_both_say_that_an_item_is_dead_are_no_conflict():
    rows = "A,4,Yes,Yes,Active\nB,4,No,Yes,Active\nC,4,No,No,Obsolete\nD,4,No,No,Active"
    study = read(f"Item,Unit cost,Blocked,Purchasing Blocked,Status\n{rows}")
    assert [bool(row.retired) for row in study.rows] == [True, True, True, False] and not study.checks


@pytest.mark.parametrize("typed", ["Service", "Non-inventory Part", "Other Charge", "Kit", "Bundle"])
def test_rows_that_are_not_stock_need_no_costs_and_are_named(typed):
    study = read(f"Item,Type,Unit cost\nHINGE,Inventory Part,4\nOTHER,{typed},")
    assert [row.code for row in study.rows] == ["HINGE"] and "1 item (OTHER)" in str(study.warnings)


@pytest.mark.parametrize("cost", ["SAR 19.00", "19.00 NGN", "KES19", "19 PHP", "ZAR 19"])
def test_any_currency_code_is_read(cost):
    assert read(f"Item,Unit cost\nHINGE,{cost}").rows[0].unit_cost == 19


@pytest.mark.parametrize(
    ("items", "is_checked"),
    [
        ("Item,Unit cost,Currency\nA,4,EUR\nB,640,JPY", True),
        ("Item,Unit cost\nA,SAR 4\nB,AED 6", True),
        ("Item,Unit cost,Currency\nA,€4,EUR\nB,6,EUR", False),
    ],
)
def test_several_currencies_raise_a_check(items, is_checked):
    assert ["Exchange rate" in check for check in read(items).checks] == [True] * is_checked


@pytest.mark.parametrize(("on_hand", "flag"), [(0.5, "Likely to run out"), (0, "Out of stock")])
def test_part_of_a_unit_is_not_out_of_stock(on_hand, flag):
    outcome = tasks.run("order", [sheet(f"Item,Unit cost,On hand,On order\nA,4,{on_hand},0", "Items")], TERMS)
    stock = outcome.table("Stock check")
    assert (stock.values("Flag"), stock.values("On hand")) == ([flag], [on_hand])


@pytest.mark.parametrize("name", [b'name=""', b""])
def test_a_sheet_with_no_name_goes_by_that_of_its_file(name, tmp_path):
    path = rewritten(
        saved(workbook(), tmp_path), lambda xml: xml.replace(b'name="Items"', name), "xl/workbook.xml"
    )
    study = study_in(path)
    assert len(study.rows) == 3 and study.items.sheet.name == "items.xlsx"


def test_in_an_older_workbook_a_new_column_counts_only_once_it_is_named():
    items, older = (
        "Item,Unit cost,On hand,Damaged\nHINGE,4,600,580",
        Sheet("Settings", [["Format version", 2]]),
    )
    study = read(items, None, older)
    assert position(study) == 600 and '--column "Unusable=Damaged"' in study.checks[0]
    named = read(items, None, older, columns="Unusable=Damaged")
    assert (position(named), named.checks) == (20, ())
