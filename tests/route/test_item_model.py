"""The model of one item against the engine. A run says little about a slow item, so the model must hold."""

import numpy as np
import pytest

from jointorder import BatchSizes, Item, Levels, Problem, Rule, simulate
from jointorder.route.model import Model, levels_of

CASES = BatchSizes.listed({6: 0.7, 12: 0.3})


@pytest.mark.parametrize(
    ("demand", "terms", "levels"),
    [
        (9, {"pack_size": 6}, Levels(6, 0)),
        (9, {"pack_size": 6}, Levels(2, 1)),
        (9, {"pack_size": 6, "minimum_order": 12}, Levels(1, 0)),
        (125, {"pack_size": 24}, Levels(27, 8)),
        (125, {"pack_size": 24, "batch": CASES}, Levels(30, 12)),
        (1000, {"minimum_order": 10}, Levels(110, 109)),
        (2900, {"pack_size": 6, "minimum_order": 60, "batch": BatchSizes.geometric(4)}, Levels(330, 329)),
        (2000, {"pack_size": 500}, Levels(150, 100)),
    ],
)
def test_on_a_timer_packs_minimums_and_a_can_order_level_are_modelled_together(demand, terms, levels):
    problem = Problem([Item("bolt", demand, 0.07, 1, backorder_cost=10, **terms)], 10)
    rule = Rule((levels,), None, 0.04)
    model, run = Model(problem, rule).plan(levels_of(rule)), simulate(problem, rule, horizon=40_000)
    assert model.items[0].fill_rate == pytest.approx(run.items[0].fill_rate, abs=0.01)
    assert np.allclose(
        [model.items[0].on_hand, model.order_rate], [run.items[0].on_hand, run.order_rate], 0.05
    )
