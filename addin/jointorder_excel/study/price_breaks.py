"""Each item's price breaks, from a list or from columns beside it, once they are checked."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from jointorder import MOST_BREAKS
from jointorder_excel.inputs.faults import quoted
from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.records.lists import BreakLine
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.currencies import are_one
from jointorder_excel.phrases import amount, listing
from jointorder_excel.study.codes import Items, name_key
from jointorder_excel.study.currencies import check_currency
from jointorder_excel.study.measures import is_measured
from jointorder_excel.study.model import ItemRow
from jointorder_excel.study.offers import Offer, offers_in
from jointorder_excel.study.units import stock_units_in

_DEEPEST = 0.5  # of the Unit cost. A price below it is more often for another unit than a real discount
_MOSTLY = 0.8  # of the prices under a doubtful header, which must look like discounts on the Unit cost


Offers = dict[int, list[Offer]]  # by the number of an item's row


def offers_beside(items: Table[ItemRow]) -> Offers:
    """Those in the item table's own columns. Call it while the rows still have their Price unit."""
    found = offers_in(items)
    rows = {row.row: row for row in items.records if row.row in found}
    doubtful = [
        each.price is None or _DEEPEST <= each.price / (rows[at].unit_cost or each.price or 1) <= 1
        for at, own in found.items()
        for each in own
        if not each.is_sure
    ]
    if sum(doubtful) < _MOSTLY * len(doubtful):
        header = items.header
        places = [at for at, each in header.read.items() if each.tier and not each.tier.is_sure]
        problem = (
            f"{listing([quoted(header.texts[at]) for at in places])}: not used as price breaks, as the "
            "figures are no discounts on Unit cost."
        )
        remedy = 'If they are what you pay, head them as in "Cost from 100".'
        items.findings.checks.append(header.fault(places[0], problem, remedy))
        found = {at: [each for each in own if each.is_sure] for at, own in found.items()}
    return {at: [each.scaled(rows[at].price_unit or 1) for each in own] for at, own in found.items() if own}


def listed_offers(table: Table[BreakLine], items: Items, settings: Settings) -> Offers:
    """Those of the lines that hold today, for the item's own supplier. Of two, the later start counts."""
    found, offers, today = offers_in(table), Offers(), settings.day
    starts: dict[tuple[int, float], Any] = {}
    unknown, elsewhere, over, code = list[str](), list[str](), list[str](), None
    for line in table.records:
        code = line.item or code  # a report names the item on its first line alone
        line.item, rows = code, [row for row in items.of_code(code) if row.is_stock]
        if not code and line.row in found:
            table.refuse(line, "item", "Item is missing.", "Type its code, or delete the line.")
            continue
        own = [
            row
            for row in rows
            if not line.supplier or name_key(row.supplier) in ("", name_key(line.supplier))
        ]
        is_valid = (line.first or today) <= today <= (line.last or today) and line.is_used is not False
        if not (own and is_valid):
            table.refused.pop(line.row, None)  # nothing else on such a line matters
            left_out = over if own else elsewhere if rows else unknown
            left_out += [code] if code and line.row in found and (rows or not items.of_code(code)) else []
            continue
        for row in own if line.row in found and line.row not in table.refused else ():
            if not _has_its_currency(table, line, row):
                continue
            factor = line.conversion or (stock_units_in(table, line, row) if line.unit else 1) or 1
            for each in (each.scaled(factor * (line.price_unit or 1), factor) for each in found[line.row]):
                start, rival = line.first, starts.get((row.row, each.units))
                if start and rival and start < rival:
                    continue
                kept = offers.get(row.row, [])
                if start and rival and start > rival:
                    kept = [other for other in kept if other.units != each.units]
                offers[row.row], starts[row.row, each.units] = [*kept, each], start
    name, findings = table.sheet.name, table.findings
    priced = {row.code.casefold() for row in items.rows if row.row in offers}
    for said, codes, text, remedy in (
        (findings.checks, unknown, "Not in the item table, so its prices are not used", "Check the codes."),
        (findings.checks, elsewhere, "Priced only for another supplier than its own", "Check the suppliers."),
        (findings.checks, over, "Its prices do not hold today, and are not used", "Check their dates."),
    ):
        without = [code for code in dict.fromkeys(codes) if code.casefold() not in priced]
        said += of_items(f"{name}: {text}", without, remedy)
    return offers


def _has_its_currency(table: Table[BreakLine], line: BreakLine, row: ItemRow) -> bool:
    if line.currency and row.currency and not are_one(line.currency, row.currency):
        problem = f"The item is bought in {row.currency}, so this price is not used."
        table.check(line, "currency", problem, "Give the price in that currency.")
        return False
    if "break_price" in table.columns:
        check_currency(table, line, "break_price", row.currency)
    row.currency = row.currency or line.currency
    return True


def settle_breaks(items: Table[ItemRow], beside: Offers, listed: Offers, settings: Settings) -> None:
    """Give each row its `price_breaks`. The list wins over the item table, as the Stock list does."""
    replaced, repriced = [], []
    for row in items.records:
        offers = sorted(listed.get(row.row) or beside.get(row.row, []), key=lambda each: each.units)
        replaced += [row.code] * (row.row in listed and row.row in beside)
        typed, row.price_breaks = row.unit_cost, None
        if offers and not row.retired and "unit_cost" not in row.unread:
            _settle(row, offers, settings.defaults.unit_cost)
            repriced += [row.code] * bool(typed and not math.isclose(typed, row.unit_cost or 0))
    items.findings.notes += of_items("The list's price breaks replace those in the item table", replaced)
    items.findings.notes += of_items("The first of its price breaks replaces the Unit cost", repriced)
    for table in {id(each.table): each.table for own in listed.values() for each in own}.values():
        table.settle()


def _settle(row: ItemRow, offers: Sequence[Offer], default: float | None) -> None:
    """A price that even the smallest line has is the Unit cost."""
    first, full, checks = offers[0], row.unit_cost or default, offers[0].table.findings.checks
    is_for_any = first.units <= (row.minimum_order or (0 if is_measured(row) else 1))
    if first.price and (is_for_any or not full):
        if not is_for_any:
            problem = (
                f"There is no price for fewer than {amount(first.units)}, so this one is taken for them."
            )
            checks.append(first.fault(False, problem, "Give the item its Unit cost, or a Minimum order."))
        elif full and not _DEEPEST <= first.price / full <= 1 / _DEEPEST:
            problem = f"This price replaces the item's Unit cost of {full:.12g}, which is far from it."
            checks.append(first.fault(True, problem, "Check that both are for one unit of stock."))
        full = first.price
    if not full:
        return first.refuse(True, "The item has no Unit cost to take this discount off.", "Give it one.")
    prices = [_net_price(each, full) for each in offers]
    priced = [each._replace(price=price) for each, price in zip(offers, prices, strict=True)]
    if faults := list(_faults(priced, full)):
        return Offer.refuse(*faults[0])
    for earlier, later in pairwise(priced):
        if earlier.up_to and later.units > earlier.up_to + 1:
            problem = f"No price is given from {amount(earlier.up_to)} to here, so the one before goes on."
            checks.append(later.fault(False, problem, "Check the quantities."))
    if prices[-1] < _DEEPEST * full:
        problem = f"This price is {1 - prices[-1] / full:.0%} below the item's Unit cost of {full:.12g}."
        checks.append(priced[-1].fault(True, problem, "Check that both are for one unit of stock."))
    full = prices[0] if first.units <= 1 and is_for_any else full
    breaks = {
        each.units if is_measured(row) else math.ceil(each.units - 1e-9): price
        for each, price, before in zip(priced, prices, [full, *prices], strict=False)
        if price < before
    }
    if len(breaks) > MOST_BREAKS:
        return priced[-1].refuse(False, f"An item has at most {MOST_BREAKS} price breaks.", "Drop some.")
    row.unit_cost = full if row.unit_cost or full != default else None
    row.price_breaks = tuple(breaks.items()) or None
    return None


def _net_price(offer: Offer, full: float) -> float:
    """A discount comes off the price beside it, unless that is already the Unit cost less the discount."""
    if offer.price and math.isclose(offer.price, full * (1 - offer.discount), rel_tol=offer.discount / 10):
        return offer.price
    return float(f"{(offer.price or full) * (1 - offer.discount):.12g}")


def _faults(offers: Sequence[Offer], full: float) -> Iterator[tuple[Offer, bool, str, str]]:
    """Each as the arguments of `Offer.refuse`."""
    for before, each in zip([None, *offers], offers, strict=False):
        price, earlier = each.price or 0, before.price or 0 if before else full
        where = before.fault(False, "", "").place if before else ""
        if price <= 0:
            yield (
                each,
                True,
                "This leaves no price to pay.",
                "Give a price above 0, or a discount under 100%.",
            )
        elif each.up_to is not None and each.up_to < each.units:
            yield each, False, "This price break ends before it starts.", "Put the smaller quantity first."
        elif before and before.units == each.units and not math.isclose(price, earlier):
            problem = f"This price break overlaps that in {where}: both start at {amount(each.units)}."
            yield each, False, problem, "Keep one price for each quantity."
        elif before and before.units < each.units < (before.up_to or 0):
            problem = f"This price break overlaps that in {where}, which runs to {amount(before.up_to or 0)}."
            yield each, False, problem, "Let each one end before the next starts."
        elif price > earlier * (1 + 1e-9):
            was = f"{earlier:.12g} in {where}" if before else f"the item's Unit cost of {earlier:.12g}"
            problem = (
                f"The price rises with the quantity: {price:.12g} from {amount(each.units)}, against {was}."
            )
            yield (
                each,
                True,
                problem,
                "Give the price of one unit, and none above that for a smaller quantity.",
            )
