"""One cell to one value of its column: parsed, converted to the time unit, and checked."""

import datetime as dt
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Cell, cell_text, error_in, is_missing_text
from jointorder_excel.inputs.columns.column import NEVER, Column
from jointorder_excel.inputs.faults import Ambiguous, Unreadable, refuse_error
from jointorder_excel.inputs.values.batches import parse_batch_sizes
from jointorder_excel.inputs.values.checks import parse_flag, parse_mark
from jointorder_excel.inputs.values.dates import parse_date, parse_order_days
from jointorder_excel.inputs.values.numbers import PLAIN, Figure, has_currency, parse_figure
from jointorder_excel.inputs.values.price_breaks import parse_breaks
from jointorder_excel.inputs.values.ranges import parse_date_ranges
from jointorder_excel.inputs.values.units import convert, take_units, words
from jointorder_excel.inputs.values.urgency import parse_urgency

_NOT_USED = frozenset({"no timer", "no limit", "not used", "off", "no", "inf", "infinity", "∞", NEVER})
_MAY_BE_UNUSED = frozenset({"max_wait", "quantity_trigger", "time_trigger", "must_order"})
_INCIDENTAL = frozenset({"weight", "volume", "current_min", "current_max"})  # a plan can do without them
_MUST_BE_READ = (
    "status",
    "preferred",
    "location",
    "prospect",
    "percentage",
    "quantity",
    "change",
    "break_discount",
)
_COUNT_WORDS = re.compile(r"(?:(?:per )?(?:units?|pcs?|pieces?|nos?|ea|each|order) ?)*")
_ORDINARY = (1e-6, 1e6)  # within every limit on a rate or a cost, per hour or longer


@dataclass(frozen=True)
class Doubtful:
    """A value that was read with an assumption. The user is told."""

    value: Any
    problem: str
    remedy: str


@dataclass(frozen=True)
class ValueReader:
    """Reads the cells of one column.

    Attributes:
        time_unit: the unit to convert to.
        unit: the time unit in the header. A unit in the cell ("14 days") wins.
        percent: the header has a % sign.
        naming: gives the setting that puts this column under another name, for a remedy.
    """

    column: Column
    time_unit: str
    unit: str | None = None
    percent: bool = False
    decimal_mark: str | None = None
    date_order: str | None = None
    naming: Callable[[str], str] | None = None

    def read(self, cell: Cell) -> Any:
        """The value, a Doubtful that holds it, or None for a blank. Raises Unreadable."""
        try:
            value = _READERS[self.column.kind](self, cell)
        except Unreadable as refusal:
            if self.column.key not in _INCIDENTAL or isinstance(refusal, Ambiguous):
                raise
            return Doubtful(None, f"{refusal.problem} {self.column.name} is left blank.", refusal.remedy)
        if value is None and cell and self.column.role == "input" and error_in(cell):
            return Doubtful(
                None, f"{self.column.name} is not available and is taken as blank.", "Check the cell."
            )
        return value

    def read_plain(self, cells: Collection[Cell]) -> dict[Cell, Any]:
        """What `read` gives for ordinary numbers, many times faster. Other cells are left out."""
        column = self.column
        if column.kind != "number" or column.time == "span":
            return {}
        numbers: dict[Cell, float] = {cell: cell for cell in cells if type(cell) is float}
        if self.decimal_mark == ".":
            numbers |= {cell: float(cell) for cell in cells if type(cell) is str and PLAIN.fullmatch(cell)}
        least, most = max(column.least, _ORDINARY[0]), min(column.most, _ORDINARY[1])
        unit = self.unit or self.time_unit
        most = min(most, convert(limits.DEMAND_PER_YEAR / 2, column.time, "year", unit))
        return {
            cell: convert(number, column.time, unit, self.time_unit)
            for cell, number in numbers.items()
            if least <= number <= most
        }

    def text(self, cell: Cell) -> str | Doubtful | None:
        if is_missing_text(cell):
            return None
        if self.column.kind == "text" and self.column.key not in _MUST_BE_READ:
            return None if error_in(cell) else cell_text(cell)
        refuse_error(cell)
        if isinstance(cell, dt.date):
            remedy = "If Excel made it one, format the column as text and type it again."
            return Doubtful(cell_text(cell), f"{self.column.name} is a date.", remedy)
        return cell_text(cell)

    def date(self, cell: Cell) -> Any:
        moment = parse_date(cell, self.date_order)
        return moment and moment.date()

    def figure(self, cell: Cell) -> tuple[Figure, str] | None:
        """The number in the cell and the time unit that it is in."""
        column = self.column
        if isinstance(cell, str) and column.key in _MAY_BE_UNUSED and cell.strip().lower() in _NOT_USED:
            return None
        figure = parse_figure(cell, self.decimal_mark)
        if figure is None:
            return None
        if (column.kind == "whole" or column.key == "demand") and has_currency(cell):
            raise Unreadable(f"{column.name} is counted in units, not in money.", "Give the number of units.")
        if figure.percent and column.kind != "share":
            instead = "Put it under Holding rate, or give" if column.key == "holding_cost" else "Give"
            raise Unreadable(f"{column.name} is not a percentage.", f"{instead} a plain number.")
        unit = self.unit or self.time_unit
        if figure.rest:
            # Business Central writes a lead time of one month as 1M.
            units, rest = take_units(words("month" if figure.rest == "M" else figure.rest))
            if (
                len(units) > bool(column.time)
                or not _COUNT_WORDS.fullmatch(" ".join(rest))
                or not (units or rest)
            ):
                example = {"span": "14 or 14 days", "rate": "12 or 12 per week", None: "12"}[column.time]
                raise Unreadable(f"{column.name} is not a number.", f"Type a number, such as {example}.")
            unit = units[0] if units else unit
        return figure, unit

    def number(self, cell: Cell) -> float | None:
        found = self.figure(cell)
        if found is None:
            return None
        return self.checked(convert(found[0].value, self.column.time, found[1], self.time_unit))

    def whole(self, cell: Cell) -> float | str | None:
        column = self.column
        if column.key == "can_order" and cell_text(cell).lower() == NEVER:
            return NEVER
        value = self.number(cell)
        if value is None:
            return None
        if abs(value - round(value)) <= 1e-9:
            return round(value)
        if column.counts:
            return value
        raise Unreadable(f"{column.name} is not a whole number.", "Type a whole number.")

    def share(self, cell: Cell) -> float | Doubtful | None:
        """95%, 0.95 and 95 are the same fill rate. 25%, 0.25 and 25 are the same yearly holding rate."""
        found = self.figure(cell)
        if found is None:
            return None
        (value, has_sign, _), unit = found
        if self.column.most > 1 and not self.column.time:
            return self.checked(
                value / 100 if self.percent and not has_sign and isinstance(cell, str) else value
            )
        if self.column.time is None:
            if value >= 100 or (value >= 1 and has_sign) or value == 1:
                if self.column.key == "discount":
                    raise Unreadable("A discount must be under 100%.", "Give the share off, such as 20%.")
                raise Unreadable(
                    "No stock can promise a fill rate of 100% or more.", "Give less, such as 99.5%."
                )
            return self.checked(value / 100 if value > 1 else value)
        yearly = convert(value, "rate", unit, "year")
        is_percent = not has_sign and (yearly >= 1 if self.percent else value > 1)  # nobody pays 100% a year
        rate = self.checked(convert(value / 100 if is_percent else value, "rate", unit, self.time_unit))
        if not has_sign and value and is_percent != self.percent and (is_percent or isinstance(cell, str)):
            taken = "a number of percent" if is_percent else "a share, so that 0.25 is 25%"
            return Doubtful(rate, f"{self.column.name} is taken as {taken}.", "Add a % sign to be sure.")
        return rate

    def checked(self, value: float) -> float:
        """The value, which is in the time unit, if it is within the column's range."""
        column = self.column
        name, least, most, per = column.name, column.least, column.most, ""
        size = value
        if column.time:
            size = convert(value, column.time, self.time_unit, "year")
            if column.time == "span":
                most, per = limits.YEARS, " years"
            elif column.key == "demand":
                most, per = limits.DEMAND_PER_YEAR, " units a year"
        if value < least or (column.positive and value == 0):
            wanted = "a number above 0, or leave it blank" if column.positive else f"{least:,.0f} or more"
            found = "negative" if value < 0 <= least else "too small"
            raise Unreadable(f"{name} is {found}.", f"Give {wanted}.")
        if size > most:
            remedy = f"Check the number and its unit.{self._smaller_unit(value)}"
            raise Unreadable(f"{name} is above the limit of {most:,.0f}{per}.", remedy)
        if 0 < size < limits.SMALLEST:
            raise Unreadable(f"{name} is too close to 0.", f"Give 0, or at least {limits.SMALLEST:g}.")
        return value

    def _smaller_unit(self, value: float) -> str:
        """For a length of time that is too long: the largest unit in which it is under a year."""
        typed = convert(value, "span", self.time_unit, self.unit or self.time_unit)
        for unit in ("day", "hour", "second") if self.column.time == "span" else ():
            if self.naming and convert(typed, "span", unit, "year") < 1:
                return f" If it is in {unit}s, set {self.naming(self.column.header(unit))}."
        return ""


_READERS: dict[str, Callable[[ValueReader, Cell], Any]] = {
    "text": ValueReader.text,
    "code": ValueReader.text,
    "mark": lambda _, cell: parse_mark(cell),
    "number": ValueReader.number,
    "whole": ValueReader.whole,
    "share": ValueReader.share,
    "date": ValueReader.date,
    "batches": lambda _, cell: parse_batch_sizes(cell),
    "flag": lambda _, cell: parse_flag(cell),
    "dates": lambda reader, cell: parse_date_ranges(cell, reader.date_order),
    "urgency": lambda _, cell: parse_urgency(cell),
    "breaks": lambda reader, cell: parse_breaks(cell, reader.decimal_mark),
    "days": lambda _, cell: parse_order_days(cell),
}
