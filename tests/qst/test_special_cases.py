"""Corners that must get a sensible answer with its reason, and input that must be refused."""

import math
from dataclasses import replace

import pytest

from jointorder import BatchSizes, Item, Levels, Problem, ProblemError, Rule, evaluate, simulate, solve
from tests.instances import mixed_group, twelve_items

PLAIN = Item("plain", 50, 0.1, 4, backorder_cost=40, order_cost=5)


def says(plan, words):
    return any(words in note for note in plan.notes)


@pytest.mark.parametrize("problem", [twelve_items(), mixed_group(1, 4)])
def test_the_optional_timer_is_the_shortest_that_costs_a_thousandth_more(problem):
    plan = solve(problem)
    assert plan.rule.time_trigger is None
    at, shorter = (
        evaluate(problem, replace(plan.rule, time_trigger=plan.optional_timer * f)) for f in (1, 0.995)
    )
    assert at.cost.total <= plan.cost.total * 1.001 * (1 + 1e-9) < shorter.cost.total


def test_max_wait_limits_the_timer_and_qs_says_that_it_has_none():
    problem = replace(twelve_items(), max_wait=0.5)
    plan = solve(problem)
    assert (plan.rule.time_trigger, plan.optional_timer) == (0.5, None)
    assert plan.cost.total <= solve(problem, "periodic").cost.total * (1 + 1e-8)
    assert says(plan, "at Max wait")
    assert says(solve(problem, "qs"), "does not keep to Max wait")


def test_under_a_target_a_timer_can_pay_even_with_unit_demand():
    """It lets the fill rate come down to the target, which whole levels and a whole Q overshoot."""
    problem = Problem([Item("slow", 6, 0.1, 20, fill_rate_target=0.9)], 15)
    assert solve(problem).cost.total <= solve(problem, "qs").cost.total
    timed = [solve(replace(problem, joint_order_cost=joint)) for joint in (5, 10, 20, 40)]
    assert any(plan.rule.time_trigger for plan in timed)
    assert all(plan.fill_rate >= 0.9 for plan in timed)


def test_one_item():
    assert says(solve(Problem([PLAIN], 20)), "Only one item")


def test_an_item_with_no_demand_changes_nothing():
    plan = solve(Problem([Item("idle", 0, 0.1, 0), PLAIN], 20))
    assert plan.rule.levels[0] == Levels(0, -1)
    assert plan.cost == solve(Problem([PLAIN], 20)).cost
    assert says(plan, "No demand, so no stock (S = 0): idle")


def test_a_supplier_with_no_demand_is_never_ordered_from():
    plan = solve(Problem([Item("idle", 0, 0.1, 3)], 20))
    assert (plan.cost.total, plan.time_between_orders, plan.fill_rate) == (0, None, 1)
    assert evaluate(plan.problem, Rule.up_to([4], 1)).cost.total == 12


def test_with_no_order_costs_and_no_lead_time_each_sale_is_bought_at_once():
    plan = solve(Problem([replace(PLAIN, lead_time=0, order_cost=0)] * 2, 0))
    assert (plan.rule.quantity_trigger, plan.cost.total) == (1, pytest.approx(0, abs=1e-9))
    assert plan.optional_timer > 0
    assert says(plan, "joint order cost is 0")
    assert says(plan, "Lead time 0")


def test_an_item_not_worth_stocking():
    plan = solve(Problem([PLAIN, Item("dear", 2, 0.5, 100, shortage_cost=1)], 20))
    assert plan.rule.levels[1].order_up_to == 0
    assert plan.items[1].cost.total == pytest.approx(2 * 1)
    assert says(plan, "Not worth stocking (S = 0): dear")


@pytest.mark.parametrize("policy", ["qst", "qs", "periodic"])
@pytest.mark.parametrize("batch", [1, 5])
def test_a_supplier_not_worth_stocking(policy, batch):
    items = [Item(name, 20, 0.1, 5, shortage_cost=2, batch=BatchSizes.geometric(batch)) for name in "ab"]
    plan = solve(Problem(items, 500), policy)
    assert (plan.cost.total, plan.order_rate) == (2 * 20 * 2, 0)
    assert says(plan, "Nothing from this supplier is worth stocking")
    assert evaluate(plan.problem, plan.rule).cost == plan.cost


@pytest.mark.parametrize("batch", [1, 3])
@pytest.mark.slow
def test_a_million_units_a_year_beside_one(batch):
    fast = Item("fast", 1e6, 0.02, 0.5, backorder_cost=20, order_cost=10)
    slow = Item("slow", 1, 0.1, 50, backorder_cost=2000, order_cost=10, batch=BatchSizes.geometric(batch))
    plan = solve(Problem([fast, slow], 100))
    run = simulate(plan.problem, plan.rule)
    assert plan.items[0].cost.total == pytest.approx(run.items[0].cost.total, rel=0.003)
    assert plan.order_size == pytest.approx(math.sqrt(2 * 110 * 1e6 / 0.5), rel=0.1)
    assert says(plan, "fast is over 99%")


def test_a_given_rule_says_where_it_misses_a_target_or_max_wait():
    plan = evaluate(Problem([replace(PLAIN, fill_rate_target=0.99)], 20, max_wait=0.1), Rule.up_to([5], 20))
    assert says(plan, "Below the fill rate target: plain")
    assert says(plan, "longer than Max wait")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: replace(PLAIN, demand=-1), "demand is -1"),
        (lambda: replace(PLAIN, lead_time=math.nan), "lead_time is nan"),
        (lambda: replace(PLAIN, holding_cost=0), "holding_cost above 0"),
        (lambda: replace(PLAIN, backorder_cost=0), "running out is free"),
        (lambda: replace(PLAIN, fill_rate_target=1), "below 1"),
        (lambda: BatchSizes.listed({0: 1}), "whole numbers"),
        (lambda: Problem([], 5), "at least one item"),
        (lambda: Problem([PLAIN], 5, max_wait=1, order_interval=2), "further apart"),
        (lambda: Problem([replace(PLAIN, demand=1e11, holding_cost=1e-12)], 1e15), "Check the units"),
        (lambda: Levels(5, 5), "below the order-up-to"),
        (lambda: solve(Problem([PLAIN], 5), "cheapest"), "Choose one of qst"),
        (lambda: evaluate(Problem([PLAIN], 5), Rule.up_to([3])), "never orders"),
        (lambda: evaluate(Problem([PLAIN], 5), Rule.up_to([3, 4], 2)), "2 levels for 1 items"),
    ],
)
def test_what_cannot_be_planned_is_refused_with_the_remedy(make, words):
    with pytest.raises(ProblemError, match=words):
        make()
