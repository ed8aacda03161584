"""What further units of an item are worth on the order that is being made.

With D the demand over the lead time and the time R between the item's reviews, the unit that takes the
position to y saves a shortage with chance P(D >= y), and otherwise lies for R, or for as much longer as the
forecast says (`jointorder.lying`). A unit that is not needed yet lies longer still, until the item has sold
down to its usual position again. A unit that would outlast the shelf life loses its whole cost.

The price of a shortage is the one at which the rule's levels are the best, so that raising them all by a unit
would gain nothing. The worth thus follows from the rule alone, whether its levels came from a shortage cost,
from a target or from the planner.

With price breaks, a unit is also worth what it would cost later, less what it adds to the line's value today.
"""

from jointorder.arrays import Floats, Ints
from jointorder.engine.compiling import compiled, inner, inner_called
from jointorder.engine.gamma import gamma_loss, gamma_tail
from jointorder.engine.records import Record, Records

# Levels that run out more seldom than the first tell no more about the price of a shortage. Nor do those that
# run out more often than the second: they may have been typed for a shorter cycle than the terms allow.
_RAREST_SHORTAGE, _COMMONEST_SHORTAGE = 1e-4, 0.5


@inner
def _demand(item: Record, beyond_lead_time: float) -> tuple[float, float]:
    """The mean and the variance of demand over the lead time and this time more."""
    mean = item.demand * (item.lead_time + beyond_lead_time)
    late = (item.demand * item.lead_time * item.lead_time_sigma) ** 2
    return mean, mean * (item.dispersion + item.uncertainty * mean) + late


@inner
def _usual_range(item: Record, least: int) -> tuple[float, float]:
    """With lines of at least this size, a review leaves the item above the first and up to the second."""
    return item.can_order, max(item.order_up_to + item.pack - 1, item.can_order + least)


@inner
def price_of(item: Record, line: int) -> float:
    price = item.unit_cost
    for at in range(item.breaks):
        if line >= item.break_from[at]:
            price = item.break_price[at]
    return price


@inner
def added_value(item: Record, line: int, units: int) -> float:
    """What so many units on top of this line add to its value. At a break that can be less than nothing."""
    if not item.breaks:
        return units * item.unit_cost
    return (line + units) * price_of(item, line + units) - line * price_of(item, line)


@inner
def shortage_price(item: Record) -> float:
    """What a unit gains by being sold and not left over: the shortage and the holding that it spares."""
    (mean, variance), (low, high) = _demand(item, item.cycle), _usual_range(item, item.lot)
    chance = (gamma_loss(low, mean, variance) - gamma_loss(high, mean, variance)) / (high - low)
    return item.holding * (item.cycle + item.lying) / min(max(chance, _RAREST_SHORTAGE), _COMMONEST_SHORTAGE)


@inner
def served(item: Record, line: int, units: int) -> float:
    """How many of these units on top of this line are expected to be wanted before the next line comes."""
    (mean, variance), low = _demand(item, item.cycle), float(item.position + item.forgone + line)
    return gamma_loss(low, mean, variance) - gamma_loss(low + units, mean, variance)


@inner_called
def worth(item: Record, line: int, units: int) -> float:
    """The worth of so many units on top of this line, less the cost of the line if they are its first."""
    (lowest, highest), start = _usual_range(item, item.smallest_line), item.position + item.forgone
    low, high, sold = float(start + line), float(start + line + units), served(item, line, units)
    usual = (lowest + 1 + highest) / 2
    needed = max(start + item.line - item.top_up - item.for_break, usual)
    early = ((max(high, needed) - usual) ** 2 - (max(low, needed) - usual) ** 2) / 2
    held = units * (item.cycle + item.lying) + early * item.slowness
    spoiled = max(high - max(low, item.fresh_limit), 0.0)
    cheaper = units * item.later_price - added_value(item, line, units) if item.breaks else 0.0
    gain = item.price * sold - item.holding * held - item.unit_cost * spoiled + cheaper
    return gain - (0.0 if line else item.line_cost)


@compiled
def appraise(items: Records, owners: Ints, lines: Ints, found: Floats) -> None:
    """Fill `found` with the value, the worth and the units served of each line, whose item `owners` gives."""
    for at in range(lines.size):
        item, units = items[owners[at]], lines[at]
        if units:
            found[0, at], found[1, at] = added_value(item, 0, units), worth(item, 0, units)
            found[2, at] = served(item, 0, units)


@inner
def cost_of_waiting(item: Record, time: float) -> float:
    """What the shortages cost, per time unit, that come of putting off the item's line by this time."""
    mean, variance = _demand(item, time)
    return item.demand * item.price * gamma_tail(item.position + item.forgone + 0.5, mean, variance)
