"""Tuning a plan to packs and minimums."""

from dataclasses import replace

import numpy as np
import pytest

from jointorder import Item, Problem, Rule, simulate, solve
from jointorder.search.reshaping import stretched
from tests.instances import mixed_group
from tests.simulation.closed_forms import periodic_figures, periodic_item_cost

WEEK = 7 / 365.25


def without_terms(problem):
    items = [replace(item, pack_size=1, minimum_order=0) for item in problem.items]
    return replace(problem, items=items, minimum_order_value=0)


def test_levels_fall_to_the_best_that_a_closed_form_finds():
    """The order days fix T. Rounding up adds stock, so S falls. The item sold singly is left alone."""
    packed = Item("packed", 400, 0.05, 2, 20, pack_size=24)
    promised = Item("promised", 300, 0.1, 2, pack_size=30, fill_rate_target=0.95)
    problem = Problem(
        [packed, promised, Item("single", 200, 0.1, 1, 9)], 30, max_wait=0.2, order_interval=0.2
    )
    start, plan = solve(without_terms(problem), "periodic"), solve(problem, "periodic")

    costs = [periodic_item_cost(packed, level, 0.2) for level in range(70, 110)]
    least = next(level for level in range(60, 110) if periodic_figures(promised, level, 0.2)[2] <= 0.05)
    levels = [own.order_up_to for own in plan.rule.levels]
    assert costs[levels[0] - 70] <= 1.002 * min(costs)
    assert least <= levels[1] <= least + 1 < start.rule.levels[1].order_up_to
    assert plan.items[1].fill_rate >= 0.95
    assert plan.rule.levels[2] == start.rule.levels[2]
    assert (plan.policy, plan.basis, plan.rule.time_trigger) == ("periodic", "simulated", 0.2)


def with_terms(seed, share_of_spend):
    problem, rng = mixed_group(seed, 4), np.random.default_rng(seed)
    items = [
        replace(
            item, pack_size=int(rng.choice([1, 6, 12])), unit_cost=4 * item.holding_cost, fill_rate_target=0.9
        )
        for item in problem.items
    ]
    spend = sum(item.demand * item.unit_cost for item in items)
    return replace(problem, items=items, minimum_order_value=share_of_spend * spend)


def test_a_binding_minimum_value_lengthens_the_cycle_and_the_reported_cost_is_true():
    problem = with_terms(1, 4)
    start, plan = solve(without_terms(problem), "qs"), solve(problem, "qs")
    before, after = (simulate(problem, rule, seed=9, horizon=8000) for rule in (start.rule, plan.rule))
    assert plan.rule.quantity_trigger > 1.3 * start.rule.quantity_trigger
    assert min(result.fill_rate for result in before.items) < 0.88  # its levels are for a shorter cycle
    assert plan.cost.total == pytest.approx(after.cost.total, abs=1.5 * (plan.error + after.error))
    assert all(result.fill_rate >= 0.9 for result in plan.items)
    assert all(result.fill_rate + result.fill_rate_error >= 0.9 for result in after.items)


def test_a_can_order_rule_stays_one_and_gets_no_dearer():
    problem = with_terms(2, 0)
    start = simulate(problem, solve(without_terms(problem), "can-order").rule, horizon=8000)
    plan = solve(problem, "can-order")
    assert plan.cost.total <= start.cost.total + start.error + plan.error
    assert (plan.rule.quantity_trigger, plan.rule.time_trigger) == (None, None)
    assert all(levels.must_order is not None for levels in plan.rule.levels)


def test_an_item_whose_minimum_is_a_lifetimes_supply_is_dropped():
    items = [Item("a", 100, 0.1, 1, 10), Item("b", 5, 0.1, 1, shortage_cost=10, minimum_order=500)]
    plan = solve(Problem(items, 20), "qs")
    assert (plan.rule.levels[1].can_order, plan.items[1].cost.total) == (None, 50)
    assert any("no longer worth stocking" in note for note in plan.notes)


@pytest.mark.parametrize(("factor", "weeks"), [(0.1, 1), (0.95, 2), (1.05, 4), (1.7, 5), (9, 6)])
def test_a_stretched_timer_keeps_to_the_order_days_and_the_maximum_wait(factor, weeks):
    problem = Problem([Item("a", 100, 0.1, 1, 10)], 20, max_wait=6.5 * WEEK, order_interval=WEEK)
    rule = stretched(problem, Rule.up_to([20], None, 3 * WEEK), factor, 3 * WEEK)
    assert rule.time_trigger == pytest.approx(weeks * WEEK)
    assert rule.raises_all
