"""How the macros format what they write: as the report does, in a number of calls that ignores the rows."""

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import groupby

from jointorder_excel.live import blocks
from jointorder_excel.live.link import run_vba, xlwings
from jointorder_excel.outputs.errors import DEBUG_VARIABLE
from jointorder_excel.outputs.report.styles import NAVY, PICTURE_SIZE, SERIES_COLOURS, SLATE, TINT
from jointorder_excel.views.table import TEXT_KINDS, Column, Value
from jointorder_excel.views.widths import number_format

RED = "#C00000"
NARROWEST = 13.0
_INDENTED = "General;-General;General;_)_)@"


def if_possible() -> AbstractContextManager[None]:
    """A format or a note that Excel refuses, as on a protected sheet, is no reason to lose the results."""
    return nullcontext() if os.environ.get(DEBUG_VARIABLE) else suppress(Exception)


def title(cell: xlwings.Range, size: int) -> None:
    cell.font.bold, cell.font.size, cell.font.color = True, size, f"#{NAVY}"


def aside(cell: xlwings.Range) -> None:
    cell.font.color = f"#{SLATE}"


def warning(cell: xlwings.Range) -> None:
    cell.font.bold, cell.font.color = True, RED


def picture(cells: xlwings.Range) -> None:
    cells.font.size, cells.font.color = PICTURE_SIZE, f"#{SERIES_COLOURS[0]}"


def total(row: xlwings.Range) -> None:
    row.font.bold, row.color = True, f"#{TINT}"


def header(row: xlwings.Range) -> None:
    row.color, row.wrap_text = f"#{NAVY}", True
    row.font.bold, row.font.size, row.font.color = True, 10, "#FFFFFF"


def repeated(
    style: Callable[[xlwings.Range], None], sheet: xlwings.Sheet, rows: Sequence[int], width: int
) -> None:
    """Style the first `width` cells of each of these rows. VBA copies the first one's style in one call."""
    for at, row in enumerate(rows):
        style(cells := blocks.block(sheet, row, 1, 1, width))
        if at == 0 and rows[1:]:
            with suppress(Exception):  # the macros of an older workbook lack it, and each row is then styled
                run_vba("JointOrderRepeatStyle", sheet, cells.address, ",".join(map(str, rows[1:])))
                return


def table(
    sheet: xlwings.Sheet,
    top: int,
    left: int,
    columns: Sequence[Column],
    rows: Sequence[Sequence[Value]],
    height: int,
) -> None:
    """A header at `top`, and number formats that suit `rows` on the `height` rows below it."""
    header(blocks.block(sheet, top, left, 1, len(columns)))
    numbers(sheet, top, left, columns, [rows], height)


def numbers(
    sheet: xlwings.Sheet,
    top: int,
    left: int,
    columns: Sequence[Column],
    tables: Sequence[Sequence[Sequence[Value]]],
    height: int,
) -> None:
    """Align the columns from `top` down, and give each the most decimals that any of the `tables` needs."""
    codes = [
        None
        if column.kind in TEXT_KINDS
        else max((number_format(column.kind, [row[at] for row in rows]) for rows in tables), key=len)
        for at, column in enumerate(columns)
    ]
    for code, run in groupby(enumerate(codes, left), lambda pair: pair[1]):
        places = [place for place, _ in run]
        blocks.block(sheet, top, places[0], height + 1, len(places)).horizontal_alignment = (
            "right" if code else "left"
        )
        if code or places[0] > left:  # the space keeps a number apart from text on its right
            cells = blocks.address(top, places[0], top + height, places[-1] if code else places[0])
            run_vba("JointOrderSetFormat", sheet, cells, f"{code}_)" if code else _INDENTED)


def dates(sheet: xlwings.Sheet, top: int, place: int, count: int) -> None:
    with if_possible():
        run_vba(
            "JointOrderSetFormat", sheet, blocks.address(top, place, top + count - 1, place), "yyyy-mm-dd"
        )
        blocks.block(sheet, top, place).column_width = NARROWEST


def widths(sheet: xlwings.Sheet, left: int, characters: Sequence[float]) -> None:
    for size, run in groupby(enumerate(characters, left), lambda pair: pair[1]):
        places = [place for place, _ in run]
        blocks.block(sheet, 1, places[0], 1, len(places)).column_width = size
