"""One item's recorded sales, and what turns them into demand: netting returns, and whole units.

History is tied to the calendar, so every time in this package is in days.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from jointorder.arrays import Floats

YEAR = 365.25
ROUNDING = 1e-6  # of a unit or a day


@dataclass(frozen=True, eq=False)
class Sales:
    """What was sold, and when anyone was counting.

    Attributes:
        times: when each record begins, ascending. Records of 0 may be left out.
        quantities: units sold. Negative for a return or a cancellation.
        recorded: one (from, to) row for each stretch of time in which sales were recorded.
        resolution: the days that one record covers. 0 when the time of day is known.
        totals: whether a record adds up all the customers of its period, rather than being one customer.
    """

    times: Floats
    quantities: Floats
    recorded: Floats
    resolution: float = 0.0
    totals: bool = False

    @classmethod
    def of_periods(cls, quantities: Floats, period: float) -> Sales:
        """Totals of consecutive periods from time 0. NaN means not recorded."""
        known = ~np.isnan(quantities)
        edges = np.flatnonzero(np.diff(known, prepend=False, append=False)).astype(float) * period
        sold = np.flatnonzero(known & (quantities != 0))
        return cls(sold.astype(float) * period, quantities[sold], edges.reshape(-1, 2), period, totals=True)

    @property
    def days(self) -> float:
        """How long sales were recorded for."""
        return float(np.sum(self.recorded[:, 1] - self.recorded[:, 0]))

    @property
    def units(self) -> float:
        return float(self.quantities.sum())

    def days_before(self, times: Floats) -> Floats:
        """The recorded days before each time."""
        start, end = self.recorded.T
        return np.clip(times[:, None] - start, 0, end - start).sum(axis=1)

    def between(self, start: float, end: float) -> Sales:
        """The records that begin at or after `start` and before `end`."""
        if not self.recorded.size or (start <= self.recorded[0, 0] and end >= self.recorded[-1, 1]):
            return self
        kept = (self.times >= start - ROUNDING) & (self.times < end - ROUNDING)
        recorded = np.clip(self.recorded, start, end)
        recorded = recorded[recorded[:, 1] > recorded[:, 0] + ROUNDING]
        return replace(self, times=self.times[kept], quantities=self.quantities[kept], recorded=recorded)

    def without(self, gaps: Floats) -> Sales:
        """The sales with these (from, to) rows not recorded, as when the item was out of stock."""
        kept = ~_inside(gaps, self.times + ROUNDING)
        recorded = _stretches(self.recorded, gaps, lambda ours, theirs: ours & ~theirs)
        return replace(self, times=self.times[kept], quantities=self.quantities[kept], recorded=recorded)

    def plus(self, other: Sales) -> Sales:
        """Both items' sales, as when one replaces the other."""
        times, quantities = np.append(self.times, other.times), np.append(self.quantities, other.quantities)
        order = np.argsort(times, kind="stable")
        times, quantities = times[order], quantities[order]
        if self.totals:
            times, places = np.unique(times, return_inverse=True)
            quantities = np.bincount(places, quantities).astype(float)
        recorded = _stretches(self.recorded, other.recorded, np.logical_or)
        return replace(self, times=times, quantities=quantities, recorded=recorded)

    def whole_units(self) -> Floats:
        """The units taken off the shelf: part of a unit opens a whole one, whose rest is sold next."""
        return np.diff(np.ceil(np.cumsum(self.quantities) - ROUNDING), prepend=0.0)


def _inside(stretches: Floats, times: Floats) -> np.ndarray:
    starts, ends = np.sort(stretches.reshape(-1, 2), axis=0).T
    return np.searchsorted(starts, times, "right") > np.searchsorted(ends, times, "right")


def _stretches(first: Floats, second: Floats, keep: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Floats:
    edges = np.unique(np.append(first, second).round(6))
    middles = (edges[1:] + edges[:-1]) / 2
    kept = keep(_inside(first, middles), _inside(second, middles))
    return edges[np.flatnonzero(np.diff(kept, prepend=False, append=False))].reshape(-1, 2)


@dataclass(frozen=True)
class Returns:
    """Units of negative records: those taken off earlier sales, and those that matched none."""

    netted: float = 0.0
    unmatched: float = 0.0
    within_days: ClassVar[float] = 93.0  # a return is set against sales up to three months old


def net_of_returns(sales: Sales) -> tuple[Sales, Returns]:
    """Take each negative record off the sales that it most likely undoes.

    That is the latest recent sale of the same size, or else the latest recent sales. A negative
    record larger than all of them together is a write-off or belongs to a sale before the history
    began, and changes nothing.
    """
    times, left = sales.times, np.maximum(sales.quantities, 0)
    netted = unmatched = 0.0
    returned = np.flatnonzero(sales.quantities < 0)
    firsts = np.searchsorted(times, times[returned] - max(Returns.within_days, sales.resolution + ROUNDING))
    lasts = np.searchsorted(times, times[returned], side="right")
    for units, first, last in zip((-sales.quantities[returned]).tolist(), firsts, lasts, strict=True):
        recent = left[first:last][::-1]  # a view
        (same,) = (np.abs(recent - units) < ROUNDING).nonzero()
        if same.size:
            recent[same[0]] = 0
        elif recent.sum() >= units - ROUNDING:
            recent[:] = np.minimum(np.maximum(recent.cumsum() - units, 0), recent)
        else:
            unmatched += units
            continue
        netted += units
    sold = left > ROUNDING
    return replace(sales, times=times[sold], quantities=left[sold]), Returns(netted, unmatched)
