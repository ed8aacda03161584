"""A supplier's dates, and the order days that they give the engine."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from jointorder.engine.calendar import OrderTimes
from jointorder.errors import ProblemError
from jointorder.problem import Problem

EVERY_DAY = OrderTimes(np.zeros(1), 1.0)
_FURTHEST = 36_525  # days. Nothing is dated more than a century ahead.
_MONTH = 365.25 / 12
_MONTHS_LISTED = 48  # order days, which cover whole leap years


@dataclass(frozen=True)
class Calendar:
    """One supplier's dates. Methods count in days from today.

    Attributes:
        unit_days: the days in the problem's time unit.
        last_order: the day on which the count and the timer last started.
        weekdays: which days the problem's order days are, 0 for Monday. Without them, order days are counted
            from the last order.
    """

    today: date
    unit_days: float
    last_order: date | None = None
    weekdays: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if not (0 < self.unit_days < math.inf and set(self.weekdays) <= set(range(7))):
            raise ProblemError("Give unit_days above 0, and weekdays from 0 for Monday to 6.")
        if self.last_order and self.last_order > self.today:
            raise ProblemError(f"The last order date, {self.last_order}, is after today, {self.today}.")

    @property
    def days_since_order(self) -> int | None:
        return None if self.last_order is None else (self.today - self.last_order).days

    def date_in(self, days: float) -> date | None:
        """None if that is too far ahead to mean anything."""
        return self.today + timedelta(round(days)) if days <= _FURTHEST else None

    def order_times(self, problem: Problem) -> OrderTimes:
        """For order days every few weeks, the last order tells which weeks are the supplier's."""
        interval, gone = (problem.order_interval or 0) * self.unit_days, self.days_since_order
        if self.weekdays:
            weekday = (self.today.weekday() - (gone or 0)) % 7
            # An order that went out a day or two late belongs to the nearest of the weekdays.
            late = min(((weekday - usual + 3) % 7 - 3 for usual in self.weekdays), key=abs)
            period = 7.0 * (1 if gone is None else max(round(interval * len(self.weekdays) / 7), 1))
            monday = -(gone or 0) - late - (weekday - late) % 7
            return OrderTimes(np.unique((monday + np.array(self.weekdays)) % period), period)
        if len(set(problem.order_spacing)) > 1:
            raise ProblemError("The order days are not evenly spaced, so give the calendar their weekdays.")
        if not (self.last_order and round(interval) > 1):
            return EVERY_DAY
        months = round(interval / _MONTH)
        if not math.isclose(months, interval / _MONTH):
            return OrderTimes(np.array([-(gone or 0) % round(interval)], float), float(round(interval)))
        first = np.datetime64(self.last_order, "M") + months * np.arange(_MONTHS_LISTED + 1)
        dates = np.minimum(
            first + np.timedelta64(self.last_order.day - 1, "D"), (first + 1).astype("M8[D]") - 1
        )
        days = (dates - np.datetime64(self.today)).astype(float)
        return OrderTimes(np.sort(days[:-1] % (days[-1] - days[0])), float(days[-1] - days[0]))
