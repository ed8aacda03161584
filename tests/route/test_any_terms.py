"""A sample of the random suppliers. `python -m benchmarks.route` checks thousands."""

import pytest

from tests.route.any_terms import check_supplier


@pytest.mark.parametrize("seed", range(20))
def test_a_small_supplier_keeps_its_terms_targets_and_promise(seed):
    found = check_supplier(seed, most_items=8)
    assert found.faults == [] and (found.orders or not found.targets)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(100, 130), 352])  # the last is too slow for a quick run to check
def test_a_supplier_of_any_size_does(seed):
    found = check_supplier(seed)
    assert found.faults == [] and (found.orders or not found.targets)
