"""What `best` saves on mixed groups, and how long it takes. Run `python -m benchmarks.policies [ITEMS]`.

ITEMS is an item table to time as well, such as a spare-parts list. Times are processor seconds on one
core, and include the policies that `best` starts from. The baseline is `qs` on the same problem.
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from statistics import fmean

from benchmarks.markdown import table
from jointorder import Problem, lower_bound, solve
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.tables.study import read_study
from tests.instances import mixed_group, twelve_items

_HEADER = ["problem", "items", "`qs`", "`best`", "saving", "above the bound", "`qs` time", "`best` time"]


def _measure(name: str, problem: Problem) -> tuple[float, list[str]]:
    """The share of the `qs` cost that `best` saves, and the table's row."""
    plans, seconds = [], []
    for policy in ("qs", "best"):
        started = time.process_time()
        plans.append(solve(problem, policy))
        seconds.append(time.process_time() - started)
    simple, best = (plan.cost.total for plan in plans)
    saving, live = 1 - best / simple, sum(item.demand > 0 for item in problem.items)
    costs = [f"{simple:,.1f}", f"{best:,.1f} ± {plans[1].error:.1f}"]
    shares = [f"{saving:.1%}", f"{best / lower_bound(problem) - 1:.1%}"]
    return saving, [name, f"{live:,}", *costs, *shares, *(f"{each:.2f} s" for each in seconds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("items", nargs="?", type=Path)
    path = parser.parse_args().items
    mixed = [_measure(f"mixed, seed {size}", mixed_group(size, size)) for size in range(5, 21)]
    others = [("the paper's items", twelve_items())]
    if path:
        others += [(group.problem.supplier, group.problem) for group in read_study(read_sheets(path)).groups]
    print(table(_HEADER, [row for _, row in [*mixed, *(_measure(*each) for each in others)]]))
    savings = [saving for saving, _ in mixed]
    print(f"\nSaving on the mixed groups: {fmean(savings):.1%} on average, {min(savings):.1%} at least.")


if __name__ == "__main__":
    main()
