"""The time from one review to the next, as one item sees it.

All that an item needs to know of the rule is its dwell times: o(x), the expected time for which the
next review has not come and x units of the item have been demanded since the last. Time is cut into
slices, and o adds up the item's own time at x in each slice, weighted by the chance that the other
items have not yet caused a review. That is exact for a timer alone. For Q with unit demand,
o(x) = P(Binomial(Q, the item's share) > x) / λ is exact. Otherwise it only guides the search.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import betainc, gammainc, ndtr

from jointorder.arrays import Floats
from jointorder.exact.compound import batch_tail, deviation, series
from jointorder.problem import Item

_MUST_ORDER_EDGES = np.append(np.geomspace(0.06, 3, 19), [4, 6, 9, 14, 22, 40])  # in economic cycles


def counted_demand(item: Item, quantity: float) -> Floats:
    """Customers, units and the variance of units per time unit, when no batch counts for more than Q."""
    batch = item.batch
    if batch.sizes:
        sizes = np.minimum(np.array(batch.sizes, dtype=float), quantity)
        mean, square = sizes @ batch.shares, sizes**2 @ batch.shares
    else:
        mean = batch.mean * (1 - (1 - 1 / batch.mean) ** quantity)
        square = max(mean**2, batch.second_moment * gammainc(2, quantity / batch.mean))
    return item.arrival_rate * np.array([1, mean, square])


def time_to_count(items: Sequence[Item], quantity: int | None) -> float:
    """About how long the items take to sell Q units, with the last batch's overshoot."""
    if quantity is None or not any(item.demand for item in items):
        return math.inf
    customers, units, squares = np.sum([counted_demand(item, quantity) for item in items], axis=0)
    return float(
        max(
            (quantity + (squares / units - 1) / 2 * (1 - units / customers / quantity)) / units, 1 / customers
        )
    )


def chance_below(demand: Floats, times: Floats, limits: Floats) -> Floats:
    """The chance that `counted_demand` is below each limit (columns) at each time (rows).

    No customer at all is exact, and the rest is a gamma distribution by Wilson and Hilferty's cube root.
    """
    customers, mean, variance = demand[:, None, None] * times[:, None]
    if demand[0] <= 0:
        return np.ones_like(mean) * (limits > 0)
    some = -np.expm1(-customers)
    ninth = np.maximum(some * (1 + variance / mean**2) - 1, 1e-6) / 9
    scores = (np.cbrt(np.maximum(limits - 0.5, 0) * some / mean) - 1 + ninth) / np.sqrt(ninth)
    return (1 - some + some * ndtr(scores) * (limits > 1)) * (limits > 0)


def grid_shift(item: Item, step: int) -> float:
    """How far the depths that a grid point stands for lie beyond it, when batches are smaller than a step."""
    return max(0.0, (step - item.batch.dispersion) / 2)


def slice_dwell(item: Item, edges: Floats, step: int, length: int) -> tuple[Floats, float]:
    """The time that demand spends at each grid point (columns) between edges (rows), and the grid's shift.

    The last column also holds the time spent beyond it.
    """
    algebra, end = series(length), edges[-1]
    tail = batch_tail(item.batch, step, length)
    on_grid = step**2 * (2 * np.arange(length) + 1) @ tail
    if on_grid > 1.05 * item.batch.second_moment and item.demand * end > 4 * deviation(item, end):
        # The grid is too coarse for single batches, and there are enough of them to be nearly normal.
        spread = deviation(item, 1) * np.sqrt(edges[1:, None])
        scores = (item.demand * edges[1:, None] - step * np.arange(length + 1)) / spread
        excess = spread * (scores * ndtr(scores) + np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi))
        passed = -np.diff(excess, axis=1) / step * (item.demand * edges[1:, None] / excess[:, :1])
        values = algebra.values(passed) / (item.arrival_rate * algebra.values(tail))
        shift = grid_shift(item, step)
    else:
        outflow = algebra.outflow(item, step)
        values, shift = -np.expm1(-edges[1:, None] * outflow) / outflow, 0.0
    dwell = algebra.terms(values)[:, :length]
    dwell[:, -1] += edges[1:] - dwell.sum(axis=1)
    dwell[1:] = np.diff(dwell, axis=0)
    return dwell, shift


def binomial_dwell(item: Item, total_demand: float, quantity: int, step: int, length: int) -> Floats:
    """The dwell times under Q alone, when every customer of every item takes one unit."""
    counts = step * np.arange(length) + (step - 1) / 2
    possible = counts < quantity
    possible[0] = True
    dwell = np.zeros(length)
    share = min(1.0, item.demand / total_demand)
    dwell[possible] = betainc(counts[possible] + 1, np.maximum(quantity - counts[possible], 1e-9), share)
    if step > 1:
        dwell[0] += quantity * share / step - dwell.sum()
    return dwell * step / item.demand


class Reviews:
    """The triggers that the items share, and the slices of time that describe them."""

    def __init__(
        self,
        items: Sequence[Item],
        cycle: float,
        quantity: int | None = None,
        time: float | None = None,
        must_orders: bool = False,
    ) -> None:
        self.quantity, self.time = quantity, time
        self.binomial = bool(quantity) and not (time or must_orders) and all(i.batch.is_unit for i in items)
        edges = np.append(cycle * _MUST_ORDER_EDGES, 0) if must_orders else np.zeros(1)
        end = time or math.inf
        if quantity:
            self.counted = np.sum([counted_demand(item, quantity) for item in items], axis=0)
            _, rate, variance = self.counted
            mean, spread = quantity / rate, math.sqrt(quantity * variance / rate**3)
            end = min(end, mean + 4.5 * spread + 3 * spread**2 / mean)
            window = np.linspace(max(0, mean - 3.5 * spread), mean + 3 * spread, 14)
            edges = np.append(edges[edges < window[0]] if window[0] else edges, window)
            edges = np.append(edges, (window[-1] + end) / 2)
        end = edges.max() if math.isinf(end) else end
        self.edges = np.unique(np.append(edges[edges < end * 0.999], end))
        self.widths = np.diff(self.edges)
        self.middles = self.edges[:-1] + self.widths / 2
        self.longest = min(end, 3 * cycle) if must_orders else end

    @cached_property
    def pending(self) -> Floats:
        """For each slice, the chance that Q has not been reached."""
        if not self.quantity:
            return np.ones_like(self.widths)
        return chance_below(self.counted, self.middles, np.array([float(self.quantity)]))[:, 0]

    def pending_given(self, item: Item, demands: Floats) -> Floats | float:
        """`pending` (rows) for each amount of the item's own demand (columns)."""
        if not self.quantity:
            return 1.0
        others = self.counted - counted_demand(item, self.quantity)
        return chance_below(
            others * (others > 1e-12 * self.counted).all(), self.middles, self.quantity - demands
        )
