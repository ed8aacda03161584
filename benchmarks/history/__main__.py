"""The tables of docs/research/real-sales.md: python -m benchmarks.history DATA_FOLDER [--only PART]"""

import argparse
import os
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.history import RETAIL, accuracy, contest, data, mondays
from benchmarks.history.levels import Replayed
from benchmarks.history.replay import best_moving_average
from benchmarks.markdown import table
from benchmarks.speed.measuring import Reading, command
from jointorder_excel import tasks
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.phrases import counted
from jointorder_excel.tasks.pool import WORKERS_VARIABLE

_TARGETS = {"each item": "fill_rate_target", "overall": "overall_fill_rate"}
_TOLD = ("pasta", True), ("juice", True)
_LEADS = {"week": (2, 8), "month": (1, 2)}
_LADDER = ("80%", "85%", "90%", "93%", "95%", "97%")
_SPARES = {
    "columns": "Lead time (days)=Del. time",
    "history_from": "1997-12",
    "history_blanks": "zero",
    "holding_rate": "25%",
    "joint_order_cost": "0",
    "policy": "periodic",
    "order_days": "every month",
    "skip_bad_rows": True,
}


def money(folder: Path) -> str:
    """Each business is a process of its own, so its suppliers are not shared out again."""
    names = [(name, False) for name in mondays.HISTORIES]
    runs = [(folder, name, seed, told) for name, told in (*names, *_TOLD) for seed in mondays.SEEDS]
    with ProcessPoolExecutor(initializer=os.environ.update, initargs=({WORKERS_VARIABLE: "1"},)) as pool:
        shares = np.reshape(
            list(pool.map(mondays.cost_share, *zip(*runs, strict=True))), (-1, len(mondays.SEEDS))
        )
    labels = [name + ", told of promotions" * told for name, told in (*names, *_TOLD)]
    rows = [
        [label, *(f"{each:.3f}" for each in (*row, row.mean()))]
        for label, row in zip(labels, shares, strict=True)
    ]
    rows.insert(len(names), ["mean", *[""] * len(mondays.SEEDS), f"{shares[: len(names)].mean():.3f}"])
    return table(["of the textbook's cost", *(f"seed {seed}" for seed in mondays.SEEDS), "mean"], rows)


def _stock_row(history: data.History) -> Iterator[str]:
    """The levels are the backtest's, and both rules are replayed here."""
    yield history.name
    for key in _TARGETS.values():
        replayed = Replayed.of(history, key)
        fill_rate = replayed.outcome.fill_rate(replayed.sales)
        theirs, window = best_moving_average(
            history.periods.raw, history.periods.recorded, history.pace, fill_rate
        )
        yield f"{replayed.outcome.stock.sum() / theirs:.2f}"
        yield f"{window} {history.pace.period}s"
        yield f"{fill_rate:.1%}"


def service(folder: Path) -> str:
    rows, over = [], ""
    for history in data.histories(folder):
        for lead in _LEADS[history.pace.period]:
            history = replace(history, pace=replace(history.pace, lead=lead))
            found = Replayed.of(history, _TARGETS["each item"])
            rates = (
                found.outcome.fill_rate(found.sales, counted)
                for counted in (found.had_sold & ~found.stopped, found.had_sold)
            )
            share = found.sales[found.had_sold & found.stopped].sum() / found.sales.sum()
            rows.append(
                [
                    history.name,
                    counted(lead, history.pace.period),
                    *(f"{each:.1%}" for each in (*rates, share)),
                ]
            )
        if history.name == "retail":
            ratios = found.over_records
            over = f"Retail levels over twice the record: {np.mean(ratios > 2):.1%}. "
            over += f"The worst: {ratios.max():.1f} times."
    header = [
        "95% for each item",
        "lead time",
        "fill rate",
        "with the stopped items",
        "their share of the units",
    ]
    return f"{table(header, rows)}\n\n{over}"


def stock(folder: Path) -> str:
    rows = [list(_stock_row(history)) for history in data.histories(folder)]
    header = [f"{name}: {figure}" for name in _TARGETS for figure in ("stock", "best window", "fill rate")]
    means = (
        f"{np.mean([float(row[at]) for row in rows]):.2f}" if name.endswith("stock") else ""
        for at, name in enumerate(header, 1)
    )
    return table(["95% for", *header], [*rows, ["mean", *means]])


def lost_sales(folder: Path) -> str:
    ours, theirs = contest.costs(data.vn2(folder))
    return (
        "VN2 with lost sales: "
        f"{ours:,.0f} against the benchmark's {theirs:,.0f}, {1 - ours / theirs:.1%} less."
    )


def forecasts(folder: Path) -> str:
    rows, names = [], []
    for history in data.histories(folder):
        window, found = accuracy.errors(history)
        figures = (f"{error:.2f}, {Reading(seconds)}" for error, seconds in found.values())
        rows.append([history.name, f"{window} {history.pace.period}s", *figures])
        names = list(found)
    return table(["error, time", "best window", *names], rows)


def min_max(folder: Path) -> str:
    """Our stock value is interpolated at the planners' achieved fill rate, between backtests at several
    targets.
    """
    sheets, rows = read_sheets(folder / "planners_min_max.csv"), []
    for counts, key in (("units", "fill_rate"), ("lines", "line_fill_rate")):
        options = ({**_SPARES, "overall_fill_rate": target, "fill_rate_counts": counts} for target in _LADDER)
        runs = [
            {rule["rule"]: rule["achieved"] for rule in tasks.run("backtest", sheets, each).document["rules"]}
            for each in options
        ]
        theirs, curve = (
            runs[0]["min_max"],
            np.transpose([(run["plan"][key], run["plan"]["stock_value"]) for run in runs]),
        )
        ours = np.interp(theirs[key], curve[0], curve[1], left=np.nan, right=np.nan)
        rows.append(
            [
                counts,
                f"{theirs[key]:.1%}",
                f"{theirs['stock_value']:,.0f}",
                f"{ours / theirs['stock_value']:.0%}",
            ]
        )
    return table(["fill rate by", "the planners achieve", "on stock worth", "we need, of that"], rows)


def speed(folder: Path) -> str:
    terms = [
        "--lead-time",
        "2 weeks",
        "--holding-rate",
        "25%",
        "--joint-order-cost",
        "100",
        "--fill-rate-target",
        "95%",
    ]
    lines = {
        "fit": [],
        "backtest": [*terms, "--replan-every", "4 weeks", "--split", "2010-12-11", "--skip-bad-rows"],
    }
    program = [sys.executable, "-m", "jointorder_excel"]
    return table(
        ["the retail lines", "take"],
        ([name, str(command([*program, name, str(folder / RETAIL), *more]))] for name, more in lines.items()),
    )


def main() -> None:
    parts = {part.__name__: part for part in (money, stock, service, lost_sales, forecasts, min_max, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=parts, nargs="+")
    arguments = parser.parse_args()
    for name in arguments.only or parts:
        print(parts[name](arguments.folder), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
