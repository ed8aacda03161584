"""Costs that were computed independently of this code, and closed forms."""

import math

import pytest
from scipy import stats

from jointorder import BatchSizes, Item, Problem, Rule, evaluate, solve
from tests.instances import four_items, lumpy_pair, paper_settings, twelve_items


def test_every_setting_of_the_test_bed_has_the_exact_optimum():
    settings = paper_settings()
    assert len(settings) == 139
    for row, problem in settings:
        plan = solve(problem)
        assert plan.cost.total == pytest.approx(row["exact_QS"], rel=1e-6), row
        assert (plan.rule.quantity_trigger, plan.rule.time_trigger) == (row["exact_QS_Q"], None)
        assert plan.basis == "exact"


def test_the_papers_printed_costs_are_below_the_optimum():
    """The figures that docs/research/model.md gives for the difference."""
    rows = [row for row, _ in paper_settings()]
    below = sum(1 - row["printed_QST"] / row["exact_QS"] for row in rows) / len(rows)
    assert below == pytest.approx(0.037, abs=5e-4)
    assert sum(row["printed_QST"] < row["allocation_bound"] for row in rows) == 4


@pytest.mark.parametrize(
    ("problem", "rule", "cost"),
    [
        (four_items(20, 2), Rule.up_to([75] * 4, 173, 0.518), 509.1435),
        (four_items(150, 6), Rule.up_to([68] * 4, 160, 0.495), 1285.4898),
        (lumpy_pair(), Rule.up_to([17, 118], 200, 0.45), 334.2381),
    ],
)
def test_given_rules(problem, rule, cost):
    plan = evaluate(problem, rule)
    assert plan.cost.total == pytest.approx(cost, abs=5e-5)
    assert plan.basis == "exact"


def test_the_optimum_can_lie_below_the_papers_search_range():
    plan = solve(four_items(20, 2))
    assert plan.rule.quantity_trigger == 169
    assert plan.cost.total == pytest.approx(484.47, abs=5e-3)


def test_a_timer_pays_when_batch_sizes_differ():
    untimed, timed = solve(lumpy_pair(), "qs"), solve(lumpy_pair())
    assert (untimed.rule.quantity_trigger, untimed.cost.total) == (14, pytest.approx(352.90, abs=5e-3))
    assert timed.rule.time_trigger is not None
    assert timed.cost.total <= 334.2381


def test_the_cost_parts_of_the_twelve_items():
    plan = solve(twelve_items())
    cost = plan.cost
    parts = cost.joint_order, cost.item_order, cost.holding, cost.backorder, cost.shortage
    assert parts == pytest.approx((186.41, 596.52, 1276.77, 0, 244.72), abs=5e-3)
    assert plan.rule.levels[0].order_up_to == 46
    assert plan.items[0].fill_rate == pytest.approx(0.98235, abs=5e-6)


def test_operating_characteristics_follow_the_papers_closed_forms():
    """Its equations (2), (3) and (14)."""
    problem, quantity, timer = twelve_items(), 6, 0.012
    plan = evaluate(problem, Rule.up_to([20] * 12, quantity, timer))
    sold = stats.poisson(343 * timer)
    nothing = sold.pmf(0)
    between = (timer * sold.cdf(quantity - 1) + quantity * sold.sf(quantity) / 343) / (1 - nothing)
    sizes = {size: sold.pmf(size) / (1 - nothing) for size in range(1, quantity)}
    sizes[quantity] = sold.sf(quantity - 1) / (1 - nothing)
    assert plan.time_between_orders == pytest.approx(between, rel=1e-10)
    assert plan.timer_share == pytest.approx((sold.cdf(quantity - 1) - nothing) / (1 - nothing), rel=1e-10)
    assert plan.order_size == pytest.approx(sum(size * chance for size, chance in sizes.items()), rel=1e-10)
    for item, result in zip(problem.items, plan.items, strict=True):
        share = sum(chance * (1 - (1 - item.demand / 343) ** size) for size, chance in sizes.items())
        assert result.order_share == pytest.approx(share, rel=1e-10)


@pytest.mark.parametrize("batch", [1, 40])
def test_one_item_with_no_lead_time_steps_evenly_down_from_its_level(batch):
    """The position is uniform on S, S - batch, ..., so holding is that of the economic order quantity."""
    item = Item("a", 1e6, 0, 2, backorder_cost=50, batch=BatchSizes.listed({batch: 1}))
    plan = evaluate(Problem([item], 30), Rule.up_to([4800], 4800))
    assert plan.cost.holding == pytest.approx(2 * (4800 + batch) / 2, rel=1e-9)
    assert plan.cost.joint_order == pytest.approx(30 * 1e6 / 4800, rel=1e-9)
    assert plan.basis == "exact"


def test_a_large_single_item_tends_to_the_economic_order_quantity_with_backorders():
    plan = solve(Problem([Item("a", 1e9, 0, 2, backorder_cost=6)], 100))
    assert plan.cost.total == pytest.approx(math.sqrt(2 * 100 * 1e9 * 2 * 6 / 8), rel=1e-3)
    assert plan.fill_rate == pytest.approx(6 / 8, abs=2e-3)
