"""What Excel hands over for a block of cells, as the cells that every task takes."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from jointorder_excel.inputs.cells import Cell, CellError
from jointorder_excel.live.link import on_mac, xlwings

# COM hands over every number as a float, and an error cell as an integer: this plus its XlCVError.
_COM_ERROR_BASE = -2146828288
_ERROR_NUMBERS = range(2000, 2100)
_ERRORS = {
    2000: "#NULL!",
    2007: "#DIV/0!",
    2015: "#VALUE!",
    2023: "#REF!",
    2029: "#NAME?",
    2036: "#NUM!",
    2042: "#N/A",
    2043: "#GETTING_DATA",
    2045: "#SPILL!",
    2046: "#CONNECT!",
    2047: "#BLOCKED!",
    2048: "#UNKNOWN!",
    2049: "#FIELD!",
    2050: "#CALC!",
    2051: "#BUSY!",
}
_OTHER_ERROR = "#ERROR!"
# How an error is shown, in any language: #WERT!, #¿NOMBRE?, #Н/Д. A code such as #12 or #A1 is not one.
_SHOWN_ERROR = re.compile(r"#[^\s#]+[!?]|#[^\W\d]/[^\W\d]|#NV|#GETTING_DATA")


def cell_of(value: Any) -> Any:
    """A value that came over COM, for a button or for a worksheet function."""
    if type(value) is int and value - _COM_ERROR_BASE in _ERROR_NUMBERS:
        return CellError(_ERRORS.get(value - _COM_ERROR_BASE, _OTHER_ERROR))
    return value


def as_rows(raw: Any) -> Sequence[Sequence[Any]]:
    if not isinstance(raw, list | tuple):
        return [[raw]]
    return raw if raw and isinstance(raw[0], list | tuple) else [raw]


def values(cells: xlwings.Range) -> list[list[Cell]]:
    """An error cell comes as an error or its text, and never as a number, a blank or a gap."""
    return _mac_values(cells) if on_mac(cells.sheet) else _windows_values(cells)


def _windows_values(cells: xlwings.Range) -> list[list[Cell]]:
    try:
        rows: Sequence[Sequence[Any]] = cells.options(ndim=2, err_to_str=True).value
    except Exception:
        # One number that is formatted as a date and too large for one fails the whole read.
        if cells.shape[1] > 1:
            parts = zip(*(_windows_values(column) for column in cells.columns), strict=True)
            return [[cell for (cell,) in row] for row in parts]
        rows = as_rows(cells.api.Value2)
    if any(Decimal in map(type, row) for row in rows):
        # A cell formatted as currency is rounded to four decimals, except in Value2.
        rows = [
            [new if isinstance(old, Decimal) else old for old, new in zip(row, exact, strict=True)]
            for row, exact in zip(rows, as_rows(cells.api.Value2), strict=True)
        ]
    return [list(map(cell_of, row)) if int in map(type, row) else list(row) for row in rows]


def _mac_values(cells: xlwings.Range) -> list[list[Cell]]:
    """Excel for Mac drops error cells from a block's values, or crashes (xlwings issues 1924 and 1028).

    So the errors are found in the text that the cells show, and the values are read around them. An error
    that shows no text, as in a hidden column, is found by halving a block that comes back incomplete.
    """
    height, width = cells.shape
    most = cells.impl.max_cells_per_read
    if height * width > most and height > 1:
        return _mac_values(cells[: height // 2, :]) + _mac_values(cells[height // 2 :, :])
    found = np.full((height, width), None, dtype=object)
    shown = as_rows(cells.api.string_value.get())
    for at, row in enumerate(shown if _has_shape(shown, height, width) else ()):
        found[at] = [CellError(text) if _SHOWN_ERROR.fullmatch(str(text)) else None for text in row]
    is_error = found.astype(bool)
    parts = [(0, height, 0, width)]
    while parts:
        top, bottom, left, right = parts.pop()
        part = np.s_[top:bottom, left:right]
        if is_error[part].all():
            continue
        if not is_error[part].any():
            rows = as_rows((cells if is_error[part].size == found.size else cells[part]).api.value.get())
            if _has_shape(rows, bottom - top, right - left):
                found[part] = [[_mac_cell(value) for value in row] for row in rows]
                continue
        if right - left > 1:
            parts += [(top, bottom, left, (left + right) // 2), (top, bottom, (left + right) // 2, right)]
        elif bottom - top > 1:
            parts += [(top, (top + bottom) // 2, left, right), ((top + bottom) // 2, bottom, left, right)]
        else:
            found[part] = CellError(_OTHER_ERROR)
    return list(found.tolist())


def _has_shape(rows: Sequence[Any], height: int, width: int) -> bool:
    """Whether every cell is there. A lone `missing value` can also stand for a whole block."""
    return len(rows) == height and all(isinstance(row, list | tuple) and len(row) == width for row in rows)


def _mac_cell(value: Any) -> Cell:
    """A blank comes as empty text, and an error as the keyword `missing value`."""
    return None if value == "" else value if isinstance(value, Cell) else CellError(_OTHER_ERROR)
