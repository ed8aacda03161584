"""Compound Poisson demand on a grid of `step` units.

A batch B is shared between the two grid points beside it so that its mean is kept, which changes
nothing when the step is 1. With t(z) the generating function of P(B > j) on the grid, demand over a
time s has generating function exp(-s·λ·(1-z)·t(z)), and the expected time that cumulative demand
spends at each point has 1 / (λ·(1-z)·t(z)).
"""

import math
from functools import lru_cache

import numpy as np

from jointorder.arrays import Floats, Spectrum
from jointorder.problem import BatchSizes, Item


def power_of_two(least: float) -> int:
    """The smallest power of two that is at least `least`, and at least 8."""
    return 1 << max(3, math.ceil(math.log2(max(least, 1))))


def batch_scale(batch: BatchSizes) -> float:
    """The size that governs the upper tail of demand."""
    return float(max(batch.sizes)) if batch.sizes else batch.mean


def deviation(item: Item, time: float) -> float:
    """The standard deviation of the units demanded in `time`."""
    return math.sqrt(item.arrival_rate * time * item.batch.second_moment)


def reach(item: Item, time: float, deviations: float = 7.1) -> float:
    """Units that demand in `time` exceeds about as seldom as a normal variable exceeds `deviations`."""
    batches = deviations**2 * (0.2 if item.batch.sizes or item.batch.is_unit else 0.55)
    return item.demand * time + deviations * deviation(item, time) + batches * batch_scale(item.batch)


def batch_tail(batch: BatchSizes, step: int, length: int) -> Floats:
    """The chance that a batch covers more than 0, 1, ..., length - 1 grid steps."""
    if batch.sizes:
        whole, part = np.divmod(np.array(batch.sizes) / step, 1)
        below, shares = np.minimum(whole, length).astype(np.intp), np.array(batch.shares)
        pmf = np.bincount(below, shares * (1 - part), length + 2)
        pmf += np.bincount(below + 1, shares * part, length + 2)
        return np.cumsum(pmf[::-1], dtype=float)[::-1][1 : length + 1]
    if batch.is_unit:
        return np.eye(1, length)[0] / step
    decay = step * math.log1p(-1 / batch.mean)
    return -math.expm1(decay) * batch.mean / step * np.exp(decay * np.arange(length))


class Series:
    """Arithmetic on the first `length` terms of power series, by their values on a circle.

    The circle lies inside the unit circle, so terms past the end fade instead of wrapping round.
    """

    def __init__(self, length: int) -> None:
        self.length = length
        radius = 1e-5 ** (1 / length)
        self._damping = radius ** np.arange(length)
        self.z = radius * np.exp(-1j * np.pi / length * np.arange(length + 1))

    def values(self, terms: Floats) -> Spectrum:
        kept = terms[..., : self.length]
        return np.fft.rfft(kept * self._damping[: kept.shape[-1]], 2 * self.length)

    def terms(self, values: Spectrum) -> Floats:
        return np.fft.irfft(values)[..., : self.length] / self._damping

    def outflow(self, item: Item, step: int) -> Spectrum:
        """λ·(1-z)·t(z)."""
        return item.arrival_rate * (1 - self.z) * self.values(batch_tail(item.batch, step, self.length))


@lru_cache(maxsize=32)
def _series(length: int) -> Series:
    return Series(length)


def series(least: float) -> Series:
    """Arithmetic on at least `least` terms."""
    return _series(power_of_two(least))


def convolve(first: Floats, second: Floats) -> Floats:
    """The full convolution, by whichever method is quicker."""
    length = len(first) + len(second) - 1
    if len(first) * len(second) < 400 * length:
        return np.convolve(first, second)
    size = power_of_two(length)
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size))[:length]


def dwell_times(item: Item, step: int, length: int) -> Floats:
    """The expected time that cumulative demand spends at 0, 1, ..., length - 1 grid steps."""
    if item.batch.sizes:
        algebra = series(length)
        return np.maximum(algebra.terms(1 / algebra.outflow(item, step))[:length], 0)
    times = np.full(length, step / item.demand)
    times[0] = 1 / (item.arrival_rate * batch_tail(item.batch, step, 1)[0])
    return times
