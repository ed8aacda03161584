"""An item's stock and open orders against its demand: when it runs out, and which deliveries come too late or
soon.
"""

import math
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np

from jointorder.arrays import Floats
from jointorder.errors import ProblemError
from jointorder.planning.calendar import Calendar

_WORTH_PUTTING_OFF = 14  # days, and an order cycle
Action = Literal["chase", "bring_forward", "put_off"]


@dataclass(frozen=True)
class Stock:
    """One item's stock today.

    Attributes:
        committed: on hand, but promised to a customer.
        due: the parts of `on_order` that have a date, each as its date and units.
        cut: the units that the planner took off the item's last line. Their lack sets off no order.
        hold_until: the item is not ordered before this day.
    """

    on_hand: int
    on_order: int = 0
    backorders: int = 0
    committed: int = 0
    due: tuple[tuple[date, int], ...] = ()
    cut: int = 0
    hold_until: date | None = None

    def __post_init__(self) -> None:
        if self.due and sum(units for _, units in self.due) > self.on_order:
            raise ProblemError("More units are due than are on order. Count them in on_order too.")

    @property
    def free(self) -> int:
        """What a new customer can have. Below 0, customers are waiting."""
        return self.on_hand - self.backorders - self.committed

    @property
    def position(self) -> int:
        return self.free + self.on_order


@dataclass(frozen=True)
class Rescheduling:
    """An open order that is overdue, or due well after or before it is `needed`. None: it is never needed."""

    action: Action
    units: int
    due: date
    needed: date | None


class Supply:
    """Times are days from today. `deliveries` are each one's day and units, in order."""

    def __init__(
        self, stock: Stock, today: date, undated: float, overdue: float, sales: Floats, lump: float
    ) -> None:
        """What has no date is taken to come on day `undated`, and what is overdue on day `overdue`.

        `sales` are the units expected by each day. Beyond them their average rate goes on.
        """
        self.stock, self._sales, self._rate = stock, sales, float(sales[-1]) / (len(sales) - 1)
        # The mean demand at which it is even odds that one unit more is asked for.
        self._margin = (lump + 1) / 3
        dated = [
            (float(days) if (days := (due - today).days) >= 0 else overdue, units, due)
            for due, units in stock.due
        ]
        rest = stock.on_order - sum(units for _, units in stock.due)
        self._lines = sorted([*dated, *[(undated, rest, None)] * bool(rest > 0)], key=lambda line: line[0])
        self.deliveries = [line[:2] for line in self._lines]

    def sold_by(self, day: float) -> float:
        days = len(self._sales) - 1
        return (
            float(np.interp(day, np.arange(days + 1), self._sales))
            if day < days
            else self._rate and self._rate * day
        )

    def _lasts(self, units: float) -> float:
        if units < 0:
            return 0.0
        if (units := units + self._margin) < self._sales[-1]:
            return float(np.interp(units, self._sales, np.arange(len(self._sales))))
        return units / self._rate if self._rate else math.inf

    def run_out_day(self) -> float:
        """The median day on which a customer first goes short, if nothing more is ordered."""
        units = self.stock.free
        for day, more in self.deliveries:
            if self._lasts(units) < day:
                break
            units += more
        return self._lasts(units)

    def late(self, after: float) -> list[tuple[float, int]]:
        """The dated deliveries that come after this day."""
        return [(day, units) for day, units, due in self._lines if due and day > after]

    def reschedulings(self, calendar: Calendar, safety: float, cycle: float) -> tuple[Rescheduling, ...]:
        units, found = self.stock.free, list[Rescheduling]()
        for day, more, due in self._lines:
            out, low = self._lasts(units), self._lasts(units - max(safety, 0))
            if due and due < calendar.today:
                found.append(Rescheduling("chase", more, due, calendar.date_in(out // 1)))
            elif due and out < day - 1:
                found.append(Rescheduling("bring_forward", more, due, calendar.date_in(out // 1)))
            elif due and low > day + max(cycle if self._rate else 0, _WORTH_PUTTING_OFF):
                found.append(Rescheduling("put_off", more, due, calendar.date_in(low // 1)))
            units += more
        return tuple(found)
