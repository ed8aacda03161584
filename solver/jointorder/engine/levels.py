"""From the time at each depth to stock, shortages and the best S, by the lead time's tables."""

import math

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.compiling import compiled, inner
from jointorder.engine.depths import Depths, batch_rates
from jointorder.engine.statistics import mean_error
from jointorder.exact.qst.group import Group
from jointorder.exact.qst.lead_time import LeadTime, Tables
from jointorder.problem import Problem

ON_HAND, BACKORDERS, UNSERVED = range(3)
_SAME = 1e-12  # costs this close differ by rounding
# A stride doubles past any level that can be counted, and halves back to 1, several times within these.
_MOST_STRIDES, _LONGEST_STRIDE = 2000, 2**56


class LevelCosts:
    """For a problem whose items all have demand. `members` says which of them a run's items are."""

    def __init__(self, problem: Problem) -> None:
        group = Group(problem)
        self._tables = LeadTime(group, exact=False).tables
        self.prices = np.column_stack([group.holding, group.backorder, group.shortage * group.demand])
        self.line_costs, self.targets, self.everyone = group.order_cost, group.target, group.everyone
        self.coarse = self._tables.step > group.grain

    def figures(self, depths: Depths, members: Ints, levels: Ints) -> Floats:
        """The mean ON_HAND, BACKORDERS and UNSERVED at these S, as (batches, members, 3)."""
        totals = np.zeros((*depths.weights.shape, 3))
        cells = depths.bounds, depths.step
        _add_up(self._tables, members, *cells, depths.times, levels, totals)
        return batch_rates(totals, depths.weights[..., None])

    def best(self, depths: Depths, members: Ints, levels: Ints) -> Ints:
        """The cheapest S from 0 up. The whole interval of the fill rate meets any target, within reason."""
        targets, found, times = self.targets[members], levels.copy(), depths.times.sum(axis=0)
        cells, room = (depths.bounds, depths.step), np.where(targets > 0, 1 - targets, math.inf)
        _descend(self._tables, members, *cells, times, self.prices, room, found)
        if targets.any():
            room -= np.minimum(mean_error(self.figures(depths, members, found)[..., UNSERVED].T), room / 2)
            _descend(self._tables, members, *cells, times, self.prices, room, found)
        return found


@inner
def _sums(
    tables: Tables, member: int, times: Floats, first: int, last: int, position: int, step: int
) -> tuple[float, float, float]:
    """On hand, backorders and unserved, times the time, over cells from `position` down."""
    origin, offset, end = tables.origin[member], tables.offset[member], tables.last[member]
    scale, mean = 1 / tables.step[member], tables.mean[member]
    on_hand = backorders = unserved = 0.0
    for cell in range(first, last):
        time = times[cell]
        if time > 0:
            place = min(max((position - origin) * scale, 0.0), float(end))
            index, part = offset + int(place), place - int(place)
            waiting = (1 - part) * tables.backorders[index] + part * tables.backorders[index + 1]
            waiting += max(origin - position, 0)
            on_hand += time * max(position - mean + waiting, 0.0) * (position > 0)
            backorders += time * waiting
            short = (1 - part) * tables.unserved[index] + part * tables.unserved[index + 1]
            unserved += time * (short if position > 0 else 1.0)
        position -= step
    return on_hand, backorders, unserved


@compiled
def _add_up(
    tables: Tables, members: Ints, bounds: Ints, step: Ints, times: Floats, levels: Ints, out: Floats
) -> None:
    for batch in range(len(times)):
        for at in range(members.size):
            sums = _sums(tables, members[at], times[batch], bounds[at], bounds[at + 1], levels[at], step[at])
            out[batch, at, ON_HAND], out[batch, at, BACKORDERS], out[batch, at, UNSERVED] = sums


@compiled
def _descend(
    tables: Tables,
    members: Ints,
    bounds: Ints,
    step: Ints,
    times: Floats,
    prices: Floats,
    allowed: Floats,
    levels: Ints,
) -> None:
    """Walk downhill with a stride that doubles and then halves. With a cost for each unit short there can be
    two valleys, so it also starts from the best position plus the mean depth, and tries 0."""
    for at in range(members.size):
        member, total, depth = members[at], 0.0, 0.0
        for cell in range(bounds[at], bounds[at + 1]):
            total += times[cell]
            depth += times[cell] * (cell - bounds[at]) * step[at]
        if not total:
            continue
        least, typed = math.inf, levels[at]
        for attempt in range(3):
            level = max(typed if attempt == 0 else tables.best[member] + int(depth / total), 0) * (
                attempt < 2
            )
            cost, stride, failures = math.inf, 0, 0
            for _ in range(_MOST_STRIDES):
                moved = max(level + stride, 0)
                sums = _sums(tables, member, times, bounds[at], bounds[at + 1], moved, step[at])
                found = (
                    sums[0] * prices[member, 0] + sums[1] * prices[member, 1] + sums[2] * prices[member, 2]
                )
                if sums[UNSERVED] > allowed[at] * total:
                    found = math.inf
                if attempt == 2:
                    cost = found
                    break
                if found < cost * (1 - _SAME) or cost == math.inf:  # a missed target says to go higher
                    level, cost, stride, failures = moved, found, 2 * stride or 1, 0
                elif abs(stride) > 1:
                    stride = -(stride // 2)
                else:
                    stride, failures = -stride, failures + 1
                if failures == 2 or abs(stride) > _LONGEST_STRIDE:
                    break
            if cost < least * (1 - _SAME):
                levels[at], least = level, cost
