"""What goes on an order.

At a review, an item at or below its can-order level needs S - position units, less any `forgone`. Its line is
that need, raised to the item's minimum order and then to whole packs: minimum 100 in packs of 30 gives 120.
No line is above the item's maximum order.

An order that is worth less than the supplier's minimum is topped up by the ranking of packs, or waits for
more sales if that is cheaper. A minimum never causes an order. Last, the order is fitted to whole trucks.
"""

import math

from jointorder.arrays import Ints
from jointorder.engine.compiling import inner
from jointorder.engine.ranking import can_move, change_line, reach_minimum, set_prices
from jointorder.engine.records import Record, Records
from jointorder.engine.trucks import load
from jointorder.engine.worth import cost_of_waiting

WAITS = -1  # in place of a number of lines
_NEARLY_THERE = 0.2  # of the minimum order value: no buyer would put off an order that lacks less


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
        item.top_up = 0
    if staying == supplier.due or (supplier.value >= supplier.minimum_value and not supplier.has_trucks):
        return supplier.due - staying
    for index in range(items.size):
        items[index].top_up = 0
    set_prices(items)
    if supplier.value < supplier.minimum_value:
        if not _tops_up(supplier, items, tree, wait):
            for index in range(items.size):
                items[index].line = items[index].top_up = 0
            return WAITS
        supplier.topped_up_orders += 1
    if supplier.has_trucks:
        supplier.trucks += load(supplier, items, tree)
    return _list_again(supplier, items, due)


@inner
def _tops_up(supplier: Record, items: Records, tree: Records, wait: float) -> bool:
    """Bring the order to the minimum value, and say whether that is possible and better than waiting.

    Waiting saves holding a usual order for that much longer, and adds the shortages that it would have
    prevented. A small top-up is not worth upsetting the rule for, and is always made.
    """
    lacking = supplier.minimum_value - supplier.value
    cost = reach_minimum(supplier, items, tree)
    if cost == math.inf:
        return False
    if not wait or cost <= supplier.small_top_up or lacking <= _NEARLY_THERE * supplier.minimum_value:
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
