"""Any tables as a workbook: a sheet for each name, and one that holds the figures behind the charts."""

import io
from collections.abc import Sequence
from dataclasses import replace

from openpyxl import Workbook
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from jointorder_excel.outputs.report import charts, package
from jointorder_excel.outputs.report.page import Page
from jointorder_excel.outputs.report.styles import Styles
from jointorder_excel.outputs.saving import CREATOR
from jointorder_excel.views.table import Table, spelled

# Below a longer table nobody would find the charts, so they get a sheet of their own.
MOST_ROWS_ABOVE_CHARTS = 45


def workbook_bytes(tables: Sequence[Table]) -> bytes:
    """The content of an .xlsx file that shows the tables and their charts."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = CREATOR
    workbook.properties.modified = workbook.properties.created
    by_sheet = _by_sheet(tables)
    sheets = [workbook.create_sheet(name) for name in by_sheet]
    styles = Styles(sheets[0])
    drawn = [chart for listed in by_sheet.values() for table in listed for chart in table.charts]
    data_pages, data_rows = [], []
    if drawn:
        heading = Table(charts.DATA_SHEET, (), [], title="The figures behind the charts")
        sheet = workbook.create_sheet(charts.DATA_SHEET)
        data_pages.append(Page(sheet, styles, [heading, *map(charts.data_table, drawn)], iter(())))
        data_rows = data_pages[0].header_rows[1:]
    drawings = (charts.draw(chart, row + 1) for chart, row in zip(drawn, data_rows, strict=True))
    pages = [Page(sheet, styles, by_sheet[sheet.title], drawings) for sheet in sheets]
    placed = [
        (sheet, row, table)
        for sheet, page in zip(sheets, pages, strict=True)
        for row, table in zip(page.header_rows, by_sheet[sheet.title], strict=True)
    ]
    places = {table.key: (sheet.title, row, table) for sheet, row, table in placed}
    for sheet, row, table in placed:
        for letter, column in (
            (get_column_letter(number), column)
            for number, column in enumerate(table.columns, 1)
            if column.choices
        ):
            target = f"{letter}{row + 1}:{letter}{row + len(table.rows)}"
            sheet.add_data_validation(
                DataValidation(
                    sqref=target, type="list", formula1=spelled(column.choices, places), showErrorMessage=True
                )
            )
    content = io.BytesIO()
    package.save(workbook, [page.blocks for page in (*pages, *data_pages)], places, content)
    return content.getvalue()


def _by_sheet(tables: Sequence[Table]) -> dict[str, list[Table]]:
    sheets: dict[str, list[Table]] = {}
    for table in tables:
        parts = [table.trimmed()]
        if table.charts and len(table.rows) > MOST_ROWS_ABOVE_CHARTS:
            apart = Table(f"{table.name[:24]} charts", (), [], title=table.title, charts=table.charts)
            parts = [replace(parts[0], charts=()), apart]
        for part in parts:
            sheets.setdefault(part.name, []).append(part)
    return sheets
