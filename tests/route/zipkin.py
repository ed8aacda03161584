"""Zipkin's (2008, Table 3) lost-sales instances, and what following `order` costs on them.

Demand is Poisson with mean 5 a week. A unit that is left at the end of a week costs 1, and there is no order
cost.
"""

from datetime import date, timedelta
from functools import cache

import numpy as np

from jointorder import Calendar, Item, Problem, Stock, order, solve

MONDAY = date(2027, 3, 1)
# By the cost of a lost unit, the least cost a week at lead times of 1, 2, 3 and 4 weeks.
OPTIMA = {
    4: (4.04, 4.40, 4.60, 4.73),
    9: (5.44, 6.09, 6.53, 6.84),
    19: (6.68, 7.66, 8.36, 8.89),
    39: (7.84, 9.11, 10.04, 10.79),
}


def cost_of_following_order(penalty, lead_time, weeks, seed=0):
    item = Item("a", 5, lead_time, 1, shortage_cost=penalty, lost_sales=True)
    problem = Problem([item], 0, order_interval=1)
    rule, calendar = solve(problem).rule, Calendar(MONDAY, 7, MONDAY - timedelta(7), (0,))

    @cache
    def ordered(on_hand, coming):
        due = tuple((MONDAY + timedelta(7 * week), units) for week, units in enumerate(coming, 1) if units)
        advice = order(problem, rule, [Stock(on_hand, sum(coming), due=due)], calendar)
        return advice.items[0].units * advice.order_now

    on_hand, coming, stocks = 5, (5,) * (lead_time - 1), np.zeros(weeks, dtype=int)
    for week, demand in enumerate(np.random.default_rng(seed).poisson(5, weeks).tolist()):
        stocks[week], coming = on_hand, (*coming, ordered(on_hand, coming))
        on_hand, coming = max(on_hand - demand, 0) + coming[0], coming[1:]
    # Each week is charged the expected cost of its stock, which leaves little noise.
    units = np.arange(60)
    chances = np.exp(units * np.log(5) - 5 - np.cumsum(np.log(np.maximum(units, 1))))
    left = stocks[:, None] - units
    return float((np.maximum(left, -penalty * left) @ chances).mean())
