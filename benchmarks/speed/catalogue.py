"""Seeded input of any size: an item table with mixed batches, and a shop with a sales history."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator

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
