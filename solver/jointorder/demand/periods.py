"""The items' sales as one table of weeks or longer periods, which ends where the history does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.sales import ROUNDING, YEAR, Sales

WEEK = 7.0
_FEWEST_WEEKS = 6  # a shorter history of days is kept in days
_FREAK, _FREAK_UNITS = 2.0, 5  # times, and units, above the next largest
_FREAK_EVIDENCE = 4  # other sales needed
_SECOND_FREAK = 4.0  # times the third largest
_SAME_SEASON = 35  # days


@dataclass(frozen=True)
class Periods:
    """As (items, periods). Period 0 begins at `start`, and each is `length` days.

    Attributes:
        units: with any freak cut down. `raw` has them as they were sold.
        recorded: the share of each period in which sales were recorded.
    """

    start: float
    length: float
    units: Floats
    raw: Floats
    recorded: Floats

    @property
    def has_sold(self) -> np.ndarray:
        return np.count_nonzero(self.raw, axis=1) > 0

    @classmethod
    def of(cls, history: Sequence[Sales], start: float, end: float) -> "Periods":
        length = max((sales.resolution for sales in history), default=0.0)
        if length < WEEK:
            length = WEEK if end - start >= _FEWEST_WEEKS * WEEK else 1.0
        count = max(math.ceil((end - start) / length - ROUNDING), 1)
        edges = end - length * np.arange(count, -1, -1)
        raw, recorded = np.zeros((2, len(history), count))
        for row, sales in enumerate(history):
            place = np.clip((sales.times - edges[0]) / length + ROUNDING, 0, count - 1).astype(np.int64)
            raw[row] = np.bincount(place, sales.quantities, count)
            recorded[row] = np.diff(sales.days_before(edges)) / length
        units = np.array([without_freaks(row, edges[:-1]) for row in raw]).reshape(raw.shape)
        return cls(float(edges[0]), length, units, raw, recorded.round(6))


def without_freaks(units: Floats, times: Floats) -> Floats:
    """One sale far above all others counts as twice the next.

    So do two, unless they recur with the season.
    """
    if np.count_nonzero(units) <= _FREAK_EVIDENCE:
        return units
    third, second, first = np.argsort(units, kind="stable")[-3:]
    recurs = abs((times[first] - times[second] + _SAME_SEASON) % YEAR - _SAME_SEASON) < _SAME_SEASON
    is_pair = units[second] > _SECOND_FREAK * units[third] and np.count_nonzero(units) > 3 * _FREAK_EVIDENCE
    usual = units[third if is_pair and not recurs else second]
    return np.minimum(units, max(_FREAK * usual, usual + _FREAK_UNITS))
