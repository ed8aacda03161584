"""A sheet and its header to columns of values, with every cell that cannot be read recorded."""

import difflib
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import FIXED_DIGITS, Cell, Sheet, is_blank
from jointorder_excel.inputs.columns.plausibility import WATCHED, mix_up
from jointorder_excel.inputs.columns.value_reader import Doubtful, ValueReader
from jointorder_excel.inputs.faults import Ambiguous, Fault, Unreadable, fault_at
from jointorder_excel.inputs.findings import BAD, Findings
from jointorder_excel.inputs.records.items import COLUMNS, NUMERIC, Column
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.column_uses import column_uses
from jointorder_excel.inputs.tables.header_rows import Header
from jointorder_excel.inputs.tables.rows import data_rows
from jointorder_excel.inputs.tables.unread import header_doubts
from jointorder_excel.inputs.values.dates import infer_date_order
from jointorder_excel.inputs.values.numbers import currency_signs, decimal_marks_shown, infer_decimal_mark
from jointorder_excel.inputs.values.units import in_working_days, take_units, words
from jointorder_excel.study.model import Layout


@dataclass
class Table:
    """The values of a table's data rows.

    Attributes:
        indexes: each data row's index in `sheet.rows`.
        values: by column key, a value, None or BAD for each data row.
        level_faults: by row index, the faults of result columns. They matter only to typed levels.
    """

    sheet: Sheet
    header: Header
    indexes: list[int]
    values: dict[str, list[Any]] = field(default_factory=dict)
    level_faults: dict[int, list[Fault]] = field(default_factory=dict)

    def fault(self, row_index: int, key: str, problem: str, remedy: str) -> Fault:
        """A fault of one row's cell in this column, or of its first cell if there is no such column."""
        places = self.header.positions
        return fault_at(self.sheet, row_index, places.get(key, min(places.values())), problem, remedy)

    def missing_column(self, name: str, remedy: str) -> Fault:
        """The fault of a column that is not there. It points at the header row's first free cell."""
        header = self.header
        close = difflib.get_close_matches(name, header.others.values(), 1, 0.6)
        naming = f'If it has another header, set Columns (--column "{name}={close[0] if close else "..."}").'
        place = next(at for at in count(max(header.positions.values()) + 1) if at not in header.others)
        address = self.sheet.address(header.row, place)
        return Fault(self.sheet.name, address, None, f"There is no {name} column.", f"{remedy} {naming}")

    def records(self) -> list[dict[str, Any]]:
        """Each data row's values by column key, without its blanks."""
        keys = list(self.values)
        return [
            {key: value for key, value in zip(keys, row, strict=True) if value is not None}
            for row in zip(*self.values.values(), strict=True)
        ]

    def layout(self) -> Layout:
        """Where the table is on its sheet."""
        sheet, header = self.sheet, self.header
        return Layout(
            sheet,
            sheet.first_row + header.last_row,
            {key: sheet.first_column + place for key, place in header.positions.items()},
            {key: meaning.unit for key, meaning in header.meanings.items() if meaning.unit},
        )


def read_table(sheet: Sheet, header: Header, key: str, settings: Settings, findings: Findings) -> Table:
    """Read every column of the header.

    `key` names a row: "item" or "supplier", or else it is a list's name.
    """
    known = COLUMNS if key in ("item", "supplier") else ()
    findings.columns += column_uses(sheet, header, key, settings.time_unit)
    columns = {name: meaning.column for name, meaning in header.meanings.items()}
    counted = [header.positions[name] for name, c in columns.items() if c.role != "result" or key != "item"]
    indexes, left_out = data_rows(sheet, header, key, counted)
    if len(indexes) > limits.ITEMS:
        raise limits.exceeded(sheet.name, limits.ITEMS, "rows of data")
    findings.faults += header.faults
    findings.doubts += [*header.doubts, *header_doubts(sheet, header, known), *left_out]
    findings.notes += sheet.notes

    table = Table(sheet, header, indexes)
    cells = {name: _column_cells(sheet, place, indexes) for name, place in header.positions.items()}
    texts = {name: {cell for cell in cells[name] if isinstance(cell, str)} for name in cells}
    figures = set().union(*(texts[name] for name, column in columns.items() if column.kind in NUMERIC))
    mark = settings.decimal_mark or infer_decimal_mark(figures, sheet.separator)
    if len(signs := currency_signs(figures)) > 1:
        findings.notes.append(
            f"{sheet.name} has amounts in {' and '.join(signs)}. Convert them to one currency."
        )
    for name, column in columns.items():
        meaning = header.meanings[name]
        reader = ValueReader(
            column, settings.time_unit, meaning.unit, meaning.percent, mark, settings.date_order
        )
        if column.kind in NUMERIC and mark is None and len(own := decimal_marks_shown(texts[name])) == 1:
            reader = replace(reader, decimal_mark=own.pop())
        elif column.kind == "date" and not settings.date_order:
            reader = replace(reader, date_order=infer_date_order(texts[name]))
        elif name in ("item", "supplier", "replaced_by"):
            cells[name] = codes_as_shown(sheet, header.positions[name], indexes, cells[name])
        table.values[name] = _read_column(table, name, reader, cells[name], findings, key == "item")
        if name == "lead_time":
            findings.has_working_days |= any(map(in_working_days, {meaning.unit or "", *texts[name]}))
        if meaning.unit and column.role == "input":
            findings.units_stated.add(meaning.unit)
        elif column.time and column.role == "input" and _has_bare_numbers(table.values[name], cells[name]):
            findings.headers_without_unit.append(column.name)
    if sheet.separator and indexes:
        _check_widths(
            table,
            findings,
            findings.refuse_row if key == "item" else lambda _, fault: findings.faults.append(fault),
        )
    return table


def _column_cells(sheet: Sheet, place: int, indexes: Sequence[int]) -> list[Cell]:
    """One column's cells in these rows. A cell that is merged down counts in each row that it covers."""
    rows = map(sheet.rows.__getitem__, indexes)
    cells = [row[place] if place < len(row) else None for row in rows]
    for first, last in sheet.merged(place) if sheet.merged else ():
        if first >= min(indexes[:1], default=0):
            start, stop = bisect_left(indexes, first), bisect_right(indexes, last)
            cells[start:stop] = [sheet.cell(first, place)] * max(stop - start, 0)
    return cells


def codes_as_shown(sheet: Sheet, place: int, indexes: Sequence[int], cells: Sequence[Cell]) -> list[Cell]:
    """Codes that a workbook keeps as numbers, as it shows them: 17 in the format 0000 is 0017."""
    shown = list(cells)
    if sheet.number_formats and any(isinstance(cell, float | int) for cell in cells):
        formats = sheet.number_formats(place) or {}
        for position, (index, cell) in enumerate(zip(indexes, cells, strict=True)):
            if isinstance(cell, float | int) and (found := FIXED_DIGITS.fullmatch(formats.get(index, ""))):
                text = f"{cell:0{len(found[0])}.{len(found[2] or '')}f}"
                shown[position] = text if float(text) == cell and bool(cell % 1) == bool(found[2]) else cell
    return shown


def _read_column(
    table: Table, name: str, reader: ValueReader, cells: list[Cell], findings: Findings, skippable: bool
) -> list[Any]:
    column: Column = reader.column
    keys = [cell if cell is not True and cell is not False else (cell,) for cell in cells]  # True == 1
    distinct = dict(zip(keys, cells, strict=True))
    outcomes: dict[Any, Any] = reader.read_plain([cell for key, cell in distinct.items() if key == cell])
    troubled = False
    for cell_key in distinct.keys() - outcomes.keys():
        cell = distinct[cell_key]
        try:
            value = reader.read(cell)
            if column.key in WATCHED and value and not isinstance(value, Doubtful):
                doubt = mix_up(
                    column.key, value, reader.time_unit, bool(reader.unit or take_units(words(str(cell)))[0])
                )
                value = Doubtful(value, *doubt) if doubt else value
        except Unreadable as refusal:
            value = refusal.with_traceback(None)
        troubled = troubled or isinstance(value, Doubtful | Unreadable)
        outcomes[cell_key] = value
    values = [outcomes[cell_key] for cell_key in keys]
    if not troubled:
        return values

    told_ambiguous = False
    for position, (index, value) in enumerate(zip(table.indexes, values, strict=True)):
        if isinstance(value, Doubtful):
            findings.doubts.append(table.fault(index, name, value.problem, value.remedy))
            values[position] = value.value
        elif isinstance(value, Unreadable):
            fault = table.fault(index, name, value.problem, value.remedy)
            values[position] = BAD
            if column.role == "result":
                table.level_faults.setdefault(index, []).append(fault)
            elif isinstance(value, Ambiguous):  # one setting settles them all
                findings.faults += [] if told_ambiguous else [fault]
                told_ambiguous = True
            elif skippable:
                findings.refuse_row(index, fault)
            else:
                findings.faults.append(fault)
    return values


def _has_bare_numbers(values: Sequence[Any], cells: Sequence[Cell]) -> bool:
    return any(
        value and value is not BAD and not (isinstance(cell, str) and take_units(words(cell))[0])
        for value, cell in zip(values, cells, strict=True)
    )


def _check_widths(table: Table, findings: Findings, refuse: Callable[[int, Fault], None]) -> None:
    """In a text file, a row with too many fields has shifted, and a short last row was cut off."""
    sheet, header = table.sheet, table.header
    width = max(len(row) for row in sheet.rows[header.row : header.last_row + 1])
    widths = [len(sheet.rows[index]) for index in table.indexes]
    mostly_exact = 2 * widths.count(width) > len(widths)  # then even a blank extra field is a shift
    for index, own in zip(table.indexes, widths, strict=True):
        if own > width:
            place = next((at for at in range(width, own) if not is_blank(sheet.rows[index][at])), None)
            if place is None and mostly_exact:
                place = own - 1
            if place is not None:
                problem = (
                    f"This row has {own} fields and the header has {width}, so its values may have shifted."
                )
                remedy = f'Put quotes around any value that holds a "{sheet.separator}", or add a header.'
                refuse(index, fault_at(sheet, index, place, problem, remedy))
    last = table.indexes[-1]
    if (
        sheet.unterminated
        and last == len(sheet.rows) - 1
        and widths[-1] < min(widths[:-1], default=width) == width
    ):
        problem = "The file stops in the middle of this row, so it was probably cut off."
        findings.faults.append(fault_at(sheet, last, widths[-1] - 1, problem, "Export or copy it again."))
