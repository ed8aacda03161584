"""The figures in docs/research/simulation.md. Run `python -m benchmarks.simulation [ITEM_FILE]`.

An item file, such as the spare parts, adds a row for each of its suppliers to the first table.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.markdown import table
from jointorder import BatchSizes, Item, Problem, simulate, solve
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.study.building import read_study
from tests.instances import twelve_items

GROUPS = {
    "the paper's 12 items": twelve_items(),
    "unit demand beside batches of 40": Problem(
        (Item("a", 30, 0.1, 20, 200), Item("b", 80, 0.1, 0.05, 1, batch=BatchSizes.geometric(40))), 60
    ),
    "a million a year beside one a year": Problem(
        (Item("a", 1e6, 0.1, 1, 20), Item("b", 1, 0.1, 5, 100)), 600
    ),
}


def precision(groups: dict[str, Problem]) -> Iterator[list[str]]:
    for name, problem in groups.items():
        plan = solve(problem, "qs")
        start = time.process_time()
        run = simulate(problem, plan.rule)
        seconds, cost = time.process_time() - start, run.cost.total
        yield [name, f"{plan.cost.total:,.1f}", f"{cost:,.1f}", f"{run.error / cost:.2%}", f"{seconds:.1f}"]


def coverage(runs: int = 500) -> Iterator[list[str]]:
    for name, problem in list(GROUPS.items())[:2]:
        plan = solve(problem)
        short = [simulate(problem, plan.rule, seed=seed, horizon=200) for seed in range(runs)]
        covered = np.mean([abs(run.cost.total - plan.cost.total) <= run.error for run in short])
        yield [name, f"{covered:.1%}"]


def main() -> None:
    groups = dict(GROUPS)
    for path in sys.argv[1:]:
        for group in read_study(read_sheets(Path(path))).groups:
            groups[f"{group.problem.supplier}, {len(group.rows):,} items"] = group.problem
    print(
        table(["supplier", "computed", "simulated", "95% interval, ±", "CPU s"], precision(groups)),
        end="\n\n",
    )
    print(table(["supplier", "intervals that hold the exact cost"], coverage()))


if __name__ == "__main__":
    main()
