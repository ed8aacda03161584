"""What today's stock says about the time ahead."""

import math

import numpy as np
from scipy.special import gammaincc, ndtr

from jointorder.engine.records import NEVER
from jointorder.exact.compound import deviation, reach, series
from jointorder.problem import Item, Problem
from jointorder.rule import Rule

_NORMAL_FROM = 2000  # customers
_MOST_CELLS = 16384


def chance_of_running_out(item: Item, stock: int, time: float) -> float:
    """The chance that customers ask for more than `stock` units within `time`."""
    if stock < 0:
        return 1.0
    if not (item.demand and time):
        return 0.0
    if math.isinf(time):
        return 1.0
    if item.demand_error:  # as a gamma distribution
        scale = item.batch.dispersion + item.demand * time * item.demand_error**2
        return float(gammaincc(item.demand * time / scale, (stock + 0.5) / scale))
    if stock > reach(item, time):
        return 0.0
    if item.arrival_rate * time > _NORMAL_FROM:
        return float(ndtr((item.demand * time - stock - 0.5) / deviation(item, time)))
    step = stock // _MOST_CELLS + 1
    algebra = series(stock // step + 1)
    chances = algebra.terms(np.exp(-time * algebra.outflow(item, step)))
    return min(max(1 - float(chances[: stock // step + 1].sum()), 0.0), 1.0)


def lost_by_waiting(problem: Problem, rule: Rule, review: float, wait: float) -> float:
    """About the share of units that go short because an order goes out `wait` after it is called for.

    The delivery is that much later, which matters as often as the shelf is empty when it comes.
    """
    lost = 0.0
    for item, own in zip(problem.items, rule.levels, strict=True):
        if item.demand and own.can_order is not None:
            apart = max(review, max(item.smallest_line, own.order_up_to - own.can_order) / item.demand)
            left = max(
                own.order_up_to - item.demand * apart, NEVER if own.must_order is None else own.must_order
            )
            time = item.lead_time + wait
            empty = ndtr(
                (item.demand * time - left - (item.pack_size - 1) / 2) / deviation(item, time + review)
            )
            lost += item.demand * empty * min(wait / apart, 1)
    return lost / math.fsum(item.demand for item in problem.items)
