"""The worksheet functions, called with what Excel passes: rows of floats, text and error codes."""

import csv
import inspect
from pathlib import Path

import pytest

from jointorder import POLICIES
from jointorder_excel.live import ranges, udfs
from jointorder_excel.live.answers import Cache, Refusal
from jointorder_excel.tasks import planning
from jointorder_excel.workbook.signatures import SIGNATURES

NOT_AVAILABLE, DIVISION_BY_ZERO = -2146826246, -2146826281
HEADER = ("Item", "Demand", "Lead time", "Holding cost", "Shortage cost", "Item order cost")
# Table 9 of the paper, first row, whose costs by its Eq. (10) are in docs/research/model.md.
FOUR = (HEADER, *((name, 80.0, 0.2, 2.0, 30.0, 20.0) for name in "ABCD"))
LEVELS = ((75.0,),) * 4
TWO_SUPPLIERS = (
    ("Supplier", *HEADER),
    *(("North", *row) for row in FOUR[1:]),
    (None,) * 7,
    ("South", "A", 30.0, 0.1, 4.0, 25.0, 5.0),
    ("South", 17.0, 12.0, 0.1, 4.0, 25.0, 5.0),
)
SUPPLIERS = (("Supplier", "Joint order cost"), ("North", 20.0), ("South", 60.0))


def changed(table, row, column, value):
    rows = [list(cells) for cells in table]
    rows[row][column] = value
    return tuple(map(tuple, rows))


@pytest.fixture(autouse=True)
def fresh_cache(monkeypatch):
    monkeypatch.setattr(ranges, "cache", Cache())


def test_the_functions_take_the_arguments_that_excel_is_told_of():
    reference = (Path(__file__).parents[2] / "docs" / "functions.md").read_text(encoding="utf-8")
    assert {function.name for function in SIGNATURES} == {
        name for name in dir(udfs) if name.startswith("JRP_")
    }
    for function in SIGNATURES:
        parameters = inspect.signature(getattr(udfs, function.name)).parameters.values()
        assert [(p.name, p.default is None) for p in parameters] == [
            (name, name in function.optional) for name in function.arguments
        ]
        listed = ", ".join([*function.required, *(f"[{name}]" for name in function.optional)])
        assert f"`{function.name}({listed})`" in reference


def test_the_best_plan_and_any_other_cost_what_is_known():
    assert (udfs.JRP_Q(FOUR, 20.0), udfs.JRP_T(FOUR, 20.0)) == (169, "none")
    assert udfs.JRP_COST(FOUR, 20.0) == pytest.approx(484.47, abs=0.005)
    assert udfs.JRP_COST(FOUR, 20.0, 173.0, 0.518, LEVELS) == pytest.approx(509.1435, abs=5e-5)


def test_one_functions_answers_feed_another():
    levels = udfs.JRP_S(FOUR, tuple((row[0],) for row in FOUR[1:]), 20.0)
    cost = udfs.JRP_COST(FOUR, 20.0, udfs.JRP_Q(FOUR, 20.0), udfs.JRP_T(FOUR, 20.0), levels)
    assert cost == pytest.approx(udfs.JRP_COST(FOUR, 20.0))
    assert udfs.JRP_COST(FOUR, 20.0, udfs.JRP_Q(FOUR), None, levels) == udfs.JRP_Q(FOUR)


def test_the_breakdown_adds_up_and_each_part_has_a_name():
    header, *parts, total = udfs.JRP_BREAKDOWN(FOUR, 20.0, 160.0, None, LEVELS)
    assert header == ["Part", "Cost (per year)"]
    assert sum(cost for _, cost in parts) == pytest.approx(total[1])
    assert parts[0][1] == pytest.approx(20 * 320 / 160)
    for (label, cost), key in zip(
        parts, ("joint_order", "item_order", "holding", "backorder", "shortage"), strict=True
    ):
        assert {udfs.JRP_COST(FOUR, 20.0, 160.0, None, LEVELS, name) for name in (key, label)} == {cost}
    assert udfs.JRP_FILLRATE(FOUR, None, 20.0, 160.0, None, LEVELS) == pytest.approx(
        1 - parts[4][1] / 30 / 320
    )


def test_levels_come_from_a_range_or_from_the_tables_own_column():
    expected = udfs.JRP_COST(FOUR, 20.0, 173.0, 0.518, LEVELS)
    with_column = ((*HEADER, "S"), *((*row, 75.0) for row in FOUR[1:]))
    assert udfs.JRP_COST(with_column, 20.0, 173.0, 0.518) == expected
    assert udfs.JRP_COST(FOUR, 20.0, 173.0, 0.518, (75.0, "75", 75.0, 75.0)) == expected
    for levels in (LEVELS, (*LEVELS, (None,), (1.0,), (2.0,)), (("S",), *LEVELS, (None,), (1.0,), (2.0,))):
        assert udfs.JRP_COST(TWO_SUPPLIERS, SUPPLIERS, 173.0, 0.518, levels, None, "north") == expected


def test_solve_spills_the_command_lines_plan_in_line_with_the_table(tmp_path, command):
    with (tmp_path / "items.csv").open("w", newline="") as file:
        csv.writer(file).writerows(changed(TWO_SUPPLIERS, 7, 1, "17"))
    document = command("solve", tmp_path / "items.csv", "--joint-order-cost", 20, "--max-wait", "90 days")
    header, *rows = udfs.JRP_SOLVE(TWO_SUPPLIERS, 20.0, "qst", "90 days")
    assert set(rows.pop(4)) == {""}
    shown = [
        [row[header.index(name)] for name in ("Item", "Q", "T (years)", "S", "Expected fill rate")]
        for row in rows
    ]
    assert shown == [
        [item["item"], group["Q"] or "", group["T"], item["S"], item["fill_rate"]]
        for group in document["groups"]
        for item in group["items"]
    ]
    assert udfs.JRP_S(TWO_SUPPLIERS, 17.0, 20.0, None, None, "90 days") == shown[-1][3]
    assert (
        udfs.JRP_FILLRATE(TWO_SUPPLIERS, "a", 20.0, None, None, None, "South", None, "90 days")
        == shown[-2][4]
    )


def test_blank_rows_numbers_as_text_and_settings():
    messy = (*changed(FOUR, 2, 1, " 80 ")[:3], (None,) * 6, *FOUR[3:], ("",) * 6)
    assert udfs.JRP_COST(messy, "20") == udfs.JRP_COST(FOUR, 20.0)
    settings = ("Options", 3.0, 1.0, (("Joint order cost", 20.0), ("Policy", "periodic")))
    assert udfs.JRP_T(FOUR, None, None, None, None, settings) == udfs.JRP_T(FOUR, 20.0, None, "periodic") > 0
    assert udfs.JRP_S(FOUR, (("A",), (None,), ("Z",)), 20.0)[1:] == [[""], [udfs.JRP_S(FOUR, "Z", 20.0)]]


@pytest.mark.parametrize(
    ("name", "arguments", "said"),
    [
        ("JRP_Q", (("My stock", 4.0, 2.0, changed(FOUR, 2, 1, -5.0)), 20.0), 'My stock!C6 "-5"'),
        ("JRP_Q", (changed(FOUR, 2, 1, DIVISION_BY_ZERO), 20.0), "#DIV/0!"),
        ("JRP_Q", (changed(FOUR, 2, 5, NOT_AVAILABLE), 20.0), "items!F3"),
        ("JRP_Q", (changed(FOUR, 2, 1, True), 20.0), "items!B3"),
        ("JRP_Q", (FOUR, NOT_AVAILABLE), "joint_cost is #N/A"),
        ("JRP_Q", (FOUR, -1.0), "joint_cost"),
        ("JRP_Q", (FOUR,), "Joint order cost"),
        ("JRP_Q", (FOUR[1:], 20.0), "header"),
        ("JRP_Q", (3.0, 20.0), "as a range"),
        ("JRP_Q", (FOUR, 20.0, None, "cheap"), "policy"),
        ("JRP_Q", (TWO_SUPPLIERS, SUPPLIERS), "Give the supplier"),
        ("JRP_T", (TWO_SUPPLIERS, SUPPLIERS, "West"), 'no supplier "West"'),
        ("JRP_S", (TWO_SUPPLIERS, "A", SUPPLIERS), "Give its supplier"),
        ("JRP_S", (FOUR, "Z", 20.0), 'no item "Z"'),
        ("JRP_S", (FOUR, NOT_AVAILABLE, 20.0), "item is #N/A"),
        ("JRP_COST", (FOUR, 20.0, 173.0), "Give S too"),
        ("JRP_COST", (FOUR, 20.0, None, None, LEVELS), "Give Q or T"),
        ("JRP_COST", (FOUR, 20.0, 0.0, None, LEVELS), 'Q "0"'),
        ("JRP_COST", (FOUR, 20.0, 173.0, None, LEVELS[:3]), "S has 3 cells"),
        ("JRP_COST", (FOUR, 20.0, 173.0, None, changed(LEVELS, 1, 0, None)), "S!A2"),
        ("JRP_COST", (FOUR, 20.0, 173.0, None, changed(LEVELS, 1, 0, 7.5)), "S!A2"),
        ("JRP_COST", (FOUR, 20.0, None, None, None, "rent"), 'no cost part "rent"'),
        ("JRP_COST", (TWO_SUPPLIERS, SUPPLIERS, 173.0, None, LEVELS), "Give the supplier"),
        ("JRP_ORDER", (FOUR, 20.0), "On hand"),
    ],
)
def test_a_fault_is_a_short_message(name, arguments, said):
    answer = getattr(udfs, name)(*arguments)
    assert answer.startswith("#JRP ")
    assert said in answer
    assert len(answer) <= 255


def test_a_bug_is_a_message_too(monkeypatch):
    monkeypatch.setattr(planning, "solve_all", lambda *_: 1 / 0)
    assert udfs.JRP_Q(FOUR, 20.0).startswith("#JRP jointorder failed (ZeroDivisionError)")


def test_a_thousand_cells_over_one_table_cause_one_solve(monkeypatch):
    solves, solve_all = [], planning.solve_all
    monkeypatch.setattr(planning, "solve_all", lambda *given: solves.append(1) or solve_all(*given))
    for cell in range(1000):
        assert udfs.JRP_S(changed(FOUR, 1, 1, 80.0), "ABCD"[cell % 4], 20.0) > 0
    udfs.JRP_Q(FOUR, 20.0), udfs.JRP_SOLVE(FOUR, 20.0), udfs.JRP_BREAKDOWN(FOUR, 20.0)
    assert len(solves) == 1
    assert udfs.JRP_S(changed(FOUR, 1, 1, 160.0), "A", 20.0) > udfs.JRP_S(FOUR, "A", 20.0)
    assert len(solves) == 2


def test_the_cache_is_bounded_in_entries_and_in_bytes_and_keeps_what_is_in_use():
    cache = Cache(most_entries=3, most_bytes=1000)
    for number in range(10):
        cache.get((number,), lambda: "other")
        assert cache.get(("in use",), lambda number=number: number) == 0
    assert len(cache) == 3
    cache.get(("x" * 2000,), lambda: "large")
    assert len(cache) == 1
    assert [cache.get((value,), lambda value=value: repr(value)) for value in (1.0, True)] == ["1.0", "True"]


def test_a_refusal_is_cached_too():
    cache, attempts = Cache(), []

    def refuse():
        attempts.append(1)
        raise Refusal("No.")

    for _ in range(2):
        with pytest.raises(Refusal, match="No"):
            cache.get((1,), refuse)
    assert len(attempts) == 1


def test_compare_has_a_row_for_each_policy():
    header, *rows = udfs.JRP_COMPARE(FOUR[:2], 20.0)
    costs = {row[header.index("Policy")]: row[header.index("Total cost (per year)")] for row in rows}
    assert tuple(costs) == POLICIES
    assert costs["qst"] == pytest.approx(udfs.JRP_COST(FOUR[:2], 20.0))


def test_order_lists_the_lines_or_the_decisions():
    stock = ((*HEADER, "S", "Q", "On hand"), *((*row, 75.0, 173.0, 30.0) for row in FOUR[1:]))
    today = 46023.0  # 1 January 2026, as Excel passes a date
    header, *lines = udfs.JRP_ORDER(stock, 20.0, today)
    assert [line[header.index("Order quantity")] for line in lines] == [45] * 4
    decision = dict(zip(*udfs.JRP_ORDER(stock, 20.0, today, today - 200, "suppliers"), strict=True))
    assert (decision["Order today"], decision["Order date"]) == ("Yes", "2026-01-01")
