"""A history beside an item table, in one workbook, in two files, or as the only file."""

import json

import pytest

from jointorder_excel.cli import main
from jointorder_excel.study.loading import load_study
from tests.history.sheets import fit, refusal, said, sheet

ITEMS = """
    Item,Demand,Lead time,Holding cost,Backorder cost,Joint order cost
    A,999,0.1,1,20,10
    007,,0.1,1,20,10
    NEW,40,0.1,1,20,10
    OLD,,0.1,1,20,10
"""
HISTORY = "Item,Q1 2024,Q2 2024,Q3 2024,Q4 2024\na,10,30,12,8\n7,0,1,0,4\nOLD,0,0,0,0\nGONE,1,1,1,1"
COSTS = [
    "--lead-time",
    "2 weeks",
    "--holding-cost",
    "2",
    "--joint-order-cost",
    "50",
    "--backorder-cost",
    "40",
]


def demands(study):
    return {item.name: item.demand for group in study.groups for item in group.problem.items}


def test_a_history_sheet_replaces_demand_and_every_mismatch_is_told():
    study = load_study([sheet(ITEMS, "Items"), sheet(HISTORY, "History")], {"history_fit": "plain"})
    assert demands(study) == pytest.approx({"A": 60, "007": 5, "NEW": 40, "OLD": 0})
    assert [row.demand for row in study.groups[0].rows] == pytest.approx([60, 5, 40, 0])
    for told in ("not planned: 1 item (GONE)", "is kept: 1 item (NEW)", "no stock: 1 item (OLD)", "007 = 7"):
        assert told in said(study)


@pytest.mark.parametrize(
    ("text", "warnings"), [("Item,Date,Quantity", 0), ("Region,Revenue\nNorth,5", 1)], ids=["empty", "other"]
)
def test_a_history_sheet_without_sales_changes_nothing(text, warnings):
    study = load_study([sheet(ITEMS.replace(",,", ",1,"), "Items"), sheet(text, "Sales")])
    assert (demands(study)["A"], len(study.warnings)) == (999, warnings)


def test_fit_lists_what_is_not_planned():
    outcome = fit(sheet(ITEMS, "Items"), sheet(HISTORY, "Export"))
    assert outcome.table("Not planned").values("Code") == ["GONE"]


def test_two_histories_need_a_choice_and_foreign_codes_are_refused():
    both = sheet(HISTORY, "North"), sheet("Item,W1,W2,W3\nZ,1,2,3", "South")
    assert "--history-sheet" in refusal(*both)
    assert "None of its codes" in refusal(sheet(ITEMS, "Items"), *both, history_sheet="South")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sales.csv").write_text(HISTORY)

    def run(*arguments):
        assert main([*arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)["groups"][0]

    return run


def test_the_history_may_be_the_only_file(run):
    plan = run("solve", "--history", "sales.csv", *COSTS)
    assert [item["item"] for item in plan["items"]] == ["a", "7", "OLD", "GONE"]
    assert run("solve", "sales.csv", "--history", "sales.csv", *COSTS) == plan


@pytest.mark.parametrize("report", ["fit.xlsx", "fit.csv"])
def test_the_report_of_fit_is_an_item_table_with_the_same_plan(run, report):
    direct = run("solve", "--history", "sales.csv", *COSTS)
    run("fit", "sales.csv", "-o", report, *COSTS)
    through_fit = run("solve", report)
    assert through_fit["cost"] == pytest.approx(direct["cost"])
    assert [item["S"] for item in through_fit["items"]] == [item["S"] for item in direct["items"]]


def test_costs_can_be_added_after_fitting(run):
    run("fit", "sales.csv", "-o", "fit.xlsx")
    direct = run("solve", "--history", "sales.csv", *COSTS)
    assert run("solve", "fit.xlsx", *COSTS)["cost"]["total"] == pytest.approx(
        direct["cost"]["total"], rel=0.1
    )
