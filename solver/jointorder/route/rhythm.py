"""When a rule's reviews come, which is all that the model of one item needs to know of the others."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from jointorder.arrays import Floats
from jointorder.engine.calendar import OrderTimes, order_day_from
from jointorder.engine.pace import time_until_first
from jointorder.engine.records import NEVER
from jointorder.engine.urgency import curves_of, time_until_urgent
from jointorder.exact.epochs import time_to_count
from jointorder.exact.renewal import is_independent
from jointorder.problem import Problem
from jointorder.rule import Levels, Rule
from jointorder.terms import ordered_items, shortest_cycle

_QUANTILES = (np.arange(16) + 0.5) / 16  # of the time between reviews
_CALLED_SHAPE = 4.0  # of that time's gamma distribution, when the first of many items ends it
_PASSED_OVER = 0.25  # of the depth of its can-order level: about where an item stands just after a review


class Rhythm(NamedTuple):
    """Attributes:
    gaps: equally likely times between reviews. They are 0 where each item is ordered alone at any instant.
    timer_share: the share of reviews that the timer brings.
    own: for each item, the share of that time which its own sales decide. Time that ends when the item has
        sold a given amount adds to its cycle stock, and not to its risk.
    """

    gaps: Floats
    timer_share: float
    own: Floats

    @property
    def cycle(self) -> float:
        return float(self.gaps.mean())


def selling_part(problem: Problem, rule: Rule) -> Rule:
    """The rule for the items that have demand."""
    pairs = zip(problem.items, rule.levels, strict=True)
    return replace(rule, levels=tuple(own for item, own in pairs if item.demand))


def rhythm_of(problem: Problem, rule: Rule, waits_for_minimum: bool = True) -> Rhythm:
    """For a rule that orders something. Unless told otherwise, orders wait until they reach the minimum."""
    times, demand = OrderTimes.of(problem), np.array([item.demand for item in problem.items])
    if is_independent(selling_part(problem, rule)):
        gaps, timer_share, own = times.gaps if times.days.size else np.zeros(1), 0.0, np.zeros(len(demand))
        if not rule.quantity_trigger:
            return Rhythm(gaps, timer_share, own)
    else:
        called = np.minimum(_times_to_count(problem, rule), _times_to_call(problem, rule))
        timer = rule.time_trigger or math.inf
        timers = np.array(times.waits(timer) or [timer])[:, None]
        ends = called
        if times.days.size and called[0] < math.inf:
            days = times.days.tolist()
            ends = np.array([[order_day_from(times, day + t) - day for t in called.tolist()] for day in days])
        gaps, timer_share = np.minimum(ends, timers).ravel(), float(np.mean(ends > timers))
        selling = float(np.mean(np.where(ends <= timers, called, 0)))  # the time that sales bring to an end
        depths = np.array([_calling_depth(own) for own in rule.levels])
        share = demand / demand.sum() * bool(rule.quantity_trigger)
        own = np.maximum(share, np.minimum(demand * gaps.mean() / depths, 1) ** 2) * selling / gaps.mean()
    if (
        waits_for_minimum
        and gaps.mean() < (shortest := shortest_cycle(problem, ordered_items(problem, rule))) < math.inf
    ):
        own = own * gaps.mean() / shortest
        gaps = gaps + shortest - gaps.mean()
    return Rhythm(gaps, timer_share, own)


def _times_to_count(problem: Problem, rule: Rule) -> Floats:
    """Equally likely times in which Q units are demanded. They are gamma, with the variance of the count."""
    if not rule.quantity_trigger:
        return np.full(len(_QUANTILES), math.inf)
    demand, dispersion, error = np.transpose(
        [(item.demand, item.batch.dispersion, item.demand_error) for item in problem.items]
    )
    share = demand / demand.sum()
    variance = min(share @ (dispersion / rule.quantity_trigger + share * error**2), 1)
    times: Floats = gammaincinv(1 / variance, _QUANTILES)
    return times * time_to_count(problem.items, rule.quantity_trigger) / times.mean()


def _times_to_call(problem: Problem, rule: Rule) -> Floats:
    """Equally likely times until an item is at its must-order level, or the urgencies add up to 100%."""
    if not any(own.calls for own in rule.levels):
        return np.full(len(_QUANTILES), math.inf)
    top, can, must = np.array(
        [
            (
                own.order_up_to,
                own.order_up_to - 1 if own.can_order is None else own.can_order,
                NEVER if own.must_order is None else own.must_order,
            )
            for own in rule.levels
        ]
    ).T
    depths = np.floor((top - 1 - can) * _PASSED_OVER)
    mean = min(
        time_until_first(problem, top - depths.astype(np.int64), must),
        time_until_urgent(problem.items, curves_of(rule.levels), depths),
    )
    times: Floats = gammaincinv(_CALLED_SHAPE, _QUANTILES)
    return times * mean / times.mean()


def _calling_depth(own: Levels) -> float:
    """How far below S the item brings on a review by itself."""
    depth = math.inf if own.must_order is None else own.order_up_to - own.must_order
    if own.urgency:
        (high, less), (low, more) = own.urgency[-2:]
        if more > less:
            depth = min(depth, own.order_up_to - high + (1 - less) * (high - low) / (more - less))
    return max(depth, 1)
