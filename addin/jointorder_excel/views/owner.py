"""The owner's page: what the stock is and should be, what it will cost in cash, and the price of service."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from jointorder import Outlook, Plan
from jointorder_excel.inputs.faults import some
from jointorder_excel.phrases import counted
from jointorder_excel.study.model import Study
from jointorder_excel.study.morning import Today
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.study.retiring import BOUGHT_ELSEWHERE
from jointorder_excel.views import outlook, words
from jointorder_excel.views.cash import Cash, cash_of, terms_checks
from jointorder_excel.views.document import study_document
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.plan import FILL_RATE
from jointorder_excel.views.summary import overall_fill_rate, stock_value
from jointorder_excel.views.table import Column, Row, Table

SHEET = "For the owner"
_NAMED = 3  # items of excess or dead stock


class Facts(NamedTuple):
    """`plans` are those that are followed, and `backtest` is its outcome or why there is none."""

    given: Sequence[Today]
    outlooks: Sequence[Outlook]
    plans: Sequence[Plan] | None
    service: Mapping[float, Sequence[Plan]]
    backtest: Outcome | str


def outcome(study: Study, facts: Facts) -> Outcome:
    plans, cash = (
        [SupplierPlan.of(plan) for plan in facts.plans or ()],
        cash_of(study, facts.given, facts.outlooks),
    )
    stock, figures = _stock(study, facts, stock_value(plans))
    service, points = _service(facts.service, plans, study.settings.time_unit)
    saved = [facts.backtest] if isinstance(facts.backtest, str) else list(facts.backtest.tables[0].notes)
    tables = (
        stock,
        _cash(study, cash),
        Table(SHEET, (), [], "What the plan would have saved", tuple(saved)),
        service,
    )
    document = study_document(
        study,
        [],
        today=study.settings.day,
        **figures,
        cash=[{"month": f"{month:%Y-%m}", "amount": amount} for month, amount in cash.months.items()],
        cash_later=cash.later,
        savings=[] if isinstance(facts.backtest, str) else facts.backtest.document["savings"],
        service=points,
    )
    brief: Brief = [
        [*([f"{table.title}:"] * (table is not stock)), *table.notes, *[Excerpt(table)] * bool(table.columns)]
        for table in tables
    ]
    unpriced = [row.code for row in study.rows if row.unit_cost is None and row.on_hand]
    checks = [
        *terms_checks(study),
        *[f"Stock without a Unit cost is not counted: {some(unpriced)}."] * bool(unpriced),
    ]
    return Outcome(study.saying(checks), (), tables, document, brief)


def _stock(study: Study, facts: Facts, planned: float | None) -> tuple[Table, dict[str, Any]]:
    rows = [row for row in study.rows if row.retired != BOUGHT_ELSEWHERE]
    now = math.fsum(max(row.usable or 0, 0) * (row.home_cost or 0) for row in rows)
    coming = math.fsum((row.on_order or 0) * (row.home_cost or 0) for row in study.rows)
    lines = [
        line
        for at, (given, found) in enumerate(zip(facts.given, facts.outlooks, strict=True))
        for line in outlook.item_lines(study, at, given.rule, given.stock, found, study.settings.day)
    ]
    spare = {
        kind: sorted(
            (line for line in lines if line.kind == kind and line.value), key=lambda line: -(line.value or 0)
        )
        for kind in ("Excess", "Dead")
    }
    values = {kind: math.fsum(line.value or 0 for line in own) for kind, own in spare.items()}

    def named(kind: str) -> str:
        names = [f"{line.naming[1]} ({line.value:,.0f})" for line in spare[kind]]
        return f" {counted(len(names), 'item')}: {some(names, _NAMED)}." * bool(names)

    body: list[Row] = [
        ("On hand", now, "What can be sold today, at Unit cost."),
        ("What it should be", planned, "The plan's average, at this time of year."),
        ("Excess", values["Excess"], f"More than an order would bring the item to.{named('Excess')}"),
        ("Dead", values["Dead"], f"Nobody is expected to buy it.{named('Dead')}"),
        ("On order", coming, "Ordered, and still to come."),
    ]
    against = "" if planned is None else f", against {planned:,.0f} under the plan"
    note = (
        f"The stock is worth {now:,.0f}{against}. Of that, "
        f"{values['Excess']:,.0f} is excess and {values['Dead']:,.0f} is dead."
    )
    columns = (Column("Stock"), Column("Value", "round"), Column("What it is", "sentence"))
    figures = {
        "stock_value": now,
        "planned_stock_value": planned,
        "excess_value": values["Excess"],
        "dead_value": values["Dead"],
        "on_order_value": coming,
    }
    return Table(
        SHEET, columns, body, f"Stock and cash on {words.long_date(study.settings.day)}", (note,)
    ), figures


def _cash(study: Study, cash: Cash) -> Table:
    rows: list[Row] = [
        *((f"{month:%B %Y}", amount) for month, amount in cash.months.items()),
        ("Later", cash.later),
    ]
    without = list(
        dict.fromkeys(group.name or "the supplier" for group in study.groups if not group.terms.payment_terms)
    )
    note = (
        "For what is on order and half a year of further orders (simulated). Bills for goods that have come "
        "are not in it." + f" Paid on delivery, for want of Payment terms: {some(without)}." * bool(without)
    )
    total = "Total", sum(cash.months.values()) + cash.later
    return Table(SHEET, (Column("Month"), Column("To pay", "round")), rows, "Cash by month", (note,), total)


def _service(
    service: Mapping[float, Sequence[Plan]], followed: Sequence[SupplierPlan], unit: str
) -> tuple[Table, list[dict[str, Any]]]:
    def figures(plans: Sequence[SupplierPlan]) -> Row:
        cost = math.fsum(plan.cost.total - plan.cost.backorder - plan.cost.shortage for plan in plans)
        return stock_value(plans), cost, overall_fill_rate(plans)

    shown = {target: list(map(SupplierPlan.of, plans)) for target, plans in service.items()}
    rows = [(f"{target:.0%}", *figures(plans)) for target, plans in shown.items()]
    columns = (
        Column("Target"),
        Column("Stock value", "round"),
        Column("Ordering and holding", "round", unit="rate"),
        FILL_RATE,
    )
    note = (
        "Each row is planned anew with that target in place of yours "
        f"({words.basis([plan for own in shown.values() for plan in own])}). "
        "Packs can serve more than the target, and stock that would lie too long is not bought for it."
    )
    points = [
        dict(zip(("target", "stock_value", "cost", "fill_rate"), (target, *row[1:]), strict=True))
        for target, row in zip(shown, rows, strict=True)
    ]
    rows += [("Today's plan", *figures(followed))] if followed else []
    return Table(SHEET, columns, rows, "What service would cost", (note,), time_unit=unit), points
