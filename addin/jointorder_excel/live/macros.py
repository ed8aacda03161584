"""What the buttons run: read the workbook, run a task, and only then change anything."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from jointorder import ProblemError
from jointorder_excel import tasks
from jointorder_excel.inputs.faults import Fault, InputError
from jointorder_excel.live import log, marks, pages, recording, showing, triggers
from jointorder_excel.live.editing import EditError
from jointorder_excel.live.folders import folder_for_files
from jointorder_excel.live.inputs import Inputs, read_inputs
from jointorder_excel.live.link import xlwings
from jointorder_excel.live.lock import Busy, only_run_in
from jointorder_excel.live.sheets import active_sheet
from jointorder_excel.outputs.errors import DEBUG_VARIABLE, explain
from jointorder_excel.outputs.saving import SaveError, is_there, write_csv
from jointorder_excel.phrases import counted
from jointorder_excel.progress import Progress
from jointorder_excel.study.loading import load_study
from jointorder_excel.views import columns
from jointorder_excel.views.outcome import Outcome
from jointorder_excel.workbook.buttons import LABELS

_MOST_MESSAGES = 5
_FOLLOW_THE_LEVELS = ("evaluate", "order", "outlook", "owner", "check")
_SECONDS_BETWEEN_UPDATES = 0.25


def run(name: str) -> None:
    """The one entry point of the VBA. Whatever goes wrong is told in a dialog."""
    book, mode = None, "info"
    try:
        book = _caller()
        with only_run_in(book.app.pid), book.app.properties(status_bar="jointorder: reading the workbook"):
            message = _act(book, name, _StatusBar(book.app))
    except Busy as busy:
        book, message = None, str(busy)  # a dialog of Excel's own would hold up the run that is at work
    except Exception as error:
        message, mode = _failure(name, error), "critical"
    if message and (book is None or _dialog(book, message, mode=mode) is None):
        _tell_without_excel(message)


def _dialog(book: xlwings.Book, message: str, buttons: str = "ok", mode: str | None = None) -> str | None:
    """The button that was pressed. None if Excel has gone or, on a Mac, the planner took minutes."""
    with suppress(Exception):
        return book.app.alert(message, "jointorder", buttons, mode)
    return None


def _tell_without_excel(message: str) -> None:
    """On Windows the VBA shows what a failed program printed. On a Mac it has not waited for us."""
    if sys.platform == "darwin":
        script = 'on run argv\ndisplay alert "jointorder" message (item 1 of argv)\nend run'
        subprocess.run(["/usr/bin/osascript", "-e", script, message], check=False)
    raise SystemExit(message)


def _caller() -> xlwings.Book:
    name = next((word.removeprefix("--wb=") for word in sys.argv if word.startswith("--wb=")), "")
    # Book.caller cuts a name such as "Q=5.xlsm" short.
    return xlwings.books[name] if "=" in name else xlwings.Book.caller()


class _StatusBar(logging.Handler):
    """It also shows what the solver logs, such as that it is compiling."""

    def __init__(self, app: xlwings.App) -> None:
        super().__init__()
        self._app, self._activity, self._shown_at = app, "", 0.0
        logging.getLogger("jointorder").handlers = [self]

    def emit(self, record: logging.LogRecord) -> None:
        self._app.status_bar = record.getMessage()

    def __call__(self, activity: str, done: int, total: int) -> None:
        if activity != self._activity or time.monotonic() > self._shown_at + _SECONDS_BETWEEN_UPDATES:
            self._activity, self._shown_at = activity, time.monotonic()
            steps = f", {done:,} of {total:,} done" if total > 1 else ""
            self._app.status_bar = f"jointorder: {activity.lower()}{steps}"


def _act(book: xlwings.Book, name: str, progress: Progress) -> str:
    """Returns what the planner is to be told, if the sheet itself does not show it."""
    if name not in LABELS:
        raise EditError("This workbook has a button of a newer jointorder. Update jointorder.")
    inputs = read_inputs(book)
    try:
        task = _task_to_report(book, inputs) if name == "report" else name
        if task in _FOLLOW_THE_LEVELS and inputs.memory.triggers:
            inputs = replace(
                inputs, sheets=triggers.agreed(inputs.sheets, inputs.overrides, inputs.memory.triggers)
            )
        if name == "check":
            return _check(book, inputs)
        if name == "record":
            progress("Recording the order", 0, 1)
            return recording.record(book, inputs)
        outcome = tasks.run(task, inputs.sheets, inputs.overrides, progress)
    except InputError as error:
        if name == "record":  # its faults are on the order's own sheet, whose colours have a meaning
            raise EditError("\n\n".join(_first(explain(error)))) from None
        # A protected workbook takes no marks. The dialog still names the cells.
        with suppress(EditError):
            marks.show(book, error.faults, ())
            showing.show_columns(book, error.columns, inputs)
        raise
    if name == "report":
        return _export(book, outcome, progress)
    extras, new_levels = outcome.extras(), outcome.new_levels and outcome.new_levels()
    if inputs.have_changed():
        raise EditError(f"The sheet was changed while jointorder was working. Press {LABELS[name]} again.")
    progress("Writing the results", 0, 1)
    message = showing.show(book, name, outcome, extras, new_levels, inputs)
    return (_offer_csv(book, outcome) if name == "minmax" else "") or message


def _check(book: xlwings.Book, inputs: Inputs) -> str:
    study = load_study(inputs.sheets, inputs.overrides)
    levels = [fault for group in study.groups if group.has_levels for fault in group.rule_faults]
    doubts: Sequence[Fault] = list(dict.fromkeys([*study.doubts, *levels]))
    marks.show(book, study.skipped, doubts)
    with suppress(EditError):
        showing.show_columns(book, study.columns, inputs, study.notes, always=True)
    items = counted(sum(len(group.rows) for group in study.groups), "item")
    lines = [f"{items} from {counted(len(study.groups), 'supplier')} can be planned."]
    if study.skipped or doubts:
        lines.append("Some cells deserve a look. They are marked, and listed on the Problems sheet.")
    if study.notes:
        lines.append(columns.pointer_to(study.notes))
    return "\n\n".join([*lines, *_first(study.checks)])


def _task_to_report(book: xlwings.Book, inputs: Inputs) -> str:
    """That of the result sheet in view, or else the one whose results stand beside the items."""
    in_view = active_sheet(book)
    name = None if in_view is None else pages.written_by(in_view)
    return name if name in tasks.TASKS else inputs.memory.task


def _export(book: xlwings.Book, outcome: Outcome, progress: Progress) -> str:
    from jointorder_excel.outputs.report import write_report

    path = _unused_path(book, "report", ".xlsx")
    write_report(outcome, path, [path.with_name(book.name)], progress)
    if _dialog(book, f"The report is saved as\n{path}\n\nOpen it now?", "yes_no") == "yes":
        book.app.books.open(path)
    return ""


def _offer_csv(book: xlwings.Book, outcome: Outcome) -> str:
    assert outcome.export
    path = _unused_path(book, "min and max", ".csv")
    try:
        if _dialog(book, f"Also save these levels for your ERP, as\n{path}?", "yes_no") == "yes":
            write_csv(outcome.export, path)
    except SaveError as error:
        return str(error)
    return ""


def _unused_path(book: xlwings.Book, kind: str, suffix: str) -> Path:
    """A name that no file has yet."""
    folder, stem = folder_for_files(book), f"{Path(book.name).stem} {kind}"
    names = (f"{stem} {number}{suffix}" if number > 1 else stem + suffix for number in count(1))
    return next(folder / name for name in names if not is_there(folder / name))


def _first(messages: Sequence[str]) -> list[str]:
    more = len(messages) - _MOST_MESSAGES
    return [*messages[:_MOST_MESSAGES], *([f"There are {more:,} more."] if more > 0 else [])]


def _failure(name: str, error: Exception) -> str:
    if isinstance(error, EditError):
        # What Excel refused, and why, is our guess.
        lines = [str(error), *([f"Otherwise: {log.record(name, error)}"] if error.__cause__ else [])]
    elif isinstance(error, InputError | ProblemError | SaveError | MemoryError):
        lines = _first(explain(error))
    elif os.environ.get(DEBUG_VARIABLE):
        raise error
    else:
        lines = [f"jointorder failed ({type(error).__name__}). The fault is ours.", log.record(name, error)]
    if isinstance(error, InputError):
        lines.append("Bad cells are marked in red, and the Problems sheet lists them all.")
    return "\n\n".join([*lines, "No result was changed."])
