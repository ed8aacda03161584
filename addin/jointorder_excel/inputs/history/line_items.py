"""An item table made from sales lines, for when the planner has no other."""

import statistics
from collections import Counter

import numpy as np

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.columns.headers import Sureness
from jointorder_excel.inputs.columns.tiers import DISCOUNT, FROM, PRICE, TO
from jointorder_excel.inputs.faults import Unreadable, quoted
from jointorder_excel.inputs.history.model import Reading, without_columns
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values.numbers import parse_number

_EMPTY: list[Cell] = []
# On a sales line these say something of that line, and not of its item.
_OF_A_LINE = (
    "item",
    "demand",
    "weight",
    "volume",
    "location",
    "due_date",
    "unusable",
    "tracked",
    "bin",
    "other_code",
    *("freight", "currency", "exchange_rate", FROM, TO, PRICE, DISCOUNT),
)


class ItemTable:
    """What the lines say of their items, gathered on the first line of each."""

    def __init__(self, reading: Reading, header: Header, beside: Header | None, rows: np.ndarray) -> None:
        """`rows` are those of the lines, and `beside` the header as an item table's."""
        self.reading, self.item, self.lines, sheet = reading, header.positions["item"], rows, reading.sheet
        taken = set(header.positions.values())
        if beside and "status" in header.positions:  # then a second status is the line's too
            taken.update(at for at, each in beside.read.items() if each.column.key == "status")
        guessed = [
            at for at, each in (beside.read if beside else {}).items() if each.sureness >= Sureness.DOUBTFUL
        ]
        self.columns = {
            key: at
            for key, at in (beside.positions if beside else {}).items()
            if at not in taken and key not in _OF_A_LINE and (at not in guessed or key == "unit_cost")
        }
        self.unused = frozenset(range(max(map(len, sheet.rows)))) - set(self.columns.values())
        self.rows: list[list[Cell]] = [_EMPTY] * len(sheet.rows)
        for row in range(header.row, header.last_row + 1):
            self.rows[row] = self.cells(row, "Item" if row == header.row else None)
        self.notes = []
        if self.columns.get("unit_cost") in guessed:
            name = quoted(sheet.cell(header.row, self.columns["unit_cost"]))
            self.notes.append(f"{sheet.name}: The median {name} of each item is taken as its Unit cost.")

    def cells(self, row: int, item: Cell) -> list[Cell]:
        cells = without_columns(self.reading.sheet.rows[row], self.unused)
        cells += [None] * (max([self.item, *self.columns.values()]) + 1 - len(cells))
        cells[self.item] = item
        return cells

    def add(self, code: str, own: np.ndarray) -> str:
        """Write the row of the item that has these lines, with each column's commonest value.

        Gives its description.
        """
        rows = self.lines[own]
        cells = self.rows[rows[0]] = self.cells(int(rows[0]), code)
        for key, at in self.columns.items():
            distinct, which = self.reading.column(at)
            counts = Counter(
                {
                    distinct[place]: count
                    for place, count in Counter(which[rows].tolist()).items()
                    if not is_missing(distinct[place])
                }
            )
            cells[at] = (
                self.median_price(counts)
                if key == "unit_cost"
                else counts.most_common(1)[0][0]
                if counts
                else None
            )
        return cell_text(cells[self.columns["description"]]) if "description" in self.columns else ""

    def median_price(self, cells: Counter[Cell]) -> Cell:
        prices = []
        for cell, count in cells.items():
            try:
                prices += [parse_number(cell, self.reading.decimal_mark) or 0.0] * count
            except Unreadable:
                return cell  # for the item table to refuse
        paid = [price for price in prices if price > 0]
        return statistics.median(paid) if paid else None
