"""Where everything on a sheet goes. The report and the live workbook both draw what is laid out here.

Rows count from 1. Widths and distances across are in characters.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from jointorder_excel.views.table import Chart, Column, ComputedText, Places, Row, Table, Value
from jointorder_excel.views.widths import PAGE_WIDTH, runs_on, widths_of, wrapped

CHART_FIGURES = "The figures behind the charts"
_SCREEN_WIDTH = 150  # text runs no further across a wide sheet
_LONG_TABLE = 20  # rows. Its charts go above it, where they are seen
_WIDEST_CHARTS = 247  # a landscape page, shrunk a little
_CHART_ROWS, _MOST_CHART_ROWS, _ROWS_FOR_A_CURVE = 17, 28, 4

Role = Literal["title", "heading", "note", "gap"]


class Text(NamedTuple):
    """It takes a row for each of its `lines`. A gap is a thin empty row."""

    row: int
    role: Role
    text: str
    lines: Sequence[str]


class Grid(NamedTuple):
    """A table under its header's `row`. Its last column may run on over so many `covered` ones."""

    row: int
    table: Table
    covered: int

    @property
    def last_row(self) -> int:
        return self.row + len(self.table.rows) + bool(self.table.total)


class Drawing(NamedTuple):
    row: int
    rows: int
    left: float
    right: float
    chart: Chart


class Page:
    """The tables of one name, from top to bottom.

    Attributes:
        span: the number of columns that text runs across.
        breaks: the rows before which a printed page may end. It must end before the `new_pages`.
        end: the first free row.
    """

    def __init__(self, name: str, tables: Sequence[Table], margin: int = 0) -> None:
        """`margin` rows are left free under the first title."""
        self.name, self.tables, self._margin = name, [table.on_screen() for table in tables], margin
        self.widths = widths = widths_of(self.tables)
        self.span = next((n for n in range(1, len(widths)) if sum(widths[:n]) > _SCREEN_WIDTH), len(widths))
        self.texts: list[Text] = []
        self.grids: list[Grid] = []
        self.drawings: list[Drawing] = []
        self.breaks: list[int] = []
        self.new_pages: list[int] = []
        self.end = 1
        for table in self.tables:
            self.add(table)

    def add(self, table: Table) -> None:
        """Put a table below what is there. The widths stay as they are."""
        self.breaks.append(self.end)
        self.new_pages += [self.end] * table.new_page
        if table.title:
            self._write("title" if self.end == 1 or table.new_page else "heading", table.title)
            self.end, self._margin = self.end + self._margin, 0
        self._write("note", *table.notes)
        self._write("gap", *[""] * bool(table.notes))
        is_long = len(table.rows) > _LONG_TABLE
        if is_long and table.charts:
            self._draw(table.charts, may_break=False)
            self.breaks.append(self.end)
        if table.columns:
            end = self.span if self.span > len(table.columns) else len(self.widths)
            covered = end - len(table.columns) if runs_on(table, len(self.widths)) else 0
            self.grids.append(Grid(self.end, table, covered))
            self.end = self.grids[-1].last_row + 1
        self._write("gap", *[""] * bool(table.footnotes))
        self._write("note", *table.footnotes)
        self.end += bool(table.columns)
        if not is_long:
            self._draw(table.charts, may_break=bool(table.columns))

    def _write(self, role: Role, *texts: str) -> None:
        for text in texts:
            wraps = role == "note" and not isinstance(text, ComputedText)
            lines = wrapped(text, sum(self.widths[: self.span])) if wraps else [text]
            self.texts.append(Text(self.end, role, text, lines))
            self.end += len(lines)

    def _draw(self, charts: Sequence[Chart], may_break: bool) -> None:
        """Two abreast. Of an odd number, the first has the whole width. Wider charts are taller."""
        width = min(sum(self.widths), _WIDEST_CHARTS)
        for end in range(2 - len(charts) % 2, len(charts) + 1, 2):
            pair = charts[max(end - 2, 0) : end]
            self.breaks += [self.end] * (may_break or end > 2)
            rows = max(round(_CHART_ROWS * width / PAGE_WIDTH), _CHART_ROWS)
            rows = min(
                rows + _ROWS_FOR_A_CURVE * (len(pair) == 1 and pair[0].kind in ("scatter", "lines")),
                _MOST_CHART_ROWS,
            )
            for number, chart in enumerate(pair):
                left = number * (width + 1) / 2
                right = left + (width - 1) / 2 if len(pair) == 2 else width
                self.drawings.append(Drawing(self.end, rows, left, right, chart))
            self.end += rows + 1


def by_sheet(tables: Iterable[Table]) -> dict[str, list[Table]]:
    sheets: dict[str, list[Table]] = {}
    for table in tables:
        sheets.setdefault(table.name, []).append(table)
    return sheets


def places_of(pages: Iterable[Page]) -> Places:
    return {grid.table.key: (page.name, grid.row, grid.table) for page in pages for grid in page.grids}


def figures_of(chart: Chart) -> tuple[Table, list[range]]:
    """The table that a chart is drawn from, and the rows in it of each series, counted from 0.

    The first column holds x. A series with an x of its own has rows of its own, so its line has no gaps.
    """
    is_shared = [series.x is None or series.x is chart.x for series in chart.series]
    along: list[Value] = list(chart.x) if any(is_shared) else []
    spans = []
    for series, shares in zip(chart.series, is_shared, strict=True):
        first = 0 if shares else len(along)
        along += [] if shares else series.x or []
        spans.append(range(first, first + len(series.values)))
    rows: list[Row] = [
        (
            x,
            *(
                each.values[at - span.start] if at in span else None
                for each, span in zip(chart.series, spans, strict=True)
            ),
        )
        for at, x in enumerate(along)
    ]
    columns = (
        Column(chart.x_title or "Category", chart.x_kind if chart.kind == "scatter" else "text"),
        *(Column(series.name, chart.y_kind) for series in chart.series),
    )
    return Table(CHART_FIGURES, columns, rows, chart.title), spans
