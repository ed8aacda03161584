"""Whatever is on a sheet, fitting ends in finite demand or in a named fault."""

import datetime as dt
import math
import random
from contextlib import suppress

import pytest

from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import Ambiguous, InputError
from jointorder_excel.inputs.history.periods import parse_period
from tests.history.sheets import fit, items

HEADERS = [
    ["Item", "Date", "Qty", "Invoice"],
    ["Item", "Week", "Qty", "Year"],
    ["Item", "Jan-24", "Feb-24", "Mar-24"],
    ["Item", "W52", "W1", "W2"],
    ["Month", "A", "B", "C"],
]
TIMES = [
    "2024-01-01",
    "2024-01-08",
    "2024-02-01",
    "2025-03-01",
    dt.datetime(2024, 1, 1, 9),
    "2024-W03",
    "Mar",
]
FIGURES = [0.0, 1.0, 2.0, 12.0, 53.0, 2024.0, -1.0, 0.25, 1e-9]
ODD = [
    None,
    1e10,
    "",
    "NULL",
    "#REF!",
    "Total",
    "Item",
    "a",
    True,
    "week 0",
    "Q9 2024",
    "202400",
    "1900-01-01",
]


@pytest.mark.parametrize("seed", range(2))
def test_random_sheets(seed):
    rng = random.Random(seed)
    fitted = 0
    for _ in range(150):
        header = rng.choice(HEADERS)
        pools = [{"Item": "AAB", "Date": TIMES, "Month": TIMES}.get(name, FIGURES) for name in header]
        rows = [header, *([rng.choice(pool) for pool in pools] for _ in range(rng.randint(0, 7)))]
        rows = [[rng.choice(ODD + TIMES) if rng.random() < 0.05 else cell for cell in row] for row in rows]
        with suppress(InputError):
            outcome = fit(Sheet("Sales", rows), skip_bad_rows=rng.random() < 0.5)
            assert all(0 <= item["demand"] < math.inf for item in items(outcome).values()), rows
            fitted += 1
    assert fitted > 30


def test_random_period_names():
    rng = random.Random(0)
    parts = [
        "week",
        "W",
        "M",
        "Q",
        "FY",
        "Jan",
        "-",
        "/",
        " ",
        ".",
        "0",
        "1",
        "53",
        "2024",
        "1,5",
        "²",
        "٣",
        "ago",
    ]
    for _ in range(3000):
        text = "".join(rng.choices(parts, k=rng.randint(1, 5)))
        with suppress(Ambiguous):
            period = parse_period(text, None)
            assert period is None or period.label == text.strip()
