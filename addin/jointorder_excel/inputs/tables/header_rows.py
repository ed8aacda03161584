"""Finding a table's header: below title rows, over several rows, with extra and rival columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from jointorder_excel.inputs.cells import (
    Cell,
    Sheet,
    cell_text,
    column_letter,
    column_number,
    is_blank,
    is_missing,
)
from jointorder_excel.inputs.columns.headers import (
    LOOSE,
    NAME,
    Meaning,
    meaning_of,
    named_meaning,
    reads_as_unit,
)
from jointorder_excel.inputs.faults import Fault, fault_at, quoted
from jointorder_excel.inputs.records.items import NUMERIC, Column
from jointorder_excel.inputs.values.checks import are_numbers
from jointorder_excel.inputs.values.numbers import looks_numeric
from jointorder_excel.inputs.values.units import take_units, words

NO_HEADER = "-"  # in each cell of a header row that is made up
_ROWS_SEARCHED = 100  # not counting empty ones
_ROWS_CHECKED = 200
_LETTERS = re.compile(r"[A-Za-z]{1,3}")
_ROWS_BELOW = 8  # the most rows that a header may run on for


@dataclass(frozen=True)
class Header:
    """Where a table's columns are. Indexes are into `sheet.rows`.

    Attributes:
        row: the row that names most columns.
        last_row: the header's last row. The data starts below it.
        positions, meanings: by column key.
        texts: of every header, by column index.
        faults: headers that cannot be used, or that compete.
        doubts: headers that are used with an assumption.
    """

    row: int
    last_row: int
    positions: Mapping[str, int]
    meanings: Mapping[str, Meaning]
    texts: Mapping[int, str]
    faults: tuple[Fault, ...]
    doubts: tuple[Fault, ...]

    @property
    def others(self) -> dict[int, str]:
        """The headers that are not used."""
        return {
            place: text for place, text in self.texts.items() if text and place not in self.positions.values()
        }


def find_header(
    sheet: Sheet, columns: tuple[Column, ...], named: Mapping[str, str] | None = None
) -> Header | None:
    """The header that names most of `columns`, or None if no row names any.

    The first of `columns` is the one that every data row fills. `named` maps a column's name or key to
    the header, or the letter, of the sheet column to use for it. An empty header turns the column off.
    """
    finder = _Finder(sheet, columns, named or {})
    row = finder.best_row()
    return None if row is None else finder.header_at(row)


def named_column(name: str, columns: Sequence[Column]) -> Column | None:
    """The column that the left side of "Lead time (days)=B" names."""
    said = words(name.partition("(")[0])
    return next((column for column in columns if said in (words(column.name), words(column.key))), None)


def with_header_row(sheet: Sheet, columns: tuple[Column, ...], named: Mapping[str, str]) -> Sheet:
    """The sheet under an empty header, if columns are named by letter and the first row is data."""
    finder = _Finder(sheet, columns, named)
    letters = {
        column: column_number(text) - sheet.first_column
        for column, text in finder.wanted.items()
        if _LETTERS.fullmatch(text)
    }
    top = (
        next((index for index, row in enumerate(sheet.rows) if not all(map(is_blank, row))), 0)
        if letters
        else 0
    )
    figures = [
        sheet.cell(top, at)
        for column, at in letters.items()
        if column.kind in NUMERIC or column.key == "quantity"
    ]
    if not (
        figures
        and all(looks_numeric(cell) or is_missing(cell) for cell in figures)
        and any(map(looks_numeric, figures))
    ):
        return sheet
    note = f"{sheet.name} has no header row: its first row is data."
    rows = [[NO_HEADER] * max(map(len, sheet.rows[:_ROWS_SEARCHED])), *sheet.rows[top:]]
    return Sheet(
        sheet.name, rows, sheet.first_row + top - 1, sheet.first_column, sheet.separator, (*sheet.notes, note)
    )


class _Finder:
    def __init__(self, sheet: Sheet, columns: tuple[Column, ...], named: Mapping[str, str]) -> None:
        self.sheet, self.columns = sheet, columns
        self.wanted: dict[Column, str] = {}
        self.units: dict[Column, str] = {}
        for name, header in named.items():
            if column := named_column(name, columns):
                self.wanted[column] = header
                if units := take_units(words(name.partition("(")[2]))[0]:
                    self.units[column] = units[0]
        self.by_header = {words(header): column for column, header in self.wanted.items() if words(header)}

    def meaning(self, text: str) -> Meaning | None:
        if self.by_header and (column := self.by_header.get(words(text))):
            return named_meaning(column, text, self.units.get(column))
        return meaning_of(text, self.columns)

    def best_row(self) -> int | None:
        """The first row that names most columns. The search ends soon after a convincing one."""
        best, best_score, since = None, 0.0, 0
        if self.sheet.rows and set(self.sheet.rows[0]) == {"-"}:  # from `with_header_row`
            return 0
        filled = ((index, row) for index, row in enumerate(self.sheet.rows) if any(row))
        for index, row in islice(filled, _ROWS_SEARCHED):
            texts = [cell for cell in row if isinstance(cell, str) and cell and not cell[0].isdigit()]
            found = {meaning.column: meaning.rank for meaning in map(self.meaning, texts) if meaning}
            score = sum(0.75 if rank == LOOSE else 1.0 for rank in found.values())
            since += 1
            if score > best_score:
                best, best_score, since = index, score, 0
            if best_score >= 3 and since >= _ROWS_BELOW:
                break
        if best is None and self.wanted:  # columns named by letter, under headers that are all unknown
            widths = [sum(not is_blank(cell) for cell in row) for row in self.sheet.rows[:_ROWS_SEARCHED]]
            return widths.index(max(widths)) if any(widths) else None
        return best

    def header_at(self, row: int) -> Header:
        last = row
        found = self.read_block(row, last)
        for below in range(row + 1, min(row + 1 + _ROWS_BELOW, len(self.sheet.rows))):
            if not self.continues(row, below, found):
                break
            if not all(map(is_blank, self.sheet.rows[below])):
                last = below
                found = self.read_block(row, last)
        return self.choose(row, last, found)

    def stack(self, index: int, row: int, last: int) -> list[str]:
        cells = (self.sheet.cell(at, index) for at in range(row, last + 1))
        return [cell_text(cell) for cell in cells if isinstance(cell, str) and not is_blank(cell)]

    def read_block(self, row: int, last: int) -> dict[int, tuple[str, Meaning | None]]:
        """Each column's header text and meaning, joining the rows of the header and the one above it."""
        above = self.sheet.rows[row - 1] if row else ()
        if sum(not is_blank(cell) for cell in above) < 2 and not (above and is_blank(above[0])):
            above = ()  # a title
        found: dict[int, tuple[str, Meaning | None]] = {}
        over = spanning = ""
        for index in range(max(map(len, [above, *self.sheet.rows[row : last + 1]]))):
            stack = self.stack(index, row, last)
            over = cell_text(above[index]) if index < len(above) else ""
            spanning = over or spanning
            if not (stack or over):
                continue
            found[index] = self.read_column(stack, over, spanning)
        return found

    def read_column(self, stack: list[str], over: str, spanning: str) -> tuple[str, Meaning | None]:
        """The longest run of a column's header cells that means something.

        `over` is the cell above them, and `spanning` the nearest one to its left, which may head a group.
        """
        runs = [(stack[:length], stack[length:]) for length in range(len(stack), 0, -1)]
        tries = [([top, *run], rest) for top in (over, "", spanning) for run, rest in runs]
        tries += [(stack[start:], []) for start in range(1, len(stack))] + ([] if stack else [([over], [])])
        for parts, rest in tries:
            text = " ".join(parts).strip()
            if meaning := self.meaning(text):
                if rest and not (meaning.unit and re.search(r"\d", "".join(rest))):
                    meaning = self.meaning(f"{text} ({' '.join(rest)})") or meaning  # such as "thousands"
                return text, meaning
        return " ".join(stack), None

    def continues(self, row: int, below: int, found: Mapping[int, tuple[str, Meaning | None]]) -> bool:
        """Whether row `below` is more of the header, such as a row of units, and not data."""
        cells: Sequence[Cell] = self.sheet.rows[below]
        known = {index: meaning.column for index, (_, meaning) in found.items() if meaning}
        keys = [index for index, column in known.items() if column is self.columns[0]]
        if keys and all(is_blank(self.sheet.cell(below, index)) for index in keys):
            filled = [cell for index in known if not is_missing(cell := self.sheet.cell(below, index))]
            labels = sum(not looks_numeric(cell) and reads_as_unit(cell_text(cell)) for cell in filled)
            if 2 * labels >= len(filled):
                return True
        if any(map(looks_numeric, cells)):
            return False
        joined = self.read_block(row, below)
        return any(
            meaning and index in found and text != found[index][0] and meaning != found[index][1]
            for index, (text, meaning) in joined.items()
        )

    def choose(self, row: int, last: int, found: dict[int, tuple[str, Meaning | None]]) -> Header:
        """Give each column to the header that means it most surely."""
        faults: list[Fault] = []
        doubts: list[Fault] = []
        chosen = self.named_positions(row, found)
        rivals: dict[Column, list[tuple[int, Meaning]]] = {}
        for index, (_, meaning) in found.items():
            taken = any(index == place for place, _ in chosen.values())
            if (
                meaning
                and meaning.column not in self.wanted
                and not taken
                and self.bears_out(meaning, index, last)
            ):
                rivals.setdefault(meaning.column, []).append((index, meaning))
        for column, entries in rivals.items():
            entries.sort(key=lambda entry: entry[1].rank)
            index, meaning = chosen[column] = entries[0]
            for other, rival in entries[1:]:
                both = f"{quoted(found[index][0])} in column {self.letter(index)}"
                setting = f'Columns (--column "{column.name}={self.letter(other)}")'
                if column.key == "description" or rival.rank == LOOSE > meaning.rank:
                    continue
                # Files were read before a newer column had a meaning, so its rivals only get a warning.
                if rival.rank == meaning.rank and column.since == 1:
                    problem = f"Both this column and {both} could be {column.name}."
                    remedy = f"Rename one, or choose with the setting {setting}."
                    faults.append(fault_at(self.sheet, row, other, problem, remedy))
                elif meaning.rank in (NAME, rival.rank):
                    problem = f"This column is not used, because {both} is {column.name}."
                    doubts.append(fault_at(self.sheet, row, other, problem, f"To use it, set {setting}."))
        for column, (index, meaning) in chosen.items():
            if meaning.refusal:
                remedy = f'Head the column "{column.header("week")}" or the like, with numbers to match.'
                faults.append(fault_at(self.sheet, row, index, meaning.refusal, remedy))
            elif meaning.unknown:
                problem = f'The column is read as {column.name}, and "{meaning.unknown}" is passed over.'
                doubts.append(fault_at(self.sheet, row, index, problem, "Check that this is right."))
        return Header(
            row,
            last,
            {column.key: index for column, (index, _) in chosen.items()},
            {column.key: meaning for column, (_, meaning) in chosen.items()},
            {index: text for index, (text, _) in found.items() if text != "-"},
            tuple(faults),
            tuple(doubts),
        )

    def bears_out(self, meaning: Meaning, index: int, last: int) -> bool:
        """Whether the cells fit, if the header is only a guess."""
        check = meaning.column.check or (are_numbers if meaning.column.kind in NUMERIC else None)
        if not check or meaning.rank != LOOSE:
            return True
        rows = (
            at
            for at in range(last + 1, len(self.sheet.rows))
            if sum(not is_blank(cell) for cell in self.sheet.rows[at]) > 1
        )
        return check([self.sheet.cell(at, index) for at in islice(rows, _ROWS_CHECKED)])

    def named_positions(
        self, row: int, found: Mapping[int, tuple[str, Meaning | None]]
    ) -> dict[Column, tuple[int, Meaning]]:
        chosen = {}
        for column, header in self.wanted.items():
            places = [
                index
                for index, (text, _) in found.items()
                if words(header)
                and words(header) in (words(text), words(cell_text(self.sheet.cell(row, index))))
            ]
            if not places and _LETTERS.fullmatch(header):
                place = column_number(header) - self.sheet.first_column
                places = [place] if 0 <= place < len(self.sheet.rows[row]) else []
            if places:
                chosen[column] = (
                    places[0],
                    named_meaning(column, found.get(places[0], ("", None))[0], self.units.get(column)),
                )
        return chosen

    def letter(self, index: int) -> str:
        return column_letter(self.sheet.first_column + index)
