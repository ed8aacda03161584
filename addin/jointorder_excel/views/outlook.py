"""The weeks ahead: orders and spend by supplier, stock value, run-out dates, and stock that is not needed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from jointorder import Item, Outlook, Rule, Stock
from jointorder_excel.phrases import counted, listing, money
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import ItemFacts, ItemStock, SupplierRule, outlook_in_units
from jointorder_excel.study.retiring import BOUGHT_ELSEWHERE
from jointorder_excel.views.document import study_document
from jointorder_excel.views.order_item import run_out_date
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.picture import picture_tables
from jointorder_excel.views.table import Chart, Column, Row, Series, Table
from jointorder_excel.views.words import short_date

SHEET = "Outlook"
_WEEKS_UNORDERED = 4  # stock is not called excess if more is likely to be ordered within so many
_NAMING = (Column("Supplier", optional=True), Column("Item"), Column("Description", optional=True))


class ItemLine(NamedTuple):
    """One item, in the planner's units.

    `excess` is on hand beyond the most that an order would bring it to, and what is left of its season.
    """

    naming: Row
    on_hand: float | None
    on_order: float
    runs_out: date | None
    excess: float
    value: float | None
    kind: str


def outcome(
    study: Study,
    rules: Sequence[Rule],
    stock: Sequence[Sequence[Stock | None]],
    today: date,
    found: Sequence[Outlook],
    runs: int,
) -> Outcome:
    weeks = [today + timedelta(7 * week) for week in range(len(found[0].orders))]
    found = [outlook_in_units(each, group.measure) for each, group in zip(found, study.groups, strict=True)]
    prices = [np.array([row.home_cost for row in group.rows], dtype=float) for group in study.groups]
    priced = study.adds_up and not any(
        np.isnan(own[each.bought.any(axis=0)]).any() for own, each in zip(prices, found, strict=True)
    )
    worths = [np.nan_to_num(own) if priced else np.ones(len(own)) for own in prices]
    spend, held = (
        np.array([getattr(each, name) @ worth for each, worth in zip(found, worths, strict=True)])
        for name in ("bought", "on_hand")
    )
    discounts, freight = (
        np.array([getattr(each, name).reshape(len(weeks), -1).sum(axis=1) for each in found]) * priced
        for name in ("discounts", "freight")
    )
    spend += freight - discounts
    orders, names = (
        np.array([each.orders for each in found]),
        [group.problem.supplier or "All items" for group in study.groups],
    )
    spending, stocking = ("Spend", "Stock value") if priced else ("Units ordered", "Units in stock")
    lines = [item_lines(study, at, rules[at], stock[at], found[at], today) for at in range(len(found))]
    items = [line for own in lines for line in own]
    spare = sorted((line for line in items if line.excess > 0), key=lambda line: -(line.value or 0))
    notes = [
        f"If you follow Order today, expect about {counted(round(orders.sum()), 'order')} in the next "
        f"{len(weeks)} weeks, for {money(spend.sum()) if priced else counted(round(spend.sum()), 'unit')}. "
        f"{stocking} ends at about {held[:, -1].sum():,.0f}.",
        f"These are simulated averages over {runs} runs. "
        "The levels move with the forecast, as they will if you solve again.",
    ]
    terms = [
        f"has {money(each.sum())} {what}"
        for each, what in ((discounts, "off for price breaks"), (freight, "of freight in it"))
        if each.any()
    ]
    notes[0] += f" That spend {listing(terms)}." * bool(terms)
    if study.settings.budget is not None:
        notes.append("Today's orders keep to the Budget. Later ones are not held to it.")
    if spare:
        worth = sum(line.value or 0 for line in spare) * study.adds_up
        notes.insert(
            1,
            f"Excess or dead stock: {counted(len(spare), 'item')}{f', worth {money(worth)}' * bool(worth)}.",
        )
    measures = (
        Column("Orders", "number"),
        Column(spending, "money"),
        Column(f"{stocking} at the end", "money"),
    )
    totals = np.column_stack([orders.sum(axis=1), spend.sum(axis=1), held[:, -1]])
    dates = list(map(short_date, weeks))

    def chart(title: str, values: np.ndarray) -> Chart:
        series = Series(title, values.sum(axis=0).tolist())
        return Chart(title, "bars", dates, (series,), "Week from", y_kind="round")

    charts = chart(f"{spending} each week", spend), replace(chart(stocking, held), kind="lines")
    suppliers = Table(
        SHEET,
        (Column("Supplier"), *measures),
        [(names[at], *totals[at].tolist()) for at in np.argsort(-totals[:, 1], kind="stable")],
        f"The next {len(weeks)} weeks, from {today}",
        tuple(notes),
        ("Total", *totals.sum(axis=0).tolist()) if len(names) > 1 else None,
        charts,
    )
    by_week = Table(
        f"{SHEET} by week",
        (Column("Supplier"), Column("Week from", "date"), *measures),
        [
            (name, *row)
            for name, *own in zip(names, orders.tolist(), spend.tolist(), held.tolist(), strict=True)
            for row in zip(weeks, *own, strict=True)
        ],
    )
    running_out = Table(
        "Run-out dates",
        (
            *_NAMING,
            Column("Runs out", "date"),
            Column("Days left", "whole"),
            Column("On hand", "whole"),
            Column("On order", "whole"),
        ),
        [
            (*line.naming, day, (day - today).days, line.on_hand, line.on_order)
            for line in sorted(items, key=lambda line: line.runs_out or date.max)
            if (day := line.runs_out)
        ],
        "When each item is likely to run out",
        (
            "With what is on hand and on order, if nothing more is ordered. "
            "It is as likely to be sooner as later.",
        ),
    )
    excess = Table(
        "Excess and dead stock",
        (
            *_NAMING,
            Column("Kind"),
            Column("Units", "whole"),
            Column("Value", "money", optional=True),
            Column("On hand", "whole"),
        ),
        [(*line.naming, line.kind, line.excess, line.value, line.on_hand) for line in spare],
        "Stock that is not needed",
        (
            "Dead stock has no demand. Excess is on hand beyond the most that an order would bring the item "
            "to, and what is left of its season. None of these items is ordered today, or likely to be "
            f"within {_WEEKS_UNORDERED} weeks."
            if spare
            else "There is none.",
        ),
    )
    groups = [
        _document(
            group.problem.supplier,
            weeks,
            orders[at],
            spend[at] if priced else None,
            held[at] if priced else None,
            lines[at],
            found[at].bought.sum(axis=0),
        )
        for at, group in enumerate(study.groups)
    ]
    document = study_document(
        study,
        groups,
        today=today,
        basis="simulated",
        total_spend=spend.sum() if priced else None,
        discounts=discounts.sum() if priced else None,
        freight=freight.sum() if priced else None,
    )
    brief: Brief = [
        notes,
        [Excerpt(suppliers)],
        [running_out.title + ", if nothing more is ordered:", Excerpt(running_out, limit=10)],
    ]
    brief += [[Excerpt(excess, limit=10)]] if spare else []
    return Outcome(
        study,
        (),
        (suppliers, by_week, running_out, excess),
        document,
        brief,
        by_week,
        extras=partial(picture_tables, study, found),
    )


def item_lines(
    study: Study, at: int, rule: Rule, stock: Sequence[Stock | None], found: Outlook, today: date
) -> list[ItemLine]:
    group, lines = study.groups[at], []
    soon = found.bought[:_WEEKS_UNORDERED].sum(axis=0).tolist()
    levels = SupplierRule.of(rule, group.problem).levels
    for solved, row, own, given, runs_out, bought in zip(
        group.problem.items, group.rows, levels, stock, found.runs_out, soon, strict=True
    ):
        item, held = (
            ItemFacts.of(solved, group.measure),
            given and ItemStock.of(given, row, group.measure, today),
        )
        reach = own.order_up_to + item.overshoot
        most = reach + _left_out(solved, item.demand) if item.demand else 0
        excess = round(max(held.free - most, 0), 3) if held and row.retired != BOUGHT_ELSEWHERE else 0
        excess *= bought < item.smallest_line / 2
        value = None if item.unit_cost is None else excess * item.unit_cost
        lines.append(
            ItemLine(
                (group.problem.supplier or None, item.name, row.description or None),
                row.on_hand,
                row.on_order or 0,
                run_out_date(held, runs_out, today) if held else None,
                float(excess),
                value,
                "Excess" if item.demand else "Dead",
            )
        )
    return lines


def _left_out(item: Item, demand: float) -> int:
    """The demand of a season that no order can help. It is not in S, but stock on hand will serve it."""
    if not ((prospect := item.prospect) and prospect.is_too_late):
        return 0
    above = prospect.shape[: math.ceil(prospect.lead)] - 1
    return math.ceil(above.clip(0).sum() * demand * prospect.week)


def _document(
    supplier: str,
    weeks: Sequence[date],
    orders: Any,
    spend: Any,
    held: Any,
    lines: Sequence[ItemLine],
    bought: Any,
) -> dict[str, Any]:
    return {
        "supplier": supplier,
        "orders": orders.sum(),
        "spend": None if spend is None else spend.sum(),
        "weeks": [
            {
                "from": week,
                "orders": orders[at],
                "spend": None if spend is None else spend[at],
                "stock_value": None if held is None else held[at],
            }
            for at, week in enumerate(weeks)
        ],
        "items": [
            {
                "item": line.naming[1],
                "run_out_date": line.runs_out,
                "units_ordered": units,
                "excess": line.excess,
                "excess_value": line.value,
                "dead": line.excess > 0 and line.kind == "Dead",
            }
            for line, units in zip(lines, bought.tolist(), strict=True)
        ],
    }
