"""A table's header, once each of its columns has been given a meaning or left unread."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any

from jointorder_excel.inputs.cells import Cell, Sheet, column_letter, is_blank
from jointorder_excel.inputs.columns.column import TableKind
from jointorder_excel.inputs.columns.headers import Meaning, Sureness, is_our_result
from jointorder_excel.inputs.faults import Fault, fault_at
from jointorder_excel.inputs.settings.declared import naming_remedy
from jointorder_excel.inputs.values.units import words

_SAMPLED_FIRST, _SAMPLED_AFTER = 200, 800  # rows: the first ones, and so many spread over the rest


@dataclass
class Header:
    """Where a table's columns are. Rows and places are indexes into `sheet.rows`.

    Attributes:
        row: the row that names most columns.
        last_row: the header's last row. The data starts below it.
        texts: of every header, by place.
        read: the meaning of each place that is read. Several may have one column, if that merges them.
        named: the keys of the columns that the planner has named.
        ignored: the places that are known not to matter.
        faults, checks, notes: what there is to say of it. `unmet` are namings of headers that it lacks.
    """

    kind: TableKind[Any]
    sheet: Sheet
    row: int
    last_row: int
    texts: Mapping[int, str]
    read: dict[int, Meaning] = field(default_factory=dict)
    named: set[str] = field(default_factory=set)
    ignored: set[int] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)
    checks: list[Fault | str] = field(default_factory=list)
    notes: list[Fault | str] = field(default_factory=list)
    unmet: list[Fault] = field(default_factory=list)

    @property
    def positions(self) -> dict[str, int]:
        """By column key, the place that means it most surely."""
        first = {meaning.column.key: place for place, meaning in reversed(self.read.items())}
        return dict(reversed(first.items()))

    @property
    def others(self) -> dict[int, str]:
        """The headers that are not used, apart from those of our own results."""
        return {
            place: text
            for place, text in self.texts.items()
            if text and place not in self.read and not is_our_result(text)
        }

    def sureness(self, key: str) -> Sureness | None:
        return self.read[self.positions[key]].sureness if key in self.positions else None

    def text(self, key: str) -> str:
        """How this column is headed, if it is there."""
        return self.texts.get(self.positions.get(key, -1), "")

    def lacks(self) -> list[list[str]]:
        """The columns that its kind needs and it has not, each as the keys of which one would do."""
        needs = [keys.split("|") for keys in self.kind.needs.split()]
        return [keys for keys in needs if self.positions.keys().isdisjoint(keys)]

    @cached_property
    def _sampled(self) -> list[Sequence[Cell]]:
        rows, first = self.sheet.rows, self.last_row + 1
        later = min(first + _SAMPLED_FIRST, len(rows))
        spread = range(later, len(rows), (len(rows) - later) // _SAMPLED_AFTER + 1)
        sampled = (rows[at] for at in (*range(first, later), *spread))
        return [
            row for row in sampled if sum(not is_blank(cell) for cell in row) > 1 and row != rows[self.row]
        ]

    def sample(self, place: int) -> list[Cell]:
        """Enough of a column's cells to judge it by. Rows with a single cell are headings, and not among
        them.
        """
        return [row[place] if place < len(row) else None for row in self._sampled]

    def letter(self, place: int) -> str:
        return column_letter(self.sheet.first_column + place)

    def reference(self, place: int, by_letter: bool = False) -> str:
        """What names this column in a setting: its header, or its letter if that is asked for or safer."""
        text, letter, headers = (
            self.texts.get(place, ""),
            self.letter(place),
            [*map(words, self.texts.values())],
        )
        is_plain = (
            bool(words(text)) and headers.count(words(text)) == 1 and not re.search(r'[;="$`!\n\\]', text)
        )
        return text if is_plain and (not by_letter or words(letter) in headers) else letter

    def naming(self, text: str) -> str:
        return naming_remedy(self.kind, text)

    def renaming(self, place: int, name: str) -> str:
        """The setting that reads this place as the column of that name."""
        return self.naming(f"{name}={self.reference(place)}")

    def fault(self, place: int, problem: str, remedy: str) -> Fault:
        return fault_at(self.sheet, self.row, place, problem, remedy)

    def free_place(self) -> int:
        """The first cell of the header row, right of those that are read, that holds nothing."""
        return next(at for at in count(max(self.read, default=-1) + 1) if at not in self.texts)
