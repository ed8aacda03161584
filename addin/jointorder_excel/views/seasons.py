"""What a forecast and a target add to a plan: the levels for each month ahead, and stock against service."""

from collections.abc import Sequence
from datetime import date

from jointorder import StockPoint
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import SupplierPlan, SupplierRule
from jointorder_excel.views.summary import SUMMARY, overall_fill_rate
from jointorder_excel.views.table import Chart, Column, Row, Series, Table

BY_MONTH = "Levels by month"
MONTHS = 12


def month_starts(today: date) -> list[date]:
    """Of the months after this one."""
    return [date(today.year + (today.month + n) // 12, (today.month + n) % 12 + 1, 1) for n in range(MONTHS)]


def levels_table(
    study: Study,
    plans: Sequence[SupplierPlan],
    months: Sequence[str],
    later: Sequence[Sequence[SupplierRule]],
) -> Table:
    rows: list[Row] = []
    for plan, rules in zip(
        plans, ([plan.rule, *own] for plan, own in zip(plans, later, strict=True)), strict=True
    ):
        supplier = plan.supplier or None
        if plan.rule.quantity_trigger:
            rows.append((supplier, None, "Q", *(rule.quantity_trigger for rule in rules)))
        if plan.rule.time_trigger:
            days = study.forecasting.unit_days if study.forecasting else 1
            rows.append(
                (
                    supplier,
                    None,
                    "T (days)",
                    *(rule.time_trigger and max(round(rule.time_trigger * days), 1) for rule in rules),
                )
            )
        for at, (item, own) in enumerate(zip(plan.items, plan.rule.levels, strict=True)):
            names = {"order_up_to": "S"} | (
                {"must_order": "Must order"} if own.must_order is not None else {}
            )
            names |= {"can_order": "Can order"} if own.can_order is not None and not own.joins_any else {}
            rows += [
                (supplier, item.name, name, *(getattr(rule.levels[at], key) for rule in rules))
                for key, name in names.items()
            ]
    columns = (
        Column("Supplier", optional=True),
        Column("Item"),
        Column("Level"),
        *(Column(month, "whole") for month in ("Now", *months)),
    )
    note = (
        "About what Solve would give on the first of each month, if nothing new were learnt. "
        "Solve again when the time comes."
    )
    return Table(BY_MONTH, columns, rows, f"The levels for the next {MONTHS} months", (note,))


def service_table(plans: Sequence[SupplierPlan], curve: Sequence[StockPoint]) -> Table:
    values = [plan.stock_value for plan in plans if any(result.on_hand for result in plan.items)]
    priced = None not in (*values, *(point.stock_value for point in curve))
    ours = (
        sum(value or 0 for value in values)
        if priced
        else sum(result.on_hand for plan in plans for result in plan.items)
    )
    stock = [point.stock_value if priced else point.on_hand for point in curve]
    lines = (
        Series("By units", stock),
        Series("By order lines", stock, [point.line_fill_rate for point in curve]),
        Series("This plan, by units", [ours], [overall_fill_rate(plans)]),
    )
    axes = "Overall fill rate", "Stock value" if priced else "Units in stock"
    chart = Chart(
        "The least stock for each service level",
        "scatter",
        [point.fill_rate for point in curve],
        lines,
        *axes,
        "share",
    )
    return Table(SUMMARY, (), [], charts=(chart,) if len(curve) > 1 else ())
