"""The best levels for one item, given when reviews come (after Zheng and Federgruen, 1991).

With o the dwell times of one epoch and c a trial cost rate, an epoch begun at position y costs
φ(y) = Σ_x o(x)·(g(y - x) - c) more than average. The item should join an order where φ ≥ 0, and S
minimises V(S) = Σ_j M(j)·φ(S - j) over the positions above that level, where M(j) is the expected
number of epochs begun at depth j. Newton's method finds the c at which k + V(S) = 0.

A must-order level cuts an epoch short, and the group pays θ for each time unit cut. So the item
should cause a review where g - c ≥ θ, and the same method applies with g - c capped at θ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from jointorder.arrays import Floats
from jointorder.exact.compound import convolve, power_of_two, reach
from jointorder.exact.epochs import Reviews, binomial_dwell, slice_dwell
from jointorder.exact.position_cost import DepthShares, PositionCost
from jointorder.exact.renewal import Epoch
from jointorder.problem import Item
from jointorder.rule import Levels

NEVER_ORDERED = Levels(0, None)
# The most grid points for an item's depths. The rough grid is off by up to 1%, which many items average out.
ROUGH_CELLS, SEARCH_CELLS, FINAL_CELLS = 128, 256, 4096
_DEVIATIONS, _ORDER_SIZES = 4.5, 2.5  # of an epoch's demand, and economic order sizes, that the grid spans
_NEAR_THE_EDGE = 0.7  # of the grid: a best depth beyond it may have been held back by the edge
_MOST_WIDENINGS = 48  # each doubles the span, and a span of 2^48 units is more than can be ordered


@dataclass(frozen=True)
class ItemChoice:
    """An item's levels, its own cost rate and order lines per time unit, as the model sees them.

    `quiet` is the chance, for each slice of time since a review, that it has not yet caused the next.
    """

    levels: Levels
    cost: float
    line_rate: float = 0.0
    quiet: Floats | float = 1.0


@dataclass(frozen=True)
class _Candidate:
    can: int
    must: int | None
    level: int
    depths: DepthShares
    length: float
    stock_cost: float
    objective: float


class ItemModel:
    """Chooses one item's levels again and again, keeping what does not change between calls."""

    def __init__(self, item: Item, cells: int) -> None:
        self.item, self.curve, self._cells = item, PositionCost(item, 2 * cells), cells
        self._stretch, self._premium, self._rate = 1, 0.0, 0.0
        self._slices: tuple[tuple[Reviews, int], Floats, Floats, float] | None = None

    def choose(
        self,
        reviews: Reviews | None,
        order_cost: float,
        *,
        others_quiet: Floats | None = None,
        trigger_cost: float | None = None,
        join_always: bool = False,
        thorough: bool = False,
    ) -> ItemChoice:
        """The best levels when an order line costs `order_cost`.

        Args:
            reviews: None for continuous review, where the must-order level is the can-order level.
            others_quiet: for each slice, the chance that no other item's must-order level is reached.
            trigger_cost: θ times the mean epoch. None for no must-order level.
            join_always: the can-order level is S - 1.
            thorough: under a fill rate target, also try the order sizes nearby.
        """
        item = self.item
        size = 0 if join_always else math.sqrt(2 * order_cost * item.demand / item.holding_cost)
        units = min(
            reach(item, reviews.longest if reviews else 0, _DEVIATIONS),
            (reviews and reviews.quantity) or math.inf,
        )
        for _ in range(_MOST_WIDENINGS):
            span = power_of_two(_ORDER_SIZES * size + units + 4) * self._stretch
            cells = min(span, self._cells)
            epoch = self._epoch(reviews, others_quiet, span, cells)
            threshold = math.inf if trigger_cost is None else trigger_cost / epoch.dwell.sum()
            search = _Search(self.curve, epoch, cells, order_cost, threshold)
            trial = search.settle(1, None) if join_always else self._best(search, size, thorough)
            if trial is None or trial.can < _NEAR_THE_EDGE * cells or span > 2**48:
                break
            self._stretch *= 2
        if trial is None or (not item.fill_rate_target and trial.objective >= self.curve.idle_cost()):
            return ItemChoice(NEVER_ORDERED, self.curve.idle_cost())
        can = trial.level - epoch.units(trial.can)
        must = None if trial.must is None else trial.level - epoch.units(trial.must)
        quiet = (
            self._quiet(reviews, search.visits[: trial.can], trial.must) if reviews and trial.must else 1.0
        )
        cost = trial.stock_cost + item.order_cost / trial.length
        return ItemChoice(Levels(trial.level, can, must if reviews else can), cost, 1 / trial.length, quiet)

    def forget(self) -> None:
        """Free the memory held for the last `Reviews`."""
        self._slices = None

    def _epoch(self, reviews: Reviews | None, others_quiet: Floats | None, span: int, cells: int) -> Epoch:
        item, step = self.item, span // cells
        if reviews is None:
            return Epoch.continuous(item, step)
        if reviews.binomial and reviews.quantity:
            dwell, shift = (
                binomial_dwell(item, reviews.counted[1], reviews.quantity, step, cells),
                (step - 1) / 2,
            )
        else:
            if self._slices is None or self._slices[0] != (reviews, span):
                own, shift = slice_dwell(item, reviews.edges, step, cells)
                self._slices = (
                    (reviews, span),
                    own,
                    own * reviews.pending_given(item, step * np.arange(cells * 1.0)),
                    shift,
                )
            _, _, slices, shift = self._slices
            dwell = slices.sum(axis=0) if others_quiet is None else others_quiet @ slices
        used = np.flatnonzero(dwell > 1e-9 * dwell[1:].max())
        return Epoch(item, dwell[: used[-1] + 1 if len(used) else 1], step, shift)

    def _quiet(self, reviews: Reviews, visits: Floats, must: int) -> Floats:
        assert self._slices is not None
        own = self._slices[1]
        below = np.cumsum(visits / visits.sum())  # the chance of beginning an epoch at or above each depth
        room = must - 1 - np.arange(min(must, own.shape[1]))
        return own[:, : len(room)] @ below[np.minimum(room, len(below) - 1)] / reviews.widths

    def _best(self, search: _Search, size: float, thorough: bool) -> _Candidate | None:
        if not self.item.fill_rate_target:
            found = search.optimum(0.0, self._rate)
            if found is None:
                return None
            can, must, level, self._rate = found
            return search.settle(can, must, level)
        trials = [search.settle(max(1, round(size / search.epoch.step)), None)]
        for _ in range(3 if thorough or not self._premium else 1):
            self._premium = self._blend(self.curve.premium(trials[-1].depths, trials[-1].level))
            found = search.optimum(self._premium, 0.0)
            trials.append(search.settle(*found[:2]) if found else search.settle(2 * trials[-1].can, None))
        best = min(trials, key=lambda trial: trial.objective)
        return search.polish(best) if thorough else best

    def _blend(self, premium: float) -> float:
        return math.sqrt(self._premium * premium) or premium


class _Search:
    """One item's problem on one grid. DepthShares are counted in grid steps."""

    def __init__(
        self, curve: PositionCost, epoch: Epoch, cells: int, order_cost: float, threshold: float
    ) -> None:
        self.curve, self.epoch, self.cells = curve, epoch, cells
        self.order_cost, self.threshold = order_cost, threshold
        self.visits = epoch.visits(cells)

    def optimum(self, premium: float, rate: float) -> tuple[int, int | None, int, float] | None:
        """The can-order depth, must-order depth, S and cost rate. None if never ordering is cheaper."""
        curve, epoch, cells, item = self.curve, self.epoch, self.cells, self.curve.item
        skip = len(epoch.dwell) - 1
        positions = curve.anchor + epoch.step * np.arange(-cells - skip, cells, dtype=float)
        costs = curve.cost(positions - epoch.shift, premium)
        cheapest, elapsed = int(np.argmin(costs)), np.cumsum(epoch.dwell)
        idle = curve.idle_cost(premium) * (1 - 1e-9)
        guess = costs[cheapest] + math.sqrt(self.order_cost * item.demand * item.holding_cost)
        rate, last = min(rate or guess, idle), None
        for _ in range(40):
            excess = costs - rate
            must = _last_true(excess[:cheapest] >= self.threshold)
            excess[: must + 1] = self.threshold
            extra = convolve(excess, epoch.dwell)[skip : len(costs)]
            lowest = max(must + 1 - skip, 0)
            lowest += int(np.argmin(extra[lowest:]))
            can = max(_last_true(extra[:lowest] >= 0), must - skip)
            values = convolve(extra[can + 1 : can + cells + 1], self.visits)[
                : min(cells, len(extra) - can - 1)
            ]
            depth = int(np.argmin(values)) + 1
            must_depth = can + depth + skip - must if must >= 0 else None
            found = depth, must_depth, int(positions[skip + can + depth])
            rooms = np.minimum((must_depth or depth + skip) - 1 - np.arange(depth), skip)
            change = (self.order_cost + values[depth - 1]) / (self.visits[:depth] @ elapsed[rooms])
            if change > 0 and rate >= idle:
                return None
            rate = min(rate + change, idle)
            if found == last or abs(change) < 1e-7 * abs(rate):
                break
            last = found
        return depth, must_depth, found[2], rate

    def settle(self, can: int, must: int | None, level: int | None = None) -> _Candidate:
        """The cost of these depths, at `level` or else at the best level."""
        can = min(can, self.cells)
        depths, length, cut = self.epoch.cycle(self.visits[:can], must)
        level = self.curve.best_level(depths) if level is None else level
        stock_cost = float(self.curve.cost(level - depths.units) @ depths.shares)
        ordering = self.order_cost + (0 if must is None else self.threshold * cut)
        return _Candidate(can, must, level, depths, length, stock_cost, stock_cost + ordering / length)

    def polish(self, best: _Candidate) -> _Candidate:
        """The best can-order depth near `best`. Whole levels make the cost under a target a sawtooth."""
        tried = {best.can}
        for stride in (0.2, 0.05, 0.0):
            for _ in range(self.cells):  # each walk moves to a depth that was not tried before
                centre, move = best, max(1, round(stride * best.can))
                for can in sorted(set(range(centre.can - 3 * move, centre.can + 4 * move, move)) - tried):
                    if 1 <= can <= self.cells:
                        tried.add(can)
                        trial = self.settle(can, centre.must and centre.must + can - centre.can)
                        best = trial if trial.objective < best.objective else best
                if best is centre:
                    break
        return best


def _last_true(flags: np.ndarray) -> int:
    """The index of the last true flag, or -1."""
    found = np.flatnonzero(flags)
    return int(found[-1]) if len(found) else -1
