"""Sheets to a Study, or to an InputError that lists every fault."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from jointorder import Problem
from jointorder_excel.inputs.cells import Sheet, sheet_named
from jointorder_excel.inputs.collector import without_collector
from jointorder_excel.inputs.columns.column import AnyRecord, TableKind
from jointorder_excel.inputs.columns.headers import named_column
from jointorder_excel.inputs.faults import Fault, InputError, file_error, in_reading_order, some
from jointorder_excel.inputs.findings import Findings, in_words, sentences
from jointorder_excel.inputs.records import lists
from jointorder_excel.inputs.records.items import ITEMS, SUPPLIERS
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.settings.reading import Overrides, gather_settings
from jointorder_excel.inputs.tables.finding import find_items, read_list
from jointorder_excel.inputs.tables.table import Table, read_table
from jointorder_excel.study import catalogue, currencies, kits, price_breaks, terms, units
from jointorder_excel.study.changes import add_changes
from jointorder_excel.study.codes import Items
from jointorder_excel.study.items import ItemBuilder
from jointorder_excel.study.lead_times import measure_lead_times
from jointorder_excel.study.levels import given_levels, read_rule
from jointorder_excel.study.measures import Measure
from jointorder_excel.study.model import Group, ItemRow, Study
from jointorder_excel.study.open_orders import add_open_orders, add_unlisted_orders
from jointorder_excel.study.order_log import add_log, read_logs
from jointorder_excel.study.promotions import add_promotions
from jointorder_excel.study.retiring import retire
from jointorder_excel.study.stock_list import add_stock
from jointorder_excel.study.suppliers import Listing, Supplier, gather_suppliers, read_suppliers

Result = TypeVar("Result")


class Sold(Protocol):
    """What a sales history says of an item's row."""

    def has_sold(self, row: ItemRow) -> bool: ...

    def is_shared(self, row: ItemRow) -> bool:
        """Whether its sales are the same whichever supplier it is bought from."""
        ...


@without_collector()
def read_study(
    sheets: Sequence[Sheet],
    overrides: Overrides | None = None,
    sold: Sold | None = None,
    needs_costs: bool = True,
) -> Study:
    """Read the items, suppliers, settings and lists.

    With `sold`, a forecast is to follow, and an item with no Demand of its own has none so far.
    """
    findings = Findings()
    try:
        return _read(sheets, gather_settings(sheets, overrides, findings), findings, sold, needs_costs)
    except InputError as error:
        raise InputError(in_reading_order([*findings.faults, *error.faults]), findings.columns) from None


def _read(
    sheets: Sequence[Sheet], settings: Settings, findings: Findings, sold: Sold | None, needs_costs: bool
) -> Study:
    items = read_table(find_items(sheets, settings, findings), ItemRow, settings, findings)
    if not items.records:
        raise file_error(items.sheet.name, "There are no items under the header.", "Add a row for each item.")

    def join(
        kind: TableKind[AnyRecord], use: Callable[[Table[AnyRecord], Items, Settings], Result]
    ) -> Result | None:
        others = [sheet for sheet in sheets if sheet.name != items.sheet.name]
        if not (table := read_list(kind, others, settings, findings, index.known)):
            return None
        result = use(table, index, settings)
        table.settle()
        return result

    index = Items(items.records, ())
    listed_kits = join(lists.KITS, kits.read_kits) or []
    findings.faults += kits.faults_of(listed_kits, items)
    not_stock = [*catalogue.leave_out_other_rows(items), *catalogue.add_up_bins(items)]
    not_stock += [kit.row for kit in listed_kits if kit.row.row < 0]
    catalogue.drop_bins(items)
    catalogue.check_names(items)
    index = Items(items.records, not_stock)
    listed = sheet_named([other for other in sheets if other.name != items.sheet.name], SUPPLIERS.sheets)
    listing = read_suppliers(listed, settings, findings, index.known) if listed else None
    if unmet := _unmet_namings(items, listing, settings):
        findings.faults.clear()  # what else is wrong may only follow from these
        raise InputError(unmet)

    catalogue.settle_stock(items)
    stock_list = join(lists.STOCK_LIST, add_stock)
    offers = price_breaks.offers_beside(items)
    units.convert_units(items)
    units.round_to_whole_units(items)
    retire(items, lambda row: bool(sold and sold.is_shared(row)))
    currencies.currencies_from_prices(items, is_one_supplier=listing is not None)
    suppliers = gather_suppliers(items, listing, settings)
    listed_offers = join(lists.PRICE_BREAKS, price_breaks.listed_offers) or {}
    price_breaks.settle_breaks(items, offers, listed_offers, settings)
    missing_rate = currencies.settle_currencies(suppliers, items, listing, settings)

    lead_times = join(lists.RECEIPTS, measure_lead_times)
    has_open_orders = join(lists.OPEN_ORDERS, add_open_orders) is not None
    join(lists.CHANGES, add_changes)
    join(lists.PROMOTIONS, add_promotions)
    logs = read_logs(sheets, settings, findings)
    for log in logs:
        add_log(log, index, settings)
    add_unlisted_orders(items)
    kits.pass_on(listed_kits, items, lambda row: bool(sold and sold.has_sold(row)))
    _expect_sales(items.records, sold, settings.defaults.has("demand"))
    groups = _groups(suppliers, items, listing, settings, needs_costs)
    findings.check_time_units(settings.time_unit)
    return Study(
        settings,
        tuple(groups),
        sentences(findings.checks),
        (*in_words(findings.columns), *sentences(findings.notes)),
        tuple(in_reading_order(findings.skipped)),
        tuple(each for each in (*findings.checks, *findings.notes) if isinstance(each, Fault)),
        items,
        listing,
        tuple(findings.columns),
        has_open_orders,
        lead_times or (),
        tuple(not_stock),
        frozenset(catalogue.STOCK_FIGURES) & {*items.columns, *(stock_list.columns if stock_list else ())},
        stock_list,
        logs,
        missing_rate=missing_rate,
    )


def _unmet_namings(items: Table[ItemRow], listing: Listing | None, settings: Settings) -> list[Fault]:
    """Those of the Columns setting that neither the item table nor the supplier table has a column for."""
    elsewhere = {
        naming.header
        for naming in settings.namings.get(ITEMS.key, ())
        if listing and (column := named_column(naming.name, ITEMS)) and column.key in listing.columns
    }
    return [fault for fault in items.header.unmet if fault.value not in elsewhere]


def _expect_sales(rows: Sequence[ItemRow], sold: Sold | None, has_default: bool) -> None:
    """Mark the items to which a forecast may give demand."""
    heirs = {row.heir for row in rows if row.heir and sold and sold.has_sold(row)}
    for row in (row for row in rows if not row.retired):
        sources = row, *(each.kit for each in row.kits)
        row.may_sell = any(each.changes for each in sources)
        if (
            row.kits
            and not (sold or has_default or row.has("demand"))
            and any(each.has("demand") for each in sources)
        ):
            row.demand = 0.0
        if sold:
            row.may_sell |= bool(row.always_stock) or any(map(sold.has_sold, sources)) or row.row in heirs
            row.typed_demand = row.demand
            if not (has_default or row.has("demand")):
                row.demand = 0.0


def _groups(
    suppliers: Sequence[Supplier],
    items: Table[ItemRow],
    listing: Listing | None,
    settings: Settings,
    needs_costs: bool,
) -> list[Group]:
    """Raises InputError if there is a fault that Skip bad rows does not get past."""
    findings, builder = items.findings, ItemBuilder(items, settings, needs_costs)
    for supplier in suppliers:
        supplier.measure = Measure.of_rows(supplier.rows)
        supplier.items = {
            row.row: item for row in supplier.rows if (item := builder.build(row, supplier.measure))
        }
        terms.check_terms(supplier, items, settings.time_unit)
    builder.check_options()
    if needs_costs:
        terms.check_joint_costs(suppliers, items, listing)
    for fault in settings.refused:
        items.refused.setdefault(fault.row, []).append(fault)
    items.settle()
    refused, count = items.refused, len(items.records)
    if findings.faults or len(refused) == count:
        raise InputError(fault for faults in refused.values() for fault in faults)
    if refused:
        rows = some(list(map(str, sorted(refused))), 10)
        left = f"is left out (row {rows})" if len(refused) == 1 else f"are left out (rows {rows})"
        findings.checks.append(f"{len(refused):,} of {count:,} items could not be planned and {left}.")
    groups = []
    for supplier in suppliers:
        supplier.rows = [row for row in supplier.rows if row.row not in refused]
        if supplier.rows and (problem := terms.build_problem(supplier, items, settings)):
            groups.append(_group(supplier, problem, items, listing))
    if findings.faults:
        raise InputError(())
    return groups


def _group(supplier: Supplier, problem: Problem, items: Table[ItemRow], listing: Listing | None) -> Group:
    rule, faults = read_rule(supplier, items, listing)
    return Group(
        problem,
        tuple(supplier.rows),
        supplier.terms,
        supplier.measure,
        supplier.listed.row if supplier.listed and not supplier.location else None,
        rule,
        tuple(faults),
        any(row.order_up_to is not None or row.row in items.level_faults for row in supplier.rows),
        supplier.name,
        supplier.location,
        items.findings.has_working_days,
        given_levels(supplier, items),
    )
