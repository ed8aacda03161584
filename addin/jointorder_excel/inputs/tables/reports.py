"""Reports that say a thing once for many lines, rewritten so that each row stands by itself.

An item may be the heading above its lines, and an order's status may stand on its first line alone. Every
cell keeps its place, so that a fault still names the right one.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, is_blank
from jointorder_excel.inputs.columns.column import TableKind
from jointorder_excel.inputs.columns.headers import Meaning, Rank, Sureness, meanings_of
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.inputs.settings.declared import Naming, Settings
from jointorder_excel.inputs.tables.code_columns import Known
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.inputs.values.units import words

_ROWS_TO_A_HEADING = 5  # a grouped report has its first heading within so many rows of its header
_TOTAL_OF = re.compile(r"(?i)total(?: for| -)? (.+)|(.+) total")
_DESCRIBED = re.compile(r"(.+?) \((.+)\)")


def find_table(
    sheet: Sheet, kind: TableKind[Any], settings: Settings, known: Known = None, more: Sequence[Naming] = ()
) -> Header | None:
    """Like `find_header`, with the header's sheet rewritten if it is such a report.

    A table whose Item or Supplier is not recognised is tried with the item table's naming of that column.
    """
    header = find_header(sheet, kind, settings, known, more)
    shared = [each for each in settings.namings.get(ITEMS.key, ()) if words(each.name) == (kind.first.key,)]
    if shared and kind is not ITEMS and not (header and _is_surely_named(header)):
        header = find_header(sheet, kind, settings, known, [*shared, *more]) or header
    if header and kind.first.key == "item" and all("item" in keys for keys in header.lacks()):
        _ungroup(header, (known or {}).get("item", lambda _: False))
        _fill_later_lines(header)
    return header


def _is_surely_named(header: Header) -> bool:
    sureness = header.sureness(header.kind.first.key)
    return sureness is not None and sureness <= Sureness.GUESS


def _texts(row: Sequence[Cell]) -> list[tuple[int, str]]:
    return [(place, cell_text(cell)) for place, cell in enumerate(row) if not is_blank(cell)]


def _ungroup(header: Header, is_known: Callable[[str], object]) -> None:
    """Leave out headings and their totals. If no column names the lines' items, the headings do."""
    sheet, first, place = header.sheet, header.last_row + 1, header.positions.get("item")
    is_grouped = any(len(_texts(row)) == 1 for row in sheet.rows[first : first + _ROWS_TO_A_HEADING])
    unheaded = range(min((at for at, text in header.texts.items() if text), default=0))
    if len(header.read) < 2 or not (is_grouped or (place is None and unheaded)):
        return
    filled = {index: texts for index in range(first, len(sheet.rows)) if (texts := _texts(sheet.rows[index]))}
    headings = {index: texts[0][1] for index, texts in filled.items() if len(texts) == 1}
    names = set(headings.values())
    totals = {
        index: found[1] or found[2]
        for index, texts in filled.items()
        if (found := _TOTAL_OF.fullmatch(texts[0][1])) and (found[1] or found[2]) in names
    }
    lines = [index for index in filled if index not in headings and index not in totals]
    items = _items_of(header, filled, headings, lines, unheaded)
    closed = names if items and header.kind.needs else set(totals.values())
    gone = {*totals, *(index for index, name in headings.items() if name in closed)}
    if not (gone or items):
        return
    rows = [[] if index in gone else row for index, row in enumerate(sheet.rows)]
    if items:
        _write_items(header, rows, _without_descriptions(items, is_known), unheaded)
    if gone:
        numbers = some([str(sheet.first_row + index) for index in sorted(gone)])
        header.notes.append(f"{sheet.name}: Left out as headings and their totals: rows {numbers}.")
    header.sheet = replace(sheet, rows=rows)


def _items_of(
    header: Header,
    filled: dict[int, list[tuple[int, str]]],
    headings: dict[int, str],
    lines: Sequence[int],
    unheaded: range,
) -> dict[int, str]:
    """By row, the item that stands left of the header or in the heading above, if no column has it."""
    place, sheet = header.positions.get("item"), header.sheet
    if place is not None and any(
        not is_blank(sheet.cell(index, place)) for index in lines if not _is_total(filled[index])
    ):
        is_a_name = any(each.column.key == "description" for each in meanings_of(header.text("item"), ITEMS))
        if header.sureness("item") is Sureness.NAME or (_is_surely_named(header) and not is_a_name):
            return {}
    own = {index: filled[index][0][1] for index in lines if filled[index][0][0] in unheaded}
    if 2 * len(own) > len(lines) or not header.kind.needs:
        return own if headings or not all(map(str.isdecimal, own.values())) else {}
    items, heading, wanted = {}, "", set(lines)
    for index, texts in filled.items():
        heading = headings.get(index, heading if index in wanted else "")
        if heading and index in wanted and not _is_total(texts):
            items[index] = heading
    return items if 2 * len(items) > len(lines) else {}


def _is_total(texts: Sequence[tuple[int, str]]) -> bool:
    return "total" in words(texts[0][1])[:2]


def _without_descriptions(items: dict[int, str], is_known: Callable[[str], object]) -> dict[int, str]:
    """QuickBooks writes "H-100 (Brass hinge)". But "Paint (red)" beside "Paint (blue)" is a whole name."""
    names = set(items.values())
    stems = {
        name: found[1] if (found := _DESCRIBED.fullmatch(name)) and not is_known(name) else name
        for name in names
    }
    return (
        {index: stems[name] for index, name in items.items()}
        if len({*stems.values()}) == len(names)
        else items
    )


def _write_items(header: Header, rows: list[Any], items: dict[int, str], unheaded: range) -> None:
    """Put the items in a column that has nothing else on their lines, or else in a new one at the right."""
    old = header.positions.get("item")
    is_free = old is not None and all(is_blank(header.sheet.cell(index, old)) for index in items)
    place = old if is_free and old is not None else 0 if unheaded else len(rows[header.row])
    is_new = place == len(rows[header.row])
    for index in range(header.row, len(rows)):
        if index in items or (is_new and rows[index]):
            row = [*rows[index], *[None] * (place - len(rows[index]))]
            rows[index] = [*row[:place], items.get(index), *row[place + (not is_new) :]]
    if place != old:
        kept = {at: meaning for at, meaning in header.read.items() if at != old}
        header.read = {place: Meaning(header.kind.first, Rank(Sureness.GUESS)), **kept}
    if header.kind.needs:
        header.notes.append(f"{header.sheet.name}: Each line's item is the heading above it or left of it.")


def _fill_later_lines(header: Header) -> None:
    """Give a line that leaves all of its order's own cells blank those of the line above."""
    at, sheet = header.positions, header.sheet
    key, *shared = header.kind.shared or ("",)
    places = [place for place, meaning in header.read.items() if meaning.column.key in shared]
    if key not in at or "item" not in at or not places:
        return
    later = [
        place
        for place, meaning in header.read.items()
        if meaning.column.key == "due_date" and header.kind.needs
    ]
    rows, top, probe = None, None, places[0]
    for index in range(header.last_row + 1, len(sheet.rows)):
        row = sheet.rows[index]
        if (probe < len(row) and row[probe]) or any(
            not is_blank(sheet.cell(index, place)) for place in places
        ):
            top = index
        elif top is not None and not is_blank(sheet.cell(index, at["item"])):
            own, above = (cell_text(sheet.cell(each, at[key])) for each in (index, top))
            if above and own == ("" if header.kind.needs else above) and not _is_total(_texts(row)):
                rows = rows or list(sheet.rows)
                rows[index] = [
                    sheet.cell(top, place) if place in (at[key], *places, *later) and is_blank(cell) else cell
                    for place, cell in enumerate([*row, *[None] * (len(sheet.rows[header.row]) - len(row))])
                ]
    if rows:
        header.sheet = replace(sheet, rows=rows)
        header.notes.append(
            f"{sheet.name}: Cells that stand on a first line alone count for the lines below it."
        )
