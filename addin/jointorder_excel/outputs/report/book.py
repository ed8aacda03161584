"""Any tables as a workbook: a sheet for each name, and one that holds the figures behind the charts."""

import io
from collections.abc import Sequence

from openpyxl import Workbook

from jointorder_excel.outputs.report import charts, package
from jointorder_excel.outputs.report.page import PageWriter
from jointorder_excel.outputs.report.styles import Styles
from jointorder_excel.outputs.saving import CREATOR
from jointorder_excel.views.page import CHART_FIGURES, Page, by_sheet, figures_of, places_of
from jointorder_excel.views.table import Table


def workbook_bytes(tables: Sequence[Table]) -> bytes:
    """The content of an .xlsx file that shows the tables and their charts."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = CREATOR
    workbook.properties.modified = workbook.properties.created
    pages = [Page(name, listed) for name, listed in by_sheet(tables).items()]
    drawn = [drawing.chart for page in pages for drawing in page.drawings]
    figures = list(map(figures_of, drawn))
    if figures:
        heading = Table(charts.DATA_SHEET, (), [], CHART_FIGURES)
        pages.append(Page(charts.DATA_SHEET, [heading, *(table for table, _ in figures)]))
    drawings = (
        charts.draw(chart, grid.row + 1, spans)
        for chart, grid, (_, spans) in zip(drawn, pages[-1].grids, figures, strict=True)
    )
    sheets = [workbook.create_sheet(page.name) for page in pages]
    styles, places = Styles(sheets[0]), places_of(pages)
    blocks = [
        PageWriter(sheet, page, styles, places, drawings).blocks
        for sheet, page in zip(sheets, pages, strict=True)
    ]
    content = io.BytesIO()
    package.save(workbook, blocks, places, content)
    return content.getvalue()
