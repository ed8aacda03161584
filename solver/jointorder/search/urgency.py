"""The urgency policy: order when the cost of waiting, added over the items, reaches a threshold.

Let g(y) be an item's cost rate at position y over the time to the next chance to order, with the price of any
fill rate target. Its urgency is (g(y) - floor) / θ below the position where g is least, and never under 0.
The floor is that least g or, with item order costs, a mix of it and the item's average cost. θ and the mix
are tuned on the engine, which also moves each S to its best, and the curves are then drawn again for the new
S.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.calendar import OrderTimes
from jointorder.exact.position_cost import DepthShares, PositionCost
from jointorder.exact.renewal import moved_urgency
from jointorder.rule import Levels, Rule
from jointorder.search.reshaping import moved_level, moved_quantity
from jointorder.search.tuner import Move, Trial, Tuner

MOST_POINTS = 8  # of a curve, which a planner must be able to read
_GRID = 48  # positions from which they are picked
_CELLS = 256
# The strides of each, as logarithms of factors.
_ROUNDS = ((0.4, 0.15), (0.15,), (0.1,), (0.1, 0.04), (0.04,))
_LARGE_ROUNDS, _LARGE = ((0.4,), (0.2,), (0.1,)), 300  # items
_TRIALS = 18  # in a round
_FIRST_MIX, _MOST_MIX = 0.5, 1.2
_REACH = {"threshold": 1.0, "height": 0.5, "mix": 1.0, "depth": 1.0}  # of a stride: the cost is sharper in S
_POLISHED, _POINTS_MOVED = 16, 3  # items, up to which single curves and single points are moved
_POLISHING_STRIDES, _POLISHING_TRIALS, _POLISHING_CAUTION = (0.3, 0.12, 0.12, 0.05), 120, 0.5


class _Point(NamedTuple):
    """`threshold` is θ over its usual value, `height` scales each S above the least g, and `depth` the depths
    of the can-order levels. All three are logarithms.
    """

    threshold: float
    mix: float
    height: float = 0.0
    depth: float = 0.0


def restated(rule: Rule) -> Rule:
    """A must-order level is an urgency that jumps to 100%. With Q instead, each unit below S adds 1 / Q."""

    def curve(own: Levels) -> Levels:
        if own.must_order is not None:
            calm, due = own.must_order + 1, own.must_order
        elif rule.quantity_trigger and own.can_order is not None:
            calm, due = own.order_up_to, own.order_up_to - rule.quantity_trigger
        else:
            return own
        return Levels(own.order_up_to, own.can_order, urgency=((calm, 0.0), (due, 1.0)))

    return Rule(tuple(map(curve, rule.levels)), None, rule.time_trigger)


def tuned(tuner: Tuner, start: Trial, timer: float | None) -> Trial:
    """From another rule's S and can-order levels."""
    problem = tuner.problem
    gaps = OrderTimes.of(problem).gaps
    wait = float(gaps @ gaps / gaps.sum() / 2) if gaps.size else 0.0
    costs = [PositionCost(replace(item, lead_time=item.lead_time + wait), _CELLS) for item in problem.items]
    has_lines = any(item.order_cost for item in problem.items)
    moves: list[Move[_Point]] = [
        partial(_moved, name=name) for name in ("threshold", "height", *("mix", "depth") * has_lines)
    ]
    point, found, last = _Point(0.0, _FIRST_MIX * has_lines), [], start
    for strides in _ROUNDS if len(costs) < _LARGE else _LARGE_ROUNDS:
        point, last = tuner.climb(
            [_Point(*point[:2])], _Curves(tuner, costs, last, timer, wait).rule, moves, strides, _TRIALS
        )
        found.append(last)
        if math.isinf(last.cost):
            break
    best = min(found, key=lambda trial: trial.cost)
    if len(costs) > _POLISHED:
        return best
    return tuner.climb(
        [best.rule],
        lambda rule: rule,
        list(_single_moves(best.rule)),
        _POLISHING_STRIDES,
        _POLISHING_TRIALS,
        _POLISHING_CAUTION,
    )[1]


def _moved(point: _Point, step: float, name: str) -> _Point | None:
    moved = point._replace(**{name: round(getattr(point, name) + step * _REACH[name], 6)})
    return moved if 0 <= moved.mix <= _MOST_MIX else None


class _Curves:
    """Every item's g on a grid of positions, from where it is least downward, for the S of one trial."""

    def __init__(
        self, tuner: Tuner, costs: list[PositionCost], trial: Trial, timer: float | None, wait: float
    ) -> None:
        assert trial.measured is not None
        self._levels, self._timer, depths, rows = trial.rule.levels, timer, trial.measured.depths, []
        times, figures = depths.times.sum(axis=0), trial.measured.figures.mean(axis=0)
        average = trial.measured.item_costs(tuner.level_costs).mean(axis=0)
        for at, (cost, own) in enumerate(zip(costs, self._levels, strict=True)):
            shares = times[depths.bounds[at] : depths.bounds[at + 1]]
            spent = DepthShares(shares / (shares.sum() or 1), int(depths.step[at]), -cost.item.demand * wait)
            premium = cost.premium(spent, own.order_up_to)
            average[at] += premium * figures[at, -1]
            least = min(cost.positions[np.argmin(cost.table(premium))], own.order_up_to)
            lowest = min(cost.positions[0] - bool(cost.item.backorder_cost), least - 1)
            positions = np.round(least + (lowest - least) * np.linspace(0, 1, _GRID) ** 1.5)
            rows.append((positions, np.maximum.accumulate(cost.cost(positions, premium))))
        self._positions, self._costs = np.array(rows).transpose(1, 0, 2)
        self._above = np.maximum(average - self._costs[:, 0], 0)
        self._joint = tuner.problem.joint_order_cost * float(trial.measured.orders.mean())
        self._slopes = np.array([cost.item.backorder_cost for cost in costs])

    def rule(self, point: _Point) -> Rule:
        threshold = math.exp(point.threshold) * (self._joint + max(1 - point.mix, 0) * self._above.sum())
        positions, excess = (
            self._positions.copy(),
            self._costs - (self._costs[:, 0] + point.mix * self._above)[:, None],
        )
        # Where backorders take the cost above the floor only below the grid, its end moves down to there.
        further = np.where(
            self._slopes > 0, np.floor(np.maximum(-excess[:, -1], 0) / np.maximum(self._slopes, 1e-300)), 0
        )
        for column, more in ((-2, further), (-1, further + 1)):
            more = np.where(self._slopes > 0, more, 0)
            positions[:, column], excess[:, column] = (
                self._positions[:, -1] - more,
                self._costs[:, -1] - self._costs[:, 0] - point.mix * self._above + more * self._slopes,
            )
        shares = np.maximum(excess, 0) / (threshold or 1)
        levels = []
        for own, at, share, kept in zip(
            self._levels, positions, shares, _corners(positions, shares), strict=True
        ):
            points = {
                int(y): float(f"{u:.3g}")
                for y, u in zip(at[kept].tolist(), share[kept].tolist(), strict=True)
            }
            if own.can_order is None:
                levels.append(own)
                continue
            top, depth = (
                round(at[0] + (own.order_up_to - at[0]) * math.exp(point.height)),
                own.order_up_to - own.can_order,
            )
            depth = max(round(depth * math.exp(point.depth)) + top - own.order_up_to, 1) if depth > 1 else 1
            levels.append(
                Levels(top, top - depth, urgency=tuple(points.items()) if len(points) > 1 else None)
            )
        return Rule(tuple(levels), None, self._timer)


def _corners(positions: Floats, shares: Floats) -> np.ndarray:
    """Which points to keep: the last at 0, the first at the top, and then each where the line is furthest
    off.
    """
    rows, columns = np.arange(len(shares)), np.arange(shares.shape[1])
    first, last = (shares == 0).sum(axis=1) - 1, np.argmax(shares >= np.minimum(shares[:, -1:], 1), axis=1)
    kept = np.zeros(shares.shape, dtype=bool)
    kept[rows, first] = kept[rows, np.maximum(last, first)] = True
    weights = ((columns > first[:, None]) & (columns < last[:, None])) / np.sqrt(shares + 0.5 / len(rows))
    for _ in range(MOST_POINTS - 2):
        before = np.maximum.accumulate(np.where(kept, columns, 0), axis=1)
        after = np.minimum.accumulate(np.where(kept, columns, columns[-1])[:, ::-1], axis=1)[:, ::-1]
        (high, low), (less, more) = (
            [np.take_along_axis(values, side, 1) for side in (before, after)]
            for values in (positions, shares)
        )
        errors = (
            np.abs(less + (more - less) * (high - positions) / np.maximum(high - low, 1) - shares) * weights
        )
        kept[rows, errors.argmax(axis=1)] |= errors.max(axis=1) > 1e-4 / math.sqrt(len(rows))
    return kept


def _single_moves(rule: Rule) -> Iterator[Move[Rule]]:
    urgent = [index for index, own in enumerate(rule.levels) if own.urgency]
    yield from (partial(_raised, index=index) for index in urgent)
    yield from (partial(_reshaped, index=index, point=None) for index in urgent)
    for index, own in enumerate(rule.levels):
        if own.can_order is not None and own.can_order < own.order_up_to - 1:
            yield partial(moved_level, index=index, must=False)
    for index in urgent if len(rule.levels) <= _POINTS_MOVED else ():
        yield from (partial(_reshaped, index=index, point=point) for point in range(MOST_POINTS))


def _with(rule: Rule, index: int, own: Levels) -> Rule:
    return replace(rule, levels=(*rule.levels[:index], own, *rule.levels[index + 1 :]))


def _raised(rule: Rule, step: float, index: int) -> Rule | None:
    """One item's S, further from its curve."""
    own = rule.levels[index]
    assert own.urgency and own.can_order is not None
    calm = math.ceil(own.urgency[0][0]) - 1
    top = calm + moved_quantity(own.order_up_to - calm, step * _REACH["height"] / 2)
    can = top - 1 if own.can_order == own.order_up_to - 1 else min(own.can_order, top - 1)
    return _with(rule, index, replace(own, order_up_to=top, can_order=can))


def _reshaped(rule: Rule, step: float, index: int, point: int | None) -> Rule | None:
    """One item's whole curve scaled, its first point moved, or another point's share scaled."""
    own = rule.levels[index]
    points = list(moved_urgency(own, 0, math.exp(step) if point is None else 1) or ())
    if point == 0:
        points[0] = points[1][0] + moved_quantity(int(points[0][0] - points[1][0]), 2 * step), 0.0
    elif point is not None and point < len(points):
        share = float(f"{points[point][1] * math.exp(step):.3g}")
        points = [
            (at, min(old, share) if place < point else share if place == point else max(old, share))
            for place, (at, old) in enumerate(points)
        ]
    if points[0][0] > own.order_up_to or points[-1][1] == points[-2][1]:
        return None
    return _with(rule, index, replace(own, urgency=tuple(points)))
