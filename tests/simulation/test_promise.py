"""Asking for today's order every day, and doing what it says, gives what the plan promised."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from jointorder import (
    POLICIES,
    BatchSizes,
    Calendar,
    Item,
    Levels,
    Problem,
    Rule,
    Stock,
    evaluate,
    outlook,
    simulate,
    solve,
)
from tests.simulation.planner import MONDAY, follow_advice

ORDER_DAYS = [(0,), (0, 1), (0, 3), (0, 1, 2, 3, 4), tuple(range(7))]
BATCHES = 20


def on(problem, weekdays):
    gaps = tuple(np.diff([*weekdays, weekdays[0] + 7]).tolist())
    return replace(problem, order_interval=7 / len(weekdays), order_spacing=gaps)


def random_supplier(seed):
    rng = np.random.default_rng(seed)
    items = [
        Item(
            str(number),
            demand=float(rng.uniform(0.3, 4)),
            lead_time=int(rng.integers(1, 9)),
            holding_cost=float(rng.uniform(0.02, 0.1)),
            backorder_cost=float(rng.uniform(0.2, 1)) * (seed % 2),
            order_cost=float(rng.uniform(0, 5)),
            batch=BatchSizes.geometric(rng.choice([1, 2.5])),
            fill_rate_target=None if seed % 2 else 0.95,
            pack_size=int(rng.choice([1, 6, 12])) if seed % 4 > 1 else 1,
            minimum_order=int(rng.choice([0, 20])) if seed % 4 == 3 else 0,
            unit_cost=float(rng.uniform(2, 9)),
        )
        for number in range(3)
    ]
    problem = Problem(items, float(rng.uniform(3, 20)), minimum_order_value=400 * (seed % 7 == 3))
    return on(problem, ORDER_DAYS[seed % 5]), ORDER_DAYS[seed % 5]


def check_promise(plan, weekdays, days, seed=0):
    """Within 3.5 standard errors of the run, and the plan's own interval.

    Of over a hundred such comparisons one misses by chance quite often, so a miss must repeat on other
    customers.
    """
    try:
        return check_one_run(plan, weekdays, days, seed)
    except AssertionError:
        return check_one_run(plan, weekdays, days, seed + 1000)


def check_one_run(plan, weekdays, days, seed):
    log = follow_advice(plan.problem, plan.rule, days + 70, seed, weekdays)[70:]
    cost, demanded, short = log[:, :3].reshape(BATCHES, -1, 3).mean(axis=1).T
    fill_rate = 1 - short.sum() / demanded.sum()
    spreads = np.std([cost, (short - (1 - fill_rate) * demanded) / demanded.mean()], axis=1, ddof=1)
    errors = 3.5 * spreads / math.sqrt(BATCHES) + [plan.error, max(own.fill_rate_error for own in plan.items)]
    assert cost.mean() == pytest.approx(plan.cost.total, abs=errors[0])
    assert fill_rate == pytest.approx(plan.fill_rate, abs=errors[1])
    return errors[0] / plan.cost.before_discounts


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, len(POLICIES)))]
)
def test_every_policy_keeps_its_promise(seed):
    problem, weekdays = random_supplier(seed)
    assert check_promise(solve(problem, POLICIES[seed]), weekdays, 1400, seed) < 0.2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10, 10 + 4 * len(POLICIES)))
def test_every_policy_keeps_its_promise_over_many_years(seed):
    problem, weekdays = random_supplier(seed)
    assert check_promise(solve(problem, POLICIES[seed % len(POLICIES)]), weekdays, 7000, seed) < 0.08


@pytest.mark.parametrize("weekdays", [(0, 1), (0, 3)])
def test_order_days_count_at_their_real_spacing(weekdays):
    problem = on(Problem([Item("a", 20, 1, 0.1, fill_rate_target=0.95)], 1), weekdays)
    plan = solve(problem)
    assert plan.fill_rate >= 0.95
    check_promise(plan, weekdays, 700)


WEEK = [
    Item("a", 8, 10, 0.02, fill_rate_target=0.95, unit_cost=5, weight=2),
    Item("b", 3, 14, 0.05, fill_rate_target=0.95, unit_cost=9, weight=5, pack_size=4),
]


@pytest.mark.parametrize(
    ("policy", "items", "terms"),
    [
        ("qst", {}, {"truck_weight": 400}),
        ("periodic", {}, {"truck_weight": 90}),
        ("qst", {"lead_time_spread": 3}, {}),
        ("qst", {"lost_sales": True}, {}),
        (
            "periodic",
            {"lost_sales": True, "demand_error": 0.01, "fill_rate_target": 0.85},
            {"joint_order_cost": 0},
        ),
    ],
)
@pytest.mark.slow
def test_trucks_late_deliveries_and_lost_sales_keep_the_promise(policy, items, terms):
    problem = replace(on(Problem([replace(item, **items) for item in WEEK], 30), (0, 3)), **terms)
    assert check_promise(solve(problem, policy), (0, 3), 1400) < 0.12


@pytest.mark.parametrize("free_from", [1500, 9000])
def test_price_breaks_and_freight_keep_the_promise(free_from):
    items = [replace(WEEK[0], price_breaks=((400, 4.4),)), replace(WEEK[1], price_breaks=((60, 8.8),))]
    plan = solve(on(Problem(items, 30, freight=25, free_freight_from=free_from), (0,)))
    assert plan.cost.discounts < 0
    assert check_promise(plan, (0,), 7000) < 0.15


@pytest.mark.slow
def test_a_closure_costs_stock_and_no_service():
    plan = solve(on(Problem(WEEK, 30), (0,)))
    closed = tuple((MONDAY + timedelta(day), MONDAY + timedelta(day + 25)) for day in range(100, 2000, 180))
    _, demanded, short, *_ = follow_advice(plan.problem, plan.rule, 2000, 1, (0,), closed=closed).mean(axis=0)
    assert 1 - short / demanded > plan.fill_rate - 0.012


def test_the_outlook_agrees_with_following_the_advice():
    plan = solve(replace(on(Problem(WEEK, 30), (0,)), truck_weight=900))
    closed = ((MONDAY + timedelta(40), MONDAY + timedelta(60)),)
    stock = [Stock(150, 80, due=((MONDAY + timedelta(5), 80),)), Stock(70)]
    seen = outlook(
        plan.problem, plan.rule, stock, Calendar(MONDAY, 1, MONDAY - timedelta(7), (0,), closed), 0, weeks=13
    )
    runs = np.array(
        [
            follow_advice(plan.problem, plan.rule, 91, seed, (0,), closed=closed, start=stock)
            for seed in range(20)
        ]
    )
    orders, spend = runs.mean(axis=0)[:, 3:].reshape(13, 7, 2).sum(axis=1).cumsum(axis=0).T
    assert (seen.bought @ [5, 9]).cumsum() == pytest.approx(spend, abs=0.1 * spend[-1])
    assert seen.orders.sum() == pytest.approx(orders[-1], abs=0.5)
    sales = np.random.default_rng(0).poisson([[8], [3]], (999, 2, 60)).cumsum(axis=2)
    days = np.median((sales > [[230], [70]]).argmax(axis=2), axis=0)
    assert [(day - MONDAY).days for day in seen.runs_out] == pytest.approx(days, abs=1)


def test_q_waits_for_an_order_day():
    """Q is always reached by then, so the rule is a periodic one, which has an exact cost."""
    free = Problem([Item("a", 10, 7, 0.1, 1)], 20)
    rule, periodic = Rule.up_to([330], 100), evaluate(free, Rule.up_to([330], None, 56))
    for price in evaluate, simulate:
        plan = price(replace(free, order_interval=56), rule)
        assert plan.fill_rate == pytest.approx(periodic.fill_rate, abs=0.003)
        assert plan.cost.total == pytest.approx(periodic.cost.total, abs=2 * plan.error + 1e-6)


@pytest.mark.parametrize("dated", [True, False])
@pytest.mark.slow
def test_the_stock_alone_nearly_tells_the_count(dated):
    """With can-order levels and packs, the sales since the last order have to be estimated."""
    sizes = [(5.5, 48), (2.5, 24), (0.3, 30), (0.1, 6)]
    problem = Problem([Item(str(d), d, 14, 1, 10, pack_size=pack) for d, pack in sizes], 40)
    rule = Rule([Levels(265, 200), Levels(120, 90), Levels(35, 12), Levels(15, 4)], 300)
    promise = simulate(problem, rule, horizon=100_000)
    _, demanded, short, orders, _ = follow_advice(problem, rule, 1100, dated=dated, counted=False).mean(
        axis=0
    )
    assert 1 - short / demanded == pytest.approx(promise.fill_rate, abs=0.025)
    assert orders == pytest.approx(promise.order_rate, rel=0.07)


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize("terms", [{"truck_weight": 300}, {"minimum_order_value": 3000}])
@pytest.mark.slow
def test_top_ups_and_trucks_do_not_hide_the_count_from_todays_order(terms, counted):
    weekdays = ORDER_DAYS[3]
    plan = solve(replace(on(Problem(WEEK, 30), weekdays), **terms), "qs")
    _, demanded, short, *_ = follow_advice(plan.problem, plan.rule, 2800, 0, weekdays, counted=counted).mean(
        axis=0
    )
    assert 1 - short / demanded > plan.fill_rate - 0.015
