"""What has sold since a day: by the history as far as it goes, and by the demand beyond that."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.study.measures import Measure
from jointorder_excel.study.model import Group, ItemRow, Study


class Sold(NamedTuple):
    """Units in the history, and those `expected` on the days that it lacks. `days` are those that it has."""

    recorded: float
    expected: float
    days: float
    is_exact: bool = False

    def units(self, measure: Measure) -> float:
        return measure.units(measure.count(self.recorded + self.expected))


def sold_since(study: Study, rows: Sequence[ItemRow], day: dt.date) -> Sold:
    """An order goes out in the morning, so the sales of its own day count."""
    coming, gone = study.forecasting, (study.settings.day - day).days
    recorded = days = 0.0
    if coming and coming.window and coming.timeline.day_at(coming.day) == study.settings.day:
        first, last = coming.window
        days = max(min(last, coming.day) - max(first, coming.day - gone), 0.0)
        recorded = sum(float(coming.sold(row.sales, (-gone, 0))[0]) for row in rows)
    daily = sum(row.demand or 0 for row in rows) / DAYS[study.settings.time_unit]
    is_exact = days == gone and bool(
        coming and (coming.timeline.period == 1 or gone % coming.timeline.period == 0)
    )
    return Sold(recorded, daily * (gone - days), days, is_exact)


def sold_since_order(study: Study, group: Group) -> Sold | None:
    """None if the planner has counted it, or the history has less than half of that time."""
    last, coming = group.terms.last_order_date, study.forecasting
    if not (last and coming and coming.window) or group.terms.units_since_order is not None:
        return None
    sold = sold_since(study, group.rows, last)
    return sold if 2 * sold.days >= (study.settings.day - last).days else None
