"""Numbers as people and exports write them: 1,234.50, 1.234,50, 1 234,5, € 12, 95%, (3), 3-, 1E3.

Only one form has two readings: one to three digits, a point or comma, and three digits (1,234). The
decimal mark settles it. `infer_decimal_mark` takes that from the other numbers of the table.
"""

import math
import numbers
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.faults import Ambiguous, Unreadable, refuse_error
from jointorder_excel.inputs.values.currencies import CURRENCY

_LONGEST = 100
PLAIN = re.compile(r"[0-9]{1,15}(\.[0-9]{1,30})?")
_FIGURE = re.compile(
    r"(?P<open>\()?\s*(?P<sign>[-+])?\s*(?P<digits>[.,]?[0-9](?:[0-9.,']| (?=[0-9]))*)"
    r"(?:e(?P<power>[-+]?[0-9]{1,3}))?"
    r"(?P<minus>-)?\s*(?P<percent>%)?\s*(?(open)\))\s*(?P<rest>.*)",
    re.IGNORECASE | re.DOTALL,
)
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WHOLE_PART = {  # by decimal mark: no groups, groups of three, or lakhs and crores
    mark: re.compile(
        rf"[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    )
    for mark, group in (".,", ",.")
}
_SAME_MARKS = str.maketrans(
    {"−": "-", "–": "-", "’": "'", "ʼ": "'", "٫": ",", "\u200e": None, "\u200f": None}
)
_MARK_NAMES = {".": "point", ",": "comma"}


class Figure(NamedTuple):
    """A number, whether a % sign has divided it by 100, and the text after it (such as a unit)."""

    value: float
    percent: bool = False
    rest: str = ""


def has_currency(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(CURRENCY.search(cell))


def parse_number(cell: Cell, decimal_mark: str | None = None) -> float | None:
    """The number in a cell, or None if it is blank, NULL or #N/A. Raises Unreadable."""
    figure = parse_figure(cell, decimal_mark)
    if figure is not None and figure.rest:
        raise _not_a_number()
    return None if figure is None else figure.value


def parse_figure(cell: Cell, decimal_mark: str | None = None) -> Figure | None:
    """Like `parse_number`, but text may follow the number, as in "14 days"."""
    if isinstance(cell, str):
        if decimal_mark == "." and PLAIN.fullmatch(cell):
            return Figure(float(cell))
    elif isinstance(cell, float | numbers.Real | Decimal) and not isinstance(cell, bool):
        return None if cell != cell else Figure(_finite(cell))
    if is_missing(cell):
        return None
    refuse_error(cell)
    if not isinstance(cell, str):
        kind = "TRUE or FALSE" if isinstance(cell, bool) else "a date or a time"
        raise Unreadable(f"The cell holds {kind}, not a number.", "Format it as a number and type it again.")
    if CURRENCY.search(cell) and CURRENCY.sub("", cell).strip() in ("-", "–"):
        return Figure(0.0)  # the accounting format's zero
    parts = _split(cell)
    if parts is None:
        raise _not_a_number()
    signs = [sign for sign in parts.group("open", "sign", "minus") if sign]
    if len(signs) > 1:
        raise _not_a_number()
    power = int(parts["power"] or 0) - (2 if parts["percent"] else 0)
    scaled = bool(parts["power"] or parts["percent"])  # nobody writes 1,234% or 1,234E5 for thousands
    value = _finite(f"{_plain_digits(parts['digits'], decimal_mark, scaled)}e{power}")
    negative = bool(signs) and signs != ["+"]
    return Figure(-value if negative and value else value, bool(parts["percent"]), parts["rest"].strip())


def looks_numeric(cell: Cell) -> bool:
    """Whether the cell is a number under some decimal mark, perhaps followed by a unit."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float) and not isinstance(cell, bool)
    parts = _split(cell)
    return parts is not None and "/" not in parts["rest"][1:]


def number_or_zero(cell: Cell, marks: str = ".,") -> float:
    """The cell's number under the first of these decimal marks that fits, for adding up what may be text."""
    for mark in marks:
        with suppress(Unreadable):
            return figure.value if (figure := parse_figure(cell, mark)) else 0.0
    return 0.0


def decimal_marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that the cells prove: 0,5 and 1.234.567 prove a comma, 1,234 proves nothing."""
    marks: set[str] = set()
    for cell in {cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)}:
        if "." in marks and "," not in cell and cell.count(".") == 1:
            continue
        parts = _split(cell)
        if parts is not None:
            possible = [mark for mark in ".," if _with_mark(parts["digits"], mark)]
            marks.update(possible if len(possible) == 1 else ())
    return marks


def infer_decimal_mark(cells: Iterable[Cell], separator: str | None = None) -> str | None:
    """The one decimal mark that the cells prove, or None.

    With no proof either way, a comma-separated file is taken to use a point. That settles 1.234 in it,
    but not a quoted "1,234", which programs with either mark write.
    """
    texts = {cell for cell in cells if isinstance(cell, str)}
    marks = decimal_marks_shown(texts)
    if not marks and separator == ",":
        doubtful = any("," in text and looks_numeric(text) for text in texts)
        return None if doubtful else "."
    return marks.pop() if len(marks) == 1 else None


def _split(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    text = unicodedata.normalize("NFKC", cell_text(text).replace("²", "^2").replace("³", "^3"))
    text = text.translate(_SAME_MARKS).removeprefix("'")
    parts = _FIGURE.fullmatch(re.sub(r"[.,]-$", "", CURRENCY.sub("  ", text).strip()))
    return None if parts is None or re.match(r"[^\w/]|[\d_]|/\s*\d+$", parts["rest"]) else parts


def _with_mark(digits: str, mark: str) -> str | None:
    """The digits as Python writes them, if they are well formed with this decimal mark."""
    whole, _, fraction = digits.partition(mark)
    if (fraction and not fraction.isdigit()) or not _WHOLE_PART[mark].fullmatch(whole):
        return None
    return f"{re.sub('[^0-9]', '', whole)}.{fraction}0"


def _plain_digits(digits: str, decimal_mark: str | None, scaled: bool) -> str:
    if _TWO_WAYS.fullmatch(digits) and (scaled or decimal_mark is None):
        if not scaled:
            mark = digits[-4]
            raise Ambiguous(
                f"The {_MARK_NAMES[mark]} could be a decimal mark or a thousands mark.",
                "Set Decimal mark (--decimal-mark) to point or comma.",
            )
        decimal_mark = digits[-4]
    for mark in decimal_mark or ".,":
        if plain := _with_mark(digits, mark):
            return plain
    if decimal_mark and any(_with_mark(digits, mark) for mark in ".,"):
        raise Unreadable(
            f"The decimal mark here is a {_MARK_NAMES[decimal_mark]}, and this number does not fit it.",
            "Type it again, or change Decimal mark (--decimal-mark).",
        )
    raise _not_a_number()


def _finite(number: str | float | numbers.Real | Decimal) -> float:
    try:
        value = float(number)
    except OverflowError:
        value = math.inf
    if not math.isfinite(value):
        raise Unreadable("This number is too large.", "Check it and type it again.")
    return value + 0.0  # never -0.0


def _not_a_number() -> Unreadable:
    return Unreadable("This is not a number.", "Type a number, such as 12 or 0.5.")
