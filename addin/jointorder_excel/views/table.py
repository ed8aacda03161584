"""Tables and charts, free of any file format. The report, the macros and the functions all draw these."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

Value = str | int | float | date | None
Row = tuple[Value, ...]

# "sentence" is text that wraps. "share" is 0 to 1, shown as a percentage.
Kind = Literal["text", "sentence", "whole", "number", "money", "share", "date"]


@dataclass(frozen=True)
class Column:
    """One column of a table.

    Attributes:
        unit: "rate" for a figure per time unit and "time" for a length of time, so that the heading can
            name the unit.
        is_input: the column repeats what the planner gave, and is not a result.
        optional: a report leaves the column out when it is blank throughout.
    """

    header: str
    kind: Kind = "text"
    help: str = ""
    unit: Literal["rate", "time"] | None = None
    is_input: bool = False
    optional: bool = False

    def heading(self, time_unit: str | None) -> str:
        """The header with its unit, as in "Total cost (per year)" and "T (years)"."""
        if not (self.unit and time_unit):
            return self.header
        return f"{self.header} (per {time_unit})" if self.unit == "rate" else f"{self.header} ({time_unit}s)"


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
        kind: "bars" side by side, "stacked" bars, or "scatter" lines over numbers, in which a series
            of one point is a marker.
        x: the categories, or the numbers along a scatter chart.
    """

    title: str
    kind: Literal["bars", "stacked", "scatter"]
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

    @property
    def headings(self) -> tuple[str, ...]:
        """The header row, with units."""
        return tuple(column.heading(self.time_unit) for column in self.columns)

    def values(self, header: str) -> list[Value]:
        """One column, top to bottom."""
        position = [column.header for column in self.columns].index(header)
        return [row[position] for row in self.rows]

    def trimmed(self) -> Table:
        """The table without the optional columns that are blank."""
        kept = [
            position
            for position, column in enumerate(self.columns)
            if not column.optional or any(row[position] is not None for row in self.rows)
        ]
        if len(kept) == len(self.columns):
            return self
        return replace(
            self,
            columns=tuple(self.columns[position] for position in kept),
            rows=[tuple([row[position] for position in kept]) for row in self.rows],
            total=self.total and tuple(self.total[position] for position in kept),
        )


def finite(number: float | None) -> float | None:
    """The number, or a blank where it is infinite."""
    return number if number is not None and math.isfinite(number) else None
