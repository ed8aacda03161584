"""The sheets that belong to the buttons: drawing a laid-out page in the open workbook."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby

from jointorder_excel.inputs.cells import Cell
from jointorder_excel.live import blocks, formats
from jointorder_excel.live.blocks import Formula
from jointorder_excel.live.editing import Edit
from jointorder_excel.live.link import run_vba, xlwings
from jointorder_excel.live.sheets import find_sheet, is_visible
from jointorder_excel.outputs.report.styles import CREAM
from jointorder_excel.views.page import CHART_FIGURES, Grid, Page, figures_of, places_of
from jointorder_excel.views.table import Computed, ComputedText, Places, Table, Value, speller
from jointorder_excel.workbook.buttons import LABELS
from jointorder_excel.workbook.wording import PAGE_MARK

_MARK_CELL, _STATUS_ROW = "A2", 3
_REPLACES = "{} replaces all of this sheet."
_POINTS_PER_ROW = 14.4  # the least that Excel fits a row to
_POINTS_ACROSS = 6.6  # for each character. It leaves room for the legend, which Excel puts beside a chart
_CHART_TYPES = {
    "bars": "column_clustered",
    "stacked": "column_stacked",
    "lines": "line",
    "scatter": "xy_scatter_lines",
}
_FORMULAS = {Computed, ComputedText}
_NARROWEST_ON_AN_ORDER = 10.0  # so that the figures which explain a line are on the screen with it
_CHART_PREFIX = "jointorder "


def is_page(sheet: xlwings.Sheet) -> bool:
    return str(sheet.range(_MARK_CELL).value).startswith(PAGE_MARK)


def written_by(sheet: xlwings.Sheet) -> str | None:
    """The name of the button whose sheet this is."""
    mark = str(sheet.range(_MARK_CELL).value)
    return next((name for name, label in LABELS.items() if mark.endswith(_REPLACES.format(label))), None)


def find_page(book: xlwings.Book, name: str) -> tuple[xlwings.Sheet | None, str]:
    """Our sheet of this name, if there is one, and its name: another if the planner has taken that one."""
    number, candidate = 1, name
    while (sheet := find_sheet(book, candidate)) is not None and not is_page(sheet):
        number += 1
        candidate = f"{name} {number}"
    return sheet, candidate


class PageSheet:
    """One sheet. It is rewritten in place, so that the planner's references to it stay whole.

    Under its title are a stamp and the status line, and at its end the figures behind its charts.
    """

    def __init__(self, name: str, button: str, tables: Sequence[Table]) -> None:
        first, *rest = tables
        self._is_hidden = first.is_hidden
        if first.new_page or not first.title:
            tables = [Table(name, (), [], name), first, *rest]
        self.page = page = Page(name, tables, margin=_STATUS_ROW - 1)
        self._stamp = f"{PAGE_MARK} on {dt.datetime.now():%Y-%m-%d at %H:%M}. {_REPLACES.format(button)}"
        if page.drawings:
            page.add(Table(name, (), [], CHART_FIGURES))
        for drawing in page.drawings:
            table = figures_of(drawing.chart)[0]
            x, *series = table.columns  # a blank corner tells Excel that the first column is the x axis
            page.add(replace(table, columns=(replace(x, header=""), *series)))

    def place(self, edit: Edit) -> None:
        """Find or add the sheet. A formula may name only a sheet that exists."""
        sheet, self.page.name = find_page(edit.book, self.page.name)
        self.sheet = edit.add_sheet(self.page.name) if sheet is None else sheet
        if self._has_filter:
            self._filter("")

    @property
    def _has_filter(self) -> bool:
        return any(table.has_filter for table in self.page.tables)

    def _filter(self, cells: str) -> None:
        """Take off the filter, which would hide new lines, and offer one on these cells."""
        with suppress(Exception):  # the macros of an older workbook lack it
            run_vba("JointOrderSetFilter", self.sheet, cells)

    def _rows(self) -> list[list[Value]]:
        """Merging takes a call for each cell, so a note is written line by line."""
        rows: list[list[Value]] = [[] for _ in range(self.page.end - 1)]
        for text in self.page.texts:
            rows[text.row - 1 : text.row - 1 + len(text.lines)] = [
                [line if type(line) in _FORMULAS else line or None] for line in text.lines
            ]
        for grid in self.page.grids:
            table = grid.table
            body = (*table.rows, *([table.total] if table.total else []))
            rows[grid.row - 1 : grid.last_row] = [[each or None for each in table.headings], *map(list, body)]
        rows[1] = [self._stamp]
        return rows

    def write(self, edit: Edit, places: Places, status: Formula | None = None) -> None:
        (height, width), own, self._places = blocks.extent(self.sheet), self._rows(), places
        height, width = self._size = max(height, len(own)), max(width, *map(len, own))
        rows = [[*row, *[None] * (width - len(row))] for row in own + [[]] * (height - len(own))]
        formulas: dict[int, dict[int, Cell]] = {1: {_STATUS_ROW: status}} if status else {}
        spell = speller(places, self.page.name)
        for number, row in enumerate(rows, 1):
            for place, value in enumerate(row) if _FORMULAS & set(map(type, row)) else ():
                if isinstance(value, Computed | ComputedText):
                    row[place] = None
                    formulas.setdefault(place + 1, {})[number] = Formula(f"={spell(value.formula)}")
        if self._has_filter:  # in the Text format of last time's codes, a number or a formula would stay text
            with formats.if_possible():
                run_vba("JointOrderSetFormat", self.sheet, blocks.address(1, 1, height, width), "General")
        edit.put(self.sheet, 1, 1, rows)
        edit.scatter(self.sheet, formulas)

    def dress(self) -> None:
        sheet = self.sheet
        if is_visible(sheet) == self._is_hidden:
            sheet.visible = not self._is_hidden
        if self._is_hidden:
            return
        everything = blocks.block(sheet, 1, 1, *self._size)
        everything.clear_formats()
        everything.vertical_alignment = "center"
        formats.aside(sheet.range(_MARK_CELL))
        formats.warning(blocks.block(sheet, _STATUS_ROW, 1))
        for role, size in (("title", 18), ("heading", 13)):
            rows = [text.row for text in self.page.texts if text.role == role]
            formats.repeated(partial(formats.title, size=size), sheet, rows, 1)
        # Widths first: Excel fits a row's height when its text is set to wrap, and not again. Columns of one
        # width share a call, and the figures behind the charts need room too.
        widths = [*self.page.widths, *[0.0] * (self._size[1] - len(self.page.widths))]
        narrowest = _NARROWEST_ON_AN_ORDER if self._has_filter else formats.NARROWEST
        formats.widths(sheet, 1, [max(width, narrowest) for width in widths])
        for _, alike in groupby(self.page.grids, lambda grid: grid.table.columns):
            self._dress_tables(list(alike))
        everything.rows.autofit()
        self._offer_typing()
        for grid in (grid for grid in self.page.grids if grid.table.has_filter):
            self._filter(blocks.address(grid.row, 1, grid.last_row, len(grid.table.columns)))
        with suppress(Exception):  # the macros of an older workbook lack it
            run_vba("JointOrderSetPages", sheet, ",".join(map(str, self.page.new_pages[1:])))
        self._draw_charts()
        sheet.show_gridlines = False

    def _dress_tables(self, grids: Sequence[Grid]) -> None:
        """Tables with the same columns. There may be one for each supplier."""
        sheet, (top, first, covered) = self.sheet, grids[0]
        height, width = grids[-1].last_row - top, len(first.columns)
        formats.repeated(formats.header, sheet, [grid.row for grid in grids], width + covered)
        formats.numbers(sheet, top, 1, first.columns, [grid.table.rows for grid in grids], height)
        formats.repeated(
            formats.total, sheet, [grid.last_row for grid in grids if grid.table.total], width + covered
        )
        for place, column in enumerate(first.columns[: -1 if covered else None], 1):
            if column.kind == "sentence" and height:
                blocks.block(sheet, top + 1, place, height).wrap_text = True
            if column.kind == "picture" and height:
                formats.picture(blocks.block(sheet, top + 1, place, height))

    def _offer_typing(self) -> None:
        for top, table, _ in self.page.grids:
            for place, column in enumerate(table.columns, 1):
                if column.is_editable and table.rows:
                    cells = blocks.block(self.sheet, top + 1, place, len(table.rows))
                    cells.color = f"#{CREAM}"
                if column.choices and table.rows:
                    name, _, address = speller(self._places)(column.choices).rpartition("!")
                    # Or Excel makes 17 of 0017.
                    run_vba("JointOrderSetFormat", self.sheet, cells.address, "@")
                    blocks.block(self.sheet, 1, place, self._size[0]).data_validation.delete()
                    cells.data_validation.set_list(
                        self.sheet.book.sheets[name[1:-1]].range(address.replace("$", ""))
                    )

    def _draw_charts(self) -> None:
        # A Mac refers to a chart by its number, which deleting an earlier one would change.
        for old in reversed(list(self.sheet.charts)):
            if old.name.startswith(_CHART_PREFIX):
                old.delete()
        drawings = self.page.drawings
        figures = self.page.grids[len(self.page.grids) - len(drawings) :]
        for number, ((row, rows, left, right, chart), grid) in enumerate(zip(drawings, figures, strict=True)):
            drawn = self.sheet.charts.add(
                left=left * _POINTS_ACROSS,
                top=blocks.block(self.sheet, row, 1).top,
                width=(right - left) * _POINTS_ACROSS,
                height=rows * _POINTS_PER_ROW,
                chart_type=_CHART_TYPES[chart.kind],
                source=blocks.block(
                    self.sheet, grid.row, 1, len(grid.table.rows) + 1, len(grid.table.columns)
                ),
                plot_by="columns",
                name=f"{_CHART_PREFIX}{self.page.name} {number + 1}",
            )
            drawn.title = chart.title
            drawn.legend.visible = len(chart.series) > 1
            if chart.x_title:
                drawn.category_axis.title = chart.x_title
            if chart.y_title:
                drawn.value_axis.title = chart.y_title


def write_all(edit: Edit, sheets: Sequence[PageSheet], status: Formula | None = None) -> None:
    for sheet in sheets:
        sheet.place(edit)
    places = places_of(sheet.page for sheet in sheets)
    for sheet in sheets:
        sheet.write(edit, places, status)
