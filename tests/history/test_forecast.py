"""The forecast on sales drawn from known rates."""

import numpy as np
import pytest

from jointorder import Change, Evidence, Sales, forecast
from tests.history.sheets import fit, items, said

WEEKS, YEAR = 156, 365.25 / 7
END = WEEKS * 7


def season(weeks, peak=0):
    return 1 + 0.8 * np.cos(2 * np.pi * (weeks - peak) / YEAR)


def weekly(evidence, weeks=52):
    return np.diff(forecast(evidence, 0, END).units(range(len(evidence)), END + 7.0 * np.arange(weeks + 1)))


def sold(totals, **known):
    return Evidence(Sales.of_periods(np.array(totals, float), 7), **known)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_slow_items_share_their_categorys_season(rng):
    peaks, levels = np.repeat([0, 26], 40)[:, None], rng.uniform(0.3, 2, (80, 1))
    rates = levels * season(np.arange(WEEKS + 52), peaks)
    found = weekly(
        [sold(rng.poisson(row[:WEEKS]), category=str(peak)) for row, peak in zip(rates, peaks, strict=True)]
    )
    for half in (slice(40), slice(40, 80)):
        true = rates[half, WEEKS:].sum(axis=0)
        assert np.abs(found[half].sum(axis=0) - true).mean() < 0.12 * true.mean()


def test_the_band_holds_its_share_of_demand_that_drifts(rng):
    rates = 20 * np.exp(rng.normal(0, 0.08, (300, WEEKS + 3)).cumsum(axis=1))
    totals = rng.poisson(rates)
    found = forecast([sold(row[:WEEKS], cover=21) for row in totals], 0, END)
    _, low, high = found.band(range(300), np.array([END, END + 21.0]), 0.8)
    later = totals[:, WEEKS:].sum(axis=1, keepdims=True)
    assert np.mean((low <= later) & (later <= high)) == pytest.approx(0.82, abs=0.07)


def test_one_freak_order_does_not_set_the_level(rng):
    totals = rng.poisson(5, WEEKS)
    totals[140] = 2000
    assert weekly([sold(totals)]).mean() == pytest.approx(5, rel=0.1)


def test_weeks_out_of_stock_are_unknown(rng):
    totals = rng.poisson(20, WEEKS).astype(float)
    totals[-30:-2] = np.nan
    assert weekly([sold(totals)]).mean() == pytest.approx(np.nanmean(totals))


def test_what_is_typed_counts_until_sales_outweigh_it(rng):
    new, young, old = ([np.nan] * (WEEKS - weeks) + [2] * weeks for weeks in (0, 2, 60))
    rates = weekly([sold(totals, demand=2.0) for totals in (new, young, old)]).mean(axis=1)
    assert rates[0] == pytest.approx(14) and 14 > rates[1] > 4 and rates[2] == pytest.approx(2, rel=0.1)


def test_changes_multiply_and_add_over_their_days():
    changes = Change(END + 7, END + 21, 2.0), Change(END + 14, END + 28, units=100)
    assert weekly([Evidence(demand=1.0, changes=changes)], 5)[0] == pytest.approx([7, 14, 64, 57, 7])


def test_promotion_flags_beside_the_items_are_no_items():
    rows = (f"2025-01-{day:02},{day % 4},{day % 2},{day % 2}" for day in range(1, 29))
    outcome = fit("\n".join(["Date,QTY_1,RARE,PROMO_1", *rows]))
    assert list(items(outcome)) == ["QTY_1", "RARE"] and "taken as promotions: PROMO_1" in said(outcome)
