"""A planner who asks for advice every morning and follows it. The time unit is the day."""

from datetime import date, timedelta

import numpy as np

from jointorder import Calendar, Stock, order

MONDAY = date(2024, 1, 1)


def follow_advice(problem, rule, days, seed=0, weekdays=(), dated=True, counted=True):
    """For each day: its cost, the units demanded, the units short, and whether an order went out."""
    rng, items = np.random.default_rng(seed), problem.items
    net = [levels.order_up_to for levels in rule.levels]
    arriving = np.zeros((days + 1000, len(items)), dtype=int)
    chances = [item.batch.pmf(600) for item in items]
    last, sold, log = MONDAY - timedelta(7 - weekdays[0] if weekdays else 1), 0, np.zeros((days, 4))
    for day in range(days):
        today = MONDAY + timedelta(day)
        stock = list(map(Stock, net, arriving[day : day + 1000].sum(axis=0).tolist()))
        advice = order(
            problem,
            rule,
            stock,
            Calendar(today, 1, last if dated else None, weekdays),
            sold if counted else None,
        )
        if advice.order_now or (advice.restarts and "timer" not in advice.reached):
            last, sold = today, 0
        cost = problem.joint_order_cost * advice.order_now
        for j, (item, line) in enumerate(zip(items, advice.items, strict=True)):
            if advice.order_now and line.units:
                arriving[day + round(item.lead_time), j] += line.units
                cost += item.order_cost
            net[j] += int(arriving[day, j])
            count = rng.poisson(item.arrival_rate)
            sizes = rng.choice(600, count, p=chances[j]).tolist() if count else []
            for wait, units in zip(np.diff([0, *sorted(rng.random(count)), 1]), [*sizes, 0], strict=True):
                short = max(units - max(net[j], 0), 0)
                cost += (
                    wait * max(item.holding_cost * net[j], -item.backorder_cost * net[j])
                    + item.shortage_cost * short
                )
                log[day, 1:3] += units, short
                net[j], sold = net[j] - units, sold + units
        log[day, [0, 3]] = cost, advice.order_now
    return log
