"""One sheet of a report: tables and charts from top to bottom, with widths, frozen headers and print setup.

Widths are in characters and heights in points, as Excel keeps them.
"""

import textwrap
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from jointorder_excel.outputs.report.package import Block
from jointorder_excel.outputs.report.styles import Role, Styles, number_format
from jointorder_excel.views.table import Chart, Column, Row, Table, Value

LINE, ROW = 15, 18
POINTS_PER_CHARACTER, EMU_PER_CHARACTER = 5.25, 66675
SENTENCE_WIDTH, TEXT_WIDTH, PAGE_WIDTH, LANDSCAPE_WIDTH = 62, 45, 132, 215
CHART_ROWS = 17


class Page:
    """Lays out `tables` on `sheet`. `drawings` gives the native chart for each of their charts in turn."""

    def __init__(
        self, sheet: Worksheet, styles: Styles, tables: Sequence[Table], drawings: Iterator[Any]
    ) -> None:
        self.blocks: list[Block] = []
        self._sheet, self._styles, self._drawings = sheet, styles, drawings
        self._row = 1
        self._widths = _widths(tables)
        # The height of each stretch that a page break should not cut, by its first row.
        self._stretches: dict[int, float] = {1: 0.0}
        self._stretch, self._new_pages = 1, set[int]()
        self.header_rows = [self._add(table) for table in tables]
        for number, width in enumerate(self._widths, 1):
            sheet.column_dimensions[get_column_letter(number)].width = width
        sheet.sheet_view.showGridLines = False
        sheet.sheet_format.defaultRowHeight, sheet.sheet_format.customHeight = LINE, True
        self._set_up_printing(has_charts=any(table.charts for table in tables))
        if len(tables) == 1 and tables[0].columns:
            self._fix_header(tables[0], self.header_rows[0])

    def _add(self, table: Table) -> int:
        """Put a table below what is there, and give the row of its header."""
        self._start_stretch()
        self._new_pages |= {self._row} if table.new_page else set()
        if table.title:
            self._text(table.title, "title" if self._row == 1 or table.new_page else "heading")
        for note in table.notes:
            self._text(note, "note")
        if table.notes:
            self._place([(None,)], [0], [8])
        header_row = self._row
        if table.columns:
            self._grid(table)
        if table.footnotes:
            self._place([(None,)], [0], [8])
        for note in table.footnotes:
            self._text(note, "note")
        self._skip(1 if table.columns else 0)
        # Charts go two abreast. Of an odd number, the first has the whole width.
        for end in range(2 - len(table.charts) % 2, len(table.charts) + 1, 2):
            if table.columns or end > 2:
                self._start_stretch()
            self._chart_row(table.charts[max(end - 2, 0) : end])
        return header_row

    def _start_stretch(self) -> None:
        self._stretch = self._row
        self._stretches.setdefault(self._row, 0.0)

    def _place(
        self, rows: Sequence[Row], styles: Sequence[int], heights: Sequence[float], covered: int = 0
    ) -> None:
        """Cells `covered` by a merged last one take its style, or Excel would cut its border short."""
        if covered:
            rows, styles = [row + (None,) * covered for row in rows], [*styles, *[styles[-1]] * covered]
        self.blocks.append(Block(self._row, rows, styles, heights))
        self._row += len(rows)
        self._stretches[self._stretch] += sum(heights)

    def _skip(self, rows: int) -> None:
        self._row += rows
        self._stretches[self._stretch] += rows * LINE

    def _text(self, text: str, role: Role) -> None:
        """A line across the page, or across about one screen of a wide sheet."""
        span = next(
            (n for n in range(1, len(self._widths)) if sum(self._widths[:n]) > 150), len(self._widths)
        )
        if span > 1:
            self._sheet.merged_cells.add(f"A{self._row}:{get_column_letter(span)}{self._row}")
        height = {"title": 32, "heading": 24}.get(role) or _height(text, sum(self._widths[:span]))
        self._place([(text,)], [self._styles.number(role)], [height])

    def _grid(self, table: Table) -> None:
        style = self._styles.number
        widths = self._widths[: len(table.columns)]
        covered = 0
        if _runs_on(table, len(self._widths)):
            covered = len(self._widths) - len(widths)
            widths[-1] = sum(self._widths[len(widths) - 1 :])
            first, last = get_column_letter(len(widths)), get_column_letter(len(self._widths))
            for row in range(self._row, self._row + 1 + len(table.rows) + bool(table.total)):
                self._sheet.merged_cells.add(f"{first}{row}:{last}{row}")
        # Inputs stand back only where there are results beside them.
        marked = not all(column.is_input for column in table.columns)
        headers = [
            style("input header" if c.is_input and marked else "header", c.kind) for c in table.columns
        ]
        # Headers are in smaller type, and need room below them for a filter button.
        tallest = max(
            _height(text, 1.1 * width + 1) for text, width in zip(table.headings, widths, strict=True)
        )
        tallest += LINE if _has_filter(table) else 3
        for number, column in enumerate(table.columns, 1):
            if column.help:
                cell = f"{get_column_letter(number)}{self._row}"
                tip = DataValidation(sqref=cell, prompt=column.help[:255], showInputMessage=True)
                self._sheet.add_data_validation(tip)
        self._place([table.headings], headers, [tallest], covered)
        sample = table.rows[:: len(table.rows) // 200 + 1]
        formats = [
            (c.kind, number_format(c.kind, [r[n] for r in sample])) for n, c in enumerate(table.columns)
        ]
        heights = [float(ROW)] * len(table.rows)
        for position, column in enumerate(table.columns):
            if column.kind == "sentence":
                needed = (_height(str(row[position] or ""), widths[position]) for row in table.rows)
                heights = list(map(max, heights, needed))
        styles = [
            style("editable" if c.is_editable else "body", *shown)
            for c, shown in zip(table.columns, formats, strict=True)
        ]
        self._place(table.rows, styles, heights, covered)
        if table.total:
            self._place([table.total], [style("total", *shown) for shown in formats], [ROW + 2], covered)

    def _chart_row(self, pair: Sequence[Chart]) -> None:
        width = min(sum(self._widths), LANDSCAPE_WIDTH * 1.15)
        # Wider charts are taller, and so is a curve that has the whole width.
        rows = max(round(CHART_ROWS * width / PAGE_WIDTH), CHART_ROWS)
        rows = min(rows + (4 if len(pair) == 1 and pair[0].kind == "scatter" else 0), 28)
        for number in range(len(pair)):
            left = number * (width + 1) / 2
            right = left + (width - 1) / 2 if len(pair) == 2 else width
            drawn = next(self._drawings)
            corners = self._marker(left, self._row - 1), self._marker(right - 0.2, self._row - 1 + rows)
            drawn.anchor = TwoCellAnchor("oneCell", *corners)
            self._sheet.add_chart(drawn)
        self._skip(rows + 1)

    def _marker(self, across: float, row: int) -> AnchorMarker:
        if across >= sum(self._widths) - 0.5:
            return AnchorMarker(len(self._widths), 0, row, 0)
        column = 0
        while across >= self._widths[column]:
            across -= self._widths[column]
            column += 1
        return AnchorMarker(column, round(across * EMU_PER_CHARACTER), row, 0)

    def _fix_header(self, table: Table, row: int) -> None:
        """Keep the header in view and on every printed page."""
        sheet = self._sheet
        is_wide = sum(self._widths) > PAGE_WIDTH * 1.3
        if not table.charts:
            sheet.freeze_panes = f"{'B' if is_wide else 'A'}{row + 1}"
            sheet.print_title_rows = f"{row}:{row}"
        if _has_filter(table):
            sheet.auto_filter.ref = f"A{row}:{get_column_letter(len(table.columns))}{row + len(table.rows)}"
        if sheet.page_setup.fitToWidth != 1 and row == 1:
            sheet.print_title_cols = f"A:{get_column_letter(table.naming_columns)}"

    def _set_up_printing(self, has_charts: bool) -> None:
        sheet, width = self._sheet, sum(self._widths)
        upright = width <= PAGE_WIDTH * (1.3 if has_charts else 1.01)
        sheet.page_setup.orientation = "portrait" if upright else "landscape"
        sheet.page_setup.paperSize = 9  # A4
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        # A title keeps the first column from being repeated, so such a sheet shrinks more before it splits.
        across = LANDSCAPE_WIDTH * (1.3 if self.header_rows[0] > 1 else 1)
        sheet.page_setup.fitToWidth = 1 if has_charts else int(width // across) + 1
        sheet.page_margins = PageMargins(0.5, 0.5, 0.6, 0.7, 0.3, 0.35)
        if sheet.oddFooter is not None:
            sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&F: &A", "Page &P of &N"
        # What fits down a page, which is scaled as its width is. A little less, to suit Letter paper too.
        room = width * POINTS_PER_CHARACTER * (1.28 if upright else 0.62)
        one_page = has_charts and sum(self._stretches.values()) <= 1.4 * room
        sheet.page_setup.fitToHeight = int(one_page)
        if self._new_pages:
            for row in sorted(self._new_pages - {1}):
                sheet.row_breaks.append(Break(id=row - 1))
        elif not one_page and max(self._stretches.values()) <= room:
            used = 0.0
            for row, height in self._stretches.items():
                if used and used + height > room:
                    sheet.row_breaks.append(Break(id=row - 1))
                    used = 0.0
                used += height


def _has_filter(table: Table) -> bool:
    return len(table.rows) > 10 and not (table.charts or table.title)


def _runs_on(table: Table, sheet_columns: int) -> bool:
    """Whether the last column is a sentence that takes the rest of a wider table's columns."""
    return (
        0 < len(table.columns) < sheet_columns
        and table.columns[-1].kind == "sentence"
        and len(table.rows) < 50
    )


def _height(text: str, width: float) -> float:
    lines = 1 if len(text) <= width - 3 else len(textwrap.wrap(text[:5000], max(int(1.12 * width) - 3, 1)))
    return min(lines * LINE + ROW - LINE, 409)


def _widths(tables: Sequence[Table]) -> list[float]:
    widths = [0.0] * max(len(table.columns) for table in tables)
    sentences = set()
    for table in tables:
        rows = [*table.rows, table.total] if table.total else table.rows
        for position, (column, heading) in enumerate(zip(table.columns, table.headings, strict=True)):
            if position == len(table.columns) - 1 and _runs_on(table, len(widths)):
                continue
            needed = _width(column, heading, [row[position] for row in rows])
            widths[position] = max(widths[position], needed)
            if column.kind == "sentence":
                sentences.add(position)
    # Notes and charts need a page's width, however narrow the table. Sentences can use it best.
    spare = PAGE_WIDTH - sum(widths)
    if spare > 0 and sentences:
        widths[max(sentences)] += spare
    elif spare > 0 and any(table.notes or table.footnotes or table.charts or table.title for table in tables):
        widths.append(spare)
    return widths


def _width(column: Column, heading: str, values: Sequence[Value]) -> float:
    """Room for the widest value, and for the heading on two lines."""
    longest: float = max((len(value) for value in values if isinstance(value, str)), default=0)
    longest = min(longest, SENTENCE_WIDTH) if column.kind == "sentence" else min(longest * 1.1, TEXT_WIDTH)
    if any(isinstance(value, date) for value in values[:100]):
        longest = max(longest, 10)
    largest = max((abs(value) for value in values if isinstance(value, int | float)), default=None)
    if largest is not None:
        places = number_format(column.kind, values).partition(".")[2]
        whole = f"{largest * 100 if column.kind == 'share' else largest:,.0f}"
        longest = max(longest, len(whole) + len(places) + 1.5)
    words = max(map(len, heading.split()), default=0)
    # A header that just fills its line leaves its unit whole on the next.
    on_one_line = len(column.header) <= (20 if column.unit else 11)
    header = 0.8 * len(column.header) - 1 if on_one_line else 0.48 * len(heading)
    return round(max(longest, words - 1, header, 7 if column.unit else 5) + 3)
