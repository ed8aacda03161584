"""The prices that a table's rows give, whichever of the forms for price breaks it uses."""

from typing import Any, NamedTuple

from jointorder_excel.inputs.columns.column import Record
from jointorder_excel.inputs.columns.tiers import DISCOUNT, FROM, PRICE, TO, Tier
from jointorder_excel.inputs.faults import Fault, Unreadable, fault_at
from jointorder_excel.inputs.tables.table import Table
from jointorder_excel.inputs.values.numbers import parse_figure

_MOST_AS_SHARE = 0.3  # a bare 0.5 is half a per cent sooner than half the price


class Offer(NamedTuple):
    """One price as it was given, with the cells of its quantity and its price. None is the item's own."""

    units: float
    price: float | None
    table: Table[Any]
    row: int
    places: tuple[int, int]
    up_to: float | None = None
    discount: float = 0.0
    is_sure: bool = True

    def fault(self, of_price: bool, problem: str, remedy: str) -> Fault:
        sheet = self.table.sheet
        return fault_at(sheet, self.row - sheet.first_row, self.places[of_price], problem, remedy)

    def refuse(self, of_price: bool, problem: str, remedy: str) -> None:
        self.table.refused.setdefault(self.row, []).append(self.fault(of_price, problem, remedy))

    def scaled(self, priced: float, counted: float = 1.0) -> "Offer":
        """For single stock units, where its price is for `priced` and its quantities count in `counted`."""
        price, up_to = self.price and self.price / priced, self.up_to and self.up_to * counted
        return self._replace(units=self.units * counted, price=price, up_to=up_to)


def offers_in(table: Table[Any]) -> dict[int, list[Offer]]:
    """By the number of each of the table's own rows."""
    header, breaks = table.header, dict[object, dict[str, int]]()
    for place in table.tiers:
        meaning = header.read[place]
        own = breaks.setdefault(meaning.tier and (meaning.tier.number, meaning.tier.units), {})
        own[meaning.column.key] = place
    found: dict[int, list[Offer]] = {}
    for places in breaks.values():
        tier = header.read[min(places.values())].tier or Tier(FROM)
        discounts = _discounts(table, places[DISCOUNT]) if DISCOUNT in places else {}
        for record in table.records if tier.units is not None or FROM in places else ():
            if not record.unread and (offer := _offer(table, record, tier, places, discounts)):
                found.setdefault(record.row, []).append(offer)
        if tier.units is None and FROM not in places and any(table.tiers[at] for at in places.values()):
            problem, at = (
                "This column is not used, as none says from what quantity it holds.",
                min(places.values()),
            )
            table.findings.checks.append(header.fault(at, problem, f"Add {header.kind.columns[FROM].name}."))
    for record in (each for each in table.records if each.price_breaks):
        place = header.positions["price_breaks"]
        found.setdefault(record.row, []).extend(
            Offer(units, price, table, record.row, (place, place)) for units, price in record.price_breaks
        )
    return found


def _offer(
    table: Table[Any], record: Record, tier: Tier, places: dict[str, int], discounts: dict[int, float]
) -> Offer | None:
    """Exports fill the breaks that an item does not use with zeros."""
    units, up_to, price = (
        table.tiers.get(places.get(key, -1), {}).get(record.row) for key in (FROM, TO, PRICE)
    )
    units, discount = tier.units if units is None else units, discounts.get(record.row, 0.0)
    if price and "discount" in (getattr(record, "price_type", None) or "").casefold():
        discount, price = price / 100, None
    at = places.get(PRICE if price or DISCOUNT not in places else DISCOUNT, min(places.values()))
    offer = Offer(
        units or 0, price or None, table, record.row, (places.get(FROM, at), at), up_to or None, discount
    )
    is_beside = not table.header.kind.needs
    if price or discount:
        if units is None and is_beside and tier.is_sure:
            offer.refuse(False, "This price break has no quantity.", "Type it, or clear its price.")
        return (
            offer._replace(is_sure=tier.is_sure) if units or not is_beside or tier.units is not None else None
        )
    if tier.units is None and (units or 0) > 1 and tier.is_sure and record.row not in discounts:
        offer.refuse(True, "This price break has no price.", "Type it, or clear its quantity.")
    return None


def _discounts(table: Table[Any], place: int) -> dict[int, float]:
    """By row, as shares. Numbers without a % sign are all per cent if any of them must be."""
    sheet, shares, bare = table.sheet, dict[int, float](), dict[int, float]()
    formats = (sheet.number_formats(place) if sheet.number_formats else None) or {}
    for row in table.tiers[place]:
        index = row - sheet.first_row
        try:
            figure = parse_figure(sheet.cell(index, place), table.decimal_mark)
            if figure and (figure.rest or figure.value < 0):
                raise Unreadable("This is not a discount.", "Give the share off the price, such as 5%.")
        except Unreadable as refusal:
            table.refused.setdefault(row, []).append(refusal.at(sheet, index, place))
            continue
        if figure:
            (shares if figure.percent or "%" in formats.get(index, "") else bare)[row] = figure.value
    largest = max(bare.values(), default=0)
    is_percent = largest > _MOST_AS_SHARE
    if 0 < largest < 1 and (is_percent or "%" in table.header.texts[place]):
        problem = f"This is taken as {largest if is_percent else 100 * largest:g}%, and the others likewise."
        index = max(bare, key=bare.__getitem__) - sheet.first_row
        table.findings.checks.append(fault_at(sheet, index, place, problem, "Add a % sign to be sure."))
    return shares | {row: value / (100 if is_percent else 1) for row, value in bare.items()}
