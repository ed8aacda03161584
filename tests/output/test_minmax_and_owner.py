"""Min and Max against an ERP that follows them, and the owner's page against sums done by hand."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest

from jointorder_excel.inputs.values.payment import parse_payment_terms
from tests.output.test_recording import items
from tests.shop import ITEMS, Shop, read_csv, write_csv

# Units a day, and the costs of holding and of owing one for a day. Lead times are a week, and so are reviews.
GOODS = {"A": (3, 0.05, 1), "B": (0.8, 0.1, 1.5), "C": (0.2, 0.05, 2)}
JOINT, LINE = 4, 3


@pytest.fixture
def goods(cli):
    header = ("Item", "Demand (per day)", "Holding cost (per day)", "Backorder cost (per day)")
    write_csv(Path("goods.csv"), [header, *((code, *facts) for code, facts in GOODS.items())])
    terms = ("--lead-time", "7 days", "--order-days", "Mondays", "--time-unit", "day")
    return "minmax", "goods.csv", *terms, "--joint-order-cost", JOINT, "--item-order-cost", LINE


def daily_cost(levels, weeks=40_000):
    """Of an ERP that looks weekly. Stock is looked at once in each week, at a random moment."""
    rng, cost, has_order = np.random.default_rng(0), 0.0, np.zeros(weeks, bool)
    for (daily, holding, owing), (low, high) in zip(GOODS.values(), levels, strict=True):
        sold, position, after = rng.poisson(7 * daily, weeks), high, np.empty(weeks)
        for week, units in enumerate(sold.tolist()):
            if position <= low:
                position, has_order[week], cost = high, True, cost + LINE / 7
            after[week], position = position, position - units
        net = after - rng.poisson(daily * rng.uniform(7, 14, weeks))
        cost += holding * net.clip(0).sum() - owing * net.clip(max=0).sum()
    return (cost + JOINT / 7 * has_order.sum()) / weeks


def test_min_and_max_cost_what_is_said_and_none_nearby_are_cheaper(cli, goods):
    found = cli(*goods, "--json").json
    levels = np.array([(item["min"], item["max"]) for item in items(found).values()])
    cost = daily_cost(levels)
    assert found["total_cost"] == pytest.approx(cost, rel=0.015)
    assert found["our_total_cost"] == cli("solve", *goods[1:], "--json").json["total_cost"]
    for step in np.eye(levels.size, dtype=int).reshape(-1, *levels.shape):
        assert min(daily_cost(levels + step), daily_cost(levels - step)) > 0.99 * cost


def test_each_systems_levels_order_at_the_same_position(cli, goods):
    def first(layout):
        assert cli(*goods, "--layout", layout, "-o", "levels.csv").status == 0
        return read_csv(Path("levels.csv"))[0]

    plain = first("plain")
    low, high = int(plain["Min"]), int(plain["Max"])
    assert list(plain) == ["Item", "Supplier", "Location", "Min", "Max", "Pack size"]
    assert list(first("odoo").values()) == ["A", "WH/Stock", str(low + 1), str(high)]
    assert list(first("erpnext").values()) == ["A", "", str(low), str(high - low), "Purchase"]
    assert list(first("business-central").values()) == ["A", "Maximum Qty.", str(low), str(high)]
    assert first("Item=Code; Min=From; Max=To") == {"Code": "A", "From": str(low), "To": str(high)}


@pytest.mark.parametrize(
    ("text", "due"),
    [
        *[(text, "2026-02-09") for text in ("30 days", "Net 30", "30", "2/10 net 30", "n/30")],
        *[(text, "2026-03-02") for text in ("30 EOM", "30 days end of month")],
        *[("COD", "2026-01-10"), ("EOM", "2026-01-31"), ("2 weeks", "2026-01-24")],
        *[("30% deposit, 70% on delivery", None), ("as agreed", None)],
    ],
)
def test_payment_terms(text, due):
    terms = parse_payment_terms(text)
    assert (terms and str(terms.due(dt.date(2026, 1, 10)))) == due


def test_the_owners_page(cli, tmp_path):
    shop = Shop(tmp_path)
    shop.stock["SLOW"] = 4000
    shop.place({"L-300": 50})
    shop.export()

    def page(command="owner", **columns):
        table = shop.item_table(Status={"L-200": "discontinued"}, **columns)
        return cli(command, table, *shop.options(with_history=False), "--json").json

    found = page(Payment_terms="60 days")
    assert found["stock_value"] == sum(units * ITEMS[code][2] for code, units in shop.stock.items())
    assert found["on_order_value"] == 50 * 18 and 3900 * 7 < found["excess_value"] < 4000 * 7
    assert found["planned_stock_value"] == pytest.approx(
        sum(each["stock_value"] for each in page("solve")["groups"])
    )
    # All that is bought is paid for once, and nothing in March or April, as the first goods come on 12 March.
    amounts = [month["amount"] for month in found["cash"]]
    assert sum(amounts) + found["cash_later"] == pytest.approx(page("outlook")["total_spend"] + 50 * 18)
    monthly = 30.5 * sum(
        daily * cost for code, (_, daily, cost, _) in ITEMS.items() if code not in ("L-200", "SLOW")
    )
    assert amounts[:2] == [0, 0] and amounts[3:] == pytest.approx([monthly] * 2, rel=0.15)
    assert page(Payment_terms="Prepaid")["cash"][0]["amount"] == pytest.approx(monthly, rel=0.15)
    assert [each["target"] for each in found["service"]] == [0.9, 0.95, 0.98, 0.99]
    assert all(each["fill_rate"] > each["target"] - 0.005 for each in found["service"])
    assert (values := [each["stock_value"] for each in found["service"]]) == sorted(set(values))


def test_sensitivity_calls_no_plan_a_saving_that_misses_its_target(cli, tmp_path):
    shop = Shop(tmp_path)
    shop.export()
    options = "sensitivity", shop.item_table(), *shop.options(with_history=False)
    cases = cli(*options, "--json").json["groups"][0]["cases"]
    assert any(case["kept_cost"] < case["cost"] and case["kept_fill_rate"] < 0.9 for case in cases)
    assert all(case["kept_misses_a_target"] for case in cases if case["kept_fill_rate"] < 0.93)
    assert "Misses a target" in cli(*options).out
