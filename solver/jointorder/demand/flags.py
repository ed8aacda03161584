"""Where steady demand is a poor account of an item's history.

Outlier: up to three records at least 2.5 times the largest of the n others, and more than
(4 + ln n) standard deviations above their mean, which is beyond an exponential tail.

The rest look at customers by month, with Pearson residuals scaled by their own dispersion.
Trend: the slope in time, by a t test, and the two halves of the history differ by a quarter or more.
Season (two years or more): the month of the year, by an F test after the trend is taken out.
Uneven (under two years, when a season cannot be told from a one-off): months that vary around the
trend more than twice as much as chance allows. Every test is at the 0.2% level.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc, fdtrc

from jointorder.arrays import Floats
from jointorder.demand.observed import Observed, in_blocks, is_unlikely_gap, span
from jointorder.demand.sales import ROUNDING, YEAR

LEVEL = 0.002
FEW_SALES = 5
MONTH = YEAR / 12

Kind = Literal["never sold", "few sales", "late start", "stopped", "outlier", "trend", "season", "uneven"]


@dataclass(frozen=True)
class Flag:
    """A reason to doubt a fit.

    Attributes:
        time: of the first sale, the last sale, the outlier, or the middle of the busiest month.
        size: the number of sales, the outlier's units, the later half's rate over the earlier half's,
            or the busiest month over the average.
    """

    kind: Kind
    time: float = 0.0
    size: float = 0.0


def flags(items: Sequence[Observed]) -> tuple[list[tuple[Flag, ...]], tuple[Flag, ...]]:
    """Each item's flags, and those of all the items' customers together."""
    found: list[tuple[Flag, ...]] = [(Flag("never sold"),)] * len(items)
    positions = [position for position, item in enumerate(items) if item.demand > 0]
    if not positions:
        return found, ()
    sold = [items[position] for position in positions]
    start, end = span(sold)
    edges, counts, days = in_blocks(sold, np.append(np.arange(start, end - MONTH / 2, MONTH), end))
    middles = (edges[1:] + edges[:-1]) / 2
    for position, item, count, time in zip(positions, sold, counts, days, strict=True):
        least_dispersion = 1.0 if item.batch.sizes else min(float(count.sum()) / item.sales.units, 1.0)
        found[position] = tuple(_of_records(item))
        if all(flag.kind != "stopped" for flag in found[position]):  # its empty months say nothing more
            found[position] += tuple(_of_months(count, time, middles, least_dispersion))
    together = _of_months(counts.sum(axis=0), np.diff(edges), middles, 1.0) if len(sold) > 1 else []
    return found, tuple(together)


def _of_records(item: Observed) -> list[Flag]:
    sales, found = item.sales, []
    if item.evidence.sum() < FEW_SALES and len(sales.times) < FEW_SALES:
        found.append(Flag("few sales", size=len(sales.times)))
    if item.started_late:
        found.append(Flag("late start", float(sales.times[0])))
    if is_unlikely_gap(sales.days - float(sales.days_before(sales.times[-1:] + sales.resolution)[0]), sales):
        found.append(Flag("stopped", float(sales.times[-1])))
    order = np.argsort(sales.quantities, kind="stable")
    for count in (3, 2, 1):
        others = sales.quantities[order[:-count]]
        if len(others) < 4 * count:
            continue
        tail = others.mean() + (4 + math.log(len(others))) * others.std()
        if sales.quantities[order[-count]] > max(2.5 * others[-1], others[-1] + 5, tail):
            return found + [
                Flag("outlier", float(sales.times[at]), float(sales.quantities[at])) for at in order[-count:]
            ]
    return found


def _of_months(counts: Floats, days: Floats, middles: Floats, least_dispersion: float) -> list[Flag]:
    counts, middles, days = counts[days > ROUNDING], middles[days > ROUNDING], days[days > ROUNDING]
    if len(counts) < 4 or counts.sum() < 8 * least_dispersion or np.count_nonzero(counts) < 2:
        return []
    steady = days * counts.sum() / days.sum()
    age = middles - np.average(middles, weights=days)
    slope = (counts @ age) / (steady @ age**2)
    sloping = steady * np.maximum(1 + slope * age, 0.1)
    unexplained = float(np.sum((counts - steady * (1 + slope * age)) ** 2 / steady))
    freedom, found = len(counts) - 2, []

    def is_significant(explained: float, terms: int, rest: float, rest_freedom: int) -> bool:
        by_chance = chdtrc(terms, explained / least_dispersion)
        by_spread = fdtrc(terms, rest_freedom, explained / terms / max(rest / rest_freedom, 1e-12))
        return bool(max(by_chance, by_spread) < LEVEL)

    if days.sum() >= 2 * YEAR - 7:
        _, season = np.unique(((middles - middles[0]) / MONTH).round() % 12, return_inverse=True)
        factors = np.bincount(season, counts) / np.bincount(season, sloping)
        terms = len(factors) - 1
        rest = float(np.sum((counts - sloping * factors[season]) ** 2 / steady))
        explained = float(np.sum((counts - sloping) ** 2 / steady)) - rest
        if terms and factors.max() >= 1.2 and is_significant(explained, terms, rest, freedom - terms):
            peak = middles[season == factors.argmax()][-1]
            found.append(Flag("season", float(peak), float(factors.max())))
            unexplained, freedom = rest, freedom - terms
    elif unexplained > 2 * freedom and chdtrc(freedom, unexplained) < LEVEL:
        ratios = counts / steady
        if ratios.max() >= 1.2:
            found.append(Flag("uneven", float(middles[ratios.argmax()]), float(ratios.max())))

    earlier, later = (counts[half].sum() / days[half].sum() for half in (age < 0, age >= 0))
    changed = max(earlier, later) >= 1.25 * min(earlier, later)
    if changed and is_significant(slope * (counts @ age), 1, unexplained, freedom):
        found.append(Flag("trend", size=float(later / earlier) if earlier else math.inf))
    return found
