"""Demand over a time, taken as gamma distributed. These functions run as they are, and in compiled code."""

import math

from numba.extending import register_jitable


@register_jitable
def _standard_tail(shape: float, x: float) -> float:
    """The chance that a standard gamma variable is above x (Wilson and Hilferty, 1931)."""
    return math.erfc(((x / shape) ** (1 / 3) - 1 + 1 / (9 * shape)) * math.sqrt(4.5 * shape)) / 2


@register_jitable
def gamma_tail(units: float, mean: float, variance: float) -> float:
    """The chance that demand is above so many units."""
    if units <= 0 or mean <= 0:
        return 1.0 if units <= 0 else 0.0
    return _standard_tail(mean**2 / variance, units * mean / variance)


@register_jitable
def gamma_loss(units: float, mean: float, variance: float) -> float:
    """The mean demand beyond so many units."""
    if units <= 0 or mean <= 0:
        return max(mean - units, 0.0)
    shape, x = mean**2 / variance, units * mean / variance
    return max(mean * _standard_tail(shape + 1, x) - units * _standard_tail(shape, x), mean - units, 0.0)
