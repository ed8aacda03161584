"""What a reader should know beside the figures: advice, assumptions, warnings and skipped rows."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from jointorder import Plan, Problem
from jointorder_excel.phrases import listing, money, percent
from jointorder_excel.views.table import Column, Row, Table
from jointorder_excel.views.words import supplier_name, timer_advice

if TYPE_CHECKING:
    from jointorder_excel.inputs.faults import Fault
    from jointorder_excel.inputs.tables.study import Study

# On the paper's test bed the cheapest rule is itself several percent above the bound, so a smaller gap
# seldom leaves anything to gain.
GAP_WORTH_A_LOOK = 0.05


def gap_to_bound(plan: Plan, lower_bound: float | None) -> float | None:
    """How far the cost is above the bound, as a share of the bound."""
    return plan.cost.total / lower_bound - 1 if lower_bound else None


def worth_comparing(plan: Plan, lower_bound: float | None) -> bool:
    """Whether the bound leaves room for another policy to be cheaper."""
    return plan.policy != "best" and (gap_to_bound(plan, lower_bound) or 0.0) > GAP_WORTH_A_LOOK


def bound_sentence(plans: Sequence[Plan], lower_bound: float, time_unit: str) -> str:
    has_targets = any(item.fill_rate_target for plan in plans for item in plan.problem.items)
    which = "No plan that meets the fill rate targets" if has_targets else "No plan"
    return f"{which} can cost less than {money(lower_bound)} per {time_unit}."


def advice(plan: Plan, lower_bound: float | None, time_unit: str) -> list[str]:
    """What to know about one supplier's plan, beyond its own notes."""
    lines = [timer_advice(plan, time_unit)]
    if lower_bound:
        text = bound_sentence([plan], lower_bound, time_unit)
        gap = gap_to_bound(plan, lower_bound) or 0.0
        if gap >= 0.0005:
            text += f" This one is {percent(gap)} above that"
            hint = ', so a cheaper rule is worth a look: compare the policies, or choose the policy "best".'
            text += hint if worth_comparing(plan, lower_bound) else "."
            if limits := _limits(plan.problem):
                text += f" The bound leaves out {listing(limits)}, which may explain some of the gap."
        lines.append(text)
    return [line for line in lines if line]


def _limits(problem: Problem) -> list[str]:
    present = {
        "Max wait": problem.max_wait,
        "the order days": problem.order_interval,
        "packs or minimums": problem.has_quantity_terms,
    }
    return [name for name, value in present.items() if value]


def warnings_table(warnings: Sequence[str], plans: Sequence[Plan]) -> Table:
    """The warnings about the input, then the notes on each supplier's plan."""
    rows: list[Row] = [("Warning", warning) for warning in warnings]
    rows += [(supplier_name(plan), note) for plan in plans for note in plan.notes]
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
        ("Money", "Costs are in the currency of the input. They leave out the purchase price of the goods."),
        (
            "Demand",
            "Customers arrive at random at a steady rate (Poisson), for each item independently. Each takes "
            "one unit, or a batch if the item has batch sizes. There is no trend and no season.",
        ),
        ("Lead time", "Each item's lead time is fixed, and the supplier delivers in full."),
        ("Shortages", "A customer who finds too little stock takes what there is and waits for the rest."),
        ("Position", "Every level is a position: on hand + on order - backorders."),
        (
            "Reviews",
            "Q counts the units of all the supplier's items together. Each review restarts the count and "
            "the timer. The joint order cost is paid only when something is ordered.",
        ),
        ("Fill rate", "The share of units, not of customers or orders, that is served from stock at once."),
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
