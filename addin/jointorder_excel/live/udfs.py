"""The worksheet functions. Their names, arguments and help are declared in signatures.py.

Each gives a value, a table as rows, or a short message that starts with "#JRP".
"""

import datetime as dt
import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from jointorder import Costs
from jointorder_excel.inputs.cells import cell_text, is_blank
from jointorder_excel.inputs.values.units import words
from jointorder_excel.live import ranges
from jointorder_excel.live.answers import Refusal, as_sheet, is_range, message, single, with_date_system
from jointorder_excel.live.link import xlwings
from jointorder_excel.live.ranges import Plans, Ranges, positions, priced, solved, task_outcome
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.views import order_tables
from jointorder_excel.views.outcome import Outcome
from jointorder_excel.views.plan import (
    BASIS,
    COST_PARTS,
    ITEM_RESULTS,
    OPTIONAL_TIMER,
    PART_NAMES,
    TOTAL_COST,
    URGENCY,
    item_results,
    named_parts,
)
from jointorder_excel.views.summary import overall_fill_rate
from jointorder_excel.views.table import Column, Row, Table, Value
from jointorder_excel.workbook.signatures import SIGNATURES

UNUSED = "none"  # for a trigger that the rule does not use. It reads back as a blank.
_LONGEST_TEXT = 255  # in an array that VBA returns
_SUPPLIER_COLUMNS = (
    OPTIONAL_TIMER,
    Column("Supplier's cost of joint orders", unit="rate"),
    Column("Supplier's total cost", unit="rate"),
    BASIS,
)
_PARTS = {
    words(name): key
    for key, label in zip([*COST_PARTS, "total"], [*PART_NAMES, "total"], strict=True)
    for name in (key, label, COST_PARTS.get(key, TOTAL_COST).header)
}


def _worksheet_function(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def answer(*arguments: Any, **named: Any) -> Any:
        try:
            return function(*map(with_date_system, arguments), **named)
        except Exception as error:
            return message(error)

    (signature,) = (each for each in SIGNATURES if each.name == function.__name__)
    exposed: Callable[..., Any] = xlwings.func(answer)
    for name in signature.arguments:
        # xlwings would convert cell by cell, which takes longer than the cached answer and hides errors.
        exposed = xlwings.arg(name, "raw")(exposed)
    return exposed


@_worksheet_function
def JRP_SOLVE(
    items: Any, joint_cost: Any = None, policy: Any = None, max_wait: Any = None, settings: Any = None
) -> Any:
    given = Ranges(items, joint_cost, policy, max_wait, settings)
    return ranges.cache.get(("spill", *given), lambda: _whole_plan(solved(given)))


@_worksheet_function
def JRP_Q(
    items: Any,
    joint_cost: Any = None,
    supplier: Any = None,
    policy: Any = None,
    max_wait: Any = None,
    settings: Any = None,
) -> Any:
    plan = _only(solved(Ranges(items, joint_cost, policy, max_wait, settings)).of(supplier))
    return plan.rule.quantity_trigger or UNUSED


@_worksheet_function
def JRP_T(
    items: Any,
    joint_cost: Any = None,
    supplier: Any = None,
    policy: Any = None,
    max_wait: Any = None,
    settings: Any = None,
) -> Any:
    plan = _only(solved(Ranges(items, joint_cost, policy, max_wait, settings)).of(supplier))
    return plan.rule.time_trigger or UNUSED


@_worksheet_function
def JRP_S(
    items: Any,
    item: Any,
    joint_cost: Any = None,
    supplier: Any = None,
    policy: Any = None,
    max_wait: Any = None,
    settings: Any = None,
) -> Any:
    found = solved(Ranges(items, joint_cost, policy, max_wait, settings))
    return _for_items(found, item, supplier, lambda plan, at: plan.rule.levels[at].order_up_to)


@_worksheet_function
def JRP_COST(
    items: Any,
    joint_cost: Any = None,
    Q: Any = None,
    T: Any = None,
    S: Any = None,
    part: Any = None,
    supplier: Any = None,
    policy: Any = None,
    max_wait: Any = None,
    settings: Any = None,
) -> Any:
    name = cell_text(single(part, "part")) or "total"
    if words(name) not in _PARTS:
        raise Refusal(f'There is no cost part "{name}". Choose total, {", ".join(COST_PARTS)}.')
    found = priced(Ranges(items, joint_cost, policy, max_wait, settings), Q, T, S, supplier)
    return getattr(_cost_of(found, supplier), _PARTS[words(name)])


@_worksheet_function
def JRP_BREAKDOWN(
    items: Any,
    joint_cost: Any = None,
    Q: Any = None,
    T: Any = None,
    S: Any = None,
    supplier: Any = None,
    policy: Any = None,
    max_wait: Any = None,
    settings: Any = None,
) -> Any:
    found = priced(Ranges(items, joint_cost, policy, max_wait, settings), Q, T, S, supplier)
    cost = _cost_of(found, supplier)
    rows = [*(part[:2] for part in named_parts(cost)), ("Total", cost.total)]
    columns = (Column("Part"), Column("Cost", unit="rate"))
    return _spilled(Table("", columns, rows, time_unit=found.study.settings.time_unit))


@_worksheet_function
def JRP_FILLRATE(
    items: Any,
    item: Any = None,
    joint_cost: Any = None,
    Q: Any = None,
    T: Any = None,
    S: Any = None,
    supplier: Any = None,
    policy: Any = None,
    max_wait: Any = None,
    settings: Any = None,
) -> Any:
    found = priced(Ranges(items, joint_cost, policy, max_wait, settings), Q, T, S, supplier)
    if item is None:
        return overall_fill_rate(found.of(supplier))
    return _for_items(found, item, supplier, lambda plan, at: plan.items[at].fill_rate)


@_worksheet_function
def JRP_COMPARE(
    items: Any, joint_cost: Any = None, supplier: Any = None, max_wait: Any = None, settings: Any = None
) -> Any:
    outcome = task_outcome("compare", Ranges(items, joint_cost, None, max_wait, settings))
    return _spilled(_of_supplier(outcome, outcome.table("Compare"), supplier))


@_worksheet_function
def JRP_ORDER(
    items: Any,
    joint_cost: Any = None,
    today: Any = None,
    last_order_date: Any = None,
    part: Any = None,
    supplier: Any = None,
    policy: Any = None,
    max_wait: Any = None,
    settings: Any = None,
) -> Any:
    name = cell_text(single(part, "part")).casefold() or "lines"
    if name not in ("lines", "suppliers"):
        raise Refusal(f'There is no part "{name}". Choose lines or suppliers.')
    dates = {"today": single(today, "today"), "last_order_date": single(last_order_date, "last_order_date")}
    outcome = task_outcome("order", Ranges(items, joint_cost, policy, max_wait, settings), **dates)
    table = outcome.table(order_tables.LINES if name == "lines" else order_tables.DECISIONS)
    return _spilled(_of_supplier(outcome, table, supplier))


def _cost_of(found: Plans, supplier: Any) -> Costs:
    plans = found.of(supplier)
    if len(plans) > 1 and not found.study.adds_up:
        raise Refusal(str(found.study.missing_rate))
    return Costs.sum(plan.cost for plan in plans)


def _whole_plan(found: Plans) -> list[list[Value]]:
    by_row: dict[int, Row] = {}
    for group, plan in zip(found.groups, found.plans, strict=True):
        cost, supplier = plan.cost, plan.supplier or None
        shared = (plan.optional_timer, cost.joint_order, cost.total, plan.basis)
        for source, item, results in zip(group.rows, plan.items, item_results(plan), strict=True):
            by_row[source.row] = (item.name, supplier, *_urgency_last((*results, *shared)))
    columns = (Column("Item"), Column("Supplier"), *_urgency_last((*ITEM_RESULTS, *_SUPPLIER_COLUMNS)))
    # A blank or skipped row stays as a gap, so that the plan lines up with the table.
    rows = [
        by_row.get(row, (None,) * len(columns))
        for row in range(found.study.items.header_row + 1, max(by_row) + 1)
    ]
    return _spilled(Table("", columns, rows, time_unit=found.study.settings.time_unit))


def _urgency_last(cells: tuple[Any, ...]) -> tuple[Any, ...]:
    """Formulas count on the places of the columns that came before it."""
    at = ITEM_RESULTS.index(URGENCY)
    return (*cells[:at], *cells[at + 1 :], cells[at])


def _only(plans: Sequence[SupplierPlan]) -> SupplierPlan:
    if len(plans) > 1:
        raise Refusal(
            f"The table has {len(plans):,} suppliers, each with its own Q and T. Give the supplier."
        )
    return plans[0]


def _for_items(found: Plans, codes: Any, supplier: Any, figure: Callable[[SupplierPlan, int], float]) -> Any:
    """One item's figure, or those of a range of codes in the same shape. A blank code gives a blank."""
    among = found.of(supplier)

    def one(code: Any) -> Value:
        try:
            return "" if is_blank(code) else figure(*found.find(single(code, "item"), among))
        except Refusal as refusal:
            return message(refusal)

    if not is_range(codes):
        return one(codes)
    return [[one(code) for code in row] for row in as_sheet(codes, "item").rows]


def _of_supplier(outcome: Outcome, table: Table, supplier: Any) -> Table:
    groups = outcome.study.groups
    chosen = positions(groups, supplier)
    if len(chosen) == len(groups):
        return table
    name = groups[chosen[0]].problem.supplier
    return replace(
        table,
        rows=[row for row, each in zip(table.rows, table.values("Supplier"), strict=True) if each == name],
    )


def _spilled(table: Table) -> list[list[Value]]:
    """Every usual column stays, blank or not, so that formulas may count on their places."""
    is_rare = [column.is_rare for column in table.columns]
    kept = [
        at for at, rare in enumerate(is_rare) if not rare or any(row[at] is not None for row in table.rows)
    ]
    kept.sort(key=is_rare.__getitem__)
    return [[_shown(row[at]) for at in kept] for row in (table.headings, *table.rows)]


def _shown(value: Value) -> Value:
    if value is None:
        return ""
    # A spilled cell has no date format of its own, so a date would show as a serial number.
    if isinstance(value, str | dt.date):
        return str(value)[:_LONGEST_TEXT]
    return value
