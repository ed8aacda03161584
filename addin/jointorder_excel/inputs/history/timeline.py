"""Between the planner's dates and period names and the solver's days since the history began."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from jointorder_excel.inputs.faults import Unreadable
from jointorder_excel.inputs.values.units import words

MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


@dataclass(frozen=True)
class Timeline:
    """The time that a history covers. Months count as equally long.

    Attributes:
        end: its length in days.
        first_day: the date of time 0. None if the periods have only numbers.
        unit: what one total covers, such as "week". None for lines.
        period: the days in `unit`, or 1 for lines.
        labels: the periods' own names, by their place.
    """

    end: float
    first_day: dt.date | None = None
    unit: str | None = None
    period: float = 1.0
    labels: Mapping[int, str] = field(default_factory=dict)

    def place(self, time: float) -> int:
        """The period, or the day, that holds this time."""
        return math.floor(time / self.period + 1e-9)

    def date(self, time: float) -> dt.date | None:
        """The first day of the period that holds this time."""
        if self.first_day is None:
            return None
        if self.unit not in MONTHS_IN:
            return self.first_day + dt.timedelta(self.place(time) * self.period)
        years, month = divmod(self.first_day.month - 1 + self.place(time) * MONTHS_IN[self.unit], 12)
        return dt.date(self.first_day.year + years, month + 1, 1)

    def time_of(self, day: dt.date) -> float:
        """When this day begins, on a timeline that has dates."""
        start = self.start_of(day)
        first, following = self.date(start) or day, self.date(start + self.period) or day
        return start + self.period * (day - first).days / (following - first).days

    def day_at(self, time: float) -> dt.date | None:
        start = self.place(time) * self.period
        first, following = self.date(start), self.date(start + self.period)
        return (
            first + (following - first) * ((time - start) / self.period + 1e-9)
            if first and following
            else None
        )

    def label(self, time: float) -> str:
        """The day or the period that holds this time, as the history names it."""
        return self.labels.get(self.place(time)) or str(self.date(time) or f"period {self.place(time) + 1}")

    def between(self, start: float, end: float) -> str:
        """As in "Jan-98 to Mar-02"."""
        return f"{self.label(start)} to {self.label(end - self.period)}"

    def start_of(self, when: dt.date | str) -> float:
        """When the period with this name, or that holds this date, begins. Raises Unreadable."""
        if isinstance(when, str):
            places = [place for place, label in self.labels.items() if words(label) == words(when)]
            if len(places) == 1:
                return places[0] * self.period
        elif self.first_day and self.unit in MONTHS_IN:
            months = (when.year - self.first_day.year) * 12 + when.month - self.first_day.month
            return months // MONTHS_IN[self.unit] * self.period
        elif self.first_day:
            return (when - self.first_day).days // self.period * self.period
        raise Unreadable(
            "This names no single day or period of the history.",
            f'Give one as the history does, such as "{self.label(self.end / 2)}".',
        )
