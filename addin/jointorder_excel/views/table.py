"""Tables and charts, free of any file format. The report, the macros and the functions all draw these."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import Any, Literal

from jointorder_excel.inputs.cells import column_letter
from jointorder_excel.inputs.values.dates import EXCEL_EPOCH
from jointorder_excel.inputs.values.units import DAYS, convert

Value = str | int | float | date | None
Row = tuple[Value, ...]

# "sentence" is text that wraps, and "picture" a row of little bars.
# "share" is 0 to 1, shown as a percentage. "whole" shows a fraction
# where there is one and "round" never does. "price" is money that is shown with all its decimals.
Kind = Literal[
    "text", "sentence", "picture", "whole", "round", "tenths", "number", "money", "price", "share", "date"
]
TEXT_KINDS = ("text", "sentence", "picture")

_CELLS = re.compile(r"\{([^|]+)\|([^|]+)\|(-?\d*|\*)\}")


class Computed(float):
    """A number that a workbook shows by a formula, so that it follows what the planner types.

    The formula holds no text of a user's. It names cells by `cells`, which `speller` turns into addresses.
    """

    formula: str

    def __new__(cls, value: float, formula: str = "") -> Computed:
        number = super().__new__(cls, value)
        number.formula = formula
        return number


class ComputedText(str):
    """Likewise for text. As a note it must fit on one line."""

    formula: str

    def __new__(cls, text: str, formula: str = "") -> ComputedText:
        shown = super().__new__(cls, text)
        shown.formula = formula
        return shown


def computed(value: Value, formula: str) -> Computed | ComputedText:
    """A blank is empty text, and a date its day number."""
    if isinstance(value, date):
        return Computed((value - EXCEL_EPOCH.date()).days, formula)
    return Computed(value, formula) if isinstance(value, int | float) else ComputedText(value or "", formula)


# By its key: a table's sheet, the row of its header, and the table.
Places = Mapping[str, tuple[str, int, "Table"]]


def cells(key: str, header: str, row: int | Literal["*"] | None = None) -> str:
    """A column of the table with this key, or one row of it counted from 0, with its header as -1.

    "*" takes in the header and the row below the table, so that it stays whole whatever rows are deleted.
    """
    return f"{{{key}|{header}|{'' if row is None else row}}}"


def speller(places: Places, on: str = "") -> Callable[[str], str]:
    """What gives a formula its addresses. Those on the sheet that it stands `on` go without that name."""

    @cache
    def column(key: str, header: str) -> tuple[str, str, int, int]:
        sheet, top, table = places[key]
        name = sheet.replace("'", "''")
        return f"'{name}'!" * (sheet != on), column_letter(table.position(header) + 1), top, len(table.rows)

    def address(found: re.Match[str]) -> str:
        (sheet, letter, top, count), row = column(found[1], found[2]), found[3]
        if row in ("", "*"):
            return f"{sheet}${letter}${top + (not row)}:${letter}${top + count + bool(row)}"
        return f"{sheet}${letter}${top + 1 + int(row)}"

    return partial(_CELLS.sub, address)


@dataclass(frozen=True)
class Column:
    """One column of a table.

    Attributes:
        unit: "rate" for a figure per time unit and "time" for a length of time, so that the heading can
            name the unit. "days" is a length of time in days, whatever the time unit.
        is_input: the column repeats what the planner gave, and is not a result.
        optional: a report leaves the column out when it is blank throughout.
        is_rare: so do a new workbook and a worksheet function, which otherwise has it after the others.
        is_editable: the planner is meant to type in it, or to pick from `choices`, which are `cells`.
        width: in characters, where its values do not tell.
    """

    header: str
    kind: Kind = "text"
    help: str = ""
    unit: Literal["rate", "time", "days"] | None = None
    is_input: bool = False
    optional: bool = False
    is_editable: bool = False
    choices: str = ""
    width: float = 0.0
    is_rare: bool = False

    def heading(self, time_unit: str | None) -> str:
        """The header with its unit, as in "Total cost (per year)" and "T (years)"."""
        if not (self.unit and time_unit):
            return self.header
        units = {"rate": f"per {time_unit}", "time": f"{time_unit}s", "days": "days"}
        return f"{self.header} ({units[self.unit]})"


@dataclass(frozen=True)
class Series:
    """One set of bars or one line. In a scatter chart it may have `x` values of its own."""

    name: str
    values: Sequence[float | None]
    x: Sequence[float] | None = None


@dataclass(frozen=True)
class Chart:
    """A chart with its own data.

    Attributes:
        kind: "bars" side by side, "stacked" bars, "lines" over categories such as dates, or "scatter" lines
            over numbers, in which a series of one point is a marker.
        x: the categories, or the numbers along a scatter chart.
    """

    title: str
    kind: Literal["bars", "stacked", "lines", "scatter"]
    x: Sequence[str] | Sequence[float]
    series: tuple[Series, ...]
    x_title: str = ""
    y_title: str = ""
    x_kind: Kind = "number"
    y_kind: Kind = "money"


@dataclass(frozen=True)
class Table:
    """Rows under headers. A blank is None: no value is NaN or infinite.

    Attributes:
        name: the sheet that shows it. Tables of one name share a sheet, one below the other.
        columns: none for a table that only holds charts.
        title: a line above the table. `notes` follow the title, and `footnotes` the table.
        total: a last row, set apart.
        key: what formulas call it.
        naming_columns: how many of the first columns each printed page repeats.
        new_page: it is printed from the top of a page.
        is_hidden: its sheet is only there for other sheets' formulas.
        has_filter: its header offers to sort and filter, although its sheet has other tables too.
    """

    name: str
    columns: tuple[Column, ...]
    rows: Sequence[Row]
    title: str = ""
    notes: tuple[str, ...] = ()
    total: Row | None = None
    charts: tuple[Chart, ...] = ()
    time_unit: str | None = None
    footnotes: tuple[str, ...] = ()
    key: str = ""
    naming_columns: int = 1
    new_page: bool = False
    is_hidden: bool = False
    has_filter: bool = False

    @property
    def headings(self) -> tuple[str, ...]:
        """The header row, with units."""
        return tuple(column.heading(self.time_unit) for column in self.columns)

    def position(self, header: str) -> int:
        return [column.header for column in self.columns].index(header)

    def values(self, header: str) -> list[Value]:
        """One column, top to bottom."""
        position = self.position(header)
        return [row[position] for row in self.rows]

    def on_screen(self) -> Table:
        """The table as people read it: trimmed, and with lengths of time in days rather than years.

        An input is only shown so where it then reads back exactly, as it does if it was given in days.
        """
        table, unit = self.trimmed(), self.time_unit
        if not unit or (shown := span_unit(unit)) == unit:
            return table

        def reads_back(at: int) -> bool:
            times: set[Any] = {row[at] for row in table.rows} - {None}
            return all(convert(in_unit(time, unit, shown), "span", shown, unit) == time for time in times)

        times = {
            at
            for at, column in enumerate(table.columns)
            if column.unit == "time" and (not column.is_input or reads_back(at))
        }
        if not times:
            return table
        columns = (
            replace(column, unit="days") if at in times else column for at, column in enumerate(table.columns)
        )
        rows = [
            tuple([in_unit(value, unit, shown) if at in times else value for at, value in enumerate(row)])
            for row in table.rows
        ]
        return replace(table, columns=tuple(columns), rows=rows)

    def trimmed(self) -> Table:
        """The table without the optional columns that are blank."""
        kept = [
            position
            for position, column in enumerate(self.columns)
            if not (column.optional or column.is_rare) or any(row[position] is not None for row in self.rows)
        ]
        if len(kept) == len(self.columns):
            return self
        return replace(
            self,
            columns=tuple(self.columns[position] for position in kept),
            rows=[tuple([row[position] for position in kept]) for row in self.rows],
            total=self.total and tuple(self.total[position] for position in kept),
        )


def span_unit(time_unit: str) -> str:
    """The unit in which people read a length of time: 7 days, and not 0.0192 years."""
    return "day" if DAYS[time_unit] > DAYS["week"] else time_unit


def in_unit(time: Any, unit: str, shown: str) -> Any:
    """A length of time in another unit, and anything else as it is.

    Of the numbers that differ only by rounding, it is one that reads back as exactly this time, if there is
    one.
    """
    if unit == shown or not isinstance(time, int | float):
        return time
    near = convert(time, "span", unit, shown)
    tried = float(f"{near:.12g}"), near, math.nextafter(near, 0), math.nextafter(near, math.inf)
    return next((each for each in tried if convert(each, "span", shown, unit) == time), near)


def finite(number: float | None) -> float | None:
    """The number, or a blank where it is infinite."""
    return number if number is not None and math.isfinite(number) else None
