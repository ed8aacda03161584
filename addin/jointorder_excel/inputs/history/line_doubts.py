"""Lines that can be read, but whose quantities may not add up to the units that were sold."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from jointorder_excel.inputs.cells import cell_text, is_missing
from jointorder_excel.inputs.faults import quoted, some
from jointorder_excel.inputs.history.line_times import Lines
from jointorder_excel.inputs.history.model import Reading
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values.checks import are_not_line_numbers
from jointorder_excel.inputs.values.units import words

_MOST_REPEATS = 0.1  # an item is sometimes rung up twice on one order
_FEWEST_DOUBLED = 30  # lines. Each has a twin by chance half of the time at most


def doubts(reading: Reading, header: Header, lines: Lines) -> Iterator[str]:
    name = header.texts.get(header.positions["quantity"], "")
    if words(name) == ("sales",) and (lines.quantities % 1).any():
        yield (
            f"{quoted(name)} has fractions, and is taken as units sold. If it is money, name the column of "
            f"units with {reading.naming('Quantity=...')}."
        )
    if len(lines.codes) == len(lines.rows) and not are_not_line_numbers(
        [lines.codes[at] for at in lines.code_of]
    ):
        yield (
            f"{quoted(header.texts.get(header.positions['item']))} differs on every line, as a line number "
            f"does. If it is one, name the column of items with {reading.naming('Item=...')}."
        )
    cells, which = reading.distinct(header.positions.get("unit", -1), lines.rows)
    measures: dict[str, set[str]] = {}
    for pair in np.unique(lines.code_of * len(cells) + which).tolist():
        if not is_missing(cell := cells[pair % len(cells)]):
            measures.setdefault(lines.codes[pair // len(cells)], set()).add(cell_text(cell).upper())
    if mixed := [f"{code} ({some(sorted(own))})" for code, own in measures.items() if len(own) > 1]:
        yield (
            f"Quantities in different units of measure are added up as they stand: {some(mixed)}. "
            "Convert them to the unit that is stocked."
        )
    timed = np.array([isinstance(when, dt.datetime) and when.time() != dt.time() for when in lines.whens])
    distinct = lines.rows[(lines.orders > 0) | timed[lines.when_of]].tolist()
    repeats = len(distinct) - len(set(map(hash, map(tuple, map(reading.sheet.rows.__getitem__, distinct)))))
    if repeats > max(_MOST_REPEATS * len(lines.rows), 2):
        yield (
            f"{repeats:,} of {len(lines.rows):,} lines repeat another exactly, and all are counted. "
            "If two exports overlap, remove the duplicates."
        )
    elif doubled := _doubled(lines):
        yield (
            f"Over a stretch of dates, each of {doubled:,} lines stands twice, and all are counted. "
            "If two exports overlap, remove the duplicates."
        )


def _doubled(lines: Lines) -> int:
    """The distinct lines of the longest run of dates on which every line has a twin, if that is no chance."""
    sold = lines.quantities != 0
    days, items = lines.when_of[sold].astype(np.int64), lines.code_of[sold]
    if not days.size:
        return 0
    sizes, size_of = np.unique(lines.quantities[sold], return_inverse=True)
    a_day = len(lines.codes) * len(sizes)
    keys, counts = np.unique(days * a_day + items * len(sizes) + size_of, return_counts=True)
    days = keys // a_day
    is_plain = np.bincount(days, counts % 2) > 0
    longest = int(np.bincount(is_plain.cumsum(), np.bincount(days) * ~is_plain).max())
    return longest * (longest >= _FEWEST_DOUBLED)
