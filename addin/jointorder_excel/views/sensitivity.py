"""Sensitivity as tables, charts, text and JSON."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from jointorder_excel.phrases import money, percent
from jointorder_excel.progress import Progress
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import SupplierPlan, SupplierRule
from jointorder_excel.views.document import plan_document, study_document
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.plan import BASIS, ERROR, OPTIONAL_TIMER, QUANTITY, TIMER
from jointorder_excel.views.plan_charts import service_charts, title_for
from jointorder_excel.views.summary import costliest, overall_fill_rate
from jointorder_excel.views.table import Chart, Column, Kind, Row, Series, Table, in_unit, span_unit

if TYPE_CHECKING:
    from jointorder import Plan, Sensitivity

INPUT_NAMES = {
    "joint_order_cost": "Joint order cost",
    "holding_cost": "Holding cost",
    "backorder_cost": "Backorder cost",
    "shortage_cost": "Shortage cost",
    "lead_time": "Lead time",
    "demand": "Demand",
}
OFF_BY_A_QUARTER = (0.75, 1.25)

_SUPPLIER = Column("Supplier", optional=True)
_CHANGE = (
    Column("Input"),
    Column("Share of today's value", "share", "The input of every item is scaled so."),
)
_BEST = Column("Best cost", "money", "With the plan made again for the changed input.", "rate")
_KEPT = Column("Cost of keeping today's plan", "money", "Today's plan under the changed input.", "rate")
_EXTRA = Column("Extra cost of keeping it", "money", "What not planning again would cost.", "rate")
_EXTRA_SHARE = Column("Extra as a share", "share", "Of the best cost.")
_KEPT_FILL = Column("Fill rate if kept", "share", "Of today's plan under the changed input.")
_IF_KEPT = Column("If kept", optional=True)
_MISSES = "Misses a target"
_SLIGHT = 0.01  # of a fill rate
_LEVELS = Column("Sum of S", "whole", "The order-up-to levels of all items added up.")


@dataclass(frozen=True)
class Case:
    """What is shown of one changed input. The two whole plans behind it would fill the memory."""

    input: str
    factor: float
    quantity_trigger: float | None
    time_trigger: float | None
    optional_timer: float | None
    levels: tuple[float, ...]
    cost: float
    kept_cost: float
    kept_fill_rate: float
    basis: str
    error: float
    misses_a_target: bool


@dataclass(frozen=True)
class Digest:
    """One supplier's plan, and its cases by input and factor. Today's values are the factor 1."""

    base: SupplierPlan
    cases: dict[tuple[str, float], Case]


def digest(sensitivity: Sensitivity) -> Digest:
    base = sensitivity.base
    plans = {(case.input, case.factor): (case.best, case.kept) for case in sensitivity.cases}
    plans |= {(name, 1.0): (base, base) for name, _ in plans}
    cases = {
        key: Case(
            *key,
            rule.quantity_trigger,
            rule.time_trigger,
            best.optional_timer,
            tuple(levels.order_up_to for levels in rule.levels),
            best.cost.total,
            kept.cost.total,
            kept.fill_rate,
            best.basis,
            best.error,
            _misses_a_target(kept, best),
        )
        for key, (best, kept) in plans.items()
        for rule in [SupplierRule.of(best.rule, best.problem)]
    }
    return Digest(SupplierPlan.of(base), {key: cases[key] for key in _in_order(list(cases))})


def _misses_a_target(kept: Plan, best: Plan) -> bool:
    """Whether the kept plan is plainly short of a target that the best one comes nearer to."""
    rows = zip(best.problem.items, kept.items, best.items, strict=True)
    if any(
        item.demand
        and old.fill_rate + old.fill_rate_error + _SLIGHT < min(item.fill_rate_target or 0, new.fill_rate)
        for item, old, new in rows
    ):
        return True
    return (
        any(item.has_target for item in best.problem.items)
        and kept.fill_rate + _SLIGHT < best.fill_rate
        and kept.cost.total < best.cost.total
    )


def _in_order(keys: Sequence[tuple[str, float]]) -> list[tuple[str, float]]:
    return sorted(set(keys), key=lambda key: (list(INPUT_NAMES).index(key[0]), key[1]))


def sensitivity_tables(digests: Sequence[Digest], unit: str) -> tuple[Table, Table, Table]:
    """Every case, the cost of being off by 25%, and each item's S in each case."""
    rows = [
        (
            each.base.supplier or None,
            INPUT_NAMES[case.input],
            case.factor,
            case.quantity_trigger,
            case.time_trigger,
            case.optional_timer,
            sum(case.levels),
            *_keeping(case.cost, case.kept_cost, case.misses_a_target),
            case.kept_fill_rate,
            _MISSES if case.misses_a_target else None,
            case.basis,
            case.error,
        )
        for each in digests
        for case in each.cases.values()
    ]
    largest = digests[costliest([each.base for each in digests], 1)[0]]
    note = "One input changes at a time, for all of a supplier's items, and the plan is made again."
    if len(digests) > 1:
        note += " The charts are of the costliest supplier."
    costs = (_BEST, _KEPT, _EXTRA, _EXTRA_SHARE)
    every_case = Table(
        "Sensitivity",
        (
            _SUPPLIER,
            *_CHANGE,
            QUANTITY,
            TIMER,
            replace(OPTIONAL_TIMER, optional=True),
            _LEVELS,
            *costs,
            _KEPT_FILL,
            _IF_KEPT,
            BASIS,
            ERROR,
        ),
        rows,
        title="How the plan moves with its inputs",
        notes=(note,),
        charts=_charts(largest, unit),
        time_unit=unit,
    )
    keys = _in_order([key for each in digests for key in each.cases if key[1] != 1])
    return every_case, _risks_table(digests, keys, unit), _levels_table(digests, keys)


def _keeping(best: float, kept: float, misses: bool) -> tuple[float, float, float | None, float | None]:
    """A plan that misses a target buys less, so its cost does not compare. Nor is keeping ever a saving."""
    extra = max(kept - best, 0.0)
    return (
        (best, kept, None, None)
        if misses
        else (best, kept, extra, extra / best if best > 0 else None if best else 0.0)
    )


def _risks_table(digests: Sequence[Digest], keys: Sequence[tuple[str, float]], unit: str) -> Table:
    """For all suppliers together. One that does not use an input keeps its cost."""
    today = [each.base.cost.total for each in digests]
    figures = {}
    for key in keys:
        if key[1] in OFF_BY_A_QUARTER:
            cases = list(zip((each.cases.get(key) for each in digests), today, strict=True))
            best = math.fsum(case.cost if case else cost for case, cost in cases)
            kept = math.fsum(case.kept_cost if case else cost for case, cost in cases)
            figures[key] = _keeping(best, kept, any(case and case.misses_a_target for case, _ in cases))
    notes = [f"Today's plan costs {money(math.fsum(today))} per {unit}."]
    charts: tuple[Chart, ...] = ()
    if figures:
        (name, factor), (*_, extra, share) = max(figures.items(), key=lambda pair: pair[1][2] or 0)
        notes[0] += (
            f" The cost depends most on getting {INPUT_NAMES[name].lower()} right: if it is 25% "
            f"{'higher' if factor > 1 else 'lower'} than you gave, keeping the plan costs "
            f"{money(extra or 0)} ({percent(share or 0)}) more than planning again."
        ) * bool(extra)
        names = list(dict.fromkeys(name for name, _ in figures))
        series = tuple(
            Series(label, [figures[name, factor][3] for name in names])
            for label, factor in zip(("25% lower", "25% higher"), OFF_BY_A_QUARTER, strict=True)
        )
        labels = [INPUT_NAMES[name] for name in names]
        charts = (Chart("Extra cost of keeping today's plan", "bars", labels, series, y_kind="share"),)
    fill_rates = {key: _kept_fill_rate(digests, key) for key in figures}
    if missing := [key for key, costs in figures.items() if costs[2] is None]:
        name, factor = min(missing, key=fill_rates.__getitem__)
        notes.append(
            "Where keeping the plan misses a fill rate target, its cost does not compare. With "
            f"{INPUT_NAMES[name].lower()} at {factor:.0%} it serves "
            f"{percent(fill_rates[name, factor])} of units."
        )
    return Table(
        "If an input is off",
        (*_CHANGE, _BEST, _KEPT, _EXTRA, _EXTRA_SHARE, _KEPT_FILL, _IF_KEPT),
        [
            (
                INPUT_NAMES[name],
                factor,
                *costs,
                fill_rates[name, factor],
                _MISSES if costs[2] is None else None,
            )
            for (name, factor), costs in figures.items()
        ],
        title="What it costs to keep today's plan if an input is off by 25%",
        notes=tuple(notes),
        charts=charts,
        time_unit=unit,
    )


def _kept_fill_rate(digests: Sequence[Digest], key: tuple[str, float]) -> float:
    rates = [each.cases[key].kept_fill_rate if key in each.cases else each.base.fill_rate for each in digests]
    return overall_fill_rate([each.base for each in digests], rates)


def _levels_table(digests: Sequence[Digest], keys: Sequence[tuple[str, float]]) -> Table:
    rows: list[Row] = []
    for each in digests:
        today = tuple(levels.order_up_to for levels in each.base.rule.levels)
        changed = [each.cases[key].levels if key in each.cases else today for key in keys]
        by_item = zip(each.base.items, today, *changed, strict=True)
        rows += [(item.name, each.base.supplier or None, *levels) for item, *levels in by_item]
    cases = [Column(f"{INPUT_NAMES[name]} at {factor:.0%}", "whole") for name, factor in keys]
    columns = (Column("Item"), _SUPPLIER, Column("Today", "whole"), *cases)
    return Table("Sensitivity of S", columns, rows, title="The best order-up-to level (S) in each case")


def _charts(each: Digest, unit: str) -> tuple[Chart, ...]:
    names = list(dict.fromkeys(name for name, _ in each.cases))
    factors, shown = sorted({factor for _, factor in each.cases}), span_unit(unit)
    measures: tuple[tuple[str, str, Kind, Callable[[Case], float | None]], ...] = (
        ("best cost", f"Cost per {unit}", "money", lambda case: case.cost),
        ("best Q", "Q (units)", "whole", lambda case: case.quantity_trigger),
        ("best T", f"T ({shown}s)", "number", lambda case: in_unit(case.time_trigger, unit, shown)),
        (
            "T if you want one,",
            f"T ({shown}s)",
            "number",
            lambda case: in_unit(case.optional_timer, unit, shown),
        ),
        ("best S", "Sum of S (units)", "whole", lambda case: sum(case.levels)),
    )
    charts = []
    for subject, axis, kind, measure in measures:
        if 2 * sum(measure(case) is not None for case in each.cases.values()) > len(each.cases):
            series = tuple(
                Series(INPUT_NAMES[name], [measure(each.cases[name, factor]) for factor in factors])
                for name in names
            )
            title = title_for(each.base, f"{subject} against each input")
            charts.append(Chart(title, "scatter", factors, series, _CHANGE[1].header, axis, "share", kind))
    return tuple(charts)


def service_tables(plans: Sequence[SupplierPlan], unit: str, progress: Progress) -> list[Table]:
    """What each fill rate would cost the costliest supplier."""
    progress("Charting", 0, 1)
    charts = service_charts(plans[costliest(plans, 1)[0]], unit)
    return (
        [Table("Service", (), [], title="What better service costs", charts=tuple(charts))] if charts else []
    )


def outcome(study: Study, digests: Sequence[Digest]) -> Outcome:
    unit, plans = study.settings.time_unit, tuple(each.base for each in digests)
    tables = every_case, risks, _ = sensitivity_tables(digests, unit)
    shown = (*_CHANGE, QUANTITY, TIMER, _LEVELS, _BEST, _EXTRA_SHARE, _KEPT_FILL, _IF_KEPT)
    brief: Brief = [risks.notes, [Excerpt(every_case, [column.header for column in shown], 40)]]
    if len(digests) > 1:
        brief[1:] = [Excerpt(risks)], ["Use -o or --json to see each supplier's Q, T and S in each case."]
    document = study_document(study, list(map(sensitivity_document, digests)))
    if not study.adds_up:
        brief = [[Excerpt(every_case, ["Supplier", *(column.header for column in shown)], 40)]]
    kept = tuple(table for table in tables if study.adds_up or table is not risks)
    return Outcome(study, plans, kept, document, brief, appendix=partial(service_tables, plans, unit))


def sensitivity_document(each: Digest) -> dict[str, Any]:
    cases = [
        {
            "input": case.input,
            "factor": case.factor,
            "Q": case.quantity_trigger,
            "T": case.time_trigger,
            "optional_timer": case.optional_timer,
            "S": case.levels,
            "cost": case.cost,
            "kept_cost": case.kept_cost,
            "kept_fill_rate": case.kept_fill_rate,
            "kept_misses_a_target": case.misses_a_target,
            "basis": case.basis,
            "error": case.error,
        }
        for case in each.cases.values()
        if case.factor != 1
    ]
    return plan_document(each.base, cases=cases)
