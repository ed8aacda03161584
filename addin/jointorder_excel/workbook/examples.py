"""The figures that the template and the worked example come with. They are made up."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from jointorder_excel.inputs.cells import Cell
from jointorder_excel.inputs.records.lists import EXAMPLE

Record = Mapping[str, Cell]


@dataclass(frozen=True)
class Example:
    """Rows by column key, in the units of the template's headers: per year, and days."""

    title: str
    advice: str
    items: Sequence[Record]
    suppliers: Sequence[Record]
    about: Sequence[str] = ()
    sales: Sequence[tuple[date, str, int]] = ()
    open_orders: Sequence[Record] = ()


def _records(keys: str, *rows: Sequence[Cell]) -> list[Record]:
    return [dict(zip(keys.split(), row, strict=True)) for row in rows]


_BOLTS, _SEALS = "Fastenings Ltd", "Seal & Pump Co"

_ITEMS = _records(
    "item description supplier demand lead_time unit_cost holding_rate backorder_cost fill_rate_target "
    "order_cost pack_size on_hand backorders",
    ("0017", "Anchor bolt M12", _BOLTS, 420, 14, 9.5, 0.25, 60, None, 4, 25, 14, 0),
    ("0018", "Anchor bolt M16", _BOLTS, 260, 14, 14, 0.25, 90, None, 4, 10, 12, 0),
    ("0230", "Shackle 2 t", _BOLTS, 150, 21, 22, 0.25, 140, None, 4, None, 9, 0),
    ("0415", "Turnbuckle M10", _BOLTS, 90, 21, 31, 0.25, 200, None, 4, None, 0, 1),
    ("0602", "Wire rope clip", _BOLTS, 600, 14, 3.2, 0.25, 20, None, 4, 50, 33, 0),
    ("P-110", "Shaft seal 25 mm", _SEALS, 75, 10, 48, 0.25, None, 0.97, 6, None, 16, 0),
    ("P-140", "Impeller, bronze", _SEALS, 24, 10, 185, 0.25, None, 0.95, 6, None, 6, 0),
    ("P-205", "Gasket set", _SEALS, 130, 10, 16, 0.25, None, 0.97, 6, 5, 11, 0),
)
_HISTORY_DAYS, _PEAK_DAY, _SWING = 910, 135, 0.55  # sales are highest in the middle of May, by this share
_CHANCES_A_DAY = 4  # of a customer


def starter(today: date) -> Example:
    """Its history ends yesterday."""
    rng, sales = random.Random(1), []
    for day in (today - timedelta(back) for back in range(_HISTORY_DAYS, 0, -1)):
        season = 1 + _SWING * math.cos(2 * math.pi * (day.timetuple().tm_yday - _PEAK_DAY) / 365)
        for item in _ITEMS:
            yearly = float(str(item["demand"]))
            usual = max(round(yearly / 130), 1)
            for _ in range(_CHANCES_A_DAY):
                if rng.random() < yearly / 365 * season / usual / _CHANCES_A_DAY:
                    sales.append((day, str(item["item"]), 1 + int(rng.random() * (2 * usual - 1))))
    return Example(
        "Items",
        "Type or paste your items over the example. Yellow cells are yours; hover over a header for help.",
        _ITEMS,
        _records(
            "supplier joint_order_cost order_days last_order_date max_wait address payment_terms",
            (_BOLTS, 85, "Mon-Fri", today - timedelta(70), 70, "1 Forge Lane; Exampleton", "30 days"),
            (_SEALS, 40, "Tuesdays", today - timedelta(6), None, "8 Dock Road; Sampleby", "60 days"),
        ),
        sales=sales,
        open_orders=_records(
            "item quantity due_date supplier note", ("P-205", 15, today + timedelta(4), _SEALS, EXAMPLE)
        ),
    )


_DOCK = "Cross-dock"

CROSS_DOCK = Example(
    "One product, eight stores",
    "Each row is a store. The Example sheet explains how to read the columns and the results.",
    _records(
        "item description supplier demand lead_time holding_cost backorder_cost order_cost",
        ("Store 1", "City centre", _DOCK, 310, 8, 36, 500, 15),
        ("Store 2", "Retail park", _DOCK, 260, 8, 24, 500, 15),
        ("Store 3", "Harbour", _DOCK, 180, 8, 24, 500, 20),
        ("Store 4", "North ring road", _DOCK, 150, 9, 24, 500, 20),
        ("Store 5", "Airport", _DOCK, 120, 9, 42, 700, 25),
        ("Store 6", "Market town", _DOCK, 90, 10, 20, 500, 30),
        ("Store 7", "Valley", _DOCK, 60, 10, 20, 500, 35),
        ("Store 8", "Island", _DOCK, 30, 13, 20, 500, 60),
    ),
    _records("supplier joint_order_cost", (_DOCK, 400)),
    about=(
        "One product, a washing machine, is sold in eight stores. The maker sends a truck to a cross-dock, "
        "where the load is split and driven on to the stores. The dock holds no stock.",
        "That is the same problem as ordering many items from one supplier, with stores in place of items. "
        "The reading is from Özkaya, Gürler and Berk (2006), Naval Research Logistics 53, 525-546. "
        "The figures are made up.",
        "Item: a store. Demand: its sales of the product.",
        "Lead time: from the order to that store's shelf. Here 7 days to the dock, then 1 to 6 days more.",
        "Joint order cost (K): one truck from the maker to the dock, and handling there.",
        "Item order cost (k): one delivery from the dock to that store.",
        "Holding cost (h) and Backorder cost (rho): a year of one machine in stock, or on backorder.",
        "Q: order a truck once the stores together have sold this many. Under the default policy that is "
        "also the load, so check that it fits. T: or once this much time has passed.",
        "S: each store is topped up to this position. Its share of the load is fixed when the truck is "
        "ordered, and is not shared out again at the dock.",
        "Press Solve on the jointorder tab, or run: jointorder solve cross-dock.xlsx -o report.xlsx",
        "Then press Compare. The island's deliveries are dear, so rules that let a store skip a truck "
        "(qss, urgency) cost less than topping up every store every time.",
    ),
)
