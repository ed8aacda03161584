"""Rows of cells: what a file, a live workbook and a worksheet function's range all become."""

import datetime as dt
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class CellError:
    """A cell that shows an error, such as #DIV/0!."""

    code: str

    def __str__(self) -> str:
        return self.code


class Serial1904(float):
    """A number in a workbook with the 1904 date system. If it is read as a date, it counts from that year."""

    __str__ = float.__repr__

    def __repr__(self) -> str:
        return f"Serial1904({self})"


Cell = str | float | int | bool | dt.date | dt.time | dt.timedelta | CellError | None

FIXED_DIGITS = re.compile(r"(0{1,30})(?:\.(0{1,30}))?")  # number formats such as 0000 and 0.000
NOT_CALCULATED = "#NOT CALCULATED!"  # our code for a formula that was saved without its result
_ERROR_CODES = frozenset(
    "#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL! #SPILL! #CALC! #FIELD! #BLOCKED! #BUSY! #UNKNOWN! "
    "#CONNECT! #GETTING_DATA #ERROR! #NV #WERT! #BEZUG! #ZAHL! #VALEUR! #NOM? #N/B #N/D".split()
) | {NOT_CALCULATED}
_NOT_AVAILABLE = frozenset({"#N/A", "#NV", "#N/B", "#N/D"})
_NO_TEXT = frozenset({"", "NULL", "(NULL)", "\\N", "(BLANK)"}) | _NOT_AVAILABLE
_NO_VALUE = _NO_TEXT | {"NA", "N/A", "N.A.", "NAN", "<NA>", "NAT", "NONE", "NIL", "-", "--", "–", "—"}
_INVISIBLE = " \t\r\n\x0b\x0c\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"


@dataclass(frozen=True)
class Sheet:
    """A block of cells and where it came from. Rows may differ in length.

    Attributes:
        first_row, first_column: the place of `rows[0][0]` on the sheet, counted from 1.
        separator: the character between the fields of a text file. None for a workbook or a range.
        notes: what had to be assumed to get the cells. They become checks.
        unterminated: the text stops without a line end, as a file that was cut off does.
        merged: the cells that are merged down one column of `rows`, as indexes: first row, last row.
        number_formats: the number formats of one column of `rows` by row index, where they are known.
    """

    name: str
    rows: Sequence[Sequence[Cell]] = field(repr=False)
    first_row: int = 1
    first_column: int = 1
    separator: str | None = None
    notes: tuple[str, ...] = ()
    unterminated: bool = False
    hidden: bool = False
    merged: Callable[[int], Iterable[tuple[int, int]]] | None = field(default=None, repr=False, compare=False)
    number_formats: Callable[[int], Mapping[int, str] | None] | None = field(
        default=None, repr=False, compare=False
    )

    def address(self, row_index: int, column_index: int) -> str:
        """The name that Excel gives to `rows[row_index][column_index]`, such as B7."""
        return f"{column_letter(self.first_column + column_index)}{self.first_row + row_index}"

    def cell(self, row_index: int, column_index: int) -> Cell:
        """The cell at that place in `rows`, or None beyond their edge."""
        row = self.rows[row_index] if 0 <= row_index < len(self.rows) else ()
        return row[column_index] if 0 <= column_index < len(row) else None


def sheet_named(sheets: Sequence[Sheet], names: Collection[str]) -> Sheet | None:
    """The first sheet that has one of these lower-case names."""
    return next((sheet for sheet in sheets if sheet.name.strip().casefold() in names), None)


def is_empty(sheet: Sheet) -> bool:
    return all(is_blank(cell) for row in sheet.rows for cell in row)


def by_column(merged: Sequence[tuple[int, int, int]]) -> Callable[[int], list[tuple[int, int]]]:
    """`Sheet.merged`, from each merged cell's column, first row and last row."""
    return lambda place: [(first, last) for column, first, last in merged if column == place]


def in_1904(cell: Cell) -> Cell:
    """The cell as such a workbook means it. Only a number of five digits is ever read as a day number."""
    return Serial1904(cell) if isinstance(cell, int | float) and 10_000 <= cell < 100_000 else cell


def rows_in_1904(rows: Iterable[Sequence[Cell]]) -> list[list[Cell]]:
    return [list(map(in_1904, row)) for row in rows]


def column_letter(number: int) -> str:
    """1 -> A, 27 -> AA."""
    letters = ""
    while number > 0:
        number, place = divmod(number - 1, 26)
        letters = chr(ord("A") + place) + letters
    return letters


def column_number(letters: str) -> int:
    """A -> 1, AA -> 27."""
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


def cell_text(cell: Cell) -> str:
    """The cell as a person would type it: 17.0 is 17, and spaces around text are dropped."""
    if isinstance(cell, str):
        return cell.strip(_INVISIBLE).replace("\xa0", " ")
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else f"{cell:.15g}"
    if isinstance(cell, int) and cell.bit_length() > 1000:
        return "a huge number"  # str() refuses these
    if isinstance(cell, dt.datetime) and cell.time() == dt.time():
        return cell.date().isoformat()
    return str(cell)


def is_blank(cell: Cell) -> bool:
    """Whether the cell shows nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip(_INVISIBLE))


def is_missing(cell: Cell) -> bool:
    """Whether the cell says that there is no number or date: blank, NULL, #N/A, n/a or a dash."""
    return cell_text(cell).upper() in _NO_VALUE


def is_missing_text(cell: Cell) -> bool:
    """The same for a code or a name, which may well be NA or None."""
    return cell_text(cell).upper() in _NO_TEXT


def error_in(cell: Cell) -> CellError | None:
    """The error that a cell shows, whether it arrived as an error or as that error's text."""
    if isinstance(cell, str):
        code = cell.strip().upper()
        if code in _ERROR_CODES or (code.startswith("ERR:5") and code[4:].isdigit()):
            return CellError(code)
    return cell if isinstance(cell, CellError) else None
