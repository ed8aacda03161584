"""Changing a live workbook: in blocks, checked, and all or nothing."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress

from jointorder_excel.inputs.cells import Cell, column_letter
from jointorder_excel.live import blocks
from jointorder_excel.live.entering import Rows, enter, has_formulas, holds
from jointorder_excel.live.link import count_filled, run_vba, xlwings
from jointorder_excel.live.sheets import activate, active_sheet, find_sheet, is_visible

# Holds the fingerprints of freshness.py and the notes of memory.py, with room to work on their right.
HIDDEN_SHEET = "_jointorder"
_SCRATCH_COLUMN = 200  # beyond the columns in which any release keeps its checks of what is out of date
# Pasting takes the planner's clipboard, so up to this many gaps are written around instead.
_FEW_GAPS = 3

Scattered = Mapping[int, Mapping[int, Cell]]  # cells by column and row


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
        with _explaining_refusal(sheet):
            self._write(cells, rows)

    def scatter(self, sheet: xlwings.Sheet, cells: Scattered) -> None:
        """Write cells that have others between them, in a number of calls that ignores how many gaps."""
        cells = {place: column for place, column in cells.items() if column}
        if len(list(blocks.rectangles(cells))) > len(cells):
            # The cells between may be locked or merged. Then each stretch is written by itself.
            with suppress(EditError):
                cells = self._write_across_gaps(sheet, cells)
        for top, left, block in blocks.rectangles(cells):
            self.put(sheet, top, left, block)

    def _write_across_gaps(self, sheet: xlwings.Sheet, cells: Scattered) -> Scattered:
        """Gives the cells that are still to be written."""
        rows = [row for column in cells.values() for row in column]
        top, left = min(rows), min(cells)
        around = blocks.block(sheet, top, left, max(rows) - top + 1, max(cells) - left + 1)
        old = _scattered(around)
        whole = {place: blocks.bridged(column, old[place]) for place, column in cells.items()}
        stretches = list(blocks.rectangles(whole))
        if len(stretches) > len(cells) + _FEW_GAPS:
            return self._paste_between(around, cells, old)
        for stretch in stretches:
            self.put(sheet, *stretch)
        return {}

    def _paste_between(self, around: xlwings.Range, cells: Scattered, old: Scattered) -> Scattered:
        """Fill the cells by a paste that skips blanks, and have VBA empty those that are to be blank."""
        before = {place: {row: old[place][row] for row in column} for place, column in cells.items()}
        self._undo.callback(self._restore_each, around.sheet, before)
        rows = [[cells.get(place, {}).get(row) for place in old] for row in old[min(old)]]
        with _explaining_refusal(around.sheet):
            has_values = any(cell is not None for row in rows for cell in row)
            if has_values and not self._paste(around, rows, skip_blanks=True):
                return cells
        unemptied = _to_be_emptied(cells, old)
        if addresses := [f"{column_letter(place)}{row}" for place in unemptied for row in unemptied[place]]:
            with suppress(Exception):  # the macros of an older workbook lack it
                run_vba("JointOrderEmptyCells", around.sheet, ",".join(addresses))
            return _to_be_emptied(cells, _scattered(around))
        return {}

    def _restore_each(self, sheet: xlwings.Sheet, cells: Scattered) -> None:
        for top, left, rows in blocks.rectangles(cells):
            self._restore(blocks.block(sheet, top, left, len(rows), len(rows[0])), rows)

    def _restore(self, cells: xlwings.Range, rows: Rows) -> None:
        # A block that refused the new values still holds the old ones.
        with suppress(Exception):
            self._write(cells, rows)

    def _write(self, cells: xlwings.Range, rows: Rows) -> None:
        # Under a filter Excel skips hidden cells, and starts the block afresh in each visible part.
        # Pasting is the one way to fill them all that leaves the filter alone.
        if not enter(cells, rows):
            _refuse_if_merged(cells)
            self._paste(cells, rows)

    def _paste(self, cells: xlwings.Range, rows: Rows, skip_blanks: bool = False) -> bool:
        """False, with nothing pasted, if blanks are to be skipped and Excel would not see them as such."""
        app = self.book.app
        scratch = blocks.block(self.hidden_sheet(), 1, _SCRATCH_COLUMN, *cells.shape)
        try:
            if not enter(scratch, rows):
                raise EditError(
                    f"Excel did not take what was written for the sheet {cells.sheet.name}. In a language "
                    "other than English it may need the newest add-in: double-click the jointorder helper, "
                    "or run jointorder addin install, and restart Excel."
                )
            # Empty text is no blank, and would be pasted over the planner's cell.
            filled = sum(cell is not None for row in rows for cell in row)
            if skip_blanks and count_filled(scratch.sheet, scratch.address) != filled:
                return False
            selection = app.selection
            scratch.copy()
            cells(1, 1).paste("formulas" if has_formulas(rows) else "values", skip_blanks=skip_blanks)
            app.cut_copy_mode = False
        finally:
            scratch.clear()
        if selection is not None:
            selection.select()
        if not holds(cells, rows, skip_blanks):
            _refuse_if_merged(cells)
            raise EditError(f"The sheet {cells.sheet.name} did not take the results. Clear its filter.")
        return True


def _scattered(cells: xlwings.Range) -> Scattered:
    top, columns = cells.row, zip(*blocks.contents(cells), strict=True)
    return {place: dict(enumerate(column, top)) for place, column in enumerate(columns, cells.column)}


def _to_be_emptied(cells: Scattered, old: Scattered) -> Scattered:
    return {
        place: {row: None for row, cell in column.items() if cell is None and old[place][row] is not None}
        for place, column in cells.items()
    }


def _refuse_if_merged(cells: xlwings.Range) -> None:
    if cells.merge_cells is not False:
        place = f"{cells.sheet.name}!{cells.address.replace('$', '')}"
        raise EditError(f"{place}: the results go here, but some cells are merged. Unmerge them.")


@contextmanager
def _explaining_refusal(sheet: xlwings.Sheet) -> Iterator[None]:
    try:
        yield
    except EditError:
        raise
    except Exception as error:
        raise EditError(
            f"The sheet {sheet.name} could not be written. If it is protected, unprotect it "
            "(Review > Unprotect Sheet)."
        ) from error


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
