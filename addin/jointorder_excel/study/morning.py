"""One supplier this morning, as today's order and the outlook are given it."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jointorder import Calendar, Levels, Rule
from jointorder_excel.study.model import Group, Study
from jointorder_excel.study.sold import sold_since_order
from jointorder_excel.study.stock import stock_of

if TYPE_CHECKING:
    from jointorder import Stock

_DAYS_FORECAST = 365  # so that the last orders of an outlook know the demand that they must cover
_SATURDAY = 5


class Today(NamedTuple):
    """The arguments of `jointorder.order` after the problem."""

    rule: Rule
    stock: "list[Stock | None]"
    calendar: Calendar
    sold: int | None
    demand: NDArray[np.float64] | None


def mornings(study: Study, rules: Sequence[Rule]) -> list[Today]:
    settings, given = study.settings, []
    for at, (group, rule, stock) in enumerate(zip(study.groups, rules, stock_of(study), strict=True)):
        levels = (
            Levels(0, None) if row.retired else own for row, own in zip(group.rows, rule.levels, strict=True)
        )
        rule = replace(rule, levels=tuple(levels))
        calendar = group.calendar(settings.day, settings.time_unit, group.terms.last_order_date)
        # Only a supplier that takes orders at weekends is known to work then.
        calendar = replace(calendar, weekends_off=max(calendar.weekdays, default=0) < _SATURDAY)
        demand = None
        if coming := study.forecasting:
            days = coming.day + np.arange(_DAYS_FORECAST + 1.0)
            demand = np.diff(coming.forecast.units(coming.rows[at], days)).clip(0)
        given.append(Today(rule, stock, calendar, _count(study, group, rule, stock), demand))
    return given


def _count(study: Study, group: Group, rule: Rule, stock: "Sequence[Stock | None]") -> int | None:
    """The units towards Q: as typed, or the history's sales. With None the stock tells.

    Sales say nothing of levels that have risen with the season, or of a last order that was not ours. So
    where most of the items lack their share of Q, what they lack counts instead.
    """
    if (history := sold_since_order(study, group)) is None:
        typed = group.terms.units_since_order
        return None if typed is None else group.measure.count(typed)
    sold, today = group.measure.count(history.units(group.measure)), study.settings.day
    lacks = [
        (max(own.order_up_to - held.position - held.cut, 0), item.demand)
        for item, own, held in zip(group.problem.items, rule.levels, stock, strict=True)
        if held and item.demand and own.can_order is not None and (held.hold_until or today) <= today
    ]
    if not (lacks and rule.quantity_trigger and sold < rule.quantity_trigger):
        return sold
    lacking, demand = map(sum, zip(*lacks, strict=True))
    typical = median_low(units / rate for units, rate in lacks) * demand
    return int(lacking) if min(lacking, typical) >= rule.quantity_trigger else sold
