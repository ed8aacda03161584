"""A workbook like the example but with steady typed demand and no dates, so that its results are exact on any
day.
"""

from dataclasses import replace
from datetime import date

from jointorder_excel.workbook.examples import starter
from jointorder_excel.workbook.template import workbook_bytes

_STOCK = {"P-110": (5, 10), "P-140": (4, 3), "P-205": (9, 15), "0018": (9, 0)}


def write_steady(path):
    example, items = starter(date(2026, 1, 1)), []
    for item in example.items:
        on_hand, on_order = _STOCK.get(item["item"], (item["on_hand"], 0))
        batch = 4 if item["item"] == "0602" else None
        items.append(
            {**item, "pack_size": None, "batch_mean": batch, "on_hand": on_hand, "on_order": on_order}
        )
    suppliers = [{key: own[key] for key in ("supplier", "joint_order_cost")} for own in example.suppliers]
    steady = replace(example, items=items, suppliers=suppliers, sales=(), open_orders=())
    path.write_bytes(workbook_bytes(steady, with_macros=path.suffix == ".xlsm"))
    return path
