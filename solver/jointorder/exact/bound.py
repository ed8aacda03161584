"""A cost that no plan can beat (Atkins and Iyogun, 1987), for unit and batch demand.

Share the joint cost K among the items. No order then costs more than it did, and the items are
independent. An item that averages the cost rate c alone can afford, per order, at most

    κ(c) = max over S of  Σ_j m(j)·(c - g(S - j))+

where m(j) is the expected time that demand since an order spends at j units. The bound is the largest
Σ c_i with Σ (κ_i(c_i) - k_i)+ ≤ K. κ is convex, so straight lines between computed points overstate it,
which is the safe side, and the best shares follow by taking the steepest lines first.

A fill rate target enters as a premium on each unit short, less the premium on the shortage that the
target allows. Any premium gives a valid bound. Packs, minimums, freight and limits on T only raise costs.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from jointorder.arrays import Floats
from jointorder.exact.compound import dwell_times, series
from jointorder.exact.position_cost import DepthShares, PositionCost
from jointorder.problem import Problem, economic_cycle, is_steady

_CELLS = 512
_FEW = 20  # items: up to here a search for the best premiums is quick enough
_COARSE_MARGIN = 0.002  # taken off an item on a coarse grid, several times the grid's error
_ROUNDING = 1e-9  # the bound can be attained, and must not then come out above the cost
_WIDE = 1.6 ** np.arange(-11.0, 1)  # cost rates to try first, as shares of the most that an item could bear
_NARROW = 1.35 ** np.linspace(-1, 1, 12)  # and then around the best of those
_COARSE_STEP, _FINE_STEP = 1.3, 1.07  # of a target's premium. Any premium gives a valid bound
_MOST_STEPS = 100  # of each size, which reach a factor of 10^11


def lower_bound(problem: Problem) -> float:
    """A cost per time unit below which no way of ordering the problem's items can go.

    It is 0 where no better bound is known: with lost sales, uncertain demand, an overall target and the like.
    With price breaks it is below 0, by the deepest discounts.
    """
    if problem.has_price_breaks:
        return math.fsum(each.demand * (each.price_of(math.inf) - each.price_of(0)) for each in problem.items)
    curves = [PositionCost(item) for item in problem.items if item.demand > 0] if is_steady(problem) else []
    if not curves:
        return 0.0
    joint = problem.joint_order_cost
    cycle = economic_cycle(problem.items, joint)
    items = [_Alone(curve, _first_premium(curve, cycle)) for curve in curves]
    bound, shares, rates = _best_shares(items, joint)
    if any(item.premium for item in items):
        items = [item.with_premium_for(rate) for item, rate in zip(items, rates, strict=True)]
        if len(items) <= _FEW:
            shares += (joint - shares.sum()) / len(items)  # left over where premiums were too low
            items = [item.with_best_premium(share) for item, share in zip(items, shares, strict=True)]
        bound = max(bound, _best_shares(items, joint)[0])
    return bound * (1 - _ROUNDING)


@dataclass(frozen=True)
class _Frontier:
    """Cost rates that an item cannot beat when it pays `shares` of the joint cost, rising from no share."""

    shares: Floats
    rates: Floats
    coarse: bool

    def rate(self, share: float) -> float:
        return float(np.interp(share, self.shares, self.rates))


class _Alone:
    """One item on its own, with a premium for its fill rate target."""

    def __init__(self, curve: PositionCost, premium: float) -> None:
        self.curve, self.premium = curve, premium
        self._table = curve.table(premium)
        self.floor = float(self._table.min())

    def wide(self, joint: float) -> _Frontier:
        """A rough frontier, as far as paying `joint` at every order."""
        item = self.curve.item
        per_order = item.order_cost + joint
        extra = min(per_order * item.arrival_rate, math.sqrt(2 * per_order * item.demand * item.holding_cost))
        return self._frontier(
            self.floor + min(1.1 * extra, self.curve.idle_cost(self.premium) - self.floor) * _WIDE
        )

    def narrow(self, rate: float) -> _Frontier:
        """A frontier that is precise near the cost rate `rate`."""
        return self._frontier(self.floor + (rate - self.floor) * _NARROW)

    def _ranges(self, rates: Floats) -> tuple[Floats, Floats]:
        """For each rate, positions below and above all those that cost less."""
        item, positions, table = self.curve.item, self.curve.positions, self._table
        first = np.searchsorted(-np.minimum.accumulate(table), -rates, "right")
        last = np.searchsorted(np.minimum.accumulate(table[::-1])[::-1], rates)
        low = positions[np.clip(first - 1, 0, len(table) - 1)]
        high = (
            positions[np.minimum(last, len(table) - 1)] + np.maximum(rates - table[-1], 0) / item.holding_cost
        )
        if item.backorder_cost:
            low = low - np.maximum(rates - table[0], 0) / item.backorder_cost
        return np.floor(low), np.ceil(np.maximum(high, low))

    def _affordable(self, rates: Floats, low: float, high: float) -> tuple[Floats, int]:
        """κ at each rate, from the positions between `low` and `high`, and the grid step used."""
        item = self.curve.item
        step = math.ceil((high - low + 1) / _CELLS)
        count = math.ceil((high - low) / step) + 1
        gains = np.maximum(
            rates[:, None] - self.curve.cost(low + step * np.arange(count, dtype=float), self.premium), 0
        )
        times = dwell_times(item, step, count)
        if item.batch.sizes:
            algebra = series(count)
            totals = algebra.terms(algebra.values(gains) * algebra.values(times))
            totals += item.holding_cost * (step - 1) * times[0]  # the best S may be between grid points
        else:  # m is flat after its first term
            totals = times[-1] * np.cumsum(gains, axis=1) + (times[0] - times[-1]) * gains
        return totals.max(axis=1), step

    def _frontier(self, rates: Floats) -> _Frontier:
        """The frontier through the rising `rates`."""
        rates = np.maximum(np.minimum(rates, self.curve.idle_cost(self.premium)), self.floor)
        low, high = self._ranges(rates)
        costs, end, coarse = np.zeros(len(rates)), len(rates), self.curve.step > 1
        while end:  # ranges of very different widths need grids of their own
            width = high[end - 1] - low[end - 1]
            start = 0 if width < _CELLS else int(np.searchsorted(high[:end] - low[:end], width / 6))
            costs[start:end], step = self._affordable(rates[start:end], low[end - 1], high[end - 1])
            end, coarse = start, coarse or step > 1
        shares = np.maximum.accumulate(np.concatenate([[0], costs])) - self.curve.item.order_cost
        rates = np.concatenate([[self.floor], rates])
        paying = shares > 0
        unshared = np.interp(0, shares, rates)
        return _Frontier(np.append(0, shares[paying]), np.append(unshared, rates[paying]), coarse)

    def safe_cost(self, rate: float, coarse: bool) -> float:
        """The item's part of the bound."""
        item, step = self.curve.item, self.curve.step
        cost = rate - self.premium * (1 - (item.fill_rate_target or 0))
        if item.batch.sizes and step > 1:  # the best level may be a corner between grid points
            cost -= item.holding_cost * step
        return max(0.0, cost * (1 - _COARSE_MARGIN * coarse))

    def with_premium_for(self, rate: float) -> _Alone:
        """The same item with the premium that suits the order size it has at the cost rate `rate`."""
        if not self.premium:
            return self
        if rate > 0.999 * self.curve.idle_cost(self.premium):  # too low to make ordering pay
            return _Alone(self.curve, _COARSE_STEP * self.premium)
        low, high = self._ranges(np.array([rate]))
        return _Alone(self.curve, _premium(self.curve, high[0] - low[0] - self.curve.step))

    def with_best_premium(self, share: float) -> _Alone:
        """The same item with the premium that gives the highest bound when it pays `share`."""

        def part(item: _Alone) -> float:
            rate = item.wide(share).rate(share)
            return item.safe_cost(item.narrow(rate).rate(share), coarse=False)

        if not self.premium:
            return self
        best, most = self, part(self)
        for factor in (1 / _COARSE_STEP, _COARSE_STEP, 1 / _FINE_STEP, _FINE_STEP):
            for _ in range(_MOST_STEPS):
                if (value := part(other := _Alone(self.curve, best.premium * factor))) <= most * 1.0001:
                    break
                best, most = other, value
        return best


def _first_premium(curve: PositionCost, cycle: float) -> float:
    item = curve.item
    if not item.fill_rate_target:
        return 0.0
    size = max(item.demand * cycle, math.sqrt(2 * item.order_cost * item.demand / item.holding_cost))
    return _premium(curve, size / item.fill_rate_target)


def _premium(curve: PositionCost, order_size: float) -> float:
    """The multiplier of the fill rate target for an item ordered whenever `order_size` has been sold."""
    step = max(1, math.ceil(order_size / 128))
    times = dwell_times(curve.item, step, max(1, round(order_size / step)))
    depths = DepthShares(times / times.sum(), step)
    return curve.premium(depths, curve.best_level(depths))


def _best_shares(items: list[_Alone], joint: float) -> tuple[float, Floats, list[float]]:
    """The bound, and each item's share and cost rate in it: a wide search, then a narrow one."""
    frontiers = [item.wide(joint) for item in items]
    rough = zip(items, frontiers, _share_out(frontiers, joint), strict=True)
    frontiers = [item.narrow(frontier.rate(share)) for item, frontier, share in rough]
    shares = _share_out(frontiers, joint)
    rates = [frontier.rate(share) for frontier, share in zip(frontiers, shares, strict=True)]
    parts = zip(items, rates, frontiers, strict=True)
    return math.fsum(item.safe_cost(rate, frontier.coarse) for item, rate, frontier in parts), shares, rates


def _share_out(frontiers: list[_Frontier], joint: float) -> Floats:
    """The items' shares when the joint cost goes where it raises the total most."""
    owners = np.repeat(np.arange(len(frontiers)), [len(each.shares) - 1 for each in frontiers])
    widths = np.concatenate([np.diff(each.shares) for each in frontiers])
    rises = np.concatenate([np.diff(each.rates) for each in frontiers])
    order = np.argsort(-np.arctan2(rises / (rises.sum() or 1), widths / (widths.sum() or 1)), kind="stable")
    taken = np.diff(np.minimum(np.cumsum(widths[order]), joint), prepend=0)
    return np.bincount(owners[order], taken, len(frontiers)).astype(float)
