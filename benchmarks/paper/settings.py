"""The paper's settings with its printed figures, and what we get for each.

`tables_6_to_10.csv` holds figures from Özkaya, Gürler and Berk, "The stochastic joint replenishment
problem: a new policy, analysis, and insights", Naval Research Logistics 53 (2006) 525-546. Its `percent_*`
columns say how far the paper puts a policy above its (Q,S,T) cost. Table 10's "p = 0.05" is read as 0.5.
"""

from __future__ import annotations

import csv
import time
from dataclasses import dataclass
from pathlib import Path

from jointorder import BatchSizes, Item, Problem, Rule, evaluate, lower_bound, solve
from tests.instances import paper_settings

COLUMNS = {"qs": "QS", "pss": "PsS", "qss": "QsS", "can-order": "can_order"}
TEST_BED_POLICIES = ("qst", "qs", "periodic", "mp", "pss", "qss", "can-order", "best", "urgency")

Figures = dict[str, float]


@dataclass(frozen=True)
class Setting:
    """One row of a table. `printed` is by policy, and `reference` was computed independently of us."""

    table: int
    label: str
    problem: Problem
    printed: Figures
    reference: Figures
    printed_rule: Rule | None = None


def all_settings() -> list[Setting]:
    return [*_test_bed(), *_later_tables()]


def _test_bed() -> list[Setting]:
    settings = []
    for row, problem in paper_settings():
        published = {policy: row[f"published_{column}"] for policy, column in COLUMNS.items()}
        printed = {"qst": row["printed_QST"]} | {policy: cost for policy, cost in published.items() if cost}
        label = " ".join(f"{name}={row[name]:g}" for name in ("K", "h", "rho", "pi"))
        reference = {"qs": row["exact_QS"], "bound": row["allocation_bound"]}
        settings.append(Setting(int(row["table"]), label, problem, printed, reference))
    return settings


def _later_tables() -> list[Setting]:
    with Path(__file__).with_name("tables_6_to_10.csv").open(newline="") as file:
        return [_later_setting(row) for row in csv.DictReader(file)]


def _later_setting(row: dict[str, str]) -> Setting:
    count, _, listed = row["demands"].rpartition("x")
    lead_time, holding, backorder, shortage, ordering = (
        float(row[key]) for key in ("L", "h", "rho", "pi", "k")
    )
    batch = BatchSizes.geometric(float(row["batch"]))
    items = tuple(
        Item(str(number), float(demand), lead_time, holding, backorder, shortage, ordering, batch)
        for number, demand in enumerate(listed.split() * int(count or 1))
    )
    printed = {"qst": float(row["printed_QST"])}
    for policy, column in COLUMNS.items():
        if percent := row.get(f"percent_{column}"):
            printed[policy] = printed["qst"] * (1 + float(percent) / 100)
    rule = Rule.up_to([int(row["S"])] * len(items), int(row["Q"]), float(row["T"])) if row["Q"] else None
    label = " ".join(f"{name}={row[name]}" for name in ("demands", "K", "k", "h", "rho", "pi", "L", "batch"))
    return Setting(int(row["table"]), label, Problem(items, float(row["K"])), printed, {}, rule)


def recompute(setting: Setting) -> Figures:
    """Our cost under each policy of the setting's table, the bound, and the processor time taken."""
    started, figures = time.process_time(), {"bound": lower_bound(setting.problem)}
    for policy in TEST_BED_POLICIES if setting.reference else setting.printed:
        plan = solve(setting.problem, policy)
        figures[policy], figures[f"{policy} error"] = plan.cost.total, plan.error
        if policy == "qst":
            figures["Q"], figures["S"] = plan.rule.quantity_trigger or 0, plan.rule.levels[0].order_up_to
    if setting.printed_rule:
        figures["printed rule"] = evaluate(setting.problem, setting.printed_rule).cost.total
    return figures | {"seconds": time.process_time() - started}
