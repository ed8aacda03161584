"""The solver's results in the planner's units. Every table, sentence and JSON document is made from these.

Fields have the names and meanings of the solver's. Its own results count whole steps of a `Measure`, so they
are kept only as `solved`, for asking it more and for what has no unit.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from jointorder import Costs, Item, Levels, Plan, Problem, Rule
from jointorder_excel.study.measures import Measure
from jointorder_excel.study.model import ItemRow, Study

if TYPE_CHECKING:  # these bring the engine, which is slow to import
    from jointorder import Comparison, ItemAdvice, Outlook, Replay, Stock

Result = TypeVar("Result")

_QUANTITIES = frozenset(
    "demand pack_size minimum_order maximum_order smallest_line order_up_to can_order must_order "
    "quantity_trigger on_hand on_order backorders committed free position order_size need units top_up "
    "usual for_closure forgone cut for_break left_out unmet short".split()
)


def _converted(kind: Callable[..., Result], source: Any, measure: Measure, **own: Any) -> Result:
    """The named tuple of this kind: its `own` fields, and the others from the source."""
    for name in kind._fields:  # type: ignore[attr-defined]
        if name not in own:
            own[name] = measure.units(getattr(source, name)) if name in _QUANTITIES else getattr(source, name)
    return kind(**own)


class ItemFacts(NamedTuple):
    """An item's demand and terms.

    Attributes:
        is_packed: a pack holds more than the least quantity.
        overshoot: the most by which packs and minimums take an order above S.
        dispersion: that of its batches.
    """

    name: str
    demand: float
    unit_cost: float | None
    pack_size: float
    minimum_order: float
    maximum_order: float | None
    smallest_line: float
    is_packed: bool
    overshoot: float
    dispersion: float

    @classmethod
    def of(cls, item: Item, measure: Measure) -> ItemFacts:
        return _converted(
            cls,
            item,
            measure,
            unit_cost=measure.per_unit(item.unit_cost),
            is_packed=item.pack_size > 1,
            overshoot=measure.units(item.smallest_line - 1),
            dispersion=measure.units(item.batch.dispersion),
        )


class ItemLevels(NamedTuple):
    """`joins_any` says that the item is on any order that finds it below S."""

    order_up_to: float
    can_order: float | None
    must_order: float | None
    every: int
    urgency: tuple[tuple[float, float], ...] | None
    calls: bool
    joins_any: bool

    @classmethod
    def of(cls, levels: Levels, measure: Measure) -> ItemLevels:
        urgency = levels.urgency and tuple((measure.units(at), share) for at, share in levels.urgency)
        return _converted(
            cls, levels, measure, urgency=urgency, joins_any=levels.can_order == levels.order_up_to - 1
        )


class SupplierRule(NamedTuple):
    levels: tuple[ItemLevels, ...]
    quantity_trigger: float | None
    time_trigger: float | None
    raises_all: bool

    @classmethod
    def of(cls, rule: Rule, problem: Problem) -> SupplierRule:
        measure = Measure.of(problem)
        return _converted(
            cls, rule, measure, levels=tuple(ItemLevels.of(own, measure) for own in rule.levels)
        )


class ItemPlan(NamedTuple):
    name: str
    demand: float
    arrival_rate: float
    stock_value: float | None
    cost: Costs
    on_hand: float
    backorders: float
    fill_rate: float
    fill_rate_error: float
    line_fill_rate: float | None
    order_share: float


class SupplierPlan(NamedTuple):
    solved: Plan
    supplier: str
    rule: SupplierRule
    items: tuple[ItemPlan, ...]
    policy: str
    cost: Costs
    basis: str
    error: float
    fill_rate: float
    stock_value: float | None
    order_rate: float
    truck_rate: float | None
    time_between_orders: float | None
    order_size: float | None
    timer_share: float
    optional_timer: float | None
    notes: tuple[str, ...]
    checks: tuple[str, ...]

    @classmethod
    def of(cls, plan: Plan) -> SupplierPlan:
        problem, measure = plan.problem, Measure.of(plan.problem)
        items = tuple(
            _converted(
                ItemPlan,
                result,
                measure,
                name=item.name,
                demand=measure.units(item.demand),
                arrival_rate=item.arrival_rate,
                stock_value=None if item.unit_cost is None else item.unit_cost * result.on_hand,
                line_fill_rate=by_lines,
            )
            for item, result, by_lines in zip(problem.items, plan.items, plan.line_fill_rates, strict=True)
        )
        rule = SupplierRule.of(plan.rule, problem)
        return _converted(cls, plan, measure, solved=plan, supplier=problem.supplier, rule=rule, items=items)

    @property
    def has_targets(self) -> bool:
        return any(item.fill_rate_target for item in self.solved.problem.items)

    @property
    def is_measured(self) -> bool:
        return self.solved.problem.step != 1


class SupplierComparison(NamedTuple):
    solved: Comparison
    plans: tuple[SupplierPlan, ...]
    lower_bound: float

    @classmethod
    def of(cls, comparison: Comparison) -> SupplierComparison:
        return cls(comparison, tuple(map(SupplierPlan.of, comparison.plans)), comparison.lower_bound)


class SupplierReplay(NamedTuple):
    solved: Replay
    promised: SupplierPlan | None
    achieved: SupplierPlan
    units: tuple[float, ...]
    known: tuple[float, ...]
    levels: np.ndarray
    stopped: np.ndarray | None

    @classmethod
    def of(cls, replay: Replay) -> SupplierReplay:
        units = Measure.of(replay.achieved.problem).units
        plans = (
            SupplierPlan.of(replay.promised) if replay.promised else None,
            SupplierPlan.of(replay.achieved),
        )
        demanded = tuple(map(units, replay.units)), tuple(map(units, replay.known))
        return cls(replay, *plans, *demanded, units(replay.levels), replay.stopped)


class ItemStock(NamedTuple):
    """Today's stock.

    Attributes:
        has_a_part: all that is free is part of a unit, which plans do not count.
        is_empty: a new customer can have nothing, even with what is due today.
    """

    on_hand: float
    on_order: float
    backorders: float
    committed: float
    free: float
    position: float
    has_a_part: bool
    is_empty: bool

    @classmethod
    def of(cls, stock: Stock, row: ItemRow, measure: Measure, today: dt.date) -> ItemStock:
        coming = sum(units for due, units in stock.due if due == today)
        has_a_part = stock.free == 0 and (row.usable or 0) > measure.units(stock.on_hand) + 1e-6
        is_empty = stock.free + coming <= 0 and not has_a_part
        return _converted(cls, stock, measure, has_a_part=has_a_part, is_empty=is_empty)


class OrderChange(NamedTuple):
    action: str
    units: float
    due: dt.date
    needed: dt.date | None


class LineAdvice(NamedTuple):
    need: float
    units: float
    top_up: float
    delivery: dt.date | None
    run_out_chance: float
    runs_out: dt.date | None
    soonest: dt.date | None
    urgency: float
    usual: float
    reschedulings: tuple[OrderChange, ...]
    lasts_until: dt.date | None
    for_closure: float
    forgone: float
    cut: float
    for_break: float
    left_out: float
    unmet: float
    short: float

    @classmethod
    def of(cls, advice: ItemAdvice, measure: Measure) -> LineAdvice:
        changes = tuple(_converted(OrderChange, each, measure) for each in advice.reschedulings)
        return _converted(cls, advice, measure, reschedulings=changes)


def outlook_in_units(outlook: Outlook, measure: Measure) -> Outlook:
    bought, delivered, on_hand = map(measure.units, (outlook.bought, outlook.delivered, outlook.on_hand))
    return replace(outlook, bought=bought, delivered=delivered, on_hand=on_hand)


def rows_in_units(study: Study, steps: np.ndarray) -> np.ndarray:
    """An array of the forecast's, with a row for each of the study's."""
    return np.asarray(steps / [[group.measure.steps] for group in study.groups for _ in group.rows])
