"""The price of a given rule, against closed forms, the (Q,S,T) engine and the event simulator."""

import math
from dataclasses import replace

import pytest

from jointorder import BatchSizes, Item, Levels, Problem, ProblemError, Rule, evaluate, simulate
from jointorder.search.pricing import Pricing
from tests.instances import mixed_group

MIXED = mixed_group(1, 3)
UNIT = replace(MIXED, items=[replace(item, batch=BatchSizes()) for item in MIXED.items])
CAN = (Levels(40, 25), Levels(30, 22), Levels(25, 12))
MUST = (Levels(40, 25, 8), Levels(30, 22, 4), Levels(25, 12))
TURNS = (Levels(40, 39, every=2), Levels(30, 25, every=3), Levels(25, 24))


def price(problem, rule):
    """As for the other policies, though `evaluate` has a formula for a (Q,S,T) rule."""
    return Pricing(problem, 0).plan(rule)


def agree(ours, theirs):
    return abs(ours.cost.total - theirs.cost.total) <= 1.8 * math.hypot(ours.error, theirs.error)


@pytest.mark.parametrize(
    "problem, rule, basis",
    [
        (MIXED, Rule(CAN, time_trigger=0.15), "exact"),
        (MIXED, Rule(TURNS, time_trigger=0.1), "exact"),
        (MIXED, Rule(tuple(replace(own, must_order=own.can_order) for own in CAN)), "exact"),
        (UNIT, Rule(CAN, 9), "simulated"),
        (UNIT, Rule(CAN, 40), "exact"),
        (UNIT, Rule(MUST, 40), "simulated"),
        (MIXED, Rule(MUST, 50, 0.3), "simulated"),
        (MIXED, Rule(MUST, time_trigger=0.02), "simulated"),
        (MIXED, Rule(TURNS, 20), "simulated"),
    ],
)
def test_agrees_with_the_event_simulator(problem, rule, basis):
    ours, theirs = price(problem, rule), simulate(problem, rule, horizon=30_000)
    assert ours.basis == basis
    assert ours.error < 0.004 * ours.cost.total
    assert agree(ours, theirs)
    assert ours.order_rate == pytest.approx(theirs.order_rate, rel=0.015)
    assert ours.timer_share == pytest.approx(theirs.timer_share, abs=0.015)
    for mine, other in zip(ours.items, theirs.items, strict=True):
        assert mine.fill_rate == pytest.approx(other.fill_rate, abs=0.01)
        assert mine.order_share == pytest.approx(other.order_share, abs=0.015)
        assert mine.on_hand == pytest.approx(other.on_hand, rel=0.02)


@pytest.mark.parametrize("problem, quantity, time", [(MIXED, None, 0.4), (UNIT, 30, None), (MIXED, 45, 0.4)])
def test_agrees_with_the_exact_cost_of_raising_every_item(problem, quantity, time):
    rule = Rule.up_to([40, 30, 25], quantity, time)
    ours, exact = price(problem, rule), evaluate(problem, rule)
    assert ours.cost.total == pytest.approx(exact.cost.total, rel=1e-7, abs=1.8 * ours.error)


def test_a_very_fast_item_in_bundles_and_a_very_slow_one_are_priced_truly():
    problem = Problem([Item("fast", 1e6, 0.01, 2, 30, 0, 10), Item("slow", 0.002, 0.5, 9, 900, 0, 5)], 100)
    rule = Rule.up_to([20_000, 0], 10_000, 0.0101)
    ours, exact = price(problem, rule), evaluate(problem, rule)
    assert ours.basis == "simulated"
    assert agree(ours, exact)
    assert ours.items[1].cost.total == pytest.approx(exact.items[1].cost.total, rel=0.002)


def test_one_item_with_no_lead_time_has_the_textbook_cost():
    """Positions 1 to 10 are equally likely, and every tenth customer causes an order."""
    plan = price(Problem([Item("a", 50, 0, 2, 9, 0, 7)], 13), Rule((Levels(10, 0, 0),)))
    assert plan.cost.total == pytest.approx(2 * 5.5 + 20 * 5)
    assert plan.fill_rate == pytest.approx(1)


def test_unsold_and_never_ordered_items_keep_their_places():
    items = [Item("unsold", 0, 1, 3), Item("dropped", 8, 1, 3, shortage_cost=2), Item("a", 50, 0, 2, 9)]
    plan = evaluate(Problem(items, 20), Rule((Levels(4, 1), Levels(0, None), Levels(10, 0, 0))))
    assert [result.cost.total for result in plan.items] == pytest.approx([12, 16, 11])


@pytest.mark.parametrize(
    "rule, message",
    [(Rule(CAN), "never orders"), (Rule((Levels(0, None),) * 3, time_trigger=1), "never ordered")],
)
def test_a_rule_with_no_finite_cost_is_refused(rule, message):
    problem = replace(MIXED, items=[replace(item, backorder_cost=5) for item in MIXED.items])
    with pytest.raises(ProblemError, match=message):
        price(problem, rule)
