"""The table in docs/research/speed.md: `python -m benchmarks.speed [--spare-parts FILE] [--only NAME]`."""

from __future__ import annotations

import argparse
import compileall
import csv
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from jointorder_excel.tasks.pool import use_one_blas_thread

use_one_blas_thread()

# ruff: noqa: E402
from benchmarks.markdown import table
from benchmarks.speed import catalogue
from benchmarks.speed.exhaustive import exhaustive_search
from benchmarks.speed.measuring import Reading, call, command
from jointorder import Item, Levels, Problem, Rule, simulate, solve, warm_up
from tests.instances import DATA, mixed_group, twelve_items

Row = list[str]
JOINTORDER = [sys.executable, "-m", "jointorder_excel"]


def faster(work: str, ours: Reading, baseline: str, theirs: Reading) -> Row:
    return [work, str(ours), baseline, str(theirs), f"{theirs.seconds / ours.seconds:,.0f}× faster"]


def longer(work: str, ours: Reading, baseline: str, theirs: Reading) -> Row:
    return [work, str(ours), baseline, str(theirs), f"{ours.seconds / theirs.seconds:.2f}× the time"]


def twelve() -> Iterator[Row]:
    from stockpyl.rq import r_q_poisson_exact

    problem = twelve_items(150, 6, backorder=30, shortage=0)
    cost, found = solve(problem).cost.total, []
    ours = call(partial(solve, problem), runs=41)
    search = call(lambda: found.append(exhaustive_search(problem)), memory=False)
    work = f"`qst`, 12 items (cost {cost:.4f})"
    yield faster(work, ours, f"the paper's search (cost {found[0]:.4f})", search)

    def one_by_one() -> None:
        for item in problem.items:
            fixed = problem.joint_order_cost + item.order_cost
            r_q_poisson_exact(item.holding_cost, item.backorder_cost, fixed, item.demand, item.lead_time)

    yield faster("the same", ours, "stockpyl's `r_q_poisson_exact`", call(one_by_one, 3, memory=False))


def simulator() -> Iterator[Row]:
    yield _simulate(5, 20_000)
    yield _simulate(100, 20_000)


def _simulate(demand: int, periods: int) -> Row:
    from stockpyl.sim import simulation
    from stockpyl.supply_chain_network import single_stage_system

    network = single_stage_system(
        holding_cost=1,
        stockout_cost=9,
        shipment_lead_time=2,
        demand_type="P",
        mean=demand,
        policy_type="sS",
        reorder_point=3 * demand,
        order_up_to_level=7 * demand,
    )
    problem = Problem((Item("item", demand, 2, 1, 9),), 50)
    ours = call(
        partial(simulate, problem, Rule((Levels(7 * demand, 3 * demand),), None, 1.0), horizon=periods),
        runs=5,
    )
    theirs = call(partial(simulation, network, periods, rand_seed=0, progress_bar=False), memory=False)
    work = f"simulate one item, {periods:,} periods of {demand} units"
    return faster(work, ours, "stockpyl's simulator", theirs)


def to_report(path: Path) -> Reading:
    with tempfile.TemporaryDirectory() as folder:
        return command([*JOINTORDER, "solve", str(path), "-o", str(Path(folder) / "report.xlsx")])


def catalogue_to_report(suppliers: int, scale: float = 1.0) -> Reading:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "items.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(catalogue.rows(suppliers, scale=scale))
        return to_report(path)


def company() -> Iterator[Row]:
    tenth = catalogue_to_report(200)
    scaled = catalogue_to_report(200, scale=1000)
    yield longer("10,000 items, every demand × 1,000", scaled, "demand as it is", tenth)
    whole = catalogue_to_report(2000)
    yield longer("100,000 items, 2,000 suppliers, file to report", whole, "a tenth", tenth)


def one_supplier() -> Iterator[Row]:
    small, large = (call(partial(solve, mixed_group(0, size))) for size in (1000, 10_000))
    yield longer("`qst`, one supplier with 10,000 items", large, "1,000 items", small)


def monday() -> Iterator[Row]:
    """Levels are in the file, and every third item has an open order."""
    header, *rows = catalogue.rows(100)
    stock = [
        (*row, 40, 14, 25, 30 * (at % 3 == 0), "2026-03-12" * (at % 3 == 0)) for at, row in enumerate(rows)
    ]
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder) / "items.csv").open("w", newline="") as file:
            csv.writer(file).writerows(
                [(*header, "S", "T (days)", "On hand", "On order", "Due date"), *stock]
            )
        order, outlook, priced = (
            command([*JOINTORDER, name, str(path), "--today", "2026-03-02"])
            for name in ("order", "outlook", "evaluate")
        )
    yield longer("`order`, 5,000 items with their levels", order, "`evaluate`", priced)
    yield longer("`outlook`, the same", outlook, "`evaluate`", priced)


def with_a_history() -> Iterator[Row]:
    """No levels are in the file, so every supplier is planned first."""
    warm_up()
    yield from map(_order_and_fit, (1, 7))


def _arguments(folder: str, **tables: Sequence[Sequence[object]]) -> list[str]:
    """For a shop whose tables are saved in this folder. The first is the item table."""
    given = []
    for name, rows in tables.items():
        with (path := Path(folder) / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        given += [f"--{name.replace('_', '-')}", str(path)]
    given += ["--today", str(catalogue.TODAY), "--order-days", "Mondays", "--joint-order-cost", "100"]
    return [*given[1:], "--holding-rate", "25%", "--fill-rate-target", "95%"]


def _order_and_fit(period: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        items, sales = catalogue.shop(1000, 20, period)
        given = _arguments(folder, items=items, history=sales)
        order, fit = _in_turns(*([*JOINTORDER, name, *given] for name in ("order", "fit")), turns=5)
    kind = "daily" if period == 1 else "weekly"
    return longer(
        f"`order`, 1,000 items, 20 suppliers, no levels, two years of {kind} sales", order, "`fit`", fit
    )


def with_prices() -> Iterator[Row]:
    """Breaks on every item, freight, two currencies, kits, and a budget for about half of what is due."""
    warm_up()
    for count, suppliers in ((60, 4), (1000, 20)):
        items, sales = catalogue.shop(count, suppliers, 7)
        priced, sold, breaks, kits = catalogue.with_prices(items, sales)
        with tempfile.TemporaryDirectory() as folder:
            plain = _arguments(folder, items=items, history=sales)
            (other := Path(folder) / "priced").mkdir()
            full = _arguments(str(other), items=priced, history=sold, price_breaks=breaks, kits=kits)
            full += ["--budget", str(300 * count)]
            ours, theirs = _in_turns(*([*JOINTORDER, "order", *each] for each in (full, plain)), turns=5)
        name = f"`order`, {count:,} items, {suppliers} suppliers, with all the terms about money"
        yield longer(name, ours, "without them", theirs)


def _in_turns(*commands: list[str], turns: int) -> list[Reading]:
    """The median of each."""
    runs = [[command(arguments) for arguments in commands] for _ in range(turns)]
    return [sorted(own, key=lambda run: run.seconds)[turns // 2] for own in zip(*runs, strict=True)]


def start_up() -> Iterator[Row]:
    imports = "import numpy, scipy.special, openpyxl"
    commands = [*JOINTORDER, "solve", str(DATA / "twelve_items.csv")], [sys.executable, "-c", imports]
    ours, theirs = _in_turns(*commands, turns=9)
    yield longer("`jointorder solve`, 12 items, whole process", ours, f"`{imports}`", theirs)


def worksheet_function() -> Iterator[Row]:
    from jointorder_excel.live.udfs import JRP_S

    ask = partial(JRP_S, ("Items", 1.0, 1.0, tuple(catalogue.rows(1, 1000))), "S0-P5")
    first = call(ask, memory=False)
    if isinstance(ask(), str):
        raise RuntimeError(ask())
    yield faster("`JRP_S` on a cached 1,000-item table", call(ask, runs=101), "the first call", first)


def main() -> None:
    parts: list[Callable[[], Iterator[Row]]] = [
        twelve,
        simulator,
        start_up,
        worksheet_function,
        monday,
        with_a_history,
        with_prices,
        one_supplier,
        company,
    ]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spare-parts", type=Path, help="the spare parts as an item table")
    parser.add_argument("--only", nargs="*", choices=[part.__name__ for part in parts])
    options = parser.parse_args()
    for package in "solver", "addin":  # as pip does when it installs
        compileall.compile_dir(Path(__file__).parents[2] / package, quiet=1)
    rows = [row for part in parts if options.only is None or part.__name__ in options.only for row in part()]
    if options.spare_parts:
        rows.append(["the spare parts, file to report", str(to_report(options.spare_parts)), "", "", ""])
    print(table(["work", "took", "baseline", "took", "ratio"], rows))


if __name__ == "__main__":
    main()
