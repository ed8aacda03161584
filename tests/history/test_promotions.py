"""Promotions, on sales that are drawn with a known lift."""

import numpy as np
import pytest

from jointorder import Change, Evidence, Item, Problem, Promotion, Sales, forecast
from jointorder_excel import tasks
from jointorder_excel.inputs.cells import Sheet
from tests.history.sheets import fit, refusal, said, sheet
from tests.history.test_single_lines import TERMS, day

WEEKS = 60
PAST = (5, 14, 22, 31, 40, 50, 59)
END = 7.0 * WEEKS


def sales(lifts, seed=0):
    """20 a week, times the lift of each promoted week."""
    return (
        np.random.default_rng(seed).poisson([20 * lifts.get(week, 1) for week in range(WEEKS)]).astype(float)
    )


def week(number, discount=None):
    return Promotion(7.0 * number, 7.0 * number + 7, discount)


def ahead(found, row=0):
    return np.diff(found.units([row], found.end + 7.0 * np.arange(5)))[0]


def tripled(**known):
    promotions = tuple(map(week, (*PAST, WEEKS + 2)))
    return Evidence(Sales.of_periods(sales(dict.fromkeys(PAST, 3)), 7), **{"promotions": promotions, **known})


def test_past_promotions_clean_the_level_and_a_planned_one_gets_their_lift():
    assert ahead(forecast([tripled()], 0, END)) == pytest.approx([20, 20, 60, 20], rel=0.1)


def test_an_item_that_was_never_promoted_gets_the_catalogues_lift_and_more_doubt():
    new = Evidence(Sales.of_periods(sales({}, 1), 7), promotions=(week(WEEKS + 2),))
    found = forecast([tripled(), new], 0, END)
    assert ahead(found, 1) == pytest.approx([20, 20, 60, 20], rel=0.12)
    problem = Problem((Item("", 0, 2, 1, shortage_cost=9),) * 2, 0, order_interval=1)
    seasoned, first_time = (item.demand_error for item in found.problem(problem, [0, 1], END, 7).items)
    quiet = found.problem(problem, [0, 1], END + 28, 7).items[0].demand_error
    assert quiet < seasoned < first_time


def test_a_deeper_discount_lifts_more():
    """The price elasticity is 3."""
    depths = dict(zip(PAST, (0.1, 0.4, 0.2, 0.4, 0.1, 0.3, 0.2), strict=True))
    lifts = {at: (1 - depth) ** -3 for at, depth in depths.items()}
    promotions = tuple(week(*pair) for pair in {**depths, WEEKS: 0.1, WEEKS + 2: 0.4}.items())
    evidence = [Evidence(Sales.of_periods(sales(lifts, seed), 7), promotions=promotions) for seed in range(6)]
    assert ahead(forecast(evidence, 0, END)) == pytest.approx(
        20 * np.array([0.9**-3, 1, 0.6**-3, 1]), rel=0.15
    )


def test_promotions_that_overlap_lift_once():
    twice = tripled(promotions=tripled().promotions * 2)
    assert ahead(forecast([twice], 0, END)) == pytest.approx(ahead(forecast([tripled()], 0, END)))


def test_a_typed_change_wins_and_one_for_good_is_a_new_level():
    typed, lasting = Change(END + 14, END + 21, 1.5), Change(END, END + 9999, 0.5)
    assert ahead(forecast([tripled(changes=(typed,))], 0, END))[2] == pytest.approx(30, rel=0.1)
    assert ahead(forecast([tripled(changes=(lasting,))], 0, END))[2] == pytest.approx(30, rel=0.1)


SOLD = sales(dict.fromkeys(PAST, 3)).tolist()
ITEMS = Sheet("Items", [["Item", "Category", "Unit cost"], ["A", "Pasta", 2]])
HISTORY = Sheet("History", [["Item", *map(day, range(WEEKS))], ["A", *SOLD]])


def listed(weeks, naming=("Item", "A")):
    return Sheet(
        "Promotions", [[naming[0], "From", "To"], *([naming[1], day(at), day(at, 6)] for at in weeks)]
    )


def solved(*sheets, **options):
    return tasks.run("solve", sheets, {**TERMS, "today": day(WEEKS), **options})


def weekly(outcome):
    return ahead(outcome.study.forecasting.forecast)


@pytest.mark.parametrize("naming", [("Item", "a"), ("Category", "pasta")])
def test_the_list_names_an_item_or_a_category(naming):
    outcome = solved(ITEMS, HISTORY, listed((*PAST, WEEKS + 2), naming))
    assert weekly(outcome) == pytest.approx([20, 20, 60, 20], rel=0.1)
    assert "Planned promotions lift the forecast as past ones did: A +" in said(outcome)


@pytest.mark.parametrize(
    "rows",
    [
        [
            ["Item", "Week", "Units", "Promoted"],
            *(["A", day(at), SOLD[at], at in PAST] for at in range(WEEKS)),
        ],
        [
            ["Item", "Week", "Units", "Promotion"],
            *(["A", day(at), SOLD[at], "Spring" * (at in PAST)] for at in range(WEEKS)),
        ],
        [["Week", "A", "PROMO_A"], *([day(at), SOLD[at], float(at in PAST)] for at in range(WEEKS))],
    ],
)
def test_a_column_of_the_history_marks_past_promotions(rows):
    found = weekly(solved(ITEMS, Sheet("History", rows), listed([WEEKS + 2])))
    assert found == pytest.approx(weekly(solved(ITEMS, HISTORY, listed((*PAST, WEEKS + 2)))))


def test_days_without_sales_inside_a_promotion_are_promoted_too():
    """A slow item whose promotions do nothing. Marking only its days with sales would show a large lift."""
    days = np.flatnonzero(np.random.default_rng(0).random(7 * WEEKS) < 0.3).tolist()
    lines = (["A", day(0, at), 1, at // 28 % 3 == 1] for at in days)
    history = Sheet("History", [["Item", "Date", "Quantity", "Promoted"], *lines])
    found = weekly(solved(ITEMS, history, listed([WEEKS + 2])))
    assert found[2] < 1.3 * found[1]


def priced_lines(*headers, cells=lambda at: ()):
    """A sells at 10, and at 8 or 6 when it is promoted."""
    prices = dict(zip(PAST, (8, 6) * 4, strict=False))
    lines = (["A", day(at), SOLD[at], prices.get(at, 10), *cells(at)] for at in range(WEEKS))
    return Sheet("History", [["Item", "Week", "Units", "Price", *headers], *lines])


def marked(history):
    return solved(ITEMS, history).study.forecasting.forecast.evidence[0].promotions


@pytest.mark.parametrize(
    ("headers", "cells", "warning"),
    [
        (["Promotion"], lambda at: ["Spring" if at in PAST else "No Discount"], ""),
        (
            ["Promotion", "Promo flag"],
            lambda at: ["Spring" * (at in PAST), at in PAST],
            "is not used, because",
        ),
        (["Promoted", "Discount"], lambda at: [at in PAST, 120 * (at in PAST)], "not a share of the price"),
    ],
)
def test_promotion_columns_as_exports_have_them(headers, cells, warning):
    history = priced_lines(*headers, cells=cells)
    assert [each.discount for each in marked(history)] == pytest.approx([0.2, 0.4] * 3 + [0.2])
    assert warning in said(solved(ITEMS, history))


def test_a_later_price_does_not_change_the_depth_of_an_earlier_promotion():
    history = priced_lines("Promoted", cells=lambda at: [at in PAST])
    for row in history.rows[25:]:
        row[3] *= 2
    assert [each.discount for each in marked(history)[:3]] == pytest.approx([0.2, 0.4, 0.2])


def test_a_discount_beyond_any_past_one_lifts_as_the_deepest_did_and_that_is_said():
    history = priced_lines("Promoted", cells=lambda at: [at in PAST])
    for row in history.rows[1:]:
        row[2] *= 2 if row[3] == 6 else 1
    planned = sheet(f"Item,From,To,Discount\nA,{day(WEEKS + 2)},{day(WEEKS + 2, 6)},80%", "Promotions")
    outcome = solved(ITEMS, history, planned)
    assert weekly(outcome)[2] == pytest.approx(120, rel=0.2)
    assert "No past discount was deeper than 40%" in said(outcome)


def test_a_change_that_replaces_a_promotion_is_said():
    change = sheet(f"Item,From,To,Percentage\nA,{day(WEEKS)},{day(WEEKS + 9)},10%", "Forecast changes")
    outcome = solved(ITEMS, HISTORY, listed((*PAST, WEEKS + 2)), change)
    assert "A Forecast change replaces the lift of a planned promotion for A" in said(outcome)


def test_a_planned_promotion_with_nothing_to_learn_from_is_said():
    typed = Sheet("Items", [["Item", "Demand", "Unit cost"], ["A", 20, 2]])
    for sheets in ([ITEMS, HISTORY], [typed]):
        outcome = solved(*sheets, listed([WEEKS + 2]))
        assert "promotions do not change the forecast" in outcome.study.checks[-1]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("A,2025-03-09,2025-03-03,", "Promotions!C2"),
        ("A,2025-03-03,,", "no last day"),
        (",2025-03-03,2025-03-09,", "Give an Item or a Category"),
        ("A,2025-03-03,2025-03-09,120%", "under 100%"),
    ],
)
def test_a_bad_line_is_refused_by_its_cell(line, words):
    assert words in refusal(ITEMS, HISTORY, sheet(f"Item,From,To,Discount\n{line}", "Promotions"))


def test_promotions_of_items_that_are_gone_are_left_out_and_named():
    assert "not planned: OLD" in said(fit(ITEMS, HISTORY, listed(PAST, ("Item", "OLD"))))


def test_in_an_older_workbook_new_names_count_only_once_a_setting_names_them():
    table = Sheet("Items", [["Item", "Unit cost", "Always stock"], ["A", 2, "yes"]])
    sheets = table, HISTORY, listed((*PAST, WEEKS + 2)), Sheet("Settings", [["Format version", 2]])
    outcome = solved(*sheets)
    checks = str(outcome.study.checks)
    assert '"Always stock"' in checks and "sheet Promotions" in checks
    assert weekly(outcome) == pytest.approx(weekly(solved(ITEMS, HISTORY)))
    assert not outcome.study.forecasting.forecast.evidence[0].always_stock
    named = solved(*sheets, promotions="Promotions", columns="Always stock=Always stock")
    assert "older than" not in str(named.study.checks) and weekly(named)[2] > 50
    assert named.study.forecasting.forecast.evidence[0].always_stock
