"""A study's demand ahead of Today: from the history, what is typed, and the planner's changes."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import jointorder
from jointorder import Forecast, Problem, SetAside
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.inputs.values.prospects import format_prospect
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.phrases import counted, figure
from jointorder_excel.study import set_aside
from jointorder_excel.study.building import Group, ItemRow, Study
from jointorder_excel.study.evidence import LONG_AGO, evidence_of, rows_of, sources_of
from jointorder_excel.study.joining import Joined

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


@dataclass(frozen=True)
class Forecasting:
    """`rows` are each group's places in the forecast, and `day` is Today, on the timeline."""

    forecast: Forecast
    rows: Sequence[range]
    day: float
    timeline: Timeline
    unit_days: float

    def ahead(self, problems: Sequence[Problem], days: float) -> list[Problem]:
        """The groups' problems as they will be so many days from Today."""
        return [
            self.forecast.problem(problem, rows, self.day + days, self.unit_days)
            for problem, rows in zip(problems, self.rows, strict=True)
        ]


def forecast_study(study: Study, joined: Joined | None = None, needs_costs: bool = True) -> Study:
    settings = study.settings
    today, unit_days = settings.today or dt.date.today(), DAYS[settings.time_unit]
    timeline = joined.estimates.history.timeline if joined else Timeline(1.0, today - dt.timedelta(1))
    start, end = (joined.estimates.start, joined.estimates.end) if joined else (0.0, 1.0)
    day, said = max(timeline.time_of(today), end) if timeline.first_day else end, []
    if day > end + LONG_AGO and not settings.today:
        day = end
        said.append(
            f"The history ended long ago, so the plan is for the time from {timeline.day_at(end)}. "
            "To plan for another, set Today (--today)."
        )
    plain = settings.history_fit == "plain"
    evidence = evidence_of(study, joined, timeline, needs_costs)
    forecast = jointorder.forecast(
        evidence, start, end, today=day, hold=settings.replan_every or 0, plain=plain
    )
    coming = Forecasting(forecast, rows_of(study), day, timeline, unit_days)
    groups = [
        _with_demand(group, coming, rows, needs_costs)
        for group, rows in zip(study.groups, coming.rows, strict=True)
    ]
    if joined:
        ahead = (
            ""
            if plain
            else f" It is a forecast from {timeline.day_at(day) or 'its end'}, and stock allows for its "
            "error."
        )
        said.insert(0, f"Demand is estimated from {joined.estimates.account}{ahead}")
        groups = _with_oddities(groups, coming, joined)
        said += _sayings(groups, coming, settings.time_unit)
    else:
        said += _carried_on(groups)
    lifts = forecast.lifts
    is_unlearned = any(each.promotions for each in evidence) and not (lifts and lifts.is_learned)
    return replace(
        study,
        groups=tuple(groups),
        warnings=(*said[:1], *study.warnings, *said[1:]),
        forecasting=coming,
        checks=(*study.checks, *[_PLAIN if plain else NOTHING_TO_LEARN_FROM] * is_unlearned),
    )


def _carried_on(groups: Sequence[Group]) -> Iterator[str]:
    """Whose Demand was moved along the forecast that the table holds."""
    moved = [
        row.values for group in groups for row in group.rows if {"earlier", "as_typed"} <= row.values.keys()
    ]
    if moved:
        days = [day for values in moved if (day := values["earlier"].day)]
        yield (
            f"Demand is taken from Forecast ahead, for today's date and terms: {counted(len(moved), 'item')} "
            f"({some([values['item'] for values in moved])}). That forecast knows nothing of sales since "
            f"{min(days, default='it was made')}. Give the history (--history) to forecast afresh."
        )


def _with_oddities(groups: Sequence[Group], coming: Forecasting, joined: Joined) -> list[Group]:
    """Give each row its "oddities": what was set aside of its history."""
    by_place, timeline = dict[int, list[SetAside]](), coming.timeline
    for each in coming.forecast.set_aside:
        by_place.setdefault(each.row, []).append(each)
    window, sources = (joined.estimates.start, joined.estimates.end), sources_of(joined.study, joined)

    def marked(row: ItemRow, place: int, step: float) -> ItemRow:
        name = row.values["item"]
        found = [set_aside.of_forecast(name, each, timeline, step) for each in by_place.get(place, ())]
        for _, own in () if coming.forecast.evidence[place].as_is else sources.get(row.row, ()):
            if own and own.free and (lines := own.free.between(*window)).times.size:
                found.append(set_aside.of_free_lines(name, lines, timeline))
        return replace(row, values={**row.values, "oddities": found}) if found else row

    return [
        replace(group, rows=tuple(map(partial(marked, step=group.problem.step), group.rows, places)))
        for group, places in zip(groups, coming.rows, strict=True)
    ]


def _sayings(groups: Sequence[Group], coming: Forecasting, time_unit: str) -> Iterator[str]:
    """What the demand rests on, where that is not simply the item's own sales."""
    forecast = coming.forecast
    live = [
        (row.values, at)
        for group, rows in zip(groups, coming.rows, strict=True)
        for row, at in zip(group.rows, rows, strict=True)
        if "retired" not in row.values
    ]

    def name(values: Mapping[str, Any]) -> str:
        if "as_typed" not in values:
            return str(values["item"])
        figures = figure(values["as_typed"]), figure(values["demand"])
        return "{}: typed {} a {}, and {} for the time ahead".format(
            values["item"], figures[0], time_unit, figures[1]
        )

    for basis, text in _SAYINGS.items():
        if names := [name(values) for values, at in live if forecast.bases[at] == basis]:
            yield f"{text}: {counted(len(names), 'item')} ({some(names)})."
    yield from set_aside.warnings([each for values, _ in live for each in values.get("oddities", ())])
    yield from _on_promotions({at: values["item"] for values, at in live}, coming)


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
    problem, step, rows, today = group.problem, group.problem.step, [], coming.timeline.day_at(coming.day)
    if needs_costs:
        problem = coming.forecast.problem(problem, places, coming.day, coming.unit_days)
        demand = [(item.demand, item.batch, item.demand_error) for item in problem.items]
        prospects = [item.prospect for item in problem.items]
    else:
        demand = coming.forecast.demand(problem, places, coming.day, coming.unit_days)
        prospects = coming.forecast.prospects(problem, places, coming.day, coming.unit_days)
    for place, row, item, (rate, batch, error), prospect in zip(
        places, group.rows, group.problem.items, demand, prospects, strict=True
    ):
        values = {key: value for key, value in row.values.items() if key not in ("demand_error", "prospect")}
        values |= {"demand": rate * step} | ({"demand_error": error} if error else {})
        values |= {"prospect": format_prospect(prospect, rate * step, today)} if prospect else {}
        typed = row.values.get("demand")
        if coming.forecast.bases[place] in ("typed", "sales and typed") and not math.isclose(
            typed or 0, rate * step
        ):
            values["as_typed"] = typed
        if batch is not item.batch:
            values.pop("batch_mean", None), values.pop("batch_sizes", None)
            values |= (
                {"batch_sizes": batch} if batch.sizes and step == 1 else {"batch_mean": batch.mean * step}
            )
        rows.append(replace(row, values=values))
    return replace(group, problem=problem, rows=tuple(rows))
