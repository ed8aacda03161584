"""Which rows under a header are data, and which are blanks, totals, repeated headers or footnotes."""

import math
import re
from collections.abc import Sequence

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, is_blank, is_missing_text
from jointorder_excel.inputs.columns.column import NUMERIC
from jointorder_excel.inputs.faults import Fault, fault_at
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values.numbers import looks_numeric, number_or_zero

_TOTAL = r"(?:(?:grand|sub)[ -]?)?totals?|sum|summe|gesamt(?:summe|ergebnis)?|totaal|totale|average"
_HAS_TOTAL = re.compile(rf"^\W*(?:{_TOTAL})\b|\b(?:{_TOTAL})\W*$", re.IGNORECASE)
_MAY_BE_ODD = re.compile(r"tota|sum|gesamt|average|^[-=_#*`]|^$", re.IGNORECASE)
_OF_EVERY_ITEM = ("supplier", "demand", "lead_time", "unit_cost", "on_hand")
_RULE = re.compile(r"[-=_+ ]{2,}|```\w*")
_FOOTNOTE = re.compile(r"^[#*(]|: |\b(?:end of|rows|records|page|generated|printed|exported|source)\b", re.I)


def data_rows(header: Header) -> tuple[list[int], list[Fault]]:
    """The indexes of the data rows, and a note for each other row that holds something."""
    sheet, kind = header.sheet, header.kind
    # The column that names a row. A list's line may well lack its item, or have a Category in its place.
    key = "" if kind.needs else kind.first.key
    place = header.positions.get(key, -1)
    numeric = [at for at, meaning in header.read.items() if meaning.column.kind in NUMERIC]
    # A row with nothing in these is blank. Old results, or a shop's further pictures, do not make an item.
    counted = [
        at
        for at, meaning in header.read.items()
        if key != "item" or (meaning.column.role != "result" and meaning.column.key not in kind.shared[:1])
    ]
    heading = [cell_text(cell) for cell in sheet.rows[header.row]]
    repeated = heading[place] if 0 <= place < len(heading) else None
    kept: list[int] = []
    notes: list[Fault] = []
    section = 0  # where in `kept` the rows since the last total start

    def leave_out(index: int, kind: str) -> None:
        first = next(place for place, cell in enumerate(sheet.rows[index]) if not is_blank(cell))
        problem = f"This row is taken as {kind} and left out."
        notes.append(fault_at(sheet, index, first, problem, "If it is data, give it a code and its values."))

    for index in range(header.last_row + 1, len(sheet.rows)):
        row = sheet.rows[index]
        if not row:
            continue
        label = row[place] if 0 <= place < len(row) else None
        if isinstance(label, float | int):
            kept.append(index)
            continue
        name = cell_text(label)
        if name != repeated and not _MAY_BE_ODD.search(name) and not is_missing_text(name):
            kept.append(index)
            continue
        filled = [cell_text(row[at]) for at in counted if at < len(row) and not is_missing_text(row[at])]
        if all(map(_RULE.fullmatch, filled)) or _starts_alike(row, heading):
            continue
        if name.startswith("# ") and not any(looks_numeric(sheet.cell(index, at)) for at in numeric):
            leave_out(index, "a note")
        elif _is_total(sheet, header, index, name, numeric, (kept[section:], kept), key):
            leave_out(index, "a total")
            section = len(kept)
        else:
            kept.append(index)

    for index in reversed(_footnotes(sheet, kept, place, numeric, key)):
        kept.pop()
        leave_out(index, "a note")
    return kept, notes


def _starts_alike(row: Sequence[Cell], heading: Sequence[str]) -> bool:
    return all(cell_text(cell) == text for cell, text in zip(row, heading, strict=False)) and len(row) > 1


def _is_total(
    sheet: Sheet,
    header: Header,
    index: int,
    name: str,
    numeric: Sequence[int],
    above: Sequence[Sequence[int]],
    key: str,
) -> bool:
    """A row called Total may be an item, so it must also add up, or lack what the row above it has."""
    row = sheet.rows[index]
    if not name:
        if any(isinstance(cell, str) and _HAS_TOTAL.search(cell) for cell in row):
            return True
        unnamed = key == "item" and not any(isinstance(c, str) and c and not looks_numeric(c) for c in row)
        return unnamed and index + 1 >= len(sheet.rows) and _adds_up(sheet, index, numeric, above[1:])
    if not _HAS_TOTAL.search(name) or not above[1]:
        return False
    previous = above[1][-1]
    rest = _HAS_TOTAL.sub("", name).strip(" :").casefold()
    supplier = cell_text(sheet.cell(previous, header.positions.get("supplier", -1))).casefold()
    if rest in ("", "all", "items", supplier):
        needed = [at for each, at in header.positions.items() if each in _OF_EVERY_ITEM]
        if key != "item":
            needed = list(numeric[:1])
        if any(is_blank(sheet.cell(index, at)) and not is_blank(sheet.cell(previous, at)) for at in needed):
            return True
        return _adds_up(sheet, index, numeric, above)
    return False


def _adds_up(sheet: Sheet, index: int, numeric: Sequence[int], spans: Sequence[Sequence[int]]) -> bool:
    def number(row: int, place: int, mark: str) -> float:
        return number_or_zero(sheet.cell(row, place), mark)

    return any(
        (total := number(index, place, mark))
        and math.isclose(total, sum(number(row, place, mark) for row in span), rel_tol=1e-4)
        for span in spans
        if len(span) > 1
        for place in numeric
        for mark in ".,"
    )


def _footnotes(sheet: Sheet, kept: Sequence[int], place: int, numeric: Sequence[int], key: str) -> list[int]:
    """The rows at the end that are set apart from the table or read as prose, from the last one up."""
    notes: list[int] = []
    pending: list[int] = []  # notes only if a gap lies above them
    for position in range(len(kept) - 1, 0, -1):
        index = kept[position]
        name = cell_text(sheet.cell(index, place))
        numbers = sum(looks_numeric(sheet.cell(index, at)) for at in numeric)
        alone = sum(not is_blank(cell) for cell in sheet.rows[index]) == 1
        if not numeric or (name and (numbers or not (alone or _FOOTNOTE.search(name)))):
            break
        if numbers and (key != "item" or 2 * numbers > len(numeric)):
            break
        pending.append(index)
        text = name or next(cell_text(cell) for cell in sheet.rows[index] if not is_blank(cell))
        if index - kept[position - 1] > 1 or (not numbers and _FOOTNOTE.search(text)):
            notes += pending
            pending = []
    return notes
