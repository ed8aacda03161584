"""Fits recover known parameters."""

from types import SimpleNamespace

import numpy as np
import pytest

from jointorder import BatchSizes, Evidence, forecast
from jointorder.demand.observed import MOST_SIZES, as_points, listed, observe
from jointorder.demand.sales import Returns, Sales, net_of_returns
from jointorder.demand.totals import customers
from tests.history.simulated import lines, listed_sales, weekly


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def fit_all(history):
    end = history[0].recorded[-1, 1]
    found = forecast([Evidence(sales) for sales in history], 0, end)
    rates = found.units(range(len(history)), np.array([end + 365]))[:, 0] / 365
    return [
        SimpleNamespace(demand=rate, batch=batch) for rate, batch in zip(rates, found.batches, strict=True)
    ]


def fit_one(sales):
    return fit_all([sales])[0]


def test_lines_give_back_the_rate_and_each_batch_size(rng):
    shares = {1: 0.7, 6: 0.2, 12: 0.1}
    fit = fit_one(lines(rng, 4, 2000, shares))
    assert fit.demand / fit.batch.mean == pytest.approx(4, rel=0.03)
    assert dict(zip(fit.batch.sizes, fit.batch.shares, strict=True)) == pytest.approx(shares, abs=0.015)


@pytest.mark.parametrize(("rate", "batch"), [(3, 1), (2, 5), (0.03, 1), (0.03, 40), (0.1, 3)])
@pytest.mark.slow
def test_weekly_totals_give_back_the_rate_and_the_mean_batch(rng, rate, batch):
    fit = fit_one(weekly(lines(rng, rate, 28_000, batch)))
    assert fit.demand == pytest.approx(rate * batch, rel=0.1)
    assert fit.batch.mean == pytest.approx(batch, rel=0.1)


def test_totals_that_all_come_in_dozens_are_fitted_in_dozens(rng):
    fit = observe(weekly(lines(rng, 1, 3000, {12: 1.0})))
    assert fit.batch.sizes == (12,)


def test_steady_demand_is_forecast_at_its_plain_average(rng):
    items = [observe(lines(rng, rate, 730, 3)) for rate in (0.5, 1, 2, 4, 8)]
    assert [fit.demand for fit in fit_all([item.sales for item in items])] == pytest.approx(
        [item.demand for item in items], rel=0.01
    )


def test_a_fallen_rate_is_followed(rng):
    item = observe(lines(rng, lambda day: np.where(day < 300, 20, 5), 730))
    assert item.demand > 11
    assert fit_one(item.sales).demand == pytest.approx(5, rel=0.25)


def test_shrinkage_beats_the_plain_average_on_slow_movers_and_spares_a_fast_one(rng):
    rates = rng.gamma(3, 1 / 365, 400)
    history = [lines(rng, rate, 365) for rate in rates]
    items = list(map(observe, history))
    sold = np.array([item.demand > 0 for item in items])
    *fits, fast = fit_all([*history, lines(rng, 3, 365)])

    def error(estimates):
        return np.mean((np.array([each.demand for each in estimates]) - rates)[sold] ** 2)

    assert error(fits) < 0.85 * error(items)
    assert fast.demand == pytest.approx(3, rel=0.1)


def test_a_long_list_of_sizes_is_shortened_without_moving_its_moments(rng):
    sizes = np.ceil(rng.lognormal(3, 1.3, 5000))
    batch = listed(sizes, np.ones(5000))
    assert len(batch.sizes) <= MOST_SIZES
    assert batch.mean == pytest.approx(sizes.mean(), rel=0.005)
    assert batch.second_moment == pytest.approx(np.mean(sizes**2), rel=0.03)


@pytest.mark.parametrize("mean", [1.0001, 1.5, 40, 25_000])
def test_a_geometric_batch_as_points_keeps_its_moments(mean):
    sizes, shares = as_points(BatchSizes.geometric(mean))
    assert (sizes @ shares, sizes**2 @ shares) == pytest.approx((mean, mean * (2 * mean - 1)), rel=0.005)


def test_totals_are_cut_into_customers_like_the_real_ones(rng):
    real = lines(rng, 1.5, 7000, 4)
    totals = weekly(real)
    times, units = customers(totals, rng)
    assert np.bincount((times // 7).astype(int), units)[(totals.times // 7).astype(int)] == pytest.approx(
        totals.quantities
    )
    assert len(times) == pytest.approx(len(real.times), rel=0.08)
    assert units.var() == pytest.approx(real.quantities.var(), rel=0.15)


@pytest.mark.parametrize(
    ("records", "left", "returns"),
    [
        ([(1, 500), (2, 3), (3, -500)], [3], Returns(500, 0)),  # the sale of the same size is cancelled
        ([(1, 10), (2, 3), (3, -5)], [8], Returns(5, 0)),  # otherwise the latest sales go first
        ([(1, 10), (2, -900)], [10], Returns(0, 900)),  # a write-off erases nothing
        ([(1, 10), (200, -10)], [10], Returns(0, 10)),  # too long ago
        ([(1, -4), (2, 4)], [4], Returns(0, 4)),  # of a sale before the history
        ([(1, -4), (1, 4)], [], Returns(4, 0)),  # listed first on the same day
    ],
)
def test_returns(records, left, returns):
    net, found = net_of_returns(listed_sales(*records))
    assert (net.quantities.tolist(), found) == (left, returns)


def test_fractions_keep_their_total_and_open_whole_units():
    sales = listed_sales((1, 0.4), (100, 0.4), (200, 0.4), (300, 1.8), days=300.5)
    assert sales.whole_units().tolist() == [1, 0, 1, 1]
    assert observe(sales).demand == pytest.approx(3 / 300.5)


def test_a_late_start_does_not_dilute_the_rate(rng):
    item = observe(lines(rng, lambda day: 2.0 * (day >= 500), 1000))
    assert item.started_late
    assert item.demand == pytest.approx(2, rel=0.1)
    assert not observe(listed_sales((300, 1), (390, 1))).started_late


def test_periods_not_recorded_are_not_periods_without_sales():
    assert observe(Sales.of_periods(np.array([2, 0, np.nan, np.nan, 4, np.nan]), 7)).demand == 6 / 21
