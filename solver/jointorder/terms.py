"""What a supplier's terms allow: how soon an order can reach the minimum, and how much may be held."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import gammainc, gammaincinv

from jointorder.arrays import Floats
from jointorder.problem import Item, Problem
from jointorder.rule import Levels, Rule

ROUNDING = 1e-9  # of a value to reach: 3 x 0.1 is not short of 0.3
# Each doubles the limits on a top-up. So many reach from a day to beyond any order that can be counted.
_MOST_DOUBLINGS = 60
_USUAL_TARGET = 0.95  # for an item that has only a cost for being short
_NEARLY_FULL = 0.9  # of a maximum order: above this, chance alone keeps an item's lines at their limit


def ranks_packs(problem: Problem) -> bool:
    """Whether packs are added to an order or cut from it: for a minimum, trucks, free freight or a price."""
    return forces_packs(problem) or problem.has_free_freight or problem.has_price_breaks


def forces_packs(problem: Problem) -> bool:
    """Whether that is done at any cost: for a minimum or trucks. For a price it is done only if it pays."""
    return bool(problem.minimum_order_value or problem.has_trucks)


def shortest_cycle(problem: Problem, items: Sequence[Item] | None = None) -> float:
    """The time in which sales come to the minimum order value, when no line may exceed its maximum order.

    In the long run, orders cannot be closer together than this. It is 0 without a minimum, and infinite if no
    order can reach it. `items` are those that may be ordered, if they are not all of the problem's.
    """
    if not problem.minimum_order_value:
        return 0.0
    selling = [item for item in (problem.items if items is None else items) if item.demand]
    cycle = time_to_be_worth(problem.minimum_order_value, selling)
    if cycle < (problem.year or math.inf):
        return cycle
    # `top_up_limits` then give way, and perishable items are bought beyond their shelf life.
    return _time_to_sell(problem.minimum_order_value, selling, lambda item: item.largest_line)


def time_to_be_worth(value: float, items: Sequence[Item]) -> float:
    """The time after which an order for what these items have sold is worth so much."""
    return _time_to_sell(value, items, _most_sold_from_a_line)


def _most_sold_from_a_line(item: Item) -> float:
    """Customers who leave buy no more of a perishable item between two orders than may be held of it."""
    is_limited = item.lost_sales and not outlasts_shelf_life(item)
    return min(item.largest_line, fresh_limit(item) if is_limited else math.inf)


def _time_to_sell(value: float, items: Sequence[Item], most: Callable[[Item], float]) -> float:
    """The time in which sales come to this value, when no more than `most` units of an item count.

    Each item has the price of the line that it would need by then at full prices.
    """
    spend = math.fsum(item.demand * (item.unit_cost or 0) for item in items)
    priced = [
        (item, item.price_of(min(item.demand * value / (spend or 1), most(item))))
        for item in sorted(items, key=lambda item: most(item) / item.demand)
    ]
    lacking, spend = value, math.fsum(item.demand * price for item, price in priced)
    for item, price in priced:
        if lacking <= spend * most(item) / item.demand * (1 + 1e-9):
            return lacking / spend
        lacking -= most(item) * price
        spend = max(spend - item.demand * price, 1e-300)
    return math.inf


def shortest_interval(problem: Problem) -> float:
    """The least mean time between orders that the order days and a reachable minimum order value allow."""
    shortest = shortest_cycle(problem)
    return max(problem.order_interval or 0.0, shortest if shortest < math.inf else 0.0)


def target_of(item: Item) -> float:
    """The fill rate for which the item's maximum order has to leave room."""
    return item.fill_rate_target or item.overall_fill_rate or _USUAL_TARGET


def highest_rate(item: Item) -> float:
    """The multiple of its forecast with which an item's orders must be able to keep up.

    At a rate beyond what may be ordered, nearly every customer is short. This rate leaves so little of the
    demand beyond it that half of the shortage which the target allows is left for chance.
    """
    if not item.demand_error:
        return 1.0
    shape, target = item.demand_error**-2, target_of(item)
    return float(gammaincinv(shape + 1, (1 + target) / 2) / shape)


def is_overloaded(item: Item, interval: float) -> bool:
    """Whether the item's maximum order, once in this interval, cannot keep up with its highest rate."""
    return interval > longest_interval(item)


def longest_interval(item: Item) -> float:
    """The longest time between orders with which the item's maximum order keeps up with its highest rate."""
    if not (item.maximum_order and item.demand):
        return math.inf
    return _NEARLY_FULL * item.largest_line / (item.demand * highest_rate(item))


def best_fill_rate(item: Item, interval: float) -> float:
    """The most that any S can serve in the long run, when the maximum order comes once in this interval.

    At a rate beyond that, waiting customers pile up until none is served from stock. Customers who leave do
    not.
    """
    if not (item.maximum_order and item.demand and interval):
        return 1.0
    most = item.largest_line / (item.demand * interval)  # as a multiple of the forecast
    if not item.demand_error:
        return 1.0 if most > 1 else most * item.lost_sales
    shape = item.demand_error**-2
    return float(
        gammainc(shape + 1, shape * most) + item.lost_sales * most * (1 - gammainc(shape, shape * most))
    )


def ordered_items(problem: Problem, rule: Rule) -> list[Item]:
    """The items that sell and that the rule may order. Only they help to reach a minimum."""
    pairs = zip(problem.items, rule.levels, strict=True)
    return [item for item, own in pairs if item.demand and own.can_order is not None]


def outlasts_shelf_life(item: Item) -> bool:
    """Whether the item's smallest line is more than sells within its shelf life."""
    return bool(item.shelf_life and item.demand and item.smallest_line > item.demand * item.shelf_life)


def fresh_limit(item: Item) -> float:
    """The highest position at which a delivery still sells within the shelf life."""
    return item.demand * (item.lead_time + item.shelf_life) if item.shelf_life else math.inf


def highest_level(item: Item) -> float:
    """The highest S at which even a line that is rounded up to whole packs sells within the shelf life.

    There is no such limit for an item whose smallest line outlasts its shelf life whatever S is.
    """
    if not (item.shelf_life and item.demand) or outlasts_shelf_life(item):
        return math.inf
    return max(math.floor(fresh_limit(item)) - item.smallest_line + 1, 1)


def target_limits(item: Item, own: Levels, interval: float = 0.0) -> tuple[float, float]:
    """The highest S that a target may ask for, by how long stock would lie and by the item's past sales.

    They limit the safety stock, and not a lot that is ordered to save order costs. `interval` is the time
    between the item's reviews: the longer it is, the more has ever sold in such a time.
    """
    if not (prospect := item.prospect):
        return math.inf, math.inf
    lot = 0 if own.can_order is None else own.order_up_to - own.can_order - 1
    longer = math.floor(2 * item.demand * max(interval - prospect.cycle * prospect.week, 0))
    return prospect.limit and prospect.limit + lot, prospect.most + lot + longer


def is_passed_over(item: Item) -> bool:
    """Whether this is a cycle that the item's target for the year does not buy for."""
    return item.has_target and not item.aim(item.overall_fill_rate or item.fill_rate_target)


def _most_topped_up(item: Item, year: float) -> float:
    """A year's sales, and no more than keeps fresh. Nothing, in a cycle that its target does not buy for."""
    sells = min(item.demand * year, item.prospect.limit if item.prospect else math.inf)
    return 0.0 if is_passed_over(item) else min(sells, fresh_limit(item))


def top_up_limits(problem: Problem, is_ordered: Sequence[bool]) -> Floats:
    """The position up to which each item may be topped up.

    Where that could not reach the minimum order value even from empty shelves, all the limits are doubled
    until it can, so that the excess is spread over the items and not heaped on one.
    """
    year = problem.year or math.inf
    limits, packs, smallest, largest, prices = np.transpose(
        [
            (
                _most_topped_up(item, year) if item.demand and ordered else 0.0,
                item.pack_size,
                item.smallest_line,
                item.largest_line,
                item.price_of(item.largest_line),
            )
            for item, ordered in zip(problem.items, is_ordered, strict=True)
        ]
    )
    for doublings in range(_MOST_DOUBLINGS):
        lines = np.minimum(np.floor(limits * 2.0**doublings / packs) * packs, largest).clip(max=1e300)
        if (lines * prices)[lines >= smallest].sum() >= problem.minimum_order_value:
            return limits * 2.0**doublings
    return limits
