"""A sales history as it was read, and the bookkeeping that both of its readers share."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from jointorder import Promotion, Sales
from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, column_letter, is_blank, is_missing_text
from jointorder_excel.inputs.columns.column import TableKind
from jointorder_excel.inputs.faults import (
    Ambiguous,
    Fault,
    InputError,
    Unreadable,
    in_reading_order,
    refuse_error,
    some,
)
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.inputs.records.sales import HISTORY
from jointorder_excel.inputs.settings.declared import Settings, naming_remedy
from jointorder_excel.inputs.tables.column_report import report_columns
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.table import codes_as_shown
from jointorder_excel.inputs.values.numbers import has_currency, parse_number

Floats = NDArray[np.float64]
Value = TypeVar("Value")
Key = tuple[str, str]  # the code, and the supplier or location where the history has it under several


_TOTAL = re.compile(
    r"(?i)(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt(?:summe|ergebnis)?|totaal|totale)\W*"
)


def is_total_label(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell.strip()))


def factorised(values: Sequence[Value]) -> tuple[list[Value], np.ndarray]:
    """The distinct values, and which of them each is."""
    places = {value: place for place, value in enumerate(dict.fromkeys(values))}
    return list(places), np.fromiter(map(places.__getitem__, values), np.int64, len(values))


def key_of(code: str, supplier: str = "") -> Key:
    """Codes that differ only in case are one item."""
    return code.casefold(), supplier.casefold()


@dataclass(frozen=True)
class ItemHistory:
    """One item's records.

    Attributes:
        spellings: the ways its code is written, the usual one first.
        row: its index in the rows of the history's `item_sheet`.
        promotions: those that a column of the history marks.
        free, paid: its one-off lines at price 0 and its other lines, if it has any of the first.
    """

    spellings: tuple[str, ...]
    sales: Sales
    row: int
    description: str = ""
    promotions: tuple[Promotion, ...] = ()
    free: Sales | None = None
    paid: Sales | None = None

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
        findings: what was assumed or left out, and the cells that Skip bad rows let pass.
        item_sheet_notes: what was assumed for `item_sheet`, to be said if that is used.
    """

    source: Sheet
    timeline: Timeline
    items: Mapping[Key, ItemHistory]
    item_sheet: Sheet
    findings: Findings
    item_sheet_notes: tuple[str, ...] = ()


@dataclass
class Reading:
    """Reads the cells of one sheet, and keeps what went wrong and what was left out."""

    sheet: Sheet
    settings: Settings
    kind: TableKind[Any] = HISTORY
    by_location: bool = False
    item_place: int = -1
    decimal_mark: str | None = None
    faults: list[Fault] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    _ambiguities: dict[str, Fault] = field(default_factory=dict)
    _left_out: dict[str, list[str]] = field(default_factory=dict)
    _numbers: dict[str, float | None] = field(default_factory=dict)
    _columns: dict[int, tuple[list[Cell], np.ndarray]] = field(default_factory=dict)

    def column(self, place: int) -> tuple[list[Cell], np.ndarray]:
        """The distinct cells as shown, so that 17 in the format 0000 is 0017, and each row's."""
        if place not in self._columns:
            rows = self.sheet.rows
            if place < 0:
                return [None], np.zeros(len(rows), np.int64)
            try:
                cells = list(map(itemgetter(place), rows))
            except IndexError:
                cells = [row[place] if place < len(row) else None for row in rows]
            is_code = place == self.item_place
            self._columns[place] = factorised(
                codes_as_shown(self.sheet, place, range(len(cells)), cells) if is_code else cells
            )
        return self._columns[place]

    def distinct(self, place: int, rows: np.ndarray) -> tuple[list[Cell], np.ndarray]:
        """The same for some of the rows."""
        cells, which = self.column(place)
        used = np.bincount(which[rows], minlength=len(cells)) > 0
        return [cells[at] for at in np.flatnonzero(used).tolist()], (np.cumsum(used) - 1)[which[rows]]

    def locations(self, names: Sequence[str]) -> Sequence[str]:
        """These, or blanks if the locations are to be added up."""
        if len(places := sorted(set(names) - {""})) > 1 and not self.by_location:
            self.note(
                f"The sales of {len(places):,} locations are added up: {some(places)}. "
                "To plan each, give the item table a Location column."
            )
        return names if self.by_location else [""] * len(names)

    def report_columns(self, header: Header, others: Collection[int]) -> None:
        """`others` are the places of the columns that the history's own item table takes."""
        texts = {place: text for place, text in header.texts.items() if place not in others}
        # A naming that is given for many files need not find its column in each.
        checks = [*header.checks, *header.unmet]
        report_columns(replace(header, texts=texts, checks=checks), self.settings.time_unit, self.findings)

    def naming(self, text: str) -> str:
        return naming_remedy(self.kind, text)

    def refuse(self, refusal: Unreadable, row: int, column: int) -> None:
        if isinstance(refusal, Ambiguous):  # one setting cures them all
            self._ambiguities.setdefault(refusal.remedy, refusal.at(self.sheet, row, column))
        else:
            self.faults.append(refusal.at(self.sheet, row, column))

    def codes(self, place: int) -> list[Cell]:
        cells, which = self.column(place)
        return [cells[at] for at in which.tolist()]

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
            remedy = f"Name the column of units with {self.naming('Quantity=...')}."
            raise Ambiguous("This is money, not a quantity.", remedy)
        if units is not None and abs(units) > limits.DEMAND_PER_YEAR:
            raise Unreadable(
                f"The quantity is above the limit of {limits.DEMAND_PER_YEAR:,.0f}.", "Check it."
            )
        if isinstance(cell, str):
            self._numbers[cell] = units
        return units

    def leave_out(self, reason: str, *lines: int, is_column: bool = False) -> None:
        sheet = self.sheet
        for line in lines:
            name = column_letter(sheet.first_column + line) if is_column else str(sheet.first_row + line)
            self._left_out.setdefault(f"{reason}: {'column' if is_column else 'row'}", []).append(name)

    def note(self, text: str) -> None:
        self.findings.notes.append(f"{self.sheet.name}: {text}")

    def check(self, text: str) -> None:
        self.findings.checks.append(f"{self.sheet.name}: {text}")

    def stop_for_faults(self) -> None:
        """Raise InputError for all the faults so far, unless they may be skipped."""
        faults = [*self._ambiguities.values(), *(() if self.settings.skip_bad_rows else self.faults)]
        if faults:
            raise InputError(in_reading_order(faults))

    def history(
        self,
        timeline: Timeline,
        items: Mapping[Key, ItemHistory],
        item_sheet: Sheet,
        item_sheet_notes: Iterable[str] = (),
    ) -> History:
        for reason, rows in self._left_out.items():
            self.note(f"Left out {reason}{'s' * (len(rows) > 1)} {some(rows)}.")
        merged = [" = ".join(item.spellings) for item in items.values() if len(item.spellings) > 1]
        if merged:
            self.note(f"Codes that differ only in case are taken as one item: {some(merged)}.")
        numbers: dict[str, list[str]] = {}
        for code in dict.fromkeys(item.code for item in items.values() if item.code.isdecimal()):
            numbers.setdefault(code.lstrip("0"), []).append(code)
        if alike := [" and ".join(codes) for codes in numbers.values() if len(codes) > 1]:
            self.check(
                f"Codes that differ only in leading zeros are taken as different items: {some(alike)}."
            )
        self.findings.checks += self.sheet.notes
        self.findings.skipped += self.faults
        return History(self.sheet, timeline, items, item_sheet, self.findings, tuple(item_sheet_notes))


def without_columns(row: Sequence[Cell], columns: frozenset[int]) -> list[Cell]:
    """The row with these columns emptied."""
    cells = [None if index in columns else cell for index, cell in enumerate(row)]
    while cells and cells[-1] is None:
        cells.pop()
    return cells
