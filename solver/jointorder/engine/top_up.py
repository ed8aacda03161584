"""The cheapest way to lift an order to the supplier's minimum value.

Extra units are not wasted, only bought early. A unit that stands u places above the item's can-order
level c would have been bought u / demand later, so x extra units on top of position p cost

    h / demand * x * (p - c + x / 2)        (plus the item order cost k, if they open a new line)

in holding. Whole packs make this a knapsack problem. It is solved by putting a price on value: each
item takes the packs that cost less than that price per unit of value, and one item then closes the
rest of the gap. The price is bisected, and the result improved by moving packs between items. Tests
compare this with brute force.

The cost depends on p - c alone, so moving all of an item's levels together changes no order.
"""

import math

from jointorder.arrays import Floats
from jointorder.engine.compiling import inner
from jointorder.engine.records import NEVER, Record, Records

_BISECTIONS = 6  # of the price. What they leave open, one item closes
_MAIN_ITEMS = 3  # whose packs are moved at the end
_TRIED, _BEST, _KEPT = range(3)
SCRATCH_ROWS = 3


@inner
def _has_room(item: Record) -> bool:
    """An item at or above S is never added, nor one that does not sell."""
    is_low = item.position < item.order_up_to and item.line < item.largest_line
    return item.early_cost > 0 and item.can_order > NEVER and is_low


@inner
def _first(item: Record) -> float:
    return float(item.pack if item.line else item.smallest_line)


@inner
def _height(item: Record) -> int:
    """p - c. An item that waits for its turn can be below c, and gains nothing by that."""
    return max(item.position + item.line - item.can_order, 0)


@inner
def _cost(item: Record, extra: float) -> float:
    if extra <= 0:
        return 0.0
    return item.early_cost * extra * (_height(item) + extra / 2) + (0.0 if item.line else item.line_cost)


@inner
def _take_at(items: Records, price: float, scratch: Floats) -> float:
    """Try what each item adds if a unit of value earns `price`. Returns the value added."""
    value = 0.0
    for index in range(items.size):
        item, extra = items[index], 0.0
        if _has_room(item):
            earns = price * item.unit_cost
            room = earns / item.early_cost - _height(item)
            extra = max(math.floor(room / item.pack + 0.5) * item.pack, _first(item))
            extra = min(extra, item.largest_line - item.line)
            extra *= _cost(item, extra) < earns * extra
        scratch[_TRIED, index] = extra
        value += extra * item.unit_cost
    return value


@inner
def _complete(items: Records, shortfall: float, scratch: Floats, to_beat: float) -> float:
    """Fit what is tried to the shortfall by changing one item, and keep it if that costs under `to_beat`."""
    cost, chosen, units = 0.0, -1, 0.0
    for index in range(items.size):
        cost += _cost(items[index], scratch[_TRIED, index])
        shortfall -= scratch[_TRIED, index] * items[index].unit_cost
    for index in range(items.size):
        item, extra = items[index], scratch[_TRIED, index]
        if _has_room(item):
            wanted = extra + shortfall / item.unit_cost
            changed = max(math.ceil(wanted / item.pack) * item.pack, _first(item)) if wanted > 0 else 0.0
            after = cost - _cost(item, extra) + _cost(item, changed)
            if after < to_beat and item.line + changed <= item.largest_line:
                to_beat, chosen, units = after, index, changed
    for index in range(items.size if chosen >= 0 else 0):
        scratch[_BEST, index] = units if index == chosen else scratch[_TRIED, index]
    return to_beat


@inner
def top_up(items: Records, shortfall: float, scratch: Floats) -> None:
    """Add to the items' `line`, and note it as their `top_up`. Without an item that has room, add nothing."""
    _take_at(items, 0.0, scratch)
    least = _complete(items, shortfall, scratch, math.inf)
    if least == math.inf:
        return
    price = least / shortfall
    step = price / 2
    for _ in range(_BISECTIONS):
        price += step if _take_at(items, price, scratch) < shortfall else -step
        step /= 2
    for side in (-2.0, 2.0):
        _take_at(items, price + side * step, scratch)
        least = _complete(items, shortfall, scratch, least)

    for index in range(items.size):
        scratch[_KEPT, index] = scratch[_TRIED, index] = scratch[_BEST, index]
    for _ in range(_MAIN_ITEMS):
        main = 0
        for index in range(items.size):
            if scratch[_KEPT, index] * items[index].unit_cost > scratch[_KEPT, main] * items[main].unit_cost:
                main = index
        now, pack = scratch[_KEPT, main], items[main].pack
        if not now:
            break
        more = min(now + pack, float(items[main].largest_line - items[main].line))
        for moved in (more, (now - pack) * (now > _first(items[main])), 0.0):
            scratch[_TRIED, main] = moved
            least = _complete(items, shortfall, scratch, least)
        scratch[_TRIED, main], scratch[_KEPT, main] = now, 0.0
    for index in range(items.size):
        items[index].top_up = int(scratch[_BEST, index])
        items[index].line += items[index].top_up
