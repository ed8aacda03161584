"""Plan on the earlier part of the history and replay the rest, under our plan and its rivals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

import jointorder
from jointorder import Evidence, Supplier, Window
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError, RowFaults, Unreadable, file_error, some
from jointorder_excel.inputs.values.numbers import parse_number
from jointorder_excel.phrases import counted
from jointorder_excel.progress import Progress
from jointorder_excel.study.estimates import setting_error, time_in_setting
from jointorder_excel.study.evidence import evidence_of, rows_of
from jointorder_excel.study.joining import Joined, join
from jointorder_excel.study.model import Study
from jointorder_excel.tasks import planning
from jointorder_excel.views import checks
from jointorder_excel.views.backtest import outcome
from jointorder_excel.views.outcome import Outcome

DEFAULT_SPLIT = 2 / 3

Limits = tuple[int, int] | None  # Min and Max


def run(sheets: Sequence[Sheet], overrides: Mapping[str, Any], progress: Progress) -> Outcome:
    progress("Fitting", 0, 1)
    joined = join(sheets, overrides)
    study, estimates, settings = joined.study, joined.estimates, joined.study.settings
    timeline, every = estimates.history.timeline, settings.replan_every
    window = Window(
        estimates.start,
        _split(joined),
        estimates.end,
        every and timeline.period * max(round(every / timeline.period), 1),
    )
    evidence, warnings = _evidence(joined, window)
    limits, doubts = _limits(study, _has_sold(evidence, window))
    suppliers = [
        Supplier(
            group.problem,
            rows,
            group.calendar(timeline.first_day or date.min, settings.time_unit),
            limits[at] if limits else None,
        )
        for at, (group, rows) in enumerate(zip(study.groups, rows_of(study), strict=True))
    ]
    with planning.naming_the_cell(study):
        found = jointorder.backtest(
            suppliers,
            evidence,
            window,
            settings.policy,
            plain=settings.history_fit == "plain",
            seed=settings.seed,
            progress=partial(progress, "Replaying"),
        )
    if not any(any(replay.units) for replay in found.replays["plan"]):
        raise _bad_split(joined, "Nothing was sold after the split, so there is nothing to replay.")
    study = study.saying([*warnings, *doubts])
    promised = (replay.promised for replay in found.replays["plan"] if replay.promised)
    return replace(outcome(study, estimates, window, found), checks=checks.of_plans(promised))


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


def _has_sold(evidence: Sequence[Evidence], window: Window) -> list[bool]:
    return [
        bool(each.sales and each.sales.between(window.start, window.split).units > 0) for each in evidence
    ]


def _evidence(joined: Joined, window: Window) -> tuple[list[Evidence], list[str]]:
    """A typed Demand is not used, as it may know the later sales, and nor is today's stock."""
    evidence = [
        replace(each, demand=None, is_sold_out=False)
        for each in evidence_of(joined.study, joined, joined.estimates.history.timeline)
    ]
    if not any(_has_sold(evidence, window)):
        raise _bad_split(joined, "Nothing was sold before the split, so there is nothing to fit.")
    unrecorded = []
    for at, row in enumerate(joined.study.rows):
        if not ((sales := evidence[at].sales) and sales.between(window.split, window.end).days) and sales:
            unrecorded.append(row.code)
            evidence[at] = Evidence()
    text = (
        "Not recorded after the split, and so left out of the backtest: "
        f"{counted(len(unrecorded), 'item')} ({some(unrecorded)})."
    )
    return evidence, [text] if unrecorded else []


def _limits(study: Study, has_sold: Sequence[bool]) -> tuple[list[list[Limits]] | None, list[str]]:
    """Each item's Min and Max, or None if no item has both."""
    limits: list[list[Limits]] = []
    lacking, faults = [], []
    for group, places in zip(study.groups, rows_of(study), strict=True):
        limits.append([])
        for row, at in zip(group.rows, places, strict=True):
            low, high = row.current_min, row.current_max
            if low is None or high is None:
                lacking += [row.code] if has_sold[at] else []
            elif low > high:
                faults.append(
                    study.items.fault(row.row, "current_min", "Min is above Max.", "Correct one of them.")
                )
            count = group.measure.count
            limits[-1].append(None if low is None or high is None else (count(low), count(high)))
    if faults:
        raise RowFaults(faults)
    if not any(map(any, limits)):
        half = study.items.columns.keys() & {"current_min", "current_max"}
        typed = any(row.has(key) for row in study.rows for key in half)
        return None, ["Your present rule is not replayed: that needs both a Min and a Max."] if typed else []
    if not lacking:
        return limits, []
    return limits, [
        f'Without both a Min and a Max, and so ordered as in "Each item alone" beside those that have them: '
        f"{counted(len(lacking), 'item')} ({some(lacking)})."
    ]
