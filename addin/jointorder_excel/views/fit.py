"""Fitted demand as an item table, with the evidence beside it."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from jointorder import BatchSizes
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.study.estimates import Estimate, Estimates, flag_counts
from jointorder_excel.study.joining import Joined
from jointorder_excel.study.model import ItemRow, Study
from jointorder_excel.study.remarks import describe
from jointorder_excel.study.set_aside import MEANINGS, OVERRULE
from jointorder_excel.views.document import study_document
from jointorder_excel.views.inputs import items_table, single_table, suppliers_table
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.picture import picture_tables
from jointorder_excel.views.table import Chart, Column, Row, Series, Table

SHEET = "Fit"

_EVIDENCE = (
    Column("Seen: units", "number", "Units sold in the window, less returns."),
    Column("Seen: demand", "number", "Units sold over the time recorded, from the item's start.", "rate"),
    Column("Seen: customers", "number", "The arrival rate. From period totals it is an estimate.", "rate"),
    Column("Seen: mean batch", "number", "Units that one customer took, on average."),
    Column("Seen: returned", "number", "Units of returns and cancellations taken off sales.", optional=True),
    Column("Seen: written off", "number", "Units of negative lines that matched no sales.", optional=True),
    Column("Flags", "sentence", "What is unusual in this item's sales.", optional=True),
)
_FLAGS = {
    "never sold": (
        "Never sold",
        "It is stocked only if it has a typed Demand, a Max, or a Category that sells.",
    ),
    "few sales": ("Few sales", "The forecast leans on the other items, and allows for being unsure."),
    "late start": ("Late start", "The time before the first sale is not counted."),
    "stopped": ("Stopped", "The forecast fades. If the item is dead, give it the Status discontinued."),
    "outlier": ("Outlier", "It hardly moves the level. If it will come again, type it as a forecast change."),
    "trend": ("Trend", "The forecast follows the recent level. Plan again often."),
    "season": ("Season", "The forecast follows it. A Category helps items to share one."),
    "uneven": ("Uneven months", "A season or a one-off: under two years cannot tell which."),
    **{kind: (kind.capitalize(), f"{meaning}.") for kind, meaning in MEANINGS.items()},
}


def outcome(study: Study, joined: Joined) -> Outcome:
    """`study` has the forecast demand."""
    groups, unit_days = study.groups, DAYS[study.settings.time_unit]
    fits = [joined.fits(position) for position in range(len(groups))]
    rows = [row for group in groups for row in group.rows]
    pairs = list(zip(rows, (fit for own in fits for fit in own), strict=True))
    flags = [_flags(row, fit, joined) for row, fit in pairs]
    evidence = [_evidence(fit, own, unit_days) for (_, fit), own in zip(pairs, flags, strict=True)]
    items = _items_table(study, evidence)
    overview = _overview(joined, flags)
    entries = [
        {
            "supplier": group.problem.supplier,
            "items": [_item_document(row, fit, joined) for row, fit in zip(group.rows, own, strict=True)],
        }
        for group, own in zip(groups, fits, strict=True)
    ]
    unlisted = [fit.item.code for fit in joined.unlisted]
    return Outcome(
        study,
        (),
        (overview, *_set_aside_table(rows), *_unlisted_table(joined), items),
        study_document(study, entries, history=joined.estimates.document, not_in_item_table=unlisted),
        _summary(joined.estimates, overview, items),
        export=single_table(study, items, suppliers_table(study)),
        extras=partial(picture_tables, study),
    )


def _flags(row: ItemRow, fit: Estimate | None, joined: Joined) -> list[tuple[str, str]]:
    """The kind and the words of all that is unusual in the item's sales, or was set aside of them."""
    timeline = joined.estimates.history.timeline
    seen = [(flag.kind, describe(flag, timeline)) for flag in (fit.flags if fit else ())]
    return [*seen, *((each.kind, f"{each.kind}, {each.figures}") for each in row.oddities)]


def _set_aside_table(rows: Sequence[ItemRow]) -> list[Table]:
    listed = [
        (each.item, each.when, each.units, each.usual and round(each.usual), MEANINGS[each.kind])
        for row in rows
        for each in row.oddities
    ]
    columns = (
        Column("Item"),
        Column("When"),
        Column("Units sold", "whole"),
        Column(
            "Usual", "whole", "What the item would have sold in that time at its usual rate.", optional=True
        ),
        Column("What was done", "sentence"),
    )
    notes = (OVERRULE,)
    return [Table("Set aside", columns, listed, "Sales not taken at face value", notes)] if listed else []


def _evidence(fit: Estimate | None, flags: Sequence[tuple[str, str]], unit_days: float) -> Row:
    if fit is None:
        return (0, *[None] * 5, "not in the history")
    seen = fit.observed
    demand = seen.demand * unit_days
    return (
        seen.sales.units,
        demand,
        demand / seen.batch.mean,
        seen.batch.mean if demand else None,
        fit.returns.netted or None,
        fit.returns.unmatched or None,
        "; ".join(text for _, text in flags) or None,
    )


def _items_table(study: Study, evidence: Sequence[Row]) -> Table:
    """The item table, with the evidence after Demand and the long columns last."""
    table = items_table(study)
    headers = [column.header for column in table.columns]
    cut = headers.index("Demand") + 1 + ("As typed" in headers)
    rest = sorted(range(cut, len(headers)), key=lambda at: headers[at] in ("Batch sizes", "Forecast ahead"))

    def arranged(given: Sequence[Any], seen: Sequence[Any]) -> tuple[Any, ...]:
        return (*given[:cut], *seen, *(given[at] for at in rest))

    rows = [arranged(row, seen) for row, seen in zip(table.rows, evidence, strict=True)]
    return replace(table, columns=arranged(table.columns, _EVIDENCE), rows=rows)


def _overview(joined: Joined, flags: Sequence[Sequence[tuple[str, str]]]) -> Table:
    """`flags` are those of the planned items. The history's other items count too."""
    estimates = joined.estimates
    found = [{kind for kind, _ in own} for own in flags]
    kinds = flag_counts(estimates.items) + Counter(kind for own in found for kind in own & MEANINGS.keys())
    only_set_aside = sum(bool(own) and own <= MEANINGS.keys() for own in found)
    rows: list[Row] = [(name, kinds[kind], advice) for kind, (name, advice) in _FLAGS.items() if kinds[kind]]
    rows.insert(0, ("No flag", sum(not fit.flags for fit in estimates.items.values()) - only_set_aside, None))
    notes = [estimates.account, "The Items sheet is an item table: add any costs that it lacks, and solve."]
    if joined.study.settings.history_fit != "plain":
        notes.append(
            "Demand is the forecast for the time ahead, and Demand error its spread. "
            'The "Seen" columns are the plain figures.'
        )
    columns = (Column("Flag"), Column("Items", "whole"), Column("What it means for the plan", "sentence"))
    return Table(SHEET, columns, rows, "Demand from sales history", tuple(notes), charts=(_chart(estimates),))


def _chart(estimates: Estimates) -> Chart:
    """All the items' units over time, in at most 60 equal steps that end with the history."""
    timeline, length = estimates.history.timeline, estimates.end - estimates.start
    unit, step = (timeline.unit, timeline.period) if timeline.unit and timeline.period > 1 else ("week", 7.0)
    if length < 2 * DAYS["month"] and timeline.period == 1:
        unit, step = "day", 1.0
    together = math.ceil(length / step / 60 - 1e-9)
    count = max(math.floor(length / (step * together) + 1e-9), 1)
    edges = estimates.end - step * together * np.arange(count, -1, -1)
    units = np.zeros(count)
    for fit in estimates.items.values():
        sales = fit.observed.sales
        units += np.histogram(sales.times + sales.resolution / 2, edges, weights=sales.quantities)[0]
    each = f"each {unit}" if together == 1 else f"every {together} {unit}s"
    return Chart(
        f"Units sold {each}, all items",
        "scatter",
        (together * np.arange(1, count + 1)).tolist(),
        (Series("Units", units.tolist()),),
        f"{unit.capitalize()}s, {timeline.between(max(edges[0], 0), estimates.end)}",
        "Units",
        "whole",
        "whole",
    )


def _unlisted_table(joined: Joined) -> list[Table]:
    rows = [
        (fit.item.code, fit.observed.sales.units, fit.item.description or None) for fit in joined.unlisted
    ]
    columns = (Column("Code"), Column("Units", "number"), Column("Name", optional=True))
    return [Table("Not planned", columns, rows, "In the history but not in the item table")] if rows else []


def _demand_document(demand: float, batch: BatchSizes) -> dict[str, Any]:
    return {
        "demand": demand,
        "arrival_rate": demand / batch.mean,
        "batch_mean": batch.mean,
        "batch_sizes": dict(zip(map(str, batch.sizes), batch.shares, strict=True)) or None,
    }


def _item_document(row: ItemRow, fit: Estimate | None, joined: Joined) -> dict[str, Any]:
    batch = row.batch_sizes or BatchSizes.geometric(max(row.batch_mean or 1.0, 1))
    return {
        "item": row.item,
        **_demand_document(row.demand or 0.0, batch),
        "typed_demand": row.typed_demand if row.as_typed is None else row.as_typed,
        "demand_error": row.demand_error or 0.0,
        "seen": fit
        and {
            **_demand_document(
                fit.observed.demand * DAYS[joined.study.settings.time_unit], fit.observed.batch
            ),
            "units": fit.observed.sales.units,
            "returned": fit.returns.netted,
            "written_off": fit.returns.unmatched,
        },
        "flags": [{"kind": kind, "text": text} for kind, text in _flags(row, fit, joined)],
    }


def _summary(estimates: Estimates, overview: Table, items: Table) -> Brief:
    shown = ("Item", "Demand", "As typed", "Seen: demand", "Seen: customers", "Seen: mean batch", "Flags")
    columns = tuple(
        replace(column, kind="text") if column.header == "Flags" else column for column in items.columns
    )
    return [[estimates.account], [Excerpt(replace(items, columns=columns), shown)], [Excerpt(overview)]]
