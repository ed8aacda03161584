"""Sales histories drawn from known parameters."""

import numpy as np

from jointorder.demand.sales import Sales


def lines(rng, rate, days, batch=1.0):
    """`rate` is customers a day, or a function of the day. `batch` is a geometric mean, or size -> share."""
    rates = np.broadcast_to(rate(np.arange(days)) if callable(rate) else rate, days)
    day = np.repeat(np.arange(days), rng.poisson(rates))
    if isinstance(batch, dict):
        units = rng.choice(list(batch), len(day), p=list(batch.values()))
    else:
        units = rng.geometric(1 / batch, len(day))
    return Sales(np.sort(day + rng.random(len(day))), units.astype(float), np.array([[0.0, days]]))


def weekly(sales):
    weeks = int(sales.days // 7)
    totals = np.bincount((sales.times // 7).astype(int), sales.quantities, weeks)[:weeks]
    return Sales.of_periods(totals.astype(float), 7.0)


def listed_sales(*records, days=400):
    times, quantities = np.array(records, dtype=float).T
    return Sales(times, quantities, np.array([[0.0, days]]))
