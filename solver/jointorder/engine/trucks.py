"""Whole trucks: the last one is filled with what is needed soonest, or left for next time.

Both are one step. Every line moves by the same time's demand, forward or back, as far as the trucks allow.
An order that is much smaller than one truck goes as it is, since filling it would only buy stock early.
"""

import math

from jointorder.engine.compiling import inner
from jointorder.engine.records import NEVER, Record, Records

_WORTH_SENDING = 0.5  # of a last truck. Less is left behind, so on average nothing is early or late
_WORTH_FILLING = 0.75  # of an only truck
_BISECTIONS = 14
_FITS = 1 + 1e-9


@inner
def _moved(item: Record, time: float) -> int:
    """The item's line with this time's demand more."""
    if not (item.demand and item.can_order > NEVER and item.weight + item.volume):
        return item.line
    need = item.line if item.line else item.order_up_to - item.position
    units = min(math.floor((need + item.demand * time) / item.pack) * item.pack, item.largest_line)
    units = max(units, item.line) if time >= 0 else min(units, item.line)
    return units if units >= item.smallest_line else 0


@inner
def _totals(items: Records, time: float, moved: bool) -> tuple[float, float, float]:
    weight = volume = value = 0.0
    for index in range(items.size):
        item = items[index]
        units = _moved(item, time) if moved else item.line
        weight, volume = weight + units * item.weight, volume + units * item.volume
        value += units * item.unit_cost
    return weight, volume, value


@inner
def load(items: Records, minimum_value: float) -> int:
    """Change the items' `line`, add the change to their `top_up`, and count the trucks."""
    weight, volume, value = _totals(items, 0.0, False)
    taken, slowest = max(weight, volume), 0.0
    trucks = max(math.ceil(taken / _FITS), 1)
    if taken < _WORTH_FILLING:
        return trucks
    if taken - trucks + 1 < _WORTH_SENDING and value * (trucks - 1) / taken >= minimum_value:
        trucks -= 1
    for index in range(items.size):
        item = items[index]
        if item.demand and item.weight + item.volume:
            slowest = max(slowest, item.line / item.demand)
    time, step = 0.0, slowest
    for _ in range(_BISECTIONS):
        weight, volume, _ = _totals(items, time, True)
        time += step if max(weight, volume) <= trucks * _FITS else -step
        step /= 2
    weight, volume, _ = _totals(items, time, True)
    while max(weight, volume) > trucks * _FITS and time > -2 * slowest:
        time, step = time - 2 * step, 2 * step
        weight, volume, _ = _totals(items, time, True)
    for index in range(items.size):  # packs leave a corner empty, which takes a pack more where one fits
        item = items[index]
        units = _moved(item, time)
        fits = max(weight + item.pack * item.weight, volume + item.pack * item.volume) <= trucks * _FITS
        if units and fits and item.weight + item.volume and units < item.largest_line:
            units += item.pack
            weight, volume = weight + item.pack * item.weight, volume + item.pack * item.volume
        item.top_up, item.line = units - item.line + (item.top_up if item.line else 0), units
    return max(math.ceil(max(weight, volume) / _FITS), 1)
