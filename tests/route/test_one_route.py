"""The route joins the paper's setting without a step, and serves every size, day and curve alike."""

from dataclasses import asdict, replace
from datetime import date, timedelta

import numpy as np
import pytest

from jointorder import (
    POLICIES,
    Calendar,
    Item,
    Levels,
    Problem,
    Rule,
    Stock,
    cost_curves,
    evaluate,
    later_rules,
    order,
    outlook,
    simulate,
    solve,
)
from tests.instances import mixed_group
from tests.route.any_terms import random_supplier, with_error, with_targets
from tests.route.zipkin import OPTIMA, cost_of_following_order

MONDAY = date(2027, 3, 1)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(
    "problem",
    [
        mixed_group(1, 5),
        with_targets(mixed_group(2, 3)),
        pytest.param(replace(with_targets(mixed_group(3, 12)), order_interval=0.02), marks=pytest.mark.slow),
    ],
    ids=["costs", "targets", "order days"],
)
def test_next_to_no_error_costs_what_none_does(problem, policy):
    steady, unsure = solve(problem, policy), solve(with_error(problem, 1e-4), policy)
    assert unsure.cost.total == pytest.approx(steady.cost.total, rel=0.005)
    if policy not in ("best", "urgency"):  # which may end with a simpler rule that costs the same
        assert unsure.rule.quantity_trigger == steady.rule.quantity_trigger


def test_chance_in_a_short_run_does_not_overrule_the_papers_figures():
    """The first run of this supplier serves one item far better than it truly is."""
    problem = with_targets(mixed_group(90, 30))
    assert solve(with_error(problem, 1e-4)).rule == solve(problem).rule


@pytest.mark.parametrize("seed", range(20))
def test_evaluating_a_solved_rule_gives_the_plans_own_costs(seed):
    problem, policy, _ = random_supplier(seed, most_items=8)
    plan = solve(problem, policy, seed=seed)
    again = evaluate(problem, plan.rule, seed=seed)
    assert asdict(again.cost) == pytest.approx(asdict(plan.cost), rel=1e-9)
    assert again.order_rate == pytest.approx(plan.order_rate, rel=1e-9)


@pytest.mark.parametrize(
    "count", [8, 12, 16, 20, 40, *(pytest.param(n, marks=pytest.mark.slow) for n in (200, 299))]
)
def test_one_more_item_moves_the_plan_little(count):
    whole = with_error(with_targets(mixed_group(5, 300)), 0.3)
    slight = Item("slight", 1, 0.1, 0.01, fill_rate_target=0.9, demand_error=0.3)
    before, after = (solve(replace(whole, items=(*whole.items[:count], *more))) for more in ((), (slight,)))
    assert after.cost.total == pytest.approx(before.cost.total, rel=0.01)
    assert after.order_rate == pytest.approx(before.order_rate, rel=0.15)


@pytest.mark.parametrize(("penalty", "lead_time"), [(4, 2), (19, 3)])
def test_following_order_is_near_zipkins_optimum(penalty, lead_time):
    assert cost_of_following_order(penalty, lead_time, 20_000) < 1.015 * OPTIMA[penalty][lead_time - 1]


@pytest.mark.slow
def test_following_order_is_within_a_percent_of_zipkins_optima_on_average():
    ratios = [
        cost_of_following_order(penalty, lead_time, 60_000) / optimum
        for penalty, optima in OPTIMA.items()
        for lead_time, optimum in enumerate(optima, 1)
    ]
    assert 1 < np.mean(ratios) < 1.01


LEAVING = Problem([Item("a", 10, 3, 0.01, shortage_cost=5, lost_sales=True)], 5)


def test_lost_customers_count_towards_q():
    """The shelf never holds Q units, so sales alone would never bring an order."""
    assert simulate(LEAVING, Rule.up_to([40], 100), horizon=20_000).order_rate == pytest.approx(0.1, rel=0.01)
    bare = order(
        LEAVING, Rule.up_to([40], 100), [Stock(0)], Calendar(MONDAY, 1, MONDAY - timedelta(11)), sold=40
    )
    assert bare.order_now and bare.reached == ("quantity",)


def test_a_line_allows_for_steady_demand_that_is_lost_before_it_arrives():
    rule, calendar = Rule.up_to([140], None, 10), Calendar(MONDAY, 1, MONDAY - timedelta(10))
    empty, stocked = (order(LEAVING, rule, [Stock(held)], calendar).items[0].units for held in (0, 70))
    assert stocked == 70 and 100 <= empty <= 140 - 30


def test_a_maximum_order_shortens_the_cycle_until_the_target_is_met():
    item = Item("a", 520, 0.04, 1, fill_rate_target=0.98, demand_error=0.4, maximum_order=60)
    plan = solve(Problem([item, replace(item, name="b", maximum_order=None)], 50))
    assert not plan.checks and simulate(plan.problem, plan.rule, seed=5).items[0].fill_rate > 0.97


def test_a_target_that_the_order_days_and_a_maximum_order_prevent_is_said():
    item = Item("a", 520, 0.04, 1, fill_rate_target=0.98, demand_error=0.4, maximum_order=14)
    plan = solve(Problem([item], 50, order_interval=7 / 365.25))
    (check,) = plan.checks
    # Customers pile up at any rate above 14 a week, which has this share of the demand.
    rates = np.random.default_rng(0).gamma(1 / 0.16, 0.16, 10**6) * 520 * 7 / 365.25
    assert plan.fill_rate <= rates[rates < 14].sum() / rates.sum() + 0.01
    assert f"a ({plan.fill_rate:.1%} for 98.0%)" in check and "Order days, the Maximum order" in check
    assert plan.notes[0] == check


def test_a_minimum_that_no_order_can_reach_is_said_and_the_plan_goes_on():
    item = Item("a", 100, 0.05, 1, fill_rate_target=0.9, maximum_order=30, unit_cost=10)
    plan = solve(Problem([item], 20, minimum_order_value=1000))
    assert plan.fill_rate >= 0.9 and "the largest possible order is worth 300.00" in plan.checks[0]


UNSURE = with_error(with_targets(mixed_group(4, 6)), 0.3)


def test_cost_curves_under_a_forecast_pass_through_the_plan_and_agree_with_pricing():
    plan = solve(UNSURE, "periodic")
    costs = dict(cost_curves(plan).against_time)
    assert costs[plan.rule.time_trigger] == pytest.approx(plan.cost.total, rel=0.005)
    assert min(costs.values()) == pytest.approx(plan.cost.total, rel=0.01)
    longer = solve(replace(UNSURE, order_interval=2 * plan.rule.time_trigger), "periodic")
    assert costs[2 * plan.rule.time_trigger] == pytest.approx(longer.cost.total, rel=0.02)


def scaled(problem, factor):
    return replace(problem, items=[replace(item, demand=item.demand * factor) for item in problem.items])


@pytest.mark.parametrize("policy", ["qst", "independent", "can-order"])
def test_another_days_levels_are_todays_at_todays_demand_and_serve_as_well_at_more(policy):
    plan = solve(UNSURE, policy)
    same, busy = later_rules(plan, [UNSURE, scaled(UNSURE, 2)])
    assert same == plan.rule
    assert evaluate(scaled(UNSURE, 2), busy).fill_rate == pytest.approx(0.95, abs=0.02)


def test_an_item_that_begins_to_sell_gets_its_level():
    idle = replace(UNSURE, items=(replace(UNSURE.items[0], demand=0), *UNSURE.items[1:]))
    for policy in ("qst", "independent"):
        (rule,) = later_rules(solve(idle, policy), [UNSURE])
        assert evaluate(UNSURE, rule).items[0].fill_rate == pytest.approx(0.95, abs=0.025)


def test_the_outlook_moves_to_the_levels_that_later_rules_gives():
    item = Item("a", 10, 7, 0.01, fill_rate_target=0.95, demand_error=0.2)
    plan = solve(Problem([item], 0.1, order_interval=7), "periodic")
    level, (later,) = plan.rule.levels[0].order_up_to, later_rules(plan, [scaled(plan.problem, 3)])
    demand, calendar = (
        np.repeat([[10.0, 30.0]], [28, 337], axis=1),
        Calendar(MONDAY, 1, MONDAY - timedelta(7), (0,)),
    )
    seen = outlook(plan.problem, plan.rule, [Stock(level)], calendar, None, demand, runs=400)
    # At the end of a week, the last two weeks' sales are missing from S. Few of them are waited for.
    assert seen.on_hand[-4:].mean() == pytest.approx(later.levels[0].order_up_to - 14 * 30, abs=25)


FAST = [
    Item(name, demand, 7, 0.007, fill_rate_target=0.95, unit_cost=10, weight=weight)
    for name, demand, weight in (("a", 8.2, 1), ("b", 4.1, 2))
]


@pytest.mark.parametrize("terms", [{"truck_weight": 300}, {"minimum_order_value": 5000}])
@pytest.mark.parametrize("factor", [0.5, 2])
def test_an_order_whose_size_the_terms_set_keeps_it_on_another_day(terms, factor):
    plan = solve(Problem(FAST, 20, **terms))
    (rule,) = later_rules(plan, [scaled(plan.problem, factor)])
    assert rule.quantity_trigger == pytest.approx(plan.rule.quantity_trigger, rel=0.02)
    assert evaluate(scaled(plan.problem, factor), rule).fill_rate > 0.935


def test_the_others_call_orders_when_the_only_item_that_did_stops_selling():
    problem = Problem([FAST[0], replace(FAST[1], demand=0.03)], 20)
    plan = evaluate(problem, Rule([Levels(200, 150, 100), Levels(3, 2)]))
    later = replace(problem, items=(replace(FAST[0], demand=0), problem.items[1]))
    assert evaluate(later, *later_rules(plan, [later])).fill_rate >= 0.95


def test_an_item_whose_stock_is_not_known_is_not_made_up_for_with_a_heap_of_another():
    washer = Item("washer", 0.3, 7, 0.001, fill_rate_target=0.95, unit_cost=1)
    problem = Problem([washer, FAST[0]], 20, minimum_order_value=5000)
    advice = order(
        problem,
        Rule.up_to([30, 600], None, 60),
        [Stock(0), None],
        Calendar(MONDAY, 1, MONDAY - timedelta(60)),
    )
    assert advice.waits_for_minimum and not advice.order_now


def test_a_cost_curve_ends_where_a_maximum_order_could_not_keep_up():
    plan = solve(Problem([replace(FAST[0], maximum_order=100), FAST[1]], 100), "qs")
    quantities, costs = zip(*cost_curves(plan).against_quantity, strict=True)
    assert max(quantities) == plan.rule.quantity_trigger and min(costs) > 0.99 * plan.cost.total


@pytest.mark.parametrize("lost_sales", [False, True])
def test_an_overall_target_for_one_item_is_that_items_own_target(lost_sales):
    own, overall = (
        solve(Problem([Item("a", 760, 0.01, 0.46, pack_size=4, lost_sales=lost_sales, **{name: 0.9})], 16))
        for name in ("fill_rate_target", "overall_fill_rate")
    )
    assert overall.cost.total == pytest.approx(own.cost.total, rel=0.02)


@pytest.mark.parametrize("policy", ["qst", "qs", "pss"])
@pytest.mark.parametrize("spacing", [(7,), (1, 6), (1, 1, 1, 1, 3)])
def test_on_order_days_too_the_cycle_reaches_the_minimum_without_top_ups_as_a_rule(policy, spacing):
    items = [Item(str(demand), demand, 5, 0.09, 0.6, unit_cost=7) for demand in (3.8, 3.5, 2.0)]
    problem = Problem(
        items, 4, order_interval=7 / len(spacing), order_spacing=spacing, minimum_order_value=1250
    )
    without_the_minimum = simulate(replace(problem, minimum_order_value=0), solve(problem, policy).rule)
    assert 7 * 9.3 / without_the_minimum.order_rate > 1250


def test_simulate_says_that_a_target_is_missed():
    (check,) = simulate(Problem(FAST[:1], 20), Rule.up_to([90], 60), horizon=5000).checks
    assert check.startswith("Below the fill rate target: a (")
