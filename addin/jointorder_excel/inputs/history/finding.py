"""Which sheet holds the history, and in which layout."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import Any

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, is_blank, sheet_named
from jointorder_excel.inputs.collector import without_collector
from jointorder_excel.inputs.columns.column import TableKind
from jointorder_excel.inputs.columns.headers import Sureness
from jointorder_excel.inputs.faults import InputError, Unreadable, file_error, some
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.history.lines import read_lines
from jointorder_excel.inputs.history.model import History, Reading
from jointorder_excel.inputs.history.period_grid import Grid, read_grid
from jointorder_excel.inputs.history.periods import Period, commonest_kind, parse_period, year_in
from jointorder_excel.inputs.records.sales import HISTORY, TIME_KEYS
from jointorder_excel.inputs.settings.declared import Naming, Settings
from jointorder_excel.inputs.tables.code_columns import Known
from jointorder_excel.inputs.tables.column_report import missing_column, report_columns
from jointorder_excel.inputs.tables.finding import SIDE_NAMES
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.inputs.tables.reports import find_table
from jointorder_excel.inputs.values.dates import infer_date_order
from jointorder_excel.inputs.values.numbers import looks_numeric
from jointorder_excel.inputs.values.units import take_units, words

FEWEST_PERIODS = 3
_ROWS_SEARCHED = 20
_QUANTITY_WORDS = frozenset({"qty", "quantity", "units", "pieces", "pcs", "menge"})
_CHOOSE = "Name the right one with the setting History sheet (--history-sheet), or rename it History."
_LAYOUTS = "Give an Item, a Date and a Quantity on each row, or an Item and a column for each week or month."

Layout = Header | Grid


@without_collector()
def read_history(
    sheets: Sequence[Sheet],
    settings: Settings,
    by_location: bool = False,
    known: Known = None,
    kind: TableKind[Any] = HISTORY,
) -> History:
    """The one sales history among these sheets. Raises InputError."""
    chosen = _chosen_sheet(sheets, settings)
    others = (
        [chosen] if chosen else [sheet for sheet in sheets if not sheet_named([sheet], SIDE_NAMES)] or sheets
    )
    # An in-stock table is laid out like the history, so the history's namings may fit it too.
    more: list[Naming] = (
        [] if kind is HISTORY else [*settings.chosen(HISTORY), *settings.namings.get(HISTORY.key, ())]
    )
    headers = [find_table(sheet, kind, settings, known, more) for sheet in others]
    layouts = [
        (sheet, _layout(sheet, header, settings)) for sheet, header in zip(others, headers, strict=True)
    ]
    found = [(sheet, layout) for sheet, layout in layouts if layout]
    if not found:
        raise _no_history(others, list(filter(None, headers)), settings)
    named = [pair for pair in found if pair[0].name.casefold() == (settings.sheet or "").casefold()]
    found = named or [pair for pair in found if not pair[0].hidden] or found
    found = [pair for pair in found if _is_sure(pair[1])] or found
    if len(found) > 1:
        raise file_error(
            "", f"Each of {some([sheet.name for sheet, _ in found])} could be the history.", _CHOOSE
        )
    sheet, layout = found[0]
    if isinstance(layout, Grid):
        return read_grid(Reading(sheet, settings, kind, by_location, layout.item_line), layout)
    reading = Reading(layout.sheet, settings, kind, by_location, layout.positions["item"])
    return replace(read_lines(reading, layout), source=sheet)


def _is_sure(layout: Layout) -> bool:
    """An item table with a Launch date and a Carton quantity has sales columns only by guesses."""
    return isinstance(layout, Grid) or all(each.sureness < Sureness.DOUBTFUL for each in layout.read.values())


def has_no_figures(sheet: Sheet, settings: Settings) -> bool:
    """Whether the sheet is still waiting for its sales, as in a new workbook."""
    header = find_header(sheet, HISTORY, settings)
    rows = header.sheet.rows[header.last_row + 1 :] if header else sheet.rows
    return not any(looks_numeric(cell) for row in rows for cell in row)


def is_history(sheet: Sheet, settings: Settings) -> bool:
    return bool(_layout(sheet, find_table(sheet, HISTORY, settings), settings))


def _layout(sheet: Sheet, header: Header | None, settings: Settings) -> Layout | None:
    """The header of a list of lines, or a grid. None if the sheet is neither."""
    if header and header.lacks():  # then it is no list of lines, and a doubtful header may be an item's name
        sure = {at: each for at, each in header.read.items() if each.sureness < Sureness.DOUBTFUL}
        header = replace(header, read=sure) if sure else None
    places = header.positions if header else {}
    time = next((places[key] for key in TIME_KEYS if key in places), None)
    if header and "item" in places:
        last, is_list = header.last_row, time is not None and "quantity" in places
        while (
            not is_list
            and last < min(header.last_row + 3, len(sheet.rows))
            and is_blank(sheet.cell(last + 1, places["item"]))
        ):
            last += 1
        rows = range(max(header.row - 2, 0), last + 1)
        if grid := _across(sheet, settings, rows, places["item"], header):
            return grid
        return header if is_list else None
    if header and time is not None:
        if "quantity" not in places:
            return _down(sheet, settings, header, time)
        if looks_numeric(sheet.cell(header.last_row + 1, places["quantity"])):
            return None  # lines, whose Item column is not recognised
    filled = (index for index, row in enumerate(sheet.rows) if not all(map(is_blank, row)))
    return _across(sheet, settings, list(islice(filled, _ROWS_SEARCHED)), None, None)


def _chosen_sheet(sheets: Sequence[Sheet], settings: Settings) -> Sheet | None:
    if not settings.history_sheet or sheets[0].separator:
        return sheet_named(sheets, HISTORY.sheets)
    chosen = sheet_named(sheets, [settings.history_sheet.casefold()])
    if chosen is None:
        names = some([sheet.name for sheet in sheets], 12)
        raise file_error("", f'There is no sheet "{settings.history_sheet}", only {names}.', _CHOOSE)
    return chosen


def _periods(sheet: Sheet, settings: Settings, places: Sequence[tuple[int, int]]) -> list[Period | None]:
    cells = [sheet.cell(*place) for place in places]
    order = settings.date_order or infer_date_order(cells)
    periods = []
    for place, cell in zip(places, cells, strict=True):
        try:
            periods.append(parse_period(cell, order))
        except Unreadable as refusal:
            raise InputError([refusal.at(sheet, *place)]) from None
    return commonest_kind(periods)


def _across(
    sheet: Sheet, settings: Settings, rows: Sequence[int], item: int | None, header: Header | None
) -> Grid | None:
    """The grid whose periods are on one of these rows. With no header to go by, they must be spelt out."""
    best: dict[int, Period] = {}
    best_row = 0
    for row in rows:
        cells = sheet.rows[row] if row < len(sheet.rows) else ()
        if not header and all(isinstance(cell, float) or not cell for cell in cells[1:]):
            continue
        found = _periods(sheet, settings, [(row, column) for column in range(len(cells))])
        periods = {column: period for column, period in enumerate(found) if period and column != item}
        if any(period.is_bare for period in periods.values()) and not (header and _are_names(periods)):
            periods = {column: period for column, period in periods.items() if not period.is_bare}
        if len(periods) > len(best) or (len(periods) == len(best) and _are_years(best)):
            best, best_row = periods, row
    if len(best) < FEWEST_PERIODS:
        return None
    first_item = max(best_row, header.last_row if header else 0) + 1
    if header and header.named and all(looks_numeric(sheet.cell(first_item - 1, at)) for at in best):
        first_item = best_row + 1  # a column that is named by its letter makes any row look like a header
    if item is None:
        body = range(first_item, len(sheet.rows))
        filled = (at for at in range(min(best)) if any(not is_blank(sheet.cell(row, at)) for row in body))
        if (item := next(filled, None)) is None:
            return None
    best = _with_what_is_above(sheet, best, best_row)
    if counts := _quantity_columns(sheet, best, best_row):
        best, first_item = counts, max(first_item, best_row + 2)
    return Grid(best, best_row, item, first_item)


def _quantity_columns(sheet: Sheet, periods: Mapping[int, Period], row: int) -> dict[int, Period]:
    """Where each period stands over several columns, such as Value and Qty: the ones that count units."""
    columns, period = {}, None
    for at, cell in enumerate(sheet.rows[row + 1] if row + 1 < len(sheet.rows) else ()):
        if not is_blank(sheet.cell(row, at)):
            period = periods.get(at)
        if period and not _QUANTITY_WORDS.isdisjoint(words(cell_text(cell))):
            columns[at] = period
    return columns if len(columns) >= FEWEST_PERIODS else {}


def _are_years(periods: Mapping[int, Period]) -> bool:
    return all(period.unit == "year" for period in periods.values())


def _are_names(periods: Mapping[int, Period]) -> bool:
    """Whether bare figures count up or down, as names of periods do and quantities do not."""
    if all(period.date or period.year for period in periods.values()):
        return True
    steps = [later.number - earlier.number for earlier, later in pairwise(periods.values())]
    return max(steps.count(1), steps.count(-1)) >= 0.75 * len(steps)


def _with_what_is_above(sheet: Sheet, periods: Mapping[int, Period], row: int) -> dict[int, Period]:
    """Add the year, or the word Week or Month, that stands over a run of columns."""
    above = {at: [sheet.cell(row - up, at) for up in (1, 2)] for at in range(min(periods), max(periods) + 1)}
    years = {at: year for at, cells in above.items() for cell in cells[::-1] if (year := year_in(cell))}
    units = take_units(words(" ".join(cell_text(cell) for cell in above[min(periods)])))[0]
    year = next(iter(years.values()), None)
    named = {}
    for at in above:
        year = years.get(at, year)
        if period := periods.get(at):
            period = period.in_unit(units[0] if units else "")
            named[at] = period if period.unit == "year" else period.in_year(year)
    return named


def _down(sheet: Sheet, settings: Settings, header: Header, time: int) -> Grid | None:
    rows = range(header.last_row + 1, len(sheet.rows))
    found = _periods(sheet, settings, [(row, time) for row in rows])
    key = next(key for key, place in header.positions.items() if place == time)
    periods = {}
    for row, period in zip(rows, found, strict=True):
        if period:
            year: Cell = sheet.cell(row, header.positions.get("year", -1))
            periods[row] = period.in_unit(key).in_year(year_in(year))
    if len(set(periods.values())) < max(len(periods), FEWEST_PERIODS):
        return None
    last = max(place for key, place in header.positions.items() if key in (*TIME_KEYS, "year"))
    return Grid(periods, time, header.row, last + 1, down=True)


def _no_history(sheets: Sequence[Sheet], headers: Sequence[Header], settings: Settings) -> InputError:
    header = max(headers, key=lambda each: len(each.positions), default=None)
    if header is None or not header.lacks() or (len(sheets) > 1 and len(header.positions) < 3):
        place = sheets[0].name if len(sheets) == 1 else ""
        remedy = f"Name its file with --history, or add a sheet called History. {_LAYOUTS}"
        return file_error(place, "No sales history was found.", remedy)
    findings = Findings()
    report_columns(header, settings.time_unit, findings)
    return InputError(
        (missing_column(header, keys[:1], _LAYOUTS) for keys in header.lacks()), findings.columns
    )
