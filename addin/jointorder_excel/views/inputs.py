"""The Items, Suppliers and Settings tables: the inputs as they were understood, with any results beside them.

Every input is in the plan's time unit, with defaults filled in, so these three read back as the same study.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from jointorder import Plan
from jointorder_excel.inputs.records.items import COLUMN, COLUMNS
from jointorder_excel.inputs.records.lists import LISTS
from jointorder_excel.inputs.settings.declared import FORMAT_VERSION, SETTINGS
from jointorder_excel.study.building import Study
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
OPEN_ORDERS = "Open orders"


def items_table(study: Study, plans: Sequence[Plan] = ()) -> Table:
    """A row for each item, supplier by supplier. Without plans it shows any levels that were typed."""
    values = [
        {**row.values, "item": item.name, "supplier": group.name or None}
        for group in study.groups
        for item, row in zip(group.problem.items, group.rows, strict=True)
    ]
    keys = [key for key in _keys("item", values, levels=not plans) if key not in _NAMING]
    results = [row for plan in plans for row in item_results(plan)]
    naming = [key for key in _NAMING if any(row.get(key) for row in values)]
    table = _table(ITEMS, study, values, naming, ITEM_RESULTS if plans else (), results, keys)
    if not any("as_typed" in row for row in values):
        return table
    at = [column.header for column in table.columns].index("Demand") + 1
    rows = [(*row[:at], own.get("as_typed"), *row[at:]) for row, own in zip(table.rows, values, strict=True)]
    return replace(table, columns=(*table.columns[:at], _AS_TYPED, *table.columns[at:]), rows=rows)


def suppliers_table(study: Study, plans: Sequence[Plan] = (), bounds: Sequence[float | None] = ()) -> Table:
    """A row for each supplier."""
    values = [
        {**group.values, "supplier": group.name or None, "location": group.location or None}
        for group in study.groups
    ]
    keys = [
        "supplier",
        *["location"] * any(group.location for group in study.groups),
        *_keys("supplier", values, levels=not plans),
    ]
    results = [
        supplier_results(plan, study.settings.time_unit, bound, group.order_days)
        for group, plan, bound in zip(study.groups, plans, bounds, strict=False)
    ]
    return _table(SUPPLIERS, study, values, keys, SUPPLIER_RESULTS if plans else (), results, [])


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
        (row.values["item"], *line[:2], group.name or None, line.ordered, group.location or None, None)
        for group in study.groups
        for row in group.rows
        for line in row.values.get("open_orders", ())
    ]
    columns = (
        Column(each.name, _KINDS.get(each.kind, "text"), each.help, optional=at > 2)
        for at, each in enumerate(LISTS["open_orders"])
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
    values = {
        "time_unit": settings.time_unit,
        "policy": settings.policy,
        "seed": str(settings.seed),
        "format_version": str(FORMAT_VERSION),
    } | ({"fill_rate_counts": "lines"} if settings.fill_rate_counts == "lines" else {})
    columns = (Column("Setting"), Column("Value"), Column("Meaning", "sentence"))
    rows = [
        (setting.label, values[setting.key], setting.help) for setting in SETTINGS if setting.key in values
    ]
    return Table(SETTINGS_SHEET, columns, rows)


def _keys(scope: str, values: Sequence[Mapping[str, Any]], levels: bool) -> list[str]:
    """The columns of this scope that any row uses."""
    used = set().union(*values)
    return [c.key for c in COLUMNS if c.scope == scope and c.key in used and (levels or c.role != "result")]


def _table(
    name: str,
    study: Study,
    values: Sequence[Mapping[str, Any]],
    before: Sequence[str],
    result_columns: Sequence[Column],
    results: Sequence[Row],
    after: Sequence[str],
) -> Table:
    columns = (*map(_column, before), *result_columns, *map(_column, after))
    rows = [
        (*left, *middle, *right)
        for left, middle, right in zip(
            _cells(values, before), results or [()] * len(values), _cells(values, after), strict=True
        )
    ]
    return Table(name, columns, rows, time_unit=study.settings.time_unit)


def _column(key: str) -> Column:
    declared = COLUMN[key]
    unit: Any = {"rate": "rate", "span": "time"}.get(declared.time or "")
    return Column(declared.name, _KINDS.get(declared.kind, "text"), declared.help, unit, is_input=True)


def _cells(values: Sequence[Mapping[str, Any]], keys: Sequence[str]) -> list[list[Any]]:
    writers = [(key, COLUMN[key].to_cell) for key in keys]
    return [[None if row.get(key) is None else write(row[key]) for key, write in writers] for row in values]
