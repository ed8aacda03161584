"""The engine against brute force on an independent evaluator, and against simulation."""

import math
from dataclasses import replace

import numpy as np
import pytest

from jointorder import BatchSizes, Item, Problem, Rule, evaluate, simulate, solve
from jointorder.exact.qst import batch_table
from jointorder.exact.qst.group import Group
from jointorder.exact.qst.levels import Pricer
from jointorder.exact.qst.pricing import NUMERICAL_TOLERANCE, Evaluator
from tests.instances import mixed_group
from tests.qst.reference import Reference

MOST_QUANTITY = 70
TIMERS = np.append(np.geomspace(0.02, 8, 400), math.inf)


def small_group(seed, target=None):
    rng = np.random.default_rng(seed)
    items = []
    for number in range(rng.integers(2, 5)):
        batches = [
            BatchSizes(),
            BatchSizes.geometric(rng.uniform(2, 9)),
            BatchSizes.listed({1: 7, 6: 2, 12: 1}),
        ]
        batch = [*batches, BatchSizes.listed({4: 1})][(seed + number) % 4]
        holding = rng.uniform(2, 30) / batch.mean
        backorder, shortage = holding * rng.uniform(2, 20, 2) * [(1, 0), (0, 0.5), (1, 0.2)][rng.integers(3)]
        lead_time, order_cost = rng.choice([0, 0.1, 0.4]), rng.choice([0, 4])
        items.append(
            Item(
                str(number),
                rng.uniform(3, 20),
                lead_time,
                holding,
                backorder,
                shortage,
                order_cost,
                batch,
                target,
            )
        )
    return Problem(items, rng.uniform(2, 40))


def brute_force(problem, timers):
    reference = Reference(problem, MOST_QUANTITY, 110)
    return min(reference.costs(quantity, timers).min() for quantity in range(1, MOST_QUANTITY + 1))


@pytest.mark.parametrize("seed", range(10))
def test_brute_force_finds_nothing_cheaper(seed):
    problem = small_group(seed)
    assert solve(problem).cost.total <= brute_force(problem, TIMERS) * 1.0002


STEPPED = [
    Problem(
        [
            Item("singles", 4.63, 0.05, 1.11, 0, 1.26, 20, BatchSizes.geometric(1.5)),
            Item("cases", 68.7, 0, 9.81, 267, 0, 20, BatchSizes.listed({12: 1})),
        ],
        10,
    ),
    Problem(
        [
            Item("singles", 15.4, 0.3, 3.27, 10.4),
            Item("threes", 46.2, 0, 13.9, 379, 0, 5, BatchSizes.listed({3: 1})),
        ],
        0,
    ),
]


@pytest.mark.parametrize("problem", STEPPED)
@pytest.mark.parametrize("policy", ["qst", "qs"])
def test_the_search_looks_past_the_jump_after_a_fixed_batch(problem, policy):
    plan = solve(problem, policy)
    assert plan.cost.total <= brute_force(plan.problem, [math.inf]) * 1.0002


@pytest.mark.parametrize("seed", range(3))
def test_without_a_timer(seed):
    plan = solve(small_group(seed), "qs")
    assert plan.rule.time_trigger is None
    assert plan.cost.total == pytest.approx(brute_force(plan.problem, [math.inf]), rel=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_within_max_wait(seed):
    plan = solve(replace(small_group(seed), max_wait=0.2))
    assert plan.rule.time_trigger <= 0.2
    assert plan.cost.total <= brute_force(plan.problem, np.minimum(TIMERS, 0.2)) * 1.0002


@pytest.mark.parametrize("seed", range(4))
def test_under_fill_rate_targets(seed):
    plan = solve(small_group(seed, target=0.97))
    assert min(item.fill_rate for item in plan.items) >= 0.97
    assert plan.cost.total <= brute_force(plan.problem, TIMERS) * 1.001


@pytest.mark.parametrize("interval", [None, 0.15])
def test_on_the_timer_alone(interval):
    problem = replace(mixed_group(3, 2, scale=0.15), order_interval=interval)
    plan = solve(problem, "periodic")
    timers = np.arange(1, 34) * interval if interval else TIMERS[TIMERS < 5]
    costs = Reference(problem, 120, 110).costs(120, timers)
    assert plan.rule.quantity_trigger is None
    assert plan.cost.total == pytest.approx(costs.min(), rel=2e-4)
    assert plan.rule.time_trigger == pytest.approx(timers[costs.argmin()], rel=1e-9 if interval else 0.02)


@pytest.mark.parametrize(("quantity", "timer"), [(1, None), (9, None), (25, 0.4), (60, 0.05), (60, 3.0)])
def test_given_rules_cost_what_the_reference_says(quantity, timer):
    problem = small_group(0)
    levels = [7, 20, 0, 13][: len(problem.items)]
    cost = Reference(problem, quantity, 20).costs(quantity, [timer or math.inf], levels)[0]
    assert evaluate(problem, Rule.up_to(levels, quantity, timer)).cost.total == pytest.approx(cost, rel=1e-8)


@pytest.mark.parametrize(("seed", "size", "scale"), [(0, 3, 1), (1, 4, 1), (2, 6, 1), (3, 40, 4)])
def test_the_plan_agrees_with_simulation(seed, size, scale):
    plan = solve(mixed_group(seed, size, scale))
    run = simulate(plan.problem, plan.rule, seed=seed)
    assert plan.basis == ("exact" if scale == 1 else "numerical")
    assert plan.cost.total == pytest.approx(run.cost.total, abs=2 * run.error)
    assert plan.cost.holding == pytest.approx(run.cost.holding, rel=0.01)
    assert plan.order_rate == pytest.approx(run.order_rate, rel=0.005)
    assert plan.timer_share == pytest.approx(run.timer_share, abs=0.02)
    for computed, seen in zip(plan.items, run.items, strict=True):
        assert computed.fill_rate == pytest.approx(seen.fill_rate, abs=2 * seen.fill_rate_error)
        assert computed.order_share == pytest.approx(seen.order_share, abs=0.02)


AWKWARD = [
    Item("steady", 20_000, 0, 1, shortage_cost=20),
    Item("lumps", 3000, 0.1, 1, backorder_cost=300, batch=BatchSizes.geometric(600)),
    Item("cases", 9000, 0, 2, shortage_cost=30, batch=BatchSizes.listed({50: 1})),
    Item("rare giant", 4000, 0.02, 1, 40, 1, batch=BatchSizes.listed({1: 0.8, 12: 0.19, 1500: 0.01})),
    Item("slow", 1, 0.3, 5, backorder_cost=500, order_cost=10),
]


@pytest.mark.parametrize("chosen", [(0, 4), (0, 1), (2, 4), (3, 4), (0, 1, 2, 3, 4)])
@pytest.mark.parametrize("timer", [math.inf, 0.07])
def test_the_numerical_method_is_within_its_tolerance_of_the_exact_one(chosen, timer):
    group = Group(Problem([AWKWARD[index] for index in chosen], 40))
    evaluator, quantity = Evaluator(group), 1500.0
    exact = Pricer(evaluator.exact_lead, batch_table.exact_table(group, quantity, timer), widest=1 << 14)
    numerical = Pricer(
        evaluator.lead, batch_table.panel_table(group, group.everyone, quantity, timer, batch_table.FINE)
    )
    levels = numerical.best_levels(quantity, timer)
    least = exact.costs(quantity, timer)[0]
    assert exact.costs(quantity, timer, levels)[0] <= least * (1 + NUMERICAL_TOLERANCE)
    assert numerical.costs(quantity, timer, levels)[0] == pytest.approx(least, rel=NUMERICAL_TOLERANCE)


def test_the_promised_sizes_are_exact():
    assert evaluate(mixed_group(0, 30, 3), Rule.up_to([40] * 30, 500, 0.2)).basis == "exact"
    giant = Item("giant", 5e4, 0.2, 1, 9, batch=BatchSizes.geometric(20_000))
    assert evaluate(Problem([giant, AWKWARD[0]], 9), Rule.up_to([30_000, 500], 500)).basis == "exact"
    units = [Item(str(number), 10.0 * number, 0.1, 1, 9) for number in range(1, 300)]
    assert evaluate(Problem(units, 9), Rule.up_to([200] * 299, 5000, 0.011)).basis == "exact"
