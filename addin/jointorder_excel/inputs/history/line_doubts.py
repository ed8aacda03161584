"""Lines that can be read, but whose quantities may not add up to the units that were sold."""

import datetime as dt
from collections.abc import Iterator, Sequence

from jointorder_excel.inputs.cells import Sheet, cell_text, is_missing
from jointorder_excel.inputs.faults import quoted, some
from jointorder_excel.inputs.history.line_times import Line
from jointorder_excel.inputs.tables.header_rows import Header
from jointorder_excel.inputs.values.units import words

_MEASURES = frozenset({"uom", "u m", "unit", "unit of measure", "unit of measure code", "sales unit"})
_MOST_REPEATS = 0.1  # an item is sometimes rung up twice on one order


def doubts(sheet: Sheet, header: Header, lines: Sequence[Line]) -> Iterator[str]:
    name = sheet.cell(header.row, header.positions["quantity"])
    if words(cell_text(name)) == ("sales",) and any(line.quantity % 1 for line in lines):
        yield (
            f"{quoted(name)} has fractions, and is taken as units sold. If it is money, name the column of "
            'units with History columns (--history-column "Quantity=...").'
        )
    if mixed := _in_several_measures(sheet, header, lines):
        yield (
            f"Quantities in different units of measure are added up as they stand: {some(mixed)}. "
            "Convert them to the unit that is stocked."
        )
    distinct = [line for line in lines if line.order or _is_timed(line)]
    repeats = len(distinct) - len({tuple(sheet.rows[line.row]) for line in distinct})
    if repeats > max(_MOST_REPEATS * len(lines), 2):
        yield (
            f"{repeats:,} of {len(lines):,} lines repeat another exactly, and all are counted. "
            "If two exports overlap, remove the duplicates."
        )


def _is_timed(line: Line) -> bool:
    return isinstance(line.when, dt.datetime) and line.when.time() != dt.time()


def _in_several_measures(sheet: Sheet, header: Header, lines: Sequence[Line]) -> list[str]:
    names = [" ".join(words(cell_text(cell))) for cell in sheet.rows[header.row]]
    column = next((at for at, name in enumerate(names) if name in _MEASURES), None)
    if column is None:
        return []
    measures: dict[str, set[str]] = {}
    for line in lines:
        if not is_missing(cell := sheet.cell(line.row, column)):
            measures.setdefault(line.code, set()).add(cell_text(cell).upper())
    return [f"{code} ({some(sorted(own))})" for code, own in measures.items() if len(own) > 1]
