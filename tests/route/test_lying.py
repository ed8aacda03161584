"""What a unit costs when it will lie, against closed forms and brute force."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from jointorder import Calendar, Change, Evidence, Item, Problem, Sales, Stock, forecast, order, solve
from jointorder.lying import Course, with_yearly_targets
from jointorder.prospect import WEEKS_AHEAD, Prospect

ITEM = Item("A", 100, 2, 1, shortage_cost=30)  # by the week


def with_prospect(item, shape=1.0, drift=0.0, may_stop=False):
    packed = Prospect.pack(np.broadcast_to(shape, WEEKS_AHEAD))
    return with_yearly_targets([replace(item, prospect=Prospect(1, packed, 1, drift, may_stop))])[0]


def extra_wait(item, level):
    levels = np.array([[[level]]], dtype=float)
    return Course([item]).extra_wait(np.zeros((1, 1)), np.ones(1), levels, levels).item()


def levels(*items, **terms):
    plan = solve(Problem(items, 0, order_interval=1, **terms), "periodic")
    return [own.order_up_to for own in plan.rule.levels]


def test_at_steady_demand_a_unit_lies_for_one_cycle_and_the_level_is_the_papers():
    assert extra_wait(with_prospect(ITEM), 330) == pytest.approx(0, abs=1e-6)
    assert levels(with_prospect(ITEM))[0] == pytest.approx(levels(ITEM)[0], abs=1)


def test_a_chance_of_stopping_adds_that_chance_times_two_years():
    assert extra_wait(with_prospect(ITEM, may_stop=True), 330) == pytest.approx(104 * 0.1 / 52, rel=0.01)


def test_the_last_order_before_sales_end_is_the_newsvendors():
    """What is left lies for two years, so the critical ratio is 30 / (30 + 104), and z is -0.76."""
    ending = with_prospect(replace(ITEM, lead_time=0), np.arange(WEEKS_AHEAD) < 1)
    assert extra_wait(ending, 130) == pytest.approx(104, rel=0.02)
    assert levels(ending)[0] == pytest.approx(100 - 0.76 * 100**0.5, rel=0.1)


def test_the_wait_for_an_uncertain_level_agrees_with_drawing_that_level():
    item = with_prospect(replace(ITEM, demand_error=0.5), drift=0.25)
    factors, deviation = np.random.default_rng(0).gamma(4, 0.25, 200_000), (300 + 0.25 * 300**2) ** 0.5
    weeks = np.arange(1, 105)
    levels_then = 600 * (1 + (factors[:, None] - 1) * weeks / (weeks + 4))
    unwanted = factors[:, None] * 100 * weeks + levels_then < 600 - 0.3 * deviation
    # Only ten of the 104 reviews are looked at, and a straight line is drawn between them.
    assert extra_wait(item, 600) == pytest.approx(unwanted.sum(axis=1).mean(), rel=0.15)


@pytest.mark.parametrize(("yearly", "median"), [(0.5, 0), (1, 1), (2.5, 2), (30, 30)])
def test_a_target_asks_for_no_more_than_the_median_of_a_years_sales(yearly, median):
    slow = with_prospect(Item("A", yearly / 52, 0, 1, fill_rate_target=0.999))
    assert slow.prospect.limit == median >= levels(slow)[0]


def test_a_target_is_met_over_the_year_and_not_in_each_cycle():
    rates = 100 * np.exp(1.2 * np.cos(2 * np.pi * np.arange(WEEKS_AHEAD + 52) / 52))
    aims = []
    for week in range(0, 52, 4):
        now = Item("A", rates[week : week + 3].mean(), 2, 1, fill_rate_target=0.95, demand_error=0.4)
        aims.append(with_prospect(now, rates[week : week + WEEKS_AHEAD] / now.demand, 0.16).aim(0.95))
    assert np.average(aims, weights=rates[2:54:4]) == pytest.approx(0.95, abs=0.004)
    assert aims[2] < 0.93 and aims[10] > 0.96  # as the season fades, and as it comes


def test_a_top_up_goes_to_the_item_that_will_go_on_selling():
    priced = replace(ITEM, unit_cost=1)
    pair = with_prospect(priced), with_prospect(replace(priced, name="B"), np.arange(WEEKS_AHEAD) < 4)
    problem = Problem(pair, 0, order_interval=1, minimum_order_value=900, year=52)
    rule = solve(replace(problem, minimum_order_value=0), "periodic").rule
    advice = order(problem, rule, [Stock(0)] * 2, Calendar(date(2026, 3, 2), 7, date(2026, 2, 2), (0,)))
    assert advice.order_now and advice.items[0].top_up > 4 * advice.items[1].top_up


def test_typed_demand_has_no_prospect_until_it_is_changed():
    evidence = [Evidence(demand=10), Evidence(demand=10, changes=(Change(60, 9999, 0),))]
    steady, ending = forecast(evidence, 0, 1).problem(Problem((ITEM, ITEM), 50), [0, 1], 1, 7).items
    assert steady.prospect is None and not ending.prospect.may_stop


def spreads(sales, covers):
    evidence = [
        Evidence(Sales.of_periods(row, 7), cover=days) for row, days in zip(sales, covers, strict=True)
    ]
    return forecast(evidence, 0, 7 * sales.shape[1])


def test_one_wild_item_does_not_widen_the_rest():
    rng = np.random.default_rng(0)
    tame = rng.poisson(50 * np.exp(rng.normal(0, 0.04, (24, 104)).cumsum(axis=1))).astype(float)
    wild = np.repeat(rng.lognormal(6, 1.8, 26), 4).round()

    def widths(sales):
        _, low, high = spreads(sales, [28] * len(sales)).band(range(24), 728 + np.array([0, 28.0]), 0.9)
        return (high - low).mean()

    assert widths(np.vstack([tame, wild])) == pytest.approx(widths(tame), rel=0.15)


def test_the_spread_is_right_for_short_and_long_covers_in_one_catalogue():
    rng = np.random.default_rng(0)
    sales = rng.poisson(200 * np.exp(rng.normal(0, 0.07, (600, 120)).cumsum(axis=1))).astype(float)
    found = spreads(sales[:, :104], [14] * 400 + [112] * 200)
    for rows, weeks in ((range(400), 2), (range(400, 600), 16)):
        _, low, high = found.band(rows, 728 + np.array([0, 7.0 * weeks]), 0.8)
        sold = sales[rows, 104 : 104 + weeks].sum(axis=1, keepdims=True)
        assert np.mean((low <= sold) & (sold <= high)) == pytest.approx(0.8, abs=0.08)
