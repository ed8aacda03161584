"""The optimisers, against published optima, brute force and value iteration."""

import itertools
import math
from dataclasses import replace

import pytest

from benchmarks.two_items import CASES, optimum
from jointorder import (
    POLICIES,
    BatchSizes,
    Item,
    Levels,
    Problem,
    Rule,
    compare,
    evaluate,
    lower_bound,
    solve,
)
from tests.instances import in_other_units, mixed_group, paper_settings

OWN_POLICIES = ("mp", "pss", "qss", "can-order", "best", "independent")


@pytest.mark.parametrize(
    "mean, reorder, order_up_to, cost",
    [
        (21, 15, 65, 50.406),
        (22, 16, 68, 51.632),
        (23, 17, 52, 52.757),
        (24, 18, 54, 53.518),
        (51, 43, 110, 71.611),
        (52, 44, 112, 72.246),
        (55, 47, 118, 74.149),
        (59, 51, 126, 76.679),
        (61, 52, 131, 77.929),
        (63, 54, 73, 78.287),
        (64, 55, 74, 78.402),
    ],
)
def test_one_item_matches_zheng_and_federgruen(mean, reorder, order_up_to, cost):
    """Their 1991 problems, as stockpyl 1.0.2 solves them: Poisson demand a period, K = 64, h = 1, p = 9.

    A period is one customer with a Poisson batch. Charging at its end equals our charge at its start
    with a shortage cost of h + p, less h times the mean.
    """
    batch = BatchSizes.listed({size: mean**size / math.factorial(size) for size in range(1, 140)})
    problem = Problem([Item("a", batch.mean, 0, 1, shortage_cost=10, batch=batch)], 64)
    plan = solve(problem, "independent")
    assert plan.rule.levels == (Levels(order_up_to, reorder, reorder),)
    assert plan.cost.total - mean == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize(
    "holding, backorder, ordering, demand, lead_time, reorder, size, cost",
    [
        (20, 150, 100, 1.5, 2, 3, 5, 107.923581),
        (2, 30, 60, 40, 0.2, 4, 52, 97.258285),
        (1000, 1000, 30, 35, 0.5, 15, 4, 3702.510718),
        (3, 200, 500, 120, 0.6, 72, 206, 618.390024),
    ],
)
def test_one_item_matches_stockpyl(holding, backorder, ordering, demand, lead_time, reorder, size, cost):
    """The results of `r_q_poisson_exact` in stockpyl 1.0.2."""
    plan = solve(Problem([Item("a", demand, lead_time, holding, backorder)], ordering), "independent")
    assert (plan.rule.levels[0].must_order, plan.rule.levels[0].order_up_to) == (reorder, reorder + size)
    assert plan.cost.total == pytest.approx(cost, rel=1e-7)


@pytest.mark.parametrize("target", [None, 0.9])
def test_brute_force_finds_no_cheaper_levels_for_a_fixed_timer(target):
    item = Item("a", 9, 0.3, 6, 0 if target else 25, 0, 12, BatchSizes.listed({1: 3, 4: 1}), target)
    problem = Problem([item], 0, max_wait=0.25, order_interval=0.25)
    rules = (
        Rule((Levels(top, can),), time_trigger=0.25) for can, top in itertools.combinations(range(-2, 20), 2)
    )
    plans = (evaluate(problem, rule) for rule in rules)
    least = min(plan.cost.total for plan in plans if plan.fill_rate >= (target or 0))
    assert solve(problem, "pss").cost.total == pytest.approx(least)


@pytest.mark.parametrize("number", [14, 130])
def test_is_as_cheap_as_the_published_costs(number):
    row, problem = paper_settings()[number]
    columns = {"pss": "PsS", "qss": "QsS", "can-order": "can_order"}
    published = {policy: row[f"published_{column}"] for policy, column in columns.items()}
    for policy, cost in (published | {"best": min(published.values())}).items():
        assert row["allocation_bound"] < solve(problem, policy).cost.total < 1.002 * cost


def test_best_is_close_to_the_optimum_by_value_iteration():
    problem = CASES["unit beside geometric"]
    least, plan = optimum(problem, -30, 70, 1e-4), solve(problem, "best")
    assert least - 2 * plan.error < plan.cost.total < 1.006 * least


def test_comparison_of_a_mixed_group():
    comparison = compare(mixed_group(3, 9))
    plans = dict(zip(POLICIES, comparison.plans, strict=True))
    costs = {policy: plan.cost.total for policy, plan in plans.items()}
    assert all(plan.policy == policy for policy, plan in plans.items())
    included = min(cost for policy, cost in costs.items() if policy != "urgency")
    assert comparison.lower_bound < costs["best"] <= included + plans["best"].error
    assert comparison.lower_bound < costs["urgency"] <= costs["best"] + plans["urgency"].error
    assert costs["best"] < 0.95 * costs["qs"]
    assert max(costs["pss"], costs["mp"]) <= costs["periodic"]
    assert comparison.saving(plans["best"]) == pytest.approx(1 - costs["best"] / costs["independent"])
    assert comparison.gap(plans["qs"]) == pytest.approx(costs["qs"] / comparison.lower_bound - 1)
    triggers = {
        policy: (plan.rule.quantity_trigger, plan.rule.time_trigger) for policy, plan in plans.items()
    }
    assert triggers["can-order"] == triggers["independent"] == (None, None)
    assert triggers["qss"][1] is triggers["pss"][0] is triggers["mp"][0] is None
    assert not any(own.must_order for policy in ("mp", "pss", "qss") for own in plans[policy].rule.levels)


def test_the_seed_decides_the_plan_and_the_order_of_items_does_not():
    problem = mixed_group(2, 3)
    first = solve(problem, "can-order", seed=1)
    assert solve(problem, "can-order", seed=2).cost != first.cost
    again = solve(replace(problem, items=problem.items[::-1]), "can-order", seed=1)
    assert (again.rule.levels[::-1], again.cost) == (first.rule.levels, first.cost)


@pytest.mark.slow
def test_the_units_of_time_and_money_change_nothing():
    problem, weeks, cents = mixed_group(2, 3), 52, 100
    items = [in_other_units(item, weeks, cents) for item in problem.items]
    plain, scaled = compare(problem), compare(Problem(items, problem.joint_order_cost * cents))
    assert scaled.lower_bound == pytest.approx(plain.lower_bound * cents / weeks)
    for one, other in zip(plain.plans, scaled.plans, strict=True):
        assert other.cost.total * weeks / cents == pytest.approx(one.cost.total, abs=one.error, rel=1e-6)


def test_every_policy_meets_fill_rate_targets_with_no_shortage_costs():
    problem = mixed_group(1, 3)
    pairs = zip(problem.items, (0.8, 0.95, 0.99), strict=True)
    items = [replace(item, backorder_cost=0, shortage_cost=0, fill_rate_target=rate) for item, rate in pairs]
    problem = replace(problem, items=items)
    for policy in OWN_POLICIES:
        plan = solve(problem, policy)
        assert plan.cost.total > lower_bound(problem)
        for item, result in zip(items, plan.items, strict=True):
            assert item.fill_rate_target <= result.fill_rate < item.fill_rate_target + 0.06


@pytest.mark.parametrize("max_wait", [0.05, 0.6])
def test_policies_with_a_timer_keep_to_max_wait(max_wait):
    problem = replace(mixed_group(1, 3), max_wait=max_wait)
    for policy in ("mp", "pss", "best"):
        assert solve(problem, policy).rule.time_trigger <= max_wait


def test_on_order_days_each_policy_keeps_its_own_triggers():
    problem = replace(mixed_group(1, 5), order_interval=0.07)
    rules = {policy: solve(problem, policy).rule for policy in OWN_POLICIES}
    for policy in ("mp", "pss"):
        assert rules[policy].time_trigger / 0.07 == pytest.approx(round(rules[policy].time_trigger / 0.07))
    assert (rules["qss"].quantity_trigger > 0, rules["qss"].time_trigger) == (True, None)
    assert all(own.must_order == own.can_order for own in rules["independent"].levels)


PLAIN = Item("plain", 40, 0.2, 2, 20, 0, 10)
FREE = Item("free", 25, 0, 5, 0, 40, 0, BatchSizes.geometric(3))
EXTREMES = {
    "one item": Problem([PLAIN], 50),
    "no demand": Problem([replace(PLAIN, demand=0)], 50),
    "no order costs or lead time": Problem([FREE, replace(FREE, name="twin")], 0),
    "not worth stocking": Problem([replace(FREE, name=name, shortage_cost=0.01) for name in "ab"], 100),
    "huge beside tiny": Problem([replace(PLAIN, demand=1e6), replace(FREE, demand=0.001)], 100),
    "huge batches": Problem(
        [Item("bolts", 6e4, 0.3, 0.02, 0.4, batch=BatchSizes.geometric(25_000)), FREE], 150
    ),
}


@pytest.mark.parametrize("name", EXTREMES)
@pytest.mark.slow
def test_extreme_suppliers_get_finite_costs_above_the_bound(name):
    comparison = compare(EXTREMES[name])
    best = comparison.plans[POLICIES.index("best")]
    for plan in comparison.plans:
        assert comparison.lower_bound <= plan.cost.total + 2 * plan.error < math.inf
        assert best.cost.total - best.error <= plan.cost.total * (1 + 1e-9) + plan.error
        assert all(0 <= result.fill_rate <= 1 for result in plan.items)
