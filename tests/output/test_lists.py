"""Open orders, receipts, closures and forecast changes, from the files that a planner gives."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.study.building import read_study

HEADER = "Item,Supplier,Category,Demand (per week),Lead time (days),Unit cost,On hand,Weight"
ITEMS = f"{HEADER}\nA,Acme,Tools,70,7,10,120,2\nB,Acme,Toys,35,7,4,500,900\n"
TERMS = (
    "--holding-rate",
    "25%",
    "--fill-rate-target",
    "95%",
    "--joint-order-cost",
    "100",
    "--today",
    "2026-03-02",
)


@pytest.fixture
def run(cli):
    def run(command, *options, **files):
        for name, text in {"items": ITEMS, **files}.items():
            Path(f"{name}.csv").write_text(text)
        named = [
            word
            for name in files.keys() - {"items"}
            for word in (f"--{name.replace('_', '-')}", f"{name}.csv")
        ]
        return cli(command, "items.csv", *TERMS, *named, *options, "--json")

    return run


def items(run):
    return {item["item"]: item for item in run.json["groups"][0]["items"]}


def test_open_orders_are_chased_brought_forward_and_put_off(run):
    lines = "Item,Quantity,Due date\nA,30,2026-02-20\nA,600,2026-05-01\nB,200,2026-03-04"
    found = items(run("order", open_orders=lines))
    assert {code: item["position"] for code, item in found.items()} == {"A": 750, "B": 700}
    actions = {
        code: [each["action"] for each in item["open_orders_to_change"]] for code, item in found.items()
    }
    assert actions == {"A": ["chase", "bring_forward"], "B": ["put_off"]}


@pytest.mark.parametrize(
    ("options", "files", "said"),
    [
        ((), {"open_orders": "Item,Quantity,Due date\nZ,5,2026-03-09"}, "open_orders.csv!A2"),
        (("--closed", "2026-04-10 to 2026-04-01"), {}, "--closed"),
        (("--closed", "2026-04-01 to 2026-04-10; 2026-04-05 to 2026-04-20"), {}, "overlap"),
        (("--truck-weight", "500"), {}, "items.csv!H3"),
        ((), {"forecast_changes": "Item;To;Quantity\nA;2026-04-30;1.400"}, "thousands mark"),
        ((), {"forecast_changes": "Item,To,Quantity\n,2026-04-30,5"}, "Give an Item or a Category"),
        (
            (),
            {"forecast_changes": "Item,From,To,Percentage\nA,2026-04-02,2026-04-01,50%"},
            "To is before From",
        ),
        ((), {"forecast_changes": "Category,From,To,Percentage\nPets,,,50%"}, "no such category"),
    ],
)
def test_what_cannot_be_is_named(run, options, files, said):
    refused = run("order", *options, **files)
    assert refused.status == 2 and said in refused.err


def test_receipts_give_the_real_lead_time_and_its_spread(run):
    days = np.random.default_rng(0).integers(10, 31, 200)
    first = dt.date(2025, 1, 1)
    lines = [
        f"Acme,{first + dt.timedelta(at)},{first + dt.timedelta(at + late)}"
        for at, late in enumerate(days.tolist())
    ]
    solved = run("solve", receipts="\n".join(["Supplier,Order date,Received date", *lines]))
    (shown,) = solved.json["lead_times"]
    assert [shown["stated_days"], shown["real_days"], shown["spread_days"]] == pytest.approx(
        [7, days.mean(), days.std()], rel=0.1
    )
    assert items(solved)["A"]["S"] > items(run("solve"))["A"]["S"] + 10 * (days.mean() - 7) * 0.8


def test_a_change_moves_the_demand_of_its_time_and_category_alone(run):
    def solved(line):
        return run("solve", forecast_changes=f"Category,From,To,Percentage\n{line}").json["total_cost"]

    typed = [run("solve", items=ITEMS.replace(",70,", f",{rate},")).json["total_cost"] for rate in (105, 70)]
    assert [
        solved(f"Tools,{first},2027-12-31,+50%") for first in ("2026-01-01", "2027-06-01")
    ] == pytest.approx(typed)


def test_the_outlook_buys_what_is_sold(run):
    """With a weekly order, half a year's spend is its sales less the stock that is run down."""
    document = run(
        "outlook", "--order-days", "Mon", "--joint-order-cost", "0", items=f"{HEADER}\nA,Acme,,70,7,10,120,"
    ).json
    (group,) = document["groups"]
    assert sum(week["spend"] for week in group["weeks"]) == pytest.approx(26 * 70 * 10, rel=0.03)


def test_a_lists_column_is_corrected_on_the_columns_sheet():
    rows = [["Item", "Quantity", "Left", "Due date"], ["A", 600, 40, "2026-03-05"]]
    sheets = [Sheet("Items", [line.split(",") for line in ITEMS.splitlines()]), Sheet("Open orders", rows)]
    chosen = Sheet("Columns", [["Table", "Header", "Use as"], ["open orders", "Left", "Quantity"]])
    terms = {"holding_rate": "25%", "fill_rate_target": "95%", "joint_order_cost": "100"}
    found = [read_study(each, terms).groups[0].rows[0].on_order for each in (sheets, [*sheets, chosen])]
    assert found == [600, 40]


def test_names_that_differ_in_punctuation(run):
    lines = "".join(f"Acme.,2026-01-0{day},2026-01-2{day}\n" for day in (1, 2, 3))
    stores = ITEMS.replace("Category", "Location").replace("Tools", "North").replace("Toys", "North.")
    found = run("order", items=stores, receipts=f"Supplier,Order date,Received date\n{lines}")
    assert "different locations" in found.err and "Acme 20 ± 0 days" in str(found.json["warnings"])
