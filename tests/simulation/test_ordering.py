"""Today's advice. The time unit is the day unless a test says otherwise."""

from dataclasses import replace
from datetime import date, timedelta

import pytest
from scipy.stats import nbinom, poisson

from jointorder import BatchSizes, Calendar, Item, Levels, Problem, Rule, Stock, order
from jointorder.planning.risk import chance_of_running_out

TUESDAY = date(2026, 3, 3)
TWO = Problem([Item("a", 4, 5, 1, 10), Item("b", 1, 10, 1, 10)], 50)


def ask(rule, positions, since=None, today=TUESDAY, sold=None, weekdays=(), interval=None):
    last = None if since is None else today - timedelta(since)
    return order(
        replace(TWO, order_interval=interval),
        rule,
        list(map(Stock, positions)),
        Calendar(today, 1, last, weekdays),
        sold,
    )


def units(advice):
    return [line.units for line in advice.items]


def test_q_is_reached_when_the_positions_are_q_below_s():
    rule = Rule.up_to([100, 40], 50)
    advice = ask(rule, [60, 30])
    assert (advice.order_now, advice.reached, units(advice)) == (True, ("quantity",), [40, 10])
    assert (advice.sold, advice.sold_is_certain) == (50, True)
    assert [line.delivery for line in advice.items] == [date(2026, 3, 8), date(2026, 3, 13)]
    assert not ask(rule, [61, 30]).order_now
    assert ask(rule, [80, 35]).order_date == TUESDAY + timedelta(25 / 5)
    assert ask(rule, [80, 35], sold=50).order_now


def test_an_overstocked_items_sales_still_count_towards_q():
    """Otherwise a surplus of the fast item would keep the slow one from ever being ordered."""
    advice = ask(Rule.up_to([100, 40], 50), [900, 30], since=10)
    assert (advice.order_now, advice.sold, advice.sold_is_certain, units(advice)) == (
        True,
        50,
        False,
        [0, 10],
    )


def test_the_timer_runs_from_the_last_order_and_never_late():
    rule = Rule.up_to([100, 40], 500, 14.6)
    assert ask(rule, [90, 40], since=14).reached == ("timer",)
    waiting = ask(rule, [90, 40], since=10)
    assert (waiting.order_date, waiting.expected_trigger) == (date(2026, 3, 7), "timer")
    assert not ask(rule, [100, 40], since=30).order_now  # nothing has sold


def test_a_must_order_item_takes_the_can_order_items_along():
    rule = Rule([Levels(100, 60, 30), Levels(40, 25, 12)])
    assert (ask(rule, [30, 25]).reached, units(ask(rule, [30, 25]))) == (("must_order",), [70, 15])
    assert units(ask(rule, [30, 26])) == [70, 0]
    assert ask(rule, [50, 39]).order_date == TUESDAY + timedelta(20 / 4)


def test_an_item_ordered_every_third_time_waits_for_its_turn():
    rule = Rule([Levels(100, 99), Levels(60, 59, every=3)], None, 10)
    days = [TUESDAY + timedelta(10 * turn) for turn in range(6)]
    turns = [units(ask(rule, [60, 45], 10, day))[1] for day in days]
    assert sorted(turns[:3]) == [0, 0, 15] and turns[3:] == turns[:3]
    assert all(units(ask(rule, [60, 5], 10, day))[1] == 55 for day in days)  # it has missed a turn
    assert [units(ask(rule, [60, position]))[1] for position in (50, 40, 30)] == [0, 0, 30]  # no date


@pytest.mark.parametrize(
    ("today", "since", "timer", "weekdays", "interval", "wait"),
    [
        (0, 7, 7, (1,), 7, 0),
        (0, 6, 7, (1,), 7, 0),  # the last order went out a day late
        (0, 0, 7, (1,), 7, 7),
        (0, 7, 14, (1,), 7, 7),
        (1, 8, 7, (1,), 7, 6),  # this week's day was missed
        (0, 21, 14, (1,), 14, 7),  # not the supplier's week
        (0, 13, 14, (1,), 14, 0),
        (0, 1, 3.5, (0, 3), 3.5, 2),
        (0, 6, 7, (0, 1, 2, 3, 4), 1.4, 1),
        (0, 31, 30.4375, (), 30.4375, 0),
        (0, 20, 30.4375, (), 30.4375, 8),  # on the same day of the month
    ],
)
def test_orders_go_out_on_order_days(today, since, timer, weekdays, interval, wait):
    day = TUESDAY + timedelta(today)
    advice = ask(
        Rule.up_to([100, 40], None, timer), [70, 30], since, day, weekdays=weekdays, interval=interval
    )
    assert (advice.order_date, advice.order_now) == (day + timedelta(wait), wait == 0)


def test_the_chance_of_running_out():
    assert chance_of_running_out(TWO.items[0], 22, 5) == pytest.approx(poisson.sf(22, 20))
    assert chance_of_running_out(TWO.items[0], 40_100, 10_000) == pytest.approx(
        poisson.sf(40_100, 40_000), abs=0.002
    )
    lumpy = Item("c", 6, 1, 1, 1, batch=BatchSizes.geometric(3))
    within = poisson.pmf(0, 4) + sum(poisson.pmf(n, 4) * nbinom.cdf(15 - n, n, 1 / 3) for n in range(1, 16))
    assert chance_of_running_out(lumpy, 15, 2) == pytest.approx(1 - within)


def test_the_risk_runs_to_the_delivery_and_sees_a_gap_before_an_open_order():
    rule, calendar = Rule.up_to([100, 40], 50), Calendar(TUESDAY, 1, TUESDAY - timedelta(2))
    ordering = order(TWO, rule, [Stock(18), Stock(40)], calendar)
    assert ordering.items[0].run_out_chance == pytest.approx(poisson.sf(18, 4 * 5))
    waiting = order(TWO, rule, [Stock(90), Stock(3, on_order=12)], calendar)
    assert waiting.items[1].run_out_chance == pytest.approx(poisson.sf(3, 10 - 2))


def test_a_review_that_ordered_nothing_restarts_the_timer():
    rule = Rule([Levels(100, 40), Levels(40, 20)], None, 7)
    assert ask(rule, [39, 30], since=15).order_date == TUESDAY + timedelta(6)
    assert ask(rule, [10, 30], since=15).order_now  # it was surely due yesterday


def test_a_fast_rule_without_order_days_is_known_to_lose_by_the_wait():
    fast, slow = (ask(Rule.up_to(levels, q), levels) for levels, q in (([28, 14], 10), ([500, 140], 500)))
    assert fast.lost_by_asking_daily > 0.01 > 0.001 > slow.lost_by_asking_daily
