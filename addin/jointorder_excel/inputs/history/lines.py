"""Sales as lines: an item, a date and a quantity on each row."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from jointorder_excel.inputs.cells import Cell, cell_text, is_blank, is_missing
from jointorder_excel.inputs.faults import InputError, Unreadable, fault_at, quoted
from jointorder_excel.inputs.history.columns import TIME_KEYS
from jointorder_excel.inputs.history.ledgers import ISSUES, are_issues
from jointorder_excel.inputs.history.line_doubts import doubts
from jointorder_excel.inputs.history.line_items import ItemTable
from jointorder_excel.inputs.history.line_times import Line, clock_of
from jointorder_excel.inputs.history.model import History, ItemHistory, Key, Reading, is_total_label, key_of
from jointorder_excel.inputs.history.periods import Period, parse_period, year_in
from jointorder_excel.inputs.tables.columns import COLUMNS
from jointorder_excel.inputs.tables.header_rows import Header, find_header
from jointorder_excel.inputs.values.dates import infer_date_order, parse_date
from jointorder_excel.inputs.values.numbers import infer_decimal_mark
from jointorder_excel.inputs.values.units import words

_CANCELLED = frozenset(
    {"cancelled", "canceled", "cancel", "void", "voided", "rejected", "deleted", "storniert"}
)
_RETURNED = frozenset(
    {"return", "returns", "credit", "refund", "cancellation", "rma", "retoure", "gutschrift"}
)
_SALES = frozenset({"sale", "sales"})
_UNDONE = frozenset({"returned", "refunded"})  # the sale's own line, marked afterwards
_NOT_SALES = frozenset(
    {"purchase", "receipt", "received", "adjustment", "adjmt", "transfer", "scrap", "quote", "draft"}
)


def read_lines(reading: Reading, header: Header) -> History:
    """The history in a list of lines. Raises InputError."""
    sheet = reading.sheet
    if header.faults:
        raise InputError(header.faults)
    reading.warnings += map(str, header.doubts)
    lines = _LineReader(reading, header).lines()
    reading.check()
    if not lines:
        problem, remedy = "No sales are listed under this header.", "Add a line for each sale."
        raise InputError([fault_at(sheet, header.row, header.positions["quantity"], problem, remedy)])
    for doubt in doubts(sheet, header, lines):
        reading.warn(doubt)
    by_item: dict[Key, list[Line]] = {}
    for line in lines:
        by_item.setdefault(key_of(line.code), []).append(line)
    try:
        clock = clock_of(reading, lines, list(by_item.values()))
    except Unreadable as refusal:
        raise InputError([refusal.at(sheet, header.row, header.positions[_time_key(header)])]) from None
    table = ItemTable(reading, header)
    items = {}
    for key, own in by_item.items():
        spellings = tuple(code for code, _ in Counter(line.code for line in own).most_common())
        items[key] = ItemHistory(spellings, clock.sales(own), own[0].row, table.add(spellings[0], own))
    return reading.history(clock.timeline, items, replace(sheet, rows=table.rows, notes=()), table.warnings)


def _time_key(header: Header) -> str:
    return next(key for key in TIME_KEYS if key in header.positions)


class _LineReader:
    def __init__(self, reading: Reading, header: Header) -> None:
        self.reading, self.header, self.time_key = reading, header, _time_key(header)
        sheet, settings = reading.sheet, reading.settings
        self.body = range(header.last_row + 1, len(sheet.rows))
        dates = (sheet.cell(row, header.positions[self.time_key]) for row in self.body)
        self.date_order = settings.date_order or infer_date_order(dates)
        beside = find_header(sheet, COLUMNS, settings.columns)
        numeric = [header.positions["quantity"]]
        if beside:
            numeric += [
                at for key, at in beside.positions.items() if beside.meanings[key].column.kind == "number"
            ]
        figures = (sheet.cell(row, at) for row in self.body for at in numeric)
        reading.decimal_mark = settings.decimal_mark or infer_decimal_mark(figures, sheet.separator)
        self.when = cache(self._when)

    def _when(self, cell: Cell, year: Cell) -> dt.datetime | Period | None:
        if is_missing(cell):
            return None
        if self.time_key == "date":
            with suppress(Unreadable):
                return parse_date(cell, self.date_order)
        period = parse_period(cell, self.date_order)
        if period is None or (self.time_key == "date" and period.is_bare and not period.year):
            return parse_date(cell, self.date_order)  # for its message
        return period.in_unit(self.time_key).in_year(year_in(year))

    def lines(self) -> list[Line]:
        reading, sheet, at = self.reading, self.reading.sheet, self.header.positions
        columns = [at.get(key, -1) for key in ("item", self.time_key, "quantity")]
        others = [at.get(key, -1) for key in ("order_number", "status", "year")]
        heading = [sheet.cell(self.header.row, column) for column in columns]
        lines, codes = [], reading.codes(columns[0])
        statuses: list[frozenset[str]] = []
        for row in self.body:
            item, time, units = cells = [sheet.cell(row, column) for column in columns]
            order, status, year = (sheet.cell(row, column) for column in others)
            if (
                any(map(is_missing, cells))
                or cells == heading
                or is_total_label(item)
                or is_total_label(time)
            ):
                if all(map(is_blank, sheet.rows[row])) or cells == heading:
                    continue
                if any(map(is_total_label, sheet.rows[row])) or (is_blank(item) and is_blank(time)):
                    reading.leave_out("as a total or a remark", row)
                    continue
                if is_missing(units):
                    reading.leave_out("for want of a quantity", row)
                    continue
            if reading.has_shifted(row, self.header.row):
                continue
            said = frozenset(words(cell_text(status))) if status else frozenset()
            if said & (_CANCELLED | _NOT_SALES):
                reading.leave_out(f"as marked {quoted(status)}", row)
                continue
            code = self.read(reading.code, row, columns[0], "item", codes[row])
            when = self.read(self.when, row, columns[1], "date", self.whole_date(row, time, year), year)
            quantity = self.read(reading.quantity, row, columns[2], "quantity", units)
            if not (code and when and quantity is not None):
                continue
            if said & _UNDONE and quantity > 0:
                reading.leave_out(f"as marked {quoted(status)}", row)
            else:
                lines.append(Line(row, code, when, quantity, "" if is_missing(order) else cell_text(order)))
                statuses.append(said)
        return self.signed(lines, statuses)

    def signed(self, lines: list[Line], statuses: list[frozenset[str]]) -> list[Line]:
        """The lines with sales positive and returns negative, whichever way the file has them."""
        marked = list(zip(lines, statuses, strict=True))
        is_ledger = are_issues([line.quantity for line, said in marked if not said & _RETURNED])
        if is_ledger:
            self.reading.warn(ISSUES)
        signed = []
        for line, said in marked:
            if said & _RETURNED:
                signed.append(line._replace(quantity=-abs(line.quantity)))
            elif is_ledger and line.quantity > 0 and not said & _SALES:
                self.reading.leave_out("as stock received", line.row)
            else:
                signed.append(line._replace(quantity=-line.quantity) if is_ledger else line)
        return signed

    def whole_date(self, row: int, time: Cell, year: Cell) -> Cell:
        """The date, where Year, Month and Day each have a column."""
        if self.time_key != "date" or "month" not in self.header.positions or not cell_text(time).isdecimal():
            return time
        month = self.reading.sheet.cell(row, self.header.positions["month"])
        if len(cell_text(time)) > 2 or not year_in(year):
            return time
        return f"{year_in(year)}-{cell_text(month)}-{cell_text(time)}"

    def read(self, parse: Callable[..., Any], row: int, column: int, name: str, *cells: Cell) -> Any:
        try:
            value = parse(*cells)
            if value in (None, ""):
                raise Unreadable(f"This sale has no {name}.", "Fill it in, or delete the row.")
        except Unreadable as refusal:
            self.reading.refuse(refusal, row, column)
            return None
        return value
