"""A backtest as tables, charts, JSON and words: what was promised beside what was achieved."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from jointorder import Replay, Score, Window, scores
from jointorder_excel.inputs.faults import some
from jointorder_excel.inputs.history.estimates import Estimates
from jointorder_excel.inputs.tables.study import Study
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.phrases import counted, percent
from jointorder_excel.views.document import cost_document, study_document
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.table import Chart, Column, Kind, Row, Series, Table
from jointorder_excel.views.words import POLICY_NAMES, supplier_name

SHEET = "Backtest"
RULES = {"plan": "Our plan", "independent": "Each item alone", "min_max": "Your Min and Max"}
WORRYING_GAP = 0.02

Replays = Sequence[Sequence[Replay]]  # by supplier, then in the order of RULES


def _pair(name: str, kind: Kind, help: str, **more: Any) -> tuple[Column, ...]:
    return tuple(Column(f"{name} {side}", kind, help, **more) for side in ("promised", "achieved"))


_MEASURES = (
    *_pair("Fill rate", "share", "The share of all units that is served from stock."),
    *_pair("Cost", "money", "Ordering, holding, backorder and shortage costs.", unit="rate"),
    *_pair("Stock", "number", "Units on hand, on average."),
    *_pair("Stock value", "money", "The stock at Unit cost.", optional=True),
    *_pair("Orders", "number", "Orders placed with the suppliers.", unit="rate"),
)


def outcome(study: Study, estimates: Estimates, window: Window, replays: Replays) -> Outcome:
    unit, timeline = study.settings.time_unit, estimates.history.timeline
    totals = [scores(by_rule) for by_rule in zip(*replays, strict=True)]
    account = (
        f"Fitted on {timeline.between(window.start, window.split)}, and replayed on "
        f"{timeline.between(window.split, window.end)} without fitting again. "
        f"Our plan is: {POLICY_NAMES[study.settings.policy]}."
    )
    findings = _findings(
        [group[0] for group in replays], *totals[0], (window.end - window.split) / DAYS[unit]
    )
    if timeline.unit:
        findings.append(
            f"The history has totals by {timeline.unit}, so the customers within each are drawn at random."
        )
    overview = Table(
        SHEET,
        (Column("Rule"), *_MEASURES),
        [(name, *_measures(*total)) for name, total in zip(RULES.values(), totals, strict=False)],
        "Would it have worked?",
        (account,),
        charts=_charts(totals, unit),
        time_unit=unit,
        footnotes=tuple(findings),
    )
    items = _items_table(replays, (window.end - window.split) / DAYS[unit])
    tables = (overview, *([_suppliers_table(replays, unit)] if len(replays) > 1 else []), items)
    document = study_document(
        study,
        [_group_document(group) for group in replays],
        history={**estimates.document, "split": timeline.label(window.split)},
        rules=[{"rule": key, **_score_document(*total)} for key, total in zip(RULES, totals, strict=False)],
        notes=findings,
    )
    brief: Brief = [[account], [Excerpt(_brief_table(totals, unit))], findings]
    plans = tuple(group[0].promised for group in replays)
    return Outcome(study, plans, tables, document, brief)


def _figures(score: Score) -> Row:
    return score.fill_rate, score.cost.total, score.on_hand, score.stock_value, score.order_rate


def _measures(promised: Score, achieved: Score) -> Row:
    return tuple(value for pair in zip(_figures(promised), _figures(achieved), strict=True) for value in pair)


def _brief_table(totals: Sequence[tuple[Score, Score]], unit: str) -> Table:
    columns = [replace(column, header=column.header.removesuffix(" promised")) for column in _MEASURES[::2]]
    rows = [
        (name if side == "promised" else None, side, *_figures(score))
        for name, total in zip(RULES.values(), totals, strict=False)
        for side, score in zip(("promised", "achieved"), total, strict=True)
    ]
    return Table(SHEET, (Column("Rule"), Column("Figures"), *columns), rows, time_unit=unit)


def _charts(totals: Sequence[tuple[Score, Score]], unit: str) -> tuple[Chart, ...]:
    names = list(RULES.values())[: len(totals)]

    def bars(title: str, position: int, kind: Kind) -> Chart:
        series = tuple(
            Series(name, [(total[side].fill_rate, total[side].cost.total)[position] for total in totals])
            for side, name in enumerate(("Promised", "Achieved"))
        )
        return Chart(title, "bars", names, series, y_kind=kind)

    return bars("Fill rate", 0, "share"), bars(f"Cost per {unit}", 1, "money")


def _suppliers_table(replays: Replays, unit: str) -> Table:
    rows = [
        (supplier_name(replay.promised), name, *_measures(*scores([replay])))
        for group in replays
        for name, replay in zip(RULES.values(), group, strict=False)
    ]
    return Table(
        f"{SHEET} by supplier", (Column("Supplier"), Column("Rule"), *_MEASURES), rows, time_unit=unit
    )


def _items_table(replays: Replays, length: float) -> Table:
    columns = (
        Column("Item"),
        Column("Supplier", optional=True),
        Column("Level (S)", "whole", "Our plan's order-up-to level on the day of the split."),
        Column("Units forecast", "number", "For the time replayed."),
        Column("Units demanded", "whole", "In the time replayed."),
        Column("Units short", "whole", "Not served from stock under our plan."),
        *_MEASURES[:2],
        *_MEASURES[4:6],
        *(
            Column(f"Fill rate achieved: {name}", "share")
            for name in list(RULES.values())[1 : len(replays[0])]
        ),
    )
    rows: list[Row] = []
    for group in replays:
        ours = group[0]
        for at, (item, units) in enumerate(zip(ours.promised.problem.items, ours.units, strict=True)):
            promised, achieved = ours.promised.items[at], ours.achieved.items[at]
            fill_rates = [replay.achieved.items[at].fill_rate if units else None for replay in group]
            rows.append(
                (
                    item.name,
                    ours.promised.problem.supplier or None,
                    ours.promised.rule.levels[at].order_up_to,
                    item.demand * length,
                    units,
                    round(units * (1 - achieved.fill_rate)),
                    promised.fill_rate if item.demand else None,
                    fill_rates[0],
                    promised.on_hand,
                    achieved.on_hand,
                    *fill_rates[1:],
                )
            )
    return Table(f"{SHEET} by item", columns, rows)


def _findings(replays: Sequence[Replay], promised: Score, achieved: Score, length: float) -> list[str]:
    """Why our plan's fill rate is what it is."""
    items = [
        (item, units, units * (1 - result.fill_rate))
        for replay in replays
        for item, units, result in zip(
            replay.promised.problem.items, replay.units, replay.achieved.items, strict=True
        )
    ]
    demanded, short = math.fsum(row[1] for row in items), math.fsum(row[2] for row in items)
    new = [units for item, units, _ in items if units and not item.demand]
    findings = []
    if new:
        findings.append(
            f"First sold after the split, and so not stocked: {counted(len(new), 'item')} with "
            f"{percent(math.fsum(new) / demanded)} of the units. On the other items our plan served "
            f"{percent(achieved.planned_fill_rate)} from stock."
        )
    if expected := length * math.fsum(item.demand for item, *_ in items):
        ratio = (demanded - math.fsum(new)) / expected
        findings.append(f"The items planned for sold {ratio:.0%} of their forecast.")
    if (gap := promised.fill_rate - achieved.fill_rate) > WORRYING_GAP:
        worst = [row for row in sorted(items, key=lambda row: -row[2])[:5] if row[2]]
        findings.append(
            f"Our plan fell {100 * gap:.1f} points short of its promise. "
            f"{math.fsum(row[2] for row in worst) / short:.0%} of the units short were of "
            f"{some([item.name for item, *_ in worst])}. Fit shows their flags."
        )
    return findings


def _score_document(promised: Score, achieved: Score) -> dict[str, Any]:
    return {
        side: {**asdict(score), "cost": cost_document(score.cost)}
        for side, score in (("promised", promised), ("achieved", achieved))
    }


def _group_document(replays: Sequence[Replay]) -> dict[str, Any]:
    rules = []
    for key, replay in zip(RULES, replays, strict=False):
        plan = replay.promised
        items = [
            {
                "item": item.name,
                "S": levels.order_up_to,
                "can_order": levels.can_order,
                "must_order": levels.must_order,
                "demand": item.demand,
                "units": units,
                "promised_fill_rate": promised.fill_rate if item.demand else None,
                "achieved_fill_rate": achieved.fill_rate if units else None,
            }
            for item, levels, units, promised, achieved in zip(
                plan.problem.items,
                plan.rule.levels,
                replay.units,
                plan.items,
                replay.achieved.items,
                strict=True,
            )
        ]
        triggers = {"Q": plan.rule.quantity_trigger, "T": plan.rule.time_trigger, "basis": plan.basis}
        rules.append(
            {
                "rule": key,
                "policy": plan.policy,
                **triggers,
                **_score_document(*scores([replay])),
                "items": items,
            }
        )
    return {"supplier": replays[0].promised.problem.supplier, "rules": rules}
