"""Each supplier's currency and Exchange rate, and whether the suppliers' money can be added up."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from jointorder_excel.inputs.cells import cell_text
from jointorder_excel.inputs.columns.column import Record
from jointorder_excel.inputs.faults import Fault
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.currencies import CURRENCY, are_one, distinct_currencies, named_in_header
from jointorder_excel.phrases import listing as in_words
from jointorder_excel.study.model import ItemRow
from jointorder_excel.study.suppliers import Listing, Supplier


def currency_in(table: Table[Any], record: Record, key: str) -> str | None:
    """The one that the amount in this cell names."""
    found = CURRENCY.search(cell_text(table.cell(record.row, key)))
    return found[0] if found else None


def check_currency(table: Table[Any], record: Record, key: str, currency: str | None) -> None:
    """Say if the price in this cell names another currency than its item's."""
    if (named := currency_in(table, record, key)) and currency and not are_one(named, currency):
        problem = f"The price is in {named}, but is taken to be in the item's Currency, {currency}."
        table.check(record, key, problem, "Correct one of the two.")


def currencies_from_prices(items: Table[ItemRow], is_one_supplier: bool) -> None:
    """Where prices name several currencies, each is its row's. Without suppliers, each is an order too.

    `is_one_supplier` says that a Suppliers sheet speaks for all the rows that name none.
    """
    if "unit_cost" in items.columns and (items.currencies or "currency" in items.columns):
        headed = named_in_header(items.header.text("unit_cost"))
        named = {row.row: currency_in(items, row, "unit_cost") or headed for row in items.records}
        stated = {row.currency for row in items.records}
        is_mixed = len(distinct_currencies({*filter(None, (*named.values(), *stated))})) > 1
        for row in items.records if is_mixed else ():
            if (own := named[row.row]) != headed:
                check_currency(items, row, "unit_cost", row.currency)
            row.currency = row.currency or own
    rows = items.records
    names = distinct_currencies({row.currency for row in rows if row.currency})
    if len(names) > 1 and not (is_one_supplier or any(row.supplier for row in rows)):
        for row in rows:
            row.supplier = next(
                (name for name in names if are_one(name, row.currency or "")), "Home currency"
            )


def settle_currencies(
    suppliers: Sequence[Supplier], items: Table[ItemRow], listing: Listing | None, settings: Settings
) -> Fault | None:
    """Give all of a supplier's rows its currency and rate. Gives the first rate that a total would need."""
    for supplier in suppliers:
        _agree(supplier, items)
    rated = [each.rows[0] for each in suppliers if each.rows[0].exchange_rate]
    home = settings.home_currency or next((row.currency for row in rated if row.exchange_rate == 1), None)
    for supplier in suppliers:
        first = supplier.rows[0]
        alike = {row.exchange_rate for row in rated if are_one(row.currency or "", first.currency or "")}
        for row in supplier.rows if len(alike) == 1 and not first.exchange_rate else ():
            row.exchange_rate = min(filter(None, alike))
        if (first.exchange_rate or 1) != 1 and are_one(first.currency or "", home or ""):
            problem = f"{first.currency} is the Home currency, so its Exchange rate is 1."
            items.findings.faults.append(
                _fault(supplier, items, listing, problem, "Clear it, or correct Home currency.")
            )
    rates = {
        f"1 {row.currency or row.supplier} is {row.exchange_rate:.6g}": 0
        for row in rated
        if row.exchange_rate != 1
    }
    if rates:
        items.findings.notes.append(f"In {home or 'the Home currency'}, {in_words(list(rates))}.")
    lacking = list(_lacking(suppliers, items, listing, home))
    items.findings.checks += lacking
    return next(iter(lacking), None)


def _agree(supplier: Supplier, items: Table[ItemRow]) -> None:
    """An order has one currency and one rate, which may stand on any of its rows."""
    rows = [row for row in supplier.rows if not row.retired] or supplier.rows
    for key, name, is_same in (
        ("currency", "Currency", are_one),
        ("exchange_rate", "Exchange rate", math.isclose),
    ):
        given = [(row, getattr(row, key)) for row in rows if getattr(row, key)]
        if other := next((row for row, value in given if not is_same(value, given[0][1])), None):
            problem = f"The {name} of {supplier.title} is {given[0][1]} in row {given[0][0].row}."
            remedy = "An order has one: make them agree, or list the items under two suppliers."
            items.findings.faults.append(
                items.fault(other.row, key if key in items.columns else "unit_cost", problem, remedy)
            )
        for row in supplier.rows if given else ():
            setattr(row, key, given[0][1])


def _lacking(
    suppliers: Sequence[Supplier], items: Table[ItemRow], listing: Listing | None, home: str | None
) -> Iterator[Fault]:
    """What has no rate is taken as the Home currency, so all of that must be one."""
    live = [each for each in suppliers if not all(row.retired for row in each.rows)]
    without = [each for each in live if not each.rows[0].exchange_rate]
    converted = [each.rows[0].currency or "" for each in live if each not in without]
    in_amounts = items.currencies | (listing.currencies if listing else set())
    names = {each.rows[0].currency for each in without} | {home}
    names |= {name for name in in_amounts if not any(are_one(name, other) for other in converted)}
    found = distinct_currencies(set(filter(None, names)))
    if (
        not home
        and any(each.rows[0].currency for each in without)
        and not all(each.rows[0].currency for each in without)
    ):
        found.append("one that is left blank")
    if len(found) < 2:
        return
    problem = (
        f"There are amounts in {in_words(found)} and no Exchange rate between them, so no total adds them up."
    )
    remedy = f"Give the Exchange rate: what one unit is worth in {home or 'the Home currency'}."
    remedy += " If this is that currency, set Home currency (--home-currency)." * (not home)
    foreign = [each for each in without if (own := each.rows[0].currency) and not are_one(own, home or "")]
    for supplier in foreign:
        yield _fault(supplier, items, listing, problem, remedy)
    if not foreign:
        remedy = (
            "Give each supplier its Currency and Exchange rate, and all other costs in the Home currency."
        )
        yield Fault(items.sheet.name, "", None, problem, remedy)


def _fault(
    supplier: Supplier, items: Table[ItemRow], listing: Listing | None, problem: str, remedy: str
) -> Fault:
    """Of the cell that has or should have the supplier's rate, or else of the one that names its currency."""
    for key in ("exchange_rate", "currency"):
        if listing and supplier.listed and key in listing.columns:
            return listing.fault(supplier.listed.row, key, problem, remedy)
        if key in items.columns:
            return items.fault(supplier.rows[0].row, key, problem, remedy)
    return items.fault(supplier.rows[0].row, "unit_cost", problem, remedy)
