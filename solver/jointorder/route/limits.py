"""Keeping a rule's order cycle within the terms: the minimum order value, maximum orders and shelf lives."""

import math
from dataclasses import replace

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.trucks import WORTH_FILLING
from jointorder.problem import Item, Problem
from jointorder.route.rhythm import rhythm_of
from jointorder.rule import Levels, Rule
from jointorder.search.reshaping import moved_timer, stretched
from jointorder.terms import (
    highest_rate,
    longest_interval,
    ordered_items,
    outlasts_shelf_life,
    shortest_cycle,
)

_ROOM = 0.8  # of a maximum order that an average line may take, so that a busy spell can be made up
# A perishable item's lot leaves room for so many standard deviations of demand, but for no more than this
# share of what sells in its shelf life.
_SAFETY, _MOST_SAFETY = 2.0, 2 / 3
# At the shortest cycle every second order would need a top-up, and those pile up as a queue does. A usual
# order is therefore above the minimum by so many standard deviations of its value, within these shares of it.
_ABOVE_MINIMUM, _MARGINS = 0.4, (0.02, 0.15)
_MOST_STRETCHES = 6  # order days and whole Q can leave a stretched cycle short. Two or three mend that


def within_terms(problem: Problem, rule: Rule) -> Rule:
    """The rule, lengthened until its orders reach the minimum, and shortened to the limits on its lines.

    Where both cannot hold, the minimum wins, since the supplier takes no smaller order.
    """
    shortest = _shortest_planned(problem, rule)
    if shortest:
        rule = _lengthened(problem, rule, shortest)
    if not any(item.demand and (item.maximum_order or item.shelf_life) for item in problem.items):
        return rule
    demand = np.array([item.demand for item in problem.items])
    longest = _longest_cycles(problem, 0 * demand)
    on_timer = max(longest.min(), shortest)
    on_count = max(_longest_cycles(problem, demand / demand.sum()).min(), shortest)
    quantity, timer = rule.quantity_trigger, rule.time_trigger
    waiting = (problem.order_interval or 0) / 2  # for an order day, after a trigger is reached
    if quantity:
        quantity = max(int(min(quantity, (on_count - waiting) * demand.sum())), 1)
    if timer and timer > on_timer and not quantity:
        timer = moved_timer(
            replace(problem, max_wait=max(on_timer, problem.order_interval or 0)), on_timer, 0
        )
    calls = not (quantity or timer)
    levels = (
        _with_smaller_lots(
            item, own, max(_longest_lot(item) - waiting, shortest), time / (timer or time), calls
        )
        if time < math.inf
        else own
        for item, own, time in zip(problem.items, rule.levels, longest.tolist(), strict=True)
    )
    return Rule(tuple(levels), quantity, timer)


def _shortest_planned(problem: Problem, rule: Rule) -> float:
    """The cycle that leaves room above the minimum order value, and takes the whole trucks it fills.

    Both give way to a maximum order that can keep up without them.
    """
    shortest = shortest_cycle(problem, ordered_items(problem, rule))
    if not 0 < shortest < math.inf:
        return 0.0
    load = max(np.array([item.demand for item in problem.items]) @ list(map(problem.load, problem.items)))
    in_trucks = math.ceil(load * shortest) / load if load * shortest >= WORTH_FILLING else 0.0
    planned = float(max((1 + _margin(problem, rule, shortest)) * shortest, in_trucks))
    return min([planned, *(time for time in map(longest_interval, problem.items) if time >= shortest)])


def _margin(problem: Problem, rule: Rule, cycle: float) -> float:
    """The share by which a usual order is to exceed the minimum order value."""
    if problem.order_interval and rule.time_trigger and not rule.quantity_trigger:
        return 0.0  # a timer is rounded up to an order day, which leaves room enough
    units, prices, dispersion, error = np.transpose(
        [
            (item.demand * cycle, item.unit_cost, item.batch.dispersion, item.demand_error)
            for item in ordered_items(problem, rule)
        ]
    )
    if rule.quantity_trigger:  # the units are then fixed, and only their mix varies
        prices = prices - np.average(prices, weights=units)
    deviation = math.sqrt(prices**2 @ (units * dispersion + (units * error) ** 2))
    share = deviation / problem.minimum_order_value + (problem.order_interval or 0) / cycle / 2
    return float(np.clip(_ABOVE_MINIMUM * share, *_MARGINS))


def _lengthened(problem: Problem, rule: Rule, shortest: float) -> Rule:
    """The rule with a cycle of at least this time, or as near to that as Max wait allows."""
    cycle = _cycle(problem, rule)
    for _ in range(_MOST_STRETCHES):
        if not 0 < cycle < shortest * (1 - _MARGINS[0] / 4):
            break
        rule, before = stretched(problem, rule, shortest / cycle, cycle), cycle
        if (cycle := _cycle(problem, rule)) <= before and problem.max_wait:
            break
    return rule


def _cycle(problem: Problem, rule: Rule) -> float:
    """The time between the reviews that the rule calls for. It is 0 where the items have no common cycle."""
    is_alone = not (rule.quantity_trigger or rule.time_trigger) and all(
        own.must_order == own.can_order
        for item, own in zip(problem.items, rule.levels, strict=True)
        if item.demand
    )
    if is_alone:
        return 0.0
    cycle = rhythm_of(problem, rule, waits_for_minimum=False).cycle
    return cycle or 1 / math.fsum(item.arrival_rate for item in problem.items)


def _longest_cycles(problem: Problem, shares: Floats) -> Floats:
    """The longest that each item may go between lines, if it has this share of the count that brings them.

    Its maximum order must keep up with the highest rate that it is to serve. The larger its share, the more
    that rate brings the next order forward by itself.
    """
    longest = []
    for item, share in zip(problem.items, shares.tolist(), strict=True):
        time = math.inf
        if item.demand and item.shelf_life:  # lines below the smallest cannot be had, however near together
            time = max(item.shelf_life, item.smallest_line / item.demand)
        if item.demand and item.maximum_order:
            rate = highest_rate(item)
            time = min(time, item.largest_line / item.demand * min((1 - share) / rate + share, _ROOM))
        longest.append(time)
    return np.array(longest)


def _longest_lot(item: Item) -> float:
    """The longest time's demand that a line of the item should be for."""
    time = _ROOM * item.largest_line / item.demand
    if not item.shelf_life:
        return time
    if outlasts_shelf_life(item):
        return min(time, item.smallest_line / item.demand)
    exposed = item.lead_time + item.shelf_life
    deviation = math.sqrt(exposed * (item.batch.dispersion / item.demand + exposed * item.demand_error**2))
    return min(time, item.shelf_life - min(_SAFETY * deviation, _MOST_SAFETY * item.shelf_life))


def _with_smaller_lots(item: Item, own: Levels, time: float, turns: float, calls: bool) -> Levels:
    """The item is ordered by when it has sold this time's demand, and at least once in so many reviews.

    With `calls`, no Q or T brings the reviews in time, so the item needs a must-order level.
    """
    lowest = own.order_up_to - max(int(min(item.demand * time, 1e18)), 1)
    can, must = (None if level is None else max(level, lowest) for level in (own.can_order, own.must_order))
    if calls and can is not None and own.must_order is None and own.urgency_at(lowest) < 1:
        must = lowest
    return Levels(own.order_up_to, can, must, max(int(min(own.every, turns)), 1), own.urgency)
