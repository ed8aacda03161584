"""Batch sizes as text: "1:70%; 6:20%; 12:10%"."""

import math
import re

from jointorder import BatchSizes
from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.faults import Unreadable, refuse_error
from jointorder_excel.inputs.values.numbers import parse_number

_PAIR = re.compile(
    r"\s*([0-9]{1,12})\s*[:=]\s*((?:[0-9]{1,30}(?:[.,][0-9]{1,30})?|\.[0-9]{1,30})(?:[eE][-+]?[0-9]{1,2})?)"
    r"(?![0-9]|\s*[:=])\s*(%?)\s*[;,|]?"
)
_REMEDY = "Type each size and its share of customers, such as 1:70%; 6:20%; 12:10%."
_ROUNDING = 0.011  # three shares of 33% are a whole


def parse_batch_sizes(cell: Cell) -> BatchSizes | None:
    """Sizes with shares that add up to 100% (or to 1, or to 100), or one size alone. None if blank."""
    if is_missing(cell):
        return None
    refuse_error(cell)
    if not isinstance(cell, str | int | float) or isinstance(cell, bool):
        raise Unreadable("The cell holds a date or a time, not batch sizes.", f"Format it as text. {_REMEDY}")
    text = cell_text(cell)
    pairs = _pairs(f"{text}:1" if text.isdecimal() else text)
    shares = dict(pairs)
    if len(shares) < len(pairs):
        raise Unreadable("A batch size is listed twice.", "Give each size once.")
    if not 1 <= min(shares) <= max(shares) <= limits.BATCH_SIZE:
        raise Unreadable(f"A batch size must be from 1 to {limits.BATCH_SIZE:,}.", _REMEDY)
    total = math.fsum(shares.values())
    if "%" not in text and total > 2:
        total /= 100
    if abs(total - 1) > _ROUNDING:
        raise Unreadable(f"The shares add up to {total * 100:.4g}%.", "Make them add up to 100%.")
    return BatchSizes.listed(shares)


def format_batch_sizes(batch: BatchSizes) -> str:
    """The text that `parse_batch_sizes` reads as this listed distribution."""
    pairs = zip(batch.sizes or (1,), batch.shares or (1.0,), strict=True)
    return "; ".join(f"{size}:{share * 100:.14g}%" for size, share in pairs)


def _pairs(text: str) -> list[tuple[int, float]]:
    pairs = []
    text, at = " ".join(text.split()), 0
    while at < len(text):
        found = _PAIR.match(text, at)
        if found is None:
            raise Unreadable("These batch sizes are not understood.", _REMEDY)
        share = parse_number(found[2].replace(",", ".") + found[3], ".")
        pairs.append((int(found[1]), share or 0.0))
        at = found.end()
    if not pairs:
        raise Unreadable("These batch sizes are not understood.", _REMEDY)
    return pairs
