"""A header and the rows under it to typed records, with every cell that cannot be read recorded."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Generic

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import FIXED_DIGITS, Cell, Sheet, cell_text, is_blank
from jointorder_excel.inputs.columns.column import NUMERIC, AnyRecord, Record
from jointorder_excel.inputs.columns.headers import Meaning, Sureness
from jointorder_excel.inputs.columns.plausibility import LONGEST_LEAD_TIME, WATCHED, mix_up
from jointorder_excel.inputs.columns.value_reader import Doubtful, ValueReader
from jointorder_excel.inputs.faults import Ambiguous, Fault, Unreadable, fault_at
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.column_report import report_columns
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.rows import data_rows
from jointorder_excel.inputs.values import checks
from jointorder_excel.inputs.values.currencies import CURRENCY
from jointorder_excel.inputs.values.dates import infer_date_order
from jointorder_excel.inputs.values.numbers import PLAIN, decimal_marks_shown, infer_decimal_mark
from jointorder_excel.inputs.values.units import convert, in_working_days, take_units, words


@dataclass
class Table(Generic[AnyRecord]):
    """A table's records, and where they are. Rows and columns are numbered as on the sheet, from 1.

    Attributes:
        refused: by row, why it cannot be used. `settle` tells the findings of them.
        level_faults: by row, the faults of result columns. They matter only to typed levels.
        currencies: those that its amounts name.
        tiers: by the place of each column of a price break, its values by row.
    """

    header: Header
    findings: Findings
    records: list[AnyRecord] = field(default_factory=list)
    refused: dict[int, list[Fault]] = field(default_factory=dict)
    level_faults: dict[int, list[Fault]] = field(default_factory=dict)
    currencies: set[str] = field(default_factory=set)
    tiers: dict[int, dict[int, Any]] = field(default_factory=dict)
    decimal_mark: str | None = None

    @property
    def sheet(self) -> Sheet:
        return self.header.sheet

    @property
    def header_row(self) -> int:
        """The last row of the header."""
        return self.sheet.first_row + self.header.last_row

    @cached_property
    def columns(self) -> dict[str, int]:
        return {key: self.sheet.first_column + place for key, place in self.header.positions.items()}

    @property
    def units(self) -> dict[str, str]:
        """By column key, the time unit that the header states."""
        return {each.column.key: each.unit for each in self.header.read.values() if each.unit}

    def cell(self, row: int, key: str) -> Cell:
        return self.sheet.cell(row - self.sheet.first_row, self.columns[key] - self.sheet.first_column)

    def fault(self, row: int, key: str, problem: str, remedy: str) -> Fault:
        """A fault of one row's cell in this column, or of its first cell if there is no such column."""
        sheet, column = self.sheet, self.columns.get(key, min(self.columns.values()))
        return fault_at(sheet, row - sheet.first_row, column - sheet.first_column, problem, remedy)

    def refuse(self, record: Record, key: str, problem: str, remedy: str) -> None:
        self.refused.setdefault(record.row, []).append(self.fault(record.row, key, problem, remedy))

    def check(
        self, record: Record, key: str, problem: str, remedy: str, blame: Callable[[str], int] | None = None
    ) -> None:
        """Of several columns that were merged, it names the cell that has most `blame`."""
        fault, index = self.fault(record.row, key, problem, remedy), record.row - self.sheet.first_row
        if blame:
            places = (at for at, each in self.header.read.items() if each.column.key == key)
            place = max(places, key=lambda at: blame(cell_text(self.sheet.cell(index, at))))
            fault = fault_at(self.sheet, index, place, problem, remedy)
        self.findings.checks.append(fault)

    def note(self, record: Record, key: str, problem: str, remedy: str = "") -> None:
        self.findings.notes.append(self.fault(record.row, key, problem, remedy))

    def sound(self) -> list[AnyRecord]:
        """The records of which every cell could be read."""
        return [record for record in self.records if not record.unread and record.row not in self.refused]

    def settle(self) -> None:
        """Stop the run for the rows that were refused, or list them as skipped."""
        for row in sorted(self.refused):
            for fault in self.refused[row]:
                self.findings.refuse(fault)


def read_table(
    header: Header, record: type[AnyRecord], settings: Settings, findings: Findings
) -> Table[AnyRecord]:
    """Read every column of the header into records of this type, which is its kind's or builds on that."""
    sheet, table = header.sheet, Table[AnyRecord](header, findings)
    report_columns(header, settings.time_unit, findings)
    indexes, left_out = data_rows(header)
    if len(indexes) > limits.ITEMS:
        raise limits.exceeded(sheet.name, limits.ITEMS, "rows of data")
    findings.notes += left_out
    table.records = [record(row=sheet.first_row + index) for index in indexes]

    cells = {place: _column_cells(sheet, place, indexes) for place in header.read}
    texts = {place: {cell for cell in own if isinstance(cell, str)} for place, own in cells.items()}

    def texts_of(*kinds: str) -> set[str]:
        return set().union(*(texts[at] for at, each in header.read.items() if each.column.kind in kinds))

    figures = texts_of(*NUMERIC)
    mark = settings.decimal_mark or infer_decimal_mark(figures, sheet.separator)
    if mark is None and not decimal_marks_shown(figures):  # a column of prices that is not read may show it
        samples = filter(checks.are_all_numbers, map(header.sample, header.others))
        mark = infer_decimal_mark(cell for sample in samples for cell in sample)
    table.decimal_mark = mark
    table.currencies = set(CURRENCY.findall(" ".join(text for text in figures if not PLAIN.fullmatch(text))))
    for place, meaning in header.read.items():
        column = meaning.column
        reader = ValueReader(
            column,
            settings.time_unit,
            meaning.unit,
            meaning.percent,
            mark,
            settings.date_order,
            partial(header.renaming, place),
        )
        if column.kind in NUMERIC and mark is None and len(own := decimal_marks_shown(texts[place])) == 1:
            reader = replace(reader, decimal_mark=own.pop())
        elif column.kind == "date" and not settings.date_order:
            reader = replace(
                reader, date_order=infer_date_order(texts[place]) or infer_date_order(texts_of("date"))
            )
        elif column.kind == "code":
            cells[place] = codes_as_shown(sheet, place, indexes, cells[place])
        if (
            column.time
            and not meaning.unit
            and (unit := _unit_assumed(meaning, cells[place], settings.time_unit))
        ):
            reader, meaning = replace(reader, unit=unit), replace(meaning, unit=unit)
            problem = f"The column names no unit, and is read as {column.header(unit)}."
            remedy = f"To say so, or to give another unit, set {header.renaming(place, column.header(unit))}."
            findings.checks.append(header.fault(place, problem, remedy))
        values = _read_column(table, place, reader, cells[place])
        if column.key == "lead_time":
            findings.has_working_days |= any(map(in_working_days, {meaning.unit or "", *texts[place]}))
        if meaning.unit and column.role == "input":
            findings.units_stated.add(meaning.unit)
        elif column.time and column.role == "input" and _has_bare_numbers(values, cells[place]):
            findings.headers_without_unit.append(column.name)
    if sheet.separator and indexes:
        _check_widths(table, indexes)
    return table


def _unit_assumed(meaning: Meaning, cells: Sequence[Cell], time_unit: str) -> str | None:
    """Under a header that was written for another system, bare numbers need not be in our time unit.

    A lead time that would be too long in it is in days, as nearly every ERP keeps it.
    """
    if meaning.sureness is Sureness.NAME or meaning.column.key not in ("demand", "lead_time"):
        return None
    bare = [float(text) for text in map(cell_text, cells) if PLAIN.fullmatch(text)]
    longest = max(bare, default=0)
    is_long = convert(longest, "span", time_unit, "year") > LONGEST_LEAD_TIME
    if (
        meaning.column.key == "lead_time"
        and is_long
        and convert(longest, "span", "day", "year") <= LONGEST_LEAD_TIME
    ):
        return "day"
    return time_unit if bare and meaning.sureness is Sureness.WORDS else None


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


def _outcomes(reader: ValueReader, cells: list[Cell]) -> list[Any]:
    """For each cell its value, a Doubtful or an Unreadable. Each distinct cell is read once."""
    column = reader.column
    keys = [cell if cell is not True and cell is not False else (cell,) for cell in cells]  # True == 1
    distinct = dict(zip(keys, cells, strict=True))
    outcomes: dict[Any, Any] = reader.read_plain([cell for key, cell in distinct.items() if key == cell])
    for key in distinct.keys() - outcomes.keys():
        cell = distinct[key]
        try:
            value = reader.read(cell)
            if column.key in WATCHED and value and not isinstance(value, Doubtful):
                has_unit = bool(reader.unit or take_units(words(str(cell)))[0])
                doubt = mix_up(column.key, value, reader.time_unit, has_unit)
                value = Doubtful(value, *doubt) if doubt else value
        except Unreadable as refusal:
            value = refusal.with_traceback(None)
        outcomes[key] = value
    return [outcomes[key] for key in keys]


def _read_column(table: Table[Any], place: int, reader: ValueReader, cells: list[Cell]) -> list[Any]:
    """Put the column's values into the records, and give them."""
    column, sheet, findings = reader.column, table.sheet, table.findings
    key, values, told_ambiguous = column.key, _outcomes(reader, cells), False
    for at, (record, value) in enumerate(zip(table.records, values, strict=True)):
        if isinstance(value, Doubtful | Unreadable):
            fault = fault_at(sheet, record.row - sheet.first_row, place, value.problem, value.remedy)
            if isinstance(value, Doubtful):
                findings.checks.append(fault)
            elif column.role == "result":
                table.level_faults.setdefault(record.row, []).append(fault)
            elif isinstance(value, Ambiguous):  # one setting settles them all, and skipping is no cure
                findings.faults += [] if told_ambiguous else [fault]
                told_ambiguous = True
            else:
                table.refused.setdefault(record.row, []).append(fault)
            if isinstance(value, Unreadable):
                record.unread |= {key}
            value = values[at] = value.value if isinstance(value, Doubtful) else None
        if column.is_tiered:
            table.tiers.setdefault(place, {}).update({} if value is None else {record.row: value})
        elif value is not None:
            earlier = getattr(record, key)
            setattr(
                record, key, column.merge([earlier, value]) if column.merge and earlier is not None else value
            )
    return values


def _has_bare_numbers(values: Sequence[Any], cells: Sequence[Cell]) -> bool:
    return any(
        value and not (isinstance(cell, str) and take_units(words(cell))[0])
        for value, cell in zip(values, cells, strict=True)
    )


def _check_widths(table: Table[Any], indexes: Sequence[int]) -> None:
    """In a text file, a row with too many fields has shifted, and a short last row was cut off."""
    sheet, header = table.sheet, table.header
    width = max(len(row) for row in sheet.rows[header.row : header.last_row + 1])
    widths = [len(sheet.rows[index]) for index in indexes]
    mostly_exact = 2 * widths.count(width) > len(widths)  # then even a blank extra field is a shift
    for index, own in zip(indexes, widths, strict=True):
        if own > width:
            place = next((at for at in range(width, own) if not is_blank(sheet.rows[index][at])), None)
            if place is None and mostly_exact:
                place = own - 1
            if place is not None:
                problem = (
                    f"This row has {own} fields and the header has {width}, so its values may have shifted."
                )
                remedy = f'Put quotes around any value that holds a "{sheet.separator}", or add a header.'
                fault = fault_at(sheet, index, place, problem, remedy)
                table.refused.setdefault(fault.row, []).append(fault)
    last = indexes[-1]
    if (
        sheet.unterminated
        and last == len(sheet.rows) - 1
        and widths[-1] < min(widths[:-1], default=width) == width
    ):
        problem = "The file stops in the middle of this row, so it was probably cut off."
        table.findings.faults.append(
            fault_at(sheet, last, widths[-1] - 1, problem, "Export or copy it again.")
        )
