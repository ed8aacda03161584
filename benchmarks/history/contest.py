"""The VN2 contest's rules (Vandeput, 2025) on the last year of its history.

An order arrives two weeks later. A lost sale costs 1, and a unit left at a week's end 0.2. Its benchmark
orders up to four weeks of a 13-week mean of in-stock weeks, with week-of-year factors that all items share.
"""

from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

import jointorder
from benchmarks.history.data import History
from benchmarks.history.replay import replay
from jointorder import Calendar, Item, Problem, Stock
from jointorder.arrays import Floats

LOST, HELD, LEAD = 1.0, 0.2, 2
_COVERED, _AVERAGED, _YEAR = 4, 13, 52  # weeks
_MONDAY = date(2024, 1, 1)


def _benchmark_levels(history: History, week: int) -> Floats:
    sales = np.ma.masked_array(history.periods.raw, history.periods.recorded == 0)[:, :week]
    means = sales.mean(axis=0)
    factors = np.array([means[at::_YEAR].mean() for at in range(_YEAR)])
    level = (sales / factors[np.arange(week) % _YEAR])[:, -_AVERAGED:].mean(axis=1).filled(0)
    return np.round(level * factors[np.arange(week, week + _COVERED) % _YEAR].sum())


def _our_order(history: History, week: int, net: Floats, coming: Floats) -> Floats:
    """Forecast, solve and order, as on a Monday morning."""
    # The product charges for stock all week, and so also for half a week of each unit that is sold.
    item = Item("", 0, LEAD, HELD, shortage_cost=LOST + HELD / 2, lost_sales=True)
    day, rows = history.day(week), range(len(net))
    forecast = jointorder.forecast(history.evidence, 0, day)
    problem = forecast.problem(Problem((item,) * len(net), 0, order_interval=1), rows, day, 7)
    stock = [
        Stock(held + now, later, due=((_MONDAY + timedelta(7), later),) * bool(later))
        for held, (now, later) in zip(net.astype(int).tolist(), coming.astype(int).tolist(), strict=True)
    ]
    calendar = Calendar(_MONDAY, 7, last_order=_MONDAY - timedelta(7), weekdays=(0,))
    daily = np.diff(forecast.units(rows, day + np.arange(7.0 * _COVERED)))
    advice = jointorder.order(
        problem, jointorder.solve(problem, "periodic").rule, stock, calendar, demand=daily
    )
    return np.array([each.units for each in advice.items]) * advice.order_now


def costs(history: History) -> tuple[float, float]:
    """Ours and the benchmark's.

    Both start with its levels on hand, and are charged from the first delivery.
    """
    split = history.split

    def cost(order: Callable[[int, Floats, Floats], Floats]) -> float:
        found = replay(
            history.periods.raw[:, split:], _benchmark_levels(history, split), LEAD, order, lost=True
        )
        return float((LOST * found.short + HELD * found.stock)[:, LEAD:].sum())

    return (
        cost(lambda week, net, coming: _our_order(history, split + week, net, coming)),
        cost(lambda week, net, coming: _benchmark_levels(history, split + week) - net - coming.sum(axis=1)),
    )
