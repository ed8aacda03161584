"""Results beside the planner's own rows. Columns are found by header, and only result cells are written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from jointorder_excel.inputs.cells import Cell, column_letter, is_blank, is_missing
from jointorder_excel.inputs.records.items import COLUMN, NEVER
from jointorder_excel.inputs.tables.header_rows import has_no_header
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.numbers import looks_numeric
from jointorder_excel.inputs.values.units import TIME_UNITS
from jointorder_excel.live import blocks, formats
from jointorder_excel.live.blocks import SPILLED, Formula
from jointorder_excel.live.editing import Edit, EditError
from jointorder_excel.live.entering import unnumbered
from jointorder_excel.live.link import xlwings
from jointorder_excel.views.plan import TIMER
from jointorder_excel.views.table import Column, Row, in_unit, span_unit
from jointorder_excel.workbook.wording import NOT_SOLVED, STALE

LEVEL_KEYS = {column.name: column.key for column in COLUMN.values() if column.role == "result"}
_TRIGGERS = ("quantity_trigger", "time_trigger")
# A lone "Rule" or "Total cost" is the planner's own column. Several of our headers together are ours.
_ENOUGH_HEADERS = 4


@dataclass
class Beside:
    """The result columns of one table.

    Attributes:
        results: a row of `columns` by sheet row.
        cleared: rows that are not planned, whose old results must go.
        keeps_levels: S, Can order, Must order and Every are the planner's, and stay as typed.
    """

    sheet: xlwings.Sheet
    table: Table[Any]
    columns: Sequence[Column]
    results: Mapping[int, Row]
    time_unit: str
    cleared: frozenset[int] = frozenset()
    keeps_levels: bool = False
    places: dict[Column, int] = field(init=False)
    added: list[Column] = field(init=False)

    def __post_init__(self) -> None:
        if has_no_header(self.table.sheet):
            raise EditError(
                f"{self.sheet.name} has no header row for the results. Insert one above the items."
            )
        self._units: dict[Column, str] = {}  # of the columns that hold a length of time
        self._old_status = self._find_status()
        self.places = self._existing_places()
        self.added = [
            column
            for position, column in enumerate(self.columns)
            if column not in self.places
            and (
                LEVEL_KEYS.get(column.header) in _TRIGGERS
                or any(r[position] is not None for r in self.results.values())
            )
        ]
        self.places |= {column: place for place, column in enumerate(self.added, self._last_column() + 1)}

    @property
    def input_columns(self) -> dict[str, int]:
        """The place of each column that the reader takes, the levels that were just added included."""
        levels = {LEVEL_KEYS[c.header]: place for c, place in self.places.items() if c.header in LEVEL_KEYS}
        return {**self.table.columns, **levels}

    def write(self, edit: Edit) -> list[str]:
        """Write the results. Returns a warning for each column in which the planner's formulas were kept."""
        top = self.table.header_row
        bottom = max(len(self.table.sheet.rows), *self.results)
        left, right = min(self.places.values()), max(self.places.values())
        if self._old_status and self._old_status != self._status_place():
            edit.put(self.sheet, *self._old_status, [[None]])
        old = blocks.contents(blocks.block(self.sheet, top, left, bottom - top + 1, right - left + 1))
        new: dict[int, dict[int, Cell]] = {}
        headers: dict[int, dict[int, Cell]] = {}
        warnings = []
        for column, place in self.places.items():
            if self.keeps_levels and LEVEL_KEYS.get(column.header) not in (None, *_TRIGGERS):
                continue
            before = {row: cells[place - left] for row, cells in enumerate(old, top)}
            self._refuse_if_the_planners(column, place, [before[row] for row in self.results])
            # A spill may cover cells that look blank, and a value in any of them would break it.
            if any(cell is SPILLED for cell in before.values()):
                before |= {row: SPILLED for row, cell in before.items() if cell is None and row != top}
            kept = [row for row in self.results if isinstance(before[row], Formula)]
            if (heading := self._heading(column, before[top], has_formulas=bool(kept))) != before[top]:
                headers[place] = {top: heading}
            new[place] = self._cells(column, before)
            if kept:
                warnings.append(
                    f"{self.sheet.name}!{column_letter(place)}{min(kept)}: your formulas under "
                    f"{column.header} were kept, so they may differ from the results beside them. "
                    "Clear them to have the cells filled."
                )
        edit.scatter(self.sheet, headers)
        edit.scatter(self.sheet, new)
        return warnings

    def shown_time(self, time: float | None) -> float | None:
        """T in the unit of its column's header."""
        shown: float | None = in_unit(time, self.time_unit, self._units.get(TIMER, self.time_unit))
        return shown

    def write_status(self, edit: Edit, in_full: Formula, when_stale: Formula) -> None:
        """The template has a line for it above the table. Elsewhere it goes to the right of the header."""
        row, column = self._status_place()
        edit.put(self.sheet, row, column, [[in_full if row < self.table.header_row else when_stale]])

    def dress(self) -> None:
        """Format the columns that were added. Others keep the planner's formats."""
        if self.added:
            rows = [[row[self.columns.index(c)] for c in self.added] for row in self.results.values()]
            top, left = self.table.header_row, self.places[self.added[0]]
            formats.widths(self.sheet, left, [formats.NARROWEST] * len(self.added))
            formats.table(self.sheet, top, left, self.added, rows, max(self.results) - top)
        if self._old_status != self._status_place():
            formats.warning(blocks.block(self.sheet, *self._status_place()))

    def _refuse_if_the_planners(self, column: Column, place: int, cells: Sequence[Cell]) -> None:
        """A column headed S or T that is mostly words holds something else, such as sizes."""
        typed = (cell for cell in cells if type(cell) is str and not is_missing(cell) and cell != NEVER)
        if column.header in LEVEL_KEYS and 2 * sum(
            not looks_numeric(cell.partition(":")[0]) for cell in typed
        ) > len(cells):
            raise EditError(
                f"{self.sheet.name}!{column_letter(place)}{self.table.header_row}: the results for "
                f"{column.header} would go in this column, but it holds text. Rename it, or clear it."
            )

    def _heading(self, column: Column, old: Cell, has_formulas: bool) -> Cell:
        """Our headers follow the time unit, but not above the planner's formulas.

        A length of time is shown in days, unless its header has the time unit: formulas may rely on that.
        """
        is_ours = column in self.added or (old in _headings(column) and not has_formulas)
        if column.unit != "time":
            return column.heading(self.time_unit) if is_ours else old
        stated = next((unit for unit in TIME_UNITS if old == column.heading(unit)), self.time_unit)
        if is_ours:
            self._units[column] = (
                self.time_unit if old == column.heading(self.time_unit) else span_unit(self.time_unit)
            )
            return column.heading(self._units[column])
        self._units[column] = self.table.units.get("time_trigger", stated) if column is TIMER else stated
        return old

    def _cells(self, column: Column, before: Mapping[int, Cell]) -> dict[int, Cell]:
        """One column's new cells by row. A row that is left out is not touched."""
        position, top = self.columns.index(column), self.table.header_row
        cells: dict[int, Cell] = {}
        for row, old in before.items():
            if row == top or isinstance(old, Formula):
                continue
            if row in self.results:
                unit = self._units.get(column, self.time_unit)
                cells[row] = in_unit(self.results[row][position], self.time_unit, unit)
            elif old is None or row in self.cleared or self._has_no_input(row):
                cells[row] = None
        return cells

    def _has_no_input(self, row: int) -> bool:
        inputs = (place for key, place in self.table.columns.items() if key not in LEVEL_KEYS.values())
        return all(is_blank(self.table.sheet.cell(row - 1, place - 1)) for place in inputs)

    def _existing_places(self) -> dict[Column, int]:
        rows = self.table.sheet.rows
        headers = {unnumbered(cell): place for place, cell in enumerate(rows[self.table.header_row - 1], 1)}
        levels, others = {}, {}
        for column in self.columns:
            if column.header in LEVEL_KEYS:
                if place := self.table.columns.get(LEVEL_KEYS[column.header]):
                    levels[column] = place
            elif found := [headers[heading] for heading in _headings(column) if heading in headers]:
                others[column] = max(found)
        return levels | (others if len(others) >= _ENOUGH_HEADERS else {})

    def _last_column(self) -> int:
        return max(
            column
            for row, cells in enumerate(self.table.sheet.rows, 1)
            for column, cell in enumerate(cells, 1)
            if cell is not None and (row, column) != self._old_status
        )

    def _find_status(self) -> tuple[int, int] | None:
        width = len(self.table.sheet.rows[0]) + 2
        above = blocks.contents(blocks.block(self.sheet, 1, 1, self.table.header_row, width))
        for row, cells in enumerate(above, 1):
            for column, cell in enumerate(cells, 1):
                if isinstance(cell, str) and (STALE in cell or cell.startswith(NOT_SOLVED)):
                    return row, column
        return None

    def _status_place(self) -> tuple[int, int]:
        if self._old_status and (self._old_status[0] < self.table.header_row or not self.added):
            return self._old_status
        # The gap keeps it out of an Excel table, whose headers cannot be formulas.
        return self.table.header_row, self._last_column() + len(self.added) + 2


def _headings(column: Column) -> set[str]:
    return {column.heading(unit) for unit in TIME_UNITS}
