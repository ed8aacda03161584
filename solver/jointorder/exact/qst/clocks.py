"""Ways to integrate over z, the time since the last review.

A clock has nodes. `transforms` gives exp(-z psi) at each node, and `weights` says how much of each
node belongs to the integral over (0, T).
"""

import heapq
import math
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.polynomial import chebyshev, legendre

from jointorder.arrays import Floats, Spectrum

_VANISHING = -60.0  # an exponent. Most lie below it, where a term is lost in rounding even after undamping


class Clock(Protocol):
    size: int
    horizon: float
    times: Floats  # of the nodes: for a panel, its end

    def transforms(self, psi: Spectrum) -> Spectrum:
        """An array like `psi` for each node, along a new first axis."""

    def weights(self, timers: Floats) -> Floats:
        """As (timers, nodes). A timer beyond the horizon counts as the horizon."""


def _mean_transform(exponent: Spectrum) -> Spectrum:
    """The mean of exp(-u x exponent) over u in (0, 1)."""
    exponent = exponent + 1e-200
    return -np.expm1(-exponent) / exponent


@lru_cache(maxsize=64)
def _gauss_legendre(size: int) -> tuple[Floats, Floats]:
    """The nodes on (-1, 1), and for each one the integral from -1 of (1 + x) times its Lagrange
    polynomial. The integrals are Chebyshev series, which one cosine evaluates."""
    nodes, weights = legendre.leggauss(size)
    lagrange = (np.arange(size) + 0.5)[:, None] * legendre.legvander(nodes, size - 1).T * weights
    angle = np.pi * (np.arange(size + 1) + 0.5) / (size + 1)
    values = (1 + np.cos(angle))[:, None] * (legendre.legvander(np.cos(angle), size - 1) @ lagrange)
    series = np.linalg.solve(np.cos(angle[:, None] * np.arange(size + 1)), values)
    return nodes, np.asarray(chebyshev.chebint(series, lbnd=-1), dtype=float)


class GaussClock:
    """Gauss-Legendre quadrature in the square root of z, exact to rounding over the whole horizon.

    The integrand is a mixture of Poisson probabilities in lambda0 z, which in the square root are
    bumps of one width. So the nodes needed grow as the root of the customers in the horizon.
    """

    def __init__(self, horizon: float, customer_rate: float) -> None:
        self.horizon = horizon
        self.size = self.nodes_needed(horizon * customer_rate)
        nodes, self._integrals = _gauss_legendre(self.size)
        self.times = horizon * ((nodes + 1) / 2) ** 2

    @staticmethod
    def nodes_needed(customers: float) -> int:
        return 4 * math.ceil(2.5 + 0.75 * math.sqrt(customers))

    def transforms(self, psi: Spectrum) -> Spectrum:
        exponents = np.multiply.outer(-self.times, psi)
        return np.exp(exponents, out=np.zeros_like(exponents), where=exponents.real > _VANISHING)

    def weights(self, timers: Floats) -> Floats:
        upto = 2 * np.sqrt(np.minimum(timers / self.horizon, 1)) - 1
        angle = np.arccos(upto)[:, None] * np.arange(self.size + 2)
        return np.cos(angle) @ self._integrals * (self.horizon / 2)


class PanelClock:
    """Panels of time, within each of which an item and the others are taken as independent.

    Each factor is averaged over the panel exactly, however fast it moves, so the error is of second
    order in the panel's width and arises only where the chance that Q has been reached is changing.
    The panels are halved where it changes most. Their widths being powers of two, the transforms
    come from products alone.
    """

    def __init__(self, horizon: float, not_reached: Floats, size: int) -> None:
        """`not_reached`: that chance's complement at 2^n + 1 even times from 0 to the horizon."""
        ticks = not_reached.size - 1

        def scored(start: int, width: int) -> tuple[float, int, int]:
            change = abs(not_reached[start] - not_reached[start + width])
            weight = change + 0.03 * not_reached[start] * width / ticks
            return -float(np.float32(width**2 * weight)) if width > 1 else math.inf, start, width

        panels = [scored(0, ticks)]
        while len(panels) < size:
            _, start, width = heapq.heappop(panels)
            heapq.heappush(panels, scored(start, width // 2))
            heapq.heappush(panels, scored(start + width // 2, width // 2))
        self.size, self.horizon = size, horizon
        self._widths = [width for _, _, width in sorted(panels, key=lambda panel: panel[1])]
        self._tick = horizon / ticks
        self._edges = self._tick * np.cumsum([0, *self._widths])
        self.times = self._edges[1:]

    def transforms(self, psi: Spectrum) -> Spectrum:
        width = min(self._widths)
        exponent = psi * (width * self._tick)
        mean = _mean_transform(exponent)
        over = {width: (1 - mean * exponent, mean)}
        while width < max(self._widths):
            across, mean = over[width]
            width *= 2
            over[width] = across * across, mean * (1 + across) / 2
        result = np.empty((self.size, *psi.shape), dtype=complex)
        so_far = np.ones_like(psi)
        for panel, width in enumerate(self._widths):
            np.multiply(so_far, over[width][1], out=result[panel])
            so_far *= over[width][0]
        return result

    def weights(self, timers: Floats) -> Floats:
        return np.clip(timers[:, None] - self._edges[:-1], 0, np.diff(self._edges))


class TimerClock:
    """With no Q the integral has a closed form. There is one node for each of the given timers."""

    def __init__(self, timers: Floats) -> None:
        self.size, self.horizon, self.times = timers.size, float(timers.max()), timers

    def transforms(self, psi: Spectrum) -> Spectrum:
        return _mean_transform(np.multiply.outer(self.times, psi))

    def weights(self, timers: Floats) -> Floats:
        return (timers[:, None] == self.times) * self.times
