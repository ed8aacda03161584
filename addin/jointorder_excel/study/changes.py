"""The Forecast changes list: what the planner knows and the history does not."""

import math
from collections.abc import Iterator

from jointorder_excel.inputs.faults import Unreadable, some
from jointorder_excel.inputs.records.lists import ChangeLine
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.numbers import infer_decimal_mark, parse_figure
from jointorder_excel.study.codes import Items
from jointorder_excel.study.model import ForecastChange

_AMOUNTS = ("percentage", "quantity", "change")
_MOST_AS_SHARE = 5  # a workbook keeps 150% as 1.5, and nobody changes a forecast by 5% or less that way


def add_changes(table: Table[ChangeLine], items: Items, settings: Settings) -> None:
    """Give each row its `changes`. A category's quantity is shared equally among its items."""
    cells = (table.cell(line.row, key) for line in table.records for key in _AMOUNTS if key in table.columns)
    mark, said = settings.decimal_mark or infer_decimal_mark(cells, table.sheet.separator), []
    for line in table.sound():
        key = "item" if line.item or (not line.category and "item" in table.columns) else "category"
        rows, first, last = [row for row in items.find(line) if not row.retired], line.first, line.last
        try:
            if not (line.item or line.category):
                raise Unreadable("The line does not say what changes.", "Give an Item or a Category.")
            if not rows:
                problem = f"The item table has no such {key} that is still ordered."
                raise Unreadable(problem, "Correct it, or delete the line.")
            key = "last"
            if first and last and last < first:
                raise Unreadable("To is before From.", "Put the earlier date first.")
            key = next(filter(line.has, _AMOUNTS), "percentage")
            (share, units), *others = [*_amounts(table, line, mark)] or [(-math.inf, 0.0)]
            if others or share < -1:
                raise Unreadable(
                    "A change is one percentage, from -100% up, or one quantity.", "Give one of them."
                )
            if units and not last:
                raise Unreadable("A quantity needs a last day to be spread over.", "Give To.")
        except Unreadable as refusal:
            table.refuse(line, key, refusal.problem, refusal.remedy)
            continue
        for row in rows:
            row.changes += (ForecastChange(first, last, 1 + share, units / len(rows)),)
        amount = f"{units:+,g} units" if units else f"{share:+.0%}"
        said.append(
            f"{line.item or line.category} {amount} from {first or 'now'}{f' to {last}' if last else ''}"
        )
    if said:
        table.findings.notes.append(f"The forecast is changed: {some(said)}.")


def _amounts(table: Table[ChangeLine], line: ChangeLine, mark: str | None) -> Iterator[tuple[float, float]]:
    """A share and units, for each of the line's cells that has either."""
    sheet = table.sheet
    for key in filter(line.has, _AMOUNTS):
        cell = table.cell(line.row, key)
        if (figure := parse_figure(cell, mark)) is None:
            continue
        formats = sheet.number_formats(table.header.positions[key]) if sheet.number_formats else None
        is_share = figure.percent or "%" in (formats or {}).get(line.row - sheet.first_row, "")
        if is_share or (key != "quantity" and abs(figure.value) < 1):
            yield figure.value, 0.0
        elif key == "percentage":
            is_kept_as_share = abs(figure.value) <= (1 if isinstance(cell, str) else _MOST_AS_SHARE)
            yield figure.value / (1 if is_kept_as_share else 100), 0.0
        else:
            yield 0.0, figure.value
