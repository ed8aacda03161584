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
from jointorder_excel.inputs.history.model import Floats, Reading
from jointorder_excel.inputs.history.periods import Period, arrange, regular_unit
from jointorder_excel.inputs.history.timeline import Timeline

_DAY = dt.timedelta(days=1)
_MOST_DAYS = 200_000  # in a history
_WHOLLY = 1.0  # days: 30 days out of stock are the whole of a month
_BY_CHANCE = 20  # days that an item's lines would share, if they were customers


class Lines(NamedTuple):
    """An entry for each line. `code_of` and `when_of` are places in `codes` and `whens`. Order 0 is none."""

    rows: np.ndarray
    codes: Sequence[str]
    code_of: np.ndarray
    whens: Sequence[dt.datetime | Period]
    when_of: np.ndarray
    quantities: Floats
    orders: np.ndarray
    days_out: Floats


@dataclass(frozen=True)
class Clock:
    """The time of each of the lines' `whens`, and what a line covers."""

    timeline: Timeline
    times: Floats
    resolution: float

    def sales(self, lines: Lines, own: np.ndarray) -> Sales:
        totals, period = self.timeline.unit is not None, self.timeline.period
        times, quantities, orders = self.times[lines.when_of[own]], lines.quantities[own], lines.orders[own]
        customers = (
            times
            if totals
            else (np.where(orders, orders, -own - 1) * _MOST_DAYS + times // 1) * 2 + (quantities > 0)
        )
        _, first, which = np.unique(customers, return_index=True, return_inverse=True)
        sums = np.bincount(which, quantities).astype(float)
        order = np.lexsort((sums, times[first]))
        order = order[sums[order] != 0]
        sales = Sales(
            times[first][order], sums[order], np.array([[0.0, self.timeline.end]]), self.resolution, totals
        )
        if not (days := lines.days_out[own]).any():
            return sales
        starts, which = np.unique(times if totals else times // 1, return_inverse=True)
        days = np.bincount(which, np.minimum(days, period)) / np.bincount(which)
        days = np.where(days > period - min(_WHOLLY, period / 2), period, days)
        return sales.without(np.column_stack([starts + period - days, starts + period])[days > 0])


def clock_of(reading: Reading, lines: Lines, item_of: np.ndarray) -> Clock:
    firsts = np.argsort(np.unique(lines.when_of, return_index=True)[1])
    whens = list(dict.fromkeys(lines.whens[at] for at in firsts))
    moments = [when for when in whens if isinstance(when, dt.datetime)]
    unit = reading.settings.history_period
    if len(moments) == len(whens):
        days = sorted({moment.date() for moment in moments})
        timed = len({moment.time() for moment in moments}) > 1
        _warn_of_silence(reading, days)
        if not (unit or timed or lines.orders.any()):
            unit = regular_unit(days) if len(days) >= 3 else None
            unit = unit or ("day" if _are_daily_totals(lines, item_of, len(days)) else None)
        if unit in (None, "none"):
            origin = dt.datetime.combine(days[0], dt.time())
            times = np.array(
                [(when - origin) / _DAY for when in lines.whens if isinstance(when, dt.datetime)]
            )
            return Clock(
                Timeline((days[-1] - days[0]).days + 1, days[0]),
                times if timed else times // 1,
                float(not timed),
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
    place_of = {whens[at]: place for at, place in zip(order, places, strict=True)}
    return Clock(
        timeline, np.array([place_of[when] for when in lines.whens]) * timeline.period, timeline.period
    )


def _may_sort(periods: Sequence[Period]) -> bool:
    """Names without a year keep the file's order if it runs through a new year, as from Nov to Feb."""
    numbers = [period.number for period in periods]
    falls = [(earlier, later) for earlier, later in pairwise(numbers) if later != earlier + 1]
    return any(period.year for period in periods) or falls not in ([(12, 1)], [(52, 1)], [(53, 1)])


def _are_daily_totals(lines: Lines, item_of: np.ndarray, days: int) -> bool:
    counts = np.bincount(item_of)
    is_once = len(np.unique(item_of * len(lines.whens) + lines.when_of)) == len(item_of)
    return is_once and float(counts @ (counts - 1)) / 2 / days > _BY_CHANCE


def _warn_of_silence(reading: Reading, days: Sequence[dt.date]) -> None:
    if len(days) >= 20:
        before, after = max(pairwise(days), key=lambda pair: pair[1] - pair[0])
        if (after - before).days > max(60, (days[-1] - days[0]).days / 3):
            reading.check(
                f"Nothing at all was sold between {before} and {after}. If a date is mistyped, correct it or "
                "set History from and History to (--history-from, --history-to)."
            )
