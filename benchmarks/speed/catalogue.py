"""Seeded input of any size: an item table with mixed batches, and a shop with a sales history."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np

from tests.instances import mixed_group

HEADER = (
    *("Item", "Supplier", "Demand", "Lead time", "Holding cost", "Backorder cost", "Shortage cost"),
    *("Item order cost", "Joint order cost", "Batch mean", "Batch sizes"),
)
TODAY = dt.date(2026, 3, 2)


def rows(suppliers: int, items_each: int = 50, scale: float = 1.0) -> Iterator[tuple[object, ...]]:
    """The header, then the items. `scale` multiplies every demand."""
    yield HEADER
    for seed in range(suppliers):
        problem = mixed_group(seed, items_each, scale)
        for item in problem.items:
            batch = item.batch
            listed = "; ".join(
                f"{size}:{share:.0%}" for size, share in zip(batch.sizes, batch.shares, strict=True)
            )
            costs = item.holding_cost, item.backorder_cost, item.shortage_cost, item.order_cost
            yield (
                *(f"{problem.supplier}-{item.name}", problem.supplier, item.demand, item.lead_time),
                *(*costs, problem.joint_order_cost),
                *((None, listed) if listed else (batch.mean, None)),
            )


def shop(items: int, suppliers: int, period: int, days: int = 728) -> tuple[list[tuple[object, ...]], ...]:
    """An item table with stock and packs, and its seasonal, lumpy sales in each `period` of days."""
    rng = np.random.default_rng(0)
    daily = rng.lognormal(0, 1.2, items)
    season = 1 + 0.3 * np.sin(2 * np.pi * (np.arange(days)[:, None] / 364 + rng.integers(4, size=items) / 4))
    sold = rng.poisson(daily * season / 2) * rng.geometric(0.5, (days, items))
    sold = sold.reshape(-1, period, items).sum(axis=1)
    table: list[tuple[object, ...]] = [
        ("Item", "Supplier", "Unit cost", "Pack size", "Lead time (days)", "On hand", "On order")
    ]
    for at, rate in enumerate(daily.tolist()):
        lead, cost = 7 * (1 + at % suppliers % 4), round(rng.lognormal(2, 1), 2)
        stock = round(rate * (lead + rng.uniform(0, 30)))
        table.append((f"P{at}", f"S{at % suppliers}", cost, rng.choice((1, 1, 6, 12)), lead, stock, 0))
    dates = [TODAY - dt.timedelta(days - day) for day in range(0, days, period)]
    sales = [(dates[day], f"P{at}", sold[day, at]) for day, at in zip(*sold.nonzero(), strict=True)]
    return table, [("Date", "Item", "Quantity"), *sales]


def with_prices(items: list[Any], sales: list[Any]) -> tuple[list[Any], ...]:
    """The shop's items and sales with every term about money, and its price breaks and kits.

    Breaks of 3% and 6% start at one to six months' sales. Freight is free from six weeks of a supplier's.
    Every second supplier has another currency, and every twentieth item is also sold in a kit.
    """
    rng, weekly, spend = np.random.default_rng(1), dict[str, float](), dict[str, float]()
    for _, code, units in sales[1:]:
        weekly[code] = weekly.get(code, 0) + units / 104
    breaks: list[Any] = [("Item", "From quantity", "Unit cost")]
    for code, supplier, cost, *_ in items[1:]:
        spend[supplier] = spend.get(supplier, 0) + cost * weekly.get(code, 0)
        units = 2 + round(weekly.get(code, 0) * rng.uniform(4, 13))
        breaks += [(code, units, round(0.97 * cost, 4)), (code, 2 * units, round(0.94 * cost, 4))]
    terms = {
        name: (80, round(6 * value), *(("USD", 0.9) if at % 2 else ("EUR", 1)))
        for at, (name, value) in enumerate(spend.items())
    }
    priced = [(*items[0], "Freight", "Free freight from", "Currency", "Exchange rate")]
    priced += [(*row, *terms[row[1]]) for row in items[1:]]
    parts = {row[0] for row in items[1::20]}
    in_kits = [(day, f"K{code}", 1) for day, code, _ in sales[1:] if code in parts]
    kits = [("Kit", "Item", "Quantity"), *((f"K{code}", code, 2) for code in sorted(parts))]
    return priced, [*sales, *in_kits], breaks, kits
