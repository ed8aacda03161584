"""Flags find what was planted, and seldom fire on steady demand."""

from collections import Counter

import numpy as np
import pytest

from jointorder.demand.flags import flags
from jointorder.demand.observed import observe
from tests.history.simulated import lines, weekly

PATTERNS = {
    "trend": (lambda day: 1 + day / 300, 1092),
    "season": (lambda day: 3 + 2 * np.cos(2 * np.pi * day / 365.25), 1092),
    "uneven": (lambda day: np.where((day > 150) & (day < 210), 12, 3), 364),
    "late start": (lambda day: 2.0 * (day > 500), 1092),
    "stopped": (lambda day: 2.0 * (day < 1000), 1092),
    "never sold": (0, 364),
}


def kinds(sales):
    return [flag.kind for flag in flags([observe(sales)])[0][0]]


@pytest.mark.parametrize("layout", [lambda sales: sales, weekly])
@pytest.mark.parametrize("kind", PATTERNS)
def test_a_planted_pattern_gets_its_flag_alone(kind, layout):
    assert kinds(layout(lines(np.random.default_rng(1), *PATTERNS[kind], 2))) == [kind]


def test_an_outlier_is_named_with_its_day_and_size():
    sales = lines(np.random.default_rng(1), 1, 364, 4)
    sales.quantities[100] = 900
    (flag,) = flags([observe(sales)])[0][0]
    assert (flag.kind, flag.time, flag.size) == ("outlier", sales.times[100], 900)


@pytest.mark.parametrize("days", [364, 1092])
@pytest.mark.parametrize("layout", [lambda sales: sales, weekly])
def test_steady_demand_is_seldom_flagged(layout, days):
    rng = np.random.default_rng(2)
    history = [layout(lines(rng, rate, days, batch)) for rate in (0.1, 2) for batch in (1, 8) * 75]
    found, together = flags([observe(sales) for sales in history])
    assert Counter(flag.kind for item in found for flag in item).total() <= 0.03 * len(history)
    assert not together


def test_a_fall_too_faint_in_each_item_shows_in_all_together():
    rng = np.random.default_rng(3)
    _, together = flags([observe(lines(rng, lambda day: (2 - day / 730) / 200, 730)) for _ in range(300)])
    assert [flag.kind for flag in together] == ["trend"]
    assert together[0].size == pytest.approx(1.25 / 1.75, abs=0.1)
