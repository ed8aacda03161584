"""CSV files for an ERP: purchase orders and levels, in a system's layout or the planner's own."""

from collections.abc import Iterator, Mapping, Sequence

from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.settings.layouts import ITEM_FIELDS, LEVEL_FIELDS, ORDER_FIELDS
from jointorder_excel.views.draft import Purchase, plain
from jointorder_excel.views.table import Column, Table, Value

Fields = Mapping[str, Value]
Columns = Sequence[tuple[str, str]]  # each a field and its header. A field in quotes is text


def _columns(text: str) -> Columns:
    pairs = (entry.partition("=") for entry in text.split("; "))
    return [(field, header or field) for field, _, header in pairs]


# "First" marks a field that stands only on the first of an order's lines, or of an item's locations.
_ORDERS = {
    "plain": _columns(
        "Supplier; Item; Description; Quantity; Packs; Pack size; Unit cost; Value; Weight; Volume; Top-up; "
        "Order date; Delivery date; Location; Currency"
    ),
    "odoo": _columns(
        "First key=id; First Supplier=partner_id; First Order date=date_order; Item=order_line/product_id; "
        "Quantity=order_line/product_qty; Unit cost=order_line/price_unit; First Order number=name"
    ),
    "erpnext": _columns(
        "First Supplier=Supplier; First Order date=Date; First required=Required By; "
        "First Currency=Currency; "
        "Item=Item Code (Items); Quantity=Quantity (Items); Unit=UOM (Items); Unit cost=Rate (Items); "
        "Delivery date=Required By (Items); Location=Target Warehouse (Items); First Order number=ID"
    ),
    "shopify": _columns(
        'Item=SKU; Other code=Barcode; Supplier item code=Supplier SKU; Quantity; Unit cost=Cost; ""=Tax'
    ),
}
_LEVELS = {
    "plain": _columns("Item; Supplier; Location; Min; Max; Pack size"),
    "odoo": _columns("Item=product_id; place=location_id; above Min=product_min_qty; Max=product_max_qty"),
    "erpnext": _columns(
        "First Item=name; Location=reorder_levels.warehouse; Min=reorder_levels.warehouse_reorder_level; "
        'lot=reorder_levels.warehouse_reorder_qty; "Purchase"=reorder_levels.material_request_type'
    ),
    "business-central": _columns(
        'Item=No.; "Maximum Qty."=Reordering Policy; Min=Reorder Point; Max=Maximum Inventory'
    ),
}
_ODOOS_OWN_STOCK = "WH/Stock"  # the location of a new database's one warehouse


def order_files(purchases: Sequence[Purchase], settings: Settings) -> list[tuple[Purchase | None, Table]]:
    """One for all the orders or, where no column would tell them apart, one for each."""
    layout = settings.layout
    columns = _own(settings, ORDER_FIELDS, "Quantity") or _ORDERS.get(layout.text, _ORDERS["plain"])
    if not layout.own or columns is _ORDERS["plain"]:
        unused = {"Location"} - {"Location" for each in purchases if each.vendor.location}
        unused |= {"First Order number"} - {"First Order number" for each in purchases if each.number}
        if len({each.vendor.currency.casefold() for each in purchases}) < 2 and all(
            each.vendor.rate == 1 for each in purchases
        ):
            unused.add("Currency")
        columns = [column for column in columns if column[0] not in unused]
    if len(purchases) < 2 or {field for field, _ in columns} & {"Supplier", "First Supplier", "Order number"}:
        return [(None, _table(columns, [row for each in purchases for row in _lines(each, settings)]))]
    return [(each, _table(columns, list(_lines(each, settings)))) for each in purchases]


def _lines(purchase: Purchase, settings: Settings) -> Iterator[Fields]:
    vendor = purchase.vendor
    key = purchase.number or f"{purchase.day}_{vendor.order}"
    whole: Fields = {
        "key": "jointorder_" + "".join(letter if letter.isalnum() else "_" for letter in key),
        "Order number": purchase.number,
        "Order date": purchase.day,
        "Supplier": vendor.name,
        "Location": vendor.location,
        "Currency": vendor.currency or settings.home_currency,
        "required": min((line.due for line in purchase.lines if line.due), default=None),
    }
    for number, line in enumerate(purchase.lines, 1):
        article = line.article
        yield {
            **whole,
            **{f"First {name}": value for name, value in whole.items() if number == 1},
            "Line": number,
            "Item": article.item,
            "Supplier item code": article.supplier_code,
            "Other code": article.other_code,
            "Description": article.description,
            "Unit": article.unit,
            "Quantity": line.quantity,
            "Packs": line.packs,
            "Pack size": article.pack,
            "Unit cost": line.price,
            "Value": line.value,
            "Weight": line.amount(article.weight),
            "Volume": line.amount(article.volume),
            "Top-up": article.top_up if line.quantity == article.advised else 0,
            "Delivery date": line.due,
        }


def levels_file(items: Sequence[Fields], settings: Settings) -> Table:
    """`items` have the item fields, Min and Max, and the `step` by which they are counted.

    An item without levels is left out of the files that a system imports.
    """
    name = settings.layout.text
    columns = _own(settings, LEVEL_FIELDS, "Min") or _LEVELS.get(name, _LEVELS["plain"])
    if columns is _LEVELS["plain"]:
        return _table(columns, items)
    rows: dict[Value, list[Fields]] = {}
    for item in items:
        low, high, step = (item[field] for field in ("Min", "Max", "step"))
        if isinstance(low, int | float) and isinstance(high, int | float) and isinstance(step, int | float):
            own = rows.setdefault(item["Item"], [])
            more: Fields = {
                "First Item": None if own else item["Item"],
                "above Min": plain(round(low + step, 6)),  # Odoo orders only strictly below its minimum
                "lot": plain(round(high - low, 6)),
                "place": item["Location"] or _ODOOS_OWN_STOCK,
            }
            own.append({**item, **more})
    return _table(columns, [row for own in rows.values() for row in own])


def _own(settings: Settings, fields: Sequence[str], needed: str) -> Columns:
    """The planner's own columns for this kind of file, if they are meant for it."""
    own = settings.layout.own
    if needed not in dict(own):
        return ()
    return [column for column in own if column[0] in (*ITEM_FIELDS, *fields) or column[0].startswith('"')]


def _table(columns: Columns, rows: Sequence[Fields]) -> Table:
    body = [tuple(field[1:-1] if field[0] == '"' else row.get(field) for field, _ in columns) for row in rows]
    return Table("", tuple(Column(header) for _, header in columns), body)
