"""An item's price breaks as text: "100 at 3.80; 500 at 3.50"."""

import re
from collections.abc import Sequence

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.faults import Unreadable, refuse_error
from jointorder_excel.inputs.values.numbers import infer_decimal_mark, parse_number

Breaks = tuple[tuple[float, float], ...]  # each a quantity, and the price from there on

_PAIR = re.compile(r"(?:from )?(.+?)(?:\+ ?[:=@]?|[:=@]| at )(.+)", re.IGNORECASE)
_REMEDY = "Type each quantity with its price, such as 100 at 3.80; 500 at 3.50."


def parse_breaks(cell: Cell, decimal_mark: str | None = None) -> Breaks | None:
    """In the order typed. The cell's own numbers settle the decimal mark, if they can."""
    if is_missing(cell):
        return None
    refuse_error(cell)
    parts = re.split(r"[;|\n]|, ", cell_text(cell).strip("; ")) if isinstance(cell, str) else [""]
    pairs = [found.groups() for part in parts if (found := _PAIR.fullmatch(part.strip()))]
    if len(pairs) < len(parts) or "%" in cell_text(cell):
        raise Unreadable("These price breaks are not understood.", _REMEDY)
    mark = infer_decimal_mark(text for pair in pairs for text in pair) or decimal_mark
    breaks = tuple(
        (parse_number(units, mark) or 0.0, parse_number(price, mark) or 0.0) for units, price in pairs
    )
    if any(units < 0 for units, _ in breaks):
        raise Unreadable("A quantity is negative.", _REMEDY)
    return breaks


def format_breaks(breaks: Sequence[tuple[float, float]]) -> str:
    """Three decimals get a fourth, so that they cannot be taken for thousands."""
    text = "; ".join(f"{units:.12g} at {price:.12g}" for units, price in breaks)
    return re.sub(r"(\.\d{3})\b", r"\g<1>0", text)


def price_at(unit_cost: float | None, breaks: Breaks | None, quantity: float) -> float | None:
    """What each unit on a line of this quantity costs."""
    return next((price for units, price in reversed(breaks or ()) if quantity >= units), unit_cost)
