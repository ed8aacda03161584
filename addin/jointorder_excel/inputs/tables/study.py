"""Sheets to a Study, or to an InputError that lists every fault."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from jointorder import Problem
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import Fault, InputError, file_error, in_reading_order, some
from jointorder_excel.inputs.tables.columns import COLUMN, COLUMNS
from jointorder_excel.inputs.tables.findings import BAD, Findings
from jointorder_excel.inputs.tables.header_rows import Header
from jointorder_excel.inputs.tables.items import FittedDemand, build_items, read_items
from jointorder_excel.inputs.tables.levels import read_rule
from jointorder_excel.inputs.tables.model import Group, ItemRow, Layout, Study
from jointorder_excel.inputs.tables.options import Overrides, gather_settings
from jointorder_excel.inputs.tables.settings import Settings
from jointorder_excel.inputs.tables.sheets import SUPPLIERS_NAMES, find_items, sheet_named
from jointorder_excel.inputs.tables.suppliers import (
    Supplier,
    build_problem,
    check_terms,
    gather_suppliers,
    order_interval,
    read_supplier_table,
    refuse_unread_terms,
)
from jointorder_excel.inputs.tables.table import Table, read_table
from jointorder_excel.inputs.values.units import words

__all__ = ["Group", "ItemRow", "Layout", "Study", "read_study"]


@contextmanager
def _without_collector() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so collecting them is wasted time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collector()
def read_study(
    sheets: Sequence[Sheet],
    overrides: Overrides | None = None,
    demand: FittedDemand | None = None,
    needs_costs: bool = True,
) -> Study:
    """Read the items, suppliers and settings.

    `demand` replaces the Demand and batches of the items that it lists, by exact or by case-folded code.
    With it, an item with no Demand of its own has none.
    """
    findings = Findings()
    settings = gather_settings(sheets, overrides, findings)
    try:
        items, listing = _read_tables(sheets, settings, findings)
    except InputError as error:
        raise InputError([*findings.faults, *error.faults]) from None
    entries = read_items(items, settings, findings, demand)
    suppliers = gather_suppliers(items, entries, listing, settings, findings)
    build_items(items, entries, settings, findings)
    check_terms(suppliers, items, listing, findings, needs_costs)
    intervals = [order_interval(supplier, settings.time_unit, findings) for supplier in suppliers]

    if settings.skip_bad_rows:
        refuse_unread_terms(suppliers, items, findings)
    refused = findings.row_faults
    skipped = tuple(in_reading_order(fault for faults in refused.values() for fault in faults))
    if findings.faults or (refused and (not settings.skip_bad_rows or len(refused) == len(entries))):
        raise InputError(in_reading_order([*findings.faults, *skipped]))
    if refused:
        rows = some([str(items.sheet.first_row + index) for index in sorted(refused)], 10)
        left = f"is left out (row {rows})" if len(refused) == 1 else f"are left out (rows {rows})"
        findings.notes.append(f"{len(refused):,} of {len(entries):,} items could not be planned and {left}.")

    groups = []
    for supplier, interval in zip(suppliers, intervals, strict=True):
        supplier.entries = [entry for entry in supplier.entries if entry.index not in refused]
        supplier.values = {key: value for key, value in supplier.values.items() if value is not BAD}
        if supplier.entries and (problem := build_problem(supplier, interval, items, findings)):
            groups.append(_group(supplier, problem, items, listing))
    if findings.faults:
        raise InputError(findings.faults)
    return Study(
        settings,
        tuple(groups),
        findings.warnings(settings.time_unit),
        skipped,
        tuple(findings.doubts),
        items.layout(),
        listing.layout() if listing else None,
    )


def _read_tables(
    sheets: Sequence[Sheet], settings: Settings, findings: Findings
) -> tuple[Table, Table | None]:
    sheet, header = find_items(sheets, settings, findings)
    items = read_table(sheet, _with_item_column(header), "item", settings, findings)
    if not items.indexes:
        raise file_error(sheet.name, "There are no items under the header.", "Add a row for each item.")
    listed = sheet_named([other for other in sheets if other is not sheet], SUPPLIERS_NAMES)
    listing = read_supplier_table(listed, settings, findings) if listed else None
    found = {*items.values, *(listing.values if listing else ())}
    if faults := _unmet_namings(settings, found, sheet):
        raise InputError(faults)
    return items, listing


def _with_item_column(header: Header) -> Header:
    """In a table with names and no codes, the names are the items."""
    if "item" in header.positions or "description" not in header.positions:
        return header
    positions, meanings = dict(header.positions), dict(header.meanings)
    positions["item"] = positions.pop("description")
    meanings["item"] = replace(meanings.pop("description"), column=COLUMN["item"])
    return replace(header, positions=positions, meanings=meanings)


def _unmet_namings(settings: Settings, found: set[str], sheet: Sheet) -> list[Fault]:
    """The entries of the Columns setting that name none of our columns, or none of the sheet's."""
    ours = {words(text): column for column in COLUMNS for text in (column.key, column.name)}
    faults = []
    for name, header in settings.columns.items():
        if words(name) not in ours:
            names = ", ".join(column.name for column in COLUMNS)
            faults.append(
                Fault("Columns", "", name, "This is not one of the columns.", f"Choose from {names}.")
            )
        elif header and ours[words(name)].key not in found:
            problem = f"{sheet.name} has no column with this header or letter."
            faults.append(Fault("Columns", "", header, problem, "Copy the header from the sheet."))
    return faults


def _group(supplier: Supplier, problem: Problem, items: Table, listing: Table | None) -> Group:
    rule, faults = read_rule(supplier, items, listing)
    entries = supplier.entries
    for entry in entries:
        if entry.index in items.level_faults:
            entry.values = {key: value for key, value in entry.values.items() if value is not BAD}
    return Group(
        problem,
        tuple(ItemRow(items.sheet.first_row + entry.index, entry.values) for entry in entries),
        supplier.values,
        listing.sheet.first_row + supplier.listed.index if listing and supplier.listed else None,
        rule,
        tuple(faults),
        any("order_up_to" in entry.values or entry.index in items.level_faults for entry in entries),
    )
