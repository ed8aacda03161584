"""The one ranking of packs. An order is brought to a goal by taking or dropping packs in order of their
worth.

Each item offers its next step: some packs more, or some packs fewer. The step that costs least for what it
adds to the goal is made, and the item then offers another. A step that passes the goal counts only for what
was lacking, so a small pack can beat a large one at the end. The offers are kept in a tournament tree.

The supplier's record holds the order's running `value`, `weight` and `volume`. Its `goal` is the value to
reach or to keep: the minimum order value, or that from which freight is free.
"""

import math

from jointorder.engine.compiling import inner, inner_called
from jointorder.engine.records import NEVER, Record, Records
from jointorder.engine.worth import added_value, price_of, shortage_price, worth

# The goals: reach the value; drop what that turned out not to need; fill so many trucks; fit in them.
REACH_VALUE, DROP_SPARE, FILL_TRUCKS, FIT_TRUCKS = range(4)
FITS = 1 + 1e-9  # a truck is not overloaded by rounding

# A first step is this share of what the item sells in a cycle, and later ones this share of how far it has
# moved. So an order of any size takes few steps.
_FIRST_STEP, _LATER_STEP = 1 / 8, 1 / 4
_FEW_TOP_UPS = 4  # items. A top-up that is spread over more is fine-grained enough as it is
_MOST_STEPS_AN_ITEM = 400  # growing by a quarter each time, a line passes 10^13 units in 140


@inner
def can_move(item: Record) -> bool:
    """Whether the item sells and may be ordered, so that its line can change."""
    return item.demand > 0 and item.can_order > NEVER


@inner
def change_line(supplier: Record, item: Record, units: int) -> None:
    supplier.value += added_value(item, item.line, units)
    item.line += units
    item.top_up += units
    supplier.weight += units * item.weight
    supplier.volume += units * item.volume


@inner
def set_prices(items: Records) -> None:
    """Call this once for an order, before any packs are ranked."""
    for index in range(items.size):
        if can_move(items[index]):
            items[index].price = shortage_price(items[index])


@inner_called
def take_break(supplier: Record, item: Record) -> None:
    """Raise a line to the plan's lot, and on to a higher price break if the packs up to it are worth having.

    `slowness` is known for a lead time and a cycle's demand above S. To go further is the plan's choice.
    """
    change_line(supplier, item, max(item.lot - item.line, 0))
    known = item.order_up_to + item.pack + item.demand * (item.lead_time + item.cycle)
    room = min(known - item.position - item.line, _room(item, REACH_VALUE, 0.0))
    best, most = 0, 0.0
    for at in range(item.breaks):
        units = item.break_from[at] - item.line
        if 0 < units <= room:
            item.price = shortage_price(item)
            gain = worth(item, item.line, units)
            if gain > most:
                best, most = units, gain
    change_line(supplier, item, best)
    item.for_break, item.top_up = item.top_up, 0


@inner
def _lacking(supplier: Record, item: Record, goal: int, trucks: int) -> tuple[float, float]:
    """The units of this item that alone would meet the goal, and what one of them counts towards it."""
    if goal in (REACH_VALUE, DROP_SPARE):
        price = price_of(item, max(item.line, item.smallest_line))
        return abs(supplier.goal - supplier.value) / price, price
    by_weight, by_volume = trucks * FITS - supplier.weight, trucks * FITS - supplier.volume
    if goal == FILL_TRUCKS:
        fitting = min(by_weight / max(item.weight, 1e-300), by_volume / max(item.volume, 1e-300))
        return fitting, max(item.weight, item.volume)
    size = item.weight if by_weight < by_volume else item.volume
    return -min(by_weight, by_volume) / max(size, 1e-300), size


@inner
def _whole_packs(item: Record, units: float, rounds_up: bool) -> int:
    packs = min(max(units / item.pack, 0.0), 1e15)
    return (math.ceil(packs) if rounds_up else math.floor(packs)) * item.pack


@inner
def _room(item: Record, goal: int, lacking: float) -> int:
    """The most that may be added to the item's line."""
    room = min(item.largest_line, item.top_up_limit - item.position) - item.line
    return _whole_packs(item, min(room, lacking) if goal == FILL_TRUCKS else room, False)


@inner
def _step_up(item: Record, goal: int, step: float, lacking: float) -> int:
    """The units that the item would add next, or 0."""
    least = item.pack if item.line else item.smallest_line
    if not item.line:  # a new line is judged at the size that spreads its cost best
        step = max(step, math.sqrt(2 * item.line_cost * item.demand / item.holding))
    units = min(max(_whole_packs(item, min(step, lacking), True), least), _room(item, goal, lacking))
    return units if units >= least else 0


@inner
def _step_down(supplier: Record, item: Record, goal: int, step: float, lacking: float) -> int:
    """The units that the item would drop next, or 0. The order stays at the value of its goal."""
    most = min(item.top_up, item.line) if goal == DROP_SPARE else item.line
    if supplier.goal:
        spare = (supplier.value - supplier.goal) / price_of(item, item.line)
        most = min(most, _whole_packs(item, spare, False))
    units = min(_whole_packs(item, min(step, lacking), True), most)
    if item.line - units < item.smallest_line:
        units = item.line if most == item.line else item.line - item.smallest_line
    return max(units, 0)


@inner
def _renew(supplier: Record, item: Record, offer: Record, goal: int, trucks: int) -> float:
    """Bring the item's offer up to date, and return its cost for each unit of the goal: infinite for none."""
    if not can_move(item):
        return math.inf
    lacking, size = _lacking(supplier, item, goal, trucks)
    step = max(item.demand * item.cycle * _FIRST_STEP, abs(item.top_up) * _LATER_STEP, 1.0)
    adds = goal in (REACH_VALUE, FILL_TRUCKS)
    units = _step_up(item, goal, step, lacking) if adds else -_step_down(supplier, item, goal, step, lacking)
    if not (units and size):
        return math.inf
    if units != offer.units:
        offer.units = units
        offer.loss = -worth(item, item.line, units) if adds else worth(item, item.line + units, -units)
    for at in range(item.breaks if adds else 0):  # going all the way to a break may cost less for each unit
        more = item.break_from[at] - item.line
        if units < more <= _room(item, goal, lacking):
            loss = -worth(item, item.line, more)
            if loss / min(more, lacking) < offer.loss / min(offer.units, lacking):
                offer.units, offer.loss = more, loss
    return offer.loss / (min(abs(offer.units), lacking) * size)


@inner
def _is_met(supplier: Record, goal: int, trucks: int) -> bool:
    if goal == REACH_VALUE:
        return supplier.value >= supplier.goal
    return goal == FIT_TRUCKS and max(supplier.weight, supplier.volume) <= trucks * FITS


@inner
def _play(tree: Records, node: int) -> None:
    """The cheaper of the node's two children wins it. The leaves, one for each item, are the second half."""
    winner = tree[2 * node + (tree[2 * node + 1].cost < tree[2 * node].cost)]
    tree[node].cost, tree[node].index = winner.cost, winner.index


@inner_called
def bring_to(supplier: Record, items: Records, tree: Records, goal: int, trucks: int) -> float:
    """Change the items' lines towards a goal, and return the worth that this loses.

    That is infinite if the value cannot be reached, or the order cannot be made to fit the trucks.
    """
    count, lost = items.size, 0.0
    # Packs are dropped as spare only at a gain, and room is filled only for less than it costs in a truck.
    too_dear = 0.0 if goal == DROP_SPARE else supplier.joint_cost if goal == FILL_TRUCKS else math.inf
    for index in range(count):
        leaf = tree[count + index]
        leaf.index, leaf.units = index, 0
        leaf.cost = _renew(supplier, items[index], leaf, goal, trucks)
    for node in range(count - 1, 0, -1):
        _play(tree, node)
    for _ in range(_MOST_STEPS_AN_ITEM * count):
        if _is_met(supplier, goal, trucks) or tree[1].cost >= too_dear or lost > supplier.most_cost:
            break
        node = count + tree[1].index
        leaf, item = tree[node], items[node - count]
        # An offer grows dearer when less of the goal is lacking, and is then ranked again.
        cost = _renew(supplier, item, leaf, goal, trucks)
        if cost <= leaf.cost:
            change_line(supplier, item, leaf.units)
            lost, leaf.units = lost + leaf.loss, 0
            cost = _renew(supplier, item, leaf, goal, trucks)
        leaf.cost = cost
        while node > 1:
            node //= 2
            _play(tree, node)
    return lost if goal in (DROP_SPARE, FILL_TRUCKS) or _is_met(supplier, goal, trucks) else math.inf


@inner
def swap_lines(supplier: Record, items: Records) -> None:
    """Exchange each item's line with its `other_line`."""
    for index in range(items.size):
        item = items[index]
        line = item.line
        change_line(supplier, item, item.other_line - line)
        item.other_line = line


@inner
def keep_lines(items: Records) -> None:
    """Copy each item's line to its `other_line`."""
    for index in range(items.size):
        items[index].other_line = items[index].line


@inner_called
def reach_value(supplier: Record, items: Records, tree: Records) -> float:
    """Top the order up to the supplier's `goal`, and return the worth that this loses: infinite if it cannot.

    When a few large packs make the top-up, taking them in order can miss a better fit. Each item that was
    topped up then gives back its last pack, and next all of them, to see whether the others do better.
    """
    lost = bring_to(supplier, items, tree, REACH_VALUE, 0)
    if lost == math.inf:
        return lost
    lost, topped_up = lost + bring_to(supplier, items, tree, DROP_SPARE, 0), 0
    for index in range(items.size):
        topped_up += items[index].top_up > 0
    for attempt in range(2 * items.size if topped_up <= _FEW_TOP_UPS else 0):
        item = items[attempt // 2]
        is_whole = attempt % 2 or item.line - item.pack < item.smallest_line
        units, limit = item.top_up if is_whole else min(item.pack, item.top_up), item.top_up_limit
        if units <= 0:
            continue
        keep_lines(items)
        change = worth(item, item.line - units, units)
        change_line(supplier, item, -units)
        item.top_up_limit = -math.inf
        change += bring_to(supplier, items, tree, REACH_VALUE, 0)
        item.top_up_limit = limit
        change += bring_to(supplier, items, tree, DROP_SPARE, 0) if change < math.inf else 0.0
        if change < 0:
            lost += change
        else:
            swap_lines(supplier, items)
    return lost
