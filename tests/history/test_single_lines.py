"""Histories of the kinds that once gave an absurd order line. Each is made up, so its true rate is known."""

import datetime as dt

import numpy as np
import pytest

from jointorder import Evidence, Sales, forecast
from jointorder_excel import tasks
from jointorder_excel.inputs.cells import Sheet
from tests.history.sheets import fit, items, said, sheet

MONDAY = dt.date(2024, 12, 2)
TERMS = {
    "lead_time": "8 weeks",
    "holding_rate": "25%",
    "fill_rate_target": "95%",
    "joint_order_cost": "100",
    "order_days": "Mondays",
    "time_unit": "week",
}


def day(week, days=0):
    return str(MONDAY + dt.timedelta(7 * week + days))


def noisy(rates, seed=0):
    """Weekly sales with a standard deviation of a quarter of the rate, and chance on top."""
    rng = np.random.default_rng(seed)
    return rng.poisson(np.asarray(rates) * rng.gamma(16, 1 / 16, len(rates))).tolist()


def christmas(weeks, peak=900):
    """From September to early December, and 3 a week otherwise. Week 0 is the first of December."""
    phase = np.arange(weeks) % 52.18
    return np.where((phase > 40) | (phase < 2.5), peak, 3)


def run(task, sales, columns=(), **options):
    """Item X with these sales and columns, among three steady items, on the Monday after the last week."""
    weeks, columns = len(sales), {"On hand": 0, **dict(columns)}
    others = {f"S{seed}": noisy([40] * weeks, seed) for seed in (1, 2, 3)}
    history = [
        ["Item", *map(day, range(weeks))],
        ["X", *sales],
        *([code, *own] for code, own in others.items()),
    ]
    table = [["Item", "Unit cost", *columns], ["X", 2, *columns.values()], *([code, 2, 0] for code in others)]
    given = {**TERMS, "today": day(weeks), "last_order_date": day(weeks - 30), **options}
    return tasks.run(task, [Sheet("Items", table), Sheet("History", history)], given)


def ordered(outcome):
    (group,) = outcome.document["groups"]
    assert group["order_now"]
    return sum(line["quantity"] for line in group["lines"] if line["item"] == "X")


def demand(sales, columns=(), **options):
    return items(run("fit", sales, columns, **options))["X"]["demand"]


def test_two_empty_months_of_last_year_are_a_stockout_and_no_season():
    sales = noisy([170] * 68)
    with_gap = [0 if 9 <= week < 18 else sold for week, sold in enumerate(sales)]
    outcome = run("order", with_gap)
    assert ordered(outcome) == pytest.approx(ordered(run("order", sales)), rel=0.1)
    assert f"stockout, not as no demand: X ({day(9)} to {day(17)}, 0 units" in said(outcome)


def test_a_gap_that_comes_every_year_is_a_season():
    sales = [0 if 9 <= week % 52 < 18 else sold for week, sold in enumerate(noisy([170] * 113))]
    assert demand(sales, lead_time="2 weeks") < 170 / 3
    assert "stockout" not in said(run("fit", sales))


def test_empty_weeks_up_to_today_are_a_stockout_only_if_the_shelf_is_empty():
    sales = noisy([170] * 60) + [0] * 9
    assert demand(sales, {"On hand": 0}) == pytest.approx(170, rel=0.15)
    assert demand(sales, {"On hand": 500}) == 0


def test_a_christmas_line_in_its_first_year_is_not_bought_for_may():
    sales = [0] * 41 + noisy(christmas(68)[41:])
    assert ordered(run("order", sales, {"On hand": 100})) == 0


@pytest.mark.parametrize("weeks", [53, 66, 92])
def test_a_strong_season_of_its_own_is_known_after_one_year(weeks):
    rates = christmas(weeks + 52)
    coming = run("fit", noisy(rates[:weeks])).study.forecasting
    found = np.diff(coming.forecast.units([0], coming.day + 7.0 * np.arange(53)))[0]
    phase = np.arange(weeks, weeks + 52) % 52.18
    assert found[(phase > 44) & (phase < 51)].mean() == pytest.approx(900, rel=0.4)
    assert found[(phase > 10) & (phase < 32)].mean() < 20


def test_a_launch_that_fades_is_no_season():
    rates = 20 + 600 * 0.9 ** np.arange(56)
    assert demand(noisy(rates)) == pytest.approx(22, rel=0.6)


def test_one_giant_order_hardly_moves_the_next_purchase():
    sales = noisy([700] * 80)
    outcome = run("order", [*sales[:-1], 4700])
    assert ordered(outcome) == pytest.approx(ordered(run("order", sales)), rel=0.1)
    assert f"one-off, as it is far above the item's other sales: X ({day(79)}, 4,700" in said(outcome)


def test_a_new_record_is_a_one_off_although_another_giant_came_months_ago():
    sales = noisy([700] * 80)
    sales[58] = 3500
    outcome = run("order", [*sales[:-1], 4700])
    with_the_first_alone = ordered(run("order", sales, {"History as is": "yes"}))
    assert ordered(outcome) == pytest.approx(with_the_first_alone, rel=0.1)
    assert f"X ({day(79)}, 4,700" in said(outcome)


def test_giant_orders_that_repeat_are_stocked_for():
    sales = noisy([700] * 80)
    repeated = [4700 if week % 13 == 1 else sold for week, sold in enumerate(sales)]
    outcome = run("order", repeated)
    assert ordered(outcome) > 1.4 * ordered(run("order", sales)) and "one-off" not in said(outcome)


@pytest.mark.parametrize("lost_sales", ["no", "yes"])
def test_christmas_goods_are_not_bought_to_arrive_in_january(lost_sales):
    outcome = run("order", noisy(christmas(104)), {"On hand": 400}, lost_sales=lost_sales)
    assert ordered(outcome) == 0
    assert any("The season of X will be over" in check for check in outcome.checks)


def test_an_item_unsold_for_eleven_months_is_dead_and_is_not_ordered():
    sales = noisy([25] * 52) + [0, 0, 2] + [0] * 47
    assert ordered(run("order", sales, {"On hand": 0})) == 0
    dead = items(run("outlook", sales, {"On hand": 289}))["X"]
    assert (dead["dead"], dead["excess"], dead["units_ordered"]) == (True, 289, 0)


def test_an_item_whose_sales_have_collapsed_is_planned_on_what_is_left():
    outcome = run("order", [0] * 60 + noisy([450] * 10) + [6, 0, 1, 1, 0, 0, 0, 0, 5, 0], {"On hand": 5})
    assert ordered(outcome) < 100
    assert "only the time since then counts: X" in said(outcome)


def test_a_burst_that_has_ended_is_flagged_and_leaves_the_level_alone():
    sales = [20, 22, 19, 23, 17, 21, 18] * 6 + [70, 85, 75, 80, 65, 22, 19]
    found = items(outcome := run("fit", sales))["X"]
    assert found["demand"] == pytest.approx(20, abs=1)
    assert "burst" in [flag["kind"] for flag in found["flags"]]
    (listed,) = (table for table in outcome.tables if table.name == "Set aside")
    assert [row[:3] for row in listed.rows] == [("X", f"{day(42)} to {day(46)}", 375)]


def test_history_as_is_overrules_what_was_set_aside():
    sales = [20, 22, 19, 23, 17, 21, 18] * 6 + [70, 85, 75, 80, 65, 22, 19]
    assert demand(sales, {"History as is": "yes"}) > 25
    assert "one-off" not in said(run("fit", sales, {"History as is": "yes"}))


def test_the_same_sales_give_the_same_demand_a_month_later():
    sales = [
        100,
        0,
        0,
        500,
        200,
        0,
        0,
        100,
        0,
        0,
        0,
        100,
        0,
        0,
        200,
        0,
        700,
        200,
        200,
        100,
        100,
        1200,
        0,
        2400,
        500,
    ]
    assert demand(sales, today=day(29)) == pytest.approx(demand(sales), rel=0.01)


def priced_lines(free):
    paid = [f"A,{day(0, at)},5,2.50" for at in range(0, 200, 2)]
    return "\n".join(["Item,Date,Quantity,Price", *paid, *(f"A,{day(0, at)},40,0" for at in free)])


def test_a_line_at_price_zero_is_a_one_off_until_it_repeats():
    def rate(free, *more):
        return items(fit(*more, priced_lines(free), history_period="none"))["A"]["demand"]

    assert rate([150, 151]) == pytest.approx(rate([]))
    assert rate(range(1, 199, 10)) > 2 * rate([])
    assert "at price 0: A" in said(fit(priced_lines([150]), history_period="none"))
    as_is = sheet("Item,History as is\nA,yes", "Items")
    assert rate([150, 151], as_is) > 1.1 * rate([])
    plain = items(fit(priced_lines([150]), history_period="none", history_fit="plain"))["A"]
    assert plain["demand"] == pytest.approx(plain["seen"]["demand"])


SLOW = [3 if week % 40 == 20 else 0 for week in range(150)]


def level(outcome):
    return items(outcome)["X"]["S"]


def test_a_target_stops_where_stock_would_lie_for_a_year_and_says_the_price():
    outcome = run("solve", SLOW, fill_rate_target="99%")
    (check,) = outcome.checks
    assert level(outcome) <= 4  # about a year and a lead time of sales
    assert "X (" in check and "still lie a year" in check and "worth" in check and "Always stock" in check


@pytest.mark.parametrize("columns", [{"Always stock": "yes"}, {"Max": 30}])
def test_a_spare_part_that_the_planner_means_to_hold_meets_its_target(columns):
    outcome = run("solve", SLOW, columns, fill_rate_target="99%")
    assert items(outcome)["X"]["fill_rate"] >= 0.99 and not outcome.checks


def test_always_stock_keeps_an_item_that_has_stopped_and_a_max_does_not():
    sales = noisy([25] * 52) + [0] * 50
    assert level(run("solve", sales, {"Always stock": "yes"})) > 0
    assert level(run("solve", sales, {"Max": 400})) == 0


def test_what_is_topped_up_today_is_not_listed_as_excess():
    """A and C are above S. B has sold out, and its Maximum order leaves A to make up the minimum."""
    table = sheet(
        "Item,Demand,Unit cost,On hand,S,Maximum order,T\n"
        "A,40,2,600,500,,4\nB,40,2,0,500,400,4\nC,1,2,900,20,,4",
        "Items",
    )
    terms = TERMS | {"minimum_order_value": "1000", "today": day(9), "last_order_date": day(0)}
    (group,) = tasks.run("order", [table], terms).document["groups"]
    assert group["order_now"] and {line["item"] for line in group["lines"]} == {"A", "B"}
    listed = items(tasks.run("outlook", [table], terms))
    assert {code: item["excess"] for code, item in listed.items()} == {"A": 0, "B": 0, "C": 880}


def test_christmas_goods_that_will_sell_before_christmas_are_no_excess():
    sales = noisy(christmas(104))
    assert items(run("outlook", sales, {"On hand": 1200}))["X"]["excess"] == 0
    assert 5000 < items(run("outlook", sales, {"On hand": 9000}))["X"]["excess"] < 8000


def test_an_overall_target_that_is_lowered_for_the_season_is_said():
    outcome = run("solve", noisy(christmas(100)), fill_rate_target=None, overall_fill_rate="95%")
    assert any("At this time of year it aims for: X" in note for note in outcome.plans[0].notes)


def test_an_empty_week_of_one_category_leaves_the_others_their_season():
    rates = 2 + 1.4 * np.cos(2 * np.pi * np.arange(130) / 52.18)
    seasonal = [Evidence(Sales.of_periods(np.array(noisy(rates, seed), float), 7), "a") for seed in range(30)]
    steady = Evidence(Sales.of_periods(np.where(np.arange(130) == 20, 0.0, 5.0), 7), "b")
    year = forecast([*seasonal, steady], 0, 910).rates[:30, :52].mean(axis=0) * 7
    assert (year.min(), year.max()) == pytest.approx((0.6, 3.4), abs=0.35)


def test_no_items_have_an_empty_forecast():
    assert not forecast([], 0, 100).bases


def test_a_new_items_typed_demand_stands_beside_what_the_season_makes_of_it():
    rates = 40 * (1 + 0.7 * np.cos(2 * np.pi * np.arange(104) / 52.18))
    history = [["Item", *map(day, range(104))], *([f"S{seed}", *noisy(rates, seed)] for seed in range(5))]
    table = [
        ["Item", "Category", "Demand"],
        ["NEW", "Toys", 10],
        *([f"S{at}", "Toys", None] for at in range(5)),
    ]
    outcome = tasks.run(
        "fit", [Sheet("Items", table), Sheet("History", history)], TERMS | {"today": day(104)}
    )
    shown = dict(
        zip((column.header for column in outcome.tables[-1].columns), outcome.tables[-1].rows[0], strict=True)
    )
    assert shown["As typed"] == items(outcome)["NEW"]["typed_demand"] == 10
    assert shown["Demand"] == pytest.approx(16, abs=2) and "NEW: typed 10 a week" in said(outcome)
