"""Workbooks as a release wrote them must open, whole, for ever. Never rewrite tests/data/format_*."""

from datetime import date

import pytest

from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.study.loading import load_study
from tests.instances import DATA
from tests.reading.samples import problems, study_in


@pytest.mark.parametrize("name", ["template.xlsx", "report.xlsx"])
def test_format_1(name):
    study = study_in(DATA / "format_1" / name)
    bolts, seals = problems(study)
    assert not study.skipped
    assert [(each.supplier, each.joint_order_cost, len(each.items)) for each in (bolts, seals)] == [
        ("Fastenings Ltd", 85, 5),
        ("Seal & Pump Co", 40, 3),
    ]
    first = bolts.items[0]
    assert (first.name, first.demand, first.backorder_cost, first.order_cost) == ("0017", 420, 60, 4)
    assert (first.lead_time, first.holding_cost) == pytest.approx((14 / 365.25, 9.5 * 0.25))
    assert (bolts.items[-1].batch.mean, seals.items[0].fill_rate_target) == (4, 0.97)


def test_a_format_1_report_keeps_its_rule():
    rule = study_in(DATA / "format_1" / "report.xlsx").rules()[0]
    assert (rule.quantity_trigger, rule.time_trigger) == (362, pytest.approx(0.24, abs=5e-4))
    assert [levels.order_up_to for levels in rule.levels] == [114, 72, 46, 29, 172]


@pytest.mark.parametrize("name", ["template.xlsx", "report.xlsx"])
def test_format_2(name):
    study = load_study(read_sheets(DATA / "format_2" / name), {"today": "2026-12-21"})
    bolts, seals = problems(study)
    assert not study.skipped and study.settings.format_version == 2
    assert [(each.supplier, each.joint_order_cost, len(each.items)) for each in (bolts, seals)] == [
        ("Fastenings Ltd", 85, 5),
        ("Seal & Pump Co", 40, 3),
    ]
    assert (bolts.max_wait, seals.order_interval) == pytest.approx((70 / 365.25, 7 / 365.25))
    first, gasket = bolts.items[0], study.groups[1].rows[2]
    assert (first.name, first.pack_size, first.batch.sizes) == ("0017", 25, (1, 2, 3, 4, 5))
    assert first.demand_error > 0 and study.groups[0].terms.last_order_date == date(2026, 10, 12)
    assert [line[:2] for line in gasket.open_orders] == [(15, date(2026, 12, 25))]
