"""How far ahead each item's position has to reach, in days from today: as a rule, and before a closure.

A closure leaves a gap in the days on which goods can arrive. An order that is the last before the gap must
last until the first delivery after it, with the usual safety stock grown by the square root of the time.
"""

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.calendar import order_day_from
from jointorder.engine.records import NEVER, Records
from jointorder.planning.calendar import Calendar
from jointorder.problem import Problem

_LONGEST_CYCLE = 3650.0  # days
_SEARCHED = 400  # days ahead in which closures count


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
        usual = np.maximum(
            items["smallest_line"], level - np.where(items["can_order"] > NEVER, items["can_order"], 0)
        )
        self.cycles = np.clip(usual / np.maximum(self.rates, 1e-300), self._review, _LONGEST_CYCLE)
        lowest = np.maximum(level + (items["pack"] - 1) / 2 - self.rates * self.cycles, items["must_order"])
        self.safety = lowest - self.rates * self.leads
        self.spreads = np.sqrt(self.rates * self.lumps * self._review)
        self._gaps = [
            gap
            for closure in calendar.closures.tolist()
            if 0 < closure[0] < _SEARCHED
            for gap in self._gaps_of(*closure)
        ]

    def _gaps_of(self, closes: float, reopens: float) -> list[tuple[Floats, Floats]]:
        """Each item's last order day before a gap, and the day until which that order must last."""
        days = np.unique([order_day_from(self._times, day) for day in range(int(closes))])
        days = np.append(-1, days[days < closes])
        after = self._calendar.arrival(order_day_from(self._times, reopens), self.leads)
        in_time = (np.round(self._calendar.arrival(days[1:, None], self.leads) + self.delays) < closes).sum(
            axis=0
        )
        is_one_gap = self.leads < reopens - closes
        return [(days[in_time], np.where(is_one_gap, after, reopens)), (np.full(len(after), days[-1]), after)]

    def level(self, days: Floats, rates: Floats | None = None) -> Ints:
        """The position that lasts so many days."""
        grown = np.sqrt(np.maximum(days / np.maximum(self.leads + self.cycles, 1), 1))
        return np.round(
            (self.rates if rates is None else rates) * days + np.maximum(self.safety, 0) * grown
        ).astype(np.int64)

    def needs(self, day: float, rates: Floats | None = None) -> tuple[Ints, Ints]:
        """What an order on this day must raise each item to, and the same for those that gain nothing by
        waiting.
        """
        needs, calls = np.full((2, len(self.rates)), NEVER)
        for last, until in self._gaps:
            if (is_last := (day <= last) & (last < day + self.cycles)).any():
                level = np.where(is_last & (self.rates > 0), self.level(until - day, rates), NEVER)
                is_final = self._calendar.arrival(day, self.leads) >= self._calendar.arrival(last, self.leads)
                needs, calls = np.maximum(needs, level), np.maximum(calls, np.where(is_final, level, NEVER))
        return needs, calls if order_day_from(self._times, day) == day else np.full_like(calls, NEVER)

    def last_chances(self) -> list[tuple[float, Ints]]:
        """Each later day that is some item's last before a gap, with the position that those items need
        today.
        """
        return sorted(
            (
                (day, np.where((last >= 0) & (last <= day), self.level(until), NEVER))
                for last, until in self._gaps
                for day in np.unique(last[last > 0]).tolist()
            ),
            key=lambda chance: chance[0],
        )
