"""The simulator against closed forms and independently computed costs, and the honesty of its intervals."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from jointorder import BatchSizes, Item, Levels, Problem, ProblemError, Rule, simulate
from jointorder.engine.customers import Demand
from tests.simulation.closed_forms import periodic_figures, periodic_item_cost, reorder_point_cost

FOUR = Problem([Item(str(n), 80, 0.2, 2, shortage_cost=30, order_cost=20) for n in range(4)], 20)
FOUR_RULE = Rule.up_to([75] * 4, 173, 0.518)
DEARER = Problem([replace(item, holding_cost=6) for item in FOUR.items], 150)
LUMPY = Problem(
    [Item("a", 30, 0.1, 20, 200), Item("b", 80, 0.1, 0.05, 1, batch=BatchSizes.geometric(40))], 60
)
LUMPY_RULE = Rule.up_to([17, 118], 200, 0.45)
FAST, SLOW = Item("fast", 2000, 0.05, 1, 10), Item("slow", 0.5, 0.5, 50, 500)


def agrees(plan, cost):
    """Within about 3.5 standard errors."""
    return abs(plan.cost.total - cost) <= 1.75 * plan.error


@pytest.mark.parametrize(
    ("problem", "rule", "cost"),
    [(FOUR, FOUR_RULE, 509.1435), (DEARER, Rule.up_to([68] * 4, 160, 0.495), 1285.4898),
     (LUMPY, LUMPY_RULE, 334.2381)],
)  # fmt: skip
def test_costs_computed_from_the_papers_equations(problem, rule, cost):
    plan = simulate(problem, rule, seed=1, horizon=15_000)
    assert agrees(plan, cost)
    assert (plan.basis, plan.error < 0.004 * cost) == ("simulated", True)


@pytest.mark.parametrize("lead_time", [0, 0.3, 6])
def test_a_reorder_point_rule(lead_time):
    item = Item("a", 40, lead_time, 2, backorder_cost=9, shortage_cost=1, order_cost=5)
    point = int(40 * lead_time) - 2
    plan = simulate(Problem([item], 10), Rule([Levels(point + 25, point, point)]), horizon=10_000)
    assert agrees(plan, reorder_point_cost(item, 10, point, 25))


def test_a_look_after_every_customer_orders_each_item_alone():
    packed = replace(FAST, pack_size=50)
    plan = simulate(Problem([packed, SLOW], 3), Rule.up_to([100, 2], 1), horizon=300)
    assert agrees(plan, reorder_point_cost(FAST, 3, 99, 50) + reorder_point_cost(SLOW, 3, 1, 1))


def test_packs_on_a_timer():
    item = Item("a", 500, 0.05, 1, 10, order_cost=3, pack_size=24)
    plan = simulate(
        Problem([item, replace(item, name="b")], 20), Rule.up_to([100] * 2, None, 0.2), horizon=900
    )
    assert agrees(plan, 20 / 0.2 + 2 * periodic_item_cost(item, 100, 0.2))
    assert plan.timer_share == 1
    result = plan.items[0]
    assert result.fill_rate == pytest.approx(
        1 - periodic_figures(item, 100, 0.2)[2], abs=2 * result.fill_rate_error
    )


def test_intervals_cover_the_truth_95_times_in_100():
    """The slow item's cycle is 40 years and each run measures 20, so this also tests the starting state."""
    rule = Rule([Levels(400, 100, 100), Levels(20, 0, 0)])
    alone = reorder_point_cost(FAST, 20, 100, 300) + reorder_point_cost(SLOW, 20, 0, 20)
    cases = [(Problem([FAST, SLOW], 20), rule, alone, 20), (LUMPY, LUMPY_RULE, 334.2381, 300)]
    for problem, rule, cost, horizon in cases:
        plans = [simulate(problem, rule, seed=seed, horizon=horizon) for seed in range(200)]
        misses = np.array([plan.cost.total - cost for plan in plans])
        assert 0.9 <= np.mean(np.abs(misses) <= [plan.error for plan in plans]) <= 0.99
        assert abs(misses.mean()) < 3 * misses.std() / math.sqrt(200)


def test_fill_rate_intervals_cover_the_truth():
    item = Item("a", 200, 0.05, 1, 10)
    truth = 1 - periodic_figures(item, 48, 0.2)[2]
    problem, rule = Problem([item], 20), Rule.up_to([48], None, 0.2)
    results = [simulate(problem, rule, seed=seed, horizon=100).items[0] for seed in range(200)]
    assert 0.9 <= np.mean([abs(each.fill_rate - truth) <= each.fill_rate_error for each in results]) <= 0.99


def test_a_hundred_million_units_a_year_agrees_with_the_normal_limit():
    plan = simulate(Problem([Item("a", 1e8, 0.01, 1, 20)], 5000), Rule.up_to([1_950_000], 10**6))
    net = 950_000 - np.arange(0, 10**6, 10)  # the mean net stock at each position; its deviation is 1,000
    owed = (1000 * norm.pdf(net / 1000) - net * norm.sf(net / 1000)).mean()
    assert agrees(plan, 5000 * 100 + net.mean() + 21 * owed)
    assert "too many customers" in plan.notes[0]


@pytest.mark.parametrize("slot", [0, 1 / 3])
def test_demand_has_each_items_mean_and_variance(slot):
    batches = [BatchSizes(), BatchSizes.geometric(4), BatchSizes.listed({1: 0.7, 6: 0.2, 12: 0.1})]
    items = [Item(str(n), 20 + 10 * n, 0, 1, 1, batch=batch) for n, batch in enumerate(batches)]
    times, which, units = Demand([*items, Item("none", 0, 0, 1)], slot).draw(
        0, 20_000, np.random.default_rng(0)
    )
    sold = np.bincount(20_000 * which + times.astype(int), units, 80_000).reshape(4, -1)
    assert sold.mean(axis=1) == pytest.approx([20, 30, 40, 0], rel=0.01)
    variances = [item.arrival_rate * item.batch.second_moment for item in items]
    assert sold.var(axis=1)[:3] == pytest.approx(variances, rel=0.04)


def test_a_lone_item_keeps_to_the_positions_that_it_can_reach_from_s():
    """Every look finds 60 sold and orders two packs, so the position returns to exactly S."""
    item = Item("a", 100, 0.1, 1, 10, pack_size=30)
    plan = simulate(Problem([item], 10), Rule.up_to([65], 60), horizon=2000)
    assert agrees(plan, reorder_point_cost(item, 10, 5, 60))


def test_the_minimum_value_is_obeyed():
    """Each order is topped up from 10 units to 50, so four looks in five order nothing."""
    problem = Problem([Item("a", 100, 0, 1, 10, unit_cost=2)], 7, minimum_order_value=100)
    assert simulate(problem, Rule.up_to([10], 10), horizon=1000).order_rate == pytest.approx(2, rel=0.02)


def test_items_without_demand_and_items_that_are_never_ordered():
    items = [FAST, Item("idle", 0, 1, 3), Item("dropped", 5, 1, 3, shortage_cost=2)]
    levels = [Levels(400, 399), Levels(4, 3), Levels(9, None)]
    _, idle, dropped = simulate(Problem(items, 20), Rule(levels, 300), horizon=5).items
    assert (idle.cost.total, idle.fill_rate, idle.order_share) == pytest.approx((12, 1, 0))
    assert (dropped.cost.total, dropped.fill_rate, dropped.backorders) == (10, 0, math.inf)
    plan = simulate(Problem(items[1:], 20), Rule(levels[1:]))
    assert (plan.cost.total, plan.order_rate, plan.error) == pytest.approx((22, 0, 0))


@pytest.mark.parametrize("sizes", [(-1, 5), (0, 4), (1.5, 2.5), (2, 2)])
def test_impossible_batch_sizes_are_refused_at_once(sizes):
    with pytest.raises(ProblemError, match="the sizes are"):
        BatchSizes(2.0, sizes, (0.5, 0.5))


def test_a_seed_gives_one_result():
    first, again, other = (simulate(FOUR, FOUR_RULE, seed=seed, horizon=50) for seed in (3, 3, 4))
    assert first == again != other


@pytest.mark.parametrize(
    ("rule", "options", "words"),
    [
        (Rule.up_to([5]), {}, "never orders"),
        (Rule([Levels(5, None)], 3), {}, "never ordered"),
        (Rule.up_to([5, 5], 3), {}, "2 levels for 1 items"),
        (Rule.up_to([5], 3), {"horizon": 0}, "horizon"),
        (Rule.up_to([5], 3), {"seed": -1}, "seed"),
        (Rule.up_to([5], 3), {"horizon": 1e12}, "too long"),
    ],
)
def test_what_cannot_be_simulated_is_refused(rule, options, words):
    with pytest.raises(ProblemError, match=words):
        simulate(Problem([FAST], 20), rule, **options)
