"""The comparison of policies as tables, charts, text and JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from jointorder import POLICIES, Costs
from jointorder_excel.phrases import listing, money, percent
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import SupplierComparison, SupplierPlan
from jointorder_excel.views import remarks, words
from jointorder_excel.views.document import plan_document, study_document
from jointorder_excel.views.outcome import Brief, Excerpt, Outcome
from jointorder_excel.views.plan import (
    BASIS,
    COST_PARTS,
    ERROR,
    FILL_RATE,
    LOWER_BOUND,
    QUANTITY,
    TIMER,
    TOTAL_COST,
    cost_parts,
)
from jointorder_excel.views.plan_charts import stacked_costs
from jointorder_excel.views.summary import overall_fill_rate
from jointorder_excel.views.table import Chart, Column, Row, Series, Table, finite
from jointorder_excel.views.words import POLICY_NAMES

_SAVING = Column("Saving against ordering alone", "share", "Against the policy independent.")
_GAP = Column("Gap to the bound", "share", "How far the cost is above what no plan can beat.", optional=True)
_ORDERS = Column("Orders", "number", "Orders placed, on average.", "rate")
_NAMES = (Column("Policy", help="The name to choose as the policy."), Column("Kind of rule"))
_FIGURES = (TOTAL_COST, _SAVING, _GAP, FILL_RATE, _ORDERS, *COST_PARTS.values())
_MOST_NOTES = 8
# The default, the usual practices, and the best as a rule.
_THAT_MATTER = ("qst", "periodic", "independent", "urgency")


def comparison_tables(
    comparisons: Sequence[SupplierComparison], unit: str, chosen: str
) -> tuple[Table, Table, Table]:
    """The totals of the few policies that matter, those of the others, and a row for each supplier and
    policy.
    """
    rows = [
        (
            plan.supplier or None,
            *_row(policy, [plan], comparison.plans[POLICIES.index("independent")].cost, bound),
            plan.rule.quantity_trigger,
            plan.rule.time_trigger,
            bound or None,
            plan.basis,
            plan.error,
        )
        for comparison in comparisons
        for bound in [max(comparison.lower_bound, 0)]
        for policy, plan in zip(POLICIES, comparison.plans, strict=True)
    ]
    columns = (
        Column("Supplier", optional=True),
        *_NAMES,
        *_FIGURES,
        QUANTITY,
        TIMER,
        LOWER_BOUND,
        BASIS,
        ERROR,
    )
    naming = 1 + any(row[0] for row in rows)
    totals, few = _totals_table(comparisons, unit), {*_THAT_MATTER, chosen, _cheapest(comparisons)}
    ranked = sorted(totals.rows, key=lambda row: float(str(row[2])))
    return (
        replace(totals, rows=[row for row in ranked if row[0] in few], footnotes=()),
        replace(
            totals,
            rows=[row for row in ranked if row[0] not in few],
            title="The other policies",
            notes=(),
            charts=(),
        ),
        Table("Compare", columns, rows, time_unit=unit, naming_columns=naming),
    )


def _saving(cost: Costs, other: Costs) -> float | None:
    return (other.total - cost.total) / other.before_discounts if other.before_discounts else None


def _row(policy: str, plans: Sequence[SupplierPlan], alone: Costs, bound: float) -> Row:
    cost = Costs.sum(plan.cost for plan in plans)
    return (
        policy,
        POLICY_NAMES[policy],
        cost.total,
        _saving(cost, alone),
        cost.total / bound - 1 if bound else None,
        overall_fill_rate(plans),
        math.fsum(plan.order_rate for plan in plans),
        *cost_parts(cost),
    )


def _totals_table(comparisons: Sequence[SupplierComparison], unit: str) -> Table:
    plans = {policy: [each.plans[n] for each in comparisons] for n, policy in enumerate(POLICIES)}
    costs = {policy: Costs.sum(plan.cost for plan in listed) for policy, listed in plans.items()}
    bound, alone = math.fsum(each.lower_bound for each in comparisons), costs["independent"]
    bound *= all(each.lower_bound > 0 or not each.plans[0].order_rate for each in comparisons)
    cheapest = _cheapest(comparisons)
    allowed = (
        " that keeps to Max wait" if any(plan.solved.problem.max_wait for plan in plans[cheapest]) else ""
    )
    verdict = (
        f'The cheapest policy{allowed} is "{cheapest}", at {money(costs[cheapest].total)} per {unit} '
        f"({words.basis(plans[cheapest])})."
    )
    if alone.total and costs["qst"].total:
        savings = [percent(_saving(costs[cheapest], other) or 0) for other in (costs["qst"], alone)]
        verdict += (
            f' It saves {savings[0]} against the default, "qst", and {savings[1]} against ordering alone.'
        )
    ranked = sorted(POLICIES, key=lambda policy: costs[policy].total)
    savings_of = Series("Saving", [_saving(costs[policy], alone) for policy in ranked])
    return Table(
        "Compare totals",
        (*_NAMES, *_FIGURES),
        [_row(policy, plans[policy], alone, bound) for policy in POLICIES],
        title="Which policy is cheapest?",
        notes=tuple(filter(None, (verdict, remarks.bound_sentence(plans["qst"], bound, unit)))),
        charts=(
            stacked_costs("Cost of each policy", ranked, [costs[policy] for policy in ranked], unit),
            Chart("Saving against ordering alone", "bars", ranked, (savings_of,), y_kind="share"),
        ),
        time_unit=unit,
        footnotes=_notes(comparisons),
    )


def _cheapest(comparisons: Sequence[SupplierComparison]) -> str:
    """A policy without a timer does not count where a supplier has a Max wait."""

    def rank(policy: str) -> tuple[bool, float]:
        plans = [each.plans[POLICIES.index(policy)] for each in comparisons]
        late = any(
            plan.solved.problem.max_wait and plan.order_rate and not plan.rule.time_trigger for plan in plans
        )
        return late, math.fsum(plan.cost.total for plan in plans)

    return min(POLICIES, key=rank)


def _notes(comparisons: Sequence[SupplierComparison]) -> tuple[str, ...]:
    """Each note once, with the policies that it is about."""
    lines = []
    for comparison in comparisons:
        about: dict[str, list[str]] = {}
        for policy, plan in zip(POLICIES, comparison.plans, strict=True):
            for note in plan.notes:
                about.setdefault(note, []).append(policy)
        supplier = [comparison.plans[0].supplier] if len(comparisons) > 1 else []
        for note, policies in about.items():
            subject = ", ".join([*supplier, *(policies if len(policies) < len(POLICIES) else [])])
            lines.append(f"{subject}: {note}" if subject else note)
    if len(lines) > _MOST_NOTES + 1:
        lines[_MOST_NOTES:] = [
            f"There are {len(lines) - _MOST_NOTES:,} more notes. Solve with a policy to see its own."
        ]
    return tuple(lines)


def outcome(study: Study, comparisons: Sequence[SupplierComparison]) -> Outcome:
    few, others, each = tables = comparison_tables(
        comparisons, study.settings.time_unit, study.settings.policy
    )
    shown = [column.header for column in (*_NAMES, TOTAL_COST, _SAVING, FILL_RATE, _ORDERS)]
    rest = listing([f"{row[0]} {money(float(str(row[2])))}" for row in others.rows])
    brief: Brief = [few.notes, [Excerpt(few, shown)], [f"The others: {rest}."], others.footnotes]
    if not study.adds_up:
        brief = [[Excerpt(each, ["Supplier", *shown], limit=40)]]
    document = study_document(study, list(map(comparison_document, comparisons)))
    return Outcome(study, (), tables if study.adds_up else (each,), document, brief, each)


def comparison_document(comparison: SupplierComparison) -> dict[str, Any]:
    plans = dict(zip(POLICIES, comparison.plans, strict=True))
    return {
        "supplier": comparison.plans[0].supplier,
        "lower_bound": comparison.lower_bound,
        "cheapest": _cheapest([comparison]),
        "policies": [
            plan_document(
                plan,
                comparison.lower_bound,
                policy=policy,
                saving=finite(comparison.solved.saving(plan.solved)),
                gap=finite(comparison.solved.gap(plan.solved)),
            )
            for policy, plan in plans.items()
        ],
    }
