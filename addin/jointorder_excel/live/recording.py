"""The button Record order: number and log the order as the planner left it, and save its files. Once."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from jointorder_excel import tasks
from jointorder_excel.inputs.cells import Cell, Sheet
from jointorder_excel.inputs.files.named import ORDERS_FOLDER
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.records.lists import OPEN_ORDERS, ORDER_LOG, OrderLine
from jointorder_excel.inputs.tables.appending import Additions
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.reports import find_table
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.live import blocks, formats, order_log, pages
from jointorder_excel.live.blocks import Formula
from jointorder_excel.live.editing import Edit, editing
from jointorder_excel.live.folders import folder_for_files
from jointorder_excel.live.inputs import Inputs
from jointorder_excel.live.link import xlwings
from jointorder_excel.live.memory import remember
from jointorder_excel.live.pages import PageSheet
from jointorder_excel.outputs import order_files
from jointorder_excel.study.codes import Items
from jointorder_excel.study.last_order import restarts
from jointorder_excel.study.loading import load_study
from jointorder_excel.study.model import Group, Study
from jointorder_excel.tasks.record import NOTHING, recorded
from jointorder_excel.views import purchase_orders
from jointorder_excel.views.checks import ORDER
from jointorder_excel.views.draft import WORKINGS, Draft, Purchase, Vendor, draft_in, read_draft
from jointorder_excel.views.purchase_orders import PURCHASE_ORDERS
from jointorder_excel.workbook.buttons import LABELS

_MOST_CHECKS = 8  # that a dialog has room for


def record(book: xlwings.Book, inputs: Inputs) -> str:
    page = pages.find_page(book, ORDER)[0]
    if page is None or (not inputs.memory.unrecorded and pages.find_page(book, PURCHASE_ORDERS)[0] is None):
        return "There is no order to record. Press Order today first."
    if not inputs.memory.unrecorded:
        return (
            f"This order is recorded already. To correct it, change its lines on the {ORDER_LOG.label} sheet."
        )
    study, folder = load_study(inputs.sheets, inputs.overrides), folder_for_files(book) / ORDERS_FOLDER
    groups = {group.problem.supplier: group for group in study.groups}
    draft = _draft(book, inputs, groups)
    done = recorded(Sheet(page.name, blocks.LiveRows(page)), draft, study.logs, order_files.names_in(folder))
    if not done.purchases:
        return NOTHING
    ordered = [(group, each) for each in done.purchases if (group := _group_of(each.vendor, groups))]
    today, header = draft.heading.today, _open_orders(inputs, study)
    on_sheet = _keeps_open_orders(inputs, study, header)
    for line in done.log:
        line.seen = today if on_sheet and line.placed else None  # type: ignore[assignment]
    advised = {each.order for each in draft.articles if each.advised}
    restarted = [
        group
        for group, each in ordered
        if each.vendor.order in advised
        or restarts(study, group, today, sum(line.quantity for line in each.lines))
    ]
    sent = PageSheet(PURCHASE_ORDERS, LABELS["order"], purchase_orders.final(done.purchases, study.settings))
    with order_files.written(done.purchases, study.settings, folder), editing(book) as edit:
        order_log.write(edit, inputs, study, done.log, today)
        if on_sheet:
            _add_open_orders(edit, inputs, header, list(_records(ordered)))
        kept = list(_restart(edit, study, restarted, today))
        pages.write_all(edit, [sent])
        remember(edit, replace(inputs.memory, unrecorded=""))
        with formats.if_possible():
            sent.dress()
    counts = f"They are on the {OPEN_ORDERS.label} sheet: delete each line when its goods come."
    said = [
        f"{done.sentence} {counts if on_sheet else 'They count as on order until your exports show them.'}"
        + "".join(f" Your formulas under {name} were kept." for name in dict.fromkeys(kept)),
        f"The purchase orders and the CSV for your ERP are in\n{folder}",
        *done.checks[:_MOST_CHECKS],
        *[f"There are {len(done.checks) - _MOST_CHECKS:,} more."] * (len(done.checks) > _MOST_CHECKS),
        "Save the workbook, to keep the log.",
    ]
    return "\n\n".join(said)


def _draft(book: xlwings.Book, inputs: Inputs, groups: Mapping[str, Group]) -> Draft:
    """With the addresses as they are now, since a draft is where a missing one is noticed."""
    page = pages.find_page(book, WORKINGS)[0]
    draft = None if page is None else read_draft(Sheet(page.name, blocks.LiveRows(page)))
    if (
        draft is None or str(draft.heading.today) != inputs.memory.unrecorded
    ):  # an earlier release made the sheet
        outcome = tasks.run("order", inputs.sheets, {**inputs.overrides, "today": inputs.memory.unrecorded})
        draft = draft_in(outcome.tables)
    vendors = [
        each._replace(address=group.terms.address or "", payment_terms=group.terms.payment_terms or "")
        if (group := _group_of(each, groups))
        else each
        for each in draft.vendors
    ]
    return draft._replace(vendors=vendors)


def _group_of(vendor: Vendor, groups: Mapping[str, Group]) -> Group | None:
    return groups.get(vendor.label if vendor.name or vendor.location else "")


def _open_orders(inputs: Inputs, study: Study) -> Header | None:
    listed, known = inputs.sheet_of(OPEN_ORDERS), Items(study.rows, study.not_stock).known
    return find_table(listed, OPEN_ORDERS, inputs.settings, known) if listed else None


def _keeps_open_orders(inputs: Inputs, study: Study, header: Header | None) -> bool:
    """Whether the planner keeps them on the sheet by hand. What an export brings is left to the ERP."""
    listed = inputs.sheet_of(OPEN_ORDERS)
    if header and listed and (header.sheet.rows is not listed.rows or "order_number" in header.positions):
        return False
    if study.stock_list and "on_order" in study.stock_list.columns:
        return False
    return bool(listed) or OPEN_ORDERS.key not in inputs.settings.files


def _records(ordered: Sequence[tuple[Group, Purchase]]) -> Iterator[OrderLine]:
    """What was typed under On order gets a line too, as an item's lines take the place of that figure."""
    for group, purchase in ordered:
        rows = {row.code: row for row in group.rows}
        for article, quantity, due in purchase.lines:
            if row := rows.get(article.item):
                naming = {
                    "item": row.item,
                    "supplier": group.name or None,
                    "location": group.location or None,
                }
                if row.unlisted:
                    yield OrderLine(
                        **naming, quantity=row.unlisted.units, due_date=row.unlisted.due, unit=row.unit
                    )
                yield OrderLine(
                    **naming,
                    quantity=quantity,
                    due_date=due,
                    order_date=purchase.day,
                    unit=row.unit,
                    note=purchase.number,
                )


def _add_open_orders(edit: Edit, inputs: Inputs, header: Header | None, records: Sequence[OrderLine]) -> None:
    """An export's sheet may have further columns that a line needs, to be read back as it was meant."""
    listed, places = inputs.sheet_of(OPEN_ORDERS), header.positions if header else {}
    sheet = edit.add_sheet(OPEN_ORDERS.label) if listed is None else edit.book.sheets[listed.name]
    unwanted = {"quantity"} - places.keys() if "outstanding" in places else set()
    unwanted |= {"note"} - places.keys() if header else set()
    columns = [each for each in OPEN_ORDERS.on_our_sheet if each.key not in unwanted]
    columns += [OPEN_ORDERS.columns[key] for key in ("outstanding", "unit") if key in places]
    for line in records:
        line.outstanding = line.quantity
    columns = [each for each in columns if any(line.has(each.key) for line in records)]
    additions = Additions(header, listed.rows if listed else ())
    additions.append(columns, records)
    order_log.add(edit, sheet, additions, columns)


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
                formats.dates(sheet, top, place, height)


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
