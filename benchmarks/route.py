"""The figures of docs/research/route.md: `python -m benchmarks.route [SUPPLIERS | prices]`.

By default there are 2,000 suppliers.
"""

from __future__ import annotations

import sys
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.markdown import table
from jointorder import POLICIES, solve, warm_up
from jointorder_excel.tasks.pool import map_jobs
from tests.instances import mixed_group
from tests.route.any_terms import check_supplier, with_error, with_targets
from tests.route.test_prices import takes_the_textbook_break
from tests.route.zipkin import OPTIMA, cost_of_following_order
from tests.simulation import small_orders
from tests.simulation.test_order_lines import top_up_excess

WEEKS = 200_000  # for each of Zipkin's instances, which leaves noise of about 0.1%


def random_suppliers(count: int, **options: Any) -> str:
    found = map_jobs(partial(check_supplier, **options), range(count))
    for seed, each in enumerate(found):
        if each.faults:
            print(f"Supplier {seed}: {'; '.join(dict.fromkeys(each.faults))}")
    gaps, tolerances = np.abs([(each.cost_gap, each.tolerance) for each in found]).T
    rows = {
        "suppliers": f"{count:,}",
        "suppliers with a fault": f"{sum(bool(each.faults) for each in found):,}",
        "orders checked": f"{sum(each.orders for each in found):,}",
        "targets": f"{sum(each.targets for each in found):,}",
        "targets missed, said and excused by a term": f"{sum(each.excused for each in found):,}",
        "promised cost against the fresh run: median, and 9 in 10": _middle_and_high(gaps),
        "stated tolerance, likewise": _middle_and_high(tolerances),
    }
    return table(["", "result"], map(list, rows.items()))


def _middle_and_high(shares: np.ndarray) -> str:
    return "{:.1%}, {:.1%}".format(*np.quantile(shares, [0.5, 0.9]))


def _mean_and_worst(shares: ArrayLike) -> str:
    return f"{np.mean(shares):.2%} on average, and {np.max(shares):.2%} at worst"  # type: ignore[arg-type]


def _above_optimum(instance: tuple[int, int]) -> float:
    penalty, lead_time = instance
    return float(cost_of_following_order(penalty, lead_time, WEEKS) / OPTIMA[penalty][lead_time - 1] - 1)


def _step(seed: int) -> float:
    """How far an error of 0.0001 moves the cost of a seeded supplier."""
    problem = mixed_group(seed, (1, 2, 5, 12, 30)[seed // 10 % 5])
    problem = with_targets(problem) if seed // 50 % 2 else problem
    problem = replace(problem, order_interval=0.02) if seed // 100 % 2 else problem
    steady, unsure = (solve(each, POLICIES[seed % 10]) for each in (problem, with_error(problem, 1e-4)))
    return abs(unsure.cost.total / steady.cost.total - 1)


def prices() -> None:
    print(f"The textbook's break: {sum(map_jobs(takes_the_textbook_break, range(200)))} of 200")
    of_all, without_goods = np.transpose(map_jobs(small_orders.excess, range(500)))
    print(f"Small orders: the best in {np.mean(of_all < 1e-9):.0%}, and dearer by {_mean_and_worst(of_all)}")
    print(f"Without the goods: {_mean_and_worst(without_goods)}; {sum(without_goods > 0.05)} over 5%")
    print(random_suppliers(300, most_items=40, has_prices=True))


def main() -> None:
    warm_up()
    if sys.argv[1:] == ["prices"]:
        return prices()
    excess = np.array(map_jobs(top_up_excess, range(500)))
    print(f"Top-ups: the best in {np.mean(excess < 1e-9):.0%}, and dearer by {_mean_and_worst(excess)}")
    above = map_jobs(_above_optimum, [(penalty, lead) for penalty in OPTIMA for lead in (1, 2, 3, 4)])
    print(f"Zipkin: above the optimum by {_mean_and_worst(above)}")
    steps = map_jobs(_step, range(200))
    print(f"An error of 0.0001: moves the cost by {_mean_and_worst(steps)}")
    print(random_suppliers(int(sys.argv[1]) if sys.argv[1:] else 2000))
    return None


if __name__ == "__main__":
    main()
