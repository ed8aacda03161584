"""Whole trucks: the last one is filled, or left for next time, whichever loses less by the ranking of packs.

Room that stays empty is charged at the price of a truck, since what is not carried now needs room later. So a
pack that costs more to hold than its room is worth stays behind.
An order that is much smaller than one truck goes as it is, as filling it would only buy stock early.
"""

import math

from jointorder.engine.compiling import inner
from jointorder.engine.ranking import FILL_TRUCKS, FIT_TRUCKS, FITS, bring_to, keep_lines, swap_lines
from jointorder.engine.records import Record, Records

WORTH_FILLING = 0.75  # of an only truck


@inner
def _load(supplier: Record) -> float:
    return max(supplier.weight, supplier.volume)


@inner
def load(supplier: Record, items: Records, tree: Records) -> int:
    """Change the items' lines to suit whole trucks, and count the trucks."""
    trucks = max(math.ceil(_load(supplier) / FITS), 1)
    if _load(supplier) < WORTH_FILLING:
        return trucks
    keep_lines(items)
    filling = bring_to(supplier, items, tree, FILL_TRUCKS, trucks)
    filling += supplier.joint_cost * (trucks - _load(supplier))
    if trucks == 1:
        return trucks
    swap_lines(supplier, items)
    leaving = bring_to(supplier, items, tree, FIT_TRUCKS, trucks - 1)
    leaving += bring_to(supplier, items, tree, FILL_TRUCKS, trucks - 1)
    leaving += supplier.joint_cost * (trucks - 1 - _load(supplier))
    if filling <= leaving:
        swap_lines(supplier, items)
    return max(math.ceil(_load(supplier) / FITS), 1)
