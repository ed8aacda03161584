"""One item's stock and service at every S, by formula, when its rate of demand is itself uncertain.

The rate is the mean times a gamma factor of variance u, so the customers in a time t are negative binomial.
Their demand D(t) follows from Panjer's (1981) recursion, or is taken as gamma if they are many. With
B(y, t) = E(D(t) - y)+, a position y just after a review leaves B(y, L + a) waiting at age a, and the units
that go short between two ages are the rise in B.

That position is S less a depth: the renewal density down to the can-order level, an even spread over what
the item's own trigger allows, and one over a pack. A lead time that varies adds its variance to u.

Lost sales lie between two bounds: the units short if customers waited, and B(y, L + cycle) over the demand
in that time. The second is reached when u dominates. Stock then follows from Little's law.
"""

import math

from jointorder.arrays import Floats
from jointorder.engine.compiling import compiled, inner
from jointorder.engine.lost_sales import gamma_loss
from jointorder.engine.records import Record, Records, record

MODEL = record(
    # The item's batch sizes run from `first_size` to `last_size`. With none they are geometric.
    "first_size last_size gap pack stride smallest_line",
    "demand batch dispersion largest lead_time lead_time_spread uncertainty holding backorder shortage "
    # `exposure` scales the ages, and `epoch` is the mean time between reviews. `slack` is in units. `level`
    # is S, or NaN to choose it up to `highest`. `shift` is added to S to correct the model.
    "target weight exposure epoch slack level highest shift "
    # Found: order lines per time unit, and the fractional S that just meets the target.
    "line_rate crossing",
    "lost_sales by_lines",
)
LEVEL, ON_HAND, WAITING, UNITS_SHORT, LINES_SHORT = range(5)  # of a result, and the first rows of `work`
_LOSS, _EARLIER, _FIRST, _CHANCES, _DEPTHS, _SPLIT_AT, _SPLIT = range(5, 12)
CELLS = 256  # over the range of demand. The errors are then under 0.1 points of fill rate
WORK_ROWS = 12
_DEVIATIONS, _TAILS = 5.0, 8.0  # of demand, and lengths of its exponential tail, that the cells span
_TOO_COARSE = 0.05  # of the variance: if cells add more than this to the batches', demand is taken as gamma
_INSTANT = 1e-4  # customers between two reviews that are continuous
_NEAR_LOWER_BOUND = 0.45  # its weight for steady demand, which matches Erlang's loss formula


@inner
def _split(
    item: Record, sizes: Floats, shares: Floats, step: float, work: Floats
) -> tuple[int, float, float]:
    """Batches in cells, keeping their mean: how many sizes, the chance of a cell or more, the mean square."""
    if item.first_size == item.last_size:
        ratio = (1 - 1 / item.batch) ** step
        some = item.batch * (1 - ratio) / step
        return 0, some, some * (1 + ratio) / (1 - ratio) ** 2
    count, some, square = 0, 0.0, 0.0
    for at in range(2 * item.first_size, 2 * item.last_size):
        cell, part = sizes[at // 2] // step + at % 2, sizes[at // 2] / step % 1
        share = shares[at // 2] * (part if at % 2 else 1 - part)
        if cell and share:
            if not (count and work[_SPLIT_AT, count - 1] == cell):
                work[_SPLIT_AT, count], work[_SPLIT, count] = cell, 0.0
                count += 1
            work[_SPLIT, count - 1] += share
            some, square = some + share, square + share * cell**2
    return count, some, square


@inner
def _panjer(
    customers: float, u: float, ratio: float, count: int, some: float, cells: int, work: Floats
) -> None:
    """The `_CHANCES` of each number of cells. `customers` counts those who take a cell or more."""
    chances, scale = work[_CHANCES], customers / (1 + customers * u) / some
    chances[0] = math.exp(-math.log1p(customers * u) / u if u else -customers)
    plain = weighted = 0.0
    for cell in range(1, cells):
        if count:
            plain = weighted = 0.0
            for at in range(count):
                if work[_SPLIT_AT, at] <= cell:
                    term = work[_SPLIT, at] * chances[cell - int(work[_SPLIT_AT, at])]
                    plain, weighted = plain + term, weighted + term * work[_SPLIT_AT, at]
        else:
            plain = ratio * plain + some * (1 - ratio) * chances[cell - 1]
            weighted = ratio * weighted + plain
        chances[cell] = max(scale * (u * plain + (1 - u) * weighted / cell), 0.0)


@inner
def _variance(item: Record, time: float) -> float:
    late = (item.demand * item.lead_time_spread) ** 2 * (1 + item.uncertainty)
    return item.demand * time * (item.dispersion + item.uncertainty * item.demand * time) + late


@inner
def _spread(depths: Floats, length: int, width: float) -> int:
    """Add to the depths an even spread over 0 to `width` cells. Returns their new length."""
    whole = math.ceil(width)
    last = whole * (width - whole + 1) / (2 * whole - width) if whole else 0.0  # its weight keeps the mean
    for cell in range(length + whole - 1, -1, -1) if whole else range(0):
        total = last * depths[cell - whole] if cell >= whole else 0.0
        for earlier in range(max(cell - whole + 1, 0), min(cell + 1, length)):
            total += depths[earlier]
        depths[cell] = total / (whole + last)
    return length + whole


@inner
def _tabulate(
    item: Record, sizes: Floats, shares: Floats, ages: Floats, weights: Floats, work: Floats
) -> tuple[float, float, int]:
    """Fill the first rows of `work`. Returns the S of the first cell, the step and the number of cells."""
    rate = item.demand / item.batch
    exposure = max(item.exposure, _INSTANT / rate / ages[-1])
    reach = max(item.gap, item.smallest_line - item.pack + 1)
    longest, deepest = item.lead_time + exposure * ages[-1], reach + item.slack + item.pack - 2
    mean, variance = item.demand * longest, _variance(item, longest)
    tails = max(_TAILS, _TAILS / 2 - math.log1p(-item.target))
    high = mean + _DEVIATIONS * math.sqrt(variance) + max(tails * variance / mean, item.largest) + deepest
    low, step = 0.0, float(math.ceil(high / CELLS))
    count, some, square = _split(item, sizes, shares, step, work)
    added = max(square * step**2 - item.dispersion * item.batch, 0.0)
    smooth = added * rate * longest > _TOO_COARSE * variance and mean**2 > variance
    if smooth:
        low = (
            max(item.demand * item.lead_time - _DEVIATIONS * math.sqrt(_variance(item, item.lead_time)), 0)
            // 1
        )
        step = float(math.ceil((high - low) / CELLS))
        count, some, square = _split(item, sizes, shares, step, work)
    cells, ratio = int((high - low) / step) + 2, (1 - 1 / item.batch) ** step

    epoch = max(item.epoch, _INSTANT / rate)
    depths, length, chances = work[_DEPTHS], math.ceil((reach - 1) / step) + 1, work[_CHANCES]
    packed = math.ceil(item.smallest_line / step)
    _panjer(rate * some * epoch, item.uncertainty, ratio, count, some, max(length, packed), work)
    visits = filled = below = 0.0
    for cell in range(length):
        total = 0.0 if cell else 1.0
        for earlier in range(cell):
            total += depths[earlier] * chances[cell - earlier]
        depths[cell] = total / (1 - chances[0]) * min((reach - 1) / step + 1 - cell, 1.0)
        visits += depths[cell]
    for cell in range(packed):
        below += chances[cell]
        filled += (1 - below) * min(step, item.smallest_line - cell * step) / item.smallest_line
    nobody = rate * epoch * item.uncertainty
    anyone = -math.expm1(-math.log1p(nobody) / item.uncertainty if nobody else -rate * epoch)
    lines = min(anyone, 1 / visits if reach > 1 else 1.0, filled if item.smallest_line > step else 1.0)
    item.line_rate = 1 / (epoch / lines + item.slack / item.demand)
    length = _spread(depths, _spread(depths, length, item.slack / step), (item.pack - item.stride) / step)

    used = cells + length - 1  # from the deepest position of the lowest S
    work[WAITING, :used] = work[UNITS_SHORT, :used] = work[_LOSS, :used] = 0.0
    exposed = item.demand * item.lead_time
    for edge in range(ages.size):
        time = item.lead_time + exposure * ages[edge]
        mean, variance, loss, below = item.demand * time, _variance(item, time), 0.0, 0.0
        if mean and not smooth:
            u = max(variance - mean * item.dispersion - added * rate * time, 0.0) / mean**2
            _panjer(rate * some * time, u, ratio, count, some, cells, work)
        for at in range(used):
            cell, earlier = at - length + 1, work[_LOSS, at]
            y = low + cell * step
            if cell <= 0 or not mean:
                loss = max(mean - y, 0.0)
            elif smooth:
                loss = gamma_loss(y, mean, variance) * (loss > 1e-9)
            else:
                below += chances[cell - 1]
                loss = max(loss - step * (1 - below), 0.0)
            work[_LOSS, at] = loss
            if edge:
                sold = item.demand * exposure * (ages[edge] - ages[edge - 1])
                work[WAITING, at] += weights[edge - 1] * (loss + earlier) / 2
                work[UNITS_SHORT, at] += weights[edge - 1] * min(max((loss - earlier) / sold, 0.0), 1.0)
            elif cell >= 0:
                work[_FIRST, cell] = loss
        if edge:
            exposed += weights[edge - 1] * item.demand * exposure * (ages[edge] + ages[edge - 1]) / 2

    depth = 0.0
    for cell in range(length):
        depths[cell] /= visits
        depth += depths[cell] * cell * step
    cycle, lead = item.demand / item.line_rate, item.demand * item.lead_time
    lower_weight = 1 - (1 - _NEAR_LOWER_BOUND) * mean * item.dispersion / variance
    for cell in range(cells):
        waiting = short = 0.0
        for at in range(length):
            waiting += depths[at] * work[WAITING, cell + length - 1 - at]
            short += depths[at] * work[UNITS_SHORT, cell + length - 1 - at]
        net = low + cell * step - depth - exposed
        if item.lost_sales:
            short *= (
                min((cycle + work[_FIRST, cell] / max(short, 1e-300)) / (cycle + lead), 1.0) ** lower_weight
            )
            net, waiting = net + short * (exposed + depth), 0.0
        work[ON_HAND, cell], work[WAITING, cell], work[UNITS_SHORT, cell] = (
            max(net + waiting, 0),
            waiting,
            short,
        )
    _count_lines(item.batch / step, count, some, cells, work)
    return low - (reach - item.gap + item.pack - item.stride) - item.shift, step, cells


@inner
def _count_lines(batch: float, count: int, some: float, cells: int, work: Floats) -> None:
    """Geometric batches go short as often as their units. For listed ones, undo the spread of a unit's place
    in its batch, which gives the chance that a customer finds each shortfall or less."""
    found, short = work[_EARLIER], work[UNITS_SHORT]
    for cell in range(cells):
        served = 0.0
        for at in range(count):
            if work[_SPLIT_AT, at] <= cell:
                served += work[_SPLIT, at] * found[cell - int(work[_SPLIT_AT, at])]
        found[cell] = (batch * (short[cell] - short[min(cell + 1, cells - 1)]) + served) / some
        served += (1 - some) * found[cell] * (short[cell] < 1)
        work[LINES_SHORT, cell] = min(max(1 - served, 0.0), 1.0) if count else short[cell]


@inner
def _read(
    item: Record, level: float, origin: float, step: float, cells: int, work: Floats, out: Floats
) -> float:
    """The result at this S. Returns its cost rate."""
    place = min(max((level - origin) / step, 0.0), cells - 1.0)
    cell, beyond = min(int(place), cells - 2), level - origin - place * step
    for row in range(ON_HAND, LINES_SHORT + 1):
        out[row] = work[row, cell] + (place - cell) * (work[row, cell + 1] - work[row, cell])
    out[LEVEL], out[ON_HAND] = level, out[ON_HAND] + max(beyond, 0.0)
    out[WAITING] += max(-beyond, 0.0) * (not item.lost_sales)
    if level <= 0 and item.smallest_line == 1:
        out[ON_HAND], out[UNITS_SHORT], out[LINES_SHORT] = 0.0, 1.0, 1.0
    return item.holding * out[ON_HAND] + item.backorder * out[WAITING] + item.shortage * out[UNITS_SHORT]


@compiled
def results(
    items: Records,
    sizes: Floats,
    shares: Floats,
    ages: Floats,
    weights: Floats,
    prices: Floats,
    work: Floats,
    out: Floats,
) -> None:
    """Into `out`, as (items, prices, 5), the results at the cheapest S that meets the item's target.

    `weights` are the shares of time between evenly spaced `ages` since a review. Being short for all the time
    costs an item a further price times its `weight`.
    """
    for index in range(items.size):
        item, tried, least = items[index], work[_EARLIER], work[_LOSS]
        origin, step, cells = _tabulate(item, sizes, shares, ages, weights, work)
        row, cell = LINES_SHORT if item.by_lines else UNITS_SHORT, 0
        while cell < cells - 2 and work[row, cell + 1] > 1 - item.target:
            cell += 1
        part = (work[row, cell] - 1 + item.target) / max(work[row, cell] - work[row, cell + 1], 1e-300)
        item.crossing = origin + step * (cell + min(max(part, 0.0), 1.0))
        lowest = max(math.ceil(item.crossing - 1e-9), 1) if item.target else 0
        lowest = int(min(lowest, item.highest))
        least[: prices.size] = math.inf
        for cell in range(-1, cells if math.isnan(item.level) else 0):
            level = float(lowest if cell < 0 else round(origin + cell * step))
            if cell < 0 or lowest < level <= item.highest:
                cost = _read(
                    item, level if math.isnan(item.level) else item.level, origin, step, cells, work, tried
                )
                for at in range(prices.size):
                    priced = cost + prices[at] * item.weight * tried[row]
                    if priced < least[at]:
                        least[at] = priced
                        for column in range(5):
                            out[index, at, column] = tried[column]
