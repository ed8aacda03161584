"""The Items, Suppliers and Settings tables: the inputs as they were understood, with any results beside them.

Every input is in the plan's time unit, with defaults filled in, so these three read back as the same study.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from jointorder_excel.inputs.columns.column import Record
from jointorder_excel.inputs.records import lists
from jointorder_excel.inputs.records.items import COLUMN, ItemRecord, SupplierTerms
from jointorder_excel.inputs.settings.declared import FORMAT_VERSION, SETTINGS
from jointorder_excel.inputs.settings.layouts import Layout
from jointorder_excel.study.model import Group, Study
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.views.plan import ITEM_RESULTS, SUPPLIER_RESULTS, item_results, supplier_results
from jointorder_excel.views.table import Column, Kind, Row, Table

ITEMS, SUPPLIERS, SETTINGS_SHEET = "Items", "Suppliers", "Settings"

_KINDS: dict[str, Kind] = {"number": "number", "whole": "whole", "share": "share", "date": "date"}
_NAMING = ("item", "description", "supplier", "location")
_AS_TYPED = Column(
    "As typed",
    "number",
    "The Demand that you typed. Beside it is what the season and any sales make of it.",
    "rate",
)
OPEN_ORDERS = lists.OPEN_ORDERS.label


def items_table(study: Study, plans: Sequence[SupplierPlan] = ()) -> Table:
    """A row for each item, supplier by supplier. Without plans it shows any levels that were typed."""
    rows = [_named(row, group) for group in study.groups for row in group.rows]
    own = [key for key in COLUMN if key not in (*SupplierTerms.columns, *_NAMING)]
    naming = [key for key in _NAMING if any(getattr(row, key) for row in rows)]
    results = [row for plan in plans for row in item_results(plan)]
    after = _used(own, rows, levels=not plans)
    after += ["solved"] * bool(plans and any(row.solved for row in study.rows))
    table = _table(ITEMS, study, rows, naming, ITEM_RESULTS if plans else (), results, after)
    typed = [row.as_typed for row in study.rows]
    if all(demand is None for demand in typed):
        return table
    at = [column.header for column in table.columns].index("Demand") + 1
    cells = [(*row[:at], demand, *row[at:]) for row, demand in zip(table.rows, typed, strict=True)]
    return replace(table, columns=(*table.columns[:at], _AS_TYPED, *table.columns[at:]), rows=cells)


def _named(record: Record, group: Group) -> Record:
    """With its supplier and location as its group spells them."""
    return ItemRecord(**vars(record) | {"supplier": group.name or None, "location": group.location or None})


def suppliers_table(
    study: Study, plans: Sequence[SupplierPlan] = (), bounds: Sequence[float | None] = ()
) -> Table:
    """A row for each supplier."""
    rows = [_named(group.terms, group) for group in study.groups]
    keys = [
        "supplier",
        *["location"] * any(group.location for group in study.groups),
        *_used(SupplierTerms.columns, rows, levels=not plans),
    ]
    results = [
        supplier_results(plan, study.settings.time_unit, bound, group.terms.order_days)
        for group, plan, bound in zip(study.groups, plans, bounds, strict=False)
    ]
    return _table(SUPPLIERS, study, rows, keys, SUPPLIER_RESULTS if plans else (), results, [])


def single_table(study: Study, items: Table, suppliers: Table) -> Table:
    """The items, each with its supplier's inputs: all that a CSV needs to read back."""
    given = [
        n
        for n, column in enumerate(suppliers.columns)
        if column.is_input and column.header not in ("Supplier", "Location")
    ]
    shared = [tuple(row[n] for n in given) for row in suppliers.rows]
    beside = (cells for group, cells in zip(study.groups, shared, strict=True) for _ in group.rows)
    rows = [row + cells for row, cells in zip(items.rows, beside, strict=True)]
    return replace(items, columns=(*items.columns, *(suppliers.columns[n] for n in given)), rows=rows)


def open_orders_table(study: Study) -> Table:
    rows = [
        (row.item, *line[:2], group.name or None, line.ordered, group.location or None, None)
        for group in study.groups
        for row in group.rows
        for line in row.open_orders
    ]
    columns = (
        Column(each.name, _KINDS.get(each.kind, "text"), each.help, optional=at > 2)
        for at, each in enumerate(lists.OPEN_ORDERS.on_our_sheet)
    )
    return Table(OPEN_ORDERS, tuple(columns), rows)


def lead_times_table(study: Study, sheet: str) -> Table:
    columns = (
        Column("Supplier"),
        *(Column(name, "whole") for name in ("Stated (days)", "Real (days)", "Spread (days)", "Receipts")),
        Column("Planned with"),
    )
    rows = [
        (
            each.supplier or "All items",
            each.stated and round(each.stated),
            round(each.real),
            round(each.spread),
            each.receipts,
            "real" if each.is_used else "stated",
        )
        for each in study.lead_times
    ]
    return Table(sheet, columns, rows, "Lead times, stated and real")


def settings_table(study: Study) -> Table:
    """The settings that still matter once the inputs are clean."""
    settings = study.settings
    values: dict[str, Any] = {
        "time_unit": settings.time_unit,
        "policy": settings.policy,
        "seed": str(settings.seed),
        "format_version": str(FORMAT_VERSION),
    } | ({"fill_rate_counts": "lines"} if settings.fill_rate_counts == "lines" else {})
    values |= {"layout": settings.layout.text} if settings.layout != Layout() else {}
    values |= {key: text for key in ("our_address", "home_currency") if (text := getattr(settings, key))}
    values |= {} if settings.budget is None else {"budget": settings.budget}
    columns = (Column("Setting"), Column("Value"), Column("Meaning", "sentence"))
    rows = [
        (setting.label, values[setting.key], setting.help) for setting in SETTINGS if setting.key in values
    ]
    return Table(SETTINGS_SHEET, columns, rows)


def _used(keys: Iterable[str], records: Sequence[Record], levels: bool) -> list[str]:
    """Those of the columns that any row uses."""
    used = {key for record in records for key, value in vars(record).items() if value is not None}
    return [key for key in keys if key in used and (levels or COLUMN[key].role != "result")]


def _table(
    name: str,
    study: Study,
    records: Sequence[Record],
    before: Sequence[str],
    result_columns: Sequence[Column],
    results: Sequence[Row],
    after: Sequence[str],
) -> Table:
    columns = (*map(_column, before), *result_columns, *map(_column, after))
    rows = [
        (*left, *middle, *right)
        for left, middle, right in zip(
            _cells(records, before), results or [()] * len(records), _cells(records, after), strict=True
        )
    ]
    return Table(name, columns, rows, time_unit=study.settings.time_unit)


def _column(key: str) -> Column:
    declared = COLUMN[key]
    unit: Any = {"rate": "rate", "span": "time"}.get(declared.time or "")
    return Column(declared.name, _KINDS.get(declared.kind, "text"), declared.help, unit, is_input=True)


def _cells(records: Sequence[Record], keys: Sequence[str]) -> list[list[Any]]:
    writers = [(key, COLUMN[key].to_cell) for key in keys]
    return [[write(getattr(record, key)) for key, write in writers] for record in records]
