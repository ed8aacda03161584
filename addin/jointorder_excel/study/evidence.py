"""What a study knows of each item's demand, as the forecast takes it: in days and whole units."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import zip_longest
from typing import NamedTuple

from jointorder import Change, Evidence, Item, ProblemError, Promotion, Sales
from jointorder_excel.inputs.history.model import ItemHistory
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.study.joining import Joined
from jointorder_excel.study.model import ItemRow, Study

# Days between orders, where no order days tell. It only sets the time that errors are measured over.
_USUAL_CYCLE = 21
LONG_AGO = 100  # days. A history that ended before this is taken as an old file, not as news of today
_FOR_GOOD = 36_500  # days


def rows_of(study: Study) -> list[range]:
    ends = [0]
    for group in study.groups:
        ends.append(ends[-1] + len(group.rows))
    return list(map(range, ends, ends[1:]))


def evidence_of(
    study: Study, joined: Joined | None, timeline: Timeline, needs_costs: bool = True
) -> list[Evidence]:
    """For each item in turn, and then for the history's other items, which share the season."""
    unit_days, sources = DAYS[study.settings.time_unit], sources_of(study, joined)
    evidence = []
    for group in study.groups:
        in_steps = group.measure.in_steps
        cycle = (group.problem.order_interval or 0) * unit_days or _USUAL_CYCLE
        for item, row in zip(group.problem.items, group.rows, strict=True):
            is_planned = not row.retired and (not needs_costs or _can_sell(item, row))
            given, own = row if is_planned else ItemRow(), sources.get(row.row, [])
            as_is = bool(given.as_is) or study.settings.history_fit == "plain"
            histories = [each.history for each in own if each.history]
            earlier = None if joined else given.earlier
            parts = [each.sales if as_is else each.paid or each.sales for each in histories]
            sales = reduce(Sales.plus, parts) if parts else None
            typed = given.demand if given.demand or given.typed_demand == 0 else None
            changes, promotions = _planned(given, own, timeline, unit_days)
            evidence.append(
                Evidence(
                    sales and replace(sales, quantities=in_steps(sales.quantities)),
                    (given.category or "").casefold(),
                    typed and in_steps(typed) / unit_days,
                    None if given.current_max is None else group.measure.count(given.current_max),
                    tuple(each._replace(units=in_steps(each.units)) for each in changes),
                    item.lead_time * unit_days + cycle,
                    tuple(promotions),
                    as_is,
                    bool(given.always_stock),
                    row.usable is not None and row.usable <= 0,
                    earlier.prospect if earlier else None,
                    _made(timeline, earlier.day if earlier else None, bool(study.settings.today)),
                )
            )
    unlisted = (fit.item for fit in (joined.unlisted if joined else ()))
    return evidence + [Evidence(each.paid or each.sales, promotions=each.promotions) for each in unlisted]


class Source(NamedTuple):
    """A row whose demand is an item's, with its history in the item's units. A kit holds `units` of them."""

    row: ItemRow
    history: ItemHistory | None
    units: float = 1.0


def sources_of(study: Study, joined: Joined | None) -> dict[int, list[Source]]:
    """By an item's row number: its own row, those of the items that it replaces, and those of its kits."""
    sources: dict[int, list[Source]] = {}
    for position, group in enumerate(study.groups):
        for row, fit in zip_longest(group.rows, joined.fits(position) if joined else ()):
            if not row.retired or row.heir:
                sources.setdefault(row.heir or row.row, []).append(Source(row, fit.item if fit else None))
            for kit, units in row.kits:
                history = joined.of_kits.get(kit.row) if joined else None
                sources[row.row].append(Source(kit, history and _times(history, units), units))
    return sources


def _times(history: ItemHistory, units: float) -> ItemHistory:
    sales, paid = (
        each and replace(each, quantities=each.quantities * units) for each in (history.sales, history.paid)
    )
    return replace(history, sales=sales or history.sales, paid=paid, free=None)


def _planned(
    row: ItemRow, sources: Sequence[Source], timeline: Timeline, unit_days: float
) -> tuple[list[Change], list[Promotion]]:
    """What is planned for the item and for its kits. Each moves only its own share of the item's demand.

    The shares are those of the last year's sales. A kit that has not sold yet adds its typed Demand to them.
    """
    shares, changes, promotions = _shares(row, sources, timeline, unit_days), [], []
    has_sales = any(each.history and each.history.sales.units > 0 for each in sources)
    for (source, history, units), share in zip(sources, shares, strict=True):
        if source.is_kit and source.demand and has_sales and not (history and history.sales.units > 0):
            changes.append(
                Change(*_span(timeline, None, None), 1.0, source.demand * units / unit_days * _FOR_GOOD)
            )
        for first, last, factor, more in source.changes if source.is_kit or source is row else ():
            scaled = factor if share == 1 else max(1 + share * (factor - 1), 0)
            changes.append(Change(*_span(timeline, first, last), scaled, more * units))
        listed = [
            Promotion(*_span(timeline, first, last), discount) for first, last, discount in source.promotions
        ]
        marked = [*listed, *(history.promotions if history else ())]
        promotions += [each._replace(share=min(share, 1.0)) for each in marked if share]
    return changes, promotions


def _shares(row: ItemRow, sources: Sequence[Source], timeline: Timeline, unit_days: float) -> list[float]:
    """For each source. The item and those that it replaces have one share together."""
    if not row.kits:
        return [1.0] * len(sources)
    year = timeline.end - DAYS["year"], timeline.end
    recent = [each.history.sales.between(*year) if each.history else None for each in sources]
    sold = [max(each.units, 0) / (each.days or 1) if each else 0.0 for each in recent]
    typed = [(each.row.demand or 0) * each.units / unit_days * each.row.is_kit for each in sources]
    whole = sum(sold) or (row.demand or 0) / unit_days or 1.0
    rates = [own or other for own, other in zip(sold, typed, strict=True)]
    in_kits = sum(
        rate for each, rate in zip(sources, sold if any(sold) else typed, strict=True) if each.row.is_kit
    )
    own = max(1 - in_kits / whole, 0.0)
    return [rate / whole if each.row.is_kit else own for each, rate in zip(sources, rates, strict=True)]


def _can_sell(item: Item, row: ItemRow) -> bool:
    """An item that has not sold needs no costs, and without them it is left alone."""
    try:
        return row.lead_time is not None and bool(item.demand or replace(item, demand=1.0))
    except ProblemError:
        return False


def _made(timeline: Timeline, day: dt.date | None, has_today: bool) -> float:
    """When an earlier forecast was made. One of long ago is taken as today's, unless Today is set."""
    time = _time(timeline, day) if day else timeline.end
    return time if has_today or time > timeline.end - LONG_AGO else timeline.end


def _span(timeline: Timeline, first: dt.date | None, last: dt.date | None) -> tuple[float, float]:
    """From the start of one day to the end of another. Without them, from now and for good."""
    return (
        _time(timeline, first) if first else timeline.end,
        _time(timeline, last + dt.timedelta(1)) if last else timeline.end + _FOR_GOOD,
    )


def _time(timeline: Timeline, day: dt.date) -> float:
    """Without dates, the history is taken to have ended yesterday."""
    return timeline.time_of(day) if timeline.first_day else timeline.end + (day - dt.date.today()).days
