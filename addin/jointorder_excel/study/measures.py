"""Goods sold by the kilogram or the metre. The solver counts whole units, so their supplier is planned in
small steps, and the results are turned back. Other suppliers' fractions are rounded, with a warning.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from jointorder import BatchSizes, Item, Plan, Rule
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.records.items import COLUMNS
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.study.items import Entry

Value = TypeVar("Value")

_STEPS, _FINE_STEPS = 100, 1000  # in one unit. The second where a pack needs it
_MEASURES = frozenset(
    "kg kgs kilo kilogram kilograms t ton tonne lb lbs l ltr litre litres liter liters gal m mtr "
    "metre metres meter meters m2 m3 sqm ft yd".split()
)
_COUNTED = [column for column in COLUMNS if column.counts and column.scope == "item"]
_PER_UNIT = ("holding_cost", "backorder_cost", "shortage_cost", "unit_cost", "weight", "volume")
_IN_UNITS = ("demand", "pack_size", "minimum_order", "maximum_order")
_LONGEST_BATCH = 12  # times the mean: a geometric batch is listed up to here


def _fraction(value: Any, steps: int = 1) -> bool:
    return isinstance(value, float) and abs(value * steps - round(value * steps)) > 1e-6


def is_measured(values: dict[str, Any]) -> bool:
    by_measure = str(values.get("unit", "")).casefold().strip(".") in _MEASURES
    return (
        by_measure
        or _fraction(values.get("pack_size"))
        or (_fraction(values.get("batch_mean")) and values["batch_mean"] < 1)
    )


def steps_of(entries: Sequence[Entry], table: Table, findings: Findings) -> int:
    """The steps in one unit for a supplier's items."""
    for entry in (entry for entry in entries if not is_measured(entry.values)):
        for column in (column for column in _COUNTED if _fraction(entry.values.get(column.key))):
            remedy = "Plans count whole units, unless the Unit is kg, m or the like."
            if column.role != "result":
                way, rounding = ("up", math.ceil) if column.key == "minimum_order" else ("down", math.floor)
                findings.doubts.append(
                    table.fault(entry.index, column.key, f"{column.name} is rounded {way}.", remedy)
                )
                entry.values[column.key] = rounding(entry.values[column.key])
    measured = [entry.values for entry in entries if is_measured(entry.values)]
    is_fine = any(_fraction(values.get("pack_size"), _STEPS) for values in measured)
    return _FINE_STEPS if is_fine else _STEPS if measured else 1


def in_steps(fields: dict[str, Any], values: dict[str, Any], steps: int, weeks: float) -> dict[str, Any]:
    """An Item's fields.

    A customer for measured goods takes one unit or a week's demand, unless that is given.
    """
    fields = fields | {key: fields[key] / steps for key in _PER_UNIT if fields.get(key)}
    fields |= {key: math.ceil(fields[key] * steps - 1e-6) for key in _IN_UNITS[1:] if fields.get(key)}
    batch, mean = fields["batch"], values.get("batch_mean")
    if is_measured(values) and not batch.sizes:
        usual = mean or min(fields["demand"] / weeks, 1)
        fields |= {
            "batch": BatchSizes.geometric(max(usual * steps, 1)),
            "pack_size": fields["pack_size"] if "pack_size" in values else 1,
        }
    else:
        chances = batch.pmf(max(batch.sizes, default=math.ceil(_LONGEST_BATCH * batch.mean)) + 1)
        fields["batch"] = BatchSizes.listed(
            {size * steps: share for size, share in enumerate(chances.tolist()) if size and share}
        )
    return fields | {"demand": fields["demand"] * steps}


def scaled(value: Value, factor: float, *names: str) -> Value:
    """A copy with these fields multiplied, to be shown and never planned with: it skips the type's checks."""
    if factor == 1:
        return value
    value = copy.copy(value)
    for name in names:
        if (number := getattr(value, name)) is not None:
            object.__setattr__(value, name, float(f"{number * factor:.12g}"))
    return value


def shown_item(item: Item, step: float) -> Item:
    return scaled(scaled(item, step, *_IN_UNITS), 1 / step, *_PER_UNIT)


def shown_rule(rule: Rule, step: float) -> Rule:
    levels = [scaled(own, step, "order_up_to", "can_order", "must_order") for own in rule.levels]
    for own in levels if step != 1 else ():
        object.__setattr__(
            own, "urgency", own.urgency and tuple((round(at * step, 9), share) for at, share in own.urgency)
        )
    rule = copy.copy(scaled(rule, step, "quantity_trigger"))
    object.__setattr__(rule, "levels", tuple(levels))
    return rule


def shown_plan(plan: Plan) -> Plan:
    if (step := plan.problem.step) == 1:
        return plan
    problem = copy.copy(plan.problem)
    object.__setattr__(problem, "items", tuple(shown_item(item, step) for item in problem.items))
    items = tuple(scaled(result, step, "on_hand", "backorders") for result in plan.items)
    return replace(plan, problem=problem, rule=shown_rule(plan.rule, step), items=items)
