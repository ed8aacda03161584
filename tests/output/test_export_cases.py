"""Exports that were refused or misread, and how the planner is told what was made of them."""

import shlex

import pytest

from jointorder_excel.cli import running
from jointorder_excel.tasks import TASKS
from jointorder_excel.views import checks
from tests.instances import DATA

TERMS = (
    '--lead-time "14 days" --holding-rate "25% per year" --fill-rate-target 95% --joint-order-cost 50 '
    "--today 2026-03-02"
)


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(DATA / "cases")
    return lambda line: cli(*shlex.split(f"{line} {TERMS}"))


def by_item(document, figure):
    return {item["item"]: figure(item) for group in document["groups"] for item in group["items"]}


@pytest.mark.parametrize(
    ("files", "positions"),
    [
        ("po_items.csv --open-orders po_part_received.csv", {"HINGE": 44, "LATCH": 10}),
        ("po_items.csv --open-orders po_outstanding.csv", {"HINGE": 44, "LATCH": 22}),
        ("po_items.csv --open-orders po_dead_status.csv", {"HINGE": 20, "LATCH": 22}),
        ("po_items.csv --open-orders po_in_boxes.csv", {"HINGE": 620, "LATCH": 370}),
        ("on_purchase_order.csv", {"HINGE": 520, "LATCH": 310}),
        ("unusable_stock.csv", {"HINGE": 20, "LATCH": 10}),
        ("code_headed_no.csv", {"H-100": 20, "L-200": 10}),
        ("kit_and_service.csv", {"HINGE": 20}),
    ],
)
def test_positions(run, files, positions):
    assert by_item(run(f"order {files} --json").json, lambda item: item["position"]) == positions


def test_a_preferred_vendor_is_the_supplier(run):
    assert [group["supplier"] for group in run("order preferred_vendor.csv --json").json["groups"]] == [
        "Norda",
        "Kita",
    ]


def test_a_cost_may_name_its_currency(run):
    (group,) = run("order currency_code.csv --json").json["groups"]
    assert [line["value"] / line["quantity"] for line in group["lines"]] == pytest.approx([19, 6.5])


@pytest.mark.parametrize(
    ("file", "units"),
    [
        ("headings_in_type.csv", {"H-100": 16, "L-200": 3}),
        ("sales_headers.csv", {"H-100": 16}),
        ("name_over_sku.csv", {"T-S": 2, "T-L": 5}),
    ],
)
def test_units_sold(run, file, units):
    assert by_item(run(f"fit {file} --json").json, lambda item: item["seen"]["units"]) == units


def test_checks_stand_above_the_result_and_notes_are_counted_unless_asked_for(run):
    plain, asked = run("order currency_column.csv"), run("order currency_column.csv --notes")
    assert plain.out.index('Check: currency_column.csv!G2 "EUR": There are amounts in') < plain.out.index(
        "HINGE"
    )
    assert plain.err == "note: Add --notes to see 1 note on how the input was read.\n"
    assert asked.err.startswith("note: No Last order date") and asked.out == plain.out
    document = run("order currency_column.csv --json").json
    assert document["warnings"] == [*document["checks"], asked.err.removeprefix("note: ").strip()]


def test_checks_that_do_not_fit_above_the_result_are_not_lost(cli, monkeypatch):
    monkeypatch.chdir(DATA / "cases")
    for module in (checks, running):
        monkeypatch.setattr(module, "MOST_ON_TOP", 1)
    found = cli(*shlex.split(f"order kit_and_service.csv {TERMS}"))
    assert "Check: Kits" in found.out and "warning: Not stock" in found.err and "Kits" not in found.err


@pytest.mark.parametrize("task", TASKS)
def test_the_example_workbook_raises_no_check(cli, task, monkeypatch):
    monkeypatch.setenv("JOINTORDER_WORKERS", "2")  # so that each command is also tried with its worker pool
    assert cli("new", "plan.xlsx").status == 0
    needs_levels = task in ("evaluate", "simulate")
    assert not needs_levels or cli("solve", "plan.xlsx", "-o", "solved.xlsx").status == 0
    assert cli(task, "solved.xlsx" if needs_levels else "plan.xlsx", "--json").json["checks"] == []
