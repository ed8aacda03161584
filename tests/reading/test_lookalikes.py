"""Input that reads well and may still mean something else."""

import pytest

from jointorder_excel.inputs.faults import InputError
from tests.reading.samples import HEADER, ROWS, study_of


def test_revenue_is_not_demand():
    with pytest.raises(InputError, match="Demand is counted in units, not in money"):
        study_of([HEADER, ["A", "Acme", "$12,000.50", 0.1, "$6", 30, 150]])


def test_suppliers_that_differ_in_punctuation_are_named():
    names = ["Acme Inc", "ACME, Inc.", "1-12", "11-2"]
    study = study_of([HEADER, *([f"of {name}", name, 10, 0.1, 6, 30, 150] for name in names)])
    (warning,) = study.warnings
    assert len(study.groups) == 4 and warning.startswith('"Acme Inc" and "ACME, Inc." are planned as')


def test_a_small_s_alone_may_be_meant_as_the_order_up_to_level():
    assert "head it S" in study_of([[*HEADER, "s"], [*ROWS[0], 5]]).checks[0]
    (warning,) = study_of([[*HEADER, "s", "S"], [*ROWS[0], 5, 9]]).warnings
    assert 'Read "s" as Must order' in warning


def test_mixed_currencies_are_named():
    rows = [["A", "Acme", 10, 0.1, "$6", 30, 150], ["B", "Brio", 10, 0.1, "6 €", 30, 150]]
    assert "amounts in $ and €" in study_of([HEADER, *rows]).warnings[0]
    assert not study_of([HEADER, rows[0]]).warnings
