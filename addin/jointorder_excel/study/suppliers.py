"""A supplier's values, from the options, the Suppliers sheet, its items' rows and the settings."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from jointorder import Item, Problem, ProblemError
from jointorder_excel.inputs.cells import Sheet, is_blank
from jointorder_excel.inputs.faults import Fault, Unreadable, quoted
from jointorder_excel.inputs.findings import BAD, Findings
from jointorder_excel.inputs.records.items import COLUMN, COLUMNS, in_our_words
from jointorder_excel.inputs.settings.declared import SETTING, Settings
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.inputs.tables.table import Table, read_table
from jointorder_excel.inputs.values.ranges import in_order
from jointorder_excel.inputs.values.units import DAYS, convert, letters_of
from jointorder_excel.study.items import Entry, supplier_key
from jointorder_excel.study.measures import in_steps, steps_of

SUPPLIER_KEYS = tuple(column.key for column in COLUMNS if column.scope == "supplier")
# These fill the blanks of the supplier's items.
FOR_ITS_ITEMS = (
    "lead_time",
    "lead_time_spread",
    "holding_rate",
    "fill_rate_target",
    "order_cost",
    "lost_sales",
)
_ON_THIS_SHEET = {  # headers that mean something else, or nothing, beside the items
    "supplier": ("Name", "Company", "Company name", "Code", "ID"),
    "joint_order_cost": ("Order cost", "Ordering cost", "Fixed cost", "Setup cost", "Cost per order"),
    "minimum_order_value": ("Minimum order",),
}
SUPPLIER_COLUMNS = tuple(
    replace(COLUMN[key], loose_aliases=COLUMN[key].loose_aliases + _ON_THIS_SHEET.get(key, ()))
    for key in ("supplier", *SUPPLIER_KEYS)
) + tuple(replace(COLUMN[key], loose_aliases=()) for key in FOR_ITS_ITEMS)


@dataclass
class Supplier:
    """One group while it is being read.

    Attributes:
        listed: its row of the Suppliers sheet.
        sources: by column key, the table and row index that gave the value.
    """

    name: str
    location: str = ""
    entries: list[Entry] = field(default_factory=list)
    listed: Entry | None = None
    values: dict[str, Any] = field(default_factory=dict)
    sources: dict[str, tuple[Table, int]] = field(default_factory=dict)
    level_faults: list[Fault] = field(default_factory=list)
    items: dict[int, Item] = field(default_factory=dict)
    steps: int = 1

    def fault(self, key: str, problem: str, remedy: str) -> Fault:
        """A fault of the cell, or else the setting, that gave this value."""
        if key in self.sources:
            table, index = self.sources[key]
            return table.fault(index, key, problem, remedy)
        return Fault(COLUMN[key].name, "", None, problem, remedy)

    @property
    def title(self) -> str:
        return f"supplier {self.name}" if self.name else "these items"


def read_supplier_table(sheet: Sheet, settings: Settings, findings: Findings) -> Table | None:
    """The Suppliers sheet's table, or None if it has none."""
    header = find_header(sheet, SUPPLIER_COLUMNS, settings.named("supplier"))
    if (header is None or "supplier" not in header.positions) and settings.columns:
        header = find_header(sheet, SUPPLIER_COLUMNS, settings.columns)
    if header is None:
        if not all(is_blank(cell) for row in sheet.rows for cell in row):
            findings.notes.append(f"The sheet {sheet.name} is not used: it has no Supplier column.")
        return None
    return read_table(sheet, header, "supplier", settings, findings)


def gather_suppliers(
    items: Table, entries: Sequence[Entry], listing: Table | None, settings: Settings, findings: Findings
) -> list[Supplier]:
    """Group the entries, in the order of each supplier's first, and settle each supplier's values."""
    suppliers: dict[str, Supplier] = {}
    keys = {name: supplier_key(name) for name in {entry.supplier for entry in entries}}
    for entry in entries:
        if entry.values.get("supplier") is not BAD:
            key = keys[entry.supplier]
            if key not in suppliers:
                suppliers[key] = Supplier(entry.supplier)
            suppliers[key].entries.append(entry)
    if listing:
        _match_listing(suppliers, listing, findings)
    groups = [group for supplier in suppliers.values() for group in _by_location(supplier)]

    replaced: set[str] = set()
    for supplier in groups:
        listed = supplier.listed
        for key in SUPPLIER_KEYS:
            is_shared = supplier.location and COLUMN[key].role == "result"
            given = (
                [(listing, listed)] if listing and listed and key in listed.values and not is_shared else []
            )
            if key in items.values:
                given += [(items, entry) for entry in supplier.entries if key in entry.values]
            if key not in settings.options:
                _settle(supplier, key, given, findings)
            elif any(entry.values[key] != settings.defaults.get(key) for _, entry in given):
                replaced.add(key)
            if key not in supplier.values and key in settings.defaults:
                supplier.values[key] = settings.defaults[key]
        for key in FOR_ITS_ITEMS:
            if listed and key in listed.values:
                for entry in supplier.entries:
                    entry.values.setdefault(key, listed.values[key])
    findings.notes += [
        f"{SETTING[key].flag} replaces the {COLUMN[key].name} in the table."
        for key in SUPPLIER_KEYS
        if key in replaced and COLUMN[key].role != "result"
    ]
    findings.notes += _alike_names((each.name for each in suppliers.values()), "suppliers")
    findings.notes += _alike_names((each.location for each in groups), "locations")
    return groups


def _by_location(supplier: Supplier) -> list[Supplier]:
    places: dict[str, Supplier] = {}
    for entry in supplier.entries:
        if (key := supplier_key(entry.location)) not in places:
            places[key] = Supplier(supplier.name, entry.location, listed=supplier.listed)
        places[key].entries.append(entry)
    return list(places.values())


def _alike_names(names: Iterable[str], kind: str) -> list[str]:
    """Names such as "Acme Inc" and "Acme, Inc." are kept apart, but may be one."""
    spellings: dict[str, dict[str, str]] = {}
    for name in names:
        if any(map(str.isalpha, name)):
            spellings.setdefault(letters_of(name), {}).setdefault(supplier_key(name), quoted(name))
    return [
        f"{' and '.join(alike.values())} are planned as different {kind}. If they are one, spell them alike."
        for alike in spellings.values()
        if len(alike) > 1
    ]


def _match_listing(suppliers: dict[str, Supplier], listing: Table, findings: Findings) -> None:
    rows = [Entry(index, values) for index, values in zip(listing.indexes, listing.records(), strict=True)]
    rows = [row for row in rows if row.values.get("supplier") is not BAD]
    with_terms = [
        row for row in rows if any(COLUMN[key].role != "result" for key in row.values.keys() - {"supplier"})
    ]
    if list(suppliers) == [""] and all(row.supplier for row in rows):
        if len(with_terms) > 1:
            problem = "Several suppliers are listed, but no item says which is its own."
            remedy = "Add a Supplier column to the items, or keep one supplier."
            findings.faults.append(listing.fault(with_terms[1].index, "supplier", problem, remedy))
        if with_terms or len(rows) == 1:
            only = (with_terms or rows)[0]
            suppliers[""].listed, suppliers[""].name = only, only.supplier
        return
    unused = []
    for row in rows:
        supplier = suppliers.get(supplier_key(row.supplier))
        if supplier is None:
            unused.append(row)
        elif supplier.listed is None:
            supplier.listed = row
        elif row.values.keys() - {"supplier"}:
            problem = f"This supplier is also in row {listing.sheet.first_row + supplier.listed.index}."
            findings.faults.append(listing.fault(row.index, "supplier", problem, "Keep one row for each."))
    termed = {row.index for row in with_terms}
    for row in unused:
        if row.index in termed:
            problem = "No item has this supplier, so its row is not used."
            findings.doubts.append(listing.fault(row.index, "supplier", problem, "Check its spelling."))


def _settle(supplier: Supplier, key: str, given: Sequence[tuple[Table, Entry]], findings: Findings) -> None:
    """Take the value that all the rows agree on. Of last order dates, take the latest."""
    column = COLUMN[key]
    readable = [(table, entry) for table, entry in given if entry.values[key] is not BAD]
    if not readable:
        supplier.values.update({key: BAD} if given else {})
        return
    if key == "last_order_date":
        readable = [max(readable, key=lambda pair: pair[1].values[key])]
    table, first = readable[0]
    value = supplier.values[key] = first.values[key]
    supplier.sources[key] = table, first.index
    for other_table, other in readable:
        own = other.values[key]
        if own != value and not (isinstance(own, float) and math.isclose(own, value, rel_tol=1e-9)):
            earlier = supplier.fault(key, "", "")
            problem = f"{column.name} for {supplier.title} is {quoted(earlier.value)} in {earlier.place}."
            fault = other_table.fault(other.index, key, problem, "A supplier has one: make them agree.")
            (supplier.level_faults if column.role == "result" else findings.faults).append(fault)


def check_terms(
    suppliers: Sequence[Supplier], items: Table, listing: Table | None, findings: Findings, needs_costs: bool
) -> None:
    """Refuse the rows of a supplier with no joint order cost, and items that its minimum cannot value."""
    has_column = any("joint_order_cost" in table.values for table in (items, listing) if table)
    without = [
        supplier for supplier in suppliers if needs_costs and "joint_order_cost" not in supplier.values
    ]
    if without and not has_column:
        remedy = "Add it here or on a Suppliers sheet, or give --joint-order-cost. It may be 0."
        findings.faults.append(items.missing_column("Joint order cost", remedy))
    for supplier in without if has_column else ():
        problem = f"There is no Joint order cost for {supplier.title}."
        if listing and supplier.listed and "joint_order_cost" in listing.values:
            fault = listing.fault(supplier.listed.index, "joint_order_cost", problem, "Type it. It may be 0.")
        else:
            key = "joint_order_cost" if "joint_order_cost" in items.values else "supplier"
            remedy = (
                "Type it. It may be 0." if key != "supplier" else "Add the supplier to the Suppliers sheet."
            )
            fault = items.fault(supplier.entries[0].index, key, problem, remedy)
        for entry in supplier.entries:
            findings.refuse_row(entry.index, fault)
    for supplier in suppliers:
        if supplier.values.get("minimum_order_value"):
            unpriced = [
                e
                for e in supplier.entries
                if e.fields and (e.fields["demand"] or e.may_sell) and not e.fields["unit_cost"]
            ]
            problem = f"The Minimum order value of {supplier.title} needs a Unit cost above 0 for each item."
            if unpriced and "unit_cost" not in items.values:
                findings.faults.append(
                    supplier.fault("minimum_order_value", problem, "Add a Unit cost column.")
                )
                continue
            for entry in unpriced:
                findings.refuse_row(entry.index, items.fault(entry.index, "unit_cost", problem, "Type it."))


def refuse_unread_terms(suppliers: Sequence[Supplier], items: Table, findings: Findings) -> None:
    """Where only skipped rows gave one of a supplier's terms, its other rows cannot be planned either."""
    for supplier in suppliers:
        for key, value in supplier.values.items():
            if value is BAD and COLUMN[key].role == "input" and key in items.values:
                problem = f"The {COLUMN[key].name} of {supplier.title} cannot be read."
                for entry in supplier.entries:
                    if entry.index not in findings.row_faults:
                        findings.refuse_row(
                            entry.index, items.fault(entry.index, key, problem, "Correct it.")
                        )


def order_interval(supplier: Supplier, time_unit: str, findings: Findings) -> float | None:
    """The time between the supplier's order days, checked against its Max wait."""
    days, wait = supplier.values.get("order_days"), supplier.values.get("max_wait")
    if days is None or days is BAD:
        return None
    interval = convert(days.interval_days, "span", "day", time_unit)
    if wait is not None and wait is not BAD and interval > wait * (1 + 1e-9):
        problem = f"The order days of {supplier.title} ({days}) are further apart than Max wait."
        findings.faults.append(supplier.fault("max_wait", problem, "Raise Max wait or clear it."))
    return interval


def closures(supplier: Supplier, findings: Findings) -> None:
    """Make Closed from and Closed to a part of Closed."""
    first, last = (supplier.values.pop(key, None) for key in ("closed_from", "closed_to"))
    closed = supplier.values.get("closed", ())
    if (first or last) and BAD not in (first, last, closed):
        try:
            if not (first and last):
                raise Unreadable("A closure has only one of Closed from and Closed to.", "Give both.")
            supplier.values["closed"] = in_order([*closed, (first, last)])
        except Unreadable as refusal:
            findings.faults.append(
                supplier.fault("closed_from" if first else "closed_to", refusal.problem, refusal.remedy)
            )


def build_items_of(supplier: Supplier, items: Table, time_unit: str, findings: Findings) -> None:
    """Give the supplier its `items`, in steps if any is sold by measure. Refuse rows with none."""
    supplier.steps = steps = steps_of(supplier.entries, items, findings)
    for entry in (entry for entry in supplier.entries if entry.fields):
        fields = {
            key: entry.values.get(key) or value if key.endswith("_order") else value
            for key, value in (entry.fields or {}).items()
        }
        try:
            if steps > 1:
                fields = in_steps(fields, entry.values, steps, convert(1, "span", time_unit, "week"))
            item = supplier.items[entry.index] = Item(**fields)
        except ProblemError as error:
            findings.refuse_row(entry.index, items.fault(entry.index, "item", in_our_words(error), ""))
            continue
        for key in ("weight", "volume") if item.demand or entry.may_sell else ():
            name, room = COLUMN[key].name, supplier.values.get(f"truck_{key}")
            if room and room is not BAD and key not in entry.values:
                fault = items.fault(entry.index, key, f"Truck {key} needs each item's {name}.", "Type it.")
                findings.refuse_row(entry.index, fault)
            elif room and room is not BAD and item.smallest_line * getattr(item, key) > room * (1 + 1e-9):
                problem = (
                    f"The smallest line of this item has a {key} of "
                    f"{item.smallest_line * getattr(item, key):,g}, and a truck holds {room:,g}."
                )
                findings.refuse_row(
                    entry.index,
                    items.fault(
                        entry.index, key, problem, f"Check {name}, the pack and minimum, and Truck {key}."
                    ),
                )


def build_problem(
    supplier: Supplier, interval: float | None, items: Table, settings: Settings, findings: Findings
) -> Problem | None:
    """The supplier's Problem, once its entries and values are known to be sound."""
    values = supplier.values
    gaps = values["order_days"].gaps if interval else ()
    try:
        return Problem(
            tuple(supplier.items[entry.index] for entry in supplier.entries),
            values.get("joint_order_cost", 0.0),
            ", ".join(filter(None, (supplier.name, supplier.location))),
            values.get("max_wait"),
            values.get("minimum_order_value", 0.0),
            interval,
            gaps if len(set(gaps)) > 1 else (),
            settings.fill_rate_counts == "lines",
            values.get("truck_weight") or None,
            values.get("truck_volume") or None,
            1 / supplier.steps,
            DAYS["year"] / DAYS[settings.time_unit],
        )
    except ProblemError as error:
        entry = next(
            (each for each in supplier.entries if each.values["item"] == error.item), supplier.entries[0]
        )
        findings.faults.append(
            items.fault(entry.index, "item" if error.item else "supplier", in_our_words(error), "")
        )
        return None
