"""Goods in kilograms are planned in hundredths, which no result may show."""

import pytest

from jointorder_excel import tasks
from tests.history.sheets import sheet

TERMS = {
    "time_unit": "week",
    "lead_time": "1 week",
    "holding_rate": "25% per year",
    "fill_rate_target": "90%",
    "joint_order_cost": "20",
}
ITEMS = (
    "Item,Supplier,Unit,Unit cost,Demand,On hand,On order\nOIL,Press,kg,8,6,1.5,0\nJAR,Glass,each,2,40,9,0"
)


def by_item(groups):
    return {item["item"]: item for group in groups for item in group["items"]}


def test_a_plan_is_in_kilograms_and_weighs_them_as_such():
    document = tasks.run("solve", [sheet(ITEMS, "Items")], TERMS).document
    oil, jar = by_item(document["groups"]).values()
    press = document["groups"][0]
    assert document["fill_rate"] == pytest.approx((6 * oil["fill_rate"] + 40 * jar["fill_rate"]) / 46)
    assert press["order_size"] * press["order_rate"] == pytest.approx(6)
    assert oil["stock_value"] == pytest.approx(8 * oil["on_hand"])
    assert oil["cost"]["holding"] == pytest.approx(oil["on_hand"] * 8 * 0.25 * 7 / 365.25)


def test_an_order_is_in_kilograms():
    items = "Item,Unit,Unit cost,Demand,On hand,On order,S,Q\nOIL,kg,8,6,1.5,0.25,50.25,10"
    (press,) = tasks.run("order", [sheet(items, "Items")], TERMS).document["groups"]
    ((line,), (oil,)) = press["lines"], press["items"]
    assert (oil["position"], line["quantity"], line["value"], press["Q"]) == (1.75, 48.5, 388, 10)


def test_a_backtest_and_its_rivals_curve_add_kilograms_to_pieces():
    weeks = range(1, 61)
    rows = [["Item", *(f"W{week}" for week in weeks)]]
    rows += [
        [code, *(str(usual + week * 7 % 5) for week in weeks)] for code, usual in (("OIL", 4), ("JAR", 38))
    ]
    sheets = [sheet(ITEMS, "Items"), sheet("\n".join(map(",".join, rows)), "History")]
    document = tasks.run("backtest", sheets, TERMS | {"replan_every": "4 weeks"}).document
    items = by_item(group["rules"][0] for group in document["groups"]).values()
    served = sum(item["units"] * item["achieved_fill_rate"] for item in items)
    achieved = {rule["rule"]: rule["achieved"] for rule in document["rules"]}
    assert [item["units"] for item in items] == pytest.approx([6 * 20, 40 * 20])
    assert achieved["plan"]["fill_rate"] == pytest.approx(served / (46 * 20))
    stocks = [point["on_hand"] for point in document["moving_average_curve"]]
    assert 0.5 < min(stocks) / achieved["moving_average"]["on_hand"] < 2
