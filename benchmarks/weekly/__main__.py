"""Our rules on the 43 instances of Ata, van Eekelen and Zhong. Run `python -m benchmarks.weekly`.

`items.csv` and `costs.csv` are their figures (wvaneeke/DeepSJRP on GitHub). Each week: order, receive at
once, meet demand or backorder it, and pay 1/52 of the yearly costs on what is left. An order pays the joint
cost and a price for each unit. Costs are discounted at 5% a year, from empty shelves. Nothing here uses the
engine to price a rule.
"""

import csv
import math
import time
from pathlib import Path
from statistics import fmean

import numpy as np
from scipy import stats

from benchmarks.markdown import table
from jointorder import BatchSizes, Item, Problem, Rule, solve, warm_up

_WEEKS, _DISCOUNT = 52, math.exp(-0.05 / 52)
_CYCLES = 125_000  # simulated for each price
_SPAN = 3000  # units: no week's demand and no position is further from 0
Rows = list[dict[str, str]]


def _read(name: str) -> Rows:
    with Path(__file__).with_name(name).open(newline="") as file:
        return list(csv.DictReader(file))


def _columns(items: Rows) -> np.ndarray:
    names = ("annual_mean", "annual_variance", "holding_per_year", "backlog_per_year", "unit_cost")
    return np.array([[float(item[name]) for item in items] for name in names])


def in_our_terms(items: Rows, joint: float) -> Problem:
    """Mondays, half a week's lead time, and logarithmic batches, which make the demand negative binomial."""
    ours = []
    for number, (mean, variance, holding, backlog, price) in enumerate(_columns(items).T.tolist()):
        ratio, interest = 1 - mean / variance, (1 - _DISCOUNT) * _WEEKS * price
        sizes = {size: ratio**size / size for size in range(1, _SPAN) if ratio ** (size - 1) > 1e-6}
        batch = BatchSizes.listed(sizes) if ratio else BatchSizes()
        ours.append(
            Item(str(number), mean, 0.5 / _WEEKS, holding + interest, backlog - interest, batch=batch)
        )
    return Problem(tuple(ours), joint, order_interval=1 / _WEEKS)


def their_cost(items: Rows, joint: float, rule: Rule, rng: np.random.Generator) -> float:
    """For a rule whose every order raises all items to S, so that each starts the same cycle afresh."""
    mean, variance, holding, backlog, price = _columns(items)
    units, positions, each = np.arange(_SPAN), np.arange(-_SPAN, _SPAN), np.arange(len(items))
    weekly = [
        stats.nbinom(m * m / (v - m) / _WEEKS, m / v) if v > m else stats.poisson(m / _WEEKS)
        for m, v in zip(mean, variance, strict=True)
    ]
    below = np.array([demand.cdf(units) for demand in weekly])
    left = np.pad(below.cumsum(axis=1)[:, :-1], ((0, 0), (_SPAN + 1, 0)))
    costs = (
        holding[:, None] * left + backlog[:, None] * (left - positions + mean[:, None] / _WEEKS)
    ) / _WEEKS
    top = np.array([own.order_up_to for own in rule.levels])
    urgency = np.array([[own.urgency_at(y) for y in positions.tolist()] for own in rule.levels])

    def until_order(start: np.ndarray) -> tuple[float, float]:
        """The discounted cost up to and with the next order, and the discount then."""
        stock, cost, after, weight = np.tile(start, (_CYCLES, 1)), 0.0, 0.0, 1 / _CYCLES
        while len(stock):
            orders = (urgency[each, stock + _SPAN].sum(axis=1) >= 1 - 1e-9) | (
                (top - stock).sum(axis=1) >= (rule.quantity_trigger or math.inf)
            )
            cost += weight * (joint * orders.sum() + ((top - stock[orders]) @ price).sum())
            after, stock = after + weight * orders.sum(), stock[~orders]
            cost += weight * costs[each, stock + _SPAN].sum()
            sold = np.column_stack([np.searchsorted(own, rng.random(len(stock))) for own in below])
            cost -= weight * ((sold - mean / _WEEKS) @ price).sum()  # a control variate, whose mean is 0
            stock -= sold
            weight *= _DISCOUNT
        return cost, after

    assert all(own.can_order == own.order_up_to - 1 for own in rule.levels)
    # Their (Q,S) rule orders in the first week, whatever its Q.
    first, start = (joint + top @ price, 1.0) if rule.quantity_trigger else until_order(0 * top)
    cycle, discount = until_order(top)
    return first + start * cycle / (1 - discount)


def main() -> None:
    warm_up()
    rng = np.random.default_rng(0)
    items, rows, gaps = _read("items.csv"), [], dict[str, list[tuple[float, ...]]]()
    for instance in _read("costs.csv"):
        own, joint = (
            [item for item in items if item["instance"] == instance["instance"]],
            float(instance["joint_cost"]),
        )
        theirs = Rule.up_to([int(float(item["QS_S"])) for item in own], int(float(instance["QS_Q"])))
        started = time.process_time()
        ours = solve(in_our_terms(own, joint), "urgency").rule
        seconds = time.process_time() - started
        check = their_cost(own, joint, theirs, rng) / float(instance["aggregate_QS"]) - 1
        gap = their_cost(own, joint, ours, rng) / float(instance["mdp"] or instance["best"]) - 1
        gaps.setdefault(instance["items"], []).append((check, gap, seconds))
        rows.append([instance["instance"], f"{check:+.2%}", f"{gap:+.2%}", f"{seconds:.1f} s"])
    print(
        table(["instance", "their (Q,S), priced here", "`urgency` against the best", "time"], rows),
        end="\n\n",
    )
    header = [
        "items",
        "instances",
        "(Q,S) reproduced within",
        "mean",
        "worst",
        "below the best on",
        "longest time",
    ]
    rows = [
        [
            count,
            str(len(gap)),
            f"{max(map(abs, check)):.2%}",
            f"{fmean(gap):+.2%}",
            f"{max(gap):+.2%}",
            str(sum(each < 0 for each in gap)),
            f"{max(seconds):.1f} s",
        ]
        for count, found in gaps.items()
        for check, gap, seconds in [zip(*found, strict=True)]
    ]
    print(table(header, rows))


if __name__ == "__main__":
    main()
