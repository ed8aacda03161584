"""Check data's marks: a colour and a note on each bad cell, which leave no trace when they are taken off.

The note's last line records the cell's own fill. A note travels with its cell, so that holds after sorting.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from jointorder_excel.inputs.faults import Fault
from jointorder_excel.live import formats, pages
from jointorder_excel.live.editing import editing
from jointorder_excel.live.link import run_vba, xlwings
from jointorder_excel.live.memory import recall, remember
from jointorder_excel.live.sheets import all_sheets, find_sheet
from jointorder_excel.views.remarks import skipped_table
from jointorder_excel.views.table import Table
from jointorder_excel.workbook.wording import NOTE_MARK

PROBLEMS = "Problems"
MOST_MARKS = 200
FAULT_FILL, DOUBT_FILL = "#FFC7CE", "#FFD966"
_MARK = re.compile(rf"\n*{re.escape(NOTE_MARK)}\]\n.*\[fill: (none|#[0-9A-F]{{6}})\]", re.DOTALL)


def show(book: xlwings.Book, faults: Sequence[Fault], doubts: Sequence[Fault]) -> None:
    """Replace any earlier marks, and the Problems sheet, by these."""
    memory = recall(book)
    old_page, _ = pages.find_page(book, PROBLEMS)
    if not (faults or doubts or memory.marked or old_page is not None):
        return
    with editing(book) as edit:
        _unmark(book, memory.marked)
        memory.marked = _mark_all(book, faults, doubts)
        remember(edit, memory)
        if faults or doubts:
            page = pages.PageSheet(PROBLEMS, "Check data", _tables(faults, doubts))
            pages.write_all(edit, [page])
            with formats.if_possible():
                page.dress()
        elif old_page is not None:
            old_page.delete()


def _tables(faults: Sequence[Fault], doubts: Sequence[Fault]) -> list[Table]:
    notes = (f"The first {MOST_MARKS} cells are marked.",) if len(faults) + len(doubts) > MOST_MARKS else ()
    lists = {"Cells to correct (marked red)": faults, "Cells to look at (marked amber)": doubts}
    return [
        replace(skipped_table(found), title=title, notes=notes) for title, found in lists.items() if found
    ]


def _unmark(book: xlwings.Book, sheet_names: Iterable[str]) -> None:
    for name in sheet_names:
        sheet = find_sheet(book, name)
        for note in [] if sheet is None else list(sheet.notes):
            text = note.text
            if found := _MARK.search(text):
                with formats.if_possible():
                    note.location.color = None if found[1] == "none" else found[1]
                    if own := _MARK.sub("", text):
                        note.text = own
                    else:
                        note.delete()


def _mark_all(book: xlwings.Book, faults: Sequence[Fault], doubts: Sequence[Fault]) -> list[str]:
    """Mark the first `MOST_MARKS` cells, and return the names of their sheets."""
    sheets = all_sheets(book)
    by_cell: dict[tuple[str, str], list[Fault]] = {}
    for fault in (*faults, *doubts):
        if fault.sheet in sheets and fault.cell:
            by_cell.setdefault((fault.sheet, fault.cell), []).append(fault)
    wrong = {(fault.sheet, fault.cell) for fault in faults}
    for (name, address), found in list(by_cell.items())[:MOST_MARKS]:
        # A protected cell, or one with a threaded comment, takes no note. The list still names it.
        with formats.if_possible():
            _mark(sheets[name].range(address), found, FAULT_FILL if (name, address) in wrong else DOUBT_FILL)
    return sorted({name for name, _ in by_cell})


def _mark(cell: xlwings.Range, faults: Sequence[Fault], fill: str) -> None:
    own_fill = "none" if (colour := cell.color) is None else "#" + bytes(colour).hex().upper()
    remedies = "\n".join(f"{fault.problem} {fault.remedy}" for fault in faults)
    text = f"{NOTE_MARK}]\n{remedies}\n[fill: {own_fill}]"
    if (note := cell.note) is None:
        cell.add_note(text)
    else:
        note.text = f"{note.text}\n\n{text}"
    cell.color = fill
    run_vba("JointOrderEnlargeNote", cell.sheet, cell.address)
