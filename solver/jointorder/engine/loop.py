"""The event loop. It moves a state forward in place, over customers in order of time.

At one instant customers come first, in the order given, then a review that is due, then deliveries. But
without order days, the review that a customer calls for follows that customer at once. An item's deliveries
are booked when its stock is next needed, so a customer costs the same however many items there are.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from jointorder.arrays import Floats, Ints
from jointorder.engine.calendar import OrderTimes, open_from, order_day_from, timer_day
from jointorder.engine.compiling import compiled, inner
from jointorder.engine.lines import WAITS, decide
from jointorder.engine.lost_sales import forgone
from jointorder.engine.records import CELL_BITS, NONE, URGENT, Record, Records
from jointorder.engine.worth import price_of

for _function in (open_from, order_day_from, timer_day):
    register_jitable(_function)


class Customers(NamedTuple):
    """Each customer's time, item and units. Negative units stand for demand that nobody recorded: it takes
    stock like any other, and is kept out of the fill rate."""

    times: Floats
    items: NDArray[np.int32]
    units: Ints


class Arrays(NamedTuple):
    """A state, as `records` describes it. The log takes the times of reviews for as long as it has room.

    `curves` are those of `urgency.curves_of`, with their depths measured from `urgent_from`.
    """

    supplier: Records
    items: Records
    due: Ints
    open_orders: Records
    offers: Records
    review_log: Floats
    curves: Floats


_NEARLY_URGENT = URGENT - URGENT // 10**9  # three thirds reach 100%


@inner
def _reckon(supplier: Record, item: Record, index: int, curves: Floats) -> None:
    """Bring the item's urgency, and the sum, up to date."""
    urgency = 0
    if item.position <= item.urgent_from:
        depth, point = float(item.urgent_from - item.position), 1
        while point < curves.shape[1] - 1 and curves[index, point, 0] < depth:
            point += 1
        start, less = curves[index, point - 1, 0], curves[index, point - 1, 1]
        share = less + (curves[index, point, 1] - less) * (depth - start) / (curves[index, point, 0] - start)
        urgency = int(min(share, 1.0) * URGENT)
    supplier.urgency += urgency - item.urgency
    item.urgency = urgency


@inner
def _notice(state: Arrays, item: Record, index: int, times: OrderTimes, now: float) -> None:
    """Test the triggers, after the item's position or the rule has changed."""
    supplier = state.supplier[0]
    if item.position <= item.can_order and not item.is_due:
        item.is_due, state.due[supplier.due] = True, index
        supplier.due += 1
    _reckon(supplier, item, index, state.curves)
    if not supplier.called and (
        supplier.count >= supplier.quantity_trigger
        or item.position <= item.must_order
        or supplier.urgency >= _NEARLY_URGENT
    ):
        day = max(order_day_from(times, now), now, supplier.paused_until)
        supplier.called, supplier.at_once = True, day == now and not times.days.size
        supplier.next_review = min(supplier.next_review, day)


@inner
def _hold(item: Record, until: float) -> None:
    if item.net >= 0:
        item.on_hand += item.net * (until - item.changed)
    else:
        item.backorders -= item.net * (until - item.changed)
    item.changed = until


@inner
def _receive(supplier: Record, item: Record, open_orders: Records, before: float) -> None:
    while item.next_due < before:
        place = item.first_open
        _hold(item, max(item.next_due, item.changed))
        item.net += open_orders[place].units
        item.first_open = open_orders[place].following
        item.next_due = math.inf if item.first_open == NONE else open_orders[item.first_open].due
        open_orders[place].following, supplier.first_free = supplier.first_free, place
        supplier.free += 1


@compiled
def expect(state: Arrays, index: int, units: int, due: float) -> None:
    """Put a delivery in the item's list of open orders, which is in order of time."""
    supplier, item, open_orders = state.supplier[0], state.items[index], state.open_orders
    place, before, after = supplier.first_free, NONE, item.first_open
    supplier.first_free = open_orders[place].following
    supplier.free -= 1
    if after != NONE and open_orders[item.last_open].due <= due:
        before, after = item.last_open, NONE
    while after != NONE and open_orders[after].due <= due:
        before, after = after, open_orders[after].following
    open_orders[place].units, open_orders[place].due, open_orders[place].following = units, due, after
    if before == NONE:
        item.first_open, item.next_due = place, due
    else:
        open_orders[before].following = place
    if after == NONE:
        item.last_open = place


@inner
def _uniform(supplier: Record) -> float:
    """SplitMix64 (Steele, Lea and Flood, 2014), whose whole state is a counter that `Arrays` can carry."""
    supplier.draws += 1
    bits = np.uint64(supplier.draws) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52


@inner
def _lead_time(supplier: Record, item: Record) -> float:
    """Lognormal, with the item's lead time as its mean."""
    sigma = item.lead_time_sigma
    if not sigma:
        return item.lead_time
    normal = math.sqrt(-2 * math.log(_uniform(supplier))) * math.cos(2 * math.pi * _uniform(supplier))
    return item.lead_time * math.exp(sigma * (normal - sigma / 2))


@inner
def _dwell(item: Record, depths: Floats, until: float, weight: float) -> None:
    """Count the time since the item's last change, and `weight`, at its position."""
    below, cell = item.ceiling - item.position, item.first_cell
    if 0 <= below < item.extent:
        cell += below * item.cells_per_unit >> CELL_BITS
    else:
        item.lowest = min(item.lowest, item.position)
    depths[np.uint64(cell)] += (until - item.changed) * item.time_weight + weight
    item.changed = until


@inner
def _project(state: Arrays, now: float) -> None:
    """Set `forgone` for the items that are due, and for all the items if the ranking may take any."""
    supplier = state.supplier[0]
    takes_any = supplier.minimum_value > 0 or supplier.has_trucks or 0 < supplier.freight_below < math.inf
    for place in range(state.items.size if takes_any else supplier.due):
        item = state.items[place if takes_any else state.due[place]]
        if item.room_to_forgo:
            _receive(supplier, item, state.open_orders, now)
            item.forgone = forgone(item, state.open_orders, now)


@inner
def _review(state: Arrays, times: OrderTimes, depths: Floats) -> bool:
    """Order what is due, and restart the count and the timer. Returns whether anything was ordered.

    What a limit has kept off a line counts towards the next Q, and can call the next review by itself.
    If the order is put off, its trigger stays reached, and the review is made again at the next chance.
    """
    supplier, now = state.supplier[0], state.supplier[0].next_review
    if supplier.projects:
        _project(state, now)
    chance = order_day_from(times, now + supplier.pause) if supplier.pause else now
    may_wait = not supplier.insists and chance - supplier.reviewed <= supplier.longest_wait
    lines = decide(supplier, state.items, state.due, state.offers, (chance - now) * may_wait)
    if lines == WAITS:
        supplier.now, supplier.at_once = now, False
        supplier.next_review = supplier.paused_until = chance
        return False
    supplier.due -= lines
    left_behind = 0
    for place in range(supplier.due, supplier.due + lines):
        item = state.items[state.due[place]]
        if supplier.keeps_stock:
            _receive(supplier, item, state.open_orders, now)
            expect(state, state.due[place], item.line, open_from(times, now + _lead_time(supplier, item)))
        else:
            _dwell(item, depths, now, 0.0)
        item.position += item.line
        item.lines += 1
        if item.breaks:
            item.bought += item.line
            item.saved += item.line * (item.unit_cost - price_of(item, item.line))
        _reckon(supplier, item, state.due[place], state.curves)
        item.line, item.is_due = 0, False
        if item.position <= item.can_order:  # its line was cut, or was only a top-up
            left_behind += max(item.order_up_to - item.position - item.forgone, 0)
            item.is_due, state.due[place], state.due[supplier.due] = (
                True,
                state.due[supplier.due],
                state.due[place],
            )
            supplier.due += 1
    supplier.orders += lines > 0
    supplier.freight_orders += lines > 0 and supplier.value < supplier.freight_below
    supplier.timer_orders += lines > 0 and not supplier.called
    if supplier.logged < state.review_log.size:
        state.review_log[supplier.logged] = now
        supplier.logged += 1
    supplier.count, supplier.called, supplier.at_once = left_behind, False, False
    supplier.now = supplier.reviewed = now
    supplier.reviews, supplier.insists = supplier.reviews + 1, False
    supplier.next_review = timer_day(times, now, supplier.time_trigger)
    for place in range(supplier.due if left_behind else 0):
        supplier.paused_until = chance
        _notice(state, state.items[state.due[place]], state.due[place], times, now)
    return lines > 0


@compiled
def rearm(state: Arrays, times: OrderTimes) -> None:
    """Work out what is due and when the next review is, after a rule or positions were set from outside."""
    supplier = state.supplier[0]
    supplier.due, supplier.called, supplier.at_once = 0, False, False
    supplier.next_review = timer_day(times, supplier.reviewed, supplier.time_trigger)
    if supplier.next_review < supplier.now:
        supplier.next_review = max(order_day_from(times, supplier.now), supplier.paused_until)
    for index in range(state.items.size):
        _reckon(supplier, state.items[index], index, state.curves)
    for index in range(state.items.size):
        state.items[index].is_due = False
        _notice(state, state.items[index], index, times, supplier.now)


@inner
def _sell(item: Record, units: int, recorded: bool) -> int:
    """Serve a customer. Returns the units that leave the position: lost sales do not."""
    short = max(units - max(item.net, 0), 0)
    if recorded:
        item.demanded += units
        item.customers += 1
    else:
        item.unseen += units
    if short:
        item.short += short * recorded
        item.disappointed += recorded
        units -= short * item.lost_sales
    item.net -= units
    return units


@inner
def _serve(state: Arrays, times: OrderTimes, customers: Customers, until: float, depths: Floats) -> float:
    """Serve customers until a review comes first, or `until`. Returns the time of what would be next."""
    supplier, items = state.supplier[0], state.items
    # Held in locals, as this loop is where nearly all the time goes.
    at, count, quantity = np.uint64(supplier.next_customer), supplier.count, supplier.quantity_trigger
    keeps_stock, review, time = supplier.keeps_stock, supplier.next_review, until
    while at < customers.times.size:
        if customers.times[at] > review or customers.times[at] >= until:
            time = min(customers.times[at], until)
            break
        now, index, units = customers.times[at], np.uint32(customers.items[at]), customers.units[at]
        item = items[index]
        at += np.uint64(1)
        count += abs(units)  # a lost sale counts too, or an empty shelf would never bring an order
        if keeps_stock:
            if item.next_due < now:
                _receive(supplier, item, state.open_orders, now)
            _hold(item, now)
            units = _sell(item, abs(units), units > 0)
        else:
            _dwell(item, depths, now, item.customer_weight)
        item.position -= units
        if count >= quantity or item.position <= max(
            item.must_order if item.is_due else item.can_order, item.urgent_from
        ):
            supplier.count = count
            _notice(state, item, np.int64(index), times, now)  # type: ignore[arg-type]
            review = supplier.next_review
            if supplier.at_once:
                break
    supplier.next_customer, supplier.count = at, count
    return time


@compiled
def advance(
    state: Arrays, times: OrderTimes, customers: Customers, until: float, stop_from: float, depths: Floats
) -> bool:
    """Run to just before `until`, or through the first order at or after `stop_from` if that is sooner.

    With `keeps_stock` it keeps stock, deliveries and their totals. Otherwise it adds to `depths` the time
    spent at each position. Returns False if it must be called again with more room for open orders.
    """
    supplier, items = state.supplier[0], state.items
    while True:
        time = until if supplier.at_once else _serve(state, times, customers, until, depths)
        if not (supplier.next_review < time or supplier.at_once):
            supplier.now = until
            break
        if supplier.keeps_stock and supplier.free < items.size:
            return False
        if not (supplier.due or supplier.called or times.days.size or times.closed.size):
            _skip_empty_reviews(state, time)
        if _review(state, times, depths) and supplier.now >= stop_from:
            break
    for index in range(items.size):
        if supplier.keeps_stock:
            _receive(supplier, items[index], state.open_orders, supplier.now)
            _hold(items[index], supplier.now)
        else:
            _dwell(items[index], depths, supplier.now, 0.0)
    return True


@inner
def _skip_empty_reviews(state: Arrays, time: float) -> None:
    """Go to the timer's last review before `time`, so that a very short timer takes no longer to run."""
    supplier = state.supplier[0]
    if supplier.logged == state.review_log.size and supplier.time_trigger < math.inf:
        skipped = max(math.ceil((time - supplier.next_review) / supplier.time_trigger) - 1, 0)
        supplier.next_review = min(supplier.next_review + skipped * supplier.time_trigger, time)
        supplier.reviews += skipped
