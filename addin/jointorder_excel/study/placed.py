"""An order in the log counts as on order until the planner's own files show it, and never after.

An ERP gives an order a number of its own, may list no dates, and drops a line once it has come. So a line is
looked for among the open orders by our number, by its order date and by its due date. Failing that, the
item's position tells: what it has gained since the order, with the sales put back, has been entered or has
come. An order is entered whole, so it is seen once half of its lines are.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.records.items import SupplierTerms
from jointorder_excel.inputs.records.lists import LogLine, OrderLine
from jointorder_excel.study.model import Group, ItemRow, OpenOrder, Study
from jointorder_excel.study.sold import sold_since
from jointorder_excel.study.stock import stock_of

# Days past its due date after which a line that no file has shown is given up. A check has asked until then.
_GIVEN_UP = 28


class _Placed(NamedTuple):
    """A line of the log that ordered something."""

    day: dt.date
    number: str
    units: float
    due: dt.date
    line: LogLine
    row: ItemRow


def with_placed_orders(study: Study) -> Study:
    """The study with each supplier's last order, its cuts, and the lines that only the log knows of."""
    groups, seen = [], []
    for group, stock in zip(study.groups, stock_of(study), strict=True):
        placed = [
            _Placed(day, line.order_number or "", line.placed, line.due_date or day, line, row)
            for row in group.rows
            for line in row.logged
            if line.placed and (day := line.order_date)
        ]
        placed.sort(key=lambda each: each[:2])
        pairs = zip(group.rows, stock, strict=True)
        positions = {row.row: float(group.measure.units(own.position)) for row, own in pairs if own}
        seen += _count_the_unseen(study, placed, positions)
        groups.append(_after(group, placed[-1]) if placed else group)
    return replace(study, groups=tuple(groups), newly_seen=tuple(seen)).saying(_checks(study))


def _after(group: Group, last: _Placed) -> Group:
    if last.day < (group.terms.last_order_date or last.day):
        return group
    for row in group.rows:
        lines = [line for line in row.logged if line.order_date == last.day]
        row.cut = max(
            max((line.advised or 0 for line in lines), default=0) - sum(line.placed or 0 for line in lines), 0
        )
    return replace(group, terms=SupplierTerms(**vars(group.terms) | {"last_order_date": last.day}))


def _count_the_unseen(study: Study, placed: Sequence[_Placed], positions: dict[int, float]) -> list[str]:
    """Put them on order, and give the numbers of the orders that are seen for the first time."""
    oldest = study.settings.day - dt.timedelta(_GIVEN_UP)
    recent = [each for each in placed if each.due >= oldest]
    free = {each.row.row: list(each.row.listed) for each in recent}
    listed = [each for each in recent if _claim(each, recent, free[each.row.row], positions)]
    shown = {id(each.line) for each in (*listed, *(each for each in recent if each.line.seen))}
    by_row: dict[int, list[_Placed]] = {}
    for each in recent:
        by_row.setdefault(each.row.row, []).append(each)
    knows_orders, seen = study.has_open_orders or "on_order" in study.stock_columns, []
    for (_, number), run in groupby((each for each in recent if not each.line.seen), lambda each: each[:2]):
        lines = list(run)
        is_stale = all(positions.get(each.row.row) == each.line.position for each in lines)
        found = []
        for each in lines:
            own = by_row[each.row.row]
            later = sum(other.units for other in own if other[:2] > each[:2] and id(other.line) in shown)
            earlier = sum(
                other.units
                for other in own
                if other[:2] < each[:2] and id(other.line) in shown and other.due > study.settings.day
            )
            found.append(
                id(each.line) in shown
                or (not is_stale and _has_gained(study, each, positions, later, earlier))
            )
        if all(found) or (knows_orders and 2 * sum(found) >= len(lines)):
            seen.append(number)
            continue
        for each, is_found in zip(lines, found, strict=True):
            if not (is_found if not knows_orders else id(each.line) in shown):
                _put_on_order(each, positions)
    return seen


def _claim(
    ours: _Placed, others: Sequence[_Placed], free: list[OrderLine], positions: dict[int, float]
) -> bool:
    """Take this line's like out of the item's open orders, if it is there. No line stands for two of ours."""
    own = [other for other in others if other.row is ours.row] if free else []
    until = min((other.day for other in own if other.day > ours.day), default=dt.date.max)
    has_moved = positions.get(ours.row.row) != ours.line.position

    def likeness(line: OrderLine) -> int:
        words = f"{line.order_number} {line.note}".casefold().split()
        named = {other.number for other in own if other.number.casefold() in words}
        if (line.order_date or ours.day) < ours.day:
            return 0
        if named:
            return 3 * (ours.number in named)
        is_timely = line.order_date < until if line.order_date else line.due_date == ours.due
        return is_timely * (2 if ours.units in (line.quantity, line.outstanding) else has_moved)

    best = max(free, key=likeness, default=None)
    if best is None or not likeness(best):
        return False
    free.remove(best)
    return True


def _has_gained(
    study: Study, ours: _Placed, positions: dict[int, float], later: float, earlier: float
) -> bool:
    """Whether the position has gained most of the line. Our `later` and `earlier` ones are in it too."""
    now, before, row = positions.get(ours.row.row), ours.line.position, ours.row
    if now is None or before is None:
        return False
    gain = now - later - before
    older = sum(line.units for line in row.open_orders if (line.ordered or ours.day) < ours.day)
    unexplained = (row.on_order or 0) - max(older, earlier) - later
    if not (gain > 0 or ours.due <= study.settings.day or 2 * unexplained >= ours.units):
        return False  # it is not on order and cannot have come, whatever has sold
    sold = sold_since(study, [row], ours.day)
    # A shelf that is empty may have sold no more than it had.
    expected = min(sold.expected, max(before, 0)) if row.on_hand == 0 else sold.expected
    return 2 * (gain + sold.recorded + expected) >= ours.units


def _put_on_order(ours: _Placed, positions: dict[int, float]) -> None:
    row = ours.row
    row.open_orders += (OpenOrder(ours.units, ours.due, ours.day),)
    row.unseen += (ours.line,)
    row.on_order = (row.on_order or 0) + ours.units
    if row.row in positions:
        positions[row.row] += ours.units


def _checks(study: Study) -> list[str]:
    today = study.settings.day
    late = {line.order_number or "" for row in study.rows for line in row.unseen if line.order_date != today}
    if not (late and (study.has_open_orders or "on_order" in study.stock_columns)):
        return []
    return [
        f"Placed, but not yet in your open orders or stock: {some(sorted(late))}. That counts as on order. "
        "Enter it in your system. If it has come or was called off, write yes under Seen in the order log."
    ]
