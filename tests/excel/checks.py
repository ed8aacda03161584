"""Assertions shared by the tests that run in LibreOffice."""

import pytest

from jointorder_excel.inputs.cells import cell_text
from jointorder_excel.workbook.wording import STALE

PARTS = {
    "item_order": "Cost of order lines",
    "holding": "Cost of holding",
    "backorder": "Cost of backorders",
    "shortage": "Cost of shortages",
}


def assert_items_show(workbook, document, sheet="Items", code="Item"):
    """The cells beside every item equal the command line's JSON."""
    unit = document["time_unit"]
    timer, in_one = ("T (days)", 365.25) if unit == "year" else (f"T ({unit}s)", 1)
    rows = {cell_text(row[code]).lstrip("0"): row for row in workbook.table(sheet)}
    for group in document["groups"]:
        for item in group["items"]:
            row = rows[item["item"].lstrip("0")]
            assert (row["Q"], row["S"]) == (group["Q"], item["S"])
            assert row[timer] == (group["T"] and pytest.approx(group["T"] * in_one, rel=1e-12))
            assert row["Expected fill rate"] == pytest.approx(item["fill_rate"], rel=1e-12)
            for part, header in PARTS.items():
                assert row[f"{header} (per {unit})"] == pytest.approx(item["cost"][part], rel=1e-12)


def assert_suppliers_show(workbook, document):
    rows = {row["Supplier"]: row for row in workbook.table("Suppliers")}
    for group in document["groups"]:
        row = rows[group["supplier"]]
        assert (row["Q"], row["Rule"]) == (group["Q"], group["rule"])
        total = row[f"Total cost (per {document['time_unit']})"]
        assert total == pytest.approx(group["cost"]["total"], rel=1e-12)


def is_stale(workbook, sheet="Items"):
    return STALE in workbook.text(sheet)
