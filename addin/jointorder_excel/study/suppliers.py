"""A supplier's terms, from the options, the Suppliers sheet, its items' rows and the settings."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from jointorder import Item
from jointorder_excel.inputs.cells import Sheet, is_empty
from jointorder_excel.inputs.columns.column import Record
from jointorder_excel.inputs.faults import Fault, quoted
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.records.items import (
    COLUMN,
    FOR_ITS_ITEMS,
    ITEMS,
    SUPPLIERS,
    SupplierRecord,
    SupplierTerms,
)
from jointorder_excel.inputs.settings.declared import SETTING, Settings
from jointorder_excel.inputs.tables.code_columns import Known
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.inputs.tables.table import Table, read_table
from jointorder_excel.inputs.values.units import letters_of
from jointorder_excel.study.codes import name_key
from jointorder_excel.study.measures import Measure
from jointorder_excel.study.model import ItemRow

Listing = Table[SupplierRecord]
_Source = tuple[Table[Any], Record]


@dataclass
class Supplier:
    """One group while it is being read.

    Attributes:
        listed: its row of the Suppliers sheet.
        sources: by column key, the table and the row that gave the term.
        items: the solver's, by row.
    """

    name: str
    location: str = ""
    rows: list[ItemRow] = field(default_factory=list)
    listed: SupplierRecord | None = None
    terms: SupplierTerms = field(default_factory=SupplierTerms)
    sources: dict[str, _Source] = field(default_factory=dict)
    level_faults: list[Fault] = field(default_factory=list)
    items: dict[int, Item] = field(default_factory=dict)
    measure: Measure = field(default_factory=Measure)

    def fault(self, key: str, problem: str, remedy: str) -> Fault:
        """A fault of the cell, or else the setting, that gave this term."""
        if key in self.sources:
            table, record = self.sources[key]
            return table.fault(record.row, key, problem, remedy)
        return Fault(COLUMN[key].name, "", None, problem, remedy)

    @property
    def title(self) -> str:
        return f"supplier {self.name}" if self.name else "these items"


def read_suppliers(sheet: Sheet, settings: Settings, findings: Findings, known: Known) -> Listing | None:
    """The Suppliers sheet's table, or None if it has none. The item table's namings may be meant for it."""
    header = find_header(sheet, SUPPLIERS, settings, known)
    if header is None or "supplier" not in header.positions:
        header = find_header(sheet, SUPPLIERS, settings, known, settings.namings.get(ITEMS.key, ()))
    if header is None or not header.read:
        if not is_empty(sheet):
            findings.checks.append(f"The sheet {sheet.name} is not used: it has no Supplier column.")
        return None
    listing = read_table(header, SupplierRecord, settings, findings)
    # Skip bad rows cannot leave out a supplier's terms.
    findings.faults += [*header.unmet, *(fault for faults in listing.refused.values() for fault in faults)]
    return listing


def gather_suppliers(items: Table[ItemRow], listing: Listing | None, settings: Settings) -> list[Supplier]:
    """Group the rows, in the order of each supplier's first, and settle each supplier's terms."""
    suppliers: dict[str, Supplier] = {}
    keys, findings = (
        {name: name_key(name) for name in {row.supplier for row in items.records}},
        items.findings,
    )
    for row in (row for row in items.records if "supplier" not in row.unread):
        if (key := keys[row.supplier]) not in suppliers:
            suppliers[key] = Supplier(row.supplier or "")
        suppliers[key].rows.append(row)
    if listing:
        _match_listing(suppliers, listing)
    groups = [group for supplier in suppliers.values() for group in _by_location(supplier)]
    for supplier in groups:
        for key, column in SupplierTerms.columns.items():
            listed, is_shared = supplier.listed, supplier.location and column.role == "result"
            given: list[_Source] = [(listing, listed)] if listing and listed and not is_shared else []
            given += [(items, row) for row in supplier.rows] if key in items.columns else []
            given = [(table, record) for table, record in given if record.has(key)]
            if key == "freight" and _is_for_each_unit(given, items):
                given = [pair for pair in given if pair[0] is not items]
            if key not in settings.options:
                _settle(supplier, key, given, findings)
            elif column.role != "result" and any(
                getattr(each, key) != getattr(settings.defaults, key) for _, each in given
            ):
                findings.notes.append(f"{SETTING[key].flag} replaces the {column.name} in the table.")
            supplier.terms.fill(key, settings.defaults)
        if listed := supplier.listed:
            for key in filter(listed.has, FOR_ITS_ITEMS):
                for row in supplier.rows:
                    row.fill(key, listed)
    findings.checks += _alike_names((each.name for each in suppliers.values()), "suppliers")
    findings.checks += _alike_names((each.location for each in groups), "locations")
    return groups


def _is_for_each_unit(given: Sequence[_Source], items: Table[ItemRow]) -> bool:
    """An item table's Freight that differs within a supplier is a part of each item's landed cost."""
    own = [record for table, record in given if table is items]
    if len({vars(record).get("freight") for record in own} - {None}) < 2 or "freight" in items.header.named:
        return False
    problem = "This is not used as the supplier's Freight, as it differs between its items."
    items.check(own[0], "freight", problem, "Give one amount for a whole order, or rename the column.")
    return True


def _by_location(supplier: Supplier) -> list[Supplier]:
    places: dict[str, Supplier] = {}
    for row in supplier.rows:
        if (key := name_key(row.location)) not in places:
            places[key] = Supplier(supplier.name, row.location or "", listed=supplier.listed)
        places[key].rows.append(row)
    return list(places.values())


def _alike_names(names: Iterable[str], kind: str) -> list[str]:
    """Names such as "Acme Inc" and "Acme, Inc." are kept apart, but may be one."""
    spellings: dict[str, dict[str, str]] = {}
    for name in names:
        if any(map(str.isalpha, name)):
            spellings.setdefault(letters_of(name), {}).setdefault(name_key(name), quoted(name))
    return [
        f"{' and '.join(alike.values())} are planned as different {kind}. If they are one, spell them alike."
        for alike in spellings.values()
        if len(alike) > 1
    ]


def _given(record: SupplierRecord) -> list[str]:
    return [key for key in SupplierRecord.columns if key != "supplier" and record.has(key)]


def _match_listing(suppliers: dict[str, Supplier], listing: Listing) -> None:
    records, faults = (
        [each for each in listing.records if "supplier" not in each.unread],
        listing.findings.faults,
    )
    with_terms = [each for each in records if any(COLUMN[key].role != "result" for key in _given(each))]
    if list(suppliers) == [""] and all(each.supplier for each in records):
        if len(with_terms) > 1:
            problem = "Several suppliers are listed, but no item says which is its own."
            remedy = "Add a Supplier column to the items, or keep one supplier."
            faults.append(listing.fault(with_terms[1].row, "supplier", problem, remedy))
        if with_terms or len(records) == 1:
            only = (with_terms or records)[0]
            suppliers[""].listed, suppliers[""].name = only, only.supplier or ""
        return
    for record in records:
        supplier = suppliers.get(name_key(record.supplier))
        if supplier and supplier.listed is None:
            supplier.listed = record
        elif supplier and supplier.listed and _given(record):
            problem = f"This supplier is also in row {supplier.listed.row}."
            faults.append(listing.fault(record.row, "supplier", problem, "Keep one row for each."))
    # A list of all suppliers has many that no item needs. A misspelling leaves some item's supplier unlisted.
    say = listing.note if all(supplier.listed for supplier in suppliers.values()) else listing.check
    for record in (each for each in with_terms if name_key(each.supplier) not in suppliers):
        say(record, "supplier", "No item has this supplier, so its row is not used.", "Check its spelling.")


def _settle(supplier: Supplier, key: str, given: Sequence[_Source], findings: Findings) -> None:
    """Take the value that all the rows agree on. Of last order dates, take the latest."""
    column = COLUMN[key]
    readable = [(table, record) for table, record in given if key not in record.unread]
    if not readable:
        supplier.terms.unread |= {key} if given else set()
        return
    if key == "last_order_date":
        readable = [max(readable, key=lambda pair: getattr(pair[1], key))]
    supplier.sources[key] = readable[0]
    supplier.terms.fill(key, readable[0][1])
    value = getattr(supplier.terms, key)
    for table, other in readable:
        own = getattr(other, key)
        if own != value and not (isinstance(own, float) and math.isclose(own, value, rel_tol=1e-9)):
            earlier = supplier.fault(key, "", "")
            problem = f"{column.name} for {supplier.title} is {quoted(earlier.value)} in {earlier.place}."
            fault = table.fault(other.row, key, problem, "A supplier has one: make them agree.")
            (supplier.level_faults if column.role == "result" else findings.faults).append(fault)
