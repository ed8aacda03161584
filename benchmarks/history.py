"""Promised against achieved fill rates, on simulated and on real sales histories.

    python benchmarks/history.py [DATA_FOLDER] [--only NAME]

The folder holds the files in CASES, whose sources docs/history.md gives. Without it, only simulated
histories are replayed. Every row plans (Q,S,T) for a fill rate of 95% unless it says otherwise.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

import jointorder
from jointorder import Calendar, Item, Problem, Replay, Sales, Window, scores
from jointorder.demand.sales import YEAR, net_of_returns
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.history.joining import join


@dataclass(frozen=True)
class Case:
    """A real history, with the options for what it lacks."""

    file: str
    options: dict[str, str]


_PRICED = {"holding_rate": "25%", "joint_order_cost": "100"}
CASES = {
    "spare": Case("spare_parts_raw.xlsx", {"joint_order_cost": "150"}),
    "car": Case("carparts.csv", {"lead_time": "1 month", "unit_cost": "20", **_PRICED}),
    "retail": Case(
        "online_retail_subset.csv",
        {"lead_time": "2 weeks", "unit_cost": "1", "history_exclude": "POST,D,M", **_PRICED},
    ),
}
# Items, the range of their customers a year, and how many histories are drawn.
SIMULATED = {"fast movers": (20, (200, 1000), 10), "slow movers": (500, (1, 20), 4)}


def trial(
    problem: Problem, history: Sequence[Sales], window: Window, *, plain: bool = False, policy: str = "qst"
) -> Replay:
    fitted = jointorder.fit([own.between(0, window.split) for own in history], plain=plain).items
    demand = jointorder.planned_demand(problem, [own.forecast for own in fitted], YEAR)
    items = (
        replace(item, demand=own[0], batch=own[1])
        for item, own in zip(problem.items, demand, strict=True)
        if own
    )
    return jointorder.backtest(
        replace(problem, items=tuple(items)), history, window, Calendar(date.min, YEAR), policy
    )[0]


def show(name: str, trials: Sequence[Replay]) -> None:
    """One row. The interval treats the planned items as a sample, which is wide when a few dominate."""
    promised, achieved = scores(trials)
    units, fill_rates = np.array(
        [
            (units, result.fill_rate)
            for each in trials
            for units, result, item in zip(
                each.units, each.achieved.items, each.promised.problem.items, strict=True
            )
            if units and item.demand
        ]
    ).T
    error = 1.96 * math.hypot(*(units * (fill_rates - achieved.planned_fill_rate))) / units.sum()
    print(
        f"| {name} | {promised.fill_rate:.1%} | {achieved.fill_rate:.1%} "
        f"| {achieved.planned_fill_rate:.1%} ± {100 * error:.1f} | {fill_rates.mean():.1%} "
        f"| {(achieved.stock_value or 0) / len(trials):,.0f} |",
        flush=True,
    )


def heading(title: str) -> None:
    print(f"\n| {title} | promised | achieved | items planned for | average item | stock value |")
    print("|---|--:|--:|--:|--:|--:|")


def draw(rng: np.random.Generator, items: int, rates: tuple[int, int], weekly: bool) -> list[Sales]:
    """Three years of steady demand, with geometric batches of mean 1, 3 or 10."""
    history = []
    for position in range(items):
        count = rng.poisson(math.exp(rng.uniform(*np.log(rates))) * 156 * 7 / YEAR)
        times = np.sort(rng.uniform(0, 156 * 7, count))
        units = rng.geometric(1 / (1, 3, 10)[position % 3], count).astype(float)
        totals = np.bincount((times // 7).astype(int), units, 156).astype(float)
        history.append(
            Sales.of_periods(totals, 7) if weekly else Sales(times, units, np.array([[0, 156 * 7.0]]))
        )
    return history


def simulated() -> None:
    heading("simulated")
    window = Window(0, 104 * 7, 156 * 7)
    item = Item("", 0, 28 / YEAR, holding_cost=2.5, fill_rate_target=0.95, unit_cost=10)
    for name, (items, rates, draws) in SIMULATED.items():
        problem = Problem((item,) * items, joint_order_cost=100)
        for layout in ("lines", "weekly totals"):
            histories = [
                draw(np.random.default_rng(seed), items, rates, layout != "lines") for seed in range(draws)
            ]
            for fit in ("plain", "forecast"):
                show(
                    f"{name}, {layout}, {fit}",
                    [trial(problem, own, window, plain=fit == "plain") for own in histories],
                )


def shuffled(history: Sequence[Sales], end: float, step: float) -> list[Sales]:
    """The same sales with their weeks or months in random order, which removes trend and season."""
    count = math.floor(end / step + 1e-9)
    moves = np.append(np.random.default_rng(0).permutation(count) - np.arange(count), 0) * step
    result = []
    for sales in (net_of_returns(own)[0] for own in history):
        times = sales.times + moves[np.floor(sales.times / step + 1e-9).astype(int)]
        order = np.argsort(times)
        result.append(replace(sales, times=times[order], quantities=sales.quantities[order]))
    return result


def real(path: Path, case: Case) -> None:
    joined = join(read_sheets(path), {**case.options, "fill_rate_target": "95%"})
    timeline, problem = joined.estimates.history.timeline, joined.study.groups[0].problem
    history = [fit.item.sales for fit in joined.fits(0) if fit]
    recorded = [math.isclose(sales.recorded[-1, 1], timeline.end) for sales in history]
    problem = replace(
        problem, items=tuple(item for item, kept in zip(problem.items, recorded, strict=True) if kept)
    )
    history = [sales for sales, kept in zip(history, recorded, strict=True) if kept]

    def two_thirds(end: float) -> float:
        return timeline.period * round(2 / 3 * end / timeline.period)

    window = Window(0, two_thirds(timeline.end), timeline.end)
    heading(path.name)
    show("plain", [trial(problem, history, window, plain=True)])
    higher = replace(problem, items=tuple(replace(item, fill_rate_target=0.99) for item in problem.items))
    show("plain, target 99%", [trial(higher, history, window, plain=True)])
    show("**forecast**", [trial(problem, history, window)])
    show("each item alone", [trial(problem, history, window, policy="independent")])
    show(
        "first two thirds only", [trial(problem, history, Window(0, two_thirds(window.split), window.split))]
    )
    show("shuffled", [trial(problem, shuffled(history, timeline.end, max(timeline.period, 7)), window)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--only", choices=("simulated", *CASES))
    arguments = parser.parse_args()
    if arguments.only in (None, "simulated"):
        simulated()
    for name, case in CASES.items():
        if arguments.folder and arguments.only in (None, name):
            real(arguments.folder / case.file, case)


if __name__ == "__main__":
    main()
