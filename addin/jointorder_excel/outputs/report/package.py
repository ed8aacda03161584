"""Saving a workbook whose rows are streamed in.

openpyxl writes the workbook with its styles, charts and print setup, but with empty sheets, and the rows
go in as the package is copied. Through openpyxl's cell objects a 100,000-item report takes a minute,
and a number keeps 16 digits where it needs 17 to read back unchanged.
"""

import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.writer.excel import ExcelWriter

from jointorder_excel.views.table import Computed, ComputedText, Places, Row, Value, speller

_LONGEST_TEXT = 32767
_EMPTY_ROWS = re.compile(r"<sheetData\s*/>|<sheetData>\s*</sheetData>")
_DIMENSION = re.compile(r'<dimension ref="[^"]*"')
# What XML cannot hold, and what would be taken for the workbook format's own escape, _x000D_.
_SPECIAL = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


@dataclass(frozen=True)
class Block:
    """Rows that share their styles, from `first_row` (1-based) down. Heights are in points."""

    first_row: int
    rows: Sequence[Row]
    styles: Sequence[int]
    heights: Sequence[float]


def save(workbook: Workbook, contents: Sequence[Sequence[Block]], places: Places, file: BinaryIO) -> None:
    """Write `workbook` with the blocks of each of its sheets, which run from top to bottom."""
    skeleton = io.BytesIO()
    ExcelWriter(workbook, ZipFile(skeleton, "w")).save()
    blocks = {sheet.path[1:]: content for sheet, content in zip(workbook.worksheets, contents, strict=True)}
    titles = {sheet.path[1:]: sheet.title for sheet in workbook.worksheets}
    with ZipFile(skeleton) as source, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as target:
        for name in source.namelist():
            if name not in blocks:
                target.writestr(name, source.read(name))
                continue
            head, tail = _EMPTY_ROWS.split(source.read(name).decode())
            head = _DIMENSION.sub(f'<dimension ref="A1:{_last_cell(blocks[name])}"', head)
            rows = (row for block in blocks[name] for row in _rows(block, places, titles[name]))
            with target.open(name, "w") as part:
                part.write(f"{head}<sheetData>".encode())
                while chunk := "".join(islice(rows, 500)):
                    part.write(chunk.encode())
                part.write(f"</sheetData>{tail}".encode())


def _last_cell(blocks: Sequence[Block]) -> str:
    column = max((len(block.styles) for block in blocks), default=1)
    row = max((block.first_row + len(block.rows) - 1 for block in blocks), default=1)
    return f"{get_column_letter(column)}{row}"


def _rows(block: Block, places: Places, sheet: str) -> Iterator[str]:
    spell = speller(places, sheet)
    starts = [f'<c s="{style}" r="{get_column_letter(n)}' for n, style in enumerate(block.styles, 1)]
    for number, (row, height) in enumerate(zip(block.rows, block.heights, strict=True), block.first_row):
        cells = [
            f'{start}{number}"{_content(value, spell)}' for start, value in zip(starts, row, strict=True)
        ]
        yield f'<row r="{number}" ht="{height}" customHeight="1">{"".join(cells)}</row>'


def _content(value: Value, spell: Callable[[str], str]) -> str:
    """The rest of a cell's element. Text is always written as text, so it never becomes a formula."""
    if type(value) is Computed or type(value) is ComputedText:
        formula = _SPECIAL.sub(_escaped, spell(value.formula))
        if isinstance(value, str):
            return f' t="str"><f>{formula}</f><v>{_SPECIAL.sub(_escaped, value[:_LONGEST_TEXT])}</v></c>'
        return f"><f>{formula}</f><v>{+value}</v></c>"
    if value is None or value == "":
        return "/>"
    if isinstance(value, str):
        text = _SPECIAL.sub(_escaped, value[:_LONGEST_TEXT])
        return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    number = to_excel(value) if isinstance(value, date) else +value
    return f"><v>{number}</v></c>" if math.isfinite(number) else "/>"


def _escaped(match: re.Match[str]) -> str:
    return _ENTITIES.get(match[0]) or f"_x{ord(match[0]):04X}_"
