"""Prints the warm processor seconds and the cost of one piece of work, with whichever jointorder it finds."""

from __future__ import annotations

import csv
import json
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import jointorder
from benchmarks.speed import catalogue
from jointorder_excel import tasks
from tests.instances import mixed_group, twelve_items

IS_FIRST = find_spec("jointorder.engine") is None
Work = Callable[[int], float]  # from a seed to a cost


def task(name: str, path: Path, **options: str) -> Work:
    sheets = import_module(f"jointorder_excel.{'reading' if IS_FIRST else 'inputs'}.files").read_sheets(path)
    return lambda seed: sum(
        plan.cost.total for plan in tasks.run(name, sheets, {**options, "seed": str(seed)}).plans
    )


def thousand(packs: bool) -> Work:
    rng, (header, *rows) = np.random.default_rng(0), catalogue.rows(40, 25)
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "items.csv")).open("w", newline="") as file:
            sizes = rng.choice([1, 6, 12, 24] if packs else [1], len(rows))
            csv.writer(file).writerows(
                [(*header, "Pack size"), *((*row, n) for row, n in zip(rows, sizes, strict=True))]
            )
        return task("solve", path)


def best(problem: jointorder.Problem) -> Work:
    return lambda seed: jointorder.solve(problem, "best", seed=seed).cost.total


def replay(policy: str) -> Work:
    problem, rng, count = twelve_items(), np.random.default_rng(0), 500_000
    rule, rates = jointorder.solve(problem, policy).rule, np.array([item.demand for item in problem.items])
    end = count / rates.sum()
    sold = (
        np.sort(rng.uniform(0, end, count)),
        rng.choice(12, count, p=rates / rates.sum()).astype(np.int32),
        np.ones(count, np.int64),
    )
    if IS_FIRST:
        return lambda _: import_module("jointorder.simulation").replay(problem, rule, *sold, end).cost.total
    from jointorder.engine import loop, state, statistics

    def run(_: int) -> float:
        totals = state.State(problem, rule).advance(end, loop.Customers(*sold)).take_totals()
        return statistics.summary(problem, rule, [(end, *totals)]).cost.total

    return run


def works(spare_parts: Path | None) -> dict[str, Callable[[], Work]]:
    example = Path(__file__).parents[2] / "tests" / "data" / "format_1" / "template.xlsx"
    return {
        "1,000 items from 40 suppliers": partial(thousand, False),
        "the same, in packs": partial(thousand, True),
        "`best`, the paper's 12 items": partial(best, twelve_items()),
        "`best`, 12 items with batches": partial(best, mixed_group(12, 12)),
        **(
            {"`best`, the spare parts": partial(task, "solve", spare_parts, policy="best")}
            if spare_parts
            else {}
        ),
        "`compare`, the example": partial(task, "compare", example),
        "`sensitivity`, the example": partial(task, "sensitivity", example),
        "replaying 500,000 customers, `qst`": partial(replay, "qst"),
        "replaying 500,000 customers, `independent`": partial(replay, "independent"),
    }


if __name__ == "__main__":
    work, times = works(Path(sys.argv[2]) if sys.argv[2:] else None)[sys.argv[1]](), [0.0]
    jointorder.solve(mixed_group(0, 2), "best")  # imports, and loads the compiled code
    while len(times) < 6 and sum(times) < 5:
        started = time.process_time()
        cost = work(len(times))
        times.append(time.process_time() - started)
    print(json.dumps([float(np.median(times[1:])), cost]))
