"""Every option that a message prints is applied as it stands, and must be accepted."""

import re

import pytest

from jointorder_excel.cli.parser import task_parser
from tests.instances import DATA

TERMS = {
    "--demand": "9 per week",
    "--lead-time": "14 days",
    "--holding-rate": "25% per year",
    "--fill-rate-target": "95%",
    "--joint-order-cost": "50",
    "--today": "2026-03-02",
}
WITH_A_VALUE = re.compile(r'\((--[a-z-]+) "([^"]*)"\)')
ITEMS = "Item,Supplier,Unit cost,On hand,On order\nHINGE,Norda,4,20,0"
SALES = "\n".join(
    f"HINGE,2026-01-{day},{day},{kind}" for day, kind in zip(range(13, 17), "AABB", strict=True)
)

# The files of a run, by their flag. The item table has none.
RUNS = {
    "no item": {"": "Widget,Unit cost,On hand\nHINGE,4,20"},
    "no cost": {"": "Item,Buying cost net of rebate,On hand\nHINGE,4,20"},
    "no stock": {"": "Item,Unit cost,Stock tonight\nHINGE,4,20"},
    "two stocks": {"": "Item,Unit cost,SOH,QOH\nHINGE,4,20,30"},
    "a name and an alias": {"": "Item,Unit cost,On hand,QOH\nHINGE,4,20,30"},
    "the same header twice": {"": "Item,Unit cost,On hand,On hand\nHINGE,4,20,30"},
    "a guess": {"": "Item,Price,Quantity\nHINGE,4,20"},
    "unread columns": {"": "Item,Unit cost,On hand,Sperr; Menge,Phase\nHINGE,4,20,5,Obsolete"},
    "seconds": {"": "Item,Unit cost,On hand,Lead time\nHINGE,4,20,259200"},
    "days": {"": "Item,Unit cost,On hand,Purchase Lead Time\nHINGE,4,20,14"},
    "more unusable than held": {"": "Item,Unit cost,On hand,Damaged\nHINGE,4,20,30"},
    "orders without a quantity": {"": ITEMS, "--open-orders": "Item,Stueck,Due date\nHINGE,24,2026-03-05"},
    "orders with two": {"": ITEMS, "--open-orders": "Item,Open quantity,Remaining quantity\nHINGE,24,48"},
    "orders with an unread one": {"": ITEMS, "--open-orders": "Item,Quantity,Geliefert\nHINGE,96,72"},
    "1 for yes": {"": ITEMS, "--open-orders": "Item,Quantity,Received\nHINGE,96,1\nHINGE,48,0"},
    "receipts": {"": ITEMS, "--receipts": "Item,Order date,Eingang\nHINGE,2026-01-05,2026-01-19"},
    "changes": {"": ITEMS, "--forecast-changes": "Item,From,Plus\nHINGE,2026-04-01,30%"},
    "promotions": {"": ITEMS, "--promotions": "Item,From,Bis\nHINGE,2026-04-01,2026-04-08"},
    "sales without a quantity": {"": ITEMS, "--history": f"Item,Date,Stueck,Room\n{SALES}"},
    "sales of unknown kinds": {"": ITEMS, "--history": f"Item,Date,Quantity,Movement type\n{SALES}"},
    "sales under unknown codes": {
        "": ITEMS,
        "--history": f"Item,Date,Quantity,MvT\n{SALES.replace(',A', ',901').replace(',B', ',903')}",
    },
}


def said(run):
    return run.err if run.status else "\n".join(run.json["warnings"])


def follow_each_remedy(cli, files):
    """Gives the remedies that were followed."""
    terms = [word for pair in TERMS.items() for word in pair]
    command = ["order", *(word for pair in files.items() for word in pair if word), *terms, "--json"]
    first = cli(*command)
    remedies = list(dict.fromkeys(WITH_A_VALUE.findall(said(first))))
    for flag, value in remedies:
        again = cli(*command, flag, value)
        assert again.status == 0, again.err
        assert flag == "--history-sales" or (flag, value) not in WITH_A_VALUE.findall(said(again))
    known = task_parser("order").format_help()
    assert [flag for flag in re.findall(r"--[a-z][a-z-]+", said(first)) if f"{flag} " not in known] == []
    return remedies


@pytest.mark.parametrize("name", RUNS)
def test_a_remedy_for_a_doubt_or_a_fault_is_accepted(cli, tmp_path, name):
    files = {flag: tmp_path / f"{flag.strip('-') or 'items'}.csv" for flag in RUNS[name]}
    for flag, path in files.items():
        path.write_text(RUNS[name][flag] + "\n")
    assert follow_each_remedy(cli, files)


@pytest.mark.parametrize("system", ["erpnext", "netsuite", "sage", "sap", "square", "xero"])
def test_so_is_each_that_a_systems_exports_bring(cli, system):
    parts = {"": "items", "--open-orders": "orders", "--history": "sales"}
    files = {flag: DATA / "exports" / f"{system}_{part}.csv" for flag, part in parts.items()}
    assert follow_each_remedy(cli, {flag: path for flag, path in files.items() if path.exists()})
