"""What goes on an order.

At a review, an item at or below its can-order level needs S - position units, less any `forgone`. Its line is
that need, raised to the item's minimum order and then to whole packs: minimum 100 in packs of 30 gives 120.
An order worth less than the supplier's minimum is topped up. A minimum never causes an order. No line is
above the item's maximum order, and the last truck is filled or left behind.
"""

from jointorder.arrays import Floats, Ints
from jointorder.engine.compiling import inner
from jointorder.engine.records import Record, Records
from jointorder.engine.top_up import top_up
from jointorder.engine.trucks import load


@inner
def decide(supplier: Record, items: Records, due: Ints, scratch: Floats) -> int:
    """Set `line` and `top_up` of the items to order, move those to the end of `due`, and count them.

    `due` lists the `supplier.due` items at or below their can-order levels. One whose turn it is not stays.
    """
    staying, value = 0, 0.0
    for place in range(supplier.due):
        item = items[due[place]]
        need = item.order_up_to - item.position - item.forgone
        if need <= 0 or (item.every > 1 and supplier.reviews % item.every):
            due[staying], due[place] = due[place], due[staying]
            staying += 1
            continue
        item.line, item.top_up = need, 0
        if item.smallest_line > 1:
            item.line = max(-(-item.line // item.pack) * item.pack, item.smallest_line)
        item.line = min(item.line, item.largest_line)
        value += item.line * item.unit_cost
    if staying == supplier.due or (value >= supplier.minimum_value and not supplier.has_trucks):
        return supplier.due - staying
    if value < supplier.minimum_value:
        top_up(items, supplier.minimum_value - value, scratch)
    if supplier.has_trucks:
        supplier.trucks += load(items, supplier.minimum_value)
    # The list is made again, as those can add an item or leave one out.
    supplier.due = lines = 0
    for ordered in (False, True):
        for index in range(items.size):
            item = items[index]
            if item.line > 0 if ordered else item.is_due and not item.line:
                due[supplier.due] = index
                supplier.due += 1
                lines += ordered
    return lines
