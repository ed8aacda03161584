"""What a planner must see before any figure: missed targets, and terms that cannot all hold."""

from collections.abc import Iterable
from dataclasses import replace

from jointorder import Plan
from jointorder_excel.views.outcome import Outcome

_MOST_ON_TOP = 6  # more would push the results off the first screen


def about(supplier: str, checks: Iterable[str]) -> list[str]:
    """The checks, each naming its supplier if that has a name."""
    return [f"Supplier {supplier}: {check}" if supplier else check for check in checks]


def of_plans(plans: Iterable[Plan]) -> tuple[str, ...]:
    return tuple(check for plan in plans for check in about(plan.problem.supplier, plan.checks))


def on_top(outcome: Outcome) -> Outcome:
    """The outcome with its checks under the headline, and at the head of its warnings."""
    checks = tuple(dict.fromkeys((*outcome.study.checks, *outcome.checks)))
    lines = [f"Check: {check}" for check in checks[:_MOST_ON_TOP]]
    if more := len(checks) - len(lines):
        lines.append(f"There are {more:,} more checks among the warnings, in the report and in --json.")
    first, (opening, *rest) = outcome.tables[0], outcome.summary
    warnings = (*checks, *outcome.study.warnings)
    return replace(
        outcome,
        study=replace(outcome.study, warnings=warnings),
        tables=(replace(first, notes=(*first.notes[:1], *lines, *first.notes[1:])), *outcome.tables[1:]),
        document=outcome.document | {"warnings": list(warnings), "checks": list(checks)},
        summary=[opening, *[lines] * bool(lines), *rest],
        checks=checks,
    )
