"""The urgency policy: its curves, its cost, and the advice to take it."""

from dataclasses import replace

import pytest

from jointorder import Item, Levels, Problem, ProblemError, likely_saving, lower_bound, simulate, solve
from jointorder_excel import tasks
from tests.history.sheets import sheet
from tests.instances import mixed_group


def test_a_curve_is_linear_between_its_points_and_beyond_the_last():
    levels = Levels(60, 45, urgency=((40, 0), (25, 0.04), (10, 0.3), (0, 1)))
    shares = [levels.urgency_at(position) for position in (50, 40, 25, 16, 0, -10)]
    assert shares == pytest.approx([0, 0, 0.04, 0.196, 1, 1.7])


@pytest.mark.parametrize("points", [((10, 0), (20, 1)), ((20, 0.5), (10, 0.2)), ((20, 0),)])
def test_a_curve_must_grow_as_stock_falls(points):
    with pytest.raises(ProblemError):
        Levels(60, 45, urgency=points)


@pytest.mark.parametrize(("seed", "interval"), [(1, None), (2, 0.05)])
def test_it_is_readable_cheap_and_costs_what_it_says(seed, interval):
    problem = replace(mixed_group(seed, 5), order_interval=interval)
    plan, best = solve(problem, "urgency"), solve(problem, "best")
    assert all(len(own.urgency or ()) <= 8 for own in plan.rule.levels)
    assert lower_bound(problem) <= plan.cost.total <= 1.005 * best.cost.total + plan.error + best.error
    again = simulate(problem, plan.rule, seed=9)
    assert again.cost.total == pytest.approx(plan.cost.total, abs=2 * (plan.error + again.error))


def test_one_item_on_order_days_is_the_optimal_s_s_rule():
    """Veinott and Wagner's problem, whose optimum `independent` finds by Zheng and Federgruen's method."""
    problem = Problem([Item("a", 21, 1, 1, 9)], 64, order_interval=1)
    assert solve(problem, "urgency").cost.total == pytest.approx(
        solve(problem, "independent").cost.total, rel=0.005
    )


@pytest.mark.parametrize("seed", [3, 4])
def test_the_likely_saving_is_near_the_real_one(seed):
    problem = mixed_group(seed, 6)
    plan = solve(problem)
    assert likely_saving(plan) == pytest.approx(
        1 - solve(problem, "urgency").cost.total / plan.cost.total, abs=0.04
    )


def test_todays_order_says_who_is_urgent():
    table = sheet(
        """Item,Demand,Lead time,Holding cost,Backorder cost,Joint order cost,On hand,S,Can order,Urgency
        0017,300,0.02,2,20,50,10,60,45,40:0%; 25:4%; 10:30%; 0:100%
        0230,200,0.02,2,20,50,5,50,40,30:0%; 5:61%; 0:100%
        0415,100,0.02,2,20,50,9,30,20,30:0%; 0:30%""",
        "Items",
    )
    (group,) = tasks.run("order", [table], {}).document["groups"]
    assert group["reason"] == "Urgency is 112%, of which 0230 gives 61% and 0017 gives 30%."
    assert group["items"][0]["urgency"] == ((40, 0), (25, 0.04), (10, 0.3), (0, 1))
    assert [line["quantity"] for line in group["lines"]] == [50, 45, 21]


def test_a_planners_own_urgency_column_does_not_stop_a_solve():
    table = sheet(
        "Item,Demand,Lead time,Holding cost,Backorder cost,Joint order cost,Urgency\nA,300,0.02,2,20,50,High",
        "Items",
    )
    assert tasks.run("solve", [table], {}).plans[0].rule.levels[0].urgency is None
