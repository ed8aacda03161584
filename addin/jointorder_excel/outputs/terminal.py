"""Tables and paragraphs as plain text."""

import re
import textwrap
from collections.abc import Sequence
from datetime import date
from itertools import count

from jointorder_excel.phrases import counted, decimals, percent
from jointorder_excel.views.outcome import Brief, Excerpt
from jointorder_excel.views.table import Kind, Table, Value

WIDTH = 100
# Control characters in a user's text would break the layout, or command the terminal.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    return _CONTROL.sub(" ", text)


def as_text(brief: Brief) -> str:
    return "\n\n".join("\n".join(map(_part, block)) for block in brief if block)


def _part(part: str | Excerpt) -> str:
    return (
        textwrap.fill(printable(part), WIDTH, break_on_hyphens=False)
        if isinstance(part, str)
        else _table(*part)
    )


def _table(table: Table, headers: Sequence[str] | None, limit: int) -> str:
    table = table.on_screen()
    shown = [n for n, column in enumerate(table.columns) if headers is None or column.header in headers]
    rows = [*table.rows[:limit], *([table.total] if table.total else [])]
    columns = []
    for position in shown:
        column = table.columns[position]
        kind = column.kind
        cells = _cells([row[position] for row in rows], kind)
        unit = table.headings[position].removeprefix(column.header).strip()
        least = max(*map(len, (*cells, *column.header.split(), unit)), min(len(column.header), 10))
        width = next(n for n in count(least) if len(textwrap.wrap(column.header, n)) <= 2)
        lines = [*textwrap.wrap(column.header, width), *([unit] if unit else [])]
        columns.append((lines, cells, width, "<" if kind in ("text", "sentence") else ">"))
    depth = max(len(lines) for lines, *_ in columns)
    padded = [
        [f"{cell:{align}{width}}" for cell in (*[""] * (depth - len(lines)), *lines, "-" * width, *cells)]
        for lines, cells, width, align in columns
    ]
    text = ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]
    if len(table.rows) > limit:
        more = counted(len(table.rows) - limit, "more row")
        text.insert(depth + 1 + limit, f"... and {more}. Use -o or --json to see them all.")
    return "\n".join(text)


def _cells(values: Sequence[Value], kind: Kind) -> list[str]:
    """A column's numbers share their decimals, so that they line up."""
    sizes = [abs(value) for value in values if isinstance(value, int | float)]
    largest = max(sizes, default=0.0)
    places = (
        2 * any(size % 1 for size in sizes)
        if kind == "whole"
        else int(kind == "tenths")
        if kind in ("round", "tenths")
        else decimals(largest) + (kind == "number" and 0.1 <= largest < 10)
    )
    return [_shown(value, kind, places) for value in values]


def _shown(value: Value, kind: Kind, places: int) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        text = printable(value)
        return text if len(text) <= 40 or kind == "sentence" else text[:37] + "..."
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return percent(value) if kind == "share" else f"{value:z,.{places}f}"
