"""An order in the log counts as on order until the planner's own files show it, and never after.

An ERP gives an order a number of its own, may list no dates, and drops a line once it has come. So a line is
looked for among the open orders by our number, by its order date and by its due date. Failing that, the
item's position tells: what it has gained since the order, with the sales put back, has been entered or has
come. An order is entered whole, so it is seen once half of its lines are.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.records.lists import LogLine, OrderLine
from jointorder_excel.study.model import ItemRow, OpenOrder, Study
from jointorder_excel.study.sold import sold_since
from jointorder_excel.study.stock import stock_of

# Days past its due date after which a line that no file has shown is given up. A check has asked until then.
_GIVEN_UP = 28
# The share of a line that shows it to have come short, once it is due and the sales are known exactly.
# Less may be a recount, or the sales of the hours between two exports.
_SHORT_DELIVERY = 0.25


class _Placed(NamedTuple):
    """A line of the log that ordered something."""

    day: dt.date
    number: str
    units: float
    due: dt.date
    line: LogLine
    row: ItemRow


def with_placed_orders(study: Study) -> Study:
    """The study with the lines that only the log knows of."""
    seen, lacking = [], list[_Placed]()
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
        seen += _count_the_unseen(study, placed, positions, lacking)
    return replace(study, newly_seen=tuple(seen)).saying(list(_checks(study, lacking)))


def _count_the_unseen(
    study: Study, placed: Sequence[_Placed], positions: dict[int, float], lacking: list[_Placed]
) -> list[str]:
    """Put them on order, and give the numbers of the orders that are seen for the first time.

    `lacking` gains the lines that the files leave out of an order that they show, until those are due.
    """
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
            pairs = zip(lines, found, strict=True)
            left_out = [each for each, is_found in pairs if not is_found and each.due > study.settings.day]
            lacking += left_out
            seen += [number] * (not left_out)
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
    """Whether the position has gained enough of the line. Our `later` and `earlier` ones are in it too."""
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
    share = _SHORT_DELIVERY if sold.is_exact and ours.due <= study.settings.day else 0.5
    return gain + sold.recorded + expected >= share * ours.units


def _put_on_order(ours: _Placed, positions: dict[int, float]) -> None:
    row = ours.row
    row.open_orders += (OpenOrder(ours.units, ours.due, ours.day),)
    row.unseen += (ours.line,)
    row.on_order = (row.on_order or 0) + ours.units
    if row.row in positions:
        positions[row.row] += ours.units


def _checks(study: Study, lacking: Sequence[_Placed]) -> Iterator[str]:
    today = study.settings.day
    late = {line.order_number or "" for row in study.rows for line in row.unseen if line.order_date != today}
    if late and (study.has_open_orders or "on_order" in study.stock_columns):
        yield (
            f"Placed, but not yet in your open orders or stock: {some(sorted(late))}. "
            "That counts as on order. Enter it in your system. If any of it has come or it was called off, "
            "write yes under Seen in the order log."
        )
    if lacking:
        yield (
            "Your files show the order but not these lines, so they do not count as on order: "
            f"{some([f'{each.row.code} on {each.number}' for each in lacking])}. Enter them in your system. "
            "If they were called off, write yes under Seen in the order log."
        )
