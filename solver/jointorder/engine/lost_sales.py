"""Ordering for customers who do not wait.

Sales that will be lost before an order arrives take no stock, so the line is that much smaller. The stock is
projected through the open orders, never below 0 (van Jaarsveld and Arts, 2024). It applies where demand is a
forecast with an error. Steady demand keeps the plain rule, which the textbook prices describe.
"""

import math

import numpy as np
from numba.extending import register_jitable

from jointorder.arrays import Ints
from jointorder.problem import Problem
from jointorder.rule import Rule


def most_forgone(problem: Problem, rule: Rule) -> Ints:
    """The most that comes off each line, so that an empty shelf still gets an order cycle's share of S."""
    items, rate = problem.items, math.fsum(item.demand for item in problem.items)
    cycle = min(rule.time_trigger or math.inf, (rule.quantity_trigger or math.inf) / (rate or 1))
    cycle, levels = (
        max(cycle, problem.order_interval or 0),
        np.array([own.order_up_to for own in rule.levels]),
    )
    leads = np.array([item.lead_time * bool(item.lost_sales and item.demand_error) for item in items])
    most = (np.maximum(levels, 0) * leads / (leads + cycle)).astype(np.int64)
    is_stuck = not rule.time_trigger and (levels - most).sum() < (rule.quantity_trigger or 0)
    return most * (not is_stuck and not any(own.calls for own in rule.levels))


@register_jitable
def _above(shape: float, x: float) -> float:
    """The chance that a standard gamma variable is above x (Wilson and Hilferty, 1931)."""
    return math.erfc(((x / shape) ** (1 / 3) - 1 + 1 / (9 * shape)) * math.sqrt(4.5 * shape)) / 2


@register_jitable
def gamma_loss(units: float, mean: float, variance: float) -> float:
    """The mean demand beyond so many units."""
    if units <= 0 or mean <= 0:
        return mean
    shape, x = mean**2 / variance, units * mean / variance
    return max(mean * _above(shape + 1, x) - units * _above(shape, x), mean - units, 0.0)


@register_jitable
def projected(
    stock: float, lost: float, mean: float, dispersion: float, uncertainty: float
) -> tuple[float, float]:
    """The stock and the units lost so far, after a time with this mean demand."""
    short = gamma_loss(stock, mean, mean * (dispersion + uncertainty * mean))
    return stock - mean + short, lost + short
