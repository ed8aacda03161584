"""What an item's position y means for its stock one lead time later.

With D the demand in a lead time and B one more customer's batch:

    backorders(y) = E (D - y)+
    on hand(y)    = y - E D + backorders(y)
    unserved(y)   = E min(B, (D + B - y)+) / E B = P(D + J >= y),  where P(J = j) = P(B > j) / E B

`unserved` is the share of units not served from stock. The stock cost rate is
g(y) = h x on hand + rho x backorders + pi x demand x unserved.
"""

import math
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.exact.qst.group import Group
from jointorder.exact.qst.lattice import MARGIN, Lattice, blocks, power_of_two, within_budget

_RISK = 1e-13


class Tables(NamedTuple):
    """An item's curves have their cells from `offset` to `offset + last`, for positions from `origin` on."""

    origin: Ints
    step: Ints
    offset: Ints
    last: Ints
    best: Ints
    mean: Floats
    backorders: Floats
    unserved: Floats


class LeadTime:
    """Tables of those curves: `exact` unless that takes millions of cells, else fine enough to interpolate.

    Attributes:
        best: for each item the position of least g among those that meet its fill rate target.
        falls_until, rises_from: among those positions, g has no local minimum outside this range.
    """

    def __init__(self, group: Group, exact: bool) -> None:
        self.group, members = group, group.everyone
        self.mean = group.demand * group.lead_time
        time = group.lead_time[members]
        spread = np.sqrt(-2 * math.log(_RISK) * group.variance[members] * time)
        least = np.floor(np.maximum(self.mean[members] - spread, 0))
        most = group.most_demand(members, time, _RISK, extra_batch=True) + 1
        wanted = (most - least) / group.grain + 2
        if not exact:
            wanted = np.minimum(wanted, np.maximum(32 * (most - least) / group.spread(members, time), 512))
        budget = 1024 * members.size + (1 << 23 if exact else 1 << 17)
        cells = within_budget(power_of_two(np.maximum(wanted, 32)), budget, 2048)
        self.is_exact = True

        columns = np.zeros((7, group.everyone.size), dtype=np.int64)
        self._origin, self._step, self._offset, self._last = columns[:4]
        self.falls_until, self.best, self.rises_from = columns[4:]
        backorders, unserved, offset = [], [], 0
        for rows, size in blocks(cells, 2):
            lattice = Lattice.covering(group, members[rows], size, least[rows], most[rows])
            self.is_exact &= lattice.is_exact
            curves = self._curves(lattice)
            self._locate_minima(lattice, *curves)
            chosen = lattice.members
            self._origin[chosen], self._step[chosen], self._last[chosen] = (
                lattice.start,
                lattice.step,
                size - 1,
            )
            self._offset[chosen] = offset + size * np.arange(rows.size)
            offset += size * rows.size
            backorders.append(curves[0].ravel())
            unserved.append(curves[1].ravel())
        self._backorders = np.concatenate([*backorders, [0.0]])
        self._unserved = np.concatenate([*unserved, [0.0]])

    @property
    def tables(self) -> Tables:
        places = self._origin, self._step, self._offset, self._last
        return Tables(*places, self.best, self.mean, self._backorders, self._unserved)

    def _curves(self, lattice: Lattice) -> tuple[Floats, Floats]:
        group, members, length = self.group, lattice.members, lattice.cells
        step, time = lattice.step[:, None], group.lead_time[members, None]
        grain, filtered = group.grain[members, None], lattice.filtered[:, None]
        psi = group.spectrum(members, lattice.step, length, 0.0)
        turn = 2j * np.pi * np.arange(1, psi.shape[1]) / length
        rest = -np.expm1(-turn / (1 if lattice.is_exact else step // grain))
        demand = np.exp(-time * psi)
        with_excess = demand.copy()
        with_excess[:, 1:] *= psi[:, 1:] / (group.demand[members, None] / grain * rest)
        # The chance of no demand is an atom on a lattice point: it must not be filtered.
        nothing = np.exp(-time * group.rate[members, None]) * filtered
        demand -= nothing
        if not lattice.is_exact:  # so that sums over cells give the curves at the lattice points
            box = np.expm1(turn) / (-(step // grain) * rest.conj())
            with_excess[:, 1:] *= box
            demand[:, 1:] *= np.abs(box) ** 2
        window = lattice.window(length)
        points = lattice.points
        chance = np.fft.irfft(demand * window, length) + nothing * (points == 0)
        backorders = np.zeros_like(chance)
        backorders[:, :-1] = step * np.cumsum(np.cumsum(chance[:, :0:-1], axis=1), axis=1)[:, ::-1]
        unserved = np.cumsum(np.fft.irfft(with_excess * window, length)[:, ::-1], axis=1)[:, ::-1]
        empty = (points <= 0) | (np.arange(length) <= MARGIN * filtered)
        backorders = np.maximum(backorders, np.maximum(self.mean[members, None] - points, 0))
        backorders = np.where(empty, self.mean[members, None] - points, backorders)
        unserved = np.where(empty, 1.0, np.clip(unserved, 0, 1))
        backorders[:, -1] = unserved[:, -1] = 0
        return backorders, unserved

    def _locate_minima(self, lattice: Lattice, backorders: Floats, unserved: Floats) -> None:
        members, points = lattice.members, lattice.points
        rows, target = np.arange(members.size), self.group.target[members]
        allowed = (unserved <= 1 - target[:, None]) & (points >= 0)
        first = allowed.argmax(axis=1)
        cost = self._cost(members, points, backorders, unserved)
        best = np.where(allowed, cost, np.inf).argmin(axis=1)
        noise = 1e-9 * cost[rows, best, None]
        best = (allowed & (cost <= cost[rows, best, None] + noise)).argmax(axis=1)
        change = np.diff(cost, axis=1)
        rising, falling = (change > noise) & allowed[:, :-1], (change < -noise) & allowed[:, :-1]
        low = np.where(rising.any(axis=1), np.minimum(rising.argmax(axis=1), best), best)
        high = np.where(falling.any(axis=1), lattice.cells - 1 - falling[:, ::-1].argmax(axis=1), best)
        # With no backorder cost g is flat to the left of the table, and no stock is the plain answer.
        flat = (best == first) & (target == 0) & (self.group.backorder[members] == 0)
        slack = lattice.step * (lattice.step > 1)  # the minimum may lie between two lattice points
        self.falls_until[members] = np.where(flat, 0, np.maximum(points[rows, low] - slack, 0))
        self.best[members] = np.where(flat, 0, points[rows, best])
        self.rises_from[members] = np.where(
            flat & (high <= best), 0, points[rows, np.maximum(high, best)] + slack
        )

    def _cost(self, members: Ints, position: Ints, backorders: Floats, unserved: Floats) -> Floats:
        group = self.group
        on_hand = np.maximum(position - self.mean[members, None] + backorders, 0)
        return (
            group.holding[members, None] * on_hand
            + group.backorder[members, None] * backorders
            + (group.shortage * group.demand)[members, None] * unserved
        )

    def shortfall(self, members: Ints, position: Ints) -> tuple[Floats, Floats]:
        """backorders and unserved at any positions, a row for each member."""
        above = position - self._origin[members, None]
        last, offset = self._last[members, None], self._offset[members, None]
        step = self._step[members, None]
        if step.max() == 1:
            index = offset + np.minimum(np.maximum(above, 0), last)
            backorders, unserved = self._backorders[index], self._unserved[index]
        else:
            place = np.minimum(np.maximum(above / step, 0), last)
            cell = place.astype(np.int64)
            index, part = offset + cell, place - cell
            backorders = (1 - part) * self._backorders[index] + part * self._backorders[index + 1]
            unserved = (1 - part) * self._unserved[index] + part * self._unserved[index + 1]
        return backorders + np.maximum(-above, 0), unserved

    def cost(self, members: Ints, position: Ints) -> tuple[Floats, Floats]:
        """g and unserved at any positions, a row for each member."""
        backorders, unserved = self.shortfall(members, position)
        return self._cost(members, position, backorders, unserved), unserved
