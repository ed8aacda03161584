"""Packs, minimum orders and the ranking of packs that fills minimums and trucks."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gamma

from jointorder import Item, Levels, Problem, Rule
from jointorder.engine.state import State


def item(name="A", demand=100, holding=1, **terms):
    return Item(name, demand, 0.1, holding, backorder_cost=10, **terms)


def order(problem, rule, positions):
    """Units and top-up units by item."""
    state = State(problem, rule)
    state.restock(positions)
    return [part.tolist() for part in state.review()[:2]]


@pytest.mark.parametrize(
    ("need", "pack", "minimum", "line"),
    [(1, 30, 100, 120), (120, 30, 100, 120), (121, 30, 100, 150), (7, 1, 100, 100), (31, 30, 0, 60),
     (7, 1, 0, 7), (0, 30, 100, 0), (-5, 30, 100, 0)],
)  # fmt: skip
def test_a_line_is_the_need_raised_to_the_minimum_and_then_to_packs(need, pack, minimum, line):
    problem = Problem([item(pack_size=pack, minimum_order=minimum)], 10)
    assert order(problem, Rule.up_to([200], 5), [200 - need]) == [[line], [0]]


DEAR, CHEAP = item("dear", 10, 5, unit_cost=10), item("cheap", 1000, 0.1, unit_cost=2, pack_size=10)


def test_a_minimum_value_causes_no_order_when_nothing_is_due():
    problem = Problem([DEAR, CHEAP], 10, minimum_order_value=500)
    assert order(problem, Rule([Levels(20, 5), Levels(300, 100)], 5), [6, 101]) == [[0, 0], [0, 0]]


def test_the_top_up_goes_to_the_item_that_is_cheapest_to_buy_early():
    problem = Problem([DEAR, CHEAP], 10, minimum_order_value=500)
    assert order(problem, Rule([Levels(20, 5), Levels(300, 100)], 5), [5, 250]) == [[15, 180], [0, 180]]


def test_a_top_up_may_take_an_item_that_is_above_its_level():
    problem = Problem([DEAR, CHEAP], 10, minimum_order_value=500)
    assert order(problem, Rule([Levels(20, 5), Levels(300, 100)], 5), [5, 320]) == [[15, 180], [0, 180]]


WASHER, PUMP = item("washer", 50, 0.25, unit_cost=1), item("pump", 500, 25, unit_cost=100)


@pytest.mark.parametrize(("pumps", "orders"), [(105, False), (45, True)])
def test_a_dear_top_up_waits_until_the_dear_item_is_about_to_run_out(pumps, orders):
    """The lead time sells 50 pumps."""
    problem = Problem([WASHER, PUMP], 20, minimum_order_value=5000)
    assert any(order(problem, Rule.up_to([15, 80], 60), [0, pumps])[0]) == orders


def test_no_item_is_topped_up_beyond_a_year_while_the_others_have_room():
    problem = Problem([replace(WASHER, holding_cost=0.001), PUMP], 20, minimum_order_value=5000)
    rule = Rule.up_to([10, 110], 60)
    assert order(problem, rule, [0, 65])[0][0] > 200
    assert order(replace(problem, year=1), rule, [0, 65])[0][0] <= 50


def test_items_reach_a_minimum_together_that_none_can_alone():
    items = [item(name, 300, 12, unit_cost=50, maximum_order=30) for name in "abcd"]
    lines, _ = order(Problem(items, 20, minimum_order_value=5000), Rule.up_to([36] * 4, 24), [30] * 4)
    assert sum(lines) == 100 and max(lines) <= 30


@pytest.mark.parametrize(("sold", "trucks"), [(20, None), (42, 1), (53, 1), (97, 2)])
def test_a_last_truck_is_filled_or_left_and_a_small_order_goes_as_it_is(sold, trucks):
    items = [item(name, 500, weight=1) for name in "ab"]
    lines, _ = order(Problem(items, 50, truck_weight=100), Rule.up_to([120, 120], 100), [120 - sold] * 2)
    assert sum(lines) == (100 * trucks if trucks else 2 * sold) and abs(lines[0] - lines[1]) <= 8


def test_an_order_exactly_at_the_minimum_is_not_topped_up():
    problem = Problem([item(unit_cost=0.7)], 10, minimum_order_value=2.1)  # 3 * 0.7 < 2.1 in binary
    assert order(problem, Rule.up_to([3], 1), [0]) == [[3], [0]]


def top_up_excess(seed):
    """How much dearer the top-up is than the cheapest of all, as a share of what the whole order costs to
    hold.

    The worth of the packs is worked out here from its definition, unit by unit and with SciPy's gamma.
    """
    rng, cycle, level = np.random.default_rng(seed), 0.1, 60
    items = [
        item(
            str(n),
            rng.uniform(150, 300),
            rng.uniform(0.1, 0.4) * price,
            unit_cost=price,
            order_cost=rng.uniform(0, 3),
            pack_size=int(rng.choice([3, 6, 12, 25])),
            minimum_order=int(rng.choice([0, 0, 20])),
        )
        for n, price in enumerate(rng.uniform(2, 10, 4))
    ]
    rule, positions = Rule([Levels(level, 45)] * 4, None, cycle), [30, *rng.integers(30, 70, 3)]
    needed = np.array(order(Problem(items, 10), rule, positions)[0])
    prices, lacking = np.array([each.unit_cost for each in items]), rng.uniform(20, 300)
    problem = Problem(items, 1e6, minimum_order_value=needed @ prices + lacking)
    cycle = max(cycle, problem.minimum_order_value / (prices @ [each.demand for each in items]))
    units, extra = order(problem, rule, positions)

    def losses(each, position, line):
        """Of each number of further units."""
        top = max(level + each.pack_size - 1, 45 + each.smallest_line)
        demand, reached = (
            gamma(each.demand * (each.lead_time + cycle)),
            position + line + np.arange(400) + 0.5,
        )
        price = each.holding_cost * cycle / np.clip(demand.sf(np.arange(45, top) + 0.5).mean(), 1e-4, 0.5)
        lies = cycle + np.maximum(reached - (46 + top) / 2, 0) / each.demand
        more = np.cumsum(each.holding_cost * lies - price * demand.sf(reached)) + each.order_cost * (not line)
        return np.append(0, more)

    def sizes(each, line):
        packs = range(each.pack_size, int(lacking / each.unit_cost) + 60, each.pack_size)
        return [0, *(x for x in packs if line + x >= each.minimum_order)]

    choices = np.stack(np.meshgrid(*map(sizes, items, needed)), axis=-1).reshape(-1, 4)
    choices = choices[choices @ prices >= lacking]
    assert (choices == extra).all(axis=1).any()
    assert units == (needed + extra).tolist()
    tables = list(map(losses, items, positions, needed))
    least = sum(table[column] for table, column in zip(tables, choices.T, strict=True)).min()
    ours = sum(table[x] for table, x in zip(tables, extra, strict=True))
    return (ours - least) / (cycle * np.dot(units, [each.holding_cost for each in items]))


def test_the_top_up_is_allowed_and_as_cheap_as_brute_force_or_nearly():
    excess = np.array([top_up_excess(seed) for seed in range(50)])
    assert np.mean(excess < 1e-9) >= 0.85
    assert excess.mean() < 0.01
