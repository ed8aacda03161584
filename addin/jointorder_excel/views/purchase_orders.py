"""Purchase orders: as they are sent, and as drafts that follow the planner's edits to today's lines."""

from collections.abc import Sequence
from dataclasses import replace

from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.views import workings
from jointorder_excel.views.draft import Article, Draft, Line, Purchase
from jointorder_excel.views.table import Column, Row, Table, Value, cells, computed
from jointorder_excel.views.words import long_date

PURCHASE_ORDERS = "Purchase orders"
# Each with the field of the article that it rests on. It is left out if no article has one.
_COLUMNS = {
    Column("Item", width=16): "item",
    Column("Supplier item code", width=16): "supplier_code",
    Column("Description", "sentence", width=36): "description",
    Column("Cases", "whole"): "case",
    Column("Units per case", "whole"): "case",
    Column("Quantity", "whole", width=11): "item",
    Column("Unit"): "unit",
    Column("Unit cost", "price", width=12): "unit_cost",
    Column("Value", "money", width=15): "unit_cost",
    Column("Deliver by", "date"): "item",
}


def final(purchases: Sequence[Purchase], settings: Settings) -> list[Table]:
    """One for each supplier, on a page of its own."""
    kept = _used([line.article for purchase in purchases for line in purchase.lines])
    return [
        _table(purchase, settings, kept, list(map(_row, purchase.lines)), _units(purchase), purchase.value)
        for purchase in purchases
    ]


def drafts(purchases: Sequence[Purchase], draft: Draft, settings: Settings) -> list[Table]:
    """Each has room for a few more lines, and its rows are the slots of the workings."""
    orders = {purchase.vendor.order for purchase in purchases}
    kept, tables, first = _used([each for each in draft.articles if each.order in orders]), [], 0
    for purchase in purchases:
        lines, order = [*purchase.lines, *[None] * workings.SPARE_LINES], purchase.vendor.order
        rows = [_following(line, slot) for slot, line in enumerate(lines, first)]
        units = computed(_units(purchase), workings.sum_for(order, "quantity"))
        value = None if purchase.value is None else computed(purchase.value, workings.sum_for(order, "value"))
        table = _table(purchase, settings, kept, rows, units, value)
        state = "A draft. Record order gives it its number, and saves it as a file to send."
        count = workings.count_for(order)
        full = f'IF({count}>{len(lines)},"Not all its lines fit here. Record order writes them all.",'
        note = str(state), f'{full}IF({count}=0,"Nothing is ordered.","{state}"))'
        tables.append(replace(table, notes=(computed(*note), *table.notes)))  # type: ignore[arg-type]
        first += len(lines)
    return tables or [Table(PURCHASE_ORDERS, (), [], PURCHASE_ORDERS, ("No order is advised today.",))]


def _used(articles: Sequence[Article]) -> list[bool]:
    return [any(getattr(each, field) not in (None, "") for each in articles) for field in _COLUMNS.values()]


def _units(purchase: Purchase) -> float:
    return round(sum(line.quantity for line in purchase.lines), 6)


def _row(line: Line) -> Row:
    article = line.article
    return (
        *(article.item, article.supplier_code, article.description),
        *(article.case and line.packs, article.case, line.quantity, article.unit),
        *(line.price, line.value, line.due),
    )


def _following(line: Line | None, slot: int) -> Row:
    place, ref = (cells(workings.SLOTS, name, slot) for name in ("place", "ref"))
    quantity, cost, value, due = (
        f"INDEX({cells(workings.PLACES, name)},{place})" for name in ("quantity", "price", "value", "due")
    )
    item, code, description, unit, case = (
        workings.of_article(name, ref) for name in ("item", "supplier_code", "description", "unit", "case")
    )
    formulas = (
        *(f'{text}&""' for text in (item, code, description)),
        *(f'IF(N({case})=0,"",{shown})' for shown in (f"{quantity}/{case}", case)),
        *(quantity, f'{unit}&""', cost, value, due),
    )
    values = _row(line) if line else [None] * len(formulas)
    return tuple(
        computed(now, f'IF({ref}=0,"",{formula})') for now, formula in zip(values, formulas, strict=True)
    )


def _table(
    purchase: Purchase,
    settings: Settings,
    kept: Sequence[bool],
    rows: Sequence[Row],
    units: Value,
    value: Value,
) -> Table:
    def shown(row: Sequence[Value]) -> Row:
        return tuple(each for each, is_kept in zip(row, kept, strict=True) if is_kept)

    vendor = purchase.vendor
    parts = {
        "To": _in_one_line(f"{vendor.name};{vendor.address}"),
        "From": _in_one_line(settings.our_address or ""),
        "Deliver to": vendor.location,
        "Order date": long_date(purchase.day),
        "Currency": vendor.currency or settings.home_currency,
        "Payment terms": vendor.payment_terms,
    }
    title = " ".join(filter(None, ("Purchase order", purchase.number, vendor.name and f"to {vendor.name}")))
    return Table(
        PURCHASE_ORDERS,
        tuple(column for column, is_kept in zip(_COLUMNS, kept, strict=True) if is_kept),
        list(map(shown, rows)),
        title,
        tuple(f"{name}: {text}" for name, text in parts.items() if text),
        shown(("Total", None, None, None, None, units, None, None, value, None)),
        new_page=True,
    )


def _in_one_line(address: str) -> str:
    return ", ".join(filter(None, map(str.strip, address.replace("\n", ";").split(";"))))
