"""Random input to our own parsers: an answer or a clear refusal, and nothing else.

FUZZ_EXAMPLES=20000 searches for longer, and with fresh random numbers. Findings go into FOUND.
"""

import contextlib
import datetime as dt
import math
import os
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from jointorder import BatchSizes
from jointorder_excel.inputs.cells import CellError, Sheet
from jointorder_excel.inputs.columns.headers import meaning_of
from jointorder_excel.inputs.columns.value_reader import ValueReader
from jointorder_excel.inputs.faults import InputError, Unreadable
from jointorder_excel.inputs.files.delimited import read_delimited
from jointorder_excel.inputs.records.items import COLUMN, ITEMS
from jointorder_excel.inputs.settings.declared import SETTINGS
from jointorder_excel.inputs.settings.reading import read_settings
from jointorder_excel.inputs.values.batches import format_batch_sizes, parse_batch_sizes
from jointorder_excel.inputs.values.dates import infer_date_order, parse_date, parse_order_days
from jointorder_excel.inputs.values.numbers import infer_decimal_mark, parse_number
from jointorder_excel.inputs.values.units import DAYS, TIME_UNITS, days_in
from jointorder_excel.study.building import read_study
from tests.reading.samples import PLAIN, TABLE, as_text

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "0"))
fuzz = settings(
    max_examples=EXAMPLES or 80,
    derandomize=not EXAMPLES,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

PIECES = [
    *"0 1 2 7 12 31 000 234 2024 999999999 . , ' - + ( ) [ ] % $ € / : ; = e E W T ² ½ ٣ １ \" # \\".split(),
    *"per week days to every other Tue Fri Mar pm EUR units Total NULL never Demand cost".split(),
    *(" ", "\xa0", "\n", "\0", "\u200b", "Lead time"),
]
texts = st.lists(st.sampled_from(PIECES), max_size=8).map("".join) | st.text(max_size=12)
odd_cells = [None, True, CellError("#N/A"), CellError("#REF!"), dt.time(1), dt.timedelta(2), dt.date(1, 1, 1)]
cells = texts | st.floats() | st.integers(-3, 9) | st.integers() | st.sampled_from(odd_cells)
names = st.sampled_from([column.name for column in COLUMN.values()])

FOUND = {"an integer too long for str()": 10**5000}


def try_every_parser(cell):
    """Each column takes or refuses the cell, and a number that it takes is finite and in range."""
    infer_date_order([cell])
    mark = infer_decimal_mark([cell], ",")
    for column in COLUMN.values():
        try:
            value = ValueReader(column, "week", decimal_mark=mark).read(cell)
        except Unreadable as refusal:
            assert refusal.problem and refusal.remedy
        else:
            assert not isinstance(value, float) or (math.isfinite(value) and value >= column.least)
    for setting in SETTINGS:
        with contextlib.suppress(InputError):
            read_settings([], {setting.key: cell})


@fuzz
@given(cells)
def test_any_cell_is_read_or_refused(cell):
    try_every_parser(cell)


@pytest.mark.parametrize("finding", FOUND)
def test_cells_that_once_broke_a_parser(finding):
    try_every_parser(FOUND[finding])


@fuzz
@given(st.floats(0, 1e7) | st.floats(0, 1e-5), st.sampled_from(list(DAYS)), st.sampled_from(TIME_UNITS))
def test_the_fast_path_for_plain_numbers_agrees_with_the_general_one(number, unit, time_unit):
    for column in COLUMN.values():
        reader = ValueReader(column, time_unit, unit, decimal_mark=".")
        for cell, value in reader.read_plain([number, f"{number:.6f}"]).items():
            assert value == reader.read(cell)


@fuzz
@given(names, texts, texts)
def test_any_header_means_a_column_with_a_real_unit_or_nothing(name, before, after):
    for header in (after, name + after, f"{before}{name} ({after})"):
        meaning = meaning_of(header, ITEMS)
        assert meaning is None or meaning.unit is None or days_in(meaning.unit) > 0


@fuzz
@given(
    st.integers(0, 10**13),
    st.sampled_from([".,", ". ", ".'", ",.", ",\xa0", ".", ","]),
    st.sampled_from(["{}", "${}", "{} €", "EUR {}"]),
)
def test_a_number_reads_back_in_any_style(thousandths, marks, money):
    text = f"{thousandths // 1000:_}{marks[0]}{thousandths % 1000:03}".replace("_", marks[1:])
    assert parse_number(money.format(text), marks[0]) == thousandths / 1000
    with contextlib.suppress(Unreadable):
        assert parse_number(text) == thousandths / 1000


@fuzz
@given(
    st.dates(dt.date(1970, 1, 1), dt.date(2060, 1, 1)),
    st.sampled_from(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%d-%b-%y", "%A, %B %d, %Y", "%G-W%V-%u"]
    ),
)
def test_a_date_reads_back_and_is_never_misread_without_its_order(date, style):
    assert parse_date(date.strftime(style), "mdy" if style.startswith("%m") else "dmy").date() == date
    with contextlib.suppress(Unreadable):
        assert parse_date(date.strftime(style)).date() == date


@fuzz
@given(st.dictionaries(st.integers(1, 10**6), st.floats(1e-9, 1), min_size=1, max_size=6))
def test_batch_sizes_read_back(shares):
    batch = BatchSizes.listed(shares)
    again = parse_batch_sizes(format_batch_sizes(batch))
    assert (again.sizes, again.shares) == (batch.sizes, pytest.approx(batch.shares, rel=1e-12))


@fuzz
@given(texts)
def test_order_days_read_back(text):
    with contextlib.suppress(Unreadable):
        days = parse_order_days(text)
        assert days is None or (days.interval_days > 0 and parse_order_days(str(days)) == days)


def check_outcome(sheets, options):
    """A study in which no row is lost, or faults that name a remedy and never the solver's own words."""
    try:
        study = read_study(sheets, options)
        assert all(len(group.rows) == len(group.problem.items) for group in study.groups)
        study.rules()
    except InputError as error:
        assert error.faults
        for fault in error.faults:
            assert fault.remedy and re.fullmatch(r"([A-Z]+\d+)?", fault.cell), fault


@fuzz
@given(st.lists(names | texts, max_size=4), st.data(), st.booleans())
def test_any_table_gives_a_study_or_faults(more, data, skip):
    header = [*PLAIN, *more]
    rows = [header, *([name, *list(PLAIN.values())[1:], *[1] * len(more)] for name in "ABC")]
    for _ in range(data.draw(st.integers(0, 5))):
        data.draw(st.sampled_from(rows))[data.draw(st.integers(0, len(header) - 1))] = data.draw(cells)
    side = st.sampled_from(["Suppliers", "Settings"])
    others = data.draw(
        st.lists(st.builds(Sheet, side, st.lists(st.lists(names | cells, max_size=3), max_size=3)))
    )
    check_outcome([Sheet("Items", rows), *others], {"skip_bad_rows": skip})


@fuzz
@given(st.integers(0, 170), st.integers(0, 170), st.binary(max_size=4) | texts.map(str.encode))
def test_any_damage_to_a_text_file_gives_a_study_or_faults(start, stop, patch):
    data = as_text(TABLE).encode()
    with contextlib.suppress(InputError):
        check_outcome([read_delimited("items.csv", data[:start] + patch + data[stop:], None, None)], {})
