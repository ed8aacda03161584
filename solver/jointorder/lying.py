"""How long a unit that is bought today will lie, and what follows from that for a target.

At steady demand a unit that is left over lies for one cycle R, as the next order can be that much smaller.
That fails when a season ends, the level was overestimated or the item stops selling. Say that the position is
raised to y. The last unit lies for R more after each later review k at which it is still not wanted:

    θ F(k) + (1 - w + w θ) level(k) < y.

F(k) is the forecast until then, and level(k) the position with the same safety factor as today's. θ is gamma
with mean 1 and the forecast's drift as its variance. w grows from 0 toward 1, as later forecasts take θ in
only little by little. A unit that has once been wanted is not charged again.

A target is for the year, so one price for being short holds in all its cycles. Each cycle buys what pays at
that price, and the price is the one that meets the target over the year.

Times in this module are in weeks from today.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, gammainc, gammaincc, gammainccinv, gammaincinv

from jointorder.arrays import Floats, Ints
from jointorder.problem import Item
from jointorder.prospect import WEEKS_AHEAD, Prospect

_YEAR = 52
SHORTEST_CYCLE = 1 / 7  # weeks. No forecast is finer than a day
_WRITTEN_OFF = 104  # weeks, after which a unit is charged no more. At usual rates that is half its cost
_STOPS = 0.1 / _YEAR  # the chance a week. On real sales half as much did about as well, and so did twice
# A unit just above the level that is wanted still saves shortages, and so nearly pays for its place. It
# counts as wanted within this many standard deviations of demand, which is about the length of the tail.
_NEARLY_WANTED = 0.3
# Weeks, after which w is a half. That is about the memory of the running means. On VN2, where holding is
# dear, twice as long did as well, and learning at once cost a quarter more.
_LEARNING = 4.0
_REVIEWS = 10  # later ones that are looked at. They lie further and further apart
_CYCLES = np.arange(0.0, _YEAR, 4)  # that stand for the year
_TAILS = expit(-np.linspace(-2, 7.5, 10))  # the chances of running out at the levels that are tried in them
_BLUR = 0.3  # of the logarithm of a price, so that a cycle passes smoothly from one such level to the next
_BISECTIONS, _PRICES = 16, (-12.0, 20.0)  # the logarithm of the price, in weeks of holding, is sought in this
_ALL_YEAR = 0.15  # in logarithms: a cycle whose share is this near the year's simply keeps the target
_AT_ONCE = 500  # items, so that a large supplier takes little memory


class Course:
    """The forecasts of items that all have a prospect and some demand. Arrays have an item in each row."""

    def __init__(self, items: Sequence[Item]) -> None:
        prospects = [item.prospect for item in items if item.prospect]
        self.week, self.cycle, self._drift, self._stops = np.transpose(
            [(each.week, each.cycle, each.drift, each.may_stop * _STOPS) for each in prospects]
        )
        demand, lead, self._dispersion, error = np.transpose(
            [(item.demand, item.lead_time, item.batch.dispersion, item.demand_error) for item in items]
        )
        self.lead, self._uncertainty = lead / self.week, error**2
        self._rates = np.array([each.shape for each in prospects]) * (demand * self.week)[:, None]
        self._totals = self._rates.cumsum(axis=1) - self._rates

    def sold_by(self, weeks: Floats) -> Floats:
        """The units that are forecast until these times."""
        times = weeks.reshape(len(weeks), -1)
        years = np.maximum(np.floor((times - WEEKS_AHEAD) / _YEAR) + 1, 0)
        place = times - years * _YEAR
        whole = place.astype(np.int64).clip(0, WEEKS_AHEAD - 1)
        totals, rates = (np.take_along_axis(each, whole, 1) for each in (self._totals, self._rates))
        last_year = self._rates[:, -_YEAR:].sum(axis=1, keepdims=True)
        return np.asarray((totals + (place - whole) * rates + years * last_year).reshape(weeks.shape))

    def demand(self, start: Floats, length: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance of the units demanded in so many weeks from these."""
        mean = np.maximum(self.sold_by(start + length) - self.sold_by(start + 0 * length), 1e-9)
        return mean, mean * (_rows(self._dispersion, mean) + _rows(self._uncertainty, mean) * mean)

    def extra_wait(self, start: Floats, cycle: Floats, levels: Floats, positions: Floats) -> Floats:
        """The weeks beyond one cycle for which the unit that makes up each of these positions will lie.

        Orders are placed at `start`, as (items, orders), and `cycle` apart. `levels` are those that are
        wanted then. They and the positions are (items, orders, positions).
        """
        start, cycle = start[..., None, None], cycle[:, None, None, None]
        counts = np.maximum(_WRITTEN_OFF / cycle, 1) ** np.linspace(0, 1, _REVIEWS)
        later, cover = start + counts * cycle, _rows(self.lead, cycle) + cycle
        (mean, variance), (mean_then, variance_then) = self.demand(start, cover), self.demand(later, cover)
        level_then = mean_then + (levels[..., None] - mean) * np.sqrt(variance_then / variance)
        level_then = np.maximum(level_then, 0)
        unlearned = level_then * _LEARNING / (_LEARNING + counts * cycle)
        wanted = self.sold_by(later) - self.sold_by(start) + level_then - unlearned + 1e-9
        held = np.maximum(positions[..., None] - unlearned - _NEARLY_WANTED * np.sqrt(variance), 0)
        shape = 1 / _rows(np.maximum(self._drift, 1e-3), held)
        is_wanted = gammaincc(shape, shape * held / wanted) * np.exp(
            -_rows(self._stops, held) * counts * cycle
        )
        lies = np.minimum.accumulate(1 - is_wanted, axis=-1)
        reviews = lies[..., 0] + ((lies[..., 1:] + lies[..., :-1]) / 2 * np.diff(counts)).sum(axis=-1)
        return np.asarray(reviews * cycle[..., 0])

    def limits(self) -> Floats:
        """The median demand until a year after today's order comes. A unit beyond it probably lies longer."""
        mean = self.demand(0 * self.lead, self.lead + _YEAR)[0]
        scale = self._dispersion + self._drift * mean
        return np.asarray(np.floor(gammaincinv(mean / scale, 0.5) * scale + 0.6))  # exact for single units

    def shortage_shares(self, targets: Floats) -> Floats:
        """The share that goes short in the present cycle over that of the year, at one price for all."""
        start = np.tile(_CYCLES, (len(targets), 1))
        lead, cycle = self.lead[:, None], self.cycle[:, None]
        mean, variance = (each[..., None] for each in self.demand(start, lead + cycle))
        shape, scale = mean**2 / variance, variance / mean
        levels, sold = gammainccinv(shape, _TAILS) * scale, self.demand(start + lead, cycle)[0]
        waits = cycle[..., None] * (1 - _TAILS) + self.extra_wait(start, self.cycle, levels, levels)
        # Each step up to the next level costs so many weeks of holding, and serves so many more units.
        costs = np.diff(levels, prepend=0) * (waits + np.insert(waits[..., :-1], 0, 0, axis=-1)) / 2 + 1e-12
        steps = np.maximum(np.diff(gammainc(shape + 1, levels / scale), prepend=0), 1e-12)
        served = steps * sold[..., None]
        # The first units serve little by themselves, as the lead time takes them. They pay only together.
        together = costs.cumsum(axis=-1) / served.cumsum(axis=-1)
        is_first = np.arange(len(_TAILS)) <= together.argmin(axis=-1)[..., None]
        prices = np.where(is_first, together.min(axis=-1, keepdims=True), costs / served)
        prices = np.log(np.maximum.accumulate(prices, axis=-1))
        weights, (low, high) = (
            sold / sold.sum(axis=1, keepdims=True),
            np.outer(_PRICES, np.ones(len(targets))),
        )
        for _ in range(_BISECTIONS):
            price = (low + high) / 2
            short = 1 - (steps * expit((price[:, None, None] - prices) / _BLUR)).sum(axis=-1)
            in_year = (weights * short).sum(axis=1)
            low, high = np.where(in_year > 1 - targets, [price, high], [low, price])
        return np.asarray(short[:, 0] / in_year)


def _rows(values: Floats, like: Floats) -> Floats:
    """One value for each item, shaped to combine with an array that has further axes."""
    return values.reshape(-1, *[1] * (like.ndim - 1))


def has_course(item: Item) -> bool:
    return bool(item.prospect and item.demand)


def waits_above(items: Sequence[Item], levels: Ints, cycles: Floats) -> tuple[Floats, Floats]:
    """The extra wait of the last unit at each item's level, and how much longer each further unit waits.

    The cycles and the waits are in the items' own time unit.
    """
    demand = np.array([item.demand for item in items])
    waits, slopes = np.zeros(len(items)), 1 / np.maximum(demand, 1e-300)
    if rows := [at for at, item in enumerate(items) if has_course(item)]:
        course, level = Course([items[at] for at in rows]), np.maximum(levels[rows], 0.0)[:, None, None]
        cycle = np.maximum(cycles[rows] / course.week, SHORTEST_CYCLE)
        more = np.maximum(demand[rows] * course.week * (cycle + course.lead), 1)
        positions = level + np.outer(more, [0, 1])[:, None]
        at_level, above = course.extra_wait(0 * level[..., 0], cycle, level, positions)[:, 0].T * course.week
        waits[rows], slopes[rows] = at_level, np.maximum(slopes[rows], (above - at_level) / more)
    return waits, slopes


def with_yearly_targets(items: Sequence[Item]) -> tuple[Item, ...]:
    """The items, with the limit and the shortage share of each prospect worked out."""
    found, places = list(items), [at for at, item in enumerate(items) if has_course(item)]
    for first in range(0, len(places), _AT_ONCE):
        part = [items[at] for at in places[first : first + _AT_ONCE]]
        course = Course(part)
        targets = np.array([item.overall_fill_rate or item.fill_rate_target or 0 for item in part])
        shares = course.shortage_shares(targets) if targets.any() else np.ones(len(part))
        shares = np.where((targets > 0) & (np.abs(np.log(shares)) > _ALL_YEAR), shares.round(3), 1)
        rows = zip(places[first:], part, course.limits().tolist(), shares.tolist(), strict=False)
        for at, item, limit, share in rows:
            if own := item.prospect:
                is_spare = own.kept >= max(limit, 1)
                limit, most = (math.inf, math.inf) if is_spare else (limit, max(own.most, own.kept))
                own = replace(own, limit=limit, most=most, shortage_share=share)
                found[at] = replace(item, prospect=own)
    return tuple(found)


def later(items: Sequence[Item], weeks: int, demands: Sequence[float]) -> tuple[Item, ...]:
    """The items so many weeks from today, when they have these demands."""

    def moved(item: Item, demand: float) -> Prospect | None:
        if not (item.prospect and demand):
            return None
        shape = item.prospect.shape_at(weeks + np.arange(float(WEEKS_AHEAD)))
        return replace(item.prospect, packed=Prospect.pack(shape * item.demand / demand))

    pairs = zip(items, demands, strict=True)
    return with_yearly_targets(
        [replace(item, demand=rate, prospect=moved(item, rate)) for item, rate in pairs]
    )
