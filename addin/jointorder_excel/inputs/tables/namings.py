"""The columns that the planner has named: by a setting, by an option, or on the Columns sheet."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from jointorder_excel.inputs.cells import Sheet, cell_text, column_number
from jointorder_excel.inputs.columns.column import IGNORE, Column, TableKind
from jointorder_excel.inputs.columns.headers import Meaning, named_column, named_meaning
from jointorder_excel.inputs.faults import Fault, InputError
from jointorder_excel.inputs.records.kinds import KINDS
from jointorder_excel.inputs.settings.declared import NAMING, Naming, Settings, naming_remedy
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values.units import take_units, words

_LETTERS = re.compile(r"[A-Za-z]{1,3}")


class _Named(NamedTuple):
    """`unit` is the time unit that the naming states. One that is not `typed` may be of an earlier export."""

    column: Column
    header: str
    unit: str | None
    is_typed: bool


class Namings:
    """Those of one kind of table. Of two for one column the later counts, unless that column merges them."""

    def __init__(self, kind: TableKind[Any], settings: Settings, more: Sequence[Naming]) -> None:
        self._kind, self._named = kind, list[_Named]()
        typed = settings.namings.get(kind.key, ())
        for naming in (*more, *settings.chosen(kind), *typed):
            if column := named_column(naming.name, kind):
                units = take_units(words(naming.name.partition("(")[2]))[0]
                if not (naming.header and (column.merge or column.key == IGNORE.key)):
                    self._named = [each for each in self._named if each.column is not column]
                self._named.append(_Named(column, naming.header, next(iter(units), None), naming in typed))
            elif naming in typed:
                raise InputError([self._no_such_column(naming)])

    def _no_such_column(self, naming: Naming) -> Fault:
        remedy = f"Choose from {', '.join(column.name for column in self._kind.columns.values())}."
        if others := [kind for kind in KINDS if named_column(naming.name, kind)]:
            remedy = (
                f"For the {others[0].label} table, set {naming_remedy(others[0], '='.join(naming))} instead."
            )
        problem = f"This is not one of the columns of the {self._kind.label} table."
        return Fault(NAMING[self._kind].label, "", naming.name, problem, remedy)

    def meanings(self, text: str) -> tuple[Meaning, ...]:
        """The meaning that the planner has given to this header, if any."""
        said = words(text) if self._named else ()
        named = [each for each in self._named if said and said == words(each.header)]
        return tuple(named_meaning(self._kind, each.column, text, each.unit) for each in named[-1:])

    def letters(self, sheet: Sheet) -> list[tuple[Column, int]]:
        """The columns that may be named by their letters, with their places."""
        named = (each for each in self._named if _LETTERS.fullmatch(each.header))
        return [(each.column, column_number(each.header) - sheet.first_column) for each in named]

    def apply(self, header: Header) -> set[Column]:
        """Give the header's named places their meanings. Gives the columns that no other place may mean."""
        closed = set()
        for column, text, unit, is_typed in self._named:
            place = _place_of(text, header)
            if place is None and text and is_typed:
                problem = f"{header.sheet.name} has no column with this header or letter."
                fault = Fault(NAMING[self._kind].label, "", text, problem, "Copy the header from the sheet.")
                header.unmet.append(fault)
            if place is not None and column.key == IGNORE.key:
                header.read.pop(place, None)
                header.ignored.add(place)
            elif place is not None:
                header.read[place] = named_meaning(self._kind, column, header.texts.get(place, ""), unit)
                header.named.add(column.key)
            if not text or (not column.merge and (place is not None or is_typed)):
                closed.add(column)
        return closed


def _place_of(text: str, header: Header) -> int | None:
    sheet, said = header.sheet, words(text)
    for place, own in header.texts.items():
        if said and said in (words(own), words(cell_text(sheet.cell(header.row, place)))):
            return place
    place = column_number(text) - sheet.first_column if _LETTERS.fullmatch(text) else -1
    return place if 0 <= place < len(sheet.rows[header.row]) else None
