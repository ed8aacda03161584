"""What a reader should know beside the figures: advice, assumptions, warnings and skipped rows."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from jointorder import likely_saving
from jointorder_excel.phrases import listing, money
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.views.table import Column, Row, Table
from jointorder_excel.views.words import supplier_name, timer_advice

if TYPE_CHECKING:
    from jointorder_excel.inputs.faults import Fault
    from jointorder_excel.study.model import Study

WORTH_A_LOOK = 0.02  # of the cost. The estimate of a saving is itself off by about half of that


def saving_sentence(plans: Sequence[SupplierPlan]) -> str:
    """What another policy would really save. The gap to the bound says little of that."""
    total = sum(plan.cost.before_discounts for plan in plans)
    saving = sum(likely_saving(plan.solved) * plan.cost.total for plan in plans) / (total or 1)
    if saving < WORTH_A_LOOK:
        return ""
    return f'The policy "urgency" would probably save about {saving:.0%}. Compare gives the figure.'


def bound_sentence(plans: Sequence[SupplierPlan], lower_bound: float, time_unit: str) -> str:
    if lower_bound <= 0 or any(plan.cost.discounts for plan in plans):
        return ""
    has_targets = any(plan.has_targets for plan in plans)
    which = "No plan that meets the fill rate targets" if has_targets else "No plan"
    return (
        f"{which} can cost less than {money(lower_bound)} per {time_unit}, and usually none can reach that."
    )


def advice(plan: SupplierPlan, lower_bound: float | None, time_unit: str) -> list[str]:
    """What to know about one supplier's plan, beyond its own notes."""
    lines = [
        timer_advice(plan, time_unit),
        saving_sentence([plan]),
        bound_sentence([plan], lower_bound or 0, time_unit),
    ]
    return [line for line in lines if line]


def plain_notes(plan: SupplierPlan) -> list[str]:
    """The plan's notes but for its checks, which are shown at the top."""
    return [note for note in plan.notes if note not in plan.checks]


def warnings_table(checks: Sequence[str], notes: Sequence[str], plans: Sequence[SupplierPlan]) -> Table:
    """The checks, the notes on the input, and then each plan's own notes."""
    rows: list[Row] = [*(("Check", check) for check in checks), *(("Input", note) for note in notes)]
    rows += [(supplier_name(plan), note) for plan in plans for note in plain_notes(plan)]
    columns = (Column("About"), Column("What to know", "sentence"))
    return Table("Warnings", columns, rows or [(None, "There are no warnings.")], title="Warnings and notes")


def skipped_table(skipped: Sequence[Fault]) -> Table:
    columns = (
        Column("Sheet"),
        Column("Cell"),
        Column("Found"),
        Column("Problem", "sentence"),
        Column("Remedy", "sentence"),
    )
    rows = [
        (
            fault.sheet,
            fault.cell,
            "" if fault.value is None else str(fault.value),
            fault.problem,
            fault.remedy,
        )
        for fault in skipped
    ]
    return Table("Skipped rows", columns, rows, title="Rows that were left out of the plan")


def assumptions_table(study: Study, sources: Sequence[str]) -> Table:
    unit = study.settings.time_unit
    rows: list[Row] = [
        ("Made", f"{date.today():%Y-%m-%d}" + (f", from {listing(sources)}." if sources else ".")),
        ("Time", f"Rates and costs are per {unit}, and times are in {unit}s. A year is 365.25 days."),
        (
            "Money",
            f"Costs are in {study.settings.home_currency or 'the Home currency'}. They leave out the "
            "Unit cost of the goods, so what price breaks take off it counts as a negative cost.",
        ),
        (
            "Demand",
            "Customers arrive at random (Poisson), for each item independently. "
            "Each takes one unit, or a batch if "
            "the item has batch sizes. "
            "The rate is that of the coming lead time and order cycle, give or take any "
            "Demand error.",
        ),
        ("Lead time", "It is fixed, or lognormal with the Lead time spread. The supplier delivers in full."),
        (
            "Shortages",
            "A customer who finds too little takes what there is, and waits for the rest unless sales are "
            "lost.",
        ),
        ("Position", "Every level is a position: on hand + on order - backorders - committed."),
        (
            "Reviews",
            "Q counts the units of all the supplier's items together. Each review restarts the count and "
            "the timer. The joint order cost is paid only when something is ordered.",
        ),
        (
            "Fill rate",
            "The share of units that is served from stock at once. By lines: of customers served in full.",
        ),
        (
            "Basis",
            "Every figure is a long-run average. An exact one comes from a formula, a numerical one from a "
            "grid with a stated tolerance, and a simulated one from random demand, with a 95% interval.",
        ),
        (
            "Lower bound",
            "No rule can beat it, and usually none can reach it: a gap is not a promised saving.",
        ),
        (
            "Using it again",
            "The Items, Suppliers and Settings sheets hold every input, with units converted and defaults "
            "filled in. Give this file to jointorder to solve it again, or to price levels that you change.",
        ),
    ]
    columns = (Column("Subject"), Column("Assumption", "sentence"))
    return Table("Assumptions", columns, rows, title="What the figures rest on")
