"""The lower bound: attained where it should be, and never above what a rule can do."""

from dataclasses import replace

import pytest

from benchmarks.two_items import CASES, optimum
from jointorder import BatchSizes, Item, Problem, lower_bound, solve
from jointorder.exact import bound, position_cost
from tests.instances import mixed_group, paper_settings


def test_matches_the_independently_computed_bound_on_the_test_bed():
    for row, problem in paper_settings()[::3]:
        assert lower_bound(problem) == pytest.approx(row["allocation_bound"], rel=5e-4)


@pytest.mark.parametrize("item", mixed_group(4, 6).items, ids=lambda item: item.name)
@pytest.mark.parametrize("joint", [0, 80])
def test_one_item_attains_it(item, joint):
    problem = Problem([item], joint)
    cost = solve(problem, "independent").cost.total
    assert 0.997 * cost <= lower_bound(problem) <= cost


@pytest.mark.parametrize("name", ["small joint cost", "geometric beside listed"])
def test_is_below_the_optimum_by_value_iteration(name):
    least = optimum(CASES[name], -30, 60, 1e-4)
    assert 0.85 * least < lower_bound(CASES[name]) < least


@pytest.mark.parametrize(
    "batch, demand",
    [
        (BatchSizes(), 2e5),
        (BatchSizes.geometric(300), 900),
        (BatchSizes.geometric(9), 1e5),
        (BatchSizes.listed({1001: 1}), 3000),
        (BatchSizes.listed({3: 0.9, 701: 0.1}), 500),
    ],
)
@pytest.mark.parametrize("joint", [0, 500])
def test_a_coarse_grid_errs_on_the_safe_side(monkeypatch, batch, demand, joint):
    problem = Problem([Item("a", demand, 0.3, 1, 12, 2, batch=batch)], joint)
    coarse = lower_bound(problem)
    monkeypatch.setattr(bound, "_CELLS", 2**16)
    monkeypatch.setattr(bound, "PositionCost", lambda item: position_cost.PositionCost(item, 2**16))
    assert 0.99 <= coarse / lower_bound(problem) <= 1


def test_items_not_worth_stocking_cost_their_shortages():
    items = [Item(name, 10, 0.5, 50, shortage_cost=1, order_cost=20) for name in "ab"]
    assert lower_bound(Problem(items, 100)) == pytest.approx(20)


def test_no_demand_costs_nothing():
    assert lower_bound(Problem([Item("a", 0, 1, 1)], 100)) == 0


@pytest.mark.parametrize("target", [0.5, 0.9, 0.99])
def test_a_fill_rate_target_alone_gives_a_close_bound(target):
    for item in mixed_group(5, 3, scale=10).items:
        problem = Problem([replace(item, backorder_cost=0, shortage_cost=0, fill_rate_target=target)], 90)
        cost = solve(problem, "independent").cost.total
        assert 0.97 * cost <= lower_bound(problem) <= cost
