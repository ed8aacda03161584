"""From a worksheet function's ranges to plans, with one solve for any number of cells over one table."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import jointorder
from jointorder import Rule
from jointorder_excel import tasks
from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, error_in
from jointorder_excel.inputs.columns.value_reader import Doubtful, ValueReader
from jointorder_excel.inputs.faults import Fault, InputError, Unreadable, some
from jointorder_excel.inputs.records.items import COLUMN
from jointorder_excel.inputs.records.sales import HISTORY
from jointorder_excel.inputs.settings.declared import SETTING
from jointorder_excel.inputs.settings.reading import read_settings
from jointorder_excel.live.answers import Cache, Refusal, as_sheet, is_range, single
from jointorder_excel.progress import silent
from jointorder_excel.study.building import read_study
from jointorder_excel.study.loading import load_study
from jointorder_excel.study.model import Group, Study
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.tasks import planning
from jointorder_excel.views.inputs import ITEMS, SETTINGS_SHEET, SUPPLIERS
from jointorder_excel.views.outcome import Outcome

cache = Cache()
# The argument behind each setting, to name it in a fault.
_ARGUMENTS = {"joint_order_cost": "joint_cost", "quantity_trigger": "Q", "time_trigger": "T"}


class Ranges(NamedTuple):
    """The arguments that make a study, as Excel passed them."""

    items: Any
    joint_cost: Any = None
    policy: Any = None
    max_wait: Any = None
    settings: Any = None


@dataclass(frozen=True)
class Plans:
    """One plan for each of `groups`: all of the study's, or one supplier's."""

    study: Study
    groups: Sequence[Group]
    plans: Sequence[SupplierPlan]

    def of(self, supplier: Any) -> list[SupplierPlan]:
        """All the plans, or the named supplier's."""
        return [self.plans[position] for position in positions(self.groups, supplier)]

    def find(self, code: Cell, among: Sequence[SupplierPlan]) -> tuple[SupplierPlan, int]:
        """An item's plan and its place in it. Letter case counts only where it tells two items apart."""
        name = cell_text(code)
        found = [
            pair for pair in self._by_code.get(name.casefold(), ()) if any(pair[0] is plan for plan in among)
        ]
        found = [(plan, at) for plan, at in found if plan.items[at].name == name] or found
        if not found:
            raise Refusal(f'The table has no item "{name}" that can be planned.')
        if len(found) > 1:
            raise Refusal(f'More than one item is "{name}". Give its supplier too.')
        return found[0]

    @cached_property
    def _by_code(self) -> dict[str, list[tuple[SupplierPlan, int]]]:
        places: dict[str, list[tuple[SupplierPlan, int]]] = {}
        for plan in self.plans:
            for at, item in enumerate(plan.items):
                places.setdefault(item.name.casefold(), []).append((plan, at))
        return places


def positions(groups: Sequence[Group], supplier: Any) -> list[int]:
    name = cell_text(single(supplier, "supplier")).casefold()
    found = [at for at, group in enumerate(groups) if name in ("", group.problem.supplier.casefold())]
    if not found:
        known = some([f'"{group.problem.supplier}"' for group in groups])
        raise Refusal(f'There is no supplier "{cell_text(single(supplier, "supplier"))}", only {known}.')
    return found


def solved(ranges: Ranges) -> Plans:
    def solve() -> Plans:
        with _reading(ranges) as (sheets, overrides):
            study = _trusted(load_study(sheets, overrides))
        return Plans(study, study.groups, list(map(SupplierPlan.of, planning.solve_all(study, silent))))

    return cache.get(("solve", *ranges, _today()), solve)


def priced(ranges: Ranges, quantity: Any, time: Any, levels: Any, supplier: Any) -> Plans:
    """The plans under the given Q, T and S, or the best plans if none of the three is given."""
    triggers = {"quantity_trigger": single(quantity, "Q"), "time_trigger": single(time, "T")}
    has_triggers = any(value is not None for value in triggers.values())
    if levels is None and not has_triggers:
        return solved(ranges)

    def price() -> Plans:
        with _reading(ranges, **triggers) as (sheets, overrides):
            study = _trusted(load_study(sheets, overrides))
            groups = [study.groups[position] for position in positions(study.groups, supplier)]
            if has_triggers and len(groups) > 1:
                raise Refusal("Q and T belong to one supplier, and the table has several. Give the supplier.")
            rules = [_rule(study, group, levels, has_triggers) for group in groups]
        pairs = zip(groups, rules, strict=True)
        return Plans(
            study,
            groups,
            [
                SupplierPlan.of(jointorder.evaluate(g.problem, rule, seed=study.settings.seed))
                for g, rule in pairs
            ],
        )

    return cache.get(("price", *ranges, quantity, time, levels, supplier, _today()), price)


def task_outcome(name: str, ranges: Ranges, **options: Cell) -> Outcome:
    def run() -> Outcome:
        with _reading(ranges, **options) as (sheets, overrides):
            _trusted(read_study(sheets, overrides))
            return tasks.run(name, sheets, overrides)

    return cache.get((name, *ranges, repr(options), _today()), run)


def _today() -> str:
    """An order list, and a table with a Forecast ahead, depend on the calendar when no date is given."""
    return str(dt.date.today())


@contextmanager
def _reading(ranges: Ranges, **options: Cell) -> Iterator[tuple[list[Sheet], dict[str, Any]]]:
    """The reader knows a sheet by its name. Its faults get back the names that the planner knows."""
    if not is_range(ranges.items):
        single(ranges.items, "items")
        raise Refusal("Give the item table as a range, with its header row.")
    given = {ITEMS: as_sheet(ranges.items, "items")}
    overrides = {"sheet": ITEMS, **options}
    overrides |= {name: single(getattr(ranges, name), name) for name in ("policy", "max_wait")}
    if is_range(ranges.joint_cost):
        given[SUPPLIERS] = as_sheet(ranges.joint_cost, "joint_cost")
    else:
        overrides["joint_order_cost"] = single(ranges.joint_cost, "joint_cost")
    if is_range(ranges.settings):
        given[SETTINGS_SHEET] = as_sheet(ranges.settings, "settings")
    elif single(ranges.settings, "settings") is not None:
        raise Refusal("Give the settings as a range of two columns: labels and values.")
    sheets = [replace(sheet, name=name) for name, sheet in given.items()]
    names: dict[str | None, str] = {SETTING[key].flag: _ARGUMENTS.get(key, key) for key in overrides}
    names |= {name: sheet.name for name, sheet in given.items()}
    try:
        if HISTORY.key in read_settings(sheets, overrides).files:
            raise Refusal(
                "Functions read no sales history. Press Fit demand, and use its table as the items."
            )
        yield sheets, overrides
    except InputError as error:
        raise InputError(replace(f, sheet=names.get(f.sheet, f.sheet)) for f in error.faults) from None


def _trusted(study: Study) -> Study:
    """A button reads #N/A in an optional cell as blank and warns. A function cannot warn, so it refuses."""
    errors = [doubt for doubt in study.doubts if error_in(doubt.value)]
    if errors:
        remedy = "Repair its formula, or clear it."
        raise InputError(
            replace(doubt, problem="The cell shows an error.", remedy=remedy) for doubt in errors
        )
    return study


def _rule(study: Study, group: Group, levels: Any, has_triggers: bool) -> Rule:
    # Q and T come as a pair: from the arguments if either is given, otherwise from the tables.
    source = study.settings.defaults if has_triggers else group.terms
    quantity = group.measure.count(source.quantity_trigger) if source.quantity_trigger else None
    time = source.time_trigger
    if levels is None:
        if "order_up_to" not in study.items.columns:
            raise Refusal("Give S too: a range with one level for each row of the item table.")
        if group.rule is None:
            raise InputError(group.rule_faults)
        return replace(group.rule, quantity_trigger=quantity, time_trigger=time)
    if quantity is None and time is None:
        raise Refusal("Give Q or T too: nothing sets off an order.")
    return Rule.up_to(_levels(study, group, as_sheet(levels, "S")), quantity, time)


def _levels(study: Study, group: Group, given: Sheet) -> list[int]:
    """S for the group's items, from a cell for each row of the table (header or not), or for each item."""
    places = [(row, column) for row, cells in enumerate(given.rows) for column in range(len(cells))]
    table = study.items.sheet
    end = table.first_row + len(table.rows)
    last = max(item.row for each in study.groups for item in each.rows)
    if len(places) == len(table.rows):
        chosen = [places[item.row - table.first_row] for item in group.rows]
    elif last <= study.items.header_row + len(places) < end and len(places) != len(group.rows):
        chosen = [places[item.row - study.items.header_row - 1] for item in group.rows]
    elif len(places) == len(group.rows):
        chosen = places
    else:
        raise Refusal(f"S has {len(places):,} cells. Give one for each row of the item table.")
    settings = study.settings
    reader = ValueReader(COLUMN["order_up_to"], settings.time_unit, None, False, settings.decimal_mark, None)
    faults: list[Fault] = []
    levels = []
    for place, item in zip(chosen, group.problem.items, strict=True):
        try:
            level = reader.read(given.cell(*place))
            if isinstance(level, Doubtful):
                raise Unreadable(level.problem, level.remedy)
            if level is None and item.demand:
                raise Unreadable("S is missing.", "Type the level.")
            if not group.measure.is_whole(level or 0):
                raise Unreadable("S is not a whole number.", "Type a whole number.")
            levels.append(group.measure.count(level or 0))
        except Unreadable as refusal:
            faults.append(refusal.at(given, *place))
    if faults:
        raise InputError(faults)
    return levels
