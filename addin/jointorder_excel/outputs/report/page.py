"""Drawing a laid-out page on a sheet of a report, with row heights, frozen headers and print setup.

Widths are in characters and heights in points, as Excel keeps them.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from jointorder_excel.outputs.report.package import Block
from jointorder_excel.outputs.report.styles import Styles
from jointorder_excel.views.page import Drawing, Grid, Page, Text
from jointorder_excel.views.table import Places, Row, Table, speller
from jointorder_excel.views.widths import PAGE_WIDTH, number_format, wrapped

LINE, ROW, TALLEST_ROW = 15, 18, 409
POINTS_PER_CHARACTER, EMU_PER_CHARACTER = 5.25, 66675
LANDSCAPE_WIDTH = 215
_HEIGHTS = {"title": 32, "heading": 24, "note": ROW, "gap": 8}


class PageWriter:
    """Its `blocks` are the sheet's rows. `drawings` gives the native chart for each of the page's in turn."""

    def __init__(
        self, sheet: Worksheet, page: Page, styles: Styles, places: Places, drawings: Iterator[Any]
    ) -> None:
        self.blocks: list[Block] = []
        self._sheet, self._page, self._styles, self._widths = sheet, page, styles, page.widths
        for text in page.texts:
            self._text(text)
        for grid in page.grids:
            self._grid(grid)
            self._offer_choices(grid, places)
        for drawing in page.drawings:
            self._chart(drawing, next(drawings))
        self.blocks.sort(key=lambda block: block.first_row)
        for number, width in enumerate(self._widths, 1):
            sheet.column_dimensions[get_column_letter(number)].width = width
        sheet.sheet_view.showGridLines = False
        sheet.sheet_state = "hidden" if page.tables[0].is_hidden else "visible"
        sheet.sheet_format.defaultRowHeight, sheet.sheet_format.customHeight = LINE, True
        self._set_up_printing(has_charts=bool(page.drawings))
        if len(page.tables) == len(page.grids) == 1:
            self._fix_header(page.tables[0], page.grids[0].row)

    def _place(
        self, row: int, rows: Sequence[Row], styles: Sequence[int], heights: Sequence[float], covered: int
    ) -> None:
        """Cells `covered` by a merged last one take its style, or Excel would cut its border short."""
        if covered:
            rows, styles = [each + (None,) * covered for each in rows], [*styles, *[styles[-1]] * covered]
        self.blocks.append(Block(row, rows, styles, heights))

    def _text(self, text: Text) -> None:
        """The whole of it stands in one cell, which is merged over the rows of its lines."""
        span, more = self._page.span, len(text.lines) - 1
        if text.role != "gap" and (span > 1 or more):
            self._sheet.merged_cells.add(f"A{text.row}:{get_column_letter(span)}{text.row + more}")
        style = 0 if text.role == "gap" else self._styles.number(text.role)
        self.blocks.append(Block(text.row, [(text.text,)], [style], [_HEIGHTS[text.role]]))

    def _grid(self, grid: Grid) -> None:
        (top, table, covered), style = grid, self._styles.number
        widths = self._widths[: len(table.columns)]
        if covered:
            widths[-1] = sum(self._widths[len(widths) - 1 : len(widths) + covered])
            first, last = get_column_letter(len(widths)), get_column_letter(len(widths) + covered)
            for row in range(top, grid.last_row + 1):
                # `merged_cells.add` would search all the others for each.
                self._sheet.merged_cells.ranges.add(CellRange(f"{first}{row}:{last}{row}"))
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
                cell = f"{get_column_letter(number)}{top}"
                tip = DataValidation(sqref=cell, prompt=column.help[:255], showInputMessage=True)
                self._sheet.add_data_validation(tip)
        if table.has_filter:
            self._sheet.auto_filter.ref = f"A{top}:{get_column_letter(len(table.columns))}{grid.last_row}"
        self._place(top, [table.headings], headers, [tallest], covered)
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
        self._place(top + 1, table.rows, styles, heights, covered)
        if table.total:
            self._place(
                grid.last_row,
                [table.total],
                [style("total", *shown) for shown in formats],
                [ROW + 2],
                covered,
            )

    def _offer_choices(self, grid: Grid, places: Places) -> None:
        for number, column in enumerate(grid.table.columns, 1):
            if column.choices:
                letter, source = get_column_letter(number), speller(places)(column.choices)
                cells = f"{letter}{grid.row + 1}:{letter}{grid.row + len(grid.table.rows)}"
                choice = DataValidation(sqref=cells, type="list", formula1=source, showErrorMessage=True)
                self._sheet.add_data_validation(choice)

    def _chart(self, drawing: Drawing, drawn: Any) -> None:
        top, (_, rows, left, right, _) = drawing.row - 1, drawing
        drawn.anchor = TwoCellAnchor(
            "oneCell", self._marker(left, top), self._marker(right - 0.2, top + rows)
        )
        self._sheet.add_chart(drawn)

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
        across = LANDSCAPE_WIDTH * (1.3 if self._page.tables[0].title else 1)
        sheet.page_setup.fitToWidth = 1 if has_charts else int(width // across) + 1
        sheet.page_margins = PageMargins(0.5, 0.5, 0.6, 0.7, 0.3, 0.35)
        if sheet.oddFooter is not None:
            sheet.oddFooter.left.text, sheet.oddFooter.right.text = "&F: &A", "Page &P of &N"
        # What fits down a page, which is scaled as its width is. A little less, to suit Letter paper too.
        room = width * POINTS_PER_CHARACTER * (1.28 if upright else 0.62)
        stretches = self._stretches()
        one_page = has_charts and sum(stretches.values()) <= 1.4 * room
        sheet.page_setup.fitToHeight = int(one_page)
        if self._page.new_pages:
            for row in sorted({*self._page.new_pages} - {1}):
                sheet.row_breaks.append(Break(id=row - 1))
        elif not one_page and (has_charts or max(stretches.values()) <= room):
            used = 0.0
            for row, height in stretches.items():
                if used and used + height > room:
                    sheet.row_breaks.append(Break(id=row - 1))
                    used = 0.0
                used += height

    def _stretches(self) -> dict[int, float]:
        """The height of each stretch that a page break should not cut, by its first row."""
        starts = sorted(set(self._page.breaks))
        heights = [float(LINE * (end - start)) for start, end in pairwise([*starts, self._page.end])]
        for block in self.blocks:
            heights[bisect_right(starts, block.first_row) - 1] += sum(block.heights) - LINE * len(block.rows)
        return dict(zip(starts, heights, strict=True))


def _has_filter(table: Table) -> bool:
    return table.has_filter or (len(table.rows) > 10 and not (table.charts or table.title))


def _height(text: str, width: float) -> float:
    return min(len(wrapped(text, width)) * LINE + ROW - LINE, TALLEST_ROW)
