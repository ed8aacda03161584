"""The table that `fit` writes, planned without its history. The history itself gives the expected orders."""

import pytest

from jointorder_excel import tasks
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.outputs.saving import write_csv
from tests.history.sheets import items, said
from tests.history.test_single_lines import SLOW, TERMS, christmas, day, noisy, ordered, run

CHRISTMAS = noisy(christmas(104))


@pytest.fixture
def fitted(tmp_path):
    def table(sales, **options):
        write_csv(run("fit", sales, **options).export.trimmed(), tmp_path / "items.csv", [])
        return read_sheets(tmp_path / "items.csv")

    return table


def changed(sheets, header, value):
    """The table with this value for every item, in a column that it has or in a new one."""
    headers, *rows = (list(row) for row in sheets[0].rows)
    at = next((at for at, text in enumerate(headers) if text.startswith(header)), len(headers))
    if at == len(headers):
        headers.append(header)
    return [type(sheets[0])("Items", [headers, *([*row[:at], value, *row[at + 1 :]] for row in rows)])]


def order(sheets, week):
    return tasks.run("order", sheets, {**TERMS, "today": day(week), "last_order_date": day(week - 30)})


def test_under_the_same_terms_it_gives_the_same_levels(fitted):
    again = tasks.run("solve", fitted(CHRISTMAS), {**TERMS, "today": day(104, 3)})
    assert again.plans[0].rule == run("solve", CHRISTMAS).plans[0].rule
    assert "Forecast ahead" not in said(again)


def test_a_lead_time_that_is_added_later_does_not_buy_christmas_goods_for_january(fitted):
    outcome = order(changed(fitted(CHRISTMAS, lead_time="0 days"), "Lead time", 8), 104)
    assert ordered(outcome) < 300 and any("season of X" in check for check in outcome.checks)
    assert f"knows nothing of sales since {day(104)}" in said(outcome)


def test_a_longer_lead_time_is_not_held_to_the_record_of_the_shorter(fitted):
    table = changed(fitted(noisy([40] * 104), lead_time="1 week"), "Lead time", 30)
    outcome = tasks.run("solve", table, {**TERMS, "today": day(104)})
    assert items(outcome)["X"]["fill_rate"] > 0.94 and not outcome.checks


def test_it_follows_the_season_as_time_goes_on(fitted):
    with_history = ordered(run("order", CHRISTMAS, today=day(141)))
    assert with_history > 5000
    assert ordered(order(fitted(CHRISTMAS), 141)) == pytest.approx(with_history, rel=0.3)


@pytest.mark.parametrize(("header", "value"), [("Max", 30), ("Always stock", "yes")])
def test_a_spare_part_can_be_marked_afterwards(fitted, header, value):
    table = changed(fitted(SLOW, fill_rate_target="99%"), header, value)
    assert items(tasks.run("solve", table, {**TERMS, "today": day(150)}))["X"]["fill_rate"] >= 0.99
