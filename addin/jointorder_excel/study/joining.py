"""The item table and the fitted history, matched item by item."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, is_blank, sheet_named
from jointorder_excel.inputs.faults import Fault, InputError, NoCodeMatches, RowFaults, some
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.files.named import newest
from jointorder_excel.inputs.findings import in_words, of_items, sentences
from jointorder_excel.inputs.history.finding import read_history
from jointorder_excel.inputs.history.model import History, ItemHistory, Key, key_of
from jointorder_excel.inputs.history.stockouts import without_stockouts
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.inputs.records.sales import HISTORY, IN_STOCK
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.settings.reading import Overrides, read_settings
from jointorder_excel.inputs.tables.finding import SIDE_NAMES, sheet_of
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.reports import find_table
from jointorder_excel.study.building import read_study
from jointorder_excel.study.codes import OTHER_NAMES, Codes
from jointorder_excel.study.estimates import Estimate, Estimates, estimate, oversized, without_excluded
from jointorder_excel.study.model import ItemRow, Study
from jointorder_excel.study.remarks import look_like_charges


@dataclass(frozen=True)
class Joined:
    """A study whose demand is still to be forecast.

    Attributes:
        keys: for each group and item, its place in the history, if it has one.
        unlisted: what the history has and the study does not.
        of_kits: by the number of a kit's row, its history.
    """

    study: Study
    estimates: Estimates
    keys: tuple[tuple[Key | None, ...], ...]
    unlisted: tuple[Estimate, ...]
    of_kits: dict[int, ItemHistory]

    def fits(self, position: int) -> list[Estimate | None]:
        """The estimate of each item of one group."""
        return [self.estimates.items[key] if key else None for key in self.keys[position]]


def join(sheets: Sequence[Sheet], overrides: Overrides | None, *, needs_costs: bool = True) -> Joined:
    """Read the history and the item table, which is the history's own sheet if there is no other."""
    settings = read_settings(sheets, overrides)
    path = settings.files.get(HISTORY.key)
    source = read_sheets(newest(path), overrides, settings.encoding) if path else sheets
    is_alone = len(source) == len(sheets) == 1 and source[0].rows == sheets[0].rows
    apart = [sheet for sheet in sheets if not (is_alone or sheet_named([sheet], HISTORY.sheets))]
    tables = [header for sheet in apart if (header := _item_header(sheet, settings))]
    by_location = any("location" in header.positions for header in tables)
    # In one workbook, a sheet of another name may be the history itself, which is no witness to its codes.
    witnesses = tables if path else [header for header in tables if sheet_named([header.sheet], ITEMS.sheets)]
    codes, names = _codes_in(witnesses, ["item"]), _codes_in(witnesses, OTHER_NAMES)
    history = read_history(
        source, settings, by_location, {"item": lambda code: codes.find(code) or names.find(code)}
    )
    history = without_excluded(history, settings)
    if flags := sheet_of(IN_STOCK, [*sheets, *source], settings):
        history = without_stockouts(history, flags, settings, by_location)
    estimates = estimate(history, settings)
    others = [sheet for sheet in sheets if not _is_same(sheet, history.source)]
    if len(others) < len(sheets) and not _has_items(others, settings, history):
        others.append(history.item_sheet)
        overrides = {**(overrides or {}), "sheet": history.item_sheet.name}
        history.findings.notes += history.item_sheet_notes
    found = [sum(bool(each.find(code)) for code, _ in estimates.items) for each in (codes, names)]
    index = _Index(estimates, is_by_supplier=not by_location, is_by_name=found[1] > found[0])
    try:
        study = read_study(others, overrides, index, needs_costs)
    except InputError as error:
        raise InputError(error.faults, [*error.columns, *history.findings.columns]) from None
    return _matched(study, estimates, index)


def _matched(study: Study, estimates: Estimates, index: "_Index") -> Joined:
    history, findings = estimates.history, estimates.history.findings
    keys = tuple(
        tuple(index.find(row, group.location, group.name) for row in group.rows) for group in study.groups
    )
    pairs = [
        (row, key) for row, key in zip(study.rows, (key for own in keys for key in own), strict=True) if key
    ]
    of_kits = {
        row.row: history.items[key]
        for row in study.not_stock
        if row.is_kit and (key := index.find(row, row.location or "", row.supplier or ""))
    }
    if not (pairs or of_kits):
        ours, theirs = study.rows[0].code, next(iter(history.items.values())).code
        problem = f'None of its codes, such as "{theirs}", is in the item table, which has "{ours}".'
        raise NoCodeMatches([Fault(history.source.name, "", None, problem, "Use the same codes in both.")])
    if large := [(row, fault) for row, key in pairs if (fault := oversized(estimates.items[key], history))]:
        raise RowFaults(
            study.items.fault(row.row, "item", fault.problem, fault.remedy) for row, fault in large
        )
    left_out = [row for row in study.items.records if row.row in study.items.refused]
    listed = {key for _, key in pairs} | {index.find(row) for row in (*left_out, *study.not_stock)}
    kits = {id(each) for each in of_kits.values()}
    unlisted = tuple(
        fit for key, fit in estimates.items.items() if key not in listed and id(fit.item) not in kits
    )

    used = Counter(key for row, key in pairs if not row.retired)
    shared = [history.items[key].code for key, count in used.items() if count > 1]
    checks = [
        *sentences(findings.checks),
        *estimates.checks,
        *look_like_charges(history.items[key] for key in used),
    ]
    checks += of_items(
        "On more than one row of the item table, each of which is planned for all its sales", shared
    )
    if findings.skipped:
        cells = some([fault.cell for fault in findings.skipped], 10)
        checks.append(f"{history.source.name}: Left out because it could not be read: {cells}.")
    notes = [*in_words(findings.columns), *sentences(findings.notes), *estimates.notes]
    notes += of_items(
        "In the history but not in the item table, and so not planned", [fit.item.code for fit in unlisted]
    )
    respelt = [
        f"{row.code} = {history.items[key].code}" for row, key in pairs if key[0] != row.code.casefold()
    ]
    notes += of_items("Matched to the history without leading zeros, or by another spelling", respelt)
    skipped, columns = (*study.skipped, *findings.skipped), (*study.columns, *findings.columns)
    study = replace(study, skipped=skipped, columns=columns).saying(checks, notes)
    return Joined(study, estimates, keys, unlisted, of_kits)


def _is_same(sheet: Sheet, source: Sheet) -> bool:
    """The history's file may have been read twice, as the item table too."""
    return sheet.name == source.name and (
        sheet.rows is source.rows or list(sheet.rows[-2:]) == list(source.rows[-2:])
    )


def _item_header(sheet: Sheet, settings: Settings) -> Header | None:
    return None if sheet_named([sheet], SIDE_NAMES) else find_table(sheet, ITEMS, settings)


def _cells_under(header: Header, place: int) -> Iterator[Cell]:
    return (header.sheet.cell(row, place) for row in range(header.last_row + 1, len(header.sheet.rows)))


def _codes_in(headers: Sequence[Header], keys: Sequence[str]) -> Codes:
    columns = (
        _cells_under(header, header.positions[key])
        for header in headers
        for key in keys
        if key in header.positions
    )
    return Codes(cell_text(cell) for cells in columns for cell in cells)


def _has_items(sheets: Sequence[Sheet], settings: Settings, history: History) -> bool:
    if settings.sheet:
        return settings.sheet.casefold() != history.source.name.casefold() and bool(sheets)
    for sheet in sheets:
        header = _item_header(sheet, settings)
        if (
            header
            and header.read
            and (sheet_named([sheet], ITEMS.sheets) or {"item"} < header.positions.keys())
        ):
            first = header.positions.get("item", min(header.read))
            if not all(map(is_blank, _cells_under(header, first))):
                return True
    return False


class _Index:
    """The history by the item table's codes or, if that is how it names the items, by other names."""

    def __init__(self, estimates: Estimates, is_by_supplier: bool, is_by_name: bool) -> None:
        self._fits, self._is_by_supplier, self._is_by_name = estimates.items, is_by_supplier, is_by_name
        self._sold = {code for (code, _), fit in self._fits.items() if (fit.item.sales.quantities > 0).any()}
        self._codes = Codes(code for code, _ in self._fits)

    def _code(self, row: ItemRow) -> str:
        names = (getattr(row, key) or "" for key in ("item", *OTHER_NAMES * self._is_by_name))
        return next(filter(None, map(self._codes.find, names)), "")

    def find(self, row: ItemRow, *places: str) -> Key | None:
        keys = (key_of(self._code(row), place) for place in (*places, ""))
        return next((key for key in keys if key in self._fits), None)

    def has_sold(self, row: ItemRow) -> bool:
        return self._code(row) in self._sold

    def is_shared(self, row: ItemRow) -> bool:
        return self.has_sold(row) and (not self._is_by_supplier or bool(self.find(row)))
