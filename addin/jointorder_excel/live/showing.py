"""Putting a task's outcome into the workbook: beside the inputs, and on the button's own sheets."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from jointorder_excel.inputs.cells import sheet_named
from jointorder_excel.inputs.findings import ColumnUse, in_words
from jointorder_excel.inputs.records.kinds import IN_FILES
from jointorder_excel.inputs.records.lists import OPEN_ORDERS, ORDER_LOG, STOCK_LIST
from jointorder_excel.inputs.records.sales import HISTORY
from jointorder_excel.inputs.settings.declared import SETTINGS_NAMES
from jointorder_excel.live import formats, freshness, log, marks, order_log
from jointorder_excel.live.beside import Beside
from jointorder_excel.live.blocks import Formula
from jointorder_excel.live.editing import Edit, editing
from jointorder_excel.live.freshness import Part, Watched
from jointorder_excel.live.inputs import Inputs
from jointorder_excel.live.link import xlwings
from jointorder_excel.live.memory import remember
from jointorder_excel.live.pages import PageSheet, find_page, write_all, written_by
from jointorder_excel.live.sheets import activate, active_sheet, all_sheets, is_visible
from jointorder_excel.phrases import counted, money
from jointorder_excel.study.model import Study
from jointorder_excel.views import columns, plan_charts, remarks
from jointorder_excel.views.checks import MOST_ON_TOP, ORDER
from jointorder_excel.views.inputs import ITEMS, SUPPLIERS
from jointorder_excel.views.order_tables import LINES
from jointorder_excel.views.outcome import Outcome
from jointorder_excel.views.page import by_sheet
from jointorder_excel.views.plan import AS_SOLVED, ITEM_RESULTS, SUPPLIER_RESULTS, item_results
from jointorder_excel.views.seasons import BY_MONTH
from jointorder_excel.views.summary import SUMMARY, total_cost
from jointorder_excel.views.table import Table
from jointorder_excel.workbook.buttons import LABELS

_PLANNING = ("solve", "evaluate")
_FOLDED_ON_MONDAY = ("compare", "sensitivity", "fit", "backtest", "minmax", "outlook")
_DEPENDS_ON: dict[str, tuple[Part, ...]] = {
    "solve": ("input", "result", "history"),
    "evaluate": ("input", "result", "history"),
    "order": ("input", "result", "stock", "history"),
    "outlook": ("input", "result", "stock", "history"),
    "owner": ("input", "result", "stock", "history"),
    "backtest": ("input", "stock", "history"),
}
_OTHERS_DEPEND_ON: tuple[Part, ...] = ("input", "history")
# A result sheet may not take the name of an input sheet.
_PAGE_NAMES = {ITEMS: "Fitted demand", SUPPLIERS: "Supplier results"}


def show(
    book: xlwings.Book,
    name: str,
    outcome: Outcome,
    extras: Sequence[Table],
    new_levels: Outcome | None,
    inputs: Inputs,
) -> str:
    """Returns what the planner must be told, if the results could be written but not formatted.

    `new_levels` are plans that the task made on its way. They are shown as Solve shows its own.
    """
    study, memory, message = outcome.study, inputs.memory, ""
    planned, planner = (outcome, name) if name in _PLANNING else (new_levels, "solve")
    with editing(book) as edit:
        besides = _besides(book, planned, name == "evaluate") if planned else []
        kept = [warning for beside in besides for warning in beside.write(edit)]
        if name == "order":
            order_log.write(edit, inputs, study, (), study.settings.day)
            memory = replace(memory, unrecorded=str(study.settings.day))
        _watch(edit, study, besides, inputs)
        pages = []
        if planned is not outcome:
            more = [] if name == "order" else study.checks[MOST_ON_TOP:]
            pages = _pages(name, outcome, [*extras, *_older_pages(book, name, outcome)], more)
            write_all(edit, pages, _status(edit, name)[1])
        if planned:
            unchanged, when_stale = _status(edit, planner)
            checks = study.checks if planned is outcome else planned.checks
            headline = _headline(planner, planned, study.settings.time_unit, len(kept) + len(checks))
            in_full = freshness.status_with_headline(edit, unchanged, LABELS[planner], headline)
            for beside in besides:
                beside.write_status(edit, in_full, when_stale)
            more = [*kept, *(checks[MOST_ON_TOP:] if planned is outcome else checks)]
            own = _pages(planner, planned, extras if planned is outcome else (), more)
            write_all(edit, own, when_stale)
            pages += own
            written = {
                plan.supplier: {
                    "quantity_trigger": plan.rule.quantity_trigger,
                    "time_trigger": besides[0].shown_time(plan.rule.time_trigger),
                }
                for plan in planned.plans
            }
            # Levels that were planned on the way may have typed ones among them, which a report must keep.
            memory = replace(memory, task=name if planned is outcome else "evaluate", triggers=written)
        if memory != inputs.memory:
            remember(edit, memory)
        book.app.calculate()
        for beside in besides:
            with formats.if_possible():
                beside.dress()
        try:
            for page in pages:
                page.dress()
            _turn_to(book, name, pages[0].sheet, besides)
        except Exception as error:
            message = f"The results are written, but not all formats and charts. {log.record(name, error)}"
    with formats.if_possible():
        marks.show(book, study.skipped, ())
        show_columns(book, study.columns, inputs, study.notes)
    return message


def _status(edit: Edit, name: str) -> tuple[str, Formula]:
    """The condition that this button's results are up to date, and the line that says when they are not."""
    unchanged = freshness.current(edit, _DEPENDS_ON.get(name, _OTHERS_DEPEND_ON))
    return unchanged, freshness.status(unchanged, LABELS[name])


def _older_pages(book: xlwings.Book, name: str, outcome: Outcome) -> list[Table]:
    """An earlier release wrote Order lines too, and the planner's formulas may read it."""
    return [outcome.table(LINES)] if name == "order" and find_page(book, LINES)[0] is not None else []


def _turn_to(book: xlwings.Book, name: str, first: xlwings.Sheet, besides: Sequence[Beside]) -> None:
    """Show the result. Order today also folds away the sheets that a Monday does not need."""
    if name not in _PLANNING:
        activate(first)
    elif (in_view := active_sheet(book)) is not None and in_view.name == ORDER:
        activate(besides[0].sheet)
    for sheet in all_sheets(book).values() if name == "order" else ():
        button = written_by(sheet)
        if is_visible(sheet) and (button in _FOLDED_ON_MONDAY or (button and sheet.name == BY_MONTH)):
            sheet.visible = False


def show_columns(
    book: xlwings.Book,
    uses: Sequence[ColumnUse],
    inputs: Inputs,
    notes: Sequence[str] = (),
    always: bool = False,
) -> None:
    """Only where there is something to see, unless the sheet is there already."""
    if uses and (always or notes or in_words(uses) or find_page(book, columns.SHEET)[0] is not None):
        page = PageSheet(
            columns.SHEET,
            "Each button, keeping your choices,",
            columns.correctable_tables(uses, inputs.settings.choices, notes),
        )
        with editing(book) as edit:
            write_all(edit, [page])
            page.dress()


def _besides(book: xlwings.Book, outcome: Outcome, keeps_levels: bool) -> list[Beside]:
    study = outcome.study
    unit, groups = study.settings.time_unit, study.groups
    by_row = {
        item.row: (*results, item.solved)
        for group, plan in zip(groups, outcome.plans, strict=True)
        for item, results in zip(group.rows, item_results(plan), strict=True)
    }
    sheet = book.sheets[study.items.sheet.name]
    skipped = frozenset(fault.row for fault in study.skipped if fault.sheet == sheet.name and fault.cell)
    skipped |= {row.row for row in study.not_stock}
    besides = [Beside(sheet, study.items, (*ITEM_RESULTS, AS_SOLVED), by_row, unit, skipped, keeps_levels)]
    table = outcome.table(SUPPLIERS)
    rows = zip(*(table.values(column.header) for column in SUPPLIER_RESULTS), strict=True)
    by_row = {group.supplier_row: row for group, row in zip(groups, rows, strict=True) if group.supplier_row}
    if study.suppliers and by_row:
        listed = study.suppliers
        unused = frozenset(range(listed.header_row + 1, len(listed.sheet.rows) + 1)) - by_row.keys()
        besides.append(Beside(book.sheets[listed.sheet.name], listed, SUPPLIER_RESULTS, by_row, unit, unused))
    return besides


def _watch(edit: Edit, study: Study | None, besides: Sequence[Beside], inputs: Inputs) -> None:
    lists = {kind: inputs.sheet_of(kind) for kind in IN_FILES if kind is not HISTORY}
    of_stock = [lists.pop(kind) for kind in (STOCK_LIST, OPEN_ORDERS, ORDER_LOG)]
    freshness.watch_history(edit, [inputs.history, *lists.values()])
    # The item table can also be a sales history in another file.
    if study is None or study.items.sheet.name not in {sheet.name for sheet in inputs.sheets}:
        return
    added = {beside.table.sheet.name: beside.input_columns for beside in besides}
    tables = [
        Watched(listed.sheet, key, added.get(listed.sheet.name, listed.columns), listed.header_row)
        for listed, key in ((study.items, "item"), (study.suppliers, "supplier"))
        if listed
    ]
    freshness.watch_tables(edit, tables, sheet_named(inputs.sheets, SETTINGS_NAMES), of_stock)


def _headline(name: str, outcome: Outcome, unit: str, checks: int) -> str:
    total = total_cost(outcome.study, outcome.plans)
    cost = "" if total is None else f": {money(total)} per {unit}"
    done = "Solved" if name == "solve" else "Your levels, priced"
    more = f"The {SUMMARY} sheet has the rule in words"
    if outcome.checks:
        more = f"Not every target or term can be kept: see the {SUMMARY} sheet, which has the rule in words"
    if checks:
        more += f" and {counted(checks, 'check')}"
    return f"Up to date. {done} on {dt.datetime.now():%Y-%m-%d at %H:%M}{cost}. {more}."


def _pages(name: str, outcome: Outcome, extras: Sequence[Table], checks: Sequence[str]) -> list[PageSheet]:
    """`checks` are those that are not above the results already."""
    tables = list(outcome.tables)
    if name in _PLANNING:
        all_listed = all(group.supplier_row for group in outcome.study.groups)
        tables = [table for table in tables if table.name not in (ITEMS, *([SUPPLIERS] * all_listed))]
        charts = plan_charts.cost_charts(outcome.plans, outcome.study.settings.time_unit)
        tables += [Table(SUMMARY, (), [], charts=tuple(charts))] * outcome.study.adds_up
    by_name = {_PAGE_NAMES.get(sheet, sheet): own for sheet, own in by_sheet((*tables, *extras)).items()}
    first = next(iter(by_name.values()))
    noted = [
        note for plan in outcome.plans for note in remarks.plain_notes(plan) if not _mentions(first, note)
    ]
    remarked = []
    if checks or noted:
        listed = remarks.warnings_table(checks, (), outcome.plans if noted else ())
        lines = tuple(f"{about}: {text}" for about, text in listed.rows)
        remarked.append(Table(listed.name, (), [], listed.title, lines))
    if outcome.study.notes:
        remarked.append(Table(columns.SHEET, (), [], notes=(columns.pointer_to(outcome.study.notes),)))
    at = len(first) if name in ("order", "owner") else 1
    first[at:at] = remarked
    return [PageSheet(sheet, LABELS[name], listed) for sheet, listed in by_name.items()]


def _mentions(tables: Sequence[Table], note: str) -> bool:
    return any(note in line for table in tables for line in table.footnotes)
