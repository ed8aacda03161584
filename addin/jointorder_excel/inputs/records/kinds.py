"""Every kind of table. The settings, the options and the Columns sheet are made from this list."""

from typing import Any

from jointorder_excel.inputs.columns.column import TableKind
from jointorder_excel.inputs.records import items, lists, sales

KINDS: tuple[TableKind[Any], ...] = (
    items.ITEMS,
    items.SUPPLIERS,
    lists.STOCK_LIST,
    lists.OPEN_ORDERS,
    lists.ORDER_LOG,
    lists.RECEIPTS,
    lists.CHANGES,
    lists.PROMOTIONS,
    lists.PRICE_BREAKS,
    lists.KITS,
    sales.HISTORY,
    sales.IN_STOCK,
)
IN_FILES = tuple(kind for kind in KINDS if kind.help)  # those for which a setting may name a file
