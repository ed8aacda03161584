"""The one model of an item: its stock and service at every S, by formula.

Let D(t) be the demand in a time t, and B(y, t) = E(D(t) - y)+. With lead time L, a position y just after a
review leaves B(y, L + a) units waiting at age a, and the units that go short between two ages are the rise in
B. The model averages these over the age of a review and over y.

That position lies some depth below the highest that a line can bring it to. The depth has four parts: where
the last line left the item, its sales since, an even spread over what its own trigger allows, and what a
maximum order has kept off earlier lines.

D(t) comes from `demand_grid`, or is taken as gamma where customers are many. An uncertain rate and a lead
time that varies both add to its variance. Lost sales are worked out from the figures for customers who wait.
"""

import math
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.compiling import compiled_allocating, inner_allocating
from jointorder.engine.demand_grid import CellBatches, demand_chances, in_cells
from jointorder.engine.gamma import gamma_loss
from jointorder.engine.records import Record, Records, record

MODELLED_ITEM = record(
    # Its listed batch sizes run from `first_size` to `last_size`. `gap` is S less the can-order level, and
    # `stride` the greatest number of units that divides both its pack and all its batches.
    "first_size last_size gap pack stride smallest_line",
    # `uncertainty` is the variance of the rate over its square, and `largest` the largest listed batch.
    "demand batch dispersion largest lead_time lead_time_spread uncertainty target room_to_forgo "
    "largest_line "
    # `exposure` scales the ages of a review, and `epoch` is the mean time between the item's reviews.
    # `slack` is the units that it sells in a time that ends by its own trigger.
    "exposure epoch slack "
    # These are found: the S of the first cell, the units in a cell, and the order lines per time unit.
    "origin step line_rate",
    "lost_sales",
)
# The rows of a table: the mean units on hand and waiting, and the shares of units and of customers short.
ON_HAND, WAITING, UNITS_SHORT, LINES_SHORT = range(4)
CELLS = 258  # at most, over the range of demand. The errors are then under 0.1 points of fill rate

_DEVIATIONS, _TAILS = 5.0, 8.0  # of demand, and lengths of its exponential tail, that the cells span
_TOO_COARSE = 0.05  # of the variance: if cells add more than this to the batches', demand is taken as gamma
_OVERSHOOT = 0.583  # standard deviations, by which a random walk passes a level on average
# A backlog is left out below the first chance, is followed to so many times its mean, and is that of a
# maximum order with at least this share to spare. The engine finds out about one with less.
_NO_BACKLOG, _BACKLOGS, _LEAST_ROOM = 1e-3, 6.0, 0.05
_NEEDS_TRIED = 32  # at most, within one cell or pack. More would move a depth by under a sixtieth of that
_INSTANT = 1e-4  # customers between two reviews that are continuous
# The weight on the lower bound of lost sales at steady demand: where few are short, and how it changes with
# the share short. These match Erlang's loss formula for plain lines, and simulation for lines that are cut.
_WEIGHT, _RISE_IF_PLAIN, _FALL_IF_CUT = 0.33, 0.5, 1.7


class _Grid(NamedTuple):
    """Positions from `low`, `step` apart.

    Attributes:
        added: the variance that rounding to cells adds for each customer.
        is_smooth: demand is taken as gamma.
    """

    low: float
    step: float
    cells: int
    batches: CellBatches
    added: float
    is_smooth: bool


@inner_allocating
def _variance(item: Record, time: float) -> float:
    late = (item.demand * item.lead_time_spread) ** 2 * (1 + item.uncertainty)
    return item.demand * time * (item.dispersion + item.uncertainty * item.demand * time) + late


@inner_allocating
def _headroom(item: Record) -> int:
    """How far above S whole packs and the smallest line can take the position."""
    return max(item.pack, item.smallest_line - item.gap + 1) - item.stride


@inner_allocating
def _backlog(item: Record) -> tuple[float, float]:
    """The chance that the maximum order leaves some of a need for later, and then its mean.

    That rest is a queue which each review serves up to the maximum. It is taken as exponential, by the
    corrected diffusion approximation (Siegmund, 1979). Lost sales do not queue.
    """
    sold = item.demand * item.epoch
    if item.lost_sales or not sold or item.largest_line == math.inf:
        return 0.0, 0.0
    variance = sold * item.dispersion
    mean = variance / 2 / max(item.largest_line - sold, _LEAST_ROOM * sold)
    return math.exp(-_OVERSHOOT * math.sqrt(variance) / mean), mean


@inner_allocating
def _grid(item: Record, sizes: Floats, shares: Floats, longest: float) -> _Grid:
    """A grid that spans every S worth having, when a position has to last for this time at most."""
    mean, variance = item.demand * longest, _variance(item, longest)
    tails = max(_TAILS, _TAILS / 2 - math.log1p(-item.target))
    high = mean + _DEVIATIONS * math.sqrt(variance) + max(tails * variance / mean, item.largest)
    chance, backlog = _backlog(item)
    high += item.gap + _headroom(item) + item.slack - 1 + _BACKLOGS * backlog * (chance > _NO_BACKLOG)
    low, step = 0.0, float(math.ceil(high / (CELLS - 2)))
    batches = in_cells(item.batch, sizes, shares, step)
    added = max(batches.square * step**2 - item.dispersion * item.batch, 0.0)
    is_smooth = added * mean / item.batch > _TOO_COARSE * variance and mean**2 > variance
    if is_smooth:
        lead = item.lead_time
        low = max(item.demand * lead - _DEVIATIONS * math.sqrt(_variance(item, lead)), 0.0) // 1
        step = float(math.ceil((high - low) / (CELLS - 2)))
        batches = in_cells(item.batch, sizes, shares, step)
    return _Grid(low, step, int((high - low) / step) + 2, batches, added, is_smooth)


@inner_allocating
def _spread(chances: Floats, width: float) -> Floats:
    """The chances of each depth, after a depth is added that is spread evenly over 0 to `width` cells."""
    whole = math.ceil(width)
    if not whole:
        return chances
    last = whole * (width - whole + 1) / (2 * whole - width)  # the last cell's weight, which keeps the mean
    spread, window = np.zeros(chances.size + whole), 0.0
    for cell in range(spread.size):
        leaving = chances[cell - whole] if cell >= whole else 0.0
        window += (chances[cell] if cell < chances.size else 0.0) - leaving
        spread[cell] = (window + last * leaving) / (whole + last)
    return spread


@inner_allocating
def _land(item: Record, step: float, under: int, span: int, chance: float, landings: Floats) -> None:
    """Share a chance among the depths to which a line raises the item, if it has fallen evenly by `under`
    units, or up to `span` more, past its can-order level. A depth between two cells is shared between them.
    """
    tries = min(span, _NEEDS_TRIED)
    for at in range(tries):
        fall = under + int((at + 0.5) * span / tries)
        need = (math.ceil(item.gap / item.stride) + fall // item.stride) * item.stride
        line = max(math.ceil(need / item.pack) * item.pack, item.smallest_line)
        depth = max(_headroom(item) - line + need, 0) / step
        landings[int(depth)] += chance / tries * (1 - depth % 1)
        landings[math.ceil(depth)] += chance / tries * (depth % 1)


@inner_allocating
def _landings(item: Record, step: float, sales: Floats, length: int) -> Floats:
    """The chance of each depth, in cells, just after a line. `sales` are the chances for one review's.

    The item is taken to have been anywhere in its range with equal chance, which is half as long as `sales`.
    A slow item falls only just past its can-order level, so its lines nearly all leave it at one place. One
    that falls further than its range is long may land anywhere within a pack.
    """
    landings, at_most, window = np.zeros(length), np.cumsum(sales), sales.size // 2
    falls, rest = window - at_most[:window].sum(), 1.0
    for cell in range(window):
        chance = (at_most[cell + window] - at_most[cell]) / falls
        _land(item, step, int(cell * step), min(int(step), item.pack), chance, landings)
        rest -= chance
    _land(item, step, int(window * step), item.pack, max(rest, 0.0), landings)
    return landings


@inner_allocating
def _depths(item: Record, grid: _Grid) -> Floats:
    """The chance of each depth, in cells, just after a review. It also sets the item's `line_rate`."""
    deepest, rate = (item.gap - 1 + _headroom(item)) / grid.step, item.demand / item.batch
    epoch, length = max(item.epoch, _INSTANT / rate), math.ceil(deepest) + 1
    window = length + int((item.stride - 1) / grid.step)
    sales = demand_chances(grid.batches, rate * epoch, item.uncertainty, 2 * window)
    visits, reviews = _landings(item, grid.step, sales, length), 0.0  # between two lines, by depth and in all
    for cell in range(length):
        arrivals = 0.0
        for earlier in range(cell):
            arrivals += visits[earlier] * sales[cell - earlier]
        visits[cell] = (visits[cell] + arrivals * min(deepest + 1 - cell, 1.0)) / (1 - sales[0])
        reviews += visits[cell]
    for cell in range(length):
        visits[cell] /= reviews

    # A review has a line only if somebody has come and the item is low enough.
    unsure = rate * epoch * item.uncertainty
    anyone = -math.expm1(-math.log1p(unsure) / item.uncertainty if unsure else -rate * epoch)
    chance = min(anyone, 1 / reviews if item.gap > 1 or deepest >= 1 else 1.0)
    item.line_rate = 1 / (epoch / chance + item.slack / item.demand)
    return _with_backlog(item, _spread(visits, item.slack / grid.step), grid.step)


@inner_allocating
def _with_backlog(item: Record, depths: Floats, step: float) -> Floats:
    """The chances of each depth, after what the maximum order has kept off earlier lines is added."""
    chance, mean = _backlog(item)
    if chance <= _NO_BACKLOG:
        return depths
    deeper, ratio = np.zeros(depths.size + math.ceil(_BACKLOGS * mean / step)), mean / (mean + step)
    waiting = total = 0.0
    for cell in range(deeper.size):
        plain = depths[cell] if cell < depths.size else 0.0
        waiting = ratio * waiting + (1 - ratio) * plain
        deeper[cell] = (1 - chance) * plain + chance * waiting
        total += deeper[cell]
    for cell in range(deeper.size):
        deeper[cell] /= total
    return deeper


@inner_allocating
def _losses(item: Record, grid: _Grid, time: float, below: int) -> Floats:
    """B(y, time) at each position of the grid, and first at so many positions below it."""
    mean, variance, customers = item.demand * time, _variance(item, time), item.demand * time / item.batch
    losses = np.zeros(below + grid.cells)
    for at in range(losses.size if not mean else below + 1):
        losses[at] = max(mean - grid.low - (at - below) * grid.step, 0.0)
    if mean and grid.is_smooth:
        for at in range(below + 1, losses.size):
            if losses[at - 1] > 1e-9:
                losses[at] = gamma_loss(grid.low + (at - below) * grid.step, mean, variance)
    elif mean:
        uncertainty = max(variance - mean * item.dispersion - grid.added * customers, 0.0) / mean**2
        chances, above = demand_chances(grid.batches, customers, uncertainty, grid.cells), 1.0
        for at in range(below + 1, losses.size):
            above -= chances[at - below - 1]
            losses[at] = max(losses[at - 1] - grid.step * above, 0.0)
    return losses


@inner_allocating
def _tabulate(
    item: Record, sizes: Floats, shares: Floats, ages: Floats, weights: Floats, table: Floats
) -> None:
    exposure = max(item.exposure, _INSTANT * item.batch / item.demand / ages[-1])
    longest = item.lead_time + exposure * ages[-1]
    grid = _grid(item, sizes, shares, longest)
    depths = _depths(item, grid)
    below = depths.size - 1
    item.origin = grid.low - _headroom(item)
    item.step = grid.step

    # For each position just after a review, averaged over the ages.
    earlier = in_lead_time = _losses(item, grid, item.lead_time, below)
    waiting, short, aged = np.zeros(earlier.size), np.zeros(earlier.size), 0.0
    for band in range(weights.size):
        later = _losses(item, grid, item.lead_time + exposure * ages[band + 1], below)
        sold = item.demand * exposure * (ages[band + 1] - ages[band])
        for at in range(later.size):
            waiting[at] += weights[band] * (earlier[at] + later[at]) / 2
            short[at] += weights[band] * min(max((later[at] - earlier[at]) / sold, 0.0), 1.0)
        aged += weights[band] * exposure * (ages[band] + ages[band + 1]) / 2
        earlier = later

    # For each S, averaged over the depths. `taken` is the mean distance from S to the stock, less those
    # waiting.
    taken = item.demand * (item.lead_time + aged)
    for depth in range(depths.size):
        taken += depths[depth] * depth * grid.step
        for cell in range(grid.cells):
            table[WAITING, cell] += depths[depth] * waiting[cell + below - depth]
            table[UNITS_SHORT, cell] += depths[depth] * short[cell + below - depth]
    for cell in range(grid.cells):
        table[ON_HAND, cell] = grid.low + cell * grid.step - taken + table[WAITING, cell]
    steady_share = item.demand * longest * item.dispersion / _variance(item, longest)
    if item.lost_sales:
        _lose_sales(item, table[:, : grid.cells], in_lead_time[below:], taken, steady_share)
    _count_lines(item.batch / grid.step, grid.batches, table[:, : grid.cells])
    for cell in range(CELLS):
        last = min(cell, grid.cells - 1)
        table[ON_HAND, cell] = max(table[ON_HAND, last], 0.0) + (cell - last) * grid.step
        for row in (WAITING, UNITS_SHORT, LINES_SHORT):
            table[row, cell] = table[row, last]


@inner_allocating
def _lose_sales(item: Record, table: Floats, in_lead_time: Floats, taken: float, steady_share: float) -> None:
    """Turn the figures for customers who wait into those for customers who leave.

    With plain lines, the share that is lost lies between two bounds: the share short if they waited, and
    B(y, L + cycle) over the demand in that time. It is taken as their geometric mean with a weight on the
    second. That weight is 1 when the rate's error dominates, and `steady_share` is the part of the variance
    that is not that error. Lines that are cut by the sales to be lost serve less at the same S, which lowers
    the weight. The stock then follows from Little's law.
    """
    cycle, lead = item.demand / item.line_rate, item.demand * item.lead_time
    rise = _RISE_IF_PLAIN * steady_share
    fall = _FALL_IF_CUT * (2 - steady_share) * (lead / (lead + cycle)) ** 2
    for cell in range(table.shape[1]):
        waiting = table[UNITS_SHORT, cell]
        bounds = min((cycle + in_lead_time[cell] / max(waiting, 1e-300)) / (cycle + lead), 1.0)
        cut = min(item.room_to_forgo / max(lead * waiting, 1e-300), 1.0)
        weight = 1 - steady_share * (1 - _WEIGHT) + waiting * ((1 - cut) * rise - cut * fall)
        short = min(waiting * bounds**weight, 1.0)
        table[ON_HAND, cell] += short * (taken - cut * lead) - table[WAITING, cell]
        table[WAITING, cell], table[UNITS_SHORT, cell] = 0.0, short


@inner_allocating
def _count_lines(batch: float, batches: CellBatches, table: Floats) -> None:
    """Fill in the share of customers who are not served in full, where their mean batch is so many cells.

    Geometric batches go short as often as their units do. For listed ones, the share of units short is the
    distribution of the stock that a customer finds, spread by a unit's place in its batch. Undoing that
    spread gives the distribution, and a customer is served where it is at least the batch.
    """
    short, cells = table[UNITS_SHORT], table.shape[1]
    found = np.zeros(cells)
    for cell in range(cells):
        served = 0.0
        for at in range(batches.cells.size):
            if batches.cells[at] <= cell:
                served += batches.shares[at] * found[cell - batches.cells[at]]
        found[cell] = (batch * (short[cell] - short[min(cell + 1, cells - 1)]) + served) / batches.some
        served += (1 - batches.some) * found[cell] * (short[cell] < 1)
        table[LINES_SHORT, cell] = min(max(1 - served, 0.0), 1.0) if batches.cells.size else short[cell]


@compiled_allocating
def tabulate(
    items: Records, sizes: Floats, shares: Floats, ages: Floats, weights: Floats, tables: Floats
) -> None:
    """Fill `tables`, which is zeros as (items, 4, CELLS), for S from each item's `origin` in its `step`s.

    `sizes` and `shares` are the listed batches of all the items. `weights` are the shares of time that lie
    between successive `ages` since a review. An item without demand is passed over.
    """
    for index in range(items.size):
        item = items[index]
        if item.demand:
            first, last = item.first_size, item.last_size
            _tabulate(item, sizes[first:last], shares[first:last], ages, weights, tables[index])
