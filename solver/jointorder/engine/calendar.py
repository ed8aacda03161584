"""The times at which an order can go out. These functions run as they are, and inside the compiled loop.

`days` holds the order days of one `period`, which repeats. With none, any instant will do. `closed` holds a
(from, to) row for each stretch in which nothing is ordered or delivered, in order of time.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats
from jointorder.problem import Problem

_SAME_DAY = 1e-7  # of a period: times this close differ by rounding


class OrderTimes(NamedTuple):
    days: Floats = np.zeros(0)
    period: float = 1.0
    closed: Floats = np.zeros((0, 2))

    @classmethod
    def of(cls, problem: Problem) -> OrderTimes:
        """The problem's order days, the first of them at time 0."""
        if not problem.order_interval:
            return cls()
        gaps = np.array(problem.order_spacing or (1,), dtype=float)
        gaps *= problem.order_interval / gaps.mean()
        return cls(np.cumsum(gaps) - gaps, float(gaps.sum()))

    @property
    def gaps(self) -> Floats:
        return np.diff(self.days, append=self.days[:1] + self.period)

    def waits(self, timer: float) -> list[float]:
        """From each order day, the time until this timer fires."""
        return [timer_day(self, day, timer) - day for day in self.days.tolist()]


def open_from(times: OrderTimes, time: float) -> float:
    for stretch in range(len(times.closed)):
        if times.closed[stretch, 0] <= time < times.closed[stretch, 1]:
            time = times.closed[stretch, 1]
    return time


def order_day_from(times: OrderTimes, time: float) -> float:
    """The first time, at or after this one, at which an order can go out."""
    for _ in range(len(times.closed) + 1):  # each turn but the last passes a closure
        if times.days.size:
            start, day = math.floor(time / times.period) * times.period, 0
            while day < times.days.size and start + times.days[day] < time:
                day += 1
            time = start + (times.days[day] if day < times.days.size else times.period + times.days[0])
        opens = open_from(times, time)
        if opens == time:
            break
        time = opens
    return time


def timer_day(times: OrderTimes, started: float, timer: float) -> float:
    """When a timer fires: on the later order day that is nearest to its end, and in a tie the earlier."""
    end, slack = started + timer, _SAME_DAY * times.period
    if not times.days.size or end == math.inf:
        return open_from(times, end)
    day = order_day_from(times, max(started + slack, end - times.period))
    for _ in range(2 * times.days.size + 1):  # the nearest is within a period either side of the end
        following = order_day_from(times, day + slack)
        if following - end >= end - day - slack:
            break
        day = following
    return day
