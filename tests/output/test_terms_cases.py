"""Suppliers' terms that pull against each other, from the file to what the planner reads."""

import shlex

import openpyxl
import pytest

from tests.instances import DATA


@pytest.fixture
def run(cli):
    def run(line, *more):
        command, name, *options = shlex.split(line)
        today = ["--today", "2027-03-01"] * (command in ("order", "outlook"))
        return cli(command, DATA / "cases" / name, *options, *today, *more)

    return run


def group(run, line):
    (found,) = run(line, "--json").json["groups"]
    return found


def test_a_large_minimum_sets_the_cycle_and_every_target_is_met(run):
    plan = group(run, "solve hundred_items.csv --minimum-order-value 60000")
    free = group(run, "solve hundred_items.csv")
    assert plan["time_between_orders"] > 1.5 * free["time_between_orders"]
    assert min(item["fill_rate"] for item in plan["items"]) >= 0.95


@pytest.mark.parametrize("name", ["mov_pile.csv", "mov_truck.csv"])
def test_no_pile_of_washers_is_bought_to_reach_a_minimum(run, name):
    assert not group(run, f"order {name}")["order_now"]
    washer, _ = group(run, f"solve {name}")["items"]
    assert washer["on_hand"] < 14 and washer["fill_rate"] >= 0.9


def test_an_order_that_waits_for_the_minimum_says_so_and_until_when(run):
    today = group(run, "order mov_pile.csv")
    assert "against a minimum order value of 5,000.00. Topping it up would cost more" in today["reason"]
    # The 45 pumps last 33 days, and the lead time is 7.
    assert "2027-03-08" <= today["order_date"] <= "2027-03-27"


def test_four_items_reach_a_minimum_together(run):
    today = group(run, "order mov_four.csv")
    assert today["totals"]["value"] >= 5000 and max(line["quantity"] for line in today["lines"]) <= 50


def test_lost_sales_with_trucks_meet_their_targets(run):
    first, second = group(run, "solve lost_truck.csv")["items"]
    assert first["fill_rate"] >= 0.9 and second["fill_rate"] >= 0.95
    assert group(run, "order lost_truck.csv")["totals"]["trucks"] == 1


def test_a_minimum_order_that_outlasts_the_shelf_life_does_not_shorten_the_cycle(run):
    assert group(run, "solve shelf_moq.csv")["time_between_orders"] > 60 / 365.25


@pytest.mark.parametrize("command", ["solve", "order", "outlook", "compare", "sensitivity"])
def test_terms_that_cannot_both_hold_are_said_at_the_top(run, command, tmp_path):
    words = "cannot both hold for cream (about 92 of every 100 will be thrown away)"
    said = run(f"{command} shelf_moq.csv", "-o", tmp_path / "report.xlsx").out.split("\n\n")[1]
    assert said.startswith("Check: ") and words in " ".join(said.split())
    top = (
        openpyxl.load_workbook(tmp_path / "report.xlsx").worksheets[0].iter_rows(max_row=6, values_only=True)
    )
    assert any(words in str(cell) for row in top for cell in row)


def test_checks_head_the_warnings_in_json(run):
    document = run("solve shelf_moq.csv", "--json").json
    assert len(document["checks"]) == 1 and document["warnings"][0] == document["checks"][0]


@pytest.mark.parametrize("command", ["order", "outlook"])
@pytest.mark.parametrize(
    ("most", "words"), [(600, "Below the fill rate target: bolt ("), (500, "cannot both hold for bolt")]
)
def test_a_maximum_order_in_the_way_of_levels_in_the_file_is_said(cli, tmp_path, command, most, words):
    (tmp_path / "items.csv").write_text(
        "Item,Demand (per week),Lead time (days),Holding cost (per year),Fill rate target,Maximum order,"
        f"Demand error,On hand,S\nbolt,500,7,0.05,98%,{most},30%,800,1600\n"
    )
    options = shlex.split('--joint-order-cost 50 --order-days Mondays --t "7 days" --today 2027-03-01 --json')
    assert any(words in check for check in cli(command, "items.csv", *options).json["checks"])
