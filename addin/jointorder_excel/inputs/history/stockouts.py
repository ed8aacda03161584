"""An in-stock table: laid out like a history, with yes or no in the place of each quantity."""

from dataclasses import replace

import numpy as np

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text
from jointorder_excel.inputs.faults import Unreadable, file_error
from jointorder_excel.inputs.history.finding import read_history
from jointorder_excel.inputs.history.model import History
from jointorder_excel.inputs.records.sales import IN_STOCK
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.values.checks import YES_NO
from jointorder_excel.inputs.values.units import words
from jointorder_excel.phrases import counted

_FLAG_HEADERS = (("in", "stock"), ("available",))


def without_stockouts(history: History, sheet: Sheet, settings: Settings, by_location: bool) -> History:
    """The history with the periods out of stock as not recorded. Raises InputError."""

    def figure(cell: Cell) -> Cell:
        text = cell_text(cell).casefold()
        if text.isalpha() and len(text) > 1 and text in YES_NO:
            return float(YES_NO[text])
        return "Quantity" if len(text) < 12 and words(text) in _FLAG_HEADERS else cell

    flags = replace(sheet, name=f"{sheet.name} ", rows=[[figure(cell) for cell in row] for row in sheet.rows])
    table = read_history(
        [flags],
        replace(settings, history_sheet=None, history_blanks="missing", history_sales=None),
        by_location,
        kind=IN_STOCK,
    )
    ours, theirs = history.timeline, table.timeline
    try:
        shift = (
            ours.time_of(theirs.first_day)
            if ours.first_day and theirs.first_day
            else ours.start_of(theirs.label(0))
        )
    except Unreadable as refusal:
        raise file_error(sheet.name, "Its periods are not those of the history.", refusal.remedy) from None
    items, count = dict(history.items), 0
    if not (shared := items.keys() & table.items.keys()):
        raise file_error(sheet.name, "None of its items is in the history.", "Use the same codes in both.")
    for key in shared:
        stocked, period = table.items[key].sales, theirs.period
        starts = period * np.arange(round(theirs.end / period))
        starts = starts[np.diff(stocked.days_before(np.append(starts, theirs.end))) > period / 2]
        starts = starts[~np.isin((starts / period).round(), (stocked.times / period + 1e-6) // 1)] + shift
        own, gaps = items[key], np.column_stack([starts, starts + period])
        items[key] = replace(own, sales=own.sales.without(gaps), paid=own.paid and own.paid.without(gaps))
        count += int((starts < ours.end).sum())
    note = f"{sheet.name}: {counted(count, 'period')} out of stock count as unknown, not as no demand."
    history.findings.notes.append(note)
    history.findings.checks += table.findings.checks
    history.findings.columns += [use._replace(sheet=sheet.name) for use in table.findings.columns]
    return replace(history, items=items)
