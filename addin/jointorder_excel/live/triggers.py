"""Q and T stand beside every item and on the Suppliers sheet. A planner may type over any one copy."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text
from jointorder_excel.inputs.faults import InputError
from jointorder_excel.inputs.settings.reading import Overrides
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.study.building import read_study
from jointorder_excel.study.model import Group, ItemRow, Study

Triggers = Mapping[str, Mapping[str, float | None]]


class _Unsold:
    def has_sold(self, row: ItemRow) -> bool:
        return False

    is_shared = has_sold


def agreed(sheets: Sequence[Sheet], overrides: Overrides, written: Triggers) -> list[Sheet]:
    """The sheets with every copy set to the one that differs from what was last `written`.

    Copies that were changed in different ways stay, and the reader names the conflict.
    """
    try:  # without the history, which takes seconds and has nothing to say here
        study = read_study(sheets, overrides, _Unsold(), needs_costs=False)
    except InputError:
        return list(sheets)  # The task meets the same faults.
    changed: dict[str, list[list[Cell]]] = {}
    for group in study.groups:
        for key, before in written.get(group.problem.supplier, {}).items():
            copies = list(_copies(study, group, key))
            if len({table.units.get(key) for table, _ in copies}) != 1:
                continue
            cells = [table.sheet.cell(row - 1, table.columns[key] - 1) for table, row in copies]
            beside_items = cells[: len(group.rows)] if key in study.items.columns else []
            # A blank beside only some of the items is a new row, not a trigger that was switched off.
            if any(cell is not None for cell in beside_items):
                cells = [cell for cell in beside_items if cell is not None] + cells[len(beside_items) :]
            typed = {cell_text(cell): cell for cell in cells}
            typed.pop(cell_text(None if before is None else float(before)), None)
            if len(typed) == 1:
                for table, row in copies:
                    if table.sheet.name not in changed:
                        changed[table.sheet.name] = [list(cells) for cells in table.sheet.rows]
                    changed[table.sheet.name][row - 1][table.columns[key] - 1] = next(iter(typed.values()))
    return [replace(sheet, rows=changed[sheet.name]) if sheet.name in changed else sheet for sheet in sheets]


def _copies(study: Study, group: Group, key: str) -> Iterator[tuple[Table[Any], int]]:
    if key in study.items.columns:
        yield from ((study.items, item.row) for item in group.rows)
    if study.suppliers and group.supplier_row and key in study.suppliers.columns:
        yield study.suppliers, group.supplier_row
