"""Totals in a grid: a row for each item and a column for each period, or the other way round."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointorder import Sales
from jointorder_excel.inputs.cells import Cell, cell_text, is_blank
from jointorder_excel.inputs.faults import Fault, InputError, Unreadable, some
from jointorder_excel.inputs.history.ledgers import ISSUES, are_issues
from jointorder_excel.inputs.history.line_prices import joined
from jointorder_excel.inputs.history.model import (
    Floats,
    History,
    ItemHistory,
    Key,
    Reading,
    is_total_label,
    key_of,
    without_columns,
)
from jointorder_excel.inputs.history.periods import Period, arrange
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.inputs.values.numbers import infer_decimal_mark
from jointorder_excel.inputs.values.units import words
from jointorder_excel.phrases import counted

Marks = NDArray[np.bool_]
_PROMOTION_WORDS = frozenset({"promo", "promotion", "promoted"})
_FLAG_WORDS = _PROMOTION_WORDS | {"flag", "holiday", "event", "open", "closed", "weekend"}
_MEASURE_WORDS = _PROMOTION_WORDS | {"flag", "on", "qty", "quantity", "units", "sales"}


class _Series(NamedTuple):
    """One item's row or column. A figure is NaN where there is none, and some of those are `blank`."""

    line: int
    code: str
    figures: Floats
    blank: Marks


@dataclass(frozen=True)
class Grid:
    """Where the totals are. Indexes are into `sheet.rows`.

    Attributes:
        periods: by column, or by row if they run `down` the sheet.
        period_line, item_line: the row or column that names the periods, and the items.
        first_item: the row or column at which the items start.
    """

    periods: Mapping[int, Period]
    period_line: int
    item_line: int
    first_item: int
    down: bool = False

    def place(self, item: int, period: int) -> tuple[int, int]:
        return (period, item) if self.down else (item, period)


def read_grid(reading: Reading, grid: Grid) -> History:
    """The history in a grid. Raises InputError."""
    sheet, settings = reading.sheet, reading.settings
    timeline, places = _timeline(reading, grid)
    texts = {cell for row in sheet.rows for cell in row if isinstance(cell, str)}
    reading.decimal_mark = settings.decimal_mark or infer_decimal_mark(texts, sheet.separator)
    series = _read_series(reading, grid)
    reading.stop_for_faults()
    if not series:
        raise InputError([_at_periods(reading, grid, Unreadable("No item is listed.", "Add its sales."))])
    series, promoted = _without_flags(reading, series) if grid.down else (series, {})
    totals = _totals(reading, series, timeline, places)

    header = None if grid.down else find_header(sheet, ITEMS, settings)
    beside = header.positions if header else {}

    def text(line: int, key: str) -> str:
        return cell_text(sheet.cell(line, beside.get(key, -1)))

    items: dict[Key, ItemHistory] = {}
    repeated = []
    locations = reading.locations([text(own.line, "location") for own in series])
    pairs = [
        key_of(own.code, place or text(own.line, "supplier"))
        for own, place in zip(series, locations, strict=True)
    ]
    for key, rows in _group(pairs, any(locations)).items():
        known = ~np.isnan(totals[rows]).all(axis=0)
        sales = Sales.of_periods(np.where(known, np.nansum(totals[rows], axis=0), np.nan), timeline.period)
        first, spellings = series[rows[0]].line, tuple(dict.fromkeys(series[row].code for row in rows))
        row = len(items) + 1 if grid.down else first
        starts = np.sort(np.array(places)[promoted.get(spellings[0], slice(0))]) * timeline.period
        promotions = tuple(joined(starts, starts + timeline.period, starts * math.nan))
        items[key] = ItemHistory(spellings, sales, row, text(first, "description"), promotions)
        repeated += [spellings[0]] if len(rows) > len(spellings) and "location" not in beside else []
    if repeated:
        reading.note(f"The sales of an item that is listed more than once are added up: {some(repeated)}.")
    if grid.down:
        item_rows: Sequence[Sequence[Cell]] = [["Item"], *([item.code] for item in items.values())]
    else:
        kept = {item.row for item in items.values()}
        gone = frozenset(grid.periods) | {beside.get("location", -1)}
        item_rows = _item_rows(sheet.rows, grid, kept, header.row if header else grid.period_line, gone)
    return reading.history(timeline, items, replace(sheet, rows=item_rows, notes=()))


def _at_periods(reading: Reading, grid: Grid, refusal: Unreadable, position: int = 0) -> Fault:
    return refusal.at(reading.sheet, *grid.place(grid.period_line, list(grid.periods)[position]))


def _timeline(reading: Reading, grid: Grid) -> tuple[Timeline, list[int]]:
    unit = reading.settings.history_period
    try:
        timeline, places = arrange(list(grid.periods.values()), None if unit == "none" else unit)
    except Unreadable as refusal:
        raise InputError([_at_periods(reading, grid, refusal)]) from None
    twice = Unreadable(f"This {timeline.unit} is named twice.", "Keep one set of sales for each period.")
    first = {place: position for position, place in reversed(list(enumerate(places)))}
    if len(first) < len(places):
        again = [position for position, place in enumerate(places) if first[place] != position]
        raise InputError(_at_periods(reading, grid, twice, position) for position in again)
    return timeline, places


def _read_series(reading: Reading, grid: Grid) -> list[_Series]:
    sheet = reading.sheet
    names = sheet.rows[grid.item_line] if grid.down else reading.codes(grid.item_line)
    if grid.down:
        for row in range(grid.item_line + 1, len(sheet.rows)):
            if row in grid.periods:
                reading.has_shifted(row, grid.item_line)
            elif not all(map(is_blank, sheet.rows[row])):
                reading.leave_out("as it names no period", row)
    series: list[_Series] = []
    section = 0  # where in `series` the items since the last total start
    for line in range(grid.first_item, len(names)):
        at = grid.place(line, grid.item_line)
        cells = [sheet.cell(*grid.place(line, period)) for period in grid.periods]
        blank = [is_blank(cell) for cell in cells]
        whole = [names[line], *cells] if grid.down else sheet.rows[line]
        if all(map(is_blank, whole)) or (not grid.down and whole == sheet.rows[grid.period_line]):
            continue
        try:
            code = reading.code(names[line])
        except Unreadable as refusal:
            reading.refuse(refusal, *at)
            continue
        if all(blank) and (not code or _is_remark(code, whole)):
            reading.leave_out("as a remark", line, is_column=grid.down)
        elif grid.down or not reading.has_shifted(line, grid.period_line):
            figures = [
                _figure(reading, cell, grid.place(line, at))
                for at, cell in zip(grid.periods, cells, strict=True)
            ]
            may_add_up = not code or "total" in code.casefold()
            if any(map(is_total_label, [code] if code else whole)) or (
                may_add_up and (_adds_up(figures, series[section:]) or _adds_up(figures, series))
            ):
                reading.leave_out("as a total", line, is_column=grid.down)
                section = len(series)
            elif code:
                series.append(_Series(line, code, np.array(figures), np.array(blank)))
            else:
                reading.refuse(Unreadable("These sales have no item.", "Type its code, or delete them."), *at)
    return series


def _without_flags(reading: Reading, series: list[_Series]) -> tuple[list[_Series], dict[str, Marks]]:
    """The items' columns, and by code the periods in which each was promoted.

    A column of nothing but 0 and 1, headed as a promotion or the like, is no item. A promotion's column is
    for the item that the rest of its header names, as PROMO_A is for A or QTY_A, or for all if it names none.
    """

    def is_flag(own: _Series) -> bool:
        is_binary = np.isin(np.nan_to_num(own.figures), (0, 1)).all()
        return bool(is_binary) and not _FLAG_WORDS.isdisjoint(words(own.code))

    def rest(code: str) -> tuple[str, ...]:
        return tuple(part for part in re.findall(r"[^\W_]+", code.casefold()) if part not in _MEASURE_WORDS)

    flags, items = ([own for own in series if is_flag(own) == wanted] for wanted in (True, False))
    if not (flags and items):
        return series, {}
    by_rest = {rest(own.code): [own] for own in items} | {(): items}
    promoted, unused = dict[str, Marks](), []
    for flag in flags:
        meant = by_rest.get(rest(flag.code), []) if _PROMOTION_WORDS & set(words(flag.code)) else []
        promoted |= {own.code: (flag.figures == 1) | promoted.get(own.code, False) for own in meant}
        unused += [] if meant else [flag.code]
    if used := [flag.code for flag in flags if flag.code not in unused]:
        reading.note(f"{counted(len(used), 'column')} of 0 and 1 taken as promotions: {some(used)}.")
    if unused:
        reading.note(
            f"{counted(len(unused), 'column')} of 0 and 1 taken as flags, and not used: {some(unused)}."
        )
    return items, promoted


def _figure(reading: Reading, cell: Cell, at: tuple[int, int]) -> float:
    try:
        units = 0.0 if cell in ("-", "–") else reading.quantity(cell)  # the accounting format's zero
    except Unreadable as refusal:
        reading.refuse(refusal, *at)
        return math.nan
    return math.nan if units is None else units


def _is_remark(text: str, cells: Sequence[Cell]) -> bool:
    alone = sum(not is_blank(cell) for cell in cells) == 1
    return text.startswith("# ") or (
        alone and (text.startswith("*") or ": " in text or len(text.split()) > 3)
    )


def _adds_up(figures: list[float], above: Sequence[_Series]) -> bool:
    total = np.nansum([own.figures for own in above], axis=0)
    return bool(total.any()) and np.allclose(np.nan_to_num(figures), total)


def _totals(reading: Reading, series: Sequence[_Series], timeline: Timeline, places: Sequence[int]) -> Floats:
    """A row for each series and a column for each period of the timeline. NaN is not recorded."""
    totals = np.full((len(series), max(places) + 1), 0.0 if timeline.unit == "day" else np.nan)  # closed days
    figures, blank = np.array([own.figures for own in series]), np.array([own.blank for own in series])
    if are_issues(figures.ravel()):
        reading.note(ISSUES)
        figures = 0.0 - figures
    totals[:, places] = _settle_blanks(reading, figures, blank, places)
    if absent := [
        timeline.label(at * timeline.period) for at in np.flatnonzero(np.isnan(totals).all(axis=0))
    ]:
        reading.note(f"Nothing is recorded for {some(absent)}, so that time is not counted.")
    return totals


def _settle_blanks(reading: Reading, figures: Floats, blank: Marks, places: Sequence[int]) -> Floats:
    """Where zeros are written, a blank is not recorded. Where none is, as in a pivot table, it is 0."""
    setting = reading.settings.history_blanks
    as_zero = setting == "zero" if setting else not (figures == 0).any()
    if unknown := int((np.isnan(figures) & ~blank).sum()):
        reading.note(
            f"{counted(unknown, 'cell')} without a figure, such as NULL or #N/A, taken as not recorded."
        )
    order = np.array(places)
    used = order[~blank.all(axis=0)]
    if used.size and not setting:  # periods still to come are blank for every item
        blank = blank & (order >= used.min()) & (order <= used.max())
    if blank.any() and not setting:
        meaning, other = ("no sales", "missing") if as_zero else ("not recorded", "zero")
        reading.note(
            f"{counted(int(blank.sum()), 'blank cell')} taken as {meaning}, because the history "
            f"{'has no zeros' if as_zero else 'writes its zeros'}. If that is wrong, set History blanks "
            f"(--history-blanks) to {other}."
        )
    return np.where(blank, 0.0, figures) if as_zero else figures


def _group(pairs: Sequence[Key], always: bool) -> dict[Key, list[int]]:
    """The positions of each item among (code, supplier) pairs. One code under two suppliers is two items."""
    sources = Counter(code for code, _ in set(pairs))
    groups: dict[Key, list[int]] = {}
    for position, (code, supplier) in enumerate(pairs):
        groups.setdefault((code, supplier if always or sources[code] > 1 else ""), []).append(position)
    return groups


def _item_rows(
    rows: Sequence[Sequence[Cell]], grid: Grid, kept: set[int], header_row: int, gone: frozenset[int]
) -> list[list[Cell]]:
    left = [
        without_columns(row, gone) if index < grid.first_item or index in kept else []
        for index, row in enumerate(rows)
    ]
    left[header_row] += [None] * (grid.item_line + 1 - len(left[header_row]))
    left[header_row][grid.item_line] = "Item"
    return left
