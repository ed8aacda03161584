"""The setting Layout: which system a CSV is for, or the planner's own headers."""

from typing import NamedTuple

from jointorder_excel.inputs.cells import Cell, cell_text
from jointorder_excel.inputs.faults import Unreadable
from jointorder_excel.inputs.values.units import letters_of

SYSTEMS = ("plain", "odoo", "erpnext", "shopify", "business-central")
# What the planner's own headers may stand for.
ITEM_FIELDS = (
    "Supplier",
    "Location",
    "Item",
    "Supplier item code",
    "Other code",
    "Description",
    "Unit",
    "Pack size",
)
ORDER_FIELDS = (
    *("Order number", "Order date", "Delivery date", "Currency", "Line", "Quantity", "Packs", "Unit cost"),
    *("Value", "Weight", "Volume", "Top-up"),
)
LEVEL_FIELDS = ("Min", "Max")
_FIELDS = {letters_of(name): name for name in (*ITEM_FIELDS, *ORDER_FIELDS, *LEVEL_FIELDS)}


class Layout(NamedTuple):
    """One of `SYSTEMS`, or else `own` columns, each as a field and its header. A field in quotes is text."""

    text: str = "plain"
    own: tuple[tuple[str, str], ...] = ()


def parse_layout(cell: Cell) -> Layout:
    text = cell_text(cell)
    if "=" not in text:
        if system := next((name for name in SYSTEMS if letters_of(name) == letters_of(text)), None):
            return Layout(system)
        remedy = (
            f'Choose one of {", ".join(SYSTEMS)}, or give your own headers, as in "Item=SKU; Quantity=Qty".'
        )
        raise Unreadable("This is not a choice for Layout.", remedy)
    own = []
    for entry in filter(str.strip, text.replace("\n", ";").split(";")):
        name, _, header = (part.strip() for part in entry.partition("="))
        if name[:1] == name[-1:] == '"' and header:
            own.append((name, header))
        elif field := _FIELDS.get(letters_of(name)):
            own.append((field, header or field))
        else:
            remedy = f"Before each = write text in quotes, or one of {', '.join(_FIELDS.values())}."
            raise Unreadable(f'Layout has no field "{name}".', remedy)
    if not {"Quantity", "Min"} & dict(own).keys():
        raise Unreadable(
            "Layout names no Quantity and no Min.", "Name every column that the file is to have."
        )
    return Layout(text, tuple(own))
