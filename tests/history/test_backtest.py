"""A backtest keeps its promise on steady demand, and never looks ahead."""

import numpy as np
import pytest

from jointorder_excel import tasks
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError
from tests.history.sheets import COSTS, lines_sheet, said, sheet
from tests.history.simulated import lines


def backtest(*sheets, **overrides):
    return tasks.run("backtest", sheets, {**COSTS, **overrides})


def rules(outcome):
    return {rule["rule"]: rule for rule in outcome.document["groups"][0]["rules"]}


@pytest.mark.parametrize("layout", ["lines", "weeks"])
def test_a_target_of_95_percent_is_achieved_on_simulated_history(layout):
    rng, days = np.random.default_rng(0), 7 * 470
    history = {f"I{n}": lines(rng, 1.5, days, (2, 4, 8)[n % 3]) for n in range(16)}
    given = lines_sheet(history)
    if layout == "weeks":
        rows = [
            [code, *np.bincount((sales.times // 7).astype(int), sales.quantities, 470).tolist()]
            for code, sales in history.items()
        ]
        given = Sheet("History", [["Item", *(f"Week {week + 1}" for week in range(470))], *rows])
    for rule in rules(backtest(given)).values():
        promised, achieved = rule["promised"], rule["achieved"]
        assert 0.95 <= promised["fill_rate"] <= 0.96
        # Three standard deviations of one such replay.
        assert achieved["fill_rate"] == pytest.approx(promised["fill_rate"], abs=0.015)
        assert achieved["cost"]["total"] == pytest.approx(promised["cost"]["total"], rel=0.03)
        assert achieved["order_rate"] == pytest.approx(promised["order_rate"], rel=0.05)


EARLIER = "Item,Date,Qty\n" + "\n".join(f"A,2024-01-{day:02} 1{day % 3}:00,4" for day in range(1, 21))


def test_nothing_after_the_split_reaches_the_plan():
    def promise(later):
        outcome = backtest(sheet(f"{EARLIER}\n{later}\nA,2024-01-30 10:00,1"), backtest_split="2024-01-21")
        return rules(outcome)["plan"]["promised"]

    assert promise("A,2024-01-25 10:00,900") == promise("A,2024-01-21 10:00,-40")


@pytest.mark.parametrize("week", [81, 84, 90])
def test_changing_a_sale_changes_no_level_before_it(week):
    """With a season, an overall target and a new plan every four weeks from week 80."""
    rng = np.random.default_rng(3)
    totals = rng.poisson(np.outer(rng.uniform(1, 9, 6), 1.2 + np.sin(np.arange(96) / 52 * 2 * np.pi)))

    def levels(totals):
        rows = [
            ["Item", *(f"Week {at + 1}" for at in range(96))],
            *([f"I{at}", *row] for at, row in enumerate(totals.tolist())),
        ]
        options = {"fill_rate_target": None, "overall_fill_rate": "95%", "policy": "periodic"}
        outcome = backtest(
            Sheet("History", rows), backtest_split="Week 81", replan_every="4 weeks", **options
        )
        return np.array(
            [[item["levels"] for item in rules(outcome)[rule]["items"]] for rule in ("plan", "independent")]
        )

    before, changed, blind = levels(totals), totals.copy(), (week - 80) // 4 + 1
    changed[0, week] += 40
    changed[1, week + 1] = -totals[1, week - 6]  # a return of an earlier sale
    after = levels(changed)
    assert (before[..., :blind] == after[..., :blind]).all()
    assert (before[..., blind] != after[..., blind]).any()


def test_the_moving_average_is_replayed_at_our_fill_rate_and_loses_to_a_season():
    rng = np.random.default_rng(4)
    totals = rng.poisson(np.outer(rng.uniform(5, 30, 8), 1.1 + np.sin(np.arange(156) / 52.18 * 2 * np.pi)))
    rows = [
        ["Item", *(f"Week {at + 1}" for at in range(156))],
        *([f"I{at}", *row] for at, row in enumerate(totals.tolist())),
    ]
    outcome = backtest(
        Sheet("History", rows),
        replan_every="4 weeks",
        policy="periodic",
        order_days="every week",
        joint_order_cost="0",
    )
    ours, theirs = (rules(outcome)[rule]["achieved"] for rule in ("plan", "moving_average"))
    assert ours["fill_rate"] == pytest.approx(0.95, abs=0.02)
    assert theirs["fill_rate"] == pytest.approx(ours["fill_rate"], abs=0.005)
    assert ours["on_hand"] < 0.6 * theirs["on_hand"]
    assert outcome.document["verdict"].startswith("Our plan won")


@pytest.mark.parametrize(
    ("period", "count", "drift", "window"),
    [("Week", 156, 0, "52 weeks"), ("Week", 156, 0.1, "8 weeks"), ("Month", 72, 0, "24 months")],
)
def test_the_moving_average_gets_the_window_that_suits_the_sales(period, count, drift, window):
    """A steady mean is best taken from the longest window, and a wandering one from the shortest."""
    rng = np.random.default_rng(5)
    totals = rng.poisson(40 * np.exp(rng.normal(0, drift, (60, count)).cumsum(axis=1)))
    rows = [
        ["Item", *(f"{period} {at + 1}" for at in range(count))],
        *([f"I{at}", *row] for at, row in enumerate(totals.tolist())),
    ]
    options = {"policy": "periodic", "order_days": f"every {period}", "joint_order_cost": "0"}
    document = backtest(Sheet("History", rows), replan_every=f"3 {period}s", **options).document
    assert document["moving_average_window"] == window
    assert f"a moving average of {window} served" in document["verdict"]


def test_min_and_max_against_a_replay_worked_by_hand():
    """Min 2, Max 10, no lead time. Stock runs 10, 6, 2 -> 10, so day 21 starts with 10.

    At noon that day 12 are wanted and 10 served. At noon on day 26, 4 are served, which leaves 6.
    """
    items = sheet("Item,Min,Max,Lead time\nA,2,10,0", "Items")
    history = sheet(
        f"{EARLIER}\nA,2024-01-21 12:00,12\nA,2024-01-26 12:00,4\nA,2024-01-30 12:00,0", "History"
    )
    outcome = backtest(items, history, backtest_split="2024-01-21", time_unit="day", lead_time=None)
    achieved = rules(outcome)["min_max"]["achieved"]
    stock = (10 * 5.5 + 6 * 4.5) / 10
    assert (achieved["fill_rate"], achieved["order_rate"]) == pytest.approx((14 / 16, 0.1))
    assert (achieved["on_hand"], achieved["cost"]["total"]) == pytest.approx((stock, 2 * stock + 50 * 0.1))
    assert outcome.table("Backtest").values("Rule") == ["Our plan", "Each item alone", "Your Min and Max"]


WEEKS = (
    "Item,Min,Max,W1,W2,W3,W4,W5,W6\nA,5,20,3,4,2,3,3,3\nNEW,,,0,0,0,0,0,2\nENDED,,,1,1,,,,\nB,,,1,0,1,0,0,0"
)


def test_new_and_unrecorded_items_are_accounted_for():
    outcome = backtest(sheet(WEEKS))
    achieved = rules(outcome)["plan"]["achieved"]
    assert achieved["fill_rate"] == pytest.approx(achieved["planned_fill_rate"] * 6 / 8)
    assert "took 25.0% of the units" in outcome.document["notes"][0]
    assert "left out of the backtest: 1 item (ENDED)" in said(outcome)
    assert "those that have them: 1 item (B)" in said(outcome)
    assert outcome.table("Backtest by item").values("Units demanded") == [6, 2, 0, 0]


@pytest.mark.parametrize(("split", "first"), [(None, "W5"), ("50%", "W4"), ("0.5", "W4"), ("w3", "W3")])
def test_the_split_is_a_share_or_a_period(split, first):
    assert backtest(sheet(WEEKS), backtest_split=split).document["history"]["split"] == first


@pytest.mark.parametrize(
    ("text", "split", "expected"),
    [
        (WEEKS, "100%", "nothing to replay"),
        (WEEKS, "W1", "nothing to fit"),
        (WEEKS.replace("5,20", "50,20"), None, '!B2 "50": Min is above Max'),
        ("Item,W1,W2,W3\nA,0,0,4", None, "Nothing was sold before"),
        ("Item,W1,W2,W3\nA,1,4,0", None, "Nothing was sold after"),
    ],
)
def test_what_cannot_be_replayed_is_refused(text, split, expected):
    with pytest.raises(InputError, match=expected):
        backtest(sheet(text), backtest_split=split)


@pytest.mark.parametrize("weekly", [(50, 50), (10, 90)], ids=["from the start", "later"])
def test_a_backtest_says_that_a_maximum_order_holds_an_item_back(weekly):
    totals = np.random.default_rng(0).poisson(np.repeat(weekly, [40, 30]))
    history = Sheet("History", [["Item", *(f"Week {at + 1}" for at in range(70))], ["A", *totals.tolist()]])
    items = Sheet("Items", [["Item", "Maximum order"], ["A", 45]])
    outcome = backtest(items, history, backtest_split="Week 41", order_days="Mondays", replan_every="4 weeks")
    assert any("Below the fill rate target: A (" in check for check in outcome.checks)


def weekly_history(totals):
    days = [str(np.datetime64("2024-01-01") + 7 * week) for week in range(len(totals[0]))]
    return Sheet("History", [["Item", *days], *([f"I{at}", *row] for at, row in enumerate(totals))])


STEADY = weekly_history(np.random.default_rng(0).poisson(70, (4, 78)).tolist())
WEEKLY = {"order_days": "Mondays", "replan_every": "4 weeks", "backtest_split": "2024-12-30"}


def test_lost_sales_leave_nobody_waiting_and_cost_their_margin():
    costs = {"fill_rate_target": None, "shortage_cost": "0.05", "backorder_cost": "3", "time_unit": "week"}
    outcome = backtest(STEADY, lost_sales="yes", **WEEKLY | costs | {"holding_cost": "0.02"})
    for rule in outcome.document["rules"]:
        cost, short = rule["achieved"]["cost"], 1 - rule["achieved"]["fill_rate"]
        assert short > 0.01 and cost["backorder"] == 0
        assert cost["shortage"] == pytest.approx(0.05 * 280 * short, rel=0.05)


def test_every_rule_buys_ahead_of_a_closure_and_orders_nothing_in_it():
    """Six closed weeks of 26, with orders that would otherwise go out weekly."""
    weekly = WEEKLY | {"joint_order_cost": "0", "policy": "periodic"}
    usual, closed = (
        {rule["rule"]: rule["achieved"] for rule in backtest(STEADY, **weekly, closed=days).document["rules"]}
        for days in (None, "2025-03-03 to 2025-04-13")
    )
    for rule in ("plan", "moving_average"):
        assert closed[rule]["order_rate"] <= usual[rule]["order_rate"] * 21 / 26
        assert closed[rule]["fill_rate"] > usual[rule]["fill_rate"] - 0.03
        assert closed[rule]["on_hand"] > 1.5 * usual[rule]["on_hand"]


def test_planned_promotions_are_known_to_the_plan():
    promoted = range(0, 78, 8)
    history = weekly_history(
        np.random.default_rng(0)
        .poisson([[280 if week in promoted else 70 for week in range(78)]] * 4)
        .tolist()
    )
    days = history.rows[0][1:]
    lines = (
        [f"I{at}", days[week], str(np.datetime64(days[week]) + 6)] for at in range(4) for week in promoted
    )
    options = WEEKLY | {"replan_every": "1 week", "joint_order_cost": "0", "policy": "periodic"}
    told, blind = (
        backtest(history, *more, **options).document["rules"][0]["achieved"]
        for more in ([Sheet("Promotions", [["Item", "From", "To"], *lines])], [])
    )
    assert told["on_hand"] < 0.7 * blind["on_hand"] and told["fill_rate"] > 0.92


def test_the_saving_against_min_and_max_is_in_money_at_their_service():
    """Their Min is far too high for two of the items, and too low for the others."""
    table = sheet("Item,Unit cost,Min,Max\nI0,4,900,1100\nI1,4,900,1100\nI2,4,90,290\nI3,4,90,290", "Items")
    document = backtest(table, STEADY, **WEEKLY).document
    theirs = next(rule["achieved"] for rule in document["rules"] if rule["rule"] == "min_max")
    saving = next(each for each in document["savings"] if each["rule"] == "min_max")
    assert theirs["fill_rate"] < 0.9 and saving["our_fill_rate"] == pytest.approx(
        theirs["fill_rate"], abs=0.005
    )
    assert 0 < saving["saved_per_time_unit"] < theirs["cost"]["total"]
    assert saving["saved"] == pytest.approx(saving["saved_per_time_unit"] * 26 * 7 / 365.25)
    assert {each["rule"] for each in document["savings"]} == {"min_max", "moving_average"}
