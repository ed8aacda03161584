"""Stretches of dates as text: "2026-03-06 to 2026-04-17; 2026-12-24 to 2027-01-02"."""

import datetime as dt
import re
from itertools import pairwise

from jointorder_excel.inputs.cells import Cell, is_missing
from jointorder_excel.inputs.faults import Unreadable
from jointorder_excel.inputs.values.dates import infer_date_order, parse_date

DateRanges = tuple[tuple[dt.date, dt.date], ...]  # first and last days, in order

_BETWEEN = re.compile(r"\s+(?:to|until|through|bis|-)\s+|\s*(?:–|—|\.\.)\s*", re.IGNORECASE)
_REMEDY = "Type, for example, 2026-03-06 to 2026-04-17; 2026-12-24 to 2027-01-02."


def parse_date_ranges(cell: Cell, order: str | None) -> DateRanges | None:
    """A date alone is one day."""
    if is_missing(cell):
        return None
    parts = [[cell]]
    if isinstance(cell, str):
        parts = [
            [*_BETWEEN.split(part.strip())]
            for part in re.split(r"[;\n]|,\s*(?=\d+[-/.])", cell)
            if part.strip()
        ]
    order = order or infer_date_order(end for ends in parts for end in ends)
    ranges = []
    for ends in parts:
        first, last = (parse_date(end, order) for end in (ends[0], ends[-1]))
        if len(ends) > 2 or not (first and last):
            raise Unreadable("These dates are not understood.", _REMEDY)
        ranges.append((first.date(), last.date()))
    return in_order(ranges)


def in_order(ranges: list[tuple[dt.date, dt.date]]) -> DateRanges:
    for first, last in ranges:
        if last < first:
            raise Unreadable(f"{first} to {last} runs backwards.", "Put the earlier date first.")
    for earlier, later in pairwise(sorted(ranges)):
        if later[0] <= earlier[1]:
            raise Unreadable(
                f"{format_date_ranges((earlier,))} overlaps {format_date_ranges((later,))}.", "Make them one."
            )
    return tuple(sorted(ranges))


def format_date_ranges(ranges: DateRanges) -> str:
    return "; ".join(f"{first} to {last}" for first, last in ranges)
