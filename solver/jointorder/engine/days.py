"""The rule from one morning to the next, with orders that must last through a closure."""

import math
from typing import NamedTuple

from jointorder.arrays import Floats, Ints
from jointorder.engine import loop
from jointorder.engine.compiling import compiled
from jointorder.engine.records import NEVER, Records

MORNING, NOON = 0.25, 0.5  # of a day: orders go out before the first, and customers come at the second
# Standard deviations by which items are under their usual low, on average, at any order.
_USUAL_SHORTFALL = 0.4
_PLAIN_SHORTFALL = 2.0


class Days(NamedTuple):
    """As (days, items): S, the least that an order must raise each item to, that level if the day is the last
    chance to reach it, the lead time, and the demand a day. `spreads` are the standard deviations of demand
    in an order cycle, and `quantities` each day's Q. Each item is `held` off orders for so many days.
    `lots` and `later_prices` are those of `breaks.Lots`, as (days, items).
    """

    levels: Ints
    needs: Ints
    calls: Ints
    lead_times: Floats
    rates: Floats
    spreads: Floats
    quantities: Ints
    held: Ints
    lots: Ints
    later_prices: Floats


@compiled
def falls_short(items: Records, needs: Ints, spreads: Floats) -> bool:
    """Whether the items lack more of these levels than they usually do when an order goes out."""
    total = usual = 0.0
    for index in range(items.size):
        if items[index].can_order > NEVER:
            lacks = max(needs[index] - items[index].position, 0)
            total, usual = total + lacks, usual + _USUAL_SHORTFALL * spreads[index]
            if lacks > _PLAIN_SHORTFALL * spreads[index] + 1:
                return True
    return total > usual


@compiled
def cover(items: Records, needs: Ints) -> None:
    """Make the next order raise each item to at least this level."""
    for index in range(items.size):
        item = items[index]
        if item.can_order > NEVER and needs[index] > item.position:
            item.order_up_to = max(item.order_up_to, needs[index])
            item.can_order, item.every = max(item.can_order, item.position), 1


@compiled
def run_days(
    state: loop.Arrays,
    times: loop.OrderTimes,
    customers: loop.Customers,
    days: Days,
    rule: Records,
    orders: Floats,
    totals: Floats,
) -> bool:
    """Go on to the last day. Adds to `orders` each day's orders and those that pay freight, and to `totals`
    the units bought, delivered and on hand, and the discounts.

    `rule` has the levels that the items began with. Returns False if it needs more room for open orders.
    """
    supplier, items, nowhere = state.supplier[0], state.items, state.review_log
    for day in range(int(supplier.now), orders.shape[1]):
        if supplier.free < 2 * items.size:
            return False
        for index in range(items.size):
            item, own, level = items[index], rule[index], days.levels[day, index]
            rise = level - own.order_up_to
            supplier.count += level - days.levels[max(day - 1, 0), index]
            item.order_up_to, item.every, item.lead_time = level, own.every, days.lead_times[day, index]
            item.rate = item.demand = days.rates[day, index]
            item.lot, item.later_price = days.lots[day, index], days.later_prices[day, index]
            item.can_order = own.can_order + rise * (own.can_order > NEVER)
            item.must_order = own.must_order + rise * (own.must_order > NEVER)
            item.urgent_from = own.urgent_from + rise * (own.urgent_from > NEVER)
            if day < days.held[index]:
                item.can_order = item.must_order = item.urgent_from = NEVER
            totals[0, day, index] -= item.position
            totals[1, day, index] -= item.net + item.demanded - item.short * item.lost_sales
        supplier.quantity_trigger = days.quantities[day]
        cover(items, days.needs[day])
        loop.rearm(state, times)
        if day and falls_short(items, days.calls[day], days.spreads):
            supplier.next_review, supplier.insists = day, True
        supplier.orders = supplier.freight_orders = 0
        for until in (day + MORNING, day + 1.0):
            loop.advance(state, times, customers, until, math.inf, nowhere)
            for index in range(items.size if until < day + 1 else 0):
                totals[0, day, index] += items[index].position
        orders[0, day] += supplier.orders
        orders[1, day] += supplier.freight_orders
        for index in range(items.size):
            item = items[index]
            totals[1, day, index] += item.net + item.demanded - item.short * item.lost_sales
            totals[2, day, index] += max(item.net, 0)
            totals[3, day, index] += item.saved
            item.saved = 0
    return True
