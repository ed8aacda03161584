"""What must hold for any valid numbers, however extreme."""

import math
from dataclasses import astuple

import numpy as np
import pytest

from jointorder import BatchSizes, Item, Problem, evaluate, lower_bound, solve
from tests.instances import in_other_units

pytestmark = pytest.mark.filterwarnings("error")


def extreme_problem(seed):
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(math.log(low), math.log(high))))

    def or_zero(low, high):
        return 0.0 if rng.random() < 0.35 else between(low, high)

    items = []
    for _ in range(rng.integers(1, 5)):
        backorder, shortage = or_zero(1e-3, 1e6), or_zero(1e-3, 1e5)
        listed = {round(between(1, 1e5)): between(1e-3, 1) for _ in range(rng.integers(1, 4))}
        batches = BatchSizes(), BatchSizes.geometric(between(1, 1e5)), BatchSizes.listed(listed)
        has_target = not (backorder or shortage) or rng.random() < 0.25
        item = Item(
            "item",
            demand=between(1e-4, 1e9),
            lead_time=or_zero(1e-4, 5),
            holding_cost=between(1e-4, 1e4),
            backorder_cost=backorder,
            shortage_cost=shortage,
            order_cost=or_zero(1e-2, 1e4),
            batch=batches[rng.integers(3)],
            fill_rate_target=float(rng.choice([0.5, 0.95, 0.9999])) if has_target else None,
        )
        items.append(item)
    return Problem(items, or_zero(1e-2, 1e6), max_wait=None if rng.random() < 0.7 else between(1e-3, 10))


@pytest.mark.parametrize("problem", [extreme_problem(seed) for seed in range(20)])
@pytest.mark.slow
def test_the_plan_is_finite_adds_up_and_prices_the_same_again(problem):
    plan = solve(problem)
    assert all(0 <= part < math.inf for part in astuple(plan.cost))
    own = sum(result.cost.total for result in plan.items)
    assert plan.cost.total == pytest.approx(own + problem.joint_order_cost * plan.order_rate)
    assert plan.cost.total + plan.error >= lower_bound(problem) * (1 - 1e-6) - 1e-9
    assert (plan.rule.time_trigger or math.inf) <= (problem.max_wait or math.inf)
    for item, result in zip(problem.items, plan.items, strict=True):
        assert (item.fill_rate_target or 0) - 1e-9 <= result.fill_rate <= 1
        assert 0 <= result.order_share <= 1
    assert evaluate(problem, plan.rule).cost.total == pytest.approx(plan.cost.total)


@pytest.mark.parametrize("problem", [extreme_problem(seed) for seed in range(20, 32)])
def test_row_order_time_unit_and_currency_change_nothing_else(problem):
    per, price = 365.25, 1000.0  # days for years, and a currency worth a thousandth
    converted = [in_other_units(item, per, price) for item in reversed(problem.items)]
    max_wait = problem.max_wait and problem.max_wait * per
    plan, other = (
        solve(problem),
        solve(Problem(converted, problem.joint_order_cost * price, max_wait=max_wait)),
    )
    assert other.cost.total * per / price == pytest.approx(plan.cost.total, rel=1e-6, abs=1e-9)
    assert other.rule.quantity_trigger == plan.rule.quantity_trigger
    assert other.rule.levels[::-1] == plan.rule.levels
    assert (other.rule.time_trigger or 0) / per == pytest.approx(plan.rule.time_trigger or 0, rel=1e-4)
