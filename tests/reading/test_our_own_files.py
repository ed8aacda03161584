"""What we write can be read back, and the manual says what the declarations say."""

import pytest

from jointorder_excel.cli import main
from tests.reading.reference import PAGES, refreshed
from tests.reading.samples import HEADER, ROWS, as_text, problems, study_in


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_the_reference_is_current(path):
    page = path.read_text(encoding="utf-8")
    assert page == refreshed(page), "Run: python -m tests.reading.reference"


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.xlsm"])
def test_the_template_reads_with_no_warning(name, tmp_path):
    assert main(["new", str(tmp_path / name)]) == 0
    study = study_in(tmp_path / name)
    assert study.groups and not study.warnings


def test_a_report_reads_back_as_the_problems_that_it_solved_with_its_levels(tmp_path):
    extras = [["1:50%; 4:50%", None], [None, None], [None, "Fridays"]]
    rows = [
        [*HEADER, "Batch sizes", "Order days"],
        *([*row, *more] for row, more in zip(ROWS, extras, strict=True)),
    ]
    source, report = tmp_path / "items.csv", tmp_path / "report.xlsx"
    source.write_text(as_text(rows), encoding="utf-8")
    assert (
        main(["solve", str(source), "--item-order-cost", "4", "--time-unit", "month", "-o", str(report)]) == 0
    )
    again = study_in(report)
    expected = problems(study_in(source, order_cost=4, time_unit="month"))
    assert [problem.items for problem in problems(again)] == [problem.items for problem in expected]
    assert problems(again)[1].order_interval == pytest.approx(7 / 30.4375)
    assert (again.settings.time_unit, len(again.rules()), again.warnings) == ("month", 2, ())
