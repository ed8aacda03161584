"""The items' sales as one table of weeks or longer periods, which ends where the history does."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jointorder.arrays import Floats
from jointorder.demand.sales import ROUNDING, Sales

WEEK = 7.0
_FEWEST_WEEKS = 6  # a shorter history of days is kept in days


@dataclass(frozen=True)
class Periods:
    """As (items, periods). Period 0 begins at `start`, and each is `length` days.

    Attributes:
        units: without what was set aside as a one-off. `raw` has them as they were sold.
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

    @property
    def edges(self) -> Floats:
        """The day on which each period begins, and then the day on which the last ends."""
        return self.start + self.length * np.arange(self.raw.shape[1] + 1)

    @property
    def known(self) -> Floats:
        """The share of each period that tells of demand: what was recorded from the item's first sale on."""
        sells = self.raw > 0
        # A sale in a period that was hardly recorded would otherwise stand for a vast rate.
        return np.where(sells.cumsum(axis=1) > 0, np.maximum(self.recorded, 0.1 * sells), 0)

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
        return cls(float(edges[0]), length, raw, raw, recorded.round(6))


def cumulative(values: Floats) -> Floats:
    """Each row's totals before each period, and after the last."""
    return np.concatenate([np.zeros((len(values), 1)), values.cumsum(axis=1)], axis=1)
