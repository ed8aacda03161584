"""The sheets that belong to the buttons: result tables one below the other, with their charts."""

import datetime as dt
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import groupby
from typing import Any

from jointorder_excel.inputs.cells import Cell
from jointorder_excel.live import blocks, formats
from jointorder_excel.live.blocks import Formula
from jointorder_excel.live.editing import Edit
from jointorder_excel.live.link import run_vba, xlwings
from jointorder_excel.live.sheets import find_sheet, is_visible
from jointorder_excel.outputs.report.styles import CREAM
from jointorder_excel.views.table import Chart, Column, Computed, Table, Value, spelled
from jointorder_excel.workbook.buttons import LABELS
from jointorder_excel.workbook.wording import PAGE_MARK

_MARK_CELL, _STATUS_ROW = "A2", 3
_REPLACES = "{} replaces all of this sheet."
_LINE_LENGTH = 150
_LONG_TABLE = 20  # its charts go above it, where they are seen
_CHART_WIDTH, _CHART_HEIGHT, _CHART_ROWS, _CHARTS_ACROSS = 440, 255, 21, 2
_CHART_TYPES = {"bars": "column_clustered", "stacked": "column_stacked", "scatter": "xy_scatter_lines"}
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


class Page:
    """One sheet. It is rewritten in place, so that the planner's references to it stay whole."""

    def __init__(self, name: str, button: str, tables: Sequence[Table]) -> None:
        self.name = name
        stamp = f"{PAGE_MARK} on {dt.datetime.now():%Y-%m-%d at %H:%M}. {_REPLACES.format(button)}"
        self._rows: list[list[Value]] = [
            [name if tables[0].new_page else tables[0].title or name],
            [stamp],
            [],
        ]
        self._headings: list[int] = []
        self._new_pages: list[int] = []
        self._tables: list[tuple[int, Table]] = []
        self._charts: list[tuple[int, int, Chart]] = []
        self._chart_data: list[tuple[int, list[list[Value]]]] = []
        for table in tables:
            self._add(table.trimmed(), titled=table is not tables[0] or table.new_page)
        self._add_chart_data()
        self._most_columns = max((len(table.columns) for _, table in self._tables), default=0)

    def _add(self, table: Table, titled: bool) -> None:
        rows = self._rows
        if titled and table.title:
            rows.append([table.title])
            self._headings.append(len(rows))
            self._new_pages += [len(rows)] * table.new_page
        rows += _lines(table.notes)
        if len(table.rows) > _LONG_TABLE:
            self._add_charts(table.charts)
        if table.columns:
            rows += [[]] * bool(table.notes)
            rows.append(list(table.headings))
            self._tables.append((len(rows), table))
            rows += [list(row) for row in (*table.rows, *([table.total] if table.total else []))]
        rows += [[], *_lines(table.footnotes), []] if table.footnotes else [[]]
        if len(table.rows) <= _LONG_TABLE:
            self._add_charts(table.charts)

    def _add_charts(self, charts: Sequence[Chart]) -> None:
        for number, chart in enumerate(charts):
            if number % _CHARTS_ACROSS == 0:
                self._rows += [[] for _ in range(_CHART_ROWS)]
            self._charts.append((len(self._rows) - _CHART_ROWS + 1, number % _CHARTS_ACROSS, chart))

    def _add_chart_data(self) -> None:
        rows = self._rows
        if self._charts:
            rows.append(["The figures behind the charts"])
            self._headings.append(len(rows))
        for _, _, chart in self._charts:
            rows.append([chart.title])
            data = _chart_rows(chart)
            self._chart_data.append((len(rows) + 1, data))
            rows += [*data, []]

    def place(self, edit: Edit, places: dict[str, tuple[str, int, Table]]) -> None:
        """Find or add the sheet, and note where its tables are.

        A formula may name only a sheet that exists.
        """
        sheet, self.name = find_page(edit.book, self.name)
        self.sheet, self._places = edit.add_sheet(self.name) if sheet is None else sheet, places
        places |= {table.key: (self.name, row, table) for row, table in self._tables}

    def write(self, edit: Edit, status: Formula | None = None) -> None:
        height, width = blocks.extent(self.sheet)
        height, width = self._size = max(height, len(self._rows)), max(width, *map(len, self._rows))
        rows = [
            [*row, *[None] * (width - len(row))] for row in self._rows + [[]] * (height - len(self._rows))
        ]
        formulas: dict[int, dict[int, Cell]] = {1: {_STATUS_ROW: status}} if status else {}
        for number, row in enumerate(rows, 1):
            for place, value in enumerate(row) if Computed in map(type, row) else ():
                if isinstance(value, Computed):
                    row[place] = None
                    formulas.setdefault(place + 1, {})[number] = Formula(
                        f"={spelled(value.formula, self._places, self.name)}"
                    )
        edit.put(self.sheet, 1, 1, rows)
        edit.scatter(self.sheet, formulas)

    def dress(self) -> None:
        sheet = self.sheet
        everything = blocks.block(sheet, 1, 1, *self._size)
        everything.clear_formats()
        everything.vertical_alignment = "center"
        formats.title(sheet.range("A1"), 18)
        formats.aside(sheet.range(_MARK_CELL))
        formats.warning(blocks.block(sheet, _STATUS_ROW, 1))
        formats.repeated(partial(formats.title, size=13), sheet, self._headings, 1)
        # Widths first: Excel fits a row's height when its text is set to wrap, and not again.
        widths = [formats.NARROWEST] * self._size[1]
        for _, table in self._tables:
            for at, column in enumerate(self._fitted(table)):
                widths[at] = max(widths[at], formats.width(column, [row[at] for row in table.rows]))
        formats.widths(sheet, 1, widths)
        for _, alike in groupby(self._tables, lambda placed: placed[1].columns):
            self._dress_tables(dict(alike))
        for (_, _, chart), (top, data) in zip(self._charts, self._chart_data, strict=True):
            x_column = Column("", chart.x_kind if chart.kind == "scatter" else "text")
            columns = [x_column, *(Column(series.name, chart.y_kind) for series in chart.series)]
            formats.table(sheet, top, 1, columns, data[1:], len(data) - 1)  # the axes take these formats
        everything.rows.autofit()
        self._offer_typing()
        with suppress(Exception):  # the macros of an older workbook lack it
            run_vba("JointOrderSetPages", sheet, ",".join(map(str, self._new_pages[1:])))
        self._draw_charts()
        if is_visible(sheet):
            sheet.show_gridlines = False

    def _dress_tables(self, tables: Mapping[int, Table]) -> None:
        """Tables with the same columns, by their header's row. There may be one for each supplier."""
        sheet, top, first = self.sheet, min(tables), tables[min(tables)]
        ends = {row: row + len(table.rows) + bool(table.total) for row, table in tables.items()}
        height, width = max(ends.values()) - top, len(first.columns)
        formats.repeated(formats.header, sheet, list(tables), width)
        formats.numbers(sheet, top, 1, first.columns, [table.rows for table in tables.values()], height)
        formats.repeated(formats.total, sheet, [ends[row] for row in tables if tables[row].total], width)
        for place, column in enumerate(self._fitted(first), 1):
            if column.kind == "sentence" and height:
                blocks.block(sheet, top + 1, place, height).wrap_text = True

    def _offer_typing(self) -> None:
        for top, table in self._tables:
            for place, column in enumerate(table.columns, 1):
                if column.is_editable and table.rows:
                    cells = blocks.block(self.sheet, top + 1, place, len(table.rows))
                    cells.color = f"#{CREAM}"
                if column.choices and table.rows:
                    name, _, address = spelled(column.choices, self._places).rpartition("!")
                    # Or Excel makes 17 of 0017.
                    run_vba("JointOrderSetFormat", self.sheet, cells.address, "@")
                    blocks.block(self.sheet, 1, place, self._size[0]).data_validation.delete()
                    cells.data_validation.set_list(
                        self.sheet.book.sheets[name[1:-1]].range(address.replace("$", ""))
                    )

    def _fitted(self, table: Table) -> Sequence[Column]:
        """The text of a narrower table's last column runs on to the right, and widens nothing."""
        return table.columns if len(table.columns) == self._most_columns else table.columns[:-1]

    def _draw_charts(self) -> None:
        # A Mac refers to a chart by its number, which deleting an earlier one would change.
        for old in reversed(list(self.sheet.charts)):
            if old.name.startswith(_CHART_PREFIX):
                old.delete()
        for number, (row, across, chart) in enumerate(self._charts):
            top, data = self._chart_data[number]
            drawn = self.sheet.charts.add(
                left=across * (_CHART_WIDTH + 10),
                top=blocks.block(self.sheet, row, 1).top,
                width=_CHART_WIDTH,
                height=_CHART_HEIGHT,
                chart_type=_CHART_TYPES[chart.kind],
                source=blocks.block(self.sheet, top, 1, len(data), len(data[0])),
                plot_by="columns",
                name=f"{_CHART_PREFIX}{self.name} {number + 1}",
            )
            drawn.title = chart.title
            drawn.legend.visible = len(chart.series) > 1
            if chart.x_title:
                drawn.category_axis.title = chart.x_title
            if chart.y_title:
                drawn.value_axis.title = chart.y_title


def write_all(edit: Edit, pages: Sequence[Page], status: Formula | None = None) -> None:
    places: dict[str, tuple[str, int, Table]] = {}
    for page in pages:
        page.place(edit, places)
    for page in pages:
        page.write(edit, status)


def _lines(paragraphs: Sequence[str]) -> list[list[Value]]:
    return [[line] for paragraph in paragraphs for line in textwrap.wrap(paragraph, _LINE_LENGTH)]


def _chart_rows(chart: Chart) -> list[list[Value]]:
    """A column for each series. The blank corner tells Excel that the first column is the x axis."""
    header: list[Value] = [None, *(series.name for series in chart.series)]
    along: Sequence[Any] = chart.x
    columns = [series.values for series in chart.series]
    if any(series.x for series in chart.series):
        points = [dict(zip(series.x or along, series.values, strict=True)) for series in chart.series]
        along = sorted({x for series in points for x in series})
        columns = [[series.get(x) for x in along] for series in points]
    return [header, *map(list, zip(along, *columns, strict=True))]
