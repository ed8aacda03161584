"""Prices that need no simulation.

When an item's epochs are independent and alike, the time it spends at each depth in an order cycle is
the epochs begun above its can-order level, convolved with the dwell times of an epoch. That holds for a
timer alone, for Q alone under unit demand, and for items that are only ever ordered on their own.
Under a timer the items are independent, so the chance of an empty review is a product over them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from jointorder.arrays import Floats
from jointorder.exact.compound import batch_tail, convolve, power_of_two, reach, series
from jointorder.exact.epochs import binomial_dwell, grid_shift, slice_dwell
from jointorder.exact.position_cost import DepthShares, PositionCost
from jointorder.plan import Basis, Costs, ItemResult, Plan, every_sale_short
from jointorder.problem import Item, Problem
from jointorder.rule import Levels, Rule

GRID_TOLERANCE = 0.003  # the stated error of a cost that was found on a grid, as a share of it
FINE_CELLS = 2**16
_LONGEST_PATTERN = 2**20  # reviews


@dataclass(frozen=True)
class Epoch:
    """An item's dwell times between reviews, on a grid."""

    item: Item
    dwell: Floats
    step: int
    shift: float

    @classmethod
    def continuous(cls, item: Item, step: int) -> Epoch:
        """A review after every customer."""
        wait = 1 / (item.arrival_rate * batch_tail(item.batch, step, 1))
        return cls(item, wait, step, grid_shift(item, step))

    def visits(self, length: int) -> Floats:
        """M: the expected number of epochs begun at each depth, if no order intervenes."""
        algebra = series(length)
        return algebra.terms(1 / (algebra.outflow(self.item, self.step) * algebra.values(self.dwell)))[
            :length
        ]

    def cycle(self, visits: Floats, must: int | None) -> tuple[DepthShares, float, float]:
        """The depths and mean length of an order cycle, and the time that a must-order depth cuts off it."""
        times = convolve(visits, self.dwell)
        kept = times[:must]
        length = float(kept.sum())
        return DepthShares(kept / length, self.step, self.shift), length, float(times.sum()) - length

    def cells(self, units: int) -> int:
        """The first grid point at or beyond a depth of `units`."""
        return max(1, round((units - 0.5) / self.step + 0.5))

    def units(self, cells: int) -> int:
        return 1 if cells == 1 else math.ceil((cells - 0.5) * self.step)


@dataclass(frozen=True)
class Outcome:
    """How one item fares. `result.order_share` is filled in by `assemble`."""

    levels: Levels
    result: ItemResult
    line_rate: float
    coarse: bool = False


def outcome(curve: PositionCost, levels: Levels, depths: DepthShares, line_rate: float) -> Outcome:
    item, positions = curve.item, levels.order_up_to - depths.units
    on_hand, backorders, served = (
        max(0.0, float(figure(positions) @ depths.shares))
        for figure in (curve.on_hand, curve.backorders, curve.served)
    )
    served = min(served, 1.0)
    cost = Costs(
        item_order=item.order_cost * line_rate,
        holding=item.holding_cost * on_hand,
        backorder=item.backorder_cost * backorders,
        shortage=item.shortage_cost * item.demand * (1 - served),
    )
    result = ItemResult(cost, on_hand, backorders, served, 0.0)
    return Outcome(levels, result, line_rate, curve.step > 1 or depths.step > 1)


def never_ordered(item: Item, levels: Levels) -> Outcome:
    return Outcome(levels, every_sale_short(item), 0)


def at_level(levels: Levels, order_up_to: int) -> Levels:
    """The same depths below another order-up-to level."""
    shift = order_up_to - levels.order_up_to
    can, must = (None if level is None else level + shift for level in (levels.can_order, levels.must_order))
    return Levels(order_up_to, can, must, levels.every, moved_urgency(levels, shift)) if shift else levels


def moved_urgency(
    levels: Levels, shift: float, factor: float = 1.0
) -> tuple[tuple[float, float], ...] | None:
    return levels.urgency and tuple(
        (at + shift, share if factor == 1 else float(f"{share * factor:.3g}")) for at, share in levels.urgency
    )


def assemble(
    problem: Problem,
    rule: Rule,
    outcomes: list[Outcome],
    order_rate: float,
    timer_share: float,
    sampling_error: float | None = None,
) -> Plan:
    """The plan with these outcomes and their levels."""
    results = tuple(
        replace(each.result, order_share=min(1.0, each.line_rate / order_rate) if order_rate else 0.0)
        for each in outcomes
    )
    grid_error = GRID_TOLERANCE * math.fsum(each.result.cost.total for each in outcomes if each.coarse)
    basis: Basis = "numerical" if grid_error else "exact"
    error = grid_error
    if sampling_error is not None:
        basis, error = "simulated", math.hypot(sampling_error, grid_error)
    rule = replace(rule, levels=tuple(each.levels for each in outcomes))
    return Plan(problem, "given", rule, results, order_rate, timer_share, basis, error)


def is_independent(rule: Rule) -> bool:
    """Whether every item is ordered the moment that it reaches its can-order level."""
    return all(
        own.must_order == own.can_order or (rule.quantity_trigger == 1 and own.every == 1)
        for own in rule.levels
    )


def exact_outcomes(problem: Problem, rule: Rule, relevel: bool) -> list[Outcome] | None:
    """Each item's outcome, at its best S if `relevel`. None if the rule has to be simulated."""
    if not is_independent(rule):
        if any(own.calls for own in rule.levels):
            return None
        if rule.quantity_trigger and (rule.time_trigger or not all(i.batch.is_unit for i in problem.items)):
            return None
    total = math.fsum(item.demand for item in problem.items)
    independent, outcomes = is_independent(rule), []
    for item, own in zip(problem.items, rule.levels, strict=True):
        if own.can_order is None:
            outcomes.append(never_ordered(item, own))
            continue
        size = own.order_up_to - own.can_order
        quantity = (rule.quantity_trigger or 0) * own.every
        time = quantity / total if quantity else (rule.time_trigger or 0) * own.every
        units = 0 if independent else reach(item, time)
        step = math.ceil((size + units) / FINE_CELLS)
        length = power_of_two(units / step + 1)
        if independent:
            epoch = Epoch.continuous(item, step)
        elif quantity:
            epoch = Epoch(item, binomial_dwell(item, total, quantity, step, length), step, (step - 1) / 2)
        else:
            dwell, shift = slice_dwell(item, np.array([0, time]), step, length)
            epoch = Epoch(item, dwell[0], step, shift)
        depths, cycle, _ = epoch.cycle(epoch.visits(epoch.cells(size)), None)
        if size == 1 and step > 1 and not (independent or quantity):  # a grid can lose small batches
            cycle = time / -math.expm1(-item.arrival_rate * time)
        curve = PositionCost(item, FINE_CELLS)
        levels = at_level(own, curve.best_level(depths)) if relevel else own
        outcomes.append(outcome(curve, levels, depths, 1 / cycle))
    return outcomes


def exact_order_rate(rule: Rule, outcomes: list[Outcome], total_demand: float) -> float | None:
    """Orders per time unit, for a rule that has exact outcomes. None if they have to be counted."""
    ordered = [each for each in outcomes if each.levels.can_order is not None]
    if is_independent(rule) or len(ordered) == 1:
        return math.fsum(each.line_rate for each in ordered)
    if rule.time_trigger:
        every = [each.levels.every for each in ordered]
        return timer_order_rate(rule.time_trigger, every, [each.line_rate for each in ordered])
    assert rule.quantity_trigger
    slack = sum(own.order_up_to - 1 - own.can_order for own in rule.levels if own.can_order is not None)
    never_empty = len(ordered) == len(outcomes) and all(own.every == 1 for own in rule.levels)
    return total_demand / rule.quantity_trigger if never_empty and slack < rule.quantity_trigger else None


def timer_order_rate(time: float, every: list[int], line_rates: list[float]) -> float | None:
    """Orders per time unit under a timer alone. None if the pattern of turns is too long to go through."""
    pattern = math.lcm(*every)
    if pattern > _LONGEST_PATTERN and len(set(every)) > 1:
        return None
    unit = math.gcd(*every)
    log_absent: dict[int, float] = {}
    for turn, rate in zip(every, line_rates, strict=True):
        log_absent[turn] = log_absent.get(turn, 0) + math.log1p(-min(rate * turn * time, 1 - 1e-16))
    log_empty = np.zeros(pattern // unit)
    for turn, value in log_absent.items():
        log_empty[:: turn // unit] += value
    return float(-np.expm1(log_empty).mean()) / (unit * time)
