"""What a table means: units, defaults, suppliers, settings and typed levels."""

import datetime as dt

import pytest

from jointorder import Levels, Rule
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.findings import in_words
from jointorder_excel.inputs.settings.reading import read_settings
from jointorder_excel.study.building import read_study
from tests.reading.samples import PROBLEMS, TABLE, faults_of, one_item, one_row, problems, study_of

WITHOUT_JOINT_COST = [row[:-1] for row in TABLE]


def test_a_clean_table_gives_a_problem_for_each_supplier_and_no_warning():
    study = study_of(TABLE)
    assert (problems(study), study.warnings) == (PROBLEMS, ())


def test_places_are_those_of_the_sheet_when_a_range_starts_further_down():
    study = read_study([Sheet("Plan", TABLE, first_row=5, first_column=3)])
    assert (study.items.header_row, study.items.columns["demand"], study.groups[1].rows[0].row) == (5, 5, 8)
    assert study.items.fault(8, "demand", "", "").place == "Plan!E8"


def test_units_in_headers_are_converted_to_the_time_unit():
    changes = {"Demand (per week)": 7, "Lead time (days)": 14, "Holding cost (per month)": 3}
    replaced = ("Demand", "Lead time", "Holding cost")
    yearly, weekly = (one_item(changes, replaced, time_unit=unit) for unit in ("year", "Weeks"))
    assert (yearly.demand, yearly.lead_time, yearly.holding_cost) == pytest.approx((365.25, 14 / 365.25, 36))
    assert (weekly.demand, weekly.lead_time, weekly.holding_cost) == pytest.approx((7, 2, 36 * 7 / 365.25))


def test_a_unit_in_a_cell_wins_over_the_header():
    assert one_item({"Lead time (days)": "2 weeks"}, ["Lead time"], time_unit="day").lead_time == 14


def test_a_warning_says_what_was_assumed_when_only_some_headers_have_a_unit():
    (warning,) = study_of(one_row({"Lead time (days)": 14}, ["Lead time"])).warnings
    assert "Demand, Holding cost" in warning and "year" in warning


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Holding rate", 0.25), ("Holding rate", "25%"), ("Holding rate", 25), ("Holding rate (%)", 25),
     ("Holding rate (%)", 0.25), ("Holding cost (% per year)", "25"), ("Holding rate (% per quarter)", 6.25)],
)  # fmt: skip
def test_holding_cost_is_unit_cost_times_holding_rate(header, cell):
    assert one_item({"Unit cost": 8, header: cell}, ["Holding cost"]).holding_cost == pytest.approx(2)


@pytest.mark.parametrize("cell", [0.95, "95%", 95, "0,95"])
def test_a_fill_rate_target_stands_in_for_shortage_costs(cell):
    assert one_item({"Service level": cell}, ["Shortage cost"]).fill_rate_target == 0.95


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Lead time": 14}, "more than 2 years"),
        ({"Fill rate target": "0.95%"}, "below 30%"),
        ({"Holding rate": "0.25%"}, "below 1% a year"),
        ({"Unit cost": 0.1}, "more than buying"),
        ({"Item order cots": 5}, "looks like Item order cost"),
        ({"Item order cost": "#N/A"}, "taken as blank"),
        ({"Status": "Z4"}, "status is not known"),
        ({"Volume": "750 ml"}, "left blank"),
        ({"Fill rate": 0.9}, "read as Fill rate target"),
        ({"Item": dt.date(2025, 3, 1)}, "is a date"),
        ({"Sales": 5}, "is not used"),
        ({"On hand": 2.5}, "rounded down"),
        ({"Batch mean": 9, "Batch sizes": "2:100%"}, "not the mean"),
    ],
)
def test_likely_mix_ups_are_warned_of_with_their_cell(changes, words):
    study = study_of(one_row(changes))
    (warning,), (doubt,) = set(study.warnings) - set(in_words(study.columns)), study.doubts
    assert words in warning and doubt.place in warning


def test_terms_and_stock():
    changes = {
        "Unit cost": 8, "Pack size": 30, "MOQ": 100, "Minimum order value": "$500", "Order days": "Tuesdays",
        "Last order date": "31/03/2025", "On hand": -2, "On order": "30", "Weight (kg)": 1.5, "Min": 5,
        "Max": 9,
    }  # fmt: skip
    (group,) = study_of(one_row(changes), time_unit="week").groups
    (item,), (row,) = group.problem.items, group.rows
    assert (item.pack_size, item.minimum_order, item.unit_cost) == (30, 100, 8)
    assert (group.problem.minimum_order_value, group.problem.order_interval) == (500, 1)
    assert (group.terms.order_days.weekdays, group.terms.last_order_date) == ((1,), dt.date(2025, 3, 31))
    assert (row.on_hand, row.on_order, row.backorders, row.weight) == (-2, 30, None, 1.5)
    assert (row.current_min, row.current_max) == (5, 9)


def test_an_erp_product_list_is_planned_with_options_alone():
    rows = [
        "productID productName supplierID quantityPerUnit unitPrice unitsInStock unitsOnOrder".split(),
        ["1", "Tea", "7", "12 tins", "18.00", "39", "NULL"],
    ]
    options = {"demand": "3 per day", "lead_time": "2 weeks", "holding_rate": "25% per year"}
    study = study_of(rows, time_unit="week", fill_rate_target="95%", joint_order_cost="50", **options)
    (group,) = study.groups
    (item,), (row,) = group.problem.items, group.rows
    assert (item.demand, item.lead_time, item.holding_cost) == pytest.approx((21, 2, 4.5 * 7 / 365.25))
    assert (group.problem.supplier, row.description, row.on_hand, row.on_order) == ("7", "Tea", 39, None)
    assert '"unitPrice" as Unit cost (a guess)' in study.notes[0]
    assert '"quantityPerUnit" is not used, although it may change the answer' in study.checks[1]


def test_a_default_fills_blanks_only_and_says_when_there_are_none():
    assert one_item({"Item order cost": None}, order_cost="7").order_cost == 7
    study = study_of(one_row({"Item order cost": 0}), order_cost="7")
    assert study.groups[0].problem.items[0].order_cost == 0
    assert "--item-order-cost changes nothing" in study.warnings[0]


def test_the_suppliers_sheet_gives_each_supplier_its_terms_whatever_the_case():
    suppliers = Sheet(
        "suppliers", [["Vendor", "Order cost"], ["ACME ", 20], ["müller", "150"], ["Total", 170]]
    )
    assert problems(study_of(WITHOUT_JOINT_COST, suppliers)) == PROBLEMS


def test_a_supplier_can_give_its_items_a_lead_time_and_a_target():
    suppliers = Sheet("Suppliers", [["Supplier", "Lead time (months)", "Fill rate target"], ["Acme", 3, 0.9]])
    (problem,) = problems(study_of(one_row({}, ["Lead time"]), suppliers))
    assert (problem.supplier, problem.items[0].lead_time) == ("Acme", 0.25)
    assert problem.items[0].fill_rate_target == 0.9


def test_a_blank_supplier_on_the_suppliers_sheet_is_the_unnamed_group():
    suppliers = Sheet("Suppliers", [["Supplier", "Q", "T"], [None, 40, "no timer"]])
    assert study_of(one_row({"S": 9}), suppliers).rules() == (Rule.up_to([9], 40),)


def test_a_joint_cost_on_one_row_serves_the_supplier():
    rows = [list(row) for row in TABLE]
    rows[2][-1] = None
    assert problems(study_of(rows)) == PROBLEMS


def test_an_option_replaces_the_joint_cost_and_the_settings_sheet_only_fills_it():
    settings = Sheet("Settings", [["Joint order cost", 5]])
    assert problems(study_of(TABLE, settings)) == PROBLEMS
    study = study_of(TABLE, settings, joint_order_cost="7")
    assert [problem.joint_order_cost for problem in problems(study)] == [7, 7]
    assert "replaces" in study.warnings[0]


def test_the_settings_sheet_and_the_options_that_override_it():
    rows = [
        ["Settings"], [], [None, "Setting", "Value", "Help"], [None, "time unit", "Weeks", "The unit"],
        [None, "Policy", "Can-Order"], [None, "Seed", 4.0], [None, "Default lead time (days)", 14],
        [None, "Max wait", None, "Blank is no limit"], [None, "Skip bad rows", True],
    ]  # fmt: skip
    settings = read_settings([Sheet("Settings", rows)], {"seed": "9", "policy": None})
    assert (settings.time_unit, settings.policy, settings.seed) == ("week", "can-order", 9)
    assert (vars(settings.defaults), settings.skip_bad_rows) == ({"lead_time": 2}, True)


def test_a_misspelt_setting_is_warned_of():
    (warning,) = study_of(TABLE, Sheet("Settings", [["Time units", "week"]])).warnings
    assert 'Did you mean "Time unit"' in warning


def test_a_newer_format_is_refused_before_anything_is_made_of_it():
    (fault,) = faults_of(study_of, [["Unheard of"]], Sheet("Settings", [["Format version", 4]]))
    assert (fault.place, fault.remedy) == ("Settings!B1", "Update jointorder.")


def test_an_item_with_no_demand_needs_no_costs():
    assert one_item({"Demand": 0, "Holding cost": 0, "Shortage cost": None, "Lead time": None}).demand == 0


def test_typed_levels_become_a_rule_and_options_win():
    rows = one_row({"S": 9, "Can order": 5, "Must order": -1, "Q": 40, "T (months)": 6})
    assert study_of(rows).rules() == (Rule((Levels(9, 5, -1),), 40, 0.5),)
    assert study_of(rows, quantity_trigger="7", time_trigger="none").rules() == (
        Rule((Levels(9, 5, -1),), 7),
    )
    assert study_of(one_row({"S": 0, "Can order": "Never"})).rules() == (Rule((Levels(0, None),)),)


@pytest.mark.parametrize(
    ("changes", "cell"),
    [
        ({}, "G1"),
        ({"S": None, "Q": 5}, "G2"),
        ({"S": "many", "Q": 5}, "G2"),
        ({"S": 2.5, "Q": 5}, "G2"),
        ({"S": 9, "Q": 0}, "H2"),
        ({"S": 9, "Q": None}, "H2"),
        ({"S": 9, "Can order": 9, "Q": 5}, "H2"),
        ({"S": 9, "Must order": 9}, "H2"),
        ({"S": 9, "Every": 2, "Must order": 1}, "H2"),
    ],
)
def test_bad_levels_do_not_stop_solving_but_name_their_cell_when_priced(changes, cell):
    study = study_of(one_row(changes))
    assert [fault.cell for fault in faults_of(study.rules)] == [cell]


def successor_of(*rows):
    header = ["Item", "Demand", "Batch mean", "Replaced by", "Lead time", "Holding cost", "Backorder cost"]
    study = study_of([header, *([*row, 1, 1, 9] for row in rows)], joint_order_cost=10)
    return next(item for item in study.groups[0].problem.items if item.name == "New"), study.warnings


@pytest.mark.parametrize("first_replaced_by", ["New", "B"])
def test_a_successor_takes_the_demand_of_all_that_it_replaces(first_replaced_by):
    new, _ = successor_of(["A", 1000, 2, first_replaced_by], ["New", None, None, None], ["B", 3000, 2, "New"])
    assert (new.demand, new.batch.mean) == (4000, 2)


def test_a_successor_of_unlike_items_has_the_variance_of_their_sum():
    new, _ = successor_of(["A", 1000, None, "New"], ["B", 3000, 3, "New"], ["New", None, None, None])
    # 1,000 customers take one unit, and 1,000 a geometric batch of mean 3, whose square has a mean of 15.
    assert new.demand / new.batch.mean * new.batch.second_moment == pytest.approx(1000 + 1000 * 15)


def test_a_successors_own_demand_counts_and_the_planner_is_told():
    new, warnings = successor_of(["A", 1000, None, "New"], ["New", 1200, None, None])
    assert new.demand == 1200 and any("is not added" in warning for warning in warnings)


def test_a_fault_in_a_replaced_items_demand_is_named_and_stops_its_successor():
    faults = faults_of(lambda: successor_of(["A", "lots", None, "New"], ["New", None, None, None]))
    assert [fault.cell for fault in faults] == ["B2", "B3"]


def test_the_preferred_rows_demand_goes_to_each_of_the_successors_suppliers():
    header = ["Item", "Supplier", "Demand", "Replaced by", "Preferred", "Lead time", "Holding cost"]
    rows = [["A", "X", 10, "New", None], ["A", "Y", 1000, "New", "yes"]]
    rows += [["New", supplier, None, None, None] for supplier in "XY"]
    study = study_of([header, *([*row, 1, 1] for row in rows)], joint_order_cost=10, backorder_cost=9)
    assert [group.problem.items[-1].demand for group in study.groups] == [1000, 1000]
