"""The item table and the fitted history, matched item by item."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_uppercase

from jointorder import BatchSizes, planned_demand
from jointorder_excel.inputs.cells import Sheet, cell_text, is_blank
from jointorder_excel.inputs.faults import file_error, some
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.history.estimates import Estimate, Estimates, estimate, without_excluded
from jointorder_excel.inputs.history.finding import read_history
from jointorder_excel.inputs.history.model import History, Key, key_of
from jointorder_excel.inputs.tables.columns import COLUMNS
from jointorder_excel.inputs.tables.header_rows import find_header
from jointorder_excel.inputs.tables.options import Overrides, read_settings
from jointorder_excel.inputs.tables.settings import Settings
from jointorder_excel.inputs.tables.sheets import ITEMS_NAMES, SETTINGS_NAMES, SUPPLIERS_NAMES, sheet_named
from jointorder_excel.inputs.tables.study import Group, ItemRow, Study, read_study
from jointorder_excel.inputs.values.units import DAYS
from jointorder_excel.phrases import counted

_DEMAND_KEYS = ("demand", "batch_mean", "batch_sizes")


@dataclass(frozen=True)
class Joined:
    """A study whose demand is still to be filled in.

    Attributes:
        keys: for each group and item, its place in the history, if it has one.
        unlisted: what the history has and the study does not.
    """

    study: Study
    estimates: Estimates
    keys: tuple[tuple[Key | None, ...], ...]
    unlisted: tuple[Estimate, ...]

    @property
    def unit_days(self) -> float:
        return DAYS[self.study.settings.time_unit]

    def fits(self, position: int) -> list[Estimate | None]:
        """The estimate of each item of one group."""
        return [self.estimates.items[key] if key else None for key in self.keys[position]]

    def demand(self, position: int) -> list[tuple[float, BatchSizes] | None]:
        """What to plan for in one group. None for an item without sales, which keeps what was typed."""
        forecasts = [fit.forecast if fit and fit.forecast.demand else None for fit in self.fits(position)]
        return planned_demand(self.study.groups[position].problem, forecasts, self.unit_days)

    def fitted_study(self) -> Study:
        groups = [
            with_group_demand(group, self.demand(position))
            for position, group in enumerate(self.study.groups)
        ]
        source = f"Demand is estimated from {self.estimates.account}"
        if self.study.settings.history_fit != "plain":
            source += " Stock allows for the error of the estimates, most of all on items with few sales."
        return replace(self.study, groups=tuple(groups), warnings=(source, *self.study.warnings))


def join(sheets: Sequence[Sheet], overrides: Overrides | None, *, needs_costs: bool = True) -> Joined:
    """Read the history and the item table, which is the history's own sheet if there is no other."""
    settings = read_settings(sheets, overrides)
    history = read_history(read_sheets(settings.history, overrides) if settings.history else sheets, settings)
    history = without_excluded(history, settings)
    estimates = estimate(history, settings)
    others = [
        sheet for sheet in sheets if (sheet.name, sheet.rows) != (history.source.name, history.source.rows)
    ]
    warnings = list(estimates.warnings)
    if len(others) < len(sheets) and not _has_items(others, settings, history):
        others.append(history.item_sheet)
        overrides = {**(overrides or {}), "sheet": history.item_sheet.name}
        warnings += history.item_sheet_warnings
    index = _Index(estimates, needs_costs)
    study = read_study(others, overrides, index, needs_costs)
    keys = tuple(
        tuple(index.find(item.name, group.problem.supplier) for item in group.problem.items)
        for group in study.groups
    )
    used = Counter(key for group in keys for key in group if key)
    if not used:
        ours, theirs = study.groups[0].problem.items[0].name, next(iter(history.items.values())).code
        problem = f'None of its codes, such as "{theirs}", is in the item table, which has "{ours}".'
        raise file_error(history.source.name, problem, "Use the same codes in both.")
    refused = {index.find(code) for code in _skipped_codes(study)}
    unlisted = tuple(fit for key, fit in estimates.items.items() if key not in used and key not in refused)
    joined = Joined(study, estimates, keys, unlisted)
    warnings += _matching_warnings(joined, used)
    if history.skipped:
        cells = some([fault.cell for fault in history.skipped], 10)
        warnings.append(f"{history.source.name}: Left out because it could not be read: {cells}.")
    study = replace(study, warnings=(*study.warnings, *warnings), skipped=(*study.skipped, *history.skipped))
    return replace(joined, study=study)


def demand_values(row: ItemRow, demand: tuple[float, BatchSizes] | None) -> ItemRow:
    """The row with this demand in place of its own."""
    if demand is None:
        return row
    rate, batch = demand
    values = {key: value for key, value in row.values.items() if key not in _DEMAND_KEYS}
    values |= (
        {"demand": rate, "batch_sizes": batch} if batch.sizes else {"demand": rate, "batch_mean": batch.mean}
    )
    return replace(row, values=values)


def with_group_demand(group: Group, demand: Sequence[tuple[float, BatchSizes] | None]) -> Group:
    rows = tuple(map(demand_values, group.rows, demand))
    pairs = zip(group.problem.items, demand, strict=True)
    items = tuple(replace(item, demand=own[0], batch=own[1]) if own else item for item, own in pairs)
    return replace(group, problem=replace(group.problem, items=items), rows=rows)


def _has_items(sheets: Sequence[Sheet], settings: Settings, history: History) -> bool:
    if settings.sheet:
        return settings.sheet.casefold() != history.source.name.casefold() and bool(sheets)
    for sheet in sheets:
        if not sheet_named([sheet], (*SUPPLIERS_NAMES, *SETTINGS_NAMES)):
            header = find_header(sheet, COLUMNS, settings.columns)
            if header and (sheet_named([sheet], ITEMS_NAMES) or {"item"} < header.positions.keys()):
                first = header.positions.get("item", min(header.positions.values()))
                if not all(
                    is_blank(sheet.cell(row, first)) for row in range(header.last_row + 1, len(sheet.rows))
                ):
                    return True
    return False


def _skipped_codes(study: Study) -> list[str]:
    sheet, column = study.items.sheet, study.items.columns["item"]
    rows = [int(fault.cell.lstrip(ascii_uppercase)) for fault in study.skipped if fault.sheet == sheet.name]
    return [cell_text(sheet.cell(row - sheet.first_row, column - sheet.first_column)) for row in rows]


class _Index(Mapping[str, tuple[float, BatchSizes]]):
    """The history by the item table's codes, which may differ in case and in leading zeros.

    As a mapping it tells the item table which items sold, and so must have a lead time and costs.
    """

    def __init__(self, estimates: Estimates, needs_costs: bool) -> None:
        self.fits, self.rate = estimates.items, float(needs_costs)
        self.sold = {code for (code, _), fit in self.fits.items() if fit.forecast.demand}
        self.codes = {code: code for code, _ in self.fits}
        numbers = Counter(code.lstrip("0") for code in self.codes if code.isdecimal())
        self.unpadded = {code.lstrip("0"): code for code in self.codes if numbers[code.lstrip("0")] == 1}

    def code(self, name: str) -> str:
        return self.codes.get(name.casefold()) or self.unpadded.get(name.lstrip("0"), "")

    def find(self, name: str, supplier: str = "") -> Key | None:
        keys = (key_of(self.code(name), supplier), key_of(self.code(name)))
        return next((key for key in keys if key in self.fits), None)

    def __getitem__(self, name: str) -> tuple[float, BatchSizes]:
        if self.code(name) not in self.sold:
            raise KeyError(name)
        return self.rate, BatchSizes()

    def __iter__(self) -> Iterator[str]:
        return iter(self.sold)

    def __len__(self) -> int:
        return len(self.sold)


def _matching_warnings(joined: Joined, used: Mapping[Key, int]) -> list[str]:
    unsold: list[str] = []
    typed: list[str] = []
    padded = []
    for position, group in enumerate(joined.study.groups):
        for item, fit in zip(group.problem.items, joined.fits(position), strict=True):
            if not (fit and fit.forecast.demand):
                (typed if item.demand else unsold).append(item.name)
            if fit and fit.item.code.casefold() != item.name.casefold():
                padded.append(f"{item.name} = {fit.item.code}")
    shared = [joined.estimates.items[key].item.code for key, count in used.items() if count > 1]
    unlisted = [fit.item.code for fit in joined.unlisted]
    sayings = (
        (unlisted, "In the history but not in the item table, and so not planned"),
        (unsold, "No sales in the history, and so no demand and no stock"),
        (typed, "No sales in the history, so the typed Demand is kept"),
        (padded, "Matched to the history without leading zeros"),
        (shared, "On more than one row of the item table, each of which is planned for all its sales"),
    )
    return [f"{text}: {counted(len(codes), 'item')} ({some(codes)})." for codes, text in sayings if codes]
