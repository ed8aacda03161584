"""About how fast a rule moves, and a state to start it from.

These estimates decide how effort is spent, and how far an order looks ahead. Effort is counted in events and
not in seconds, so that a seed gives the same result on any machine.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc

from jointorder.arrays import Floats, Ints
from jointorder.breaks import Lots, PriceList
from jointorder.engine.customers import Demand
from jointorder.engine.records import NEVER
from jointorder.engine.urgency import curves_of, time_until_urgent
from jointorder.errors import ProblemError
from jointorder.exact.compound import batch_tail
from jointorder.exact.epochs import counted_demand, time_to_count
from jointorder.problem import Item, Problem
from jointorder.rule import Rule
from jointorder.terms import ordered_items, ranks_packs, shortest_cycle

# An order that waits for the minimum is looked at on each order day, but at most so many times in an order
# cycle. That is about daily for a cycle of a month.
LOOKS = 32
_LINE_EFFORT = 4  # an order line takes as long as this many customers
_RANKING_EFFORT = 60  # and the ranking of packs as this many for each item
_PROJECTION_EFFORT = 5  # and projecting an item's lost sales as this many for each open order
_PASSED_OVER = 0.1  # of the depth of its can-order level
_SLOTS = (1000, 250)  # in an order cycle. The second is for runs that the first would make too short


@dataclass(frozen=True)
class Pace:
    """The times between reviews and between orders, and the longest between one item's lines."""

    review: float
    cycle: float
    slowest: float
    buying_effort: float  # per time unit

    @classmethod
    def of(cls, problem: Problem, rule: Rule) -> Pace:
        """Raises ProblemError for a rule that has no finite cost. At least one item must be ordered."""
        review = time_between_reviews(problem, rule)
        pairs = [pair for pair in zip(problem.items, rule.levels, strict=True) if pair[0].demand]
        lots = lots_of(problem, rule).sizes.tolist() if problem.has_price_breaks else [1] * len(rule.levels)
        bought = [
            (item, own, max(own.order_up_to - own.can_order, lot))
            for item, own, lot in zip(problem.items, rule.levels, lots, strict=True)
            if item.demand and own.can_order is not None
        ]
        apart = [max(_time_to_sell(item, gap), own.every * review) for item, own, gap in bought]
        lines = math.fsum(1 / time for time in apart)
        shortest = shortest_cycle(problem, [item for item, *_ in bought])
        cycle = max(review, 1 / lines, shortest if shortest < math.inf else 0)
        top_ups = _RANKING_EFFORT * len(problem.items) / cycle if ranks_packs(problem) else 0
        if review < shortest < math.inf:
            top_ups *= 1 + LOOKS * (1 - review / shortest)
        top_ups += _PROJECTION_EFFORT * math.fsum(
            (1 + item.lead_time / max(time, cycle)) / max(time, cycle)
            for (item, *_), time in zip(bought, apart, strict=True)
            if item.lost_sales
        )
        reviews = 1 / review if problem.order_interval or any(own.every > 1 for _, own in pairs) else 0
        return cls(review, cycle, max(cycle, *apart), _LINE_EFFORT * (lines + reviews) + top_ups)

    def demand(self, problem: Problem, cycles: float, effort: float) -> Demand:
        """Single customers if `effort` pays for this many order cycles of them, and otherwise slots."""
        rates = np.array([item.arrival_rate for item in problem.items]) * self.cycle
        slots = next(
            (most for most in (math.inf, *_SLOTS) if np.minimum(rates, most).sum() * cycles <= effort),
            _SLOTS[-1],
        )
        return Demand(problem.items, self.cycle / slots)


def time_between_reviews(problem: Problem, rule: Rule) -> float:
    """By the trigger that is reached soonest. Raises ProblemError for a rule that has none."""
    pairs = [pair for pair in zip(problem.items, rule.levels, strict=True) if pair[0].demand]
    musts = [(item, own.order_up_to - own.must_order) for item, own in pairs if own.must_order is not None]
    rates = [1 / (rule.time_trigger or math.inf), 1 / time_to_count(problem.items, rule.quantity_trigger)]
    rates += [1 / _time_to_sell(item, depth) for item, depth in musts]
    rates.append(sum(item.arrival_rate * batch_tail(item.batch, depth, 2)[1] for item, depth in musts))
    # An item that may be passed over starts part of the way down.
    if any(own.urgency for _, own in pairs):
        depths = np.array(
            [
                own.order_up_to - 1 - own.can_order if own.urgency and own.can_order is not None else 0
                for own in rule.levels
            ]
        )
        rates.append(1 / time_until_urgent(problem.items, curves_of(rule.levels), depths * _PASSED_OVER))
    if not max(rates):
        raise ProblemError("This rule never orders. Give a Q, a T, must-order levels or urgencies.")
    return max(1 / max(rates), problem.order_interval or 0)


def usual_review(problem: Problem, rule: Rule) -> float:
    """The time between reviews, or that in which sales reach the minimum order value if it is longer."""
    shortest = shortest_cycle(problem, ordered_items(problem, rule))
    return max(time_between_reviews(problem, rule), shortest if shortest < math.inf else 0.0)


def lots_of(problem: Problem, rule: Rule, prices: PriceList | None = None) -> Lots:
    """The price breaks that this rule takes. `prices` are the problem's, if they are at hand."""
    return (prices or PriceList(problem)).lots(rule, usual_review(problem, rule))


def can_order_anything(problem: Problem, rule: Rule) -> bool:
    """Whether the rule has a trigger, and some item that sells may be ordered."""
    selling = [own for item, own in zip(problem.items, rule.levels, strict=True) if item.demand]
    has_trigger = rule.quantity_trigger or rule.time_trigger or any(own.calls for own in selling)
    return bool(has_trigger) and any(own.can_order is not None for own in selling)


def time_until_first(problem: Problem, position: Ints, level: Ints) -> float:
    """The median time until some item is at or below its level.

    With geometric batches of mean m it takes 1 + (gap - 1) / m customers on average to close a gap,
    and the time for that many is taken to be gamma distributed.
    """
    if (position <= level).any():
        return 0.0
    rate = np.array([item.arrival_rate for item in problem.items])
    batch = np.array([item.batch.mean for item in problem.items])
    falls = (rate > 0) & (level > NEVER)
    if not falls.any():
        return math.inf
    customers, rate = (1 + (position - level - 1) / batch)[falls], rate[falls]
    times: Floats = (customers / rate).min() * np.geomspace(1e-4, 1, 200)
    come = 1 - gammaincc(customers, rate * times[:, None]).prod(axis=1)
    return float(np.interp(0.5, come, times))


def _time_to_sell(item: Item, units: int) -> float:
    units = max(units, item.smallest_line)
    return max(units / counted_demand(item, units)[1], (units + item.batch.mean - 1) / item.demand)


def starting_positions(problem: Problem, items: np.ndarray, draws: np.ndarray) -> Ints:
    """Positions just after a review, spread about as in the long run, from two uniform `draws` an item.

    A slow item may not turn over once during the warm-up, so it has to start right. Between orders
    an item with geometric batches of mean m spends m times as long at the top of its range as at
    each level below, and rounding up to packs adds an even spread over one pack.
    """
    sells = np.array([item.demand > 0 for item in problem.items])
    # With Q alone, a lone item would keep a remainder for ever that S never has.
    moves = sells & (items["can_order"] > NEVER) & (sells.sum() > 1)
    batch, pack = np.array([item.batch.mean for item in problem.items]), items["pack"]
    gap = np.where(moves, items["order_up_to"] - items["can_order"], 1)
    reach = np.maximum(gap, items["lot"] - pack + 1)
    sold = np.maximum(np.floor(draws[0] * (reach + batch - 1) - batch + 1), 0)
    offset = (reach - gap - sold + np.floor(draws[1] * pack)) * moves
    # Fixed batch sizes reach only some positions from S: sixes sold and twelves bought keep to sixes.
    stride = np.array([math.gcd(*(item.batch.sizes or (1,))) for item in problem.items])
    stride = np.where(items["lot"] > 1, np.gcd(stride, pack), stride)
    offset = np.maximum(offset // stride, -((gap - 1) // stride)) * stride
    return items["order_up_to"] + offset.astype(np.int64)
