"""A sales history as it was read, and the bookkeeping that both of its readers share."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from jointorder import Sales
from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, column_letter, is_blank, is_missing_text
from jointorder_excel.inputs.faults import Ambiguous, Fault, InputError, Unreadable, refuse_error, some
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.inputs.tables.settings import Settings
from jointorder_excel.inputs.tables.table import codes_as_shown
from jointorder_excel.inputs.values.numbers import has_currency, parse_number

Floats = NDArray[np.float64]
Key = tuple[str, str]  # the code, and the supplier where the history has the code under several


_TOTAL = re.compile(
    r"(?i)(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt(?:summe|ergebnis)?|totaal|totale)\W*"
)


def is_total_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell.strip()))


def key_of(code: str, supplier: str = "") -> Key:
    """Codes that differ only in case are one item."""
    return code.casefold(), supplier.casefold()


@dataclass(frozen=True)
class ItemHistory:
    """One item's records.

    Attributes:
        spellings: the ways its code is written, the usual one first.
        row: its index in the rows of the history's `item_sheet`.
    """

    spellings: tuple[str, ...]
    sales: Sales
    row: int
    description: str = ""

    @property
    def code(self) -> str:
        return self.spellings[0]


@dataclass(frozen=True)
class History:
    """Every item's sales.

    Attributes:
        source: the sheet that they were read from.
        item_sheet: the same sheet with one row left for each item and no sales: an item table, as far
            as it has the columns for one.
        warnings: what was assumed or left out.
        item_sheet_warnings: the same, for when `item_sheet` is used.
        skipped: the cells that could not be read and that Skip bad rows let pass.
    """

    source: Sheet
    timeline: Timeline
    items: Mapping[Key, ItemHistory]
    item_sheet: Sheet
    warnings: tuple[str, ...] = ()
    item_sheet_warnings: tuple[str, ...] = ()
    skipped: tuple[Fault, ...] = ()


@dataclass
class Reading:
    """Reads the cells of one sheet, and keeps what went wrong and what was left out."""

    sheet: Sheet
    settings: Settings
    decimal_mark: str | None = None
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _ambiguities: dict[str, Fault] = field(default_factory=dict)
    _left_out: dict[str, list[str]] = field(default_factory=dict)
    _numbers: dict[str, float | None] = field(default_factory=dict)

    def refuse(self, refusal: Unreadable, row: int, column: int) -> None:
        if isinstance(refusal, Ambiguous):  # one setting cures them all
            self._ambiguities.setdefault(refusal.remedy, refusal.at(self.sheet, row, column))
        else:
            self.faults.append(refusal.at(self.sheet, row, column))

    def codes(self, column: int) -> list[Cell]:
        """One column as the sheet shows it, so that 17 in the format 0000 is 0017."""
        rows = range(len(self.sheet.rows))
        return codes_as_shown(self.sheet, column, rows, [self.sheet.cell(row, column) for row in rows])

    def has_shifted(self, row: int, header_row: int) -> bool:
        """Whether a line of text has more fields than its header, which is then recorded as a fault."""
        sheet, width = self.sheet, len(self.sheet.rows[header_row])
        if not sheet.separator or all(map(is_blank, sheet.rows[row][width:])):
            return False
        problem = "This row has more fields than the header, so its values may have shifted."
        self.refuse(
            Unreadable(problem, f'Put quotes around any value that holds a "{sheet.separator}".'), row, width
        )
        return True

    def code(self, cell: Cell) -> str:
        """An item's code, or nothing. Raises Unreadable."""
        if is_missing_text(cell):
            return ""
        refuse_error(cell)
        return cell_text(cell)

    def quantity(self, cell: Cell) -> float | None:
        """Units sold, or None for no figure. Raises Unreadable."""
        if type(cell) is float and abs(cell) < limits.DEMAND_PER_YEAR:
            return cell
        if isinstance(cell, str) and cell in self._numbers:
            return self._numbers[cell]
        units = parse_number(cell, self.decimal_mark)
        if has_currency(cell):
            remedy = 'Name the column of units with History columns (--history-column "Quantity=...").'
            raise Ambiguous("This is money, not a quantity.", remedy)
        if units is not None and abs(units) > limits.DEMAND_PER_YEAR:
            raise Unreadable(
                f"The quantity is above the limit of {limits.DEMAND_PER_YEAR:,.0f}.", "Check it."
            )
        if isinstance(cell, str):
            self._numbers[cell] = units
        return units

    def leave_out(self, reason: str, line: int, is_column: bool = False) -> None:
        sheet = self.sheet
        name = column_letter(sheet.first_column + line) if is_column else str(sheet.first_row + line)
        self._left_out.setdefault(f"{reason}: {'column' if is_column else 'row'}", []).append(name)

    def warn(self, text: str) -> None:
        self.warnings.append(f"{self.sheet.name}: {text}")

    def check(self) -> None:
        """Raise InputError for all the faults so far, unless they may be skipped."""
        faults = [*self._ambiguities.values(), *(() if self.settings.skip_bad_rows else self.faults)]
        if faults:
            raise InputError(faults)

    def history(
        self,
        timeline: Timeline,
        items: Mapping[Key, ItemHistory],
        item_sheet: Sheet,
        item_sheet_warnings: Iterable[str] = (),
    ) -> History:
        for reason, rows in self._left_out.items():
            self.warn(f"Left out {reason}{'s' * (len(rows) > 1)} {some(rows)}.")
        merged = [" = ".join(item.spellings) for item in items.values() if len(item.spellings) > 1]
        if merged:
            self.warn(f"Codes that differ only in case are taken as one item: {some(merged)}.")
        numbers: dict[str, list[str]] = {}
        for code in dict.fromkeys(item.code for item in items.values() if item.code.isdecimal()):
            numbers.setdefault(code.lstrip("0"), []).append(code)
        if alike := [" and ".join(codes) for codes in numbers.values() if len(codes) > 1]:
            self.warn(f"Codes that differ only in leading zeros are taken as different items: {some(alike)}.")
        warnings = (*self.sheet.notes, *self.warnings)
        return History(
            self.sheet, timeline, items, item_sheet, warnings, tuple(item_sheet_warnings), tuple(self.faults)
        )


def without_columns(row: Sequence[Cell], columns: frozenset[int]) -> list[Cell]:
    """The row with these columns emptied."""
    cells = [None if index in columns else cell for index, cell in enumerate(row)]
    while cells and cells[-1] is None:
        cells.pop()
    return cells
