"""A study's demand ahead of Today: from the history, what is typed, and the planner's changes."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce

import jointorder
from jointorder import Sales, SetAside
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.findings import of_items
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.inputs.values.prospects import format_prospect
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.phrases import figure
from jointorder_excel.study import set_aside
from jointorder_excel.study.ahead import Forecasting
from jointorder_excel.study.evidence import LONG_AGO, evidence_of, rows_of, sources_of
from jointorder_excel.study.joining import Joined
from jointorder_excel.study.model import Group, ItemRow, Study

_SAME_DISCOUNT = 0.01  # past ones may come from prices, which are rounded
NOTHING_TO_LEARN_FROM = (
    "The promotions do not change the forecast, as it has no past one with sales to learn from. "
    "Give a history and its promotions, or type the effect under Forecast changes."
)
_PLAIN = "The promotions do not change the demand, as History fit is plain. Clear that setting to use them."
_SAYINGS = {
    "none": "No sales in the history, and so no demand and no stock",
    "typed": "No sales in the history, so the typed Demand is kept",
    "sales and typed": "Few sales so far, so the typed Demand still counts",
    "maximum": "No recent sales, but stocked because of its Max",
    "always": "No recent sales, but stocked because of Always stock",
    "category": "No sales yet, so it is planned like the middle item of its Category",
    "stopped": "Sales have stopped, so it is no longer stocked",
}


def forecast_study(study: Study, joined: Joined | None = None, needs_costs: bool = True) -> Study:
    settings = study.settings
    today, unit_days = settings.day, DAYS[settings.time_unit]
    timeline = joined.estimates.history.timeline if joined else Timeline(1.0, today - dt.timedelta(1))
    start, end = (joined.estimates.start, joined.estimates.end) if joined else (0.0, 1.0)
    day, checks = max(timeline.time_of(today), end) if timeline.first_day else end, []
    if day > end + LONG_AGO and not settings.today:
        day = end
        checks.append(
            f"The history ended long ago, so the plan is for the time from {timeline.day_at(end)}. "
            "To plan for another, set Today (--today)."
        )
    plain = settings.history_fit == "plain"
    evidence = evidence_of(study, joined, timeline, needs_costs)
    forecast = jointorder.forecast(
        evidence, start, end, today=day, hold=settings.replan_every or 0, plain=plain
    )
    coming = Forecasting(forecast, rows_of(study), day, timeline, unit_days, (start, end) if joined else None)
    groups = [
        _with_demand(group, coming, rows, needs_costs)
        for group, rows in zip(study.groups, coming.rows, strict=True)
    ]
    rows = {
        at: row
        for group, places in zip(groups, coming.rows, strict=True)
        for at, row in zip(places, group.rows, strict=True)
    }
    notes = list(study.notes)
    if joined:
        ahead = f" It is a forecast from {timeline.day_at(day) or 'its end'}, and stock allows for its error."
        notes.insert(0, f"Demand is estimated from {joined.estimates.account}{ahead * (not plain)}")
        _add_histories(groups, coming, joined)
        live = {at: row for at, row in rows.items() if not row.retired}
        notes += _bases(live, coming, settings.time_unit)
        oddities = [each for row in live.values() for each in row.oddities]
        # A collapse changes the item's forecast most, and the planner may know that it is over.
        checks += set_aside.sentences([each for each in oddities if each.kind == "collapse"])
        notes += set_aside.sentences([each for each in oddities if each.kind != "collapse"])
        notes += _on_promotions({at: row.code for at, row in live.items()}, coming)
    else:
        notes += _carried_on([row for row in rows.values() if row.earlier and row.as_typed is not None])
    lifts = forecast.lifts
    if any(each.promotions for each in evidence) and not (lifts and lifts.is_learned):
        checks.append(_PLAIN if plain else NOTHING_TO_LEARN_FROM)
    return replace(study, groups=tuple(groups), notes=tuple(notes), forecasting=coming).saying(checks)


def _carried_on(moved: Sequence[ItemRow]) -> list[str]:
    """Of the rows whose Demand was moved along the forecast that the table holds."""
    days = [row.earlier.day for row in moved if row.earlier and row.earlier.day]
    return of_items(
        "Demand is taken from Forecast ahead, for today's date and terms",
        [row.code for row in moved],
        f"That forecast knows nothing of sales since {min(days, default='it was made')}. "
        "Give the history (--history) to forecast afresh.",
    )


def _add_histories(groups: Sequence[Group], coming: Forecasting, joined: Joined) -> None:
    """Give each row its `sales` and its `oddities`."""
    by_place, timeline = dict[int, list[SetAside]](), coming.timeline
    for each in coming.forecast.set_aside:
        by_place.setdefault(each.row, []).append(each)
    window, sources = (joined.estimates.start, joined.estimates.end), sources_of(joined.study, joined)
    for group, places in zip(groups, coming.rows, strict=True):
        for row, place in zip(group.rows, places, strict=True):
            found = [
                set_aside.of_forecast(row.code, each, timeline, group.measure)
                for each in by_place.get(place, ())
            ]
            for _, own, _ in () if coming.forecast.evidence[place].as_is else sources.get(row.row, ()):
                if own and own.free and (lines := own.free.between(*window)).times.size:
                    found.append(set_aside.of_free_lines(row.code, lines, timeline))
            row.oddities = tuple(found)
            parts = [each.history.sales for each in sources.get(row.row, ()) if each.history]
            row.sales = reduce(Sales.plus, parts) if parts else None


def _bases(rows: Mapping[int, ItemRow], coming: Forecasting, time_unit: str) -> Iterator[str]:
    """What the demand rests on, where that is not simply the item's own sales. `rows` are by their place."""

    def name(row: ItemRow) -> str:
        if row.as_typed is None:
            return row.code
        return (
            f"{row.code}: typed {figure(row.as_typed)} a {time_unit}, "
            f"and {figure(row.demand or 0)} for the time ahead"
        )

    for basis, text in _SAYINGS.items():
        yield from of_items(
            text, [name(row) for at, row in rows.items() if coming.forecast.bases[at] == basis]
        )


def _on_promotions(names: Mapping[int, str], coming: Forecasting) -> Iterator[str]:
    """What the planned ones do. `names` are the items' own, by their place in the forecast."""
    if not ((lifts := coming.forecast.lifts) and lifts.is_learned):
        return
    lifted, deeper, replaced = [], [], []
    for at, name in names.items():
        listed = [each for each in coming.forecast.evidence[at].promotions if each.end > coming.day]
        if planned := [each for each in lifts.planned[at] if each.end > coming.day]:
            lifted.append(f"{name} {planned[0].factor - 1:+.0%}")
            deeper += [name] * any((each.discount or 0) > lifts.deepest + _SAME_DISCOUNT for each in listed)
        replaced += [name] * (bool(listed) and at in lifts.overruled)
    if lifted:
        yield f"Planned promotions lift the forecast as past ones did: {some(lifted)}."
    if deeper:
        yield (
            f"No past discount was deeper than {lifts.deepest:.0%}, so a deeper one lifts no more than that: "
            f"{some(deeper)}. If you expect more, type it under Forecast changes."
        )
    if replaced:
        yield (
            f"A Forecast change replaces the lift of a planned promotion for {some(replaced)}. "
            "To keep the lift, leave the promotion's days out of the change."
        )


def _with_demand(group: Group, coming: Forecasting, places: range, needs_costs: bool) -> Group:
    """Items without costs cannot be given a demand, so then only their rows get it."""
    problem, measure, rows, today = group.problem, group.measure, [], coming.timeline.day_at(coming.day)
    if needs_costs:
        problem = coming.forecast.problem(problem, places, coming.day, coming.unit_days)
        demand = [(item.demand, item.batch, item.demand_error) for item in problem.items]
        prospects = [item.prospect for item in problem.items]
    else:
        demand = coming.forecast.demand(problem, places, coming.day, coming.unit_days)
        prospects = coming.forecast.prospects(problem, places, coming.day, coming.unit_days)
    for place, given, item, (rate, batch, error), prospect in zip(
        places, group.rows, group.problem.items, demand, prospects, strict=True
    ):
        row = given.copy()
        row.demand, row.demand_error = measure.units(rate), error or None
        row.prospect = format_prospect(prospect, measure.units(rate), today) if prospect else None
        is_typed = coming.forecast.bases[place] in ("typed", "sales and typed")
        if is_typed and not math.isclose(given.demand or 0, measure.units(rate)):
            row.as_typed = given.demand
        if batch is not item.batch:
            is_listed = batch.sizes and measure.steps == 1
            row.batch_sizes, row.batch_mean = (
                (batch, None) if is_listed else (None, measure.units(batch.mean))
            )
        rows.append(row)
    return replace(group, problem=problem, rows=tuple(rows))
