"""Random customers: Poisson arrivals, each with a batch.

An item with too many customers to follow singly has its demand drawn in slots of time instead. The amount
in each slot is exact in distribution, and comes at the slot's middle.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import gammainc, gammaincinv

from jointorder.arrays import Floats, Ints
from jointorder.engine.compiling import compiled
from jointorder.engine.loop import Customers
from jointorder.errors import ProblemError
from jointorder.problem import BatchSizes, Item

_SPARE_DEVIATIONS = 6  # of the number of customers: so many more are drawn than are expected
_CERTAIN = 1e-6  # a variance of the rate that no run could tell from 0


def random_stream(seed: int, stream: int = 0) -> np.random.Generator:
    """One of a seed's independent sources of random numbers."""
    if seed < 0 or seed % 1:
        raise ProblemError(f"The seed is {seed}. Give a whole number, 0 or more.")
    return np.random.Generator(np.random.SFC64([int(seed), stream]))


class Demand:
    """Draws the items' customers. Those that come more often than once a `slot` are drawn in slots.

    Attributes:
        rate: the events to follow per time unit.
    """

    def __init__(self, items: Sequence[Item], slot: float = 0.0) -> None:
        self._items, self.slot = items, slot
        self._usual_rates = np.array([item.arrival_rate for item in items])
        self.slotted = self._usual_rates * slot > 1
        # One kind of customer for each listed size. A geometric batch has size 0 here, and is drawn after.
        kinds = [
            (index, size, share, item.batch.mean)
            for index, item in enumerate(items)
            if item.demand and not self.slotted[index]
            for size, share in zip(item.batch.sizes or (0,), item.batch.shares or (1.0,), strict=True)
        ]
        owners, sizes, self._shares, means = np.array(kinds or [(0, 1, 0, 1)], dtype=float).T
        sizes[means == 1] = 1
        scales = -1 / np.log1p(-1 / np.maximum(means, 1 + 1e-15))
        self._kinds = owners.astype(np.int32), sizes.astype(np.int64), scales
        self.scale(1.0)

    def scale(self, factors: Floats | float) -> None:
        """From now on, draw each item's customers at so many times its usual rate."""
        self._rates = self._usual_rates * factors
        weights = self._rates[self._kinds[0]] * self._shares
        self._single_rate = float(weights.sum())
        self.rate = self._single_rate + (float(self.slotted.sum()) / self.slot if self.slot else 0.0)
        self._chances = weights * len(weights) / (self._single_rate or 1)
        self._aliases = np.arange(len(weights))
        _make_alias_table(self._chances, self._aliases, np.argsort(self._chances >= 1, kind="stable"))

    def draw(self, start: float, end: float, rng: np.random.Generator) -> Customers:
        expected = self._single_rate * (end - start)
        count = math.ceil(expected + _SPARE_DEVIATIONS * (math.sqrt(expected) + 2)) if expected else 0
        drawn = Customers(
            rng.standard_exponential(count), np.zeros(count, np.int32), np.empty(count, np.int64)
        )
        is_plain = len(self._chances) == 1 and self._kinds[1][0] > 0
        picks = np.zeros(0) if is_plain else rng.random(count)
        span = float(start), float(end), 1 / (self._single_rate or 1)
        count = _fill(drawn, picks, *span, self._chances, self._aliases, *self._kinds)
        parts = [Customers(*(column[:count] for column in drawn))]  # type: ignore[arg-type]
        for index in np.flatnonzero(self.slotted).tolist():
            # The slots lie on one grid from call to call, shifted for each item so that no two coincide.
            shift = (index + 0.5) / len(self._items)
            times = self.slot * (np.arange(*np.ceil(np.array([start, end]) / self.slot - shift)) + shift)
            units = _units(
                self._items[index].batch, rng.poisson(self._rates[index] * self.slot, len(times)), rng
            )
            parts.append(Customers(times, np.full(len(times), index, dtype=np.int32), units))
        return merged(parts) if len(parts) > 1 else parts[0]


def rate_factors(items: Sequence[Item], count: int, rng: np.random.Generator) -> Floats:
    """As (count, items): each item's rate over its forecast, which is gamma.

    Each item has the mean of each of `count` equally likely bands once, in an order of its own.
    """
    errors, which = np.unique([item.demand_error for item in items], return_inverse=True)
    shapes = 1 / np.maximum(errors**2, _CERTAIN)
    edges = gammaincinv(shapes, np.linspace(0, 1, count + 1)[:, None])
    means = np.where(errors**2 > _CERTAIN, count * np.diff(gammainc(shapes + 1, edges), axis=0), 1.0)
    return rng.permuted(means[:, which], axis=0)


def merged(parts: Sequence[Customers]) -> Customers:
    """In order of time. Customers of the same instant keep their order."""
    times, items, units = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(times, kind="stable")
    return Customers(times[order].astype(float), items[order].astype(np.int32), units[order].astype(np.int64))


def _units(batch: BatchSizes, customers: Ints, rng: np.random.Generator) -> Ints:
    if batch.is_unit:
        return customers
    if batch.sizes:
        return rng.multinomial(customers, batch.shares) @ np.array(batch.sizes)
    return customers + rng.negative_binomial(np.maximum(customers, 1), 1 / batch.mean) * (customers > 0)


@compiled
def _make_alias_table(chances: Floats, aliases: Ints, low_first: Ints) -> None:
    """Walker's table: pick a column evenly, then keep it with its chance or else take its alias.

    `chances` come with a mean of 1, and `low_first` lists the columns that are below 1 before the others.
    Each low column is made up from a high one, which takes its place in the list once it is low itself. Both
    are taken from the end. Another pairing would be as fair, but would change the plan that a seed gives.
    """
    lows = 0
    for chance in chances:
        lows += chance < 1
    low, high = lows - 1, chances.size - 1
    while low >= 0 and high >= lows:
        aliases[low_first[low]] = low_first[high]
        chances[low_first[high]] -= 1 - chances[low_first[low]]
        if chances[low_first[high]] < 1:
            low_first[low], high = low_first[high], high - 1
        else:
            low -= 1


@compiled
def _fill(
    drawn: Customers,
    picks: Floats,
    time: float,
    end: float,
    mean_gap: float,
    chances: Floats,
    aliases: Ints,
    owners: Ints,
    sizes: Ints,
    scales: Floats,
) -> int:
    """Turn exponential `times` and uniform `picks` into customers, and count those before `end`."""
    for at in range(drawn.times.size):
        time += drawn.times[at] * mean_gap
        if time >= end:
            return at
        kind, size = 0, sizes[0]
        if picks.size:
            column = int(picks[at] * chances.size)
            rest, chance = picks[at] * chances.size - column, chances[column]
            kind = column if rest < chance else aliases[column]
            size = sizes[kind]
            if not size:  # what is left of the pick is uniform again
                rest = rest / chance if rest < chance else (rest - chance) / (1 - chance)
                size = 1 + int(-math.log(max(1 - rest, 1e-300)) * scales[kind])
        drawn.times[at], drawn.items[at], drawn.units[at] = time, owners[kind], size
    return drawn.times.size
