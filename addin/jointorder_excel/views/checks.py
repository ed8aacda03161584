"""What a planner must see before any figure: doubts about the input, missed targets, conflicting terms."""

from collections.abc import Iterable
from dataclasses import replace

from jointorder import Plan
from jointorder_excel.phrases import counted
from jointorder_excel.views.outcome import Outcome

MOST_ON_TOP = 6  # more would push the results off the first screen
ORDER = "Order today"


def about(supplier: str, checks: Iterable[str]) -> list[str]:
    """The checks, each naming its supplier if that has a name."""
    return [f"Supplier {supplier}: {check}" if supplier else check for check in checks]


def of_plans(plans: Iterable[Plan]) -> tuple[str, ...]:
    return tuple(check for plan in plans for check in about(plan.problem.supplier, plan.checks))


def on_top(outcome: Outcome, doubts: Iterable[str] = ()) -> Outcome:
    """The outcome with its checks under the headline, and at the head of its warnings.

    Above the lines of an order, on which a buyer acts, stand all of them.
    """
    study = outcome.study.saying((*doubts, *outcome.checks))
    lines = [f"Check: {check}" for check in study.checks[:MOST_ON_TOP]]
    if more := len(study.checks) - len(lines):
        lines.append(f"The warnings have {counted(more, 'more check')}.")
    first, (opening, *rest) = outcome.tables[0], outcome.summary
    on_sheet = [f"Check: {check}" for check in study.checks] if outcome.tables[0].name == ORDER else lines
    return replace(
        outcome,
        study=study,
        tables=(replace(first, notes=(*first.notes[:1], *on_sheet, *first.notes[1:])), *outcome.tables[1:]),
        document=outcome.document | {"warnings": list(study.warnings), "checks": list(study.checks)},
        summary=[opening, *[lines] * bool(lines), *rest],
    )
