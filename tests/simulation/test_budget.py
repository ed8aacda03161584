"""Today's orders within a budget. The time unit is the day."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.stats import poisson

from jointorder import Calendar, Item, Problem, ProblemError, Rule, Stock, order, within_budget
from tests.route.any_terms import price_paid, random_supplier
from tests.simulation.small_orders import excess

MONDAY = date(2027, 3, 1)


def item(name, daily=10, price=5, margin=0.3, **more):
    return Item(name, daily, 7, price * 0.25 / 365, shortage_cost=margin * price, unit_cost=price, **more)


def supplier(items, stock, level=380, gone=28, **terms):
    """It orders on every fourth Monday."""
    problem = Problem(items, 5, order_interval=7, **terms)
    calendar = Calendar(MONDAY, 1, MONDAY - timedelta(gone), (0,))
    return problem, Rule.up_to([level] * len(items), None, 28), list(map(Stock, stock)), calendar, None, None


def lines(advice):
    return [line.units * advice.order_now for line in advice.items]


def test_orders_are_as_cheap_as_brute_force_or_nearly():
    """`python -m benchmarks.route prices` takes 500."""
    of_all, without_goods = np.transpose([excess(seed) for seed in range(90)])
    assert of_all.mean() < 0.005 and of_all.max() < 0.05
    assert np.mean(without_goods < 1e-6) > 0.8


@pytest.mark.parametrize("seed", range(12))
def test_any_orders_keep_to_it_and_to_their_packs_and_minimums(seed):
    given = []
    for problem, _, weekdays in (random_supplier(3 * seed + at, 12, has_prices=True) for at in range(3)):
        levels = [round(each.demand * 0.3) + 1 for each in problem.items]
        stock = [Stock(level // 5) for level in levels]
        calendar = Calendar(MONDAY, 365.25, MONDAY - timedelta(700), weekdays)
        given.append((problem, Rule.up_to(levels, None, 0.1), stock, calendar, None, None))
    free = [order(*each) for each in given]
    unlimited = within_budget(given, 1e12)
    assert unlimited.advice == tuple(free) and unlimited.shortages == ()
    assert within_budget(given, unlimited.needed).advice == tuple(free)
    for share in (0, 0.2, 0.7, 0.99):
        spend = 0
        for (problem, *_), cut, whole in zip(
            given, within_budget(given, share * unlimited.needed).advice, free, strict=True
        ):
            value = sum(
                units * price_paid(each, units) for each, units in zip(problem.items, lines(cut), strict=True)
            )
            assert not value or value >= problem.minimum_order_value * (1 - 1e-6) or whole.checks
            assert cut.freight == problem.freight * (
                0 < value < (problem.free_freight_from or np.inf) * (1 - 1e-9)
            )
            for each, units, most, line in zip(
                problem.items, lines(cut), lines(whole), cut.items, strict=True
            ):
                assert units % each.pack_size == 0 and (units == 0 or each.minimum_order <= units <= most)
                assert units + line.left_out == most
            spend += value + cut.freight
        assert spend <= share * unlimited.needed * (1 + 1e-6)


def test_the_packs_that_protect_most_go_first():
    items = [item("bare"), item("stocked"), item("vital", margin=3)]
    (advice,) = within_budget([supplier(items, [60, 250, 250])], 1300).advice
    bare, stocked, vital = lines(advice)
    assert stocked == 0 and bare > 130 and vital > 90 and 5 * (bare + vital) == 1300


def test_no_shelf_stays_bare_while_another_item_gets_its_whole_cycle():
    (advice,) = within_budget([supplier([item("a"), item("b", margin=0.32)], [70, 70])], 1500).advice
    assert min(lines(advice)) > 100


def test_a_whole_order_waits_rather_than_break_its_minimum():
    large, small = supplier([item("a")], [80], minimum_order_value=1400), supplier([item("b")], [200])
    waiting, placed = within_budget([large, small], 1000).advice
    assert waiting.waits_for_budget and not (waiting.order_now or waiting.restarts)
    assert waiting.order_date == MONDAY + timedelta(7) and lines(placed) == [180]


def test_the_service_that_it_costs_is_the_units_that_go_short():
    found = within_budget([supplier([item("a")], [80])], 1000)
    (line,) = found.advice[0].items
    demand = np.arange(2000)
    short = [poisson(350).pmf(demand) @ np.maximum(demand - 80 - units, 0) for units in (200, 220, 250, 300)]
    assert line.units == 200 and line.short == pytest.approx(short[0] - short[-1], rel=0.01)
    assert np.array(found.shortages) == pytest.approx(
        np.column_stack([[1000, 1100, 1250], short[:3] - short[-1]]), rel=0.02
    )


@pytest.mark.parametrize(
    ("stock", "budget", "orders"), [(90, 1000, True), (310, 1000, False), (90, 1e6, False)]
)
def test_a_tight_budget_makes_up_what_it_left_out_last_week(stock, budget, orders):
    (advice,) = within_budget([supplier([item("a")], [stock], gone=7)], budget).advice
    assert advice.order_now == orders and advice.reached == ("catch_up",) * orders


def test_it_needs_prices_and_an_amount():
    with pytest.raises(ProblemError, match="unit_cost"):
        within_budget([supplier([replace(item("a"), unit_cost=None)], [80])], 10)
    with pytest.raises(ProblemError, match="0 or more"):
        within_budget([], -1)
