"""An item table made from sales lines, for when the planner has no other."""

import statistics
from collections import Counter
from collections.abc import Sequence

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.faults import Unreadable, quoted
from jointorder_excel.inputs.history.line_times import Line
from jointorder_excel.inputs.history.model import Reading, without_columns
from jointorder_excel.inputs.tables.columns import COLUMNS
from jointorder_excel.inputs.tables.header_rows import Header, find_header
from jointorder_excel.inputs.tables.headers import LOOSE
from jointorder_excel.inputs.values.numbers import parse_number


class ItemTable:
    """What the lines say of their items, gathered on the first line of each."""

    def __init__(self, reading: Reading, header: Header) -> None:
        self.reading, self.item = reading, header.positions["item"]
        sheet = reading.sheet
        beside = find_header(sheet, COLUMNS, reading.settings.columns)
        taken = set(header.positions.values())
        self.columns = {
            key: at
            for key, at in (beside.positions if beside else {}).items()
            if at not in taken and key not in ("item", "demand", "weight", "volume")
        }
        self.unused = frozenset(range(max(map(len, sheet.rows)))) - set(self.columns.values())
        self.rows: list[list[Cell]] = [[] for _ in sheet.rows]
        for row in range(header.row, header.last_row + 1):
            self.rows[row] = self.cells(row, "Item" if row == header.row else None)
        self.warnings = []
        if beside and "unit_cost" in self.columns and beside.meanings["unit_cost"].rank == LOOSE:
            name = quoted(sheet.cell(header.row, self.columns["unit_cost"]))
            self.warnings.append(
                f"{sheet.name}: The median {name} of each item is taken as its Unit cost. If it is the "
                'selling price, stock is valued too high: give an item table, or --column "Unit cost=".'
            )

    def cells(self, row: int, item: Cell) -> list[Cell]:
        cells = without_columns(self.reading.sheet.rows[row], self.unused)
        cells += [None] * (max([self.item, *self.columns.values()]) + 1 - len(cells))
        cells[self.item] = item
        return cells

    def add(self, code: str, lines: Sequence[Line]) -> str:
        """Write the item's row, with each column's commonest value. Gives its description."""
        cells = self.rows[lines[0].row] = self.cells(lines[0].row, code)
        for key, at in self.columns.items():
            column = (self.reading.sheet.cell(line.row, at) for line in lines)
            values = [cell for cell in column if not is_missing(cell)]
            if key == "unit_cost":
                cells[at] = self.median_price(values)
            else:
                cells[at] = Counter(values).most_common(1)[0][0] if values else None
        return cell_text(cells[self.columns["description"]]) if "description" in self.columns else ""

    def median_price(self, cells: Sequence[Cell]) -> Cell:
        prices = []
        for cell, count in Counter(cells).items():
            try:
                prices += [parse_number(cell, self.reading.decimal_mark) or 0.0] * count
            except Unreadable:
                return cell  # for the item table to refuse
        paid = [price for price in prices if price > 0]
        return statistics.median(paid) if paid else None
