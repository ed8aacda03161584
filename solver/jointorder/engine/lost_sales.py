"""Ordering for customers who do not wait.

Sales that will be lost before an order arrives take no stock, so the line is that much smaller. They are
found by projecting the stock through the open orders, never below 0. This is the projected inventory level
policy of van Jaarsveld and Arts (2024).
"""

import math

from jointorder.engine.compiling import inner
from jointorder.engine.gamma import gamma_loss, gamma_tail
from jointorder.engine.records import NONE, Record, Records
from jointorder.problem import Item, Problem
from jointorder.rule import Levels, Rule

# Cutting a line by a little more than is lost also evens out the deliveries after a stockout. On Zipkin's
# instances any factor from 1.25 to 1.5 costs 0.5% above the optimum at the best S, and 1 costs 0.8%.
_CUT_FOR_A_LOST_SALE = 1.25
_OF_THE_WAY_DOWN = 0.25  # with half or more, items that had run out called order after order


def room_to_forgo(problem: Problem, rule: Rule, item: Item, own: Levels) -> float:
    """The most that may come off the item's line.

    A cut line leaves the item nearer to its next, so it may take only a part of the way down to a level that
    calls an order or joins one. An item that is on every order anyway is not held to that.
    """
    if not (item.lost_sales and item.demand and item.lead_time) or own.can_order is None:
        return 0.0
    top = own.order_up_to
    calling = [1] * (rule.quantity_trigger == 1)
    calling += [] if own.must_order is None else [top - own.must_order]
    calling += [top - math.ceil(own.urgency[0][0]) + 1] if own.urgency else []
    depths = [depth for depth in calling if depth > 1 or not problem.order_interval]
    depths += [top - own.can_order] if top - own.can_order > 1 else []
    return max(min(depths), 0) * _OF_THE_WAY_DOWN // 1 if depths else math.inf


@inner
def forgone(item: Record, open_orders: Records, now: float) -> int:
    """The units that will be lost before a line of this moment arrives.

    The stock is followed from one delivery to the next by its mean and its variance. Running out wipes out
    what earlier sales did to it, so the variance is carried on only as often as some stock is left. The
    result is limited so that an empty shelf still gets an order cycle's share of S.
    """
    stock, variance, demanded, lost = float(max(item.net, 0)), 0.0, 0.0, 0.0
    place, arrival = item.first_open, now + item.lead_time
    while now < arrival:
        until = arrival if place == NONE else min(open_orders[place].due, arrival)
        mean = item.rate * (until - now)
        variance += mean * (item.dispersion + item.uncertainty * (mean + 2 * demanded))
        short = gamma_loss(stock, mean, variance)
        variance *= 1 - gamma_tail(stock, mean, variance)
        stock, lost, demanded, now = stock - mean + short, lost + short, demanded + mean, until
        if place != NONE:
            stock, place = stock + open_orders[place].units, open_orders[place].following
    share_of_level = max(item.order_up_to, 0) * item.lead_time / (item.lead_time + item.cycle)
    return min(round(_CUT_FOR_A_LOST_SALE * lost), int(share_of_level), item.room_to_forgo)
