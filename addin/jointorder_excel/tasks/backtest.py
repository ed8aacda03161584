"""Plan on the earlier part of the history and replay the rest: our plan, each item alone, and Min and Max."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import jointorder
from jointorder import Window
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError, Unreadable, file_error, some
from jointorder_excel.inputs.history.estimates import setting_error, time_in_setting
from jointorder_excel.inputs.history.joining import Joined, join, with_group_demand
from jointorder_excel.inputs.tables.study import Study
from jointorder_excel.inputs.values.numbers import parse_number
from jointorder_excel.phrases import counted
from jointorder_excel.progress import Progress
from jointorder_excel.tasks import planning
from jointorder_excel.views.backtest import outcome
from jointorder_excel.views.outcome import Outcome

DEFAULT_SPLIT = 2 / 3

Limits = tuple[int, int] | None  # Min and Max


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    progress("Fitting", 0, 1)
    joined = join(sheets, overrides)
    window, history = (
        Window(joined.estimates.start, _split(joined), joined.estimates.end),
        joined.estimates.history,
    )
    study, sales = _study_at_split(joined, window)
    limits, warnings = _limits(study)
    first_day, settings = history.timeline.first_day or date.min, study.settings
    given = [
        (
            sales[at],
            window,
            group.calendar(first_day, settings.time_unit),
            settings.policy,
            limits and limits[at],
        )
        for at, group in enumerate(study.groups)
    ]
    work = partial(jointorder.backtest, seed=settings.seed)
    replays = planning.each_supplier(work, study, progress, "Replaying", times=3, more=given)
    if not any(any(group[0].units) for group in replays):
        raise _bad_split(joined, "Nothing was sold after the split, so there is nothing to replay.")
    return outcome(replace(study, warnings=(*study.warnings, *warnings)), joined.estimates, window, replays)


def _split(joined: Joined) -> float:
    """The start of the first day or period to replay."""
    estimates, settings = joined.estimates, joined.study.settings
    start, end, period = estimates.start, estimates.end, estimates.history.timeline.period
    try:
        share = DEFAULT_SPLIT if settings.backtest_split is None else parse_number(settings.backtest_split)
    except Unreadable:
        share = None
    if share is None or share > 100:
        split = time_in_setting("backtest_split", estimates.history, settings)
    else:
        split = start + period * round((share / 100 if share > 1 else share) * (end - start) / period)
    if not start + period / 2 < split < end - period / 2:
        raise _bad_split(joined, "This leaves nothing to fit on, or nothing to replay.")
    return split


def _bad_split(joined: Joined, problem: str) -> InputError:
    estimates, settings = joined.estimates, joined.study.settings
    within = estimates.history.timeline.between(estimates.start, estimates.end)
    remedy = f"Set Backtest split (--split) to a share such as 70%, or to a date within {within}."
    if settings.backtest_split is None:
        return file_error(estimates.history.source.name, problem, remedy)
    return setting_error("backtest_split", settings, Unreadable(problem, remedy))


def _study_at_split(joined: Joined, window: Window) -> tuple[Study, list[list[jointorder.Sales | None]]]:
    """The study as it would have been on the day of the split, and the sales of each item replayed.

    A typed Demand is not used, as it may know the later sales.
    """
    study, items = joined.study, joined.estimates.history.items
    known = [item.sales.between(-math.inf, window.split) for item in items.values()]
    fitted = jointorder.fit(known, window.start, plain=study.settings.history_fit == "plain").items
    if not any(own.forecast.demand for own in fitted):
        raise _bad_split(joined, "Nothing was sold before the split, so there is nothing to fit.")
    forecasts = {
        key: own.forecast
        for (key, item), own in zip(items.items(), fitted, strict=True)
        if item.sales.between(window.split, window.end).days
    }
    groups, sales = [], []
    for group, keys in zip(study.groups, joined.keys, strict=True):
        demand = jointorder.planned_demand(
            group.problem, [key and forecasts.get(key) for key in keys], joined.unit_days
        )
        groups.append(with_group_demand(group, [own or (0.0, jointorder.BatchSizes()) for own in demand]))
        sales.append([items[key].sales if key and key in forecasts else None for key in keys])
    warnings = []
    if unrecorded := [item.code for key, item in items.items() if key not in forecasts]:
        warnings.append(
            f"Not recorded after the split, and so left out of the backtest: "
            f"{counted(len(unrecorded), 'item')} ({some(unrecorded)})."
        )
    return replace(study, groups=tuple(groups), warnings=(*study.warnings, *warnings)), sales


def _limits(study: Study) -> tuple[list[list[Limits]] | None, list[str]]:
    """Each item's Min and Max, or None if no item has both."""
    limits: list[list[Limits]] = []
    lacking, faults = [], []
    for group in study.groups:
        limits.append([])
        for item, row in zip(group.problem.items, group.rows, strict=True):
            low, high = row.values.get("current_min"), row.values.get("current_max")
            limits[-1].append(None if low is None or high is None else (low, high))
            if low is None or high is None:
                lacking += [item.name] if item.demand else []
            elif low > high:
                faults.append(
                    study.items.fault(row.row, "current_min", "Min is above Max.", "Correct one of them.")
                )
    if faults:
        raise InputError(faults)
    if not any(map(any, limits)):
        half = study.items.columns.keys() & {"current_min", "current_max"}
        typed = any(key in row.values for group in study.groups for row in group.rows for key in half)
        return None, ["Your present rule is not replayed: that needs both a Min and a Max."] if typed else []
    if not lacking:
        return limits, []
    return limits, [
        f'Without both a Min and a Max, and so ordered as in "Each item alone" beside those that have them: '
        f"{counted(len(lacking), 'item')} ({some(lacking)})."
    ]
