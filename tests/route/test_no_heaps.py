"""Where a term is in the way, the plan does not make up for it with stock that nobody needs."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from jointorder import Calendar, Item, Problem, Rule, Stock, order, share_target, solve

MONDAY = date(2027, 3, 1)
YEAR = 365.25


def item(name, weekly, price, **more):
    return Item(name, weekly / 7, 3, 0.25 * price / YEAR, unit_cost=price, **more)


def test_a_truck_is_not_filled_with_months_of_a_light_item():
    """A pallet of water is most of a truck, and tea weighs too little to be worth its room."""
    items = [
        item("water", 600, 0.5, fill_rate_target=0.98, pack_size=600, weight=1.5),
        item("tea", 10, 4, fill_rate_target=0.95, pack_size=6, weight=0.05),
    ]
    problem = Problem(items, 80, truck_weight=1000, order_interval=7, year=YEAR)
    calendar = Calendar(MONDAY, 1, MONDAY - timedelta(7), (0,))
    water, tea = order(problem, Rule.up_to([770, 20], None, 7), [Stock(200), Stock(8)], calendar).items
    assert water.units == 600 and tea.units <= 8 * 10


SPOILING = Problem(
    [
        item("cream", 20, 4, fill_rate_target=0.95, pack_size=6, shelf_life=14),
        item("butter", 15, 3, fill_rate_target=0.95, pack_size=10, shelf_life=45),
    ],
    50,
    minimum_order_value=500,
    year=YEAR,
)


def test_a_minimum_beyond_the_shelf_lives_throws_away_no_more_than_it_must():
    calendar = Calendar(MONDAY, 1, MONDAY - timedelta(30))
    lines = order(SPOILING, Rule.up_to([43, 57], None, 30), [Stock(0), Stock(0)], calendar).items

    def spoiled(cream, butter):
        return 4 * max(cream - 20 * 17 / 7, 0) + 3 * max(butter - 15 * 48 / 7, 0)

    least = min(
        spoiled(cream, butter)
        for cream in range(48, 200, 6)
        for butter in range(60, 200, 10)
        if 4 * cream + 3 * butter >= 500
    )
    assert spoiled(*(line.units for line in lines)) <= least + 30  # a pack of butter


def test_an_item_that_top_ups_supply_keeps_a_level_that_covers_most_of_a_cycle():
    plan = solve(SPOILING)
    assert plan.rule.levels[1].order_up_to >= 0.7 * 15 / 7 / plan.order_rate


def test_an_overall_target_out_of_reach_buys_no_more_of_the_other_items():
    shared = {"overall_fill_rate": 0.98, "demand_error": 0.3}
    bolt, nut = item("bolt", 500, 0.2, **shared), item("nut", 300, 0.1, **shared)
    tools = Problem([item("drill", 3, 120, **shared), item("saw", 1, 300, **shared)], 50)
    free, held = (
        share_target([solve(Problem([each, nut], 50, order_interval=7)), solve(tools)])
        for each in (bolt, replace(bolt, maximum_order=500))
    )
    assert any("held back by bolt" in check for check in held[0].checks)
    for before, after in zip(free[1].items, held[1].items, strict=True):
        assert after.on_hand <= before.on_hand + 1


def test_an_overall_target_out_of_reach_takes_what_the_shelf_life_allows_and_names_it():
    shared = {"overall_fill_rate": 0.97, "demand_error": 0.7}
    items = [
        item("milk", 60, 1, shelf_life=7, **shared),
        item("cheese", 200, 40, shelf_life=16, **shared),
        item("salt", 100, 1, **shared),
    ]
    plan = solve(Problem(items, 50, order_interval=7))
    (check,) = (check for check in plan.checks if "overall" in check)
    assert all(word in check for word in ("milk", "cheese", "Shelf life"))
    assert plan.items[2].fill_rate == pytest.approx(0.97, abs=0.01)
