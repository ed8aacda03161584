"""Sheets typed as text, and the tasks run on them."""

import csv
import datetime as dt

import pytest

from jointorder_excel import tasks
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError

COSTS = {"lead_time": "2 weeks", "holding_cost": "2", "joint_order_cost": "50", "fill_rate_target": "95%"}


def sheet(text, name="sales.csv"):
    rows = list(csv.reader(line.strip() for line in text.strip().splitlines()))
    return Sheet(name, rows, separator="," if name.endswith(".csv") else None)


def lines_sheet(history):
    """Timed lines from item code -> Sales."""
    start = dt.datetime(2020, 1, 6)
    rows = [
        [code, start + dt.timedelta(time), units]
        for code, sales in history.items()
        for time, units in zip(sales.times.tolist(), sales.quantities.tolist(), strict=True)
    ]
    return Sheet("History", [["Item", "Date", "Quantity"], *rows])


def fit(*sheets, **overrides):
    given = [sheet(each) if isinstance(each, str) else each for each in sheets]
    return tasks.run("fit", given, {"time_unit": "day", **overrides})


def items(outcome):
    return {item["item"]: item for group in outcome.document["groups"] for item in group["items"]}


def seen(outcome, key="demand"):
    return {code: item["seen"] and item["seen"][key] for code, item in items(outcome).items()}


def said(outcome):
    return "\n".join(getattr(outcome, "study", outcome).warnings)


def refusal(*sheets, **overrides):
    with pytest.raises(InputError) as caught:
        fit(*sheets, **overrides)
    return str(caught.value)
