"""A study's demand ahead of Today: from the history, what is typed, and the planner's changes."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import jointorder
from jointorder import BatchSizes, Change, Evidence, Forecast, Item, Problem, ProblemError, Sales
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.history.joining import Joined
from jointorder_excel.inputs.history.timeline import Timeline
from jointorder_excel.inputs.tables.study import Group, ItemRow, Study
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.phrases import counted

LONG_AGO = 100  # days. A history that ended before this is taken as an old file, not as news of today
# Days between orders, where no order days tell. It only sets the time that errors are measured over.
_USUAL_CYCLE = 21
_FOR_GOOD = 36_500  # days
_SAYINGS = {
    "none": "No sales in the history, and so no demand and no stock",
    "typed": "No sales in the history, so the typed Demand is kept",
    "sales and typed": "Few sales so far, so the typed Demand still counts",
    "maximum": "No recent sales, but stocked because of its Max",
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


def rows_of(study: Study) -> list[range]:
    ends = [0]
    for group in study.groups:
        ends.append(ends[-1] + len(group.rows))
    return list(map(range, ends, ends[1:]))


def evidence_of(
    study: Study, joined: Joined | None, timeline: Timeline, needs_costs: bool = True
) -> list[Evidence]:
    """For each item in turn, and then for the history's other items, which share the season."""
    unit_days, own = DAYS[study.settings.time_unit], dict[int, list[Sales]]()
    for position, group in enumerate(study.groups):
        for row, fit in zip(group.rows, joined.fits(position) if joined else (), strict=False):
            if fit and ("retired" not in row.values or "heir" in row.values):
                own.setdefault(row.values.get("heir", row.row), []).append(fit.item.sales)
    evidence = []
    for group in study.groups:
        steps, sales = (
            1 / group.problem.step,
            [reduce(Sales.plus, own[row.row]) if row.row in own else None for row in group.rows],
        )
        sales = [each and replace(each, quantities=each.quantities * steps) for each in sales]
        cycle = (group.problem.order_interval or 0) * unit_days or _USUAL_CYCLE
        for item, row, sold in zip(group.problem.items, group.rows, sales, strict=True):
            values = (
                row.values
                if "retired" not in row.values and (not needs_costs or _can_sell(item, row))
                else {}
            )
            typed = values.get("demand") if values.get("demand") or values.get("typed_demand") == 0 else None
            changes = tuple(
                Change(
                    _time(timeline, first) if first else timeline.end,
                    _time(timeline, last + dt.timedelta(1)) if last else timeline.end + _FOR_GOOD,
                    factor,
                    units * steps,
                )
                for first, last, factor, units in values.get("changes", ())
            )
            maximum = values.get("current_max") and round(values["current_max"] * steps)
            category, cover = values.get("category", "").casefold(), item.lead_time * unit_days + cycle
            evidence.append(
                Evidence(sold, category, typed and typed * steps / unit_days, maximum, changes, cover)
            )
    return evidence + [Evidence(fit.item.sales) for fit in (joined.unlisted if joined else ())]


def _can_sell(item: Item, row: ItemRow) -> bool:
    """An item that has not sold needs no costs, and without them it is left alone."""
    try:
        return "lead_time" in row.values and bool(item.demand or replace(item, demand=1.0))
    except ProblemError:
        return False


def _time(timeline: Timeline, day: dt.date) -> float:
    """Without dates, the history is taken to have ended yesterday."""
    return timeline.time_of(day) if timeline.first_day else timeline.end + (day - dt.date.today()).days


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
        _with_demand(group, forecast.demand(group.problem, rows, day, unit_days), needs_costs)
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
        live = [
            (row.values["item"], forecast.bases[at])
            for group, rows in zip(groups, coming.rows, strict=True)
            for row, at in zip(group.rows, rows, strict=True)
            if "retired" not in row.values
        ]
        for basis, text in _SAYINGS.items():
            if names := [name for name, own in live if own == basis]:
                said.append(f"{text}: {counted(len(names), 'item')} ({some(names)}).")
    return replace(
        study, groups=tuple(groups), warnings=(*said[:1], *study.warnings, *said[1:]), forecasting=coming
    )


def _with_demand(group: Group, demand: Sequence[tuple[float, BatchSizes, float]], needs_costs: bool) -> Group:
    step, rows, items = group.problem.step, [], []
    for row, item, (rate, batch, error) in zip(group.rows, group.problem.items, demand, strict=True):
        values = {key: value for key, value in row.values.items() if key != "demand_error"}
        values |= {"demand": rate * step} | ({"demand_error": error} if error else {})
        if batch is not item.batch:
            values.pop("batch_mean", None), values.pop("batch_sizes", None)
            values |= (
                {"batch_sizes": batch} if batch.sizes and step == 1 else {"batch_mean": batch.mean * step}
            )
        rows.append(replace(row, values=values))
        items.append(replace(item, demand=rate, batch=batch, demand_error=error) if needs_costs else item)
    return replace(group, problem=replace(group.problem, items=tuple(items)), rows=tuple(rows))
