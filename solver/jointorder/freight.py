"""What freight does to a plan: it is paid on a longer cycle, or the cycle is as long as makes it free."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from jointorder.problem import Item, Problem, economic_cycle
from jointorder.terms import ROUNDING, time_to_be_worth

# Of Free freight from. A plan whose usual order is worth more counts on top-ups and short waits for the rest.
NEARLY_FREE = 0.9
_DEVIATIONS = ndtri((np.arange(16) + 0.5) / 16)  # equally likely ones, of an order's value


def freight_on(problem: Problem, lines: Sequence[int]) -> float:
    """What an order with so many units of each item pays."""
    if not (problem.freight and any(lines)):
        return 0.0
    value = math.fsum(units * item.price_of(units) for item, units in zip(problem.items, lines, strict=True))
    return problem.freight * (value < problem.freight_below * (1 - ROUNDING))


def free_cycle(problem: Problem, items: Sequence[Item]) -> float:
    """The time in which these items, which all sell, earn free freight. Infinite if no order can."""
    cycle = time_to_be_worth(problem.freight_below, items) if problem.has_free_freight else math.inf
    return cycle if cycle <= min(problem.year or math.inf, problem.max_wait or math.inf) else math.inf


def joint_cost_with_freight(problem: Problem, items: Sequence[Item]) -> float:
    """The joint cost whose economic cycle is the best one under the freight. Some of the items must sell."""
    joint, freight = problem.joint_order_cost, problem.freight
    if problem.freight_below <= problem.minimum_order_value:
        return joint
    items = [item for item in items if item.demand]
    free, holding = free_cycle(problem, items), math.fsum(item.demand * item.holding_cost for item in items)
    paid, plain = economic_cycle(items, joint + freight), economic_cycle(items, joint)
    if free <= plain:
        return joint
    if joint / free + holding * free / 2 < (joint + freight) / paid + holding * paid / 2:
        return joint + holding * (free**2 - plain**2) / 2
    return joint + freight


def paid_share(problem: Problem, mean: float, deviation: float, holding: float) -> float:
    """About the share of the freight that an order costs, by its value's mean and standard deviation.

    `holding` is the cost of keeping a usual order for a cycle. Under a plan that counts on free freight, an
    order that lacks some of it costs what its top-up does, if that is less.
    """
    if not problem.has_free_freight:
        return float(problem.freight_below == math.inf)
    lacking = np.maximum(problem.freight_below - mean - deviation * _DEVIATIONS, 0) / mean
    if mean < NEARLY_FREE * problem.freight_below:
        return float(np.mean(lacking > 0))
    return float(np.minimum(holding * lacking * (1 + lacking / 2) / problem.freight, 1).mean())
