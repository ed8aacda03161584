"""A sample of the random suppliers. `python -m benchmarks.route` checks thousands."""

import pytest

from jointorder import simulate, solve
from tests.route.any_terms import check_supplier, random_supplier, said


@pytest.mark.parametrize("seed", range(20))
def test_a_small_supplier_keeps_its_terms_targets_and_promise(seed):
    found = check_supplier(seed, most_items=8)
    assert found.faults == [] and (found.orders or not found.targets)


@pytest.mark.parametrize("seed", range(20))
def test_so_does_one_with_price_breaks_or_freight(seed):
    found = check_supplier(seed, most_items=8, has_prices=True)
    assert found.faults == [] and (found.orders or not found.targets)


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [
        *range(100, 130),
        pytest.param(352, id="too slow for a quick run to check"),
        pytest.param(865, id="lost sales of perishable items do not count towards the minimum"),
        pytest.param(932, id="whole trucks give way to a maximum order"),
        pytest.param(1067, id="a miss that the pricing finds is mended"),
    ],
)
def test_a_supplier_of_any_size_does(seed):
    found = check_supplier(seed)
    assert found.faults == [] and (found.orders or not found.targets)


def test_a_miss_that_only_the_last_pricing_finds_is_said():
    """No order reaches the minimum without one rare large line, so two items' maximum orders fall behind."""
    problem, policy, _ = random_supplier(968)
    plan = solve(problem, policy)
    assert simulate(problem, plan.rule).items[0].fill_rate < 0.2
    assert plan.items[0].fill_rate < 0.2 and said(plan, "Below the fill rate target", "P0")
