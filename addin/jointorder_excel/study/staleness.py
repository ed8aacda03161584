"""Whether the levels in the file still suit today's demand and terms, and which of them the planner typed."""

from collections.abc import Sequence
from typing import NamedTuple

import jointorder
from jointorder_excel.study import stamps
from jointorder_excel.study.model import Group, ItemRow, Study
from jointorder_excel.study.results import ItemFacts

_WEEK = 7  # days for which levels last, unless they were planned for longer by Replan every
_STALE, _STALE_CUSTOMERS = 0.3, 3  # an S that is off by this share, and by what so many customers take


class Gap(NamedTuple):
    """An item whose S is far from what the forecast now needs, in the planner's units."""

    row: ItemRow
    has: float
    needs: float
    is_typed: bool


def own_levels(group: Group) -> list[bool]:
    """For each item, whether it has the levels that a plan gave it."""
    return [
        bool(levels and (stamp := stamps.stamp_of(row)) and stamp.levels == stamps.levels_sum(group, levels))
        and not row.retired
        for row, levels in zip(group.rows, group.given, strict=True)
    ]


def has_own_triggers(group: Group) -> bool:
    terms = group.terms
    typed = stamps.triggers_sum(
        terms.quantity_trigger and group.measure.count(terms.quantity_trigger), terms.time_trigger
    )
    return any(stamp.triggers == typed for stamp in map(stamps.stamp_of, group.rows) if stamp)


def why_stale(study: Study, group: Group) -> str:
    """Nothing if a plan's own levels in the file are fresh as far as their notes tell, or there are none."""
    rows = zip(group.problem.items, group.rows, own_levels(group), strict=True)
    own = [(item, row, stamp) for item, row, is_own in rows if is_own and (stamp := stamps.stamp_of(row))]
    if not own:
        return ""
    if group.rule is None:
        return "there are new items"
    for item, row, stamp in own:
        if stamp.inputs not in (stamps.inputs_sum(group, item, row, each) for each in (False, True)):
            return "the inputs have changed"
    settings, oldest = study.settings, min(stamp.day for *_, stamp in own)
    is_old = study.forecasting and abs((settings.day - oldest).days) >= (settings.replan_every or _WEEK)
    return f"they were from {oldest}" if is_old else ""


def gaps(groups: Sequence[Group]) -> list[Gap]:
    """Of these groups, which all have a rule. The widest come first."""
    rules, found = [group.rule for group in groups if group.rule], []
    wanted = jointorder.relevelled([group.problem for group in groups], rules) if groups else []
    for group, rule, new in zip(groups, rules, wanted, strict=True):
        rows = zip(group.problem.items, group.rows, own_levels(group), rule.levels, new.levels, strict=True)
        for solved, row, is_own, *levels in rows:
            item = ItemFacts.of(solved, group.measure)
            has, needs = (group.measure.units(own.order_up_to) for own in levels)
            if abs(needs - has) > max(
                _STALE * max(has, needs), _STALE_CUSTOMERS * item.dispersion, item.smallest_line
            ):
                found.append(Gap(row, has, needs, not is_own))
    return sorted(found, key=lambda gap: -abs(gap.needs - gap.has))
