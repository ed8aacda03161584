"""Deficits under unit Poisson demand, in closed form.

Let N be the item's demand in a whole epoch, r its share of the total rate and M ~ Poisson(lambda0 T).
The deficit rests at x for 1 / lambda on average whenever N exceeds x, so P(X = x) is proportional to
P(N > x), and

    P(N = x) = P(M >= Q) Binomial(Q, r)(x) + P(D(T) = x) P(others(T) <= Q - 1 - x).
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln, pdtr, pdtrc

from jointorder.arrays import Floats, Ints
from jointorder.exact.qst.deficits import Deficits
from jointorder.exact.qst.group import Group
from jointorder.exact.qst.lattice import Lattice, blocks, power_of_two

_TINY = 1e-300  # stands for a rate of 0 under a logarithm


def unit_reach(group: Group, quantity: float, timer: float) -> Floats:
    """For each item, a count of cells that holds N."""
    most = group.most_demand(group.everyone, min(quantity / group.total_rate, timer), 1e-13)
    return np.minimum(np.maximum(most, 4), quantity) + 1


class UnitTable:
    """Exact for every finite Q up to `quantity` with every T up to `timer`."""

    is_exact = True

    def __init__(self, group: Group, quantity: float, timer: float) -> None:
        self.group = group
        reach = unit_reach(group, quantity, timer)
        self.lattices = [
            Lattice.covering(group, rows, int(reach[rows].max()), 0.0, reach[rows] - 1)
            for rows, _ in blocks(power_of_two(reach), 16)
        ]

    def deficits(self, quantities: Floats, timers: Floats) -> Iterator[Deficits]:
        timed = np.flatnonzero(np.isfinite(timers))
        for lattice in self.lattices:
            chance = self._when_quantity_fires(lattice, quantities)
            if timed.size:
                reached = pdtrc(quantities[timed] - 1, self.group.total_rate * timers[timed])
                chance[timed] *= reached[:, None, None]
                chance[timed] += self._when_timer_fires(lattice, quantities[timed], timers[timed])
            beyond = np.zeros_like(chance)
            beyond[..., :-1] = np.cumsum(chance[..., :0:-1], axis=-1)[..., ::-1]
            none = beyond[..., 0].copy()
            beyond[..., 0] = 0
            yield Deficits.from_times(none, beyond)

    def _rates(self, members: Ints) -> tuple[Floats, Floats]:
        own = self.group.rate[members, None]
        return own, np.maximum(self.group.total_rate - own, _TINY * self.group.total_rate)

    def _when_quantity_fires(self, lattice: Lattice, quantities: Floats) -> Floats:
        own, others = (np.log(rate / self.group.total_rate) for rate in self._rates(lattice.members))
        count = np.arange(lattice.cells)
        left = quantities[:, None, None] - count
        ways = gammaln(quantities[:, None, None] + 1) - gammaln(count + 1) - gammaln(np.maximum(left + 1, 0))
        return np.exp(ways + count * own + np.maximum(left, 0) * others)

    def _when_timer_fires(self, lattice: Lattice, quantities: Floats, timers: Floats) -> Floats:
        own, others = (rate * timers[:, None, None] for rate in self._rates(lattice.members))
        count = np.arange(lattice.cells)
        room = quantities[:, None, None] - 1 - count
        others_at = _poisson(room, np.maximum(others, _TINY))
        below = room[..., -1:] - 1
        others_within = np.cumsum(others_at[..., ::-1], axis=-1)[..., ::-1]
        others_within += np.where(below >= 0, pdtr(np.maximum(below, 0), others), 0)
        return _poisson(count, own) * others_within

    def epochs(self, quantities: Floats, timers: Floats) -> Floats:
        rate = self.group.total_rate
        timed = np.isfinite(timers)
        timer = np.where(timed, timers, 0)
        cut = timer * pdtr(quantities - 1, rate * timer) + quantities * pdtrc(quantities, rate * timer) / rate
        return np.where(timed, cut, quantities / rate)

    def timer_first(self, quantity: float, timer: float) -> float:
        return float(pdtr(quantity - 1, self.group.total_rate * timer)) if timer < math.inf else 0.0


def _poisson(count: np.ndarray, mean: Floats) -> Floats:
    """The Poisson probabilities, 0 at a negative count."""
    return np.exp(np.maximum(count, 0) * np.log(mean) - mean - gammaln(np.maximum(count + 1, 0)))
