"""How far ahead each item's position has to reach, in days from today: as a rule, and before a closure.

A closure lengthens the lead time of the orders before it, and holds back those in it. Every order whose
successor is delayed so must last until that one comes, with the usual safety stock grown by the square root
of the time. An order day on which the stock would not last until the next one's order comes calls for an
order.
"""

from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.calendar import order_day_from
from jointorder.engine.records import NEVER, Records
from jointorder.planning.calendar import Calendar
from jointorder.problem import Problem

_LONGEST_CYCLE = 3650.0  # days
_SEARCHED = 400  # days ahead in which closures count


class _Approach(NamedTuple):
    """The order days before a closure. As (days, items), when an order on the following one would arrive.

    `last_in_time` is each item's last day for an order that arrives before the closure, or -1.
    """

    days: Floats
    following: Floats
    last_in_time: Floats


class Horizon:
    """Attributes:
    rates, leads, cycles: each item's units a day, lead time, and days between its lines.
    safety: what is left, on average, when a delivery comes. It is negative where shortages are planned.
    """

    def __init__(self, problem: Problem, items: Records, review: float, calendar: Calendar) -> None:
        """The problem's time unit is the day. `review` is the usual time between reviews."""
        self._calendar, self._times = calendar, calendar.order_times(problem)
        self.rates, self.leads = items["demand"].copy(), items["lead_time"].copy()
        self.lumps, self.errors, self.delays = np.transpose(
            [(item.batch.dispersion, item.demand_error, item.lead_time_spread) for item in problem.items]
        )
        level, self._review = items["order_up_to"], min(review, _LONGEST_CYCLE)
        usual = np.maximum(items["lot"], level - np.where(items["can_order"] > NEVER, items["can_order"], 0))
        self.cycles = np.clip(usual / np.maximum(self.rates, 1e-300), self._review, _LONGEST_CYCLE)
        lowest = np.maximum(level + (items["pack"] - 1) / 2 - self.rates * self.cycles, items["must_order"])
        self.safety = lowest - self.rates * self.leads
        self.spreads = np.sqrt(self.rates * self.lumps * self._review)
        self._closures = [
            self._approach_to(closes) for closes in calendar.closures[:, 0].tolist() if 0 < closes < _SEARCHED
        ]

    def _approach_to(self, closes: float) -> _Approach:
        days = np.unique([order_day_from(self._times, day) for day in range(int(closes) + 1)])
        arrivals = self._calendar.arrival(days[:, None], self.leads)
        in_time = (np.round(arrivals + self.delays) < closes).sum(axis=0)
        before = days[days < closes]
        return _Approach(before, arrivals[1 : len(before) + 1], np.append(-1, days)[in_time])

    def _next_arrival(self, day: float) -> Floats:
        """Of each item's line that follows one of this day."""
        days, which = np.unique(np.round(day + self.cycles), return_inverse=True)
        ordered = np.array([order_day_from(self._times, each) for each in days.tolist()])
        return self._calendar.arrival(ordered[which], self.leads)

    def level(self, days: Floats, rates: Floats | None = None) -> Ints:
        """The position that lasts so many days."""
        grown = np.sqrt(np.maximum(days / np.maximum(self.leads + self.cycles, 1), 1))
        return np.round(
            (self.rates if rates is None else rates) * days + np.maximum(self.safety, 0) * grown
        ).astype(np.int64)

    def needs(self, day: float, rates: Floats | None = None) -> tuple[Ints, Ints]:
        """What an order on this day must raise each item to, and the position below which it cannot wait."""
        needs, calls = np.full((2, len(self.rates)), NEVER)
        for days, following, last_in_time in self._closures:
            is_touched = (last_in_time < day + self.cycles) & (self.rates > 0)
            if is_touched.any() and (day <= days).any():
                level = self.level(self._next_arrival(day) - day, rates)
                needs = np.maximum(needs, np.where(is_touched, level, NEVER))
                for until in following[days == day]:
                    level = self.level(until - day, rates)
                    calls = np.maximum(calls, np.where(is_touched & (last_in_time <= day), level, NEVER))
        return np.maximum(needs, calls), calls

    def last_chances(self) -> list[tuple[float, Ints]]:
        """Each later order day that a closure may make urgent, with the position today that avoids that."""
        return [
            (day, np.where((last_in_time <= day) & (self.rates > 0), self.level(until), NEVER))
            for days, following, last_in_time in self._closures
            for day, until in zip(days.tolist(), following, strict=True)
            if day >= max(last_in_time.min(), 1)
        ]
