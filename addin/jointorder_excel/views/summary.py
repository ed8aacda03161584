"""The plans at a glance: the report's first sheet, and what the terminal shows."""

import math
from collections.abc import Sequence

from jointorder import Costs
from jointorder_excel.phrases import counted, money, percent
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.views import remarks, words
from jointorder_excel.views.document import line_fill_rate, plan_document, study_document
from jointorder_excel.views.inputs import items_table, lead_times_table, single_table, suppliers_table
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.plan import FILL_RATE, QUANTITY, TIMER, TOTAL_COST, named_parts
from jointorder_excel.views.table import Column, Row, Table
from jointorder_excel.views.words import supplier_name

SUMMARY = "Summary"
MOST_SUPPLIERS = 10
MOST_SUPPLIERS_IN_FULL = 3


def costliest(plans: Sequence[SupplierPlan], count: int) -> list[int]:
    """The positions of the `count` plans that cost most, the largest first."""
    totals = [plan.cost.before_discounts for plan in plans]
    return sorted(range(len(plans)), key=lambda position: -totals[position])[:count]


def overall_fill_rate(plans: Sequence[SupplierPlan], rates: Sequence[float] = ()) -> float:
    """The share of all these suppliers' units that is served from stock, at their own or these rates."""
    demands = [math.fsum(item.demand for item in plan.items) for plan in plans]
    rates = rates or [plan.fill_rate for plan in plans]
    served = math.fsum(demand * rate for demand, rate in zip(demands, rates, strict=True))
    return served / math.fsum(demands) if any(demands) else 1.0


def stock_value(plans: Sequence[SupplierPlan]) -> float | None:
    """On average. None unless there is stock, and all of it has a price."""
    values = [plan.stock_value for plan in plans if any(result.on_hand for result in plan.items)]
    return math.fsum(value or 0.0 for value in values) if values and None not in values else None


def total_cost(study: Study, plans: Sequence[SupplierPlan]) -> float | None:
    """None if an Exchange rate is lacking."""
    return Costs.sum(plan.cost for plan in plans).total if study.adds_up else None


def outcome(study: Study, plans: tuple[SupplierPlan, ...], bounds: Sequence[float], title: str) -> Outcome:
    unit = study.settings.time_unit
    rules, breakdown = summary_tables(study, plans, bounds, title)
    items, suppliers = items_table(study, plans), suppliers_table(study, plans, bounds)
    groups = [
        plan_document(plan, bound, rule=sentence, advice=remarks.advice(plan, bound, unit))
        for plan, bound, sentence in zip(plans, bounds, suppliers.values("Rule"), strict=True)
    ]
    return Outcome(
        study,
        plans,
        (rules, breakdown, *[lead_times_table(study, SUMMARY)] * bool(study.lead_times), suppliers, items),
        study_document(
            study,
            groups,
            total_cost=total_cost(study, plans),
            fill_rate=overall_fill_rate(plans),
            line_fill_rate=line_fill_rate(plans),
        ),
        brief(plans, rules, breakdown, items),
        export=single_table(study, items, suppliers),
    )


def summary_tables(
    study: Study, plans: Sequence[SupplierPlan], bounds: Sequence[float], title: str
) -> list[Table]:
    """Each supplier's rule, and the cost breakdown."""
    unit = study.settings.time_unit
    many = len(plans) > MOST_SUPPLIERS
    shown = costliest(plans, MOST_SUPPLIERS) if many else range(len(plans))
    rows: list[Row] = []
    for position in shown:
        plan = plans[position]
        sentence = words.rule_sentence(plan, unit, study.groups[position].terms.order_days)
        triggers = [value or "none" for value in (plan.rule.quantity_trigger, plan.rule.time_trigger)]
        rows.append((supplier_name(plan), *_totals([plan], True), *triggers, sentence))
    if many:
        others = [plan for position, plan in enumerate(plans) if position not in shown]
        rows.append(
            (
                counted(len(others), "other"),
                *_totals(others, study.adds_up),
                None,
                None,
                "See the Suppliers sheet.",
            )
        )
    columns = (Column("Supplier"), TOTAL_COST, FILL_RATE, Column("Items", "whole"), QUANTITY, TIMER)
    rules = Table(
        SUMMARY,
        (*columns, Column("Rule", "sentence")),
        rows,
        title=title,
        notes=tuple(_headline(study, plans)),
        total=("Total", *_totals(plans, study.adds_up), None, None, None) if len(plans) > 1 else None,
        time_unit=unit,
        footnotes=(*_advice(plans, bounds, unit), *words.accuracy(plans)) if study.adds_up else (),
    )
    if not study.adds_up:
        return [rules, Table(SUMMARY, (), [])]
    return [rules, _breakdown(Costs.sum(plan.cost for plan in plans), unit)]


def _totals(plans: Sequence[SupplierPlan], adds_up: bool) -> tuple[float | None, float, int]:
    cost = math.fsum(plan.cost.total for plan in plans) if adds_up else None
    return cost, overall_fill_rate(plans), sum(len(plan.items) for plan in plans)


def _headline(study: Study, plans: Sequence[SupplierPlan]) -> list[str]:
    cost, fill_rate, items = _totals(plans, study.adds_up)
    scope = counted(items, "item") + (f" from {len(plans):,} suppliers" if len(plans) > 1 else "")
    discounts = math.fsum(plan.cost.discounts for plan in plans)
    costs = (
        ""
        if cost is None
        else f"costs {money(cost - discounts)} per {study.settings.time_unit} ({words.basis(plans)}) and "
    )
    text = f"The plan for {scope} {costs}serves {percent(fill_rate)} of units from stock."
    if cost is not None and discounts:
        text += f" Price breaks save {money(-discounts)}, which makes a total of {money(cost)}."
    if (by_lines := line_fill_rate(plans)) and percent(by_lines) != percent(fill_rate):
        text += f" It serves {percent(by_lines)} of order lines in full."
    if study.adds_up and (value := stock_value(plans)) is not None:
        text += f" The stock is worth {money(value)} on average."
    policies = sorted({words.POLICY_NAMES.get(plan.policy, plan.policy) for plan in plans})
    lines = [text, f"Policy: {'; '.join(policies)}."]
    if len(plans) > MOST_SUPPLIERS:
        lines[1] += f" The {MOST_SUPPLIERS} costliest suppliers are shown."
    if study.skipped:
        lines[1] += " Some rows could not be planned and are left out: they are listed as skipped."
    return lines


def _advice(plans: Sequence[SupplierPlan], bounds: Sequence[float], unit: str) -> list[str]:
    if len(plans) <= MOST_SUPPLIERS_IN_FULL:
        return [
            f"{supplier_name(plan)}: {line}" if len(plans) > 1 else line
            for plan, bound in zip(plans, bounds, strict=True)
            for line in (*remarks.advice(plan, bound, unit), *remarks.plain_notes(plan))
        ]
    lines = list(
        filter(
            None,
            [
                remarks.saving_sentence(plans),
                remarks.bound_sentence(
                    plans,
                    math.fsum(bounds)
                    * all(bound or not plan.order_rate for plan, bound in zip(plans, bounds, strict=True)),
                    unit,
                ),
            ],
        )
    )
    if untimed := sum(bool(words.timer_advice(plan, unit)) for plan in plans):
        lines.append(
            f"No timer is best for {counted(untimed, 'supplier')}. If you want one, the report's "
            "Suppliers sheet gives the shortest that costs at most 0.1% more."
        )
    if noted := sum(bool(plan.notes) for plan in plans):
        lines.append(f"The report's Warnings sheet has notes on {counted(noted, 'supplier')}.")
    return lines


def _breakdown(cost: Costs, unit: str) -> Table:
    """Shares are of the cost before discounts."""
    whole = cost.before_discounts
    rows = [
        (name, amount, amount / whole if whole and amount >= 0 else None, part.help)
        for name, amount, part in named_parts(cost)
    ]
    columns = (
        Column("Part"),
        Column("Cost", "money", unit="rate"),
        Column("Share", "share"),
        Column("What it is", "sentence"),
    )
    total = ("Total", cost.total, 1.0 if cost.total == whole != 0 else None, None)
    return Table(SUMMARY, columns, rows, title="Where the cost goes", total=total, time_unit=unit)


def brief(plans: Sequence[SupplierPlan], rules: Table, breakdown: Table, items: Table) -> Brief:
    """About one screen, however large the study."""
    parts: Brief = [rules.notes]
    if len(plans) > 1:
        parts.append([Excerpt(rules, [column.header for column in rules.columns[:-1]])])
    if len(plans) <= MOST_SUPPLIERS_IN_FULL:
        for plan, sentence in zip(plans, rules.values("Rule"), strict=True):
            named = f"{plan.supplier}: " if plan.supplier else ""
            parts.append([f"{named}{sentence} {_rhythm(plan, rules.time_unit or '')}"])
    parts += [[Excerpt(breakdown, ("Part", "Cost", "Share"))]] * bool(breakdown.rows)
    if len(plans) == 1 or len(items.rows) <= 20:
        headers = [
            "Item",
            "Supplier",
            "S",
            "Can order",
            "Must order",
            "Every",
            "Urgency",
            "Cost of this item",
        ]
        headers += [FILL_RATE.header, "Expected stock on hand"]
        used = [c.header for c in items.columns if c.header in headers and _is_used(items, c.header)]
        parts.append([Excerpt(items, used)])
    return [*parts, rules.footnotes]


def _is_used(table: Table, header: str) -> bool:
    return any(value is not None for value in table.values(header))


def _rhythm(plan: SupplierPlan, unit: str) -> str:
    if plan.time_between_orders is None or plan.order_size is None:
        return ""
    text = (
        f"On average that is an order of {counted(plan.order_size, 'unit')} "
        f"every {words.duration(plan.time_between_orders, unit)}"
    )
    fired = f", and the timer fires {percent(plan.timer_share)} of them." if 0 < plan.timer_share < 1 else "."
    return (
        text
        + fired
        + (
            f" An order takes {counted(plan.truck_rate / plan.order_rate, 'truck')}."
            if plan.truck_rate
            else ""
        )
    )
