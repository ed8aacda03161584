"""Sheets to a Study, or to an InputError that lists every fault."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from jointorder import Problem
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.columns.headers import LOOSE, column_of
from jointorder_excel.inputs.faults import Fault, InputError, file_error, in_reading_order, some
from jointorder_excel.inputs.findings import BAD, Findings
from jointorder_excel.inputs.records.items import COLUMN, COLUMNS
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.settings.reading import Overrides, gather_settings
from jointorder_excel.inputs.tables.header_rows import Header, named_column
from jointorder_excel.inputs.tables.sheets import SUPPLIERS_NAMES, find_items, sheet_named
from jointorder_excel.inputs.tables.table import Table, read_table
from jointorder_excel.study import catalogue, supply
from jointorder_excel.study.items import Entry, HasSold, build_items, check_names, read_entries
from jointorder_excel.study.levels import read_rule
from jointorder_excel.study.model import Group, ItemRow, Layout, Study
from jointorder_excel.study.promotions import add_promotions
from jointorder_excel.study.suppliers import (
    Supplier,
    build_items_of,
    build_problem,
    check_terms,
    closures,
    gather_suppliers,
    order_interval,
    read_supplier_table,
    refuse_unread_terms,
)

__all__ = ["Group", "ItemRow", "Layout", "Study", "read_study"]


@contextmanager
def without_collector() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so collecting them is wasted time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@without_collector()
def read_study(
    sheets: Sequence[Sheet],
    overrides: Overrides | None = None,
    has_sold: HasSold | None = None,
    needs_costs: bool = True,
) -> Study:
    """Read the items, suppliers, settings and lists.

    With `has_sold`, a forecast is to follow, and an item with no Demand of its own has none so far.
    """
    findings = Findings()
    try:
        return _read(sheets, gather_settings(sheets, overrides, findings), findings, has_sold, needs_costs)
    except InputError as error:
        raise InputError(in_reading_order([*findings.faults, *error.faults]), findings.columns) from None


def _read(
    sheets: Sequence[Sheet],
    settings: Settings,
    findings: Findings,
    has_sold: HasSold | None,
    needs_costs: bool,
) -> Study:
    items, listing = _read_tables(sheets, settings, findings)
    entries = read_entries(items)
    catalogue.drop_bins(items, entries, findings)
    check_names(items, entries, findings)
    catalogue.convert_units(items, entries, findings)
    catalogue.retire(items, entries, findings, lambda code: bool(has_sold and has_sold(code, True)))
    suppliers = gather_suppliers(items, entries, listing, settings, findings)
    lead_times = supply.measure_lead_times(sheets, entries, settings, findings)
    open_orders = supply.add_open_orders(sheets, entries, settings, findings)
    supply.add_changes(sheets, entries, settings, findings)
    add_promotions(sheets, entries, settings, findings)
    _expect_sales(entries, items.sheet.first_row, has_sold, "demand" in settings.defaults)
    build_items(items, entries, settings, findings, needs_costs)
    check_terms(suppliers, items, listing, findings, needs_costs)
    for supplier in suppliers:
        closures(supplier, findings)
        build_items_of(supplier, items, settings.time_unit, findings)
    intervals = [order_interval(supplier, settings.time_unit, findings) for supplier in suppliers]

    if settings.skip_bad_rows:
        refuse_unread_terms(suppliers, items, findings)
    for fault in settings.refused:
        findings.refuse_row(fault.row - items.sheet.first_row, fault)
    refused = findings.row_faults
    skipped = tuple(in_reading_order(fault for faults in refused.values() for fault in faults))
    if findings.faults or (refused and (not settings.skip_bad_rows or len(refused) == len(entries))):
        raise InputError(skipped)
    if refused:
        rows = some([str(items.sheet.first_row + index) for index in sorted(refused)], 10)
        left = f"is left out (row {rows})" if len(refused) == 1 else f"are left out (rows {rows})"
        findings.notes.append(f"{len(refused):,} of {len(entries):,} items could not be planned and {left}.")

    groups = []
    for supplier, interval in zip(suppliers, intervals, strict=True):
        supplier.entries = [entry for entry in supplier.entries if entry.index not in refused]
        supplier.values = {key: value for key, value in supplier.values.items() if value is not BAD}
        supplier.values |= {"working_days": True} if findings.has_working_days else {}
        if supplier.entries and (problem := build_problem(supplier, interval, items, settings, findings)):
            groups.append(_group(supplier, problem, items, listing))
    if findings.faults:
        raise InputError(())
    return Study(
        settings,
        tuple(groups),
        findings.warnings(settings.time_unit),
        (*skipped, *findings.skipped),
        tuple(findings.doubts),
        items.layout(),
        listing.layout() if listing else None,
        tuple(findings.columns),
        open_orders.layout() if open_orders else None,
        lead_times,
        checks=tuple(findings.checks),
    )


def _expect_sales(
    entries: Sequence[Entry], first_row: int, has_sold: HasSold | None, has_default: bool
) -> None:
    """Mark the items to which a forecast may give demand."""
    heirs = {
        entry.values.get("heir") for entry in entries if has_sold and has_sold(str(entry.values.get("item")))
    }
    for entry in (entry for entry in entries if catalogue.RETIRED not in entry.values):
        values = entry.values
        entry.may_sell = "changes" in values or (values.get("always_stock") is True and bool(has_sold))
        if has_sold:
            entry.may_sell |= has_sold(str(values.get("item"))) or first_row + entry.index in heirs
            values["typed_demand"] = values.get("demand")
            if not has_default:
                values.setdefault("demand", 0.0)


def _read_tables(
    sheets: Sequence[Sheet], settings: Settings, findings: Findings
) -> tuple[Table, Table | None]:
    sheet, header = find_items(sheets, settings, findings)
    items = read_table(sheet, _with_item_column(sheet, header), "item", settings, findings)
    if not items.indexes:
        raise file_error(sheet.name, "There are no items under the header.", "Add a row for each item.")
    findings.checks += _newer_columns(sheet, header, settings)
    listed = sheet_named([other for other in sheets if other is not sheet], SUPPLIERS_NAMES)
    listing = read_supplier_table(listed, settings, findings) if listed else None
    found = {*items.values, *(listing.values if listing else ())}
    if faults := _unmet_namings(settings, found, sheet):
        raise InputError(faults)
    return items, listing


def _newer_columns(sheet: Sheet, header: Header, settings: Settings) -> list[str]:
    """A check for each column that is not used only because the workbook is older than its name."""
    return [
        f'The column "{text}" of {sheet.name} is not used, as this workbook is older than that name. '
        f'To use it, set Columns to "{column.name}={text}". Otherwise rename it.'
        for place, text in header.texts.items()
        if place not in header.positions.values()
        and (column := column_of(text))
        and column.since > settings.format_version
    ]


def _with_item_column(sheet: Sheet, header: Header) -> Header:
    """In a table with names and no codes, the names that tell most rows apart are the items."""
    if "item" in header.positions or "description" not in header.positions:
        return header
    positions, meanings = dict(header.positions), dict(header.meanings)
    names = [place for place, text in header.texts.items() if column_of(text) is COLUMN["description"]] or [
        positions["description"]
    ]
    rows = range(header.last_row + 1, len(sheet.rows))
    positions["item"] = max(
        names, key=lambda place: len({sheet.cell(row, place) for row in rows} - {None, ""})
    )
    meanings["item"] = replace(meanings["description"], column=COLUMN["item"], rank=LOOSE)
    if positions["item"] == positions["description"]:
        del positions["description"], meanings["description"]
    return replace(header, positions=positions, meanings=meanings)


def _unmet_namings(settings: Settings, found: set[str], sheet: Sheet) -> list[Fault]:
    """The entries of the Columns setting that name none of our columns, or none of the sheet's."""
    faults = []
    for name, header in settings.columns.items():
        if (ours := named_column(name, COLUMNS)) is None:
            names = ", ".join(column.name for column in COLUMNS)
            faults.append(
                Fault("Columns", "", name, "This is not one of the columns.", f"Choose from {names}.")
            )
        elif header and ours.key not in found:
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
        listing.sheet.first_row + supplier.listed.index
        if listing and supplier.listed and not supplier.location
        else None,
        rule,
        tuple(faults),
        any("order_up_to" in entry.values or entry.index in items.level_faults for entry in entries),
        supplier.name,
        supplier.location,
    )
