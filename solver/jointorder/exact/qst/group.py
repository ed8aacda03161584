"""A supplier's live items as arrays, with the transforms and tail bounds of their demand.

An item's demand D(z) over a time z is compound Poisson, so E exp(-w D(z)) = exp(-z psi(w)), where
psi(w) = lambda (1 - E exp(-w B)) for customers at rate lambda with batches B. Everything that
this package knows of demand comes through psi.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from jointorder.arrays import Floats, Ints, Spectrum
from jointorder.problem import BatchSizes, Problem, economic_cycle

_CHUNK = 1 << 20  # array elements worked on at a time


def _median(batch: BatchSizes) -> float:
    if batch.sizes:
        return batch.sizes[int(np.searchsorted(np.cumsum(batch.shares), 0.5))]
    return max(1.0, batch.mean * math.log(2))


class Group:
    """The items with demand. `members` arguments index into these arrays.

    An item's `grain` divides all its batch sizes, and so all its demand.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.live = [index for index, item in enumerate(problem.items) if item.demand > 0]
        items = [problem.items[index] for index in self.live]
        self.everyone = np.arange(len(items))
        self.demand = np.array([item.demand for item in items], dtype=float)
        self.lead_time = np.array([item.lead_time for item in items], dtype=float)
        self.holding = np.array([item.holding_cost for item in items], dtype=float)
        self.backorder = np.array([item.backorder_cost for item in items], dtype=float)
        self.shortage = np.array([item.shortage_cost for item in items], dtype=float)
        self.order_cost = np.array([item.order_cost for item in items], dtype=float)
        self.target = np.array([item.fill_rate_target or 0.0 for item in items], dtype=float)
        self.mean_batch = np.array([item.batch.mean for item in items], dtype=float)
        self.median_batch = np.array([_median(item.batch) for item in items], dtype=float)
        self.grain = np.array([math.gcd(*item.batch.sizes) or 1 for item in items], dtype=np.int64)
        self.rate = self.demand / self.mean_batch
        self.variance = self.rate * np.array([item.batch.second_moment for item in items])
        self.total_rate = math.fsum(self.rate)
        self.is_unit = bool((self.mean_batch == 1).all())
        self.has_targets = bool(self.target.any())

        self._size_count = np.array([len(item.batch.sizes) for item in items], dtype=np.int64)
        self._size_start = np.cumsum(self._size_count) - self._size_count
        self._sizes = np.array([size for item in items for size in item.batch.sizes], dtype=np.int64)
        self._shares = np.array([share for item in items for share in item.batch.shares], dtype=float)
        self.has_listed_batches = bool(self._sizes.size)
        self.usual_listed_batches = self.median_batch[self._size_count > 0]
        self._steepest = np.array([self._steepest_tilt(item.batch) for item in items])

    @staticmethod
    def _steepest_tilt(batch: BatchSizes) -> float:
        """The largest theta worth trying in a Chernoff bound. E exp(theta B) is finite there."""
        if batch.sizes:
            return 12 / batch.sizes[-1]
        return 12.0 if batch.is_unit else min(12.0, -0.94 * math.log1p(-1 / batch.mean))

    def _listed(self, members: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """The rows of `members` with listed batches; for their sizes laid end to end, each one's row
        among those and its index in `_sizes`; and where each row's sizes start."""
        rows = np.flatnonzero(self._size_count[members])
        counts = self._size_count[members[rows]]
        starts = np.cumsum(counts) - counts
        owner = np.repeat(np.arange(rows.size), counts)
        return (
            rows,
            owner,
            self._size_start[members[rows]][owner] + np.arange(owner.size) - starts[owner],
            starts,
        )

    def _geometric_exponent(self, members: Ints, w: NDArray) -> NDArray:
        rest = -np.expm1(-w)
        return self.demand[members, None] * rest / (1 + (self.mean_batch[members, None] - 1) * rest)

    def exponent(self, members: Ints, w: Floats) -> Floats:
        """psi at real arguments, a row of `w` for each member."""
        with np.errstate(divide="ignore"):  # a pole of the geometric form, in rows replaced below
            psi = self._geometric_exponent(members, w)
        if self.has_listed_batches:
            rows, owner, flat, starts = self._listed(members)
            if rows.size:
                terms = -np.expm1(-w[rows][owner] * self._sizes[flat, None]) * self._shares[flat, None]
                psi[rows] = self.rate[members[rows], None] * np.add.reduceat(terms, starts)
        return psi

    def spectrum(self, members: Ints, step: Ints, length: int, damping: float) -> Spectrum:
        """psi at w = (damping + 2 pi i k) / (length x step), for the frequencies k of a real FFT."""
        base = (damping + 2j * np.pi * np.arange(length // 2 + 1)) / length
        shared = bool((step == step[0]).all())
        psi = self._geometric_exponent(members, base / (step[:1, None] if shared else step[:, None]))
        if not self.has_listed_batches:
            return psi
        rows, owner, flat, _ = self._listed(members)
        sizes, period = self._sizes[flat], length * step[rows][owner]
        weight = self._shares[flat] * np.exp(-damping * sizes / period)
        if step.max() == 1:
            wrapped = np.bincount(owner * length + sizes % length, weight, rows.size * length)
            batch = np.fft.rfft(wrapped.reshape(rows.size, length))
        else:
            batch = np.zeros((rows.size, base.size), dtype=complex)
            turn = np.exp(-2j * np.pi * (sizes % period) / period)
            for part in chunks(np.arange(owner.size), base.size):
                powers = np.repeat(turn[part, None], base.size, axis=1)
                powers[:, 0] = weight[part]
                owners, starts = np.unique(owner[part], return_index=True)
                batch[owners] += np.add.reduceat(np.cumprod(powers, axis=1, out=powers), starts)
        psi[rows] = self.rate[members[rows], None] * (1 - batch)
        return psi

    def most_demand(
        self, members: Ints, time: Floats | float, risk: float, extra_batch: bool = False
    ) -> Floats:
        """A demand over `time` that each member exceeds with chance below `risk` (Chernoff)."""
        log_odds = -math.log(risk)
        gaussian = np.sqrt(2 * log_odds / np.maximum(self.variance[members] * time, 1e-200))
        theta = np.minimum(gaussian, self._steepest[members])[:, None] * _TILTS
        growth = -self.exponent(members, -theta)
        log_moment = growth * np.reshape(time, (-1, 1))
        if extra_batch:
            log_moment += np.log1p(growth / self.rate[members, None])
        return np.ceil(((log_moment + log_odds) / theta).min(axis=1))

    def spread(self, members: Ints, time: Floats) -> Floats:
        """The scale on which the distribution of demand over `time` is smooth.

        Listed batches leave spikes in it until many customers have come.
        """
        customers = self.rate[members] * time
        spiky = (self._size_count[members] > 0) & (customers < 200)
        return np.where(spiky, 1, self.median_batch[members] * np.sqrt(np.maximum(customers, 1)))

    def longest_epoch(self, quantity: float, risk: float) -> float:
        """A time by which `quantity` units have been demanded, but for a chance below `risk`."""
        log_odds = -math.log(risk)
        theta = 2.0 ** np.arange(-3, 7) / quantity * math.sqrt(log_odds) * np.geomspace(1, quantity**0.5, 10)
        psi = self.exponent(self.everyone, np.broadcast_to(theta, (self.everyone.size, theta.size))).sum(
            axis=0
        )
        return float(((theta * (quantity - 1) + log_odds) / psi).min())

    def typical_epoch(self, quantity: float) -> float:
        """The time until `quantity` units have been demanded, to within a factor of 2."""
        return 1 / float(self.exponent(self.everyone, np.full((self.everyone.size, 1), 1 / quantity)).sum())

    @cached_property
    def cycle(self) -> float:
        return economic_cycle(self.problem.items, self.problem.joint_order_cost)

    def sample(self, size: int) -> tuple[Ints, Floats]:
        """About `size` members, and weights with which their costs add up to nearly the group's.

        Systematic sampling in proportion to a rough cost, so the dearest items are all in.
        """
        if self.everyone.size <= size:
            return self.everyone, np.ones(self.everyone.size)
        cycle = self.cycle
        stock = self.demand * cycle / 2 + np.sqrt(self.variance * (self.lead_time + cycle))
        rough = self.holding * stock - self.order_cost * np.expm1(-self.rate * cycle) / cycle
        chance = rough / rough.sum()
        for _ in range(8):
            chance = np.minimum(1, chance * size / chance.sum())
        order = np.lexsort((self.demand, self.lead_time, self.rate))
        passed = np.floor(np.cumsum(chance[order]) + 0.5)
        members = order[np.diff(passed, prepend=0) > 0]
        return members, 1 / chance[members]


_TILTS = 0.7 ** np.arange(8)


def chunks(members: Ints, elements_each: int) -> list[Ints]:
    """Split `members` so that the arrays made for one part stay small."""
    size = max(1, _CHUNK // elements_each)
    return [members[start : start + size] for start in range(0, members.size, size)]
