"""The Order log sheet. It is the planner's own, so lines are only added to it, and marked as seen."""

import datetime as dt
from collections.abc import Sequence

from jointorder_excel.inputs.cells import is_empty, sheet_named
from jointorder_excel.inputs.columns.column import Column
from jointorder_excel.inputs.records.lists import ORDER_LOG, LogLine
from jointorder_excel.inputs.tables.appending import Additions
from jointorder_excel.live import blocks, formats
from jointorder_excel.live.editing import Edit, EditError
from jointorder_excel.live.inputs import Inputs
from jointorder_excel.live.link import xlwings
from jointorder_excel.study.model import Study
from jointorder_excel.tasks.record import log_additions


def write(edit: Edit, inputs: Inputs, study: Study, lines: Sequence[LogLine], today: dt.date) -> None:
    """Add these lines, and mark the orders that the study has seen for the first time."""
    log, there = (
        next((each for each in study.logs if not each.sheet.separator), None),
        sheet_named(inputs.sheets, ORDER_LOG.sheets),
    )
    if not (lines or (there and log and study.newly_seen)):
        return
    if there and not (log or is_empty(there)):
        raise EditError(f"The sheet {there.name} is not laid out as our log. Rename it, and press again.")
    sheet = edit.book.sheets[there.name] if there else edit.add_sheet(ORDER_LOG.label)
    additions = log_additions(log, lines, study.newly_seen, today)
    add(edit, sheet, additions, ORDER_LOG.on_our_sheet)
    with formats.if_possible():
        if lines:
            blocks.block(
                sheet, additions.first_row, 1, len(lines), len(additions.places)
            ).horizontal_alignment = "left"
        if not log:
            formats.widths(sheet, 1, [1.3 * formats.NARROWEST] * len(additions.cells))
            formats.header(blocks.block(sheet, 1, 1, 1, len(additions.cells)))


def add(edit: Edit, sheet: xlwings.Sheet, additions: Additions, columns: Sequence[Column]) -> None:
    edit.scatter(sheet, additions.cells)
    for column in columns:
        rows = additions.cells.get(additions.places.get(column.key, 0))
        if rows and column.kind in ("date", "mark"):
            formats.dates(sheet, min(rows), additions.places[column.key], max(rows) - min(rows) + 1)
