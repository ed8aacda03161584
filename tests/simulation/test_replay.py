"""The engine against a plain event loop, on the same customers."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from jointorder import Item, Levels, Problem, Rule
from jointorder.engine.calendar import OrderTimes
from jointorder.engine.loop import Customers
from jointorder.engine.state import State
from jointorder.engine.statistics import summary
from tests.instances import mixed_group
from tests.simulation.event_loop import run_events


def customers(times, items, units):
    return Customers(np.array(times, float), np.array(items, np.int32), np.array(units, np.int64))


def replay(problem, rule, sold, end, start=0.0, lost=False):
    state = State(problem, rule)
    state.items["lost_sales"] = lost
    state.advance(start, sold).take_totals()
    return summary(problem, rule, [(end - start, *state.advance(end, sold).take_totals())])


def random_case(seed):
    """Any mix of triggers, turns, order days, packs, minimums, lead time 0 and items never ordered."""
    rng = np.random.default_rng(seed)
    problem = mixed_group(seed, int(rng.integers(1, 6)))
    items, levels = [], []
    for item in problem.items:
        lead_time = float(rng.choice([0, 0.125, 1.5, item.lead_time]))
        pack, minimum = int(rng.choice([1, 1, 4, 30])), int(rng.choice([0, 0, 25]))
        items.append(replace(item, lead_time=lead_time, pack_size=pack, minimum_order=minimum))
        top = int(rng.integers(-2, 50))
        can = top - int(rng.choice([1, 5, 20]))
        kinds = [Levels(top, can), Levels(top, can, can - int(rng.integers(9))), Levels(top, can, every=3)]
        alone = seed % 10 == 0
        levels.append(Levels(top, can, can) if alone else [*kinds, Levels(top, None)][rng.choice(7) % 4])
        if seed % 6 == 5:
            curve = ((can - 1, 0), (can - 6, 0.1), (can - int(rng.integers(9, 40)), 0.6))
            levels[-1] = Levels(top, can, urgency=curve)
    quantity = None if alone else [None, 1, 12, 150][rng.integers(4)]
    timer = None if alone else [None, 0.0625, 0.75][rng.integers(3)]
    interval, spacing = [(None, ()), (None, ()), (0.25, ()), (0.25, (1, 3))][rng.integers(4)]
    problem = replace(problem, items=items, order_interval=interval, order_spacing=spacing)
    times = np.sort(rng.uniform(0, 8, 400))
    if seed % 3:  # dated sales lines: customers, timers and deliveries share instants
        times = np.floor(times * 16) / 16
    return (
        problem,
        Rule(levels, quantity, timer),
        customers(times, rng.integers(len(items), size=400), rng.geometric(0.3, 400)),
    )


@pytest.mark.parametrize("seed", range(200))
def test_the_engine_equals_the_plain_loop(seed):
    problem, rule, sold = random_case(seed)
    (times, item, units), warm_up, lost = sold, seed % 2 * 1.5, seed % 7 == 0

    plan = replay(problem, rule, sold, 8.0, warm_up, lost)

    by_item, orders, by_timer = run_events(problem, rule, zip(*sold, strict=True), 8.0, warm_up, lost)
    demand = np.bincount(item, units * (times >= warm_up)) / (8 - warm_up)
    for spec, result, sold, expected in zip(
        problem.items, plan.items, demand, np.transpose(by_item), strict=True
    ):
        short, lines = sold * (1 - result.fill_rate), result.order_share * plan.order_rate
        assert [result.on_hand, result.backorders, short, lines] == pytest.approx(expected)
        prices = [spec.holding_cost, spec.backorder_cost, spec.shortage_cost, spec.order_cost]
        assert result.cost.total == pytest.approx(expected @ prices)
    assert (plan.order_rate, plan.order_rate * plan.timer_share) == pytest.approx((orders, by_timer))


@pytest.mark.parametrize("seed", range(40))
def test_periods_can_be_chained(seed):
    """Stock, open orders, the count and the timer carry over, also through a copy and the same rule anew."""
    problem, rule, sold = random_case(seed)
    whole, parts = State(problem, rule).advance(8, sold), State(problem, rule)
    for end in np.linspace(0.3, 8, 17):
        parts = parts.advance(end, sold).copy()
        parts.follow(problem, rule)
    assert list(parts.open_orders()) == list(whole.open_orders())
    for ours, theirs in zip(parts.take_totals(), whole.take_totals(), strict=True):
        assert ours == pytest.approx(theirs)


ONE = Problem([Item("A", 1, 0, holding_cost=1, shortage_cost=5)], 10)


def test_a_customer_is_short_before_the_order_they_trigger_arrives():
    plan = replay(ONE, Rule.up_to([2], 1), customers([1], [0], [3]), 4.0)
    assert (plan.items[0].fill_rate, plan.items[0].on_hand) == pytest.approx((2 / 3, 2))
    assert plan.cost.total == pytest.approx(10 / 4 + 2 + 5 / 4)


def test_no_customers_leaves_the_stock_standing():
    plan = replay(ONE, Rule([Levels(7, 3, 1)], 5, 0.3), customers([], [], []), 2.0)
    assert (plan.cost.total, plan.order_rate, plan.items[0].fill_rate) == (7, 0, 1)


def test_unrecorded_demand_takes_stock_and_is_not_in_the_fill_rate():
    plan = replay(ONE, Rule.up_to([4], 100), customers([1, 2], [0, 0], [-3, 2]), 3.0)
    assert plan.items[0].fill_rate == 0.5


LATE = Problem([Item("A", 1, 2, 1, 5)], 10)


def test_a_new_rule_keeps_the_count_and_the_open_orders():
    state = State(LATE, Rule.up_to([10], 4)).advance(2, customers([1, 1.5], [0, 0], [4, 2]))
    state.follow(LATE, Rule.up_to([20], 2))
    assert list(state.advance(2.5).open_orders()) == [(0, 4, 3), (0, 12, 4)]


def test_nothing_is_ordered_or_delivered_while_the_supplier_is_closed():
    state = State(LATE, Rule.up_to([10], 1), OrderTimes(np.zeros(1), 1.0, np.array([[2.5, 6.0]])))
    sold = customers([0.5, 2.2], [0, 0], [1, 2])
    assert list(state.advance(5.9, sold).open_orders()) == [(0, 1, 6)]
    assert list(state.advance(7, sold).open_orders()) == [(0, 2, 8)]


def test_lead_times_vary_as_they_are_told_to():
    item = replace(LATE.items[0], lead_time=100, lead_time_spread=30)
    state = State(replace(LATE, items=[item]), Rule.up_to([10], 1))
    due = [
        when for *_, when in state.advance(1e-6, customers(*np.zeros((2, 5000)), np.ones(5000))).open_orders()
    ]
    assert (len(due), np.mean(due), np.std(due)) == pytest.approx((5000, 100, 30), rel=0.04)


def test_a_plain_solve_does_not_import_numba():
    solve = "from jointorder_excel.cli import main; main(['solve', 'templates/cross-dock.xlsx'])"
    code = f"import sys; {solve}; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def said_with(cache, code):
    options = {"env": {**os.environ, "NUMBA_CACHE_DIR": str(cache)}, "capture_output": True, "text": True}
    done = subprocess.run([sys.executable, "-c", code], check=True, **options)
    return done.stdout + done.stderr


SIMULATE = (
    "from jointorder import *; "
    "print(simulate(Problem([Item('a', 4, 1, 1, 9)], 5), Rule.up_to([9], 3), horizon=50.0).cost.total)"
)
# Each function has a cache of its own, so two small ones show what the whole engine would in half a minute.
SMALL = (
    "import numpy as np; from jointorder.engine import days, records; "
    "items, needs = np.zeros(1, records.ITEM), np.array([12]); "
    "small = lambda: (days.cover(items, needs), print(days.falls_short(items, needs, np.zeros(1)))); "
)


@pytest.mark.slow
def test_the_whole_engine_is_compiled_only_once():
    usual = os.environ.get("NUMBA_CACHE_DIR", "")
    said_with(usual, SIMULATE)
    assert float(said_with(usual, SIMULATE)) > 0


@pytest.mark.slow
def test_a_cache_that_was_cut_off_costs_one_more_compile(tmp_path):
    code = SMALL + "small()"
    assert "Compiling" in said_with(tmp_path, code)
    assert (answer := said_with(tmp_path, code)) == "True\n"
    for ending in ("nbi", "nbc"):
        for number, file in enumerate(sorted(tmp_path.rglob(f"*.{ending}"))):
            file.write_bytes(file.read_bytes()[: 100 * (number % 2)])
        assert number and said_with(tmp_path, code).startswith(f"{answer}Compiling")
        assert said_with(tmp_path, code) == answer


@pytest.mark.slow
def test_a_cache_that_cannot_be_made_costs_a_compile_and_says_so(tmp_path):
    (tmp_path / "file").touch()  # no folder can be made inside it, and numba is left no other to try
    nowhere = (
        "import numba.core.caching as c; c.CacheImpl._locator_classes = c.CacheImpl._locator_classes[:1]; "
    )
    assert (
        said_with(tmp_path / "file" / "cache", nowhere + SMALL + "small()").count("could not be saved") == 1
    )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_doctor_names_a_cache_on_a_full_disk_and_passes(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)); "
    check = "from jointorder_excel.desktop import doctor; print(doctor._check_compiling())"
    said = said_with(tmp_path, full + SMALL + "import jointorder; jointorder.warm_up = small; " + check)
    assert "level='note'" in said and f"could not be saved in {tmp_path}" in said
