"""The customers behind period totals.

With Poisson arrivals (m customers a period) and geometric batches of mean b, a period's total has
variance / mean = 2b - 1 and is 0 with chance exp(-m). Given a total x, the number of customers n has

    P(n | x)  ∝  (m / (b - 1))^n / n! · C(x - 1, n - 1)

and every way of cutting x into n batches is equally likely. Sales that all come in multiples of one
lot are counted in lots.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, gammaln

from jointorder.arrays import Floats
from jointorder.demand.sales import Sales

MOST_CUSTOMERS = 2000  # a period's total is cut into no more pieces than this
LOT_EVIDENCE = 4  # periods with sales before their common divisor is believed


@dataclass(frozen=True)
class Totals:
    """A geometric model of one item's totals.

    Attributes:
        lots: the total of each record, in lots.
        batch: the mean lots a customer (b).
    """

    lots: Floats
    periods: int
    lot: int
    batch: float

    @classmethod
    def fit(cls, sales: Sales) -> Totals:
        """Match the variance, or the share of empty periods if that needs larger batches."""
        units = sales.whole_units()
        periods = max(round(sales.days / sales.resolution), 1)
        busy = int(np.count_nonzero(units))
        lot = int(np.gcd.reduce(units.astype(np.int64))) if busy >= LOT_EVIDENCE else 1
        lots = units / lot
        mean = float(lots.sum()) / periods
        if not busy or periods == 1:
            return cls(lots, periods, lot, 1.0)
        dispersion = max(float(lots @ lots) / mean - periods * mean, 0.0)  # chi-squared for unit demand
        batch = (dispersion / (periods - 1) + 1) / 2
        if busy <= periods / 2:
            batch = max(batch, mean / -math.log1p(-busy / periods))
        elif chdtrc(periods - 1, dispersion) > 0.05:
            batch = 1.0
        return cls(lots, periods, lot, max(batch, 1.0))

    @property
    def is_sparse(self) -> bool:
        """Whether most periods are empty, so that the others show the sizes of single batches."""
        return int(np.count_nonzero(self.lots)) <= self.periods / 2

    def draw_counts(self, copies: int, rng: np.random.Generator) -> Floats:
        """The customers of each record, drawn `copies` times: one row a copy."""
        if self.batch == 1 or not self.lots.any():
            return np.tile(np.minimum(self.lots, MOST_CUSTOMERS), (copies, 1))
        odds = float(self.lots.sum()) / self.periods / self.batch / (self.batch - 1)
        largest = float(self.lots.max())
        counts = np.arange(1, min(largest, 2 * math.sqrt(odds * largest) + 12, MOST_CUSTOMERS) + 1)
        lots = np.maximum(self.lots, 1)[:, None]
        weight = counts * math.log(odds) - gammaln(counts + 1) - gammaln(counts)
        weight = np.where(counts <= lots, weight - gammaln(np.maximum(lots - counts, 0) + 1), -np.inf)
        below = np.cumsum(np.exp(weight - weight.max(axis=1, keepdims=True)), axis=1)
        drawn = rng.random((copies, len(lots), 1)) * below[:, -1:]
        return ((below < drawn).sum(axis=2) + 1.0) * (self.lots > 0)

    def cut(self, counts: Floats, rng: np.random.Generator) -> Floats:
        """The batches, in units, of records with these numbers of customers, record after record."""
        totals = np.broadcast_to(self.lots, counts.shape).ravel()
        pieces = counts.ravel().astype(np.int64)
        batches = np.repeat(totals, pieces)
        for record, end in zip(np.flatnonzero(pieces > 1), np.cumsum(pieces)[pieces > 1], strict=True):
            total, count = int(totals[record]), int(pieces[record])
            cuts = np.sort(rng.choice(total - 1, count - 1, replace=False)) + 1
            batches[end - count : end] = np.diff(cuts, prepend=0, append=total)
        return batches * self.lot


def customers(sales: Sales, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A time and a whole number of units for each customer. What the records do not say is drawn."""
    times, units = sales.times, sales.whole_units()
    if sales.totals:
        totals = Totals.fit(sales)
        counts = totals.draw_counts(1, rng)
        times, units = np.repeat(times, counts[0].astype(np.int64)), totals.cut(counts, rng)
    times = times + sales.resolution * rng.random(len(times))
    return times[units > 0], units[units > 0]
