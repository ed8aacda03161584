"""As solved: the note beside an item by which a plan's own levels are told from those that a planner typed.

It reads like "120: qst 2026-12-28 3fa1 9b07 77c2": S, the policy and the day, and then checksums of the
item's levels, of its supplier's Q and T, and of the inputs that they were planned for. It stands on the
item's row, so it survives sorting, a report and a CSV.
"""

import datetime as dt
import re
import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from jointorder import POLICIES, Item, Levels, Rule
from jointorder_excel.inputs.values.urgency import format_urgency
from jointorder_excel.study.model import Group, ItemRow, Study
from jointorder_excel.study.results import ItemLevels

_STAMP = re.compile(rf"\S+: ({'|'.join(POLICIES)}) (\d{{4}}-\d\d-\d\d) (\w{{4}}) (\w{{4}}) (\w{{4}})")
_FORECAST = ("demand", "batch", "demand_error", "prospect")  # these move by themselves under a forecast


class Stamp(NamedTuple):
    policy: str
    day: dt.date
    levels: str
    triggers: str
    inputs: str


def stamp_of(row: ItemRow) -> Stamp | None:
    if not (found := _STAMP.fullmatch(row.solved or "")):
        return None
    try:
        return Stamp(found[1], dt.date.fromisoformat(found[2]), *found.groups()[2:])
    except ValueError:
        return None


def stamped(study: Study, rules: Sequence[Rule | None], policy: str) -> Study:
    """The study with these rules noted as the plan's own. A group without one keeps its notes."""
    groups = []
    for group, rule in zip(study.groups, rules, strict=True):
        rows = [row.copy() for row in group.rows]
        for row, item, levels in zip(rows, group.problem.items, rule.levels if rule else (), strict=False):
            assert rule
            sums = (
                levels_sum(group, levels),
                triggers_sum(rule.quantity_trigger, rule.time_trigger),
                inputs_sum(group, item, row, with_demand=not study.forecasting),
            )
            level = group.measure.units(levels.order_up_to)
            row.solved = f"{level:.12g}: {policy} {study.settings.day} {' '.join(sums)}"
        groups.append(replace(group, rows=tuple(rows)))
    return replace(study, groups=tuple(groups))


def levels_sum(group: Group, levels: Levels) -> str:
    shown = ItemLevels.of(levels, group.measure)
    return _checksum(*shown[:4], shown.urgency and format_urgency(shown.urgency))


def triggers_sum(quantity: float | None, timer: float | None) -> str:
    return _checksum(quantity, timer)


def inputs_sum(group: Group, item: Item, row: ItemRow, with_demand: bool) -> str:
    problem = group.problem
    own = [getattr(item, key) for key in item.__dataclass_fields__ if key not in _FORECAST]
    terms = problem.joint_order_cost, problem.max_wait, problem.order_interval, problem.minimum_order_value
    freight = problem.freight, problem.free_freight_from
    demand = (item.demand, item.batch.mean, item.demand_error) if with_demand else ()
    planned = repr((row.planned, row.retired))
    return _checksum(*own, *terms, problem.truck_weight, problem.truck_volume, *freight, *demand, planned)


def _checksum(*values: object) -> str:
    """Of six digits of each number, which a change of unit or a saving leaves as they are."""
    texts = (f"{value:.6g}" if isinstance(value, int | float) else str(value) for value in values)
    return f"{zlib.crc32('|'.join(texts).encode()) & 0xFFFF:04x}"
