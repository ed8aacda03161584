"""The best S for each item, given the distribution of its deficit X.

An item's stock cost is E g(S - X). One FFT prices every S that can be best: from where g stops
falling to where it starts rising for good, plus the reach of X. So g need not be convex. A fill rate
target rules out the levels that miss it.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.exact.qst.deficits import Deficits, DeficitTable
from jointorder.exact.qst.group import chunks
from jointorder.exact.qst.lattice import Lattice, fast_length
from jointorder.exact.qst.lead_time import LeadTime

Curves = Callable[[Ints, Ints], tuple[Floats, ...]]


class Candidates:
    """The levels tried for one lattice's members, a lattice step apart."""

    def __init__(self, lead: LeadTime, lattice: Lattice, widest: int, exact: bool) -> None:
        members, step, cells = lattice.members, lattice.step, lattice.cells
        self._lead, self._lattice, self._exact = lead, lattice, exact
        span = (lead.rises_from[members] - lead.falls_until[members] + step - 1) // step
        extra = int(min(span.max(), max(widest, cells // 2)))
        centred = np.maximum(lead.best[members] - step * (extra // 2), lead.falls_until[members])
        lowest = np.where(span > extra, centred, lead.falls_until[members])
        self._count = cells + extra + 1
        self.levels = lowest[:, None] + step[:, None] * np.arange(self._count)
        self._length = fast_length(cells + self._count - 1)
        positions = (lowest - lattice.start)[:, None] + step[:, None] * np.arange(1 - cells, self._count)
        self._curves = [np.fft.rfft(curve, self._length) for curve in lead.cost(members, positions)]
        self._at_level = lead.cost(members, self.levels)
        self._allowed_unserved = 1 - lead.group.target[members]

    def _expected(self, deficits: Deficits) -> tuple[Floats, Floats | None]:
        """E g(S - X) at each candidate, and by how much it misses the target if there are targets."""
        spectrum = np.fft.rfft(deficits.some, self._length)
        valid = slice(self._lattice.cells - 1, self._lattice.cells - 1 + self._count)

        def mean(curve: int) -> Floats:
            spread = np.fft.irfft(spectrum * self._curves[curve], self._length)[..., valid]
            return spread + deficits.none[..., None] * self._at_level[curve]

        cost = self._without_ripple(mean(0), deficits, self.levels)
        if (self._allowed_unserved == 1).all():
            return cost, None
        allowed = np.where(self._allowed_unserved < 1, self._allowed_unserved, 2.0)
        return cost, mean(1) - allowed[:, None]

    def _without_ripple(self, cost: Floats, deficits: Deficits, levels: Ints) -> Floats:
        """Beside a sharp edge the filter's ripple can show shortages below 0, which a search would seek
        out. No level costs less than holding its mean net stock."""
        lattice, lead = self._lattice, self._lead
        if self._exact:
            return cost
        used = np.einsum("tmx,mx->tm", deficits.some, lattice.points) + lead.mean[lattice.members]
        net = np.maximum(levels - used[..., None], 0)
        return np.maximum(cost, lead.group.holding[lattice.members, None] * net)

    def least_costs(self, deficits: Deficits) -> Floats:
        """The stock cost at the best S, as (triggers, members). Between lattice points it interpolates."""
        cost, miss = self._expected(deficits)
        best = (cost if miss is None else np.where(miss <= 0, cost, np.inf)).argmin(axis=-1)[..., None]
        if self._lattice.step.max() == 1:
            return np.take_along_axis(cost, best, -1)[..., 0]
        around = np.clip(best + np.array([-1, 0, 1]), 0, self._count - 1)
        before, at, after = np.moveaxis(np.take_along_axis(cost, around, -1), -1, 0)
        slope, bend = (after - before) / 2, np.maximum(before - 2 * at + after, 1e-200)
        # On an exact lattice the cost is straight between points, so only a target leads off them.
        filtered = self._lattice.filtered
        slope, bend = np.where(filtered, slope, np.maximum(at - before, 0)), np.where(filtered, bend, 1e-200)
        lowest = np.broadcast_to(-1.0 * filtered, at.shape)
        if miss is not None:
            missed, met = np.moveaxis(np.take_along_axis(miss, around[..., :2], -1), -1, 0)
            units_to_spare = np.floor(-met / np.maximum(missed - met, 1e-100) * self._lattice.step)
            lowest = np.where(missed > 0, -units_to_spare / self._lattice.step, lowest)
        move = np.clip(-slope, lowest * bend, bend) / bend * ((self._lattice.step > 1) & (best[..., 0] > 0))
        # Beside a wall the parabola overshoots: a lower level saves no more than its holding cost.
        most_saved = self._lead.group.holding[self._lattice.members] * self._lattice.step
        return at + np.maximum(move * (slope + move * bend / 2), -most_saved)

    def best_levels(self, deficits: Deficits) -> Ints:
        """The best whole S for each member, for deficits of a single (Q, T)."""
        cost, miss = self._expected(deficits)
        cost = cost[0] if miss is None else np.where(miss[0] <= 0, cost[0], np.inf)
        first_best = (cost <= (cost.min(axis=1) * (1 + 1e-11))[:, None]).argmax(axis=1)
        levels = self.levels[np.arange(first_best.size), first_best]
        stride = self._lattice.step
        if stride.max() == 1:
            return levels
        least = self._cost_if_allowed(deficits, levels)
        while stride.max() > 1:
            stride = (stride + 1) // 2
            for tried in np.maximum(levels - stride, 0), levels + stride:
                found = self._cost_if_allowed(deficits, tried)
                levels, least = np.where(found < least, tried, levels), np.minimum(found, least)
        return levels

    def _cost_if_allowed(self, deficits: Deficits, levels: Ints) -> Floats:
        stock, unserved = expected(self._lead.cost, self._lattice, deficits, levels)
        stock = self._without_ripple(stock[..., None], deficits, levels[:, None])[0, :, 0]
        return np.where(unserved[0] <= self._allowed_unserved + 1e-12, stock, np.inf)


def expected(curves: Curves, lattice: Lattice, deficits: Deficits, levels: Ints) -> list[Floats]:
    """The means of curves of the position S - X, each as (triggers, members)."""
    deficit = np.column_stack([lattice.points, np.zeros_like(lattice.start)])
    return [
        np.einsum("tmx,mx->tm", deficits.some, curve[:, :-1]) + deficits.none * curve[:, -1]
        for curve in curves(lattice.members, levels[:, None] - deficit)
    ]


class Pricer:
    """The group's cost rate at any (Q, T) that a table covers.

    With `weights`, the table holds a sample and each item's cost counts that many times.
    """

    def __init__(
        self, lead: LeadTime, table: DeficitTable, weights: Floats | None = None, widest: int = 64
    ) -> None:
        self.lead, self.table, self._widest = lead, table, widest
        self._weights = np.ones(lead.group.everyone.size) if weights is None else weights
        self.cells = sum(lattice.members.size * lattice.cells for lattice in table.lattices)

    @cached_property
    def _candidates(self) -> list[Candidates]:
        return [
            Candidates(self.lead, lattice, self._widest, self.table.is_exact)
            for lattice in self.table.lattices
        ]

    def order_rates(self, quantities: Floats, timers: Floats) -> Floats:
        """A review leads to an order unless the timer finds nothing sold."""
        return -np.expm1(-self.lead.group.total_rate * timers) / self.table.epochs(quantities, timers)

    def costs(self, quantities: Floats | float, timers: Floats | float, levels: Ints | None = None) -> Floats:
        """At the given levels, or else at the best levels for each (Q, T)."""
        group = self.lead.group
        quantities, timers = np.broadcast_arrays(np.atleast_1d(quantities), timers)
        total = group.problem.joint_order_cost * self.order_rates(quantities, timers)
        for part in chunks(np.arange(total.size), 4 * self.cells):
            for block, deficits in enumerate(self.table.deficits(quantities[part], timers[part])):
                lattice = self.table.lattices[block]
                members = lattice.members
                if levels is None:
                    stock = self._candidates[block].least_costs(deficits)
                else:
                    stock = expected(self.lead.cost, lattice, deficits, levels[members])[0]
                lines = (group.order_cost * group.rate)[members] * deficits.none
                total[part] += (stock + lines) @ self._weights[members]
        return total

    def best_levels(self, quantity: float, timer: float) -> Ints:
        levels = np.zeros(self._weights.size, dtype=np.int64)
        found = self.table.deficits(np.array([quantity]), np.array([timer]))
        for lattice, candidates, deficits in zip(self.table.lattices, self._candidates, found, strict=True):
            levels[lattice.members] = candidates.best_levels(deficits)
        return levels
