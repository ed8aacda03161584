"""Native charts. Each reads its figures from a table of its own on the chart data sheet."""

import math
import re
from collections.abc import Sequence
from typing import Any

from openpyxl.chart import BarChart, LineChart, ScatterChart
from openpyxl.chart.data_source import (
    AxDataSource,
    NumData,
    NumDataSource,
    NumRef,
    NumVal,
    StrData,
    StrRef,
    StrVal,
)
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series as DrawnSeries
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun
from openpyxl.drawing.text import Font as DrawnFont
from openpyxl.utils import get_column_letter

from jointorder_excel.outputs.report.styles import FONT, NAVY, RULE, SERIES_COLOURS, SLATE
from jointorder_excel.views.table import Chart, Kind, finite
from jointorder_excel.views.widths import number_format

DATA_SHEET = "Chart data"
# Bars lie down so that their names can be read. More than these are a time series, and stand up.
MOST_LYING_BARS = 11
_MOST_LABELS = 7  # along an axis of dates, so that they fit side by side on half a page
_UNPRINTABLE = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def draw(chart: Chart, first_row: int, spans: Sequence[range]) -> BarChart | LineChart | ScatterChart:
    """The chart, given the row of the data sheet on which its figures start, and each series' `spans` in
    them.
    """
    by_category = _lines if chart.kind == "lines" else _bars
    drawn: Any = (
        _scatter(chart, first_row, spans) if chart.kind == "scatter" else by_category(chart, first_row)
    )
    drawn.title = _title(chart.title, _font(12, NAVY, bold=True))
    drawn.roundedCorners = False
    drawn.graphical_properties = GraphicalProperties(solidFill="FFFFFF", ln=_line(RULE))
    for axis, title in ((drawn.x_axis, chart.x_title), (drawn.y_axis, chart.y_title)):
        axis.delete = False
        axis.title = _title(title, _font(9, SLATE)) if title else None
        axis.txPr = _lettering()
        axis.spPr = GraphicalProperties(ln=_line(RULE))
    drawn.x_axis.tickLblPos, drawn.y_axis.tickLblPos = "low", "nextTo"
    drawn.x_axis.majorGridlines = None
    drawn.y_axis.crossBetween = "midCat" if chart.kind == "scatter" else "between"
    drawn.y_axis.majorGridlines.spPr = GraphicalProperties(ln=_line(RULE))
    if len(chart.series) > 1:
        drawn.legend.position, drawn.legend.overlay, drawn.legend.txPr = "b", False, _lettering()
    else:
        drawn.legend = None
    return drawn


def _bars(chart: Chart, first_row: int) -> BarChart:
    drawn = BarChart(gapWidth=50, varyColors=False)
    if chart.kind == "stacked":
        drawn.grouping, drawn.overlap = "stacked", 100
    categories = _categories(drawn, chart, first_row)
    heights = [abs(finite(value) or 0.0) for series in chart.series for value in series.values]
    tallest = max(heights, default=0.0)
    for number, series in enumerate(chart.series):
        shown_as = number_format(chart.y_kind, series.values)
        bars = DrawnSeries(number, number, SeriesLabel(v=_printable(series.name)), cat=categories)
        bars.val = NumDataSource(_numbers(series.values, number + 2, first_row, shown_as))
        bars.graphicalProperties = GraphicalProperties(solidFill=_colour(number))
        bars.invertIfNegative = False
        drawn.series.append(bars)
    if chart.kind == "bars" and len(heights) <= 18:
        hidden = dict.fromkeys(("showLegendKey", "showCatName", "showSerName", "showPercent"), False)
        labels: Any = {"showVal": True, "showBubbleSize": False, **hidden}
        for bars in drawn.series:
            bars.dLbls = DataLabelList(txPr=_lettering(), **labels)
    if len(chart.x) <= MOST_LYING_BARS:
        # The first category is on top, with the value axis still below.
        drawn.type, drawn.x_axis.scaling.orientation, drawn.x_axis.tickLblSkip = "bar", "maxMin", 1
        drawn.y_axis.axPos, drawn.y_axis.crosses = "b", "max"
    drawn.y_axis.number_format = _format(chart.y_kind, tallest / 10)
    lowest = min((finite(value) or 0.0 for series in chart.series for value in series.values), default=0.0)
    if lowest >= 0:
        drawn.y_axis.scaling.min = 0
    elif chart.kind == "bars":  # a round figure that leaves room for the label at the end of that bar
        step = 10 ** math.floor(math.log10(tallest))
        drawn.y_axis.scaling.min = math.floor((lowest - tallest / 3) / step) * step
    return drawn


def _categories(drawn: Any, chart: Chart, first_row: int) -> AxDataSource:
    drawn.x_axis.tickLblSkip = math.ceil(len(chart.x) / _MOST_LABELS) or 1
    names = StrData(len(chart.x), [StrVal(n, _printable(str(name))) for n, name in enumerate(chart.x)])
    return AxDataSource(strRef=StrRef(_address(1, first_row, len(chart.x)), names))


def _lines(chart: Chart, first_row: int) -> LineChart:
    """The top of the scale is left to Excel, as formulas may bring quite other figures."""
    drawn = LineChart(varyColors=False)
    categories = _categories(drawn, chart, first_row)
    for number, series in enumerate(chart.series):
        line = DrawnSeries(
            number, number, SeriesLabel(v=_printable(series.name)), cat=categories, smooth=False
        )
        line.val = NumDataSource(_numbers(series.values, number + 2, first_row))
        line.marker, line.graphicalProperties = (
            Marker("none"),
            GraphicalProperties(ln=_line(_colour(number), 2)),
        )
        drawn.series.append(line)
    drawn.y_axis.scaling.min, drawn.y_axis.number_format = (
        0,
        "General" if chart.y_kind == "whole" else "#,##0",
    )
    return drawn


def _scatter(chart: Chart, first_row: int, spans: Sequence[range]) -> ScatterChart:
    drawn = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    all_x: list[Any] = []
    for number, series in enumerate(chart.series):
        x: Sequence[Any] = chart.x if series.x is None else series.x
        all_x += x
        top = first_row + spans[number].start
        line = DrawnSeries(number, number, SeriesLabel(v=_printable(series.name)), smooth=False)
        line.xVal = AxDataSource(numRef=_numbers(x, 1, top))
        line.yVal = NumDataSource(_numbers(series.values, number + 2, top))
        colour = _colour(number)
        if len(x) == 1:
            line.marker = Marker("circle", 9, GraphicalProperties(solidFill=colour, ln=_line(colour)))
            line.graphicalProperties = GraphicalProperties(ln=LineProperties(noFill=True))
        else:
            line.marker = Marker("none")
            line.graphicalProperties = GraphicalProperties(ln=_line(colour, points=2))
        drawn.series.append(line)
    drawn.x_axis.axPos = "b"
    _scale(drawn.x_axis, chart.x_kind, all_x)
    _scale(drawn.y_axis, chart.y_kind, [value for series in chart.series for value in series.values])
    return drawn


def _scale(axis: Any, kind: Kind, values: Sequence[float | None]) -> None:
    """Round limits close about the values. Left to itself, Excel often starts at 0 and flattens a curve."""
    known = [value for value in map(finite, values) if value is not None] or [0.0]
    low, high = min(known), max(known)
    span = max(high - low, abs(high) / 1000) or 1.0
    power = 10.0 ** math.floor(math.log10(span / 6))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= span / 6)
    step = max(step, 1) if kind == "whole" else step
    axis.scaling.min = math.floor(low / step + 1e-9) * step
    axis.scaling.max = max(math.ceil(high / step - 1e-9) * step, axis.scaling.min + step)
    axis.majorUnit = step
    axis.number_format = _format(kind, step)
    axis.crosses = "min"


def _format(kind: Kind, step: float) -> str:
    """A number format that tells apart values `step` apart."""
    step *= 100 if kind == "share" else 1
    places = min(max(-math.floor(math.log10(step) + 1e-9), 0), 10) if step > 0 else 0
    digits = "#,##0" + ("." + "0" * places if places else "")
    return digits + "%" if kind == "share" else digits


def _address(column: int, first_row: int, length: int) -> str:
    letter = get_column_letter(column)
    return f"'{DATA_SHEET}'!${letter}${first_row}:${letter}${first_row + max(length, 1) - 1}"


def _numbers(
    values: Sequence[float | None], column: int, first_row: int, shown_as: str = "General"
) -> NumRef:
    """A reference with a copy of its values, for previews that do not calculate."""
    points = [NumVal(n, v=str(value)) for n, value in enumerate(map(finite, values)) if value is not None]
    return NumRef(_address(column, first_row, len(values)), NumData(shown_as, len(values), points))


def _printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)[:250]


def _colour(number: int) -> str:
    return SERIES_COLOURS[number % len(SERIES_COLOURS)]


def _line(colour: str, points: float = 0.75) -> LineProperties:
    return LineProperties(solidFill=colour, w=round(points * 12700))


def _font(size: int, colour: str, bold: bool = False) -> CharacterProperties:
    return CharacterProperties(sz=size * 100, b=bold, solidFill=colour, latin=DrawnFont(typeface=FONT))


def _lettering() -> RichText:
    font = _font(9, SLATE)
    return RichText(p=[Paragraph(pPr=ParagraphProperties(defRPr=font), endParaRPr=font, r=[])])


def _title(text: str, font: CharacterProperties) -> Title:
    run = RegularTextRun(rPr=font, t=_printable(text))
    return Title(Text(rich=RichText(p=[Paragraph(r=[run])])), overlay=False)
