"""What in an item's history says little about the demand ahead, and is set aside.

Gap: a run of empty periods, amid sales that would hardly leave one by chance. It is a likely stockout. One
that recurs a year apart is a season, and one that all the items share is a closure, so those stay.

Burst: the item's largest periods, if they lie together and are far above all its others. A second burst would
be among those others, so a burst is a one-off until it repeats. A new record has only to be far above the
last quarter's other periods, as the level is most easily misled by what is recent.

Collapse: sales have fallen to a small part of what they were, for longer than chance can explain. Only the
time since then tells of the level.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import xlogy

from jointorder.arrays import Floats, Ints
from jointorder.demand.observed import UNLIKELY_GAP
from jointorder.demand.periods import Periods, cumulative
from jointorder.demand.sales import YEAR

_USUAL_SALES = 5  # periods with sales, or items that sell, that it takes to know what is usual
_NEARBY = 91  # days on each side of a time that show how the item otherwise sold then
_SHORTEST_GAP, _LONGEST_GAP = 14, 100  # days. Less may be a holiday, and more a season
_GAP_CHANCE = UNLIKELY_GAP / 5  # a gap inside the history has more places to fall than one at its end
_BURST, _BURST_UNITS = 2.0, 5  # times the largest other period, and units above it
_GIANT = 3.0  # times, for a single period: twice is common in lumpy sales
_LASTING = 56  # days. A rise that lasts longer is no burst, and a fall that is shorter is no collapse
_COLLAPSE = 0.1  # of the level before. The running means follow a smaller fall well enough by themselves
# Shares of the level before: to which sales must come back after a stockout, and which no single period may
# reach after a collapse.
_RECOVERED, _STILL_SELLS = 0.3, 0.5

Kind = Literal["gap", "burst", "collapse"]


class SetAside(NamedTuple):
    """A time in which an item sold `units`, where it would usually have sold `usual`.

    The forecast leaves out a gap or a burst. A collapse lasts until now, and what came before it is left out.
    `row` is the item's place in the evidence.
    """

    row: int
    kind: Kind
    start: float
    end: float
    units: float
    usual: float


class Stretches(NamedTuple):
    """Of each stretch: its row, its first period, the one after its last, and a period's usual units."""

    rows: Ints
    first: Ints
    after: Ints
    usual: Floats

    def where(self, is_kept: np.ndarray) -> "Stretches":
        return Stretches(*(each[is_kept] for each in self))

    def mask(self, shape: tuple[int, ...]) -> np.ndarray:
        """Which of the (items, periods) lie in a stretch."""
        marks = np.zeros((shape[0], shape[1] + 1), dtype=np.int64)
        np.add.at(marks, (self.rows, self.first), 1)
        np.add.at(marks, (self.rows, self.after), -1)
        return marks.cumsum(axis=1)[:, :-1] > 0

    def total(self, values: Floats, start: Ints, end: Ints) -> Floats:
        """For each stretch, the sum of its row from one period up to another, as far as the history goes."""
        totals, count = cumulative(values), values.shape[1]
        return np.asarray(totals[self.rows, end.clip(0, count)] - totals[self.rows, start.clip(0, count)])

    def listed(self, kind: Kind, periods: Periods, places: Ints) -> list[SetAside]:
        """`places` has the place in the evidence of each row of the periods."""
        columns = (
            periods.edges[self.first],
            periods.edges[self.after],
            self.total(periods.raw, self.first, self.after),
            self.usual * (self.after - self.first),
        )
        rows = zip(places[self.rows].tolist(), np.transpose(columns).tolist(), strict=True)
        return [SetAside(place, kind, *figures) for place, figures in rows]


def _nearby(length: float) -> int:
    return max(round(_NEARBY / length), _USUAL_SALES)


def gaps(units: Floats, known: Floats, length: float, is_sold_out: np.ndarray) -> Stretches:
    """The likely stockouts. A run at the history's end can be one only if the item is sold out now."""
    is_empty, nearby = (units == 0) & (known.cumsum(axis=1) > 0), _nearby(length)
    rows, edges = np.nonzero(np.diff(is_empty, prepend=False, append=False))
    runs = Stretches(rows[::2], edges[::2], edges[1::2], np.zeros(len(rows) // 2))
    days, has_ended = (runs.after - runs.first) * length, runs.after < units.shape[1]
    runs = runs.where((days >= _SHORTEST_GAP) & (days <= _LONGEST_GAP) & (has_ended | is_sold_out[runs.rows]))
    is_open = units.any(axis=0) | (len(units) < _USUAL_SALES)
    counted = ((known > 0.5) & is_open).astype(float)
    before, after = (
        np.array([runs.total(each * counted, *side) for each in (counted, units, is_empty, units**2)])
        for side in ((runs.first - nearby, runs.first), (runs.after, runs.after + nearby))
    )
    periods, sold, empty, squares = before + after
    has_recovered = after[1] * before[0] >= _RECOVERED * before[1] * after[0]
    mean = sold / np.maximum(periods, 1)
    excess = np.maximum(squares / np.maximum(sold, 1e-300) - mean - 1, 1e-6)
    # The chance of one empty period: as often as nearby, or as a negative binomial with their spread has it.
    chance = np.maximum(empty / np.maximum(periods, 1), (1 + excess) ** (-mean / excess))
    is_gap = chance ** runs.total(counted, runs.first, runs.after) < _GAP_CHANCE
    is_gap &= has_recovered & (before[0] - before[2] >= _USUAL_SALES)
    for shift in (-round(YEAR / length), round(YEAR / length)):
        then = runs.first + shift, runs.after + shift
        is_gap &= runs.total(is_empty * known, *then) <= runs.total(known, *then) / 2
    return runs._replace(usual=mean).where(is_gap)


def beside_largest(units: Floats, length: float) -> tuple[Floats, Floats]:
    """What each item's largest period is set against, and what it counts as if it is a giant.

    Both are the next largest, as the item is still one that has large ones. But a new record is set against
    the last quarter, and counts as a usual period of that, as even the next largest would steer the level.
    """
    ever, of_late = (np.sort(each, axis=1)[:, :-1] for each in (units, units[:, -_nearby(length) :]))
    is_new = (units.shape[1] - units.argmax(axis=1)) * length <= _LASTING
    is_new &= np.count_nonzero(of_late, axis=1) >= _USUAL_SALES
    second, usual = ever.max(axis=1, initial=0), of_late.sum(axis=1) / max(of_late.shape[1], 1)
    return np.where(is_new, of_late.max(axis=1, initial=0), second), np.where(is_new, usual, second)


def bursts(units: Floats, known: Floats, length: float) -> Stretches:
    """The one-offs, of which an item has one at most."""
    order = np.argsort(-units, axis=1, kind="stable")[:, : max(round(_LASTING / length), 1) + 1]
    top = np.take_along_axis(units, order, 1)
    # Column k stands for a burst of the k + 1 largest periods.
    sizes, lowest, other, sold = (
        np.arange(1, top.shape[1]),
        top[:, :-1],
        top[:, 1:],
        top.cumsum(axis=1)[:, :-1],
    )
    other = np.where(sizes == 1, beside_largest(units, length)[0][:, None], other)
    first, after = np.minimum.accumulate(order, 1)[:, :-1], np.maximum.accumulate(order, 1)[:, :-1] + 1
    is_burst = (after - first == sizes) & (lowest > math.sqrt(_BURST) * other)
    is_burst &= sold / sizes > np.maximum(np.where(sizes == 1, _GIANT, _BURST) * other, other + _BURST_UNITS)
    is_burst &= np.count_nonzero(units, axis=1)[:, None] - sizes >= np.maximum(_USUAL_SALES, sizes)
    # Several high periods are a new level while they last, and a season if they outsell the rest of a year.
    usual = (units.sum(axis=1)[:, None] - sold) / np.maximum(known.sum(axis=1)[:, None] - sizes, 1)
    is_burst &= (sizes == 1) | ((after < units.shape[1]) & (sold < usual * YEAR / length))
    at = np.nonzero(is_burst & (is_burst.cumsum(axis=1) == is_burst.sum(axis=1)[:, None]))  # the longest
    return Stretches(at[0], first[at], after[at], usual[at])


def collapses(units: Floats, known: Floats, index: Floats, length: float) -> Stretches:
    """The time since each collapse. `index` is that of seasons and promotions.

    A season is smoothed, and may end early. So since a collapse, only the lowest index nearby is expected.
    """
    breaks, exposure = np.arange(units.shape[1]), known * index
    reach = round(_LASTING / length / 2)
    least = known * sliding_window_view(np.pad(index, ((0,), (reach,)), "edge"), 2 * reach + 1, 1).min(axis=2)

    def sides(values: Floats | np.ndarray) -> tuple[Floats, Floats]:
        """The sums just before each period, and from it on."""
        totals = cumulative(values)
        before = totals[:, breaks] - totals[:, (breaks - _nearby(length)).clip(0)]
        return before, totals[:, -1:] - totals[:, breaks]

    (sold, sold_since), time, time_since = sides(units), sides(exposure)[0], sides(least)[1]
    level, level_since, level_of_both = (
        np.maximum(amount / np.maximum(span, 1e-9), 1e-9)
        for amount, span in ((sold, time), (sold_since, time_since), (sold + sold_since, time + time_since))
    )
    most_since = np.maximum.accumulate((units / np.maximum(exposure, 1))[:, ::-1], axis=1)[:, ::-1]
    is_collapse = (level_since < _COLLAPSE * level) & (most_since < _STILL_SELLS * level)
    is_collapse &= (sides(units > 0)[0] >= _USUAL_SALES) & (sides(exposure > 0)[1] * length >= _LASTING)
    # The log-likelihood that two levels gain over one. It is tested with each lump counted as one customer.
    gain = (xlogy(sold, level / level_of_both) + xlogy(sold_since, level_since / level_of_both)) * is_collapse
    lumpiness = np.maximum(sides(units**2)[0] / np.maximum(sold, 1e-300) - sold / _nearby(length), 1)
    rows = np.flatnonzero((gain / lumpiness).max(axis=1) > -math.log(UNLIKELY_GAP))
    first = gain[rows].argmax(axis=1)
    return Stretches(rows, first, np.full(len(rows), len(breaks)), level[rows, first])
