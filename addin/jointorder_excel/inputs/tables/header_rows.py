"""Finding a table's header: below title rows, over several rows, or nowhere."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from jointorder_excel.inputs.cells import Sheet, cell_text, is_blank, is_missing
from jointorder_excel.inputs.columns.column import IGNORE, NUMERIC, TableKind
from jointorder_excel.inputs.columns.headers import Meaning, Sureness, meanings_of, reads_as_unit
from jointorder_excel.inputs.settings.declared import Naming, Settings
from jointorder_excel.inputs.tables.choosing import choose
from jointorder_excel.inputs.tables.code_columns import Known
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.namings import Namings
from jointorder_excel.inputs.values.numbers import looks_numeric

NO_HEADER = "-"  # in each cell of a header row that is made up
_ROWS_SEARCHED = 100  # not counting empty ones
_ROWS_BELOW = 8  # the most rows that a header may run on for
_CONVINCING = 3  # columns
_SCORES = {Sureness.GUESS: 0.75, Sureness.DOUBTFUL: 0.5, Sureness.PARTIAL: 0.0}  # a surer header scores 1

_Headers = dict[int, tuple[str, tuple[Meaning, ...]]]  # by place: the text, and all that it may mean


def find_header(
    sheet: Sheet, kind: TableKind[Any], settings: Settings, known: Known = None, more: Sequence[Naming] = ()
) -> Header | None:
    """The header that names most of this kind's columns, or None if no row names any.

    `known` tells codes that other tables have. `more` namings count like choices on the Columns sheet.
    """
    namings = Namings(kind, settings, more)
    sheet = _with_header_row(sheet, namings)
    finder = _Finder(sheet, kind, namings)
    if (row := finder.best_row()) is None:
        return None
    last, found = finder.block_at(row)
    header = Header(
        kind, sheet, row, last, {at: text for at, (text, _) in found.items() if text != NO_HEADER}
    )
    is_off = namings.apply(header)
    choose(header, {place: meanings for place, (_, meanings) in found.items()}, is_off, settings, known)
    return header


def _with_header_row(sheet: Sheet, namings: Namings) -> Sheet:
    """The sheet under an empty header, if columns are named by letter and the first row is data."""
    counted = [
        at for column, at in namings.letters(sheet) if column.kind in NUMERIC or column.key == "quantity"
    ]
    if not counted:
        return sheet
    top = next((index for index, row in enumerate(sheet.rows) if not all(map(is_blank, row))), 0)
    figures = [sheet.cell(top, at) for at in counted]
    if not (
        all(looks_numeric(cell) or is_missing(cell) for cell in figures) and any(map(looks_numeric, figures))
    ):
        return sheet
    rows = [[NO_HEADER] * max(map(len, sheet.rows[:_ROWS_SEARCHED])), *sheet.rows[top:]]
    return replace(sheet, rows=rows, first_row=sheet.first_row + top - 1, merged=None, number_formats=None)


def has_no_header(sheet: Sheet) -> bool:
    return bool(sheet.rows) and set(sheet.rows[0]) == {NO_HEADER}


class _Finder:
    def __init__(self, sheet: Sheet, kind: TableKind[Any], namings: Namings) -> None:
        self.sheet, self.kind, self.namings = sheet, kind, namings

    def meanings(self, text: str) -> tuple[Meaning, ...]:
        return self.namings.meanings(text) or meanings_of(text, self.kind)

    def best_row(self) -> int | None:
        """The first row that names most columns. The search ends soon after a convincing one."""
        best, best_score, since = None, 0.0, 0
        if has_no_header(self.sheet):
            return 0
        filled = ((index, row) for index, row in enumerate(self.sheet.rows) if any(row))
        for index, row in islice(filled, _ROWS_SEARCHED):
            texts = [cell for cell in row if isinstance(cell, str) and cell and not cell[0].isdigit()]
            likeliest = filter(None, map(_likeliest, map(self.meanings, texts)))
            score = sum({each.column: _SCORES.get(each.sureness, 1.0) for each in likeliest}.values())
            since += 1
            if score > best_score:
                best, best_score, since = index, score, 0
            if best_score >= _CONVINCING and since >= _ROWS_BELOW:
                break
        if best_score < _SCORES[Sureness.GUESS] and self.namings.letters(self.sheet):
            # Columns named by letter, under headers that are all unknown.
            widths = [sum(not is_blank(cell) for cell in row) for row in self.sheet.rows[:_ROWS_SEARCHED]]
            return widths.index(max(widths)) if any(widths) else None
        return best

    def block_at(self, row: int) -> tuple[int, _Headers]:
        """The last row of the header that starts here, and its columns."""
        last, found = row, self.read_block(row, row)
        for below in range(row + 1, min(row + 1 + _ROWS_BELOW, len(self.sheet.rows))):
            if not self.continues(row, below, found):
                break
            if not all(map(is_blank, self.sheet.rows[below])):
                last, found = below, self.read_block(row, below)
        return last, found

    def read_block(self, row: int, last: int) -> _Headers:
        """Each column's header, joining the rows of the header and the one above it."""
        above = self.sheet.rows[row - 1] if row else ()
        if sum(not is_blank(cell) for cell in above) < 2 and not (above and is_blank(above[0])):
            above = ()  # a title
        found: _Headers = {}
        spanning = ""
        for place in range(max(map(len, [above, *self.sheet.rows[row : last + 1]]))):
            cells = (self.sheet.cell(at, place) for at in range(row, last + 1))
            stack = [cell_text(cell) for cell in cells if isinstance(cell, str) and not is_blank(cell)]
            over = cell_text(above[place]) if place < len(above) else ""
            spanning = over or spanning
            if stack or over:
                found[place] = self.read_column(stack, over, spanning)
        return found

    def read_column(self, stack: list[str], over: str, spanning: str) -> tuple[str, tuple[Meaning, ...]]:
        """The longest run of a column's header cells that means something.

        `over` is the cell above them, and `spanning` the nearest one to its left, which may head a group.
        """
        runs = [(stack[:length], stack[length:]) for length in range(len(stack), 0, -1)]
        tries = [([top, *run], rest) for top in (over, "", spanning) for run, rest in runs]
        tries += [(stack[start:], []) for start in range(1, len(stack))] + ([] if stack else [([over], [])])
        for parts, rest in tries:
            text = " ".join(parts).strip()
            meanings = self.meanings(text)
            if meanings and meanings[0].sureness is not Sureness.PARTIAL:
                if rest and not (meanings[0].unit and re.search(r"\d", "".join(rest))):
                    meanings = self.meanings(f"{text} ({' '.join(rest)})") or meanings  # such as "thousands"
                return text, meanings
        return " ".join(stack), self.meanings(" ".join(stack))

    def continues(self, row: int, below: int, found: _Headers) -> bool:
        """Whether row `below` is more of the header, such as a row of units, and not data."""
        known = {at: meaning for at, (_, meanings) in found.items() if (meaning := _likeliest(meanings))}
        keys = [place for place, meaning in known.items() if meaning.column is self.kind.first]
        if keys and is_blank(self.sheet.cell(below, min(keys, key=lambda place: known[place].rank))):
            filled = [cell for place in known if not is_missing(cell := self.sheet.cell(below, place))]
            labels = sum(not looks_numeric(cell) and reads_as_unit(cell_text(cell)) for cell in filled)
            is_heading = not filled and sum(not is_blank(cell) for cell in self.sheet.rows[below]) == 1
            if 2 * labels >= len(filled) and not is_heading:
                return True
        if any(map(looks_numeric, self.sheet.rows[below])):
            return False
        return any(
            place in found and text != found[place][0] and _says_more(_likeliest(meanings), known.get(place))
            for place, (text, meanings) in self.read_block(row, below).items()
        )


def _likeliest(meanings: Sequence[Meaning]) -> Meaning | None:
    used = (meaning for meaning in meanings if meaning.column.key != IGNORE.key)
    return min(used, key=lambda meaning: meaning.rank, default=None)


def _says_more(joined: Meaning | None, alone: Meaning | None) -> bool:
    """Whether a header means something new with the cell below it. A word of data may fit it by chance."""
    if joined is None or joined == alone or joined.sureness is Sureness.PARTIAL:
        return False
    return alone is None or joined.sureness < Sureness.WORDS or joined.rank < alone.rank or bool(joined.unit)
