"""How much room a table's cells need: their number formats, and widths in characters as Excel counts them."""

import textwrap
from collections.abc import Sequence
from datetime import date

from jointorder_excel.phrases import decimals
from jointorder_excel.views.table import TEXT_KINDS, Column, Kind, Table, Value

SENTENCE_WIDTH, TEXT_WIDTH, PAGE_WIDTH = 62, 45, 132
_LONGEST_WRAPPED = 5000  # characters. No row is tall enough for more


def number_format(kind: Kind, values: Sequence[Value]) -> str:
    """A format with enough decimals for the typical one of `values`."""
    if kind in TEXT_KINDS:
        # Excel shows a long text as ### in the Text format.
        return "@" if kind == "text" else "General"
    # Goods sold by measure.
    if kind == "whole" and any(isinstance(value, float) and value % 1 for value in values):
        return "General"
    if kind in ("date", "whole", "round"):
        return "yyyy-mm-dd" if kind == "date" else "#,##0"
    if kind in ("price", "tenths"):
        return "#,##0.00####" if kind == "price" else "#,##0.0"
    sample = values[:: len(values) // 200 + 1]
    sizes = sorted(abs(value) for value in sample if isinstance(value, int | float) and value)
    typical = sizes[len(sizes) // 2] if sizes else 1.0
    if kind == "share":
        is_fine = 0.99 <= typical < 0.99995 or max(sizes, default=1.0) < 0.01
        return "0.00%" if is_fine else "0.0%"
    places = min(decimals(typical), 6)
    if kind == "number":
        places = 0 if sizes and sizes[0] >= 1000 else max(places, 3 if typical < 1 else 2)
    return "#,##0." + "0" * places if places else "#,##0"


def wrapped(text: str, width: float) -> list[str]:
    """The lines that the text takes in a cell this wide. Letters are narrower than the digits of a width."""
    if len(text) <= width - 3:
        return [text]
    return textwrap.wrap(text[:_LONGEST_WRAPPED], max(int(1.12 * width) - 3, 1), break_on_hyphens=False) or [
        ""
    ]


def runs_on(table: Table, sheet_columns: int) -> bool:
    """Whether the last column is a sentence that takes the rest of a wider table's columns."""
    return 0 < len(table.columns) < sheet_columns and table.columns[-1].kind == "sentence"


def widths_of(tables: Sequence[Table]) -> list[float]:
    """Of the columns of a sheet that shows these tables one below the other."""
    widths = [0.0] * max(len(table.columns) for table in tables)
    sentences = set()
    for table in tables:
        rows = [*table.rows, table.total] if table.total else table.rows
        for position, (column, heading) in enumerate(zip(table.columns, table.headings, strict=True)):
            if position == len(table.columns) - 1 and runs_on(table, len(widths)):
                continue
            needed = _width(column, heading, [row[position] for row in rows])
            widths[position] = max(widths[position], needed)
            if column.kind == "sentence":
                sentences.add(position)
    # Notes and charts need a page's width, however narrow the table. Sentences can use it best.
    spare = PAGE_WIDTH - sum(widths)
    if spare > 0 and sentences:
        widths[max(sentences)] += spare
    elif spare > 0 and any(table.notes or table.footnotes or table.charts or table.title for table in tables):
        widths.append(spare)
    return widths


def _width(column: Column, heading: str, values: Sequence[Value]) -> float:
    """Room for the widest value, and for the heading on two lines."""
    if column.width:
        return column.width
    longest: float = max((len(value) for value in values if isinstance(value, str)), default=0)
    longest = min(longest, SENTENCE_WIDTH) if column.kind == "sentence" else min(longest * 1.1, TEXT_WIDTH)
    if column.kind == "date" or any(isinstance(value, date) for value in values[:100]):
        longest = max(longest, 10)
    largest = max((abs(value) for value in values if isinstance(value, int | float)), default=None)
    if largest is not None:
        places = number_format(column.kind, values).partition(".")[2].rstrip("#")
        whole = f"{largest * 100 if column.kind == 'share' else largest:,.0f}"
        longest = max(longest, len(whole) + len(places) + 1.5)
    words = max(map(len, heading.split()), default=0)
    # A header that just fills its line leaves its unit whole on the next.
    on_one_line = len(column.header) <= (20 if column.unit else 11)
    header = 0.8 * len(column.header) - 1 if on_one_line else 0.48 * len(heading)
    return round(max(longest, words - 1, header, 7 if column.unit else 5) + 3)
