"""Sales as lines: an item, a date and a quantity on each row. Each distinct cell of a column is read once."""

import datetime as dt
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from jointorder_excel.inputs.cells import Cell, cell_text, is_blank, is_missing
from jointorder_excel.inputs.faults import InputError, Unreadable, fault_at
from jointorder_excel.inputs.history.line_doubts import doubts
from jointorder_excel.inputs.history.line_items import ItemTable
from jointorder_excel.inputs.history.line_kinds import OTHER, Kinds
from jointorder_excel.inputs.history.line_prices import Prices
from jointorder_excel.inputs.history.line_times import Lines, clock_of
from jointorder_excel.inputs.history.model import (
    Floats,
    History,
    ItemHistory,
    Reading,
    factorised,
    is_total_label,
    key_of,
)
from jointorder_excel.inputs.history.periods import Period, parse_period, year_in
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.inputs.records.sales import TIME_KEYS
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.inputs.values.checks import parse_flag
from jointorder_excel.inputs.values.dates import infer_date_order, parse_date
from jointorder_excel.inputs.values.numbers import infer_decimal_mark
from jointorder_excel.inputs.values.units import words


def read_lines(reading: Reading, header: Header) -> History:
    """The history in a list of lines. Raises InputError."""
    sheet = reading.sheet
    if header.faults:
        raise InputError(header.faults)
    if "promoted" not in header.positions and "discount" in header.positions:
        del header.read[header.positions["discount"]]  # alone it is a customer's, and no promotion
    reader = _LineReader(reading, header)
    lines = reader.lines()
    prices = Prices.of(reading, header, lines.rows) if lines.rows.size else None
    reading.stop_for_faults()
    if prices is None:
        problem, remedy = "No sales are listed under this header.", "Add a line for each sale."
        raise InputError([fault_at(sheet, header.row, header.positions["quantity"], problem, remedy)])
    for doubt in doubts(reading, header, lines):
        reading.check(doubt)
    places, place_of = reading.distinct(header.positions.get("location", -1), lines.rows)
    locations = reading.locations([cell_text(place) for place in places])
    pairs, pair_of = np.unique(lines.code_of * len(places) + place_of, return_inverse=True)
    keys, key_of_pair = factorised(
        [key_of(lines.codes[pair // len(places)], locations[pair % len(places)]) for pair in pairs.tolist()]
    )
    item_of = key_of_pair[pair_of]
    members = np.split(np.argsort(item_of, kind="stable"), np.cumsum(np.bincount(item_of))[:-1])
    try:
        clock = clock_of(reading, lines, item_of)
    except Unreadable as refusal:
        raise InputError([refusal.at(sheet, header.row, header.positions[reader.time_key])]) from None
    table, items = ItemTable(reading, header, reader.beside, lines.rows), {}
    for key, own in sorted(zip(keys, members, strict=True), key=lambda pair: pair[1][0]):
        codes, counts = np.unique(lines.code_of[own], return_counts=True)
        spellings = tuple(
            dict.fromkeys(lines.codes[code] for code in codes[np.argsort(-counts, kind="stable")])
        )
        times = clock.times[lines.when_of[own]]
        is_free = prices.given_away(own, times, lines.quantities[own]) & (not clock.timeline.unit)
        items[key] = ItemHistory(
            spellings,
            clock.sales(lines, own),
            int(lines.rows[own[0]]),
            table.add(spellings[0], own),
            prices.promotions(own, times, clock.timeline),
            *(clock.sales(lines, own[part]) for part in (is_free, ~is_free) if is_free.any()),
        )
    reading.report_columns(header, table.columns.values())
    return reading.history(clock.timeline, items, replace(sheet, rows=table.rows, notes=()), table.notes)


class _LineReader:
    def __init__(self, reading: Reading, header: Header) -> None:
        self.reading, self.header, self.at = reading, header, header.positions
        self.time_key = next(key for key in TIME_KEYS if key in self.at)
        sheet, settings = reading.sheet, reading.settings
        self.rows = np.arange(header.last_row + 1, len(sheet.rows))
        self.beside = beside = find_header(sheet, ITEMS, settings)
        numeric = (
            [place for place, meaning in beside.read.items() if meaning.column.kind == "number"]
            if beside
            else []
        )
        figures = (
            cell
            for place in (self.at["quantity"], self.at.get("returned", -1), *numeric)
            for cell in reading.distinct(place, self.rows)[0]
        )
        reading.decimal_mark = settings.decimal_mark or infer_decimal_mark(figures, sheet.separator)
        self.date_order = settings.date_order or infer_date_order(
            reading.distinct(self.at[self.time_key], self.rows)[0]
        )

    def where(self, key: str, test: Callable[[Cell], bool]) -> np.ndarray:
        cells, which = self.reading.distinct(self.at.get(key, -1), self.rows)
        return np.array([test(cell) for cell in cells], dtype=bool)[which]

    def lines(self) -> Lines:
        reading = self.reading
        self.rows = self.rows[self._are_lines()]
        order_key = "order_number" if "order_number" in self.at else "order_name"
        orders = (reading.distinct(self.at.get(order_key, -1), self.rows)[1] + 1) * ~self.where(
            order_key, is_missing
        )
        kinds = Kinds(reading, self.header, self.rows).of_lines(orders)
        self.rows, orders, kinds = (each[kinds != OTHER] for each in (self.rows, orders, kinds))
        codes, code_of = self.read("item", reading.code, self._no_item())
        whens, when_of = self.read(
            self.time_key, self._when, "date", "year", *(["month"] if self.time_key == "date" else [])
        )
        days_out = self._days_out()
        units, units_of = self.read("quantity", lambda cell: reading.quantity(cell) or 0.0, "quantity")
        quantities = np.array(units, dtype=float)[units_of]
        read = (
            np.array([each is not None for each in codes], dtype=bool)[code_of]
            & np.array([each is not None for each in whens], dtype=bool)[when_of]
        )
        quantities = Kinds(reading, self.header, self.rows).signed(np.where(read, quantities, np.nan), kinds)
        quantities = self._less_returned(quantities)
        kept = ~np.isnan(quantities)
        used, when_of = np.unique(when_of[kept], return_inverse=True)
        return Lines(
            self.rows[kept],
            codes,
            code_of[kept],
            [whens[at] for at in used],
            when_of,
            quantities[kept],
            orders[kept],
            days_out[kept],
        )

    def _less_returned(self, quantities: Floats) -> Floats:
        """Take off what a column of returns holds, unless the line's quantity is a return or is net of it."""
        if "returned" not in self.at or "net" in words(self.header.text("quantity")):
            return quantities
        units, which = self.read("returned", lambda cell: abs(self.reading.quantity(cell) or 0.0), "")
        return np.where(quantities < 0, quantities, quantities - np.array(units, dtype=float)[which])

    def _are_lines(self) -> np.ndarray:
        """Not blank rows, repeated headers, totals and remarks, nor those whose fields have shifted."""
        reading, sheet, keys = self.reading, self.reading.sheet, ("item", self.time_key, "quantity")
        heading = [sheet.cell(self.header.row, self.at[key]) for key in keys]
        odd = np.any(
            [
                self.where(key, lambda cell: is_missing(cell) or is_total_label(cell) or cell in heading)
                for key in keys
            ],
            axis=0,
        )
        odd |= np.fromiter(map(len, sheet.rows), np.int64)[self.rows] > len(sheet.rows[self.header.row])
        kept, has_stock = (
            np.ones(len(self.rows), dtype=bool),
            not self.at.keys().isdisjoint(("in_stock", "out_of_stock", "days_out")),
        )
        for at, row in zip(np.flatnonzero(odd).tolist(), self.rows[odd].tolist(), strict=True):
            item, time, units = cells = [sheet.cell(row, self.at[key]) for key in keys]
            returned = sheet.cell(row, self.at.get("returned", -1))
            is_odd, kept[at] = (
                any(map(is_missing, cells)) or is_total_label(item) or is_total_label(time),
                False,
            )
            if all(map(is_blank, sheet.rows[row])) or cells == heading:
                continue
            if is_odd and (any(map(is_total_label, sheet.rows[row])) or (is_blank(item) and is_blank(time))):
                reading.leave_out("as a total or a remark", row)
            elif is_missing(units) and is_missing(returned) and not (has_stock and not is_missing(time)):
                reading.leave_out("for want of a quantity", row)
            else:
                kept[at] = not reading.has_shifted(row, self.header.row)
        return kept

    def _no_item(self) -> str:
        names = [
            text
            for text in self.header.others.values()
            if words(text)[-1:] in (("name",), ("description",), ("title",))
        ]
        naming = f" To go by name, set {self.reading.naming(f'Item={names[-1]}')}." if names else ""
        return f"item: its {self.header.texts.get(self.at['item']) or 'cell'} is blank|{naming}"

    def _days_out(self) -> Floats:
        """Infinite where the whole period was out of stock."""
        days = np.zeros(len(self.rows))
        parsers: dict[str, Callable[[Cell], float]] = {
            "in_stock": lambda cell: np.inf if self._flag(cell) is False else 0.0,
            "out_of_stock": lambda cell: np.inf if parse_flag(cell) else 0.0,
            "days_out": lambda cell: self.reading.quantity(cell) or 0.0,
        }
        for key in parsers.keys() & self.at.keys():
            values, which = self.read(key, parsers[key], "")
            days = np.maximum(days, np.nan_to_num(np.array(values, dtype=float), posinf=np.inf)[which])
        return days

    def _flag(self, cell: Cell) -> bool | None:
        """In stock may be a count."""
        try:
            return parse_flag(cell)
        except Unreadable:
            return (self.reading.quantity(cell) or 0) > 0

    def _when(self, cell: Cell, year: Cell, month: Cell = None) -> dt.datetime | Period | None:
        if is_missing(cell):
            return None
        if self.time_key == "date":
            if month and cell_text(cell).isdecimal() and len(cell_text(cell)) <= 2 and year_in(year):
                cell = f"{year_in(year)}-{cell_text(month)}-{cell_text(cell)}"
            with suppress(Unreadable):
                return parse_date(cell, self.date_order)
        period = parse_period(cell, self.date_order)
        if period is None or (self.time_key == "date" and period.is_bare and not period.year):
            return parse_date(cell, self.date_order)  # for its message
        return period.in_unit(self.time_key).in_year(year_in(year))

    def read(
        self, key: str, parse: Callable[..., Any], lacking: str, *more: str
    ) -> tuple[list[Any], np.ndarray]:
        """The distinct values, None where one is refused, and which each line has.

        `more` columns go to `parse`.
        """
        columns = [self.reading.distinct(self.at.get(each, -1), self.rows) for each in (key, *more)]
        sizes = [len(cells) or 1 for cells, _ in columns]
        mixes, which = np.unique(
            np.ravel_multi_index([each for _, each in columns], sizes), return_inverse=True
        )
        values, refusals = [], {}
        for number, places in enumerate(np.transpose(np.unravel_index(mixes, sizes)).tolist()):
            try:
                values.append(parse(*(cells[at] for (cells, _), at in zip(columns, places, strict=True))))
                if values[-1] in (None, ""):
                    values.pop()
                    name, _, remedy = lacking.partition("|")
                    raise Unreadable(f"This sale has no {name}.", f"Fill it in, or delete the row.{remedy}")
            except Unreadable as refusal:
                values.append(None)
                refusals[number] = refusal
        for at in np.flatnonzero(np.isin(which, list(refusals))):
            self.reading.refuse(refusals[which[at]], int(self.rows[at]), self.at[key])
        return values, which
