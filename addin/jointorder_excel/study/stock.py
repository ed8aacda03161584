"""Today's stock of each item, as the solver takes it."""

import datetime as dt
import math
from collections.abc import Sequence

from jointorder import Stock
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.study.measures import Measure, is_measured
from jointorder_excel.study.model import ItemRow, Study


def stock_of(study: Study) -> list[list[Stock | None]]:
    """For each group and item, with that of the items that it replaces. None where On hand is not given."""
    replaced: dict[int | None, list[ItemRow]] = {}
    for row in study.rows:
        replaced.setdefault(row.heir, []).append(row)
    unit_days = DAYS[study.settings.time_unit]
    return [
        [_stock([row, *replaced.get(row.row, ())], group.measure, unit_days) for row in group.rows]
        for group in study.groups
    ]


def _stock(rows: Sequence[ItemRow], measure: Measure, unit_days: float) -> Stock | None:
    """An open order with no due date comes a lead time after its order date."""
    if rows[0].on_hand is None or rows[0].heir:
        return None if rows[0].on_hand is None else Stock(0)
    lead = dt.timedelta(round((rows[0].lead_time or 0) * unit_days))
    usable = [(row.usable or 0) if is_measured(row) else math.floor((row.usable or 0) + 1e-6) for row in rows]
    lines = [
        (line.due or (line.ordered and line.ordered + lead), line.units)
        for row in rows
        for line in row.open_orders
    ]
    due = tuple((day, measure.count(units)) for day, units in lines if day)
    return Stock(
        measure.count(sum(usable)),
        max(measure.count(sum(row.on_order or 0 for row in rows)), sum(units for _, units in due)),
        measure.count(sum(row.backorders or 0 for row in rows)),
        measure.count(sum(row.committed or 0 for row in rows)),
        due,
        measure.count(rows[0].cut),
        rows[0].hold_until,
    )
