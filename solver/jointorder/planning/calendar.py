"""A supplier's dates, and the order days that they give the engine."""

import math
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.calendar import OrderTimes
from jointorder.errors import ProblemError
from jointorder.problem import Problem

_WORKING_DAYS = 5  # in a week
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
        closed: the first and last day of each stretch in which nothing is ordered or delivered, in order.
        working_days: lead times pass from Monday to Friday alone, and nothing is done at weekends.
        weekends_off: whatever the lead time counts, a delivery that falls on a weekend comes on Monday.
    """

    today: date
    unit_days: float
    last_order: date | None = None
    weekdays: tuple[int, ...] = ()
    closed: tuple[tuple[date, date], ...] = ()
    working_days: bool = False
    weekends_off: bool = False

    def __post_init__(self) -> None:
        if not (0 < self.unit_days < math.inf and set(self.weekdays) <= set(range(7))):
            raise ProblemError("Give unit_days above 0, and weekdays from 0 for Monday to 6.")
        if self.last_order and self.last_order > self.today:
            raise ProblemError(f"The last order date, {self.last_order}, is after today, {self.today}.")
        if any(last < first for first, last in self.closed) or any(
            b[0] <= a[1] for a, b in pairwise(self.closed)
        ):
            raise ProblemError("Give the closed dates in order, without overlaps.")

    @property
    def days_since_order(self) -> int | None:
        return None if self.last_order is None else (self.today - self.last_order).days

    def date_in(self, days: float) -> date | None:
        """None if that is too far ahead to mean anything."""
        return self.today + timedelta(round(days)) if days <= _FURTHEST else None

    @cached_property
    def closures(self) -> Floats:
        """Each one's first day, and the day after its last."""
        days = [((first - self.today).days, (last - self.today).days + 1) for first, last in self.closed]
        return np.array(days, dtype=float).reshape(-1, 2)

    @cached_property
    def every_day(self) -> OrderTimes:
        if self.working_days:
            return OrderTimes(
                np.sort((np.arange(_WORKING_DAYS) - self.today.weekday()) % 7.0), 7.0, self.closures
            )
        return OrderTimes(np.zeros(1), 1.0, self.closures)

    def arrival(self, ordered: Floats | float, lead: Floats) -> Floats:
        """When what is ordered on these days comes. A lead time stands still while the supplier is closed."""
        days = ordered + lead
        if self.working_days:
            by_working_days = self._working_day(ordered, np.round(lead * _WORKING_DAYS / 7))
            return np.where(days < _FURTHEST, by_working_days, days)
        for first, after in self.closures.tolist():
            days = days + (np.round(days) >= first) * np.maximum(after - np.maximum(ordered, first), 0)
        if self.weekends_off:
            rounded = np.round(days)
            open_day = self._working_day(rounded, np.zeros(1))
            days = np.where((days < _FURTHEST) & (open_day > rounded), open_day, days)
        return np.asarray(days)

    @cached_property
    def _working_days(self) -> np.busdaycalendar:
        today = np.datetime64(self.today)
        closed = (today + np.arange(*each, dtype=int) for each in self.closures.clip(0, _FURTHEST).tolist())
        return np.busdaycalendar(holidays=np.concatenate([np.zeros(0, "M8[D]"), *closed]))

    def _working_day(self, start: Floats | float, later: Floats) -> Floats:
        today = np.datetime64(self.today)
        days, count = (np.minimum(each, _FURTHEST).astype(int) for each in (start, later))
        found = np.busday_offset(today + days, count, roll="forward", busdaycal=self._working_days)
        return (found - today).astype(float)

    def order_times(self, problem: Problem) -> OrderTimes:
        """For order days every few weeks, the last order tells which weeks are the supplier's."""
        times = self._order_days(problem)
        return times if times is self.every_day else times._replace(closed=self.closures)

    def _order_days(self, problem: Problem) -> OrderTimes:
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
            return self.every_day
        months = round(interval / _MONTH)
        if not math.isclose(months, interval / _MONTH):
            return OrderTimes(np.array([-(gone or 0) % round(interval)], float), float(round(interval)))
        first = np.datetime64(self.last_order, "M") + months * np.arange(_MONTHS_LISTED + 1)
        dates = np.minimum(
            first + np.timedelta64(self.last_order.day - 1, "D"), (first + 1).astype("M8[D]") - 1
        )
        days = (dates - np.datetime64(self.today)).astype(float)
        return OrderTimes(np.sort(days[:-1] % (days[-1] - days[0])), float(days[-1] - days[0]))
