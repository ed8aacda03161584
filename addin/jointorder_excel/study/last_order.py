"""When each supplier's last order was, by the order log or else by the open orders."""

import datetime as dt
from collections import defaultdict
from dataclasses import replace

from jointorder_excel.inputs.records.items import SupplierTerms
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.study.model import Group, Study

_USUAL_WAIT = 7  # days between orders, where no earlier one is known. Few planners order more often


def restarts(study: Study, group: Group, day: dt.date, units: float) -> bool:
    """Whether an order that was not advised starts the count and the timer again.

    It must replace half of the demand since the last one. A rush order of a few units does not.
    """
    last = group.terms.last_order_date
    daily = sum(row.demand or 0 for row in group.rows) / DAYS[study.settings.time_unit]
    return 2 * units >= daily * ((day - last).days if last else _USUAL_WAIT)


def with_last_orders(study: Study) -> Study:
    """The study with each supplier's Last order date, and what the planner cut from that order's lines."""
    return replace(study, groups=tuple(_with_last_order(study, group) for group in study.groups))


def _with_last_order(study: Study, group: Group) -> Group:
    units, advised = defaultdict[dt.date, float](float), set()
    for line in (line for row in group.rows for line in row.logged):
        if line.order_date:
            units[line.order_date] += line.placed or 0
            advised |= {line.order_date} if line.advised != 0 else set()
    if not (units or group.terms.last_order_date):
        # Any order after one that is still on its way is on its way too, and so in the list.
        today = study.settings.day
        for order in (order for row in group.rows for order in row.open_orders):
            if order.ordered and order.due and order.ordered <= today <= order.due:
                units[order.ordered] += order.units
    for day in sorted(day for day in units if units[day] and day >= (group.terms.last_order_date or day)):
        if day in advised or restarts(study, group, day, units[day]):
            group = replace(group, terms=SupplierTerms(**vars(group.terms) | {"last_order_date": day}))
    for row in group.rows:
        if lines := [line for line in row.logged if line.order_date == group.terms.last_order_date]:
            row.cut = max(
                max(line.advised or 0 for line in lines) - sum(line.placed or 0 for line in lines), 0
            )
    return group
