"""A backtest as tables, charts, JSON and words: what was promised beside what was achieved."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from jointorder import Backtest, Costs, Score, Window, scores
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.phrases import counted
from jointorder_excel.study.estimates import Estimates
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import SupplierReplay
from jointorder_excel.views.backtest_words import RULES, Saving, reasons, who_won
from jointorder_excel.views.document import cost_document, study_document
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.table import Chart, Column, Kind, Row, Series, Table, finite
from jointorder_excel.views.words import POLICY_NAMES, supplier_name

SHEET = "Backtest"
Totals = Mapping[str, tuple[Score | None, Score]]  # by rule: promised and achieved


def _pair(name: str, kind: Kind, help: str, **more: Any) -> tuple[Column, ...]:
    return tuple(Column(f"{name} {side}", kind, help, **more) for side in ("promised", "achieved"))


_MEASURES = (
    *_pair("Fill rate", "share", "The share of all units that is served from stock."),
    *_pair("Cost", "money", "Ordering, holding, backorder and shortage costs.", unit="rate"),
    *_pair("Stock", "number", "Units on hand, on average."),
    *_pair("Stock value", "money", "The stock at Unit cost.", optional=True),
    *_pair("Orders", "number", "Orders placed with the suppliers.", unit="rate"),
    *_pair("Lines in full", "share", "The share of customers who are served in full.", optional=True),
)


def outcome(study: Study, estimates: Estimates, window: Window, found: Backtest) -> Outcome:
    unit, timeline = study.settings.time_unit, estimates.history.timeline
    replays = {key: list(map(SupplierReplay.of, listed)) for key, listed in found.replays.items()}
    totals = {key: scores(listed) for key, listed in found.replays.items()}
    curve, adds_up = found.curve, study.adds_up
    if not adds_up:
        totals = {
            key: (promised and _unpriced(promised), _unpriced(own)) for key, (promised, own) in totals.items()
        }
        curve = tuple(map(_unpriced, curve))
    again = (
        f"planning again every {counted(round(window.every), 'day')}"
        if window.every
        else "without fitting again"
    )
    account = (
        f"Fitted on {timeline.between(window.start, window.split)}, and replayed on "
        f"{timeline.between(window.split, window.end)} {again}. Our plan is: "
        f"{POLICY_NAMES[study.settings.policy]}."
    )
    length, verdict = (
        (window.end - window.split) / DAYS[unit],
        who_won({key: pair[1] for key, pair in totals.items()}, found.average_of),
    )
    findings = reasons(replays["plan"], *totals["plan"], length)
    savings = [
        Saving(key, ours, totals[key][1], length) for key, ours in found.at_their_service.items()
    ] * adds_up
    saved = [each.sentence(found.average_of) for each in savings]
    if found.average_of:
        findings.append(
            f"The moving average is of the last {found.average_of}, which did best of the usual windows "
            "on these very sales. Its safety stock was set afterwards, as near to our fill rate as it can go."
        )
    if savings:
        findings.append(
            "A saving counts ordering, holding and any shortage costs. For it, our safety stock was moved "
            "until we served as the other rule did."
        )
    if any(group.problem.has_price_breaks or group.problem.freight for group in study.groups):
        findings.append(
            "Every rule takes price breaks and free freight where they pay, and its cost counts them."
        )
    if study.settings.budget is not None:
        findings.append("The Budget is for today's orders, so the replay is not held to it.")
    if timeline.unit:
        findings.append(
            f"The history has totals by {timeline.unit}, so the customers within each are drawn at random."
        )
    overview = Table(
        SHEET,
        (Column("Rule"), *_MEASURES),
        [(RULES[key], *_measures(*total)) for key, total in totals.items()],
        "Would it have worked?",
        (verdict, *saved, account),
        charts=_charts(totals, curve, unit)[: None if adds_up else -1],
        time_unit=unit,
        footnotes=tuple(findings),
    )
    by_supplier = [dict(zip(replays, own, strict=True)) for own in zip(*replays.values(), strict=True)]
    rows = [
        (supplier_name(replay.achieved), RULES[key], *_measures(*scores([replay.solved])))
        for own in by_supplier
        for key, replay in own.items()
    ]
    suppliers = Table(
        f"{SHEET} by supplier",
        (Column("Supplier"), Column("Rule"), *_MEASURES),
        rows,
        time_unit=unit,
        naming_columns=2,
    )
    document = study_document(
        study,
        list(map(_group_document, by_supplier)),
        history={**estimates.document, "split": timeline.label(window.split)},
        rules=[{"rule": key, **_score_document(*total)} for key, total in totals.items()],
        notes=findings,
        verdict=verdict,
        savings=[each.document for each in savings],
        planned_on=[timeline.label(day) for day in found.days],
        moving_average_window=found.average_of,
        moving_average_curve=[
            {"fill_rate": score.fill_rate, "on_hand": score.on_hand, "stock_value": score.stock_value}
            for score in curve
        ],
    )
    tables = (overview, *[suppliers] * (len(by_supplier) > 1), _items_table(by_supplier, length))
    brief: Brief = [[verdict, *saved, account], [Excerpt(_brief_table(totals, unit))], findings]
    return Outcome(
        study,
        tuple(replay.promised or replay.achieved for replay in replays["plan"]),
        tables,
        document,
        brief,
    )


def _unpriced(score: Score) -> Score:
    """For suppliers whose money cannot be added up."""
    return replace(score, cost=Costs(math.nan), stock_value=None)


def _figures(score: Score | None) -> Row:
    if score is None:
        return (None,) * (len(_MEASURES) // 2)
    return (
        score.fill_rate,
        finite(score.cost.total),
        score.on_hand,
        score.stock_value,
        score.order_rate,
        score.line_fill_rate,
    )


def _measures(promised: Score | None, achieved: Score) -> Row:
    return tuple(value for pair in zip(_figures(promised), _figures(achieved), strict=True) for value in pair)


def _brief_table(totals: Totals, unit: str) -> Table:
    columns = [replace(column, header=column.header.removesuffix(" promised")) for column in _MEASURES[::2]]
    rows = [
        (RULES[key] if score is (total[0] or total[1]) else None, side, *_figures(score))
        for key, total in totals.items()
        for side, score in zip(("promised", "achieved"), total, strict=True)
        if score
    ]
    return Table(SHEET, (Column("Rule"), Column("Figures"), *columns), rows, time_unit=unit)


def _charts(totals: Totals, curve: Sequence[Score], unit: str) -> tuple[Chart, ...]:
    def bars(title: str, position: int, kind: Kind) -> Chart:
        series = tuple(
            Series(name, [score and (score.fill_rate, score.cost.total)[position] for score in sides])
            for name, sides in zip(("Promised", "Achieved"), zip(*totals.values(), strict=True), strict=True)
        )
        return Chart(title, "bars", [RULES[key] for key in totals], series, y_kind=kind)

    points = [Series(RULES[key], [score.stock], [score.fill_rate]) for key, (_, score) in totals.items()]
    line = [
        Series(
            "Moving average, at any safety stock",
            [score.stock for score in curve],
            [score.fill_rate for score in curve],
        )
    ]
    axes = "Fill rate achieved", "Units in stock" if totals["plan"][1].stock_value is None else "Stock value"
    stock = Chart(
        "Stock against service", "scatter", points[0].x or (), (*points, *line * bool(curve)), *axes, "share"
    )
    return stock, bars("Fill rate", 0, "share"), bars(f"Cost per {unit}", 1, "money")


def _items_table(by_supplier: Sequence[Mapping[str, SupplierReplay]], length: float) -> Table:
    columns = (
        Column("Item"),
        Column("Supplier", optional=True),
        Column("Level (S)", "whole", "Our plan's order-up-to level on the day of the split."),
        Column("Units forecast", "number", "For the time replayed."),
        Column("Units demanded", "whole", "In the time replayed."),
        Column("Units short", "whole", "Not served from stock under our plan."),
        *_MEASURES[:2],
        *_MEASURES[4:6],
        *(Column(f"Fill rate achieved: {RULES[key]}", "share") for key in list(by_supplier[0])[1:]),
    )
    rows: list[Row] = []
    for own in by_supplier:
        ours, plan = own["plan"], own["plan"].promised or own["plan"].achieved
        for at, (item, units, achieved) in enumerate(
            zip(plan.items, ours.units, ours.achieved.items, strict=True)
        ):
            fill_rates = [replay.achieved.items[at].fill_rate if units else None for replay in own.values()]
            naming = item.name, plan.supplier or None, plan.rule.levels[at].order_up_to
            sales = item.demand * length, units, round(units * (1 - achieved.fill_rate))
            rows.append(
                (
                    *naming,
                    *sales,
                    item.fill_rate if item.demand else None,
                    fill_rates[0],
                    item.on_hand,
                    achieved.on_hand,
                    *fill_rates[1:],
                )
            )
    return Table(f"{SHEET} by item", columns, rows)


def _score_document(promised: Score | None, achieved: Score) -> dict[str, Any]:
    sides = (("promised", promised), ("achieved", achieved))
    return {side: score and {**asdict(score), "cost": _cost(score)} for side, score in sides}


def _cost(score: Score) -> dict[str, float] | None:
    return None if math.isnan(score.cost.total) else cost_document(score.cost)


def _group_document(replays: Mapping[str, SupplierReplay]) -> dict[str, Any]:
    rules = []
    for key, replay in replays.items():
        plan = replay.promised or replay.achieved
        rows = zip(
            plan.items,
            plan.rule.levels,
            replay.units,
            replay.achieved.items,
            replay.levels.T.tolist(),
            [None] * len(replay.units)
            if replay.stopped is None or key == "min_max"
            else replay.stopped.T.tolist(),
            strict=True,
        )
        items = [
            {
                "item": item.name,
                "S": levels[0],
                "can_order": first.can_order if replay.promised else levels[0] - 1,
                "must_order": first.must_order,
                "urgency": first.urgency,
                "levels": levels,
                "stopped": stopped,
                "demand": item.demand,
                "units": units,
                "promised_fill_rate": item.fill_rate if item.demand and replay.promised else None,
                "achieved_fill_rate": achieved.fill_rate if units else None,
            }
            for item, first, units, achieved, levels, stopped in rows
        ]
        triggers = {"Q": plan.rule.quantity_trigger, "T": plan.rule.time_trigger, "basis": plan.basis}
        rules.append(
            {
                "rule": key,
                "policy": plan.policy,
                **triggers,
                **_score_document(*scores([replay.solved])),
                "items": items,
            }
        )
    return {"supplier": replays["plan"].achieved.supplier, "rules": rules}
