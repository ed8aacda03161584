"""A planner who asks for advice every morning and follows it. The time unit is the day."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from jointorder import Calendar, Stock, order
from jointorder.planning.morning import in_days

MONDAY = date(2024, 1, 1)
_ASKS_DAILY = 200  # days


def follow_advice(problem, rule, days, seed=0, weekdays=(), dated=True, counted=True, closed=(), start=None):
    """For each day: its cost, the units demanded, the units short, whether an order went out, and its value.

    `start` is each item's Stock on the first day. An open order is dated as the advice expected it. Once the
    advice has been seen to do nothing between order days for `_ASKS_DAILY`, it is asked for on those alone.
    """
    rng, items, problem = np.random.default_rng(seed), problem.items, in_days(problem, 1)
    start = start or [Stock(levels.order_up_to) for levels in rule.levels]
    net, coming = (
        [own.free for own in start],
        [[(due, due, units) for due, units in own.due] for own in start],
    )
    chances = [item.batch.pmf(600) for item in items]
    last, sold, log = MONDAY - timedelta(7 - weekdays[0] if weekdays else 1), 0, np.zeros((days, 5))
    for day in range(days):
        today = MONDAY + timedelta(day)
        is_order_day = not weekdays or today.weekday() in weekdays
        if is_order_day or closed or day < _ASKS_DAILY:
            stock = [
                Stock(held, sum(line[2] for line in lines), due=tuple(line[1:] for line in lines))
                for held, lines in zip(net, coming, strict=True)
            ]
            calendar = Calendar(today, 1, last if dated else None, weekdays, closed)
            advice = order(problem, rule, stock, calendar, sold if counted else None)
            assert is_order_day or closed or not (advice.order_now or advice.restarts)
            if advice.order_now or (advice.restarts and "timer" not in advice.reached):
                last, sold = today, 0
        else:
            advice = replace(advice, order_now=False)
        assert not advice.order_now or first_open(today, closed) == today
        lines = np.array([line.units for line in advice.items]) * advice.order_now
        weight = lines @ [item.weight for item in items]
        trucks = math.ceil(weight / problem.truck_weight - 1e-9) if problem.truck_weight else advice.order_now
        cost = problem.joint_order_cost * trucks
        prices = [
            min([item.unit_cost or 0, *(price for least, price in item.price_breaks if units >= least)])
            for item, units in zip(items, lines, strict=True)
        ]
        value = lines @ prices
        cost += value - lines @ [item.unit_cost or 0 for item in items]
        cost += problem.freight * (0 < value < (problem.free_freight_from or math.inf) - 1e-6)
        for j, (item, line) in enumerate(zip(items, advice.items, strict=True)):
            if lines[j]:
                comes = open_days_later(today, round(lead_time(item, rng)), closed)
                coming[j].append((comes, line.delivery, line.units))
                cost += item.order_cost
            net[j] += sum(units for comes, _, units in coming[j] if comes <= today)
            coming[j] = [each for each in coming[j] if each[0] > today]
            count = rng.poisson(item.arrival_rate)
            sizes = rng.choice(600, count, p=chances[j]).tolist() if count else []
            for wait, units in zip(np.diff([0, *sorted(rng.random(count)), 1]), [*sizes, 0], strict=True):
                short = max(units - max(net[j], 0), 0)
                cost += wait * max(item.holding_cost * net[j], -item.backorder_cost * net[j])
                cost += item.shortage_cost * short
                log[day, 1:3] += units, short
                net[j], sold = net[j] - units + short * item.lost_sales, sold + units
        log[day, [0, 3, 4]] = cost, advice.order_now, value
    return log


def first_open(day, closed):
    return next((last + timedelta(1) for first, last in closed if first <= day <= last), day)


def open_days_later(day, count, closed):
    for _ in range(count):
        day = first_open(day + timedelta(1), closed)
    return day


def lead_time(item, rng):
    """Gamma, where the product assumes a lognormal."""
    if not item.lead_time_spread:
        return item.lead_time
    return rng.gamma((item.lead_time / item.lead_time_spread) ** 2, item.lead_time_spread**2 / item.lead_time)
