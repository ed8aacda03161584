"""What is wrong with the input, where it is, and what to do about it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from jointorder_excel.inputs.cells import NOT_CALCULATED, Cell, Sheet, cell_text, error_in

_LONGEST_VALUE = 60


@dataclass(frozen=True)
class Fault:
    """One problem. `sheet` names a sheet, a file or the options; `cell` is like B7, or empty."""

    sheet: str
    cell: str
    value: Cell
    problem: str
    remedy: str

    @property
    def place(self) -> str:
        """Such as Items!B7."""
        return "!".join(part for part in (self.sheet, self.cell) if part)

    @property
    def row(self) -> int:
        """0 without a cell."""
        return int(re.sub(r"\D", "", self.cell) or 0)

    def __str__(self) -> str:
        found = " ".join(part for part in (self.place, quoted(self.value)) if part)
        return f"{found}{': ' if found else ''}{self.problem} {self.remedy}".strip()


class InputError(Exception):
    """Input that cannot be planned, with every fault that was found."""

    def __init__(self, faults: Iterable[Fault], columns: Sequence[Any] = ()) -> None:
        """`columns` say how those were read, as far as the reading got."""
        self.faults, self.columns = tuple(faults), columns
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class NoCodeMatches(InputError):
    """The history is of other items altogether."""


class RowFaults(InputError):
    """Faults of the item table's rows that only a later step could find.

    Skip bad rows leaves those rows out.
    """


class Unreadable(ValueError):
    """A value that a parser refuses. The caller knows the cell and makes the Fault."""

    def __init__(self, problem: str, remedy: str) -> None:
        super().__init__(problem, remedy)
        self.problem, self.remedy = problem, remedy

    def __str__(self) -> str:
        return f"{self.problem} {self.remedy}"

    def at(self, sheet: Sheet, row_index: int, column_index: int) -> Fault:
        """This refusal as a fault of `sheet.rows[row_index][column_index]`."""
        return fault_at(sheet, row_index, column_index, self.problem, self.remedy)


class Ambiguous(Unreadable):
    """A value with two readings. A setting decides, so leaving out its row is no cure."""


def in_reading_order(faults: Iterable[Fault]) -> list[Fault]:
    """Each fault once: sheet by sheet, from the top down and from left to right."""
    distinct = list(dict.fromkeys(faults))
    sheets = {sheet: place for place, sheet in enumerate(dict.fromkeys(fault.sheet for fault in distinct))}

    def order(fault: Fault) -> tuple[int, int, int, str]:
        return sheets[fault.sheet], fault.row, len(fault.cell), fault.cell

    return sorted(distinct, key=order)


def by_kind(faults: Iterable[Fault]) -> list[str]:
    """Each kind of fault once: the first in full, then how many more there are, and a few of their cells."""
    kinds: dict[object, list[Fault]] = {}
    for fault in faults:
        problem = re.sub(r'"[^"]*"|\S*\d\S*|(?<=[Ii]tem )\S+', "", fault.problem)
        kinds.setdefault((fault.sheet, problem) if fault.cell else fault, []).append(fault)
    return [
        f"{first} The same goes for {some([each.cell for each in others])}: {len(others) + 1:,} cells in all."
        if others
        else str(first)
        for first, *others in kinds.values()
    ]


def fault_at(sheet: Sheet, row_index: int, column_index: int, problem: str, remedy: str) -> Fault:
    """A fault of `sheet.rows[row_index][column_index]`."""
    cell = sheet.cell(row_index, column_index)
    return Fault(sheet.name, sheet.address(row_index, column_index), error_in(cell) or cell, problem, remedy)


def file_error(name: str, problem: str, remedy: str) -> InputError:
    """The error for a whole file or sheet."""
    return InputError([Fault(name, "", None, problem, remedy)])


def password_error(name: str) -> InputError:
    """The error for an encrypted workbook."""
    return file_error(
        name, "The workbook is protected by a password.", "Open it and save a copy without one."
    )


def refuse_error(cell: Cell) -> None:
    """Raise Unreadable if the cell shows an error or is a formula with no result."""
    error = error_in(cell)
    if error is None:
        return
    if error.code == NOT_CALCULATED:
        raise Unreadable(
            "This formula was saved without its result.",
            "Open the file in Excel or LibreOffice, let it calculate and save it, or type the value.",
        )
    raise Unreadable("The cell shows an error.", "Repair its formula or type the value.")


def quoted(value: Cell) -> str:
    """A value in quotes, on one line and short enough for a message. Empty for a blank."""
    text = "".join(
        letter if letter.isprintable() else " " for letter in cell_text(value)[: _LONGEST_VALUE + 1]
    )
    if text in ("", NOT_CALCULATED):
        return ""
    return f'"{text}"' if len(text) <= _LONGEST_VALUE else f'"{text[: _LONGEST_VALUE - 3]}..."'


def some(names: Sequence[str], most: int = 5) -> str:
    """The first few of a list, for a message: "A, B and 7 more"."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
