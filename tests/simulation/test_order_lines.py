"""Packs, minimum orders and the top-up to a supplier's minimum value."""

import numpy as np
import pytest

from jointorder import Item, Levels, Problem, Rule
from jointorder.engine.state import State


def item(name="A", demand=100, holding=1, **terms):
    return Item(name, demand, 0.1, holding, backorder_cost=10, **terms)


def order(problem, rule, positions):
    """Units and top-up units by item."""
    state = State(problem, rule)
    state.restock(positions)
    return [part.tolist() for part in state.review()]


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


@pytest.mark.parametrize(("levels", "position"), [(Levels(300, 100), 300), (Levels(300, None), 0)])
def test_the_top_up_leaves_out_an_item_that_needs_none(levels, position):
    problem = Problem([DEAR, CHEAP], 10, minimum_order_value=500)
    assert order(problem, Rule([Levels(20, 5), levels], 5), [5, position]) == [[50, 0], [35, 0]]


def test_an_order_exactly_at_the_minimum_is_not_topped_up():
    problem = Problem([item(unit_cost=0.7)], 10, minimum_order_value=2.1)  # 3 * 0.7 < 2.1 in binary
    assert order(problem, Rule.up_to([3], 1), [0]) == [[3], [0]]


def top_up_excess(seed):
    """How much dearer the top-up is than the cheapest of all, as a share."""
    rng = np.random.default_rng(seed)
    items = [
        item(
            str(n),
            rng.uniform(20, 400),
            rng.uniform(0.1, 0.4) * price,
            unit_cost=price,
            order_cost=rng.uniform(0, 3),
            pack_size=int(rng.choice([3, 6, 12, 25])),
            minimum_order=int(rng.choice([0, 0, 20])),
        )
        for n, price in enumerate(rng.uniform(2, 10, 4))
    ]
    rule, positions = Rule([Levels(40, 25)] * 4, 5), [20, *rng.integers(15, 40, 3)]
    needed = np.array(order(Problem(items, 10), rule, positions)[0])
    prices, lacking = np.array([each.unit_cost for each in items]), rng.uniform(20, 400)
    units, extra = order(Problem(items, 10, minimum_order_value=needed @ prices + lacking), rule, positions)

    def cost(choices):
        total = 0
        for each, position, line, x in zip(items, positions, needed, np.transpose(choices), strict=True):
            waiting = x * (position + line - 25 + x / 2) / each.demand
            total += each.holding_cost * waiting + each.order_cost * ((x > 0) & (line == 0))
        return total

    def sizes(each, line):
        packs = range(each.pack_size, int(lacking / each.unit_cost) + 60, each.pack_size)
        return [0, *(x for x in packs if line + x >= each.minimum_order)]

    choices = np.stack(np.meshgrid(*map(sizes, items, needed)), axis=-1).reshape(-1, 4)
    choices = choices[choices @ prices >= lacking]
    assert (choices == extra).all(axis=1).any()
    assert units == (needed + extra).tolist()
    return cost([extra])[0] / cost(choices).min() - 1


def test_the_top_up_is_allowed_and_as_cheap_as_brute_force_or_nearly():
    excess = np.array([top_up_excess(seed) for seed in range(50)])
    assert np.mean(excess < 1e-9) >= 0.85
    assert excess.mean() < 0.01
