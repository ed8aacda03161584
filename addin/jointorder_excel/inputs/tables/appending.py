"""The cells that add lines to a table, under its own headers, and leave all that it has as it is."""

from collections.abc import Sequence

from jointorder_excel.inputs.cells import Cell, is_blank
from jointorder_excel.inputs.columns.column import Column, Record
from jointorder_excel.inputs.tables.header import Header


class Additions:
    """`cells` are by column and row, counted from 1. Without a header, the table is a new one."""

    def __init__(self, header: Header | None, rows: Sequence[Sequence[Cell]] = ()) -> None:
        """`rows` are those of the sheet. They are the header's, unless there is none."""
        rows = header.sheet.rows if header else rows
        self.cells: dict[int, dict[int, Cell]] = {}
        self.places = {key: place + 1 for key, place in header.positions.items()} if header else {}
        self.header_row = header.last_row + 1 if header else 1
        self._free = max(map(len, rows)) + 1 if header else 1
        filled = (number for number, row in enumerate(rows, 1) if not all(map(is_blank, row)))
        self.first_row = max([self.header_row, *filled]) + 1

    def put(self, column: Column, row: int, value: Cell) -> None:
        """A column that the table lacks is added on its right."""
        if column.key not in self.places:
            self.places[column.key], self._free = self._free, self._free + 1
            self.cells[self.places[column.key]] = {self.header_row: column.name}
        self.cells.setdefault(self.places[column.key], {})[row] = value

    def append(self, columns: Sequence[Column], records: Sequence[Record]) -> None:
        for column in columns:
            for row, record in enumerate(records, self.first_row):
                self.put(column, row, getattr(record, column.key))
