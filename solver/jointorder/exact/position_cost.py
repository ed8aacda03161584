"""What an item's position costs one lead time later.

With D the demand in a lead time and B a batch, a position y leaves E(y - D)+ on hand and E(D - y)+
backordered, and serves the share P(D + B* < y) of units from stock, where P(B* = j) = P(B > j) / E B.
The cost rate is g(y) = h·on hand + ρ·backorders + π·demand·(1 - share served).

The three curves are tabulated over the range of D and are straight beyond it. A position is always
the order-up-to level less a depth, and how time is shared among depths does not depend on that level.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from jointorder.arrays import Floats
from jointorder.exact.compound import batch_scale, batch_tail, convolve, deviation, power_of_two, reach
from jointorder.problem import BatchSizes, Item


@dataclass(frozen=True)
class DepthShares:
    """The share of time that a position spends `shift + j·step` units below its order-up-to level."""

    shares: Floats
    step: int = 1
    shift: float = 0.0

    @property
    def units(self) -> Floats:
        return self.shift + self.step * np.arange(len(self.shares), dtype=float)


class PositionCost:
    """The curves of one item with demand, exact when `step` is 1. It aims at `cells` grid points."""

    def __init__(self, item: Item, cells: int = 1024) -> None:
        self.item = item
        mean, spread = item.demand * item.lead_time, deviation(item, item.lead_time)
        low = max(0.0, mean - 7.1 * spread)
        width = reach(item, item.lead_time) - low + 2
        self.step = math.ceil(width / cells)
        smooth = self.step > 1 and spread > 30 * batch_scale(item.batch)
        if not smooth:  # the grid must resolve single batches, and listed sizes put corners in the curves
            finest = math.sqrt(item.batch.second_moment) / (256 if item.batch.sizes else 16)
            self.step = max(min(self.step, int(finest)), math.ceil(width / 2**18))
        first, count = int(low / self.step), math.ceil(width / self.step) + 1
        self.positions = (first + np.arange(count, dtype=float)) * self.step
        if smooth:
            demand_cdf, self._served = self._nearly_normal(mean, spread)
        else:
            demand_cdf, self._served = self._by_transform(first, count)
        self._on_hand = self.step * np.concatenate([[0], np.cumsum(demand_cdf[:-1])])
        self._backorders = self.step * np.concatenate([np.cumsum(1 - demand_cdf[-2::-1])[::-1], [0]])
        self._costs = item.holding_cost * self._on_hand + item.backorder_cost * self._backorders

    def _by_transform(self, first: int, count: int) -> tuple[Floats, Floats]:
        item, size = self.item, power_of_two(count)
        tail = np.fft.rfft(batch_tail(item.batch, self.step, size))
        angle = 2j * np.pi / size * np.arange(len(tail))
        demand = np.exp(item.arrival_rate * item.lead_time * np.expm1(-angle) * tail + angle * (first % size))
        pmfs = np.maximum(np.fft.irfft([demand, demand * tail])[:, :count], 0)
        cdfs = np.cumsum(pmfs, axis=1)
        cdfs /= cdfs[:, -1:]
        return cdfs[0], np.concatenate([[0], cdfs[1, :-1]])

    def _nearly_normal(self, mean: float, spread: float) -> tuple[Floats, Floats]:
        """The normal distribution corrected for skewness, for a lead time with hundreds of customers."""
        batch = self.item.batch
        second, third = batch.second_moment, _third_moment(batch)
        skew = third / second / spread

        def cdf(scores: Floats) -> Floats:
            return ndtr(scores - skew * (scores**2 - 1) / 6)

        ahead = second / batch.mean / 2
        wider = math.sqrt(spread**2 + max(0, third / batch.mean / 3 - ahead**2))
        centred = self.positions - mean
        return cdf((centred + self.step / 2) / spread), cdf((centred - ahead) / wider)

    def on_hand(self, positions: Floats) -> Floats:
        beyond = np.maximum(positions - self.positions[-1], 0)
        return np.interp(positions, self.positions, self._on_hand) + beyond

    def backorders(self, positions: Floats) -> Floats:
        beyond = np.maximum(self.positions[0] - positions, 0)
        return np.interp(positions, self.positions, self._backorders) + beyond

    def served(self, positions: Floats) -> Floats:
        """The share of units that is served from stock."""
        return np.interp(positions, self.positions, self._served)

    def cost(self, positions: Floats, premium: float = 0.0) -> Floats:
        """g, plus `premium` times the share of units that is not served from stock."""
        item, table = self.item, self.table(premium)
        above = item.holding_cost * (positions - self.positions[-1])
        below = item.backorder_cost * (self.positions[0] - positions)
        return np.interp(positions, self.positions, table) + np.maximum(np.maximum(above, below), 0)

    def table(self, premium: float = 0.0) -> Floats:
        """`cost` at `positions`."""
        return self._costs + (self.item.shortage_cost * self.item.demand + premium) * (1 - self._served)

    def idle_cost(self, premium: float = 0.0) -> float:
        """The cost rate of never ordering."""
        item = self.item
        return math.inf if item.backorder_cost else item.shortage_cost * item.demand + premium

    @cached_property
    def anchor(self) -> int:
        """The cheapest position to stay at that meets the fill rate target."""
        allowed = self._served >= (self.item.fill_rate_target or 0)
        return int(self.positions[np.argmin(np.where(allowed, self.table(), np.inf))])

    def best_level(self, depths: DepthShares, doubt: float = 0.0) -> int:
        """The cheapest order-up-to level that meets the fill rate target, with `doubt` to spare."""
        step, count, units = depths.step, len(depths.shares), depths.units
        margin = min(128, math.ceil((self.positions[-1] - self.positions[0]) / step)) + 2
        first = max(0, self.anchor - margin * step)
        levels = first + step * np.arange(count + 2 * margin + math.ceil(depths.shift / step))
        positions = first - depths.shift + step * np.arange(1 - count, len(levels), dtype=float)

        def averages(curve: Floats) -> Floats:
            return convolve(curve, depths.shares)[count - 1 : len(curve)]

        target = self.item.fill_rate_target
        if target:
            target += min(doubt, (1 - target) / 2)
        costs = averages(self.cost(positions))
        if target:
            costs[:-1][averages(self.served(positions))[:-1] < target] = np.inf
        level = int(levels[np.argmin(costs)])
        while step > 1:
            step = math.ceil(step / 4)
            levels = np.maximum(level + step * np.arange(-4, 5), 0)
            nearby = levels[:, None] - units
            costs = self.cost(nearby) @ depths.shares
            if target:
                costs[:-1][self.served(nearby[:-1]) @ depths.shares < target] = np.inf
            level = int(levels[np.argmin(costs)])
        return level

    def premium(self, depths: DepthShares, level: int) -> float:
        """What a higher fill rate costs at `level`: the Lagrange multiplier of the fill rate target."""
        if not self.item.fill_rate_target:
            return 0.0
        pair = np.array([[level - self.step], [level]]) - depths.units
        dearer, better = (np.diff(curve(pair) @ depths.shares)[0] for curve in (self.cost, self.served))
        return float(dearer / better) if dearer > 0 and better > 0 else 0.0


def _third_moment(batch: BatchSizes) -> float:
    if batch.sizes:
        return float(np.array(batch.sizes, dtype=float) ** 3 @ batch.shares)
    return batch.mean * (6 * batch.mean * (batch.mean - 1) + 1)
