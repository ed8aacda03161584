"""What goes on an order.

At a review, an item at or below its can-order level needs S - position units, less any `forgone`. Its line is
that need, raised to the item's minimum order and then to whole packs: minimum 100 in packs of 30 gives 120.
No line is above the item's maximum order. It is raised to a price break where that pays.

An order that is worth less than the supplier's minimum is topped up by the ranking of packs, or waits for
more sales if that is cheaper. So is one that would pay freight, unless paying is cheapest. Neither term ever
causes an order. Last, the order is fitted to whole trucks.
"""

import math

from jointorder.arrays import Ints
from jointorder.engine.compiling import inner, inner_called
from jointorder.engine.ranking import can_move, change_line, reach_value, set_prices, take_break
from jointorder.engine.records import Record, Records
from jointorder.engine.trucks import load
from jointorder.engine.worth import cost_of_waiting

WAITS = -1  # in place of a number of lines
_NEARLY_THERE = 0.2  # of the value to reach: no buyer would put off an order that lacks less
_HOPELESS = 2.0  # times the freight. A top-up that has cost more is given up, as no refitting will halve that


@inner
def decide(supplier: Record, items: Records, due: Ints, tree: Records, wait: float) -> int:
    """Set `line` and `top_up` of the items to order, move those to the end of `due`, and count them.

    `due` lists the `supplier.due` items at or below their can-order levels. One whose turn it is not stays.
    `wait` is the time until the next chance to order, or 0 if the order may not be put off to save money.
    The result is WAITS, with no lines set, if the order is put off.
    """
    staying, supplier.value, supplier.weight, supplier.volume = 0, 0.0, 0.0, 0.0
    for place in range(supplier.due):
        item = items[due[place]]
        need = item.order_up_to - item.position - item.forgone
        if need <= 0 or (item.every > 1 and (supplier.reviews + 1) % item.every):
            due[staying], due[place] = due[place], due[staying]
            staying += 1
            continue
        if item.smallest_line > 1:
            need = max(-(-need // item.pack) * item.pack, item.smallest_line)
        change_line(supplier, item, min(need, item.largest_line))
        item.top_up = item.for_break = 0
        if item.breaks and can_move(item):
            take_break(supplier, item)
    is_small = supplier.value < supplier.minimum_value
    if staying == supplier.due or not (is_small or _lacks_free_freight(supplier) or supplier.has_trucks):
        return supplier.due - staying
    for index in range(items.size):
        items[index].top_up = 0
        items[index].for_break *= items[index].line > 0
    set_prices(items)
    supplier.goal, supplier.most_cost = supplier.minimum_value, math.inf
    goes = not is_small or _tops_up(supplier, items, tree, wait)
    if not goes or (_lacks_free_freight(supplier) and not _settles_freight(supplier, items, tree, wait)):
        for index in range(items.size):
            items[index].line = items[index].top_up = items[index].for_break = 0
        return WAITS
    supplier.topped_up_orders += is_small
    if supplier.has_trucks:
        is_free = supplier.value >= supplier.freight_below
        supplier.goal = max(supplier.minimum_value, supplier.freight_below if is_free else 0.0)
        supplier.trucks += load(supplier, items, tree)
    return _list_again(supplier, items, due)


@inner
def _lacks_free_freight(supplier: Record) -> bool:
    return supplier.value < supplier.freight_below < math.inf


@inner
def _tops_up(supplier: Record, items: Records, tree: Records, wait: float) -> bool:
    """Bring the order to the minimum value, and say whether that is possible and better than waiting."""
    lacking = supplier.goal - supplier.value
    cost = reach_value(supplier, items, tree)
    return cost < math.inf and _beats_waiting(supplier, items, wait, lacking, cost)


@inner
def _settles_freight(supplier: Record, items: Records, tree: Records, wait: float) -> bool:
    """Top the order up to free freight if that is cheaper than paying, and say whether it beats waiting.

    Under a plan that expects to pay, no order waits: its cycle already allows for the freight.
    """
    for index in range(items.size):
        items[index].paid_line = items[index].line
    supplier.goal, supplier.most_cost = supplier.freight_below, _HOPELESS * supplier.freight
    lacking = supplier.goal - supplier.value
    cost = reach_value(supplier, items, tree)
    supplier.free_freight_cost, supplier.most_cost = cost, math.inf
    for index in range(items.size if cost >= supplier.freight else 0):
        change_line(supplier, items[index], items[index].paid_line - items[index].line)
    wait *= supplier.counts_on_free_freight
    return _beats_waiting(supplier, items, wait, lacking, min(cost, supplier.freight))


@inner_called
def _beats_waiting(supplier: Record, items: Records, wait: float, lacking: float, cost: float) -> bool:
    """Whether an order that lacked so much of its goal should go out now, at this cost.

    Waiting saves holding a usual order for that much longer, and adds the shortages that it would have
    prevented. A small top-up is not worth upsetting the rule for, and is always made.
    """
    if not wait or cost <= supplier.small_top_up or lacking <= _NEARLY_THERE * supplier.goal:
        return True
    saved = risked = 0.0
    for index in range(items.size):
        item = items[index]
        # An item whose maximum order is less than it sells in a cycle gains nothing lasting by an early
        # order.
        if can_move(item) and item.demand * item.cycle < item.largest_line:
            saved += item.holding * item.demand * item.cycle
            risked += cost_of_waiting(item, wait)
    return risked >= saved


@inner
def _list_again(supplier: Record, items: Records, due: Ints) -> int:
    """Make `due` anew after the ranking has added items or left some out, and count the lines."""
    supplier.due = lines = 0
    for ordered in (False, True):
        for index in range(items.size):
            item = items[index]
            if item.line > 0 if ordered else item.is_due and not item.line:
                due[supplier.due] = index
                supplier.due += 1
                lines += ordered
    return lines
