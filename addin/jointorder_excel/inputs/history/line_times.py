"""When each line happened, and what it covers.

A line is one customer, and lines of one order are one customer together. But lines that all fall on the
start of a week or a month, or that never share a day although they easily could, are period totals.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from jointorder import Sales
from jointorder_excel.inputs.faults import Unreadable
from jointorder_excel.inputs.history.model import Reading
from jointorder_excel.inputs.history.periods import Period, arrange, regular_unit
from jointorder_excel.inputs.history.timeline import Timeline

_DAY = dt.timedelta(days=1)


class Line(NamedTuple):
    row: int
    code: str
    when: dt.datetime | Period
    quantity: float
    order: str


@dataclass(frozen=True)
class Clock:
    """The time of each date or period in the lines, and what a line covers."""

    timeline: Timeline
    times: dict[dt.datetime | Period, float]
    resolution: float

    def sales(self, lines: Sequence[Line]) -> Sales:
        totals = self.timeline.unit is not None
        records: dict[object, list[float]] = {}
        for line in lines:
            time = self.times[line.when]
            customer = time if totals else (line.order or line.row, time // 1, line.quantity > 0)
            records.setdefault(customer, [time, 0.0])[1] += line.quantity
        times, quantities = np.array(sorted(records.values())).T
        recorded = np.array([[0.0, self.timeline.end]])
        return Sales(times[quantities != 0], quantities[quantities != 0], recorded, self.resolution, totals)


def clock_of(reading: Reading, lines: Sequence[Line], by_item: Sequence[Sequence[Line]]) -> Clock:
    whens = list(dict.fromkeys(line.when for line in lines))
    moments = [when for when in whens if isinstance(when, dt.datetime)]
    unit = reading.settings.history_period
    if len(moments) == len(whens):
        days = sorted({moment.date() for moment in moments})
        timed = len({moment.time() for moment in moments}) > 1
        _warn_of_silence(reading, days)
        if not (unit or timed or any(line.order for line in lines)):
            unit = regular_unit(days) if len(days) >= 3 else None
            unit = unit or ("day" if _are_daily_totals(by_item, len(days)) else None)
        if unit in (None, "none"):
            origin = dt.datetime.combine(days[0], dt.time())
            times = {
                when: (when - origin) / _DAY if timed else float((when - origin).days) for when in moments
            }
            return Clock(
                Timeline((days[-1] - days[0]).days + 1, days[0]), dict(times.items()), float(not timed)
            )
    periods = [
        when if isinstance(when, Period) else Period(when.date().isoformat(), date=when.date())
        for when in whens
    ]
    if len({(period.unit, period.date is None) for period in periods}) > 1:
        raise Unreadable(
            "The column mixes dates and periods of different kinds.", "Write them all in one way."
        )
    order = list(range(len(periods)))
    if not any(period.date for period in periods) and _may_sort(periods):
        order.sort(key=lambda at: (periods[at].year or 0, periods[at].number))
    timeline, places = arrange([periods[at] for at in order], None if unit == "none" else unit)
    return Clock(
        timeline,
        {whens[at]: place * timeline.period for at, place in zip(order, places, strict=True)},
        timeline.period,
    )


def _may_sort(periods: Sequence[Period]) -> bool:
    """Names without a year keep the file's order if it runs through a new year, as from Nov to Feb."""
    numbers = [period.number for period in periods]
    falls = [(earlier, later) for earlier, later in pairwise(numbers) if later != earlier + 1]
    return any(period.year for period in periods) or falls not in ([(12, 1)], [(52, 1)], [(53, 1)])


def _are_daily_totals(by_item: Sequence[Sequence[Line]], days: int) -> bool:
    if any(len({line.when for line in lines}) < len(lines) for lines in by_item):
        return False
    return sum(len(lines) * (len(lines) - 1) / 2 for lines in by_item) / days > 20  # days shared by chance


def _warn_of_silence(reading: Reading, days: Sequence[dt.date]) -> None:
    if len(days) >= 20:
        before, after = max(pairwise(days), key=lambda pair: pair[1] - pair[0])
        if (after - before).days > max(60, (days[-1] - days[0]).days / 3):
            reading.warn(
                f"Nothing at all was sold between {before} and {after}. If a date is mistyped, correct it or "
                "set History from and History to (--history-from, --history-to)."
            )
