"""The item table and the fitted history, matched item by item."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from jointorder_excel.inputs.cells import Sheet, cell_text, is_blank
from jointorder_excel.inputs.faults import Fault, InputError, NoCodeMatches, RowFaults, some
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.history.finding import read_history
from jointorder_excel.inputs.history.model import History, Key, key_of
from jointorder_excel.inputs.history.stockouts import without_stockouts
from jointorder_excel.inputs.records.items import COLUMNS
from jointorder_excel.inputs.records.lists import list_sheet
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.settings.reading import Overrides, read_settings
from jointorder_excel.inputs.tables.header_rows import Header, find_header
from jointorder_excel.inputs.tables.sheets import HISTORY_NAMES, ITEMS_NAMES, SIDE_NAMES, sheet_named
from jointorder_excel.phrases import counted
from jointorder_excel.study.building import Study, read_study
from jointorder_excel.study.estimates import Estimate, Estimates, estimate, oversized, without_excluded


@dataclass(frozen=True)
class Joined:
    """A study whose demand is still to be forecast.

    Attributes:
        keys: for each group and item, its place in the history, if it has one.
        unlisted: what the history has and the study does not.
    """

    study: Study
    estimates: Estimates
    keys: tuple[tuple[Key | None, ...], ...]
    unlisted: tuple[Estimate, ...]

    def fits(self, position: int) -> list[Estimate | None]:
        """The estimate of each item of one group."""
        return [self.estimates.items[key] if key else None for key in self.keys[position]]


def join(sheets: Sequence[Sheet], overrides: Overrides | None, *, needs_costs: bool = True) -> Joined:
    """Read the history and the item table, which is the history's own sheet if there is no other."""
    settings = read_settings(sheets, overrides)
    apart = [sheet for sheet in sheets if len(sheets) > 1 or settings.history]
    tables = [_item_header(sheet, settings) for sheet in apart if not sheet_named([sheet], HISTORY_NAMES)]
    by_location = any(table and "location" in table.positions for table in tables)
    source = read_sheets(settings.history, overrides) if settings.history else sheets
    by_location &= not (len(source) == len(sheets) == 1 and source[0].rows == sheets[0].rows)
    history = without_excluded(read_history(source, settings, by_location), settings)
    if flags := list_sheet("in_stock", [*sheets, *source], settings):
        history = without_stockouts(history, flags, settings, by_location)
    estimates = estimate(history, settings)
    others = [sheet for sheet in sheets if not _is_same(sheet, history.source)]
    warnings = list(estimates.warnings)
    if len(others) < len(sheets) and not _has_items(others, settings, history):
        others.append(history.item_sheet)
        overrides = {**(overrides or {}), "sheet": history.item_sheet.name}
        warnings += history.item_sheet_warnings
    index = _Index(estimates, not by_location)
    try:
        study = read_study(others, overrides, index.has_sold, needs_costs)
    except InputError as error:
        raise InputError(error.faults, [*error.columns, *history.columns]) from None
    keys = tuple(
        tuple(index.find(item.name, group.location, group.name) for item in group.problem.items)
        for group in study.groups
    )
    pairs = [
        pair
        for group, own in zip(study.groups, keys, strict=True)
        for pair in zip(group.rows, own, strict=True)
    ]
    if not any(key for _, key in pairs):
        ours, theirs = study.groups[0].problem.items[0].name, next(iter(history.items.values())).code
        problem = f'None of its codes, such as "{theirs}", is in the item table, which has "{ours}".'
        raise NoCodeMatches([Fault(history.source.name, "", None, problem, "Use the same codes in both.")])
    large = [
        (row, fault) for row, key in pairs if key and (fault := oversized(estimates.items[key], history))
    ]
    if large:
        raise RowFaults(
            study.items.fault(row.row, "item", fault.problem, fault.remedy) for row, fault in large
        )
    listed = {key for _, key in pairs} | {index.find(code) for code in _skipped_codes(study)}
    joined = Joined(
        study, estimates, keys, tuple(fit for key, fit in estimates.items.items() if key not in listed)
    )
    warnings += _matching_warnings(
        joined, Counter(key for row, key in pairs if key and "retired" not in row.values)
    )
    if history.skipped:
        cells = some([fault.cell for fault in history.skipped], 10)
        warnings.append(f"{history.source.name}: Left out because it could not be read: {cells}.")
    skipped, columns = (*study.skipped, *history.skipped), (*study.columns, *history.columns)
    return replace(
        joined, study=replace(study, warnings=(*study.warnings, *warnings), skipped=skipped, columns=columns)
    )


def _is_same(sheet: Sheet, source: Sheet) -> bool:
    """The source may have been given a header row."""
    return sheet.name == source.name and (
        sheet.rows is source.rows or list(sheet.rows[-2:]) == list(source.rows[-2:])
    )


def _item_header(sheet: Sheet, settings: Settings) -> Header | None:
    return None if sheet_named([sheet], SIDE_NAMES) else find_header(sheet, COLUMNS, settings.named("item"))


def _has_items(sheets: Sequence[Sheet], settings: Settings, history: History) -> bool:
    if settings.sheet:
        return settings.sheet.casefold() != history.source.name.casefold() and bool(sheets)
    for sheet in sheets:
        header = _item_header(sheet, settings)
        if header and (sheet_named([sheet], ITEMS_NAMES) or {"item"} < header.positions.keys()):
            first = header.positions.get("item", min(header.positions.values()))
            if not all(
                is_blank(sheet.cell(row, first)) for row in range(header.last_row + 1, len(sheet.rows))
            ):
                return True
    return False


def _skipped_codes(study: Study) -> list[str]:
    sheet, column = study.items.sheet, study.items.columns["item"]
    rows = [fault.row for fault in study.skipped if fault.sheet == sheet.name]
    return [cell_text(sheet.cell(row - sheet.first_row, column - sheet.first_column)) for row in rows]


class _Index:
    """The history by the item table's codes, which may differ in case and in leading zeros."""

    def __init__(self, estimates: Estimates, is_by_supplier: bool) -> None:
        self.fits, self.is_by_supplier = estimates.items, is_by_supplier
        self.sold = {code for (code, _), fit in self.fits.items() if (fit.item.sales.quantities > 0).any()}
        self.codes = {code: code for code, _ in self.fits}
        numbers = Counter(code.lstrip("0") for code in self.codes if code.isdecimal())
        self.unpadded = {code.lstrip("0"): code for code in self.codes if numbers[code.lstrip("0")] == 1}

    def code(self, name: str) -> str:
        return self.codes.get(name.casefold()) or self.unpadded.get(name.lstrip("0"), "")

    def find(self, name: str, *places: str) -> Key | None:
        return next(
            (key for place in (*places, "") if (key := key_of(self.code(name), place)) in self.fits), None
        )

    def has_sold(self, name: str, whatever_supplier: bool = False) -> bool:
        return self.code(name) in self.sold and not (
            whatever_supplier and self.is_by_supplier and not self.find(name)
        )


def _matching_warnings(joined: Joined, used: Mapping[Key, int]) -> list[str]:
    padded = [
        f"{item.name} = {fit.item.code}"
        for position, group in enumerate(joined.study.groups)
        for item, fit in zip(group.problem.items, joined.fits(position), strict=True)
        if fit and fit.item.code.casefold() != item.name.casefold()
    ]
    shared = [joined.estimates.items[key].item.code for key, count in used.items() if count > 1]
    sayings = (
        (
            [fit.item.code for fit in joined.unlisted],
            "In the history but not in the item table, and so not planned",
        ),
        (padded, "Matched to the history without leading zeros"),
        (shared, "On more than one row of the item table, each of which is planned for all its sales"),
    )
    return [f"{text}: {counted(len(codes), 'item')} ({some(codes)})." for codes, text in sayings if codes]
