"""Prints the warm processor seconds and the cost of one piece of work, with whichever jointorder it finds."""

from __future__ import annotations

import csv
import gzip
import json
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import jointorder
from benchmarks.history import RETAIL
from benchmarks.speed import catalogue
from jointorder.engine import loop, state, statistics
from jointorder_excel import tasks
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.outputs.report import write_report
from jointorder_excel.progress import silent
from tests.instances import mixed_group, twelve_items

Work = Callable[[int], float]  # from a seed to a cost
SCRATCH = tempfile.TemporaryDirectory()
TERMS = {
    "holding_rate": "25% per year",
    "fill_rate_target": "95%",
    "joint_order_cost": "100",
    "order_days": "Mondays",
}
_FEWEST_LINES = 100  # of a retail item


def task(name: str, path: Path, **options: str) -> Work:
    sheets = read_sheets(path)
    return lambda seed: sum(
        plan.cost.total for plan in tasks.run(name, sheets, {**options, "seed": str(seed)}).plans
    )


def saved(name: str, rows: Iterable[Sequence[object]]) -> Path:
    with (path := Path(SCRATCH.name, name)).open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def thousand(packs: bool) -> Work:
    rng, (header, *rows) = np.random.default_rng(0), catalogue.rows(40, 25)
    sizes = rng.choice([1, 6, 12, 24] if packs else [1], len(rows))
    packed = [(*header, "Pack size"), *((*row, size) for row, size in zip(rows, sizes, strict=True))]
    return task("solve", saved("items.csv", packed))


def to_report() -> Work:
    path = saved("items.csv", catalogue.rows(100))

    def run(seed: int) -> float:
        outcome = tasks.run("solve", read_sheets(path), {})
        write_report(outcome, path.with_name(f"report {seed}.xlsx"), [path], silent)
        return sum(plan.cost.total for plan in outcome.plans)

    return run


def retail(name: str, data: Path, count: int, **options: str) -> Work:
    """A task on so many of the retail items, from four suppliers, with made-up prices, packs and minimums."""
    with gzip.open(data / RETAIL, "rt", newline="") as file:
        lines = [(row["item"], row["date"], row["quantity"]) for row in csv.DictReader(file)]
    counts, rng = Counter(item for item, *_ in lines if item[:5].isdigit()), np.random.default_rng(0)
    codes = rng.permutation(sorted(code for code, seen in counts.items() if seen >= _FEWEST_LINES))[:count]
    chosen = set(codes.tolist())
    sales = saved("sales.csv", [("Item", "Date", "Quantity"), *(line for line in lines if line[0] in chosen)])
    header = (
        "Item",
        "Supplier",
        "Lead time (weeks)",
        "Unit cost",
        "Pack size",
        "Minimum order value",
        "On hand",
    )
    rows = [
        (
            code,
            f"S{at % 4}",
            2 ** (at % 4),
            round(rng.uniform(1, 8), 2),
            rng.choice([1, 6, 12, 24]),
            1500,
            100,
        )
        for at, code in enumerate(codes)
    ]
    return task(name, saved("items.csv", [header, *rows]), history=str(sales), **TERMS, **options)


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

    def run(_: int) -> float:
        totals = state.State(problem, rule).advance(end, loop.Customers(*sold)).take_totals()
        return statistics.summary(problem, rule, [(end, *totals)]).cost.total

    return run


def works(data: Path | None) -> dict[str, Callable[[], Work]]:
    example = Path(__file__).parents[2] / "tests" / "data" / "format_1" / "template.xlsx"
    real: dict[str, Callable[[], Work]] = {}
    if data:
        real = {
            "`best`, the spare parts": partial(task, "solve", data / "spare_parts_items.csv", policy="best"),
            "`order`, 60 retail items": partial(
                retail, "order", data, 60, today="2011-12-12", lost_sales="yes"
            ),
            "`backtest`, 120 retail items": partial(retail, "backtest", data, 120, replan_every="4 weeks"),
            "`sensitivity`, 30 retail items": partial(retail, "sensitivity", data, 30, today="2011-12-12"),
        }
    return {
        "5,000 items from 100 suppliers, file to report": to_report,
        "1,000 items from 40 suppliers": partial(thousand, False),
        "the same, in packs": partial(thousand, True),
        "`best`, the paper's 12 items": partial(best, twelve_items()),
        "`best`, 12 items with batches": partial(best, mixed_group(12, 12)),
        **real,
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
