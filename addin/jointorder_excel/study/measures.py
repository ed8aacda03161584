"""Goods sold by the kilogram or the metre. The solver counts whole units, so a supplier of such goods is
planned in small steps. A `Measure` is the one place where a quantity becomes steps, or steps a quantity.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from jointorder import BatchSizes, Item, Problem
from jointorder_excel.inputs.records.items import ItemRecord
from jointorder_excel.inputs.values.packaging import is_a_measure

Amount = TypeVar("Amount")  # a number or an array of them

_STEPS, _FINE_STEPS = 100, 1000  # in one unit. The second where a pack needs it
_PER_UNIT = ("holding_cost", "backorder_cost", "shortage_cost", "unit_cost", "weight", "volume")
_IN_UNITS = ("demand", "pack_size", "minimum_order", "maximum_order")
_LONGEST_BATCH = 12  # times the mean: a geometric batch is listed up to here


def has_fraction(value: object, steps: int = 1) -> bool:
    return isinstance(value, float) and abs(value * steps - round(value * steps)) > 1e-6


def is_measured(row: ItemRecord) -> bool:
    is_small = row.batch_mean is not None and row.batch_mean < 1
    return (
        is_a_measure(row.unit) or has_fraction(row.pack_size) or (is_small and has_fraction(row.batch_mean))
    )


@dataclass(frozen=True)
class Measure:
    """How many of the solver's units make one of the planner's, for all the items of a supplier."""

    steps: int = 1

    @classmethod
    def of_rows(cls, rows: Sequence[ItemRecord]) -> "Measure":
        measured = list(filter(is_measured, rows))
        is_fine = any(has_fraction(row.pack_size, _STEPS) for row in measured)
        return cls(_FINE_STEPS if is_fine else _STEPS if measured else 1)

    @classmethod
    def of(cls, problem: Problem) -> "Measure":
        return cls(round(1 / problem.step))

    @property
    def step(self) -> float:
        """The least quantity that can be planned."""
        return 1 / self.steps

    def in_steps(self, units: Amount) -> Amount:
        return units * self.steps  # type: ignore[operator, return-value]

    def count(self, units: float) -> int:
        """The nearest whole number of steps."""
        return round(units * self.steps)

    def is_whole(self, units: float) -> bool:
        return not has_fraction(float(units), self.steps)

    def units(self, steps: Amount) -> Amount:
        """In the planner's units, and a single number without binary noise such as 0.30000000000000004."""
        if self.steps == 1 or steps is None:
            return steps
        units: Any = steps / self.steps  # type: ignore[operator]
        return float(f"{units:.12g}") if isinstance(units, float) else units  # type: ignore[return-value]

    def per_unit(self, per_step: float | None) -> float | None:
        """A price or a weight for one of the planner's units."""
        return per_step if self.steps == 1 or not per_step else float(f"{per_step * self.steps:.12g}")

    def item(self, row: ItemRecord, fields: dict[str, Any], weeks: float) -> Item:
        """The solver's Item, from its `fields` in the planner's units. `weeks` are those in a time unit.

        A customer for measured goods takes one unit or a week's demand, unless that is given.
        """
        if (steps := self.steps) == 1:
            return Item(**fields)
        scaled = {key: fields[key] / steps for key in _PER_UNIT if fields.get(key)}
        scaled |= {key: math.ceil(fields[key] * steps - 1e-6) for key in _IN_UNITS[1:] if fields.get(key)}
        breaks = {math.ceil(units * steps - 1e-6): price / steps for units, price in fields["price_breaks"]}
        scaled["price_breaks"], batch = tuple(breaks.items()), fields["batch"]
        if is_measured(row) and not batch.sizes:
            usual = row.batch_mean or min(fields["demand"] / weeks, 1)
            scaled["batch"] = BatchSizes.geometric(max(usual * steps, 1))
            scaled["pack_size"] = 1 if row.pack_size is None else scaled["pack_size"]
        else:
            chances = batch.pmf(max(batch.sizes, default=math.ceil(_LONGEST_BATCH * batch.mean)) + 1)
            scaled["batch"] = BatchSizes.listed(
                {size * steps: share for size, share in enumerate(chances.tolist()) if size and share}
            )
        return Item(**fields | scaled | {"demand": fields["demand"] * steps})
