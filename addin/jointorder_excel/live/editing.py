"""Changing a live workbook: in blocks, checked, and all or nothing."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from jointorder_excel.inputs.cells import Cell, CellError, cell_text
from jointorder_excel.live import blocks
from jointorder_excel.live.blocks import Formula
from jointorder_excel.live.link import xlwings
from jointorder_excel.live.sheets import activate, active_sheet, find_sheet, is_visible
from jointorder_excel.live.values import values

# Holds the fingerprints of freshness.py and the notes of memory.py, with room to work on their right.
HIDDEN_SHEET = "_jointorder"
_SCRATCH_COLUMN = 30

Rows = Sequence[Sequence[Cell]]


class EditError(Exception):
    """The workbook could not be changed. The message says what to do."""


class Edit:
    """The changes of one run, each remembered so that it can be taken back."""

    def __init__(self, book: xlwings.Book, undo: ExitStack) -> None:
        self.book, self._undo = book, undo

    def add_sheet(self, name: str) -> xlwings.Sheet:
        active, last = active_sheet(self.book), self.book.sheets[-1]
        try:
            # On Windows xlwings adds after the last sheet by moving it, which a very hidden one refuses.
            added = (
                self.book.sheets.add(after=last) if is_visible(last) else self.book.sheets.add(before=last)
            )
        except Exception as error:
            raise EditError(
                f"The sheet {name} could not be added. If the workbook is protected, unprotect it "
                "(Review > Protect Workbook)."
            ) from error
        self._undo.callback(added.delete)
        try:
            added.name = name
        except Exception as error:
            raise EditError(f"The sheet {name} could not be added. Rename the chart of that name.") from error
        if active is not None:
            activate(active)
        return added

    def hidden_sheet(self) -> xlwings.Sheet:
        sheet = find_sheet(self.book, HIDDEN_SHEET)
        if sheet is None:
            sheet = self.add_sheet(HIDDEN_SHEET)
            sheet.range("A1").value = "jointorder keeps this sheet to tell when results are out of date."
            sheet.visible = False
        return sheet

    def put(self, sheet: xlwings.Sheet, top: int, left: int, rows: Rows) -> None:
        """Write a block, whatever is filtered or hidden."""
        cells = blocks.block(sheet, top, left, len(rows), len(rows[0]))
        self._undo.callback(self._restore, cells, blocks.contents(cells))
        try:
            self._write(cells, rows)
        except EditError:
            raise
        except Exception as error:
            raise EditError(
                f"The sheet {sheet.name} could not be written. If it is protected, unprotect it "
                "(Review > Unprotect Sheet)."
            ) from error

    def _restore(self, cells: xlwings.Range, rows: Rows) -> None:
        # A block that refused the new values still holds the old ones.
        with suppress(Exception):
            self._write(cells, rows)

    def _write(self, cells: xlwings.Range, rows: Rows) -> None:
        typed = [[_as_typed(cell) for cell in row] for row in rows]
        if any(Formula in map(type, row) for row in rows):
            cells.formula = typed  # which is in English, whatever Excel's language
        else:
            cells.value = typed
        if cells.sheet.name == HIDDEN_SHEET or _holds(cells, rows):
            return
        if cells.merge_cells is not False:
            place = f"{cells.sheet.name}!{cells.address.replace('$', '')}"
            raise EditError(f"{place}: the results go here, but some cells are merged. Unmerge them.")
        # Under a filter Excel skips hidden cells, and starts the block afresh in each visible part.
        # Pasting is the one way to fill them all that leaves the filter alone.
        app = self.book.app
        scratch = blocks.block(self.hidden_sheet(), 1, _SCRATCH_COLUMN, *cells.shape)
        scratch.value = typed
        selection = app.selection
        scratch.copy()
        cells(1, 1).paste("values")
        app.cut_copy_mode = False
        scratch.clear()
        if selection is not None:
            selection.select()
        if not _holds(cells, rows):
            raise EditError(f"The sheet {cells.sheet.name} did not take the results. Clear its filter.")


@contextmanager
def editing(book: xlwings.Book) -> Iterator[Edit]:
    """Hold Excel still while the workbook changes, and take every change back if one fails."""
    quiet = {
        "screen_updating": False,
        "enable_events": False,
        "display_alerts": False,
        "calculation": "manual",
    }
    with ExitStack() as state:
        for name, value in quiet.items():
            state.enter_context(book.app.properties(**{name: value}))
        with ExitStack() as undo:
            yield Edit(book, undo)
            undo.pop_all()


def _as_typed(cell: Cell) -> Cell:
    """Excel parses what is written as if it were typed. The apostrophe keeps 0017 and =1+1 as text."""
    if isinstance(cell, Formula | CellError):
        return str(cell)
    return "" if cell is None else f"'{cell}" if isinstance(cell, str) and cell else cell


def _holds(cells: xlwings.Range, rows: Rows) -> bool:
    pairs = (pair for both in zip(rows, values(cells), strict=True) for pair in zip(*both, strict=True))
    return all(_same(*pair) or (len(rows) == 1 and pair[0] == unnumbered(pair[1])) for pair in pairs)


def unnumbered(header: Cell) -> str:
    """An Excel table puts a number after a header that it already has."""
    return cell_text(header).rstrip("0123456789")


def _same(written: Cell, found: Cell) -> bool:
    # A formula's result is not known here, and a number in a cell formatted as a date comes back as one.
    if isinstance(written, Formula) or (written is not None and isinstance(found, dt.date)):
        return True
    if isinstance(written, int | float) and isinstance(found, int | float):
        return math.isclose(written, found, rel_tol=1e-12)
    return isinstance(written, dt.date) or cell_text(written) == cell_text(found)
