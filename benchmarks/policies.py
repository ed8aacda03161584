"""What `best` and `urgency` save, and how long they take. Run `python -m benchmarks.policies [ITEMS]`.

ITEMS is an item table to time as well, such as a spare-parts list. Times are processor seconds on one
core, and include the policies that each starts from. The baseline is `qst` on the same problem.
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.markdown import table
from jointorder import Problem, likely_saving, lower_bound, solve, warm_up
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.study.building import read_study
from tests.instances import mixed_group, twelve_items

_HEADER = [
    "problem",
    "`best` saves",
    "`urgency` saves",
    "foreseen",
    "above the bound",
    "`qst`",
    "`best`",
    "`urgency`",
]


def _measure(problem: Problem) -> list[float]:
    """The table's shares, and then its seconds."""
    plans, seconds = [], []
    for policy in ("qst", "best", "urgency"):
        started = time.process_time()
        plans.append(solve(problem, policy))
        seconds.append(time.process_time() - started)
    simple, best, urgency = (plan.cost.total for plan in plans)
    return [
        1 - best / simple,
        1 - urgency / simple,
        likely_saving(plans[0]),
        urgency / lower_bound(problem) - 1,
        *seconds,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("items", nargs="?", type=Path)
    path = parser.parse_args().items
    warm_up()
    mixed = np.array([_measure(mixed_group(size, size)) for size in range(5, 21)])
    found = {
        "16 mixed groups, mean": mixed.mean(axis=0).tolist(),
        "the paper's 12 items": _measure(twelve_items()),
    }
    for group in read_study(read_sheets(path)).groups if path else ():
        found[f"{group.problem.supplier}, {len(group.rows):,} items"] = _measure(group.problem)
    rows = (
        [name, *(f"{share:.1%}" for share in row[:4]), *(f"{each:.2g} s" for each in row[4:])]
        for name, row in found.items()
    )
    print(table(_HEADER, rows))
    misses = 100 * np.abs(mixed[:, 2] - mixed[:, 1])
    print(
        f"\nOn the mixed groups the foreseen saving is off by {misses.mean():.1f} points on average, "
        f"{misses.max():.1f} at most."
    )


if __name__ == "__main__":
    main()
