"""How each column of a table was read: for the Columns view, and in a line or two for every run."""

from collections.abc import Sequence
from itertools import groupby, islice
from typing import NamedTuple

from jointorder_excel.inputs.cells import Sheet, cell_text, column_letter, is_blank
from jointorder_excel.inputs.columns.headers import LOOSE, NAME
from jointorder_excel.inputs.faults import quoted, some
from jointorder_excel.inputs.tables.header_rows import Header
from jointorder_excel.inputs.tables.unread import is_our_result
from jointorder_excel.inputs.values.units import unit_label

_SAMPLES, _ROWS_SAMPLED, _MOST_NAMED = 3, 50, 30


class ColumnUse(NamedTuple):
    """`table` is "item", "supplier", "history" or a list's name.

    `name` is ours, and empty if it is not used.
    """

    table: str
    sheet: str
    letter: str
    header: str
    name: str
    rank: int
    unit: str
    sample: str


def column_uses(sheet: Sheet, header: Header, table: str, time_unit: str) -> list[ColumnUse]:
    """Our own result columns are left out, and so are blank ones that have their own name."""
    keys = {place: key for key, place in header.positions.items()}
    rows = range(header.last_row + 1, min(header.last_row + _ROWS_SAMPLED, len(sheet.rows)))
    uses = []
    for place in sorted({*keys, *(at for at, text in header.others.items() if not is_our_result(text))}):
        meaning = header.meanings.get(keys.get(place, ""))
        if meaning and meaning.column.role == "result" and meaning.rank == NAME:
            continue
        cells = dict.fromkeys(
            cell_text(cell)[:30] for row in rows if not is_blank(cell := sheet.cell(row, place))
        )
        if meaning and meaning.rank == NAME and not cells:
            continue
        time = meaning and meaning.column.time
        uses.append(
            ColumnUse(
                table,
                sheet.name,
                column_letter(sheet.first_column + place),
                header.texts.get(place, ""),
                meaning.column.name if meaning else "",
                meaning.rank if meaning else NAME,
                unit_label(time, meaning.unit or time_unit) if meaning and time else "",
                "; ".join(islice(cells, _SAMPLES)),
            )
        )
    return uses


def in_words(uses: Sequence[ColumnUse]) -> list[str]:
    """For each sheet that has any: the columns taken by another name, and those not used."""
    lines = []
    for sheet, listed in groupby(uses, lambda use: use.sheet):
        own = list(listed)
        others = [
            f"{quoted(use.header) or use.letter} as {use.name}{' (a guess)' * (use.rank == LOOSE)}"
            for use in sorted(own, key=lambda use: -use.rank)
            if use.rank != NAME
        ]
        unused = [quoted(use.header) for use in own if not use.name]
        said = {"Read": others, "Not used:": unused}
        if parts := [f"{lead} {some(names, _MOST_NAMED)}." for lead, names in said.items() if names]:
            lines.append(f"{sheet}: {' '.join(parts)}")
    return lines
