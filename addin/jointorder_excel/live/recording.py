"""Record order: the lines of the Order today sheet, as the planner left them, become open orders.

It is done once.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, is_blank
from jointorder_excel.inputs.faults import InputError, fault_at
from jointorder_excel.inputs.records import lists
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.records.lists import OrderLine
from jointorder_excel.inputs.tables.reports import find_table
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.live import blocks, formats, marks, pages
from jointorder_excel.live.blocks import Formula
from jointorder_excel.live.editing import Edit, EditError, editing
from jointorder_excel.live.inputs import Inputs
from jointorder_excel.live.link import run_vba, xlwings
from jointorder_excel.live.memory import remember
from jointorder_excel.phrases import counted
from jointorder_excel.study.codes import Items
from jointorder_excel.study.loading import load_study
from jointorder_excel.study.model import Group, ItemRow, Study
from jointorder_excel.views.inputs import OPEN_ORDERS
from jointorder_excel.views.purchase_orders import DELIVERY, ITEM, MONDAY, QUANTITY, SUPPLIER

Line = tuple[Group, ItemRow, float, Cell]  # with its quantity and due date


def record(book: xlwings.Book, inputs: Inputs) -> str:
    page = pages.find_page(book, MONDAY)[0]
    if page is None:
        return "There is no order to record. Press Order today first."
    if not inputs.memory.unrecorded:
        return f"This order is recorded already. To correct it, change its lines on the {OPEN_ORDERS} sheet."
    if lists.OPEN_ORDERS.key in inputs.settings.files and not inputs.sheet_of(lists.OPEN_ORDERS):
        raise EditError(
            "Your open orders come from a file, which is never written to. "
            "Add the lines there, or clear that setting."
        )
    today, study = (
        dt.date.fromisoformat(inputs.memory.unrecorded),
        load_study(inputs.sheets, inputs.overrides),
    )
    lines = _typed_lines(Sheet(page.name, blocks.LiveRows(page)), study)
    if not lines:
        return "There is nothing to record: no line has a quantity."
    groups = list({id(line[0]): line[0] for line in lines}.values())
    with editing(book) as edit:
        _add_open_orders(edit, inputs, study, list(_records(lines, today)))
        kept = list(_restart(edit, study, groups, today))
        remember(edit, replace(inputs.memory, unrecorded=""))
    with formats.if_possible():
        marks.show(book, study.skipped, ())
    message = (
        f"Recorded {counted(len(lines), 'line')} from {counted(len(groups), 'supplier')} on the "
        f"{OPEN_ORDERS} sheet, and set Last order date to {today}. Delete each line when its goods come."
    )
    return message + "".join(f" Your formulas under {name} were kept." for name in dict.fromkeys(kept))


def _typed_lines(sheet: Sheet, study: Study) -> list[Line]:
    known = {
        (group.problem.supplier or "All items", row.code): (group, row)
        for group in study.groups
        for row in group.rows
    }
    top = next(
        (at for at, row in enumerate(sheet.rows) if {ITEM, QUANTITY, DELIVERY} <= set(row)), len(sheet.rows)
    )
    lines, faults = [], []
    for index in range(top + 1, len(sheet.rows)):
        places = [list(sheet.rows[top]).index(header) for header in (SUPPLIER, ITEM, QUANTITY, DELIVERY)]
        supplier, item, quantity, due = (sheet.cell(index, place) for place in places)
        if is_blank(item) and is_blank(quantity):
            break
        if not (found := known.get((cell_text(supplier), cell_text(item)))):
            faults.append(
                fault_at(
                    sheet,
                    index,
                    places[1],
                    "This supplier has no such item.",
                    "Correct it, or press Order today again.",
                )
            )
        elif not is_blank(quantity) and not (
            isinstance(quantity, int | float) and quantity >= 0 and found[0].measure.is_whole(quantity)
        ):
            faults.append(
                fault_at(
                    sheet,
                    index,
                    places[2],
                    "This is not a quantity.",
                    "Type a number of units, or 0 to leave the line out.",
                )
            )
        elif isinstance(quantity, int | float) and quantity:
            lines.append((*found, quantity, due.date() if isinstance(due, dt.datetime) else due))
    if faults:
        raise InputError(faults)
    return lines


def _records(lines: Sequence[Line], today: dt.date) -> Iterator[OrderLine]:
    """What was typed under On order gets a line too, as an item's lines take the place of that figure."""
    for group, row, quantity, due in lines:
        naming = {"item": row.item, "supplier": group.name or None, "location": group.location or None}
        if row.unlisted:
            yield OrderLine(**naming, quantity=row.unlisted.units, due_date=row.unlisted.due, unit=row.unit)
        yield OrderLine(**naming, quantity=quantity, due_date=due, order_date=today, unit=row.unit)


def _add_open_orders(edit: Edit, inputs: Inputs, study: Study, records: Sequence[OrderLine]) -> None:
    """An export's sheet may have further columns that a line needs, to be read back as it was meant."""
    kind, known = lists.OPEN_ORDERS, Items(study.rows, study.not_stock).known
    listed = inputs.sheet_of(kind)
    header = listed and find_table(listed, kind, inputs.settings, known)
    if listed and header and header.sheet.rows is not listed.rows:
        raise EditError(
            f"{listed.name} is laid out as a report, "
            "with headings or cells that count for several lines, so no "
            "line can be added to it. Enter the order where that report comes from, and export it again."
        )
    sheet = edit.add_sheet(OPEN_ORDERS) if listed is None else edit.book.sheets[listed.name]
    rows = list(listed.rows) if listed else []
    top, places = (header.last_row + 1, header.positions) if header else (1, {})
    last = max([top, *(number for number, row in enumerate(rows, 1) if not all(map(is_blank, row)))])
    free, columns = len(rows[0]) if header else 0, kind.on_our_sheet
    if "outstanding" in places:
        columns = [each for each in columns if each.key != "quantity" or each.key in places]
    for line in records:
        line.outstanding = line.quantity
    columns += [kind.columns[key] for key in ("outstanding", "unit") if key in places]
    for column in (each for each in columns if any(line.has(each.key) for line in records)):
        if column.key not in places:
            places[column.key], free = free, free + 1
            edit.put(sheet, top, free, [[column.name]])
        place = places[column.key] + 1
        edit.put(sheet, last + 1, place, [[getattr(line, column.key)] for line in records])
        if column.kind == "date":
            _show_as_dates(sheet, last + 1, place, len(records))


def _restart(edit: Edit, study: Study, groups: Sequence[Group], today: dt.date) -> Iterator[str]:
    """Set the suppliers' dates and clear their counts, wherever they stand.

    Gives the columns whose formulas were kept.
    """
    restarted: dict[str, Cell] = {"last_order_date": today, "units_since_order": None}
    for key, value in restarted.items():
        for table, rows in _homes(study, groups, key, may_add=value is not None):
            sheet, top, height = edit.book.sheets[table.sheet.name], min(rows), max(rows) - min(rows) + 1
            place = table.columns.get(key) or len(table.sheet.rows[0]) + 1
            if key not in table.columns:
                edit.put(sheet, table.header_row, place, [[COLUMN[key].name]])
            old = blocks.contents(blocks.block(sheet, top, place, height))
            typed = [row for row in rows if not isinstance(old[row - top][0], Formula)]
            edit.scatter(sheet, {place: dict[int, Cell].fromkeys(typed, value)})
            if len(typed) < len(rows):
                yield COLUMN[key].name
            if key not in table.columns:
                _show_as_dates(sheet, top, place, height)


def _homes(
    study: Study, groups: Sequence[Group], key: str, may_add: bool
) -> list[tuple[Table[Any], list[int]]]:
    """The tables that have this column, each with the rows of these suppliers.

    Where none has it, it is added to the supplier table, or for a supplier not listed there to the items.
    """
    suppliers, on_items, on_suppliers = study.suppliers, [], []
    for group in groups:
        own_row = group.supplier_row if suppliers else None
        beside_items = key in study.items.columns
        if suppliers and own_row and (key in suppliers.columns or (may_add and not beside_items)):
            on_suppliers.append(own_row)
        if beside_items or (may_add and not own_row):
            on_items += [row.row for row in group.rows]
    homes = ((suppliers, on_suppliers), (study.items, on_items))
    return [(table, rows) for table, rows in homes if table and rows]


def _show_as_dates(sheet: xlwings.Sheet, top: int, place: int, count: int) -> None:
    with formats.if_possible():
        run_vba(
            "JointOrderSetFormat", sheet, blocks.address(top, place, top + count - 1, place), "yyyy-mm-dd"
        )
        blocks.block(sheet, top, place).column_width = formats.NARROWEST
