"""Price breaks and freight in a plan and in today's order. The time unit is the year."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from jointorder import (
    Calendar,
    Change,
    Evidence,
    Item,
    Problem,
    ProblemError,
    Rule,
    Stock,
    forecast,
    lower_bound,
    order,
    outlook,
    solve,
)

MONDAY, YEAR = date(2027, 3, 1), 365.25


def item(name, demand, price, rate=0.25, **more):
    return Item(name, demand, 14 / YEAR, rate * price, fill_rate_target=0.98, unit_cost=price, **more)


def today(problem, rule, stock, gone=400):
    return order(problem, rule, list(map(Stock, stock)), Calendar(MONDAY, YEAR, MONDAY - timedelta(gone)))


def textbook_tier(demand, order_cost, rate, tiers, follows):
    """Each price at its economic order quantity, or at its break if that is larger."""

    def cost(least, price):
        holding = rate * (price if follows else tiers[0][1])
        lot = max(least, math.sqrt(2 * order_cost * demand / holding))
        return demand * price + order_cost * demand / lot + holding * lot / 2

    return min(range(len(tiers)), key=lambda at: cost(*tiers[at]))


def takes_the_textbook_break(seed):
    rng = np.random.default_rng(seed)
    demand, price, rate, joint = math.exp(rng.uniform(6, 10)), *rng.uniform([2, 0.15, 20], [50, 0.35, 200])
    units = math.sqrt(2 * joint * demand / rate / price) * np.cumprod(
        rng.uniform([0.5, 1.3, 1.3], [2.5, 3, 3])
    )
    prices = price * np.cumprod(1 - rng.uniform(0.002, 0.05, 3))
    breaks = [
        (int(least), each) for least, each in zip(units, prices.tolist(), strict=True) if least < 2 * demand
    ]
    one = item("a", demand, price, rate, price_breaks=breaks, holding_follows_price=bool(seed % 2))
    size, tiers = solve(Problem([one], joint, year=1)).order_size, [(1, price), *breaks]
    taken = sum(least <= 1.01 * size for least, _ in breaks)
    return taken == textbook_tier(demand, joint, rate, tiers, seed % 2)


@pytest.mark.parametrize("seed", range(16))
def test_one_item_takes_the_break_of_the_all_units_rule(seed):
    assert takes_the_textbook_break(seed)


def test_its_costs_are_the_closed_forms():
    """5,000 a year at 5.00, 4.80 from 1,000 and 4.75 from 2,000. The lot is 1,000, at a total of 24,725."""
    breaks = (1000, 4.8), (2000, 4.75)
    one = Item("a", 5000, 0, 1.0, 1e4, unit_cost=5, price_breaks=breaks, holding_follows_price=True)
    plan = solve(problem := Problem([one], 49, year=1))
    assert plan.order_size == pytest.approx(1000, rel=0.01)
    assert plan.cost.discounts == pytest.approx(-1000, rel=0.002)
    assert 5000 * 5 + plan.cost.total == pytest.approx(24_725, abs=5)
    assert lower_bound(problem) <= plan.cost.total


@pytest.mark.parametrize(("price", "line"), [(3.8, 500), (3.9995, 470)])
def test_a_line_is_raised_to_a_near_break_only_if_that_saves_more_than_it_costs(price, line):
    problem = Problem([item("a", 2600, 4, price_breaks=[(500, price)]), item("b", 2600, 4)], 50, year=1)
    raised, _ = today(problem, Rule.up_to([600, 600], None, 0.15), [130, 130]).items
    assert (raised.need, raised.for_break, raised.units) == (470, line - 470, line)


@pytest.mark.parametrize(("days_left", "is_taken"), [(3000, True), (60, False)])
def test_a_break_does_not_buy_years_of_a_fading_item(days_left, is_taken):
    problem = Problem([item("a", 3650, 4, price_breaks=[(2000, 3.2)])], 20, year=1)
    coming = forecast([Evidence(demand=10, changes=(Change(days_left, 9000, 0.02),))], 0, 1)
    plan = solve(coming.problem(problem, [0], 1, YEAR))
    assert (today(plan.problem, plan.rule, [0]).items[0].units >= 2000) is is_taken


@pytest.mark.parametrize("limit", [{"maximum_order": 900}, {"shelf_life": 0.1}])
def test_nor_more_than_may_be_ordered_or_keeps(limit):
    plan = solve(Problem([item("a", 3650, 4, price_breaks=[(1000, 3)], **limit)], 20, year=1))
    assert plan.cost.discounts == 0 and today(plan.problem, plan.rule, [0]).items[0].units < 1000


def test_a_minimum_is_reached_at_the_price_paid():
    problem = Problem([item("a", 2600, 4, price_breaks=[(100, 3)])], 50, minimum_order_value=1500, year=1)
    assert today(problem, Rule.up_to([600], None, 0.2), [150]).items[0].units == 500


PAIR = [item("hinge", 2600, 4), item("latch", 1560, 6)]  # they sell 19,760 a year


@pytest.mark.parametrize(("freight", "is_free"), [(150, True), (10, False)])
def test_the_cycle_is_lengthened_if_that_is_cheaper_than_paying(freight, is_free):
    """By economic order cycles: 8,000 at a time costs 1,124 a year, and paying costs 1,406 or 770."""
    plan = solve(Problem(PAIR, 50, year=1, freight=freight, free_freight_from=8000))
    assert plan.freight_share == pytest.approx(1 - is_free, abs=0.02)
    assert (19_760 / plan.order_rate >= 7900) is is_free
    said = "so that freight is free. Paying it" if is_free else "The plan pays freight, and orders"
    assert any(said in note and "a year more" in note for note in plan.notes)


def test_freight_on_every_order_is_as_much_more_joint_cost():
    plan, same = solve(Problem(PAIR, 50, freight=150)), solve(Problem(PAIR, 200))
    assert plan.cost.total == pytest.approx(same.cost.total, rel=0.005)
    assert plan.cost.freight == pytest.approx(3 * plan.cost.joint_order)


@pytest.mark.parametrize(("free_from", "freight"), [(3500, 0), (9000, 40)])
def test_an_order_is_topped_up_if_that_is_cheaper_than_paying(free_from, freight):
    problem = Problem(PAIR, 50, year=1, freight=40, free_freight_from=free_from)
    advice = today(problem, Rule.up_to([500, 300], None, 0.15), [70, 30])
    value = 4 * advice.items[0].units + 6 * advice.items[1].units
    assert advice.freight == freight and (advice.free_freight_cost is None) is bool(freight)
    assert value == 3340 if freight else 3500 <= value < 3506


def test_the_outlook_counts_discounts_and_freight():
    problem = Problem([replace(PAIR[0], price_breaks=[(300, 3.8)]), PAIR[1]], 50, year=1, freight=30)
    calendar = Calendar(MONDAY, YEAR, MONDAY - timedelta(60))
    seen = outlook(
        problem, Rule.up_to([560, 330], None, 56 / YEAR), [Stock(100), Stock(60)], calendar, runs=5
    )
    assert seen.discounts.sum(axis=0) == pytest.approx([0.2 * seen.bought[:, 0].sum(), 0])
    assert seen.freight == pytest.approx(30 * seen.orders) and seen.orders.sum() == 4


@pytest.mark.parametrize(
    "breaks", [[(10, 4.1)], [(10, 3), (10, 2)], [(10, 3), (20, 3.5)], [(1.5, 3)], [(9, 0)]]
)
def test_breaks_that_overlap_or_rise_are_refused(breaks):
    with pytest.raises(ProblemError, match="price_breaks"):
        item("a", 1, 4, price_breaks=breaks)
