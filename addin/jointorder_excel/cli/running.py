"""One task on one file: read it, run it, save what was asked for, and say what happened."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jointorder_excel import tasks
from jointorder_excel.cli.bar import ProgressBar
from jointorder_excel.cli.statuses import BAD_INPUT, FAILURE, SUCCESS
from jointorder_excel.cli.targets import is_folder, report_paths
from jointorder_excel.inputs.faults import by_kind
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.files.named import located, matches, passed_over
from jointorder_excel.inputs.records.kinds import IN_FILES
from jointorder_excel.outputs.errors import is_the_users
from jointorder_excel.outputs.json_text import to_json
from jointorder_excel.outputs.saving import check_target, safe_name, write_csv
from jointorder_excel.outputs.terminal import as_text, printable
from jointorder_excel.phrases import counted
from jointorder_excel.progress import Progress
from jointorder_excel.views.checks import MOST_ON_TOP
from jointorder_excel.views.outcome import Outcome
from jointorder_excel.views.table import Table

MOST_WARNINGS_SHOWN = 30


@dataclass(frozen=True)
class Request:
    """What the command line asks for, apart from its files."""

    task: str
    overrides: Mapping[str, Any]
    output: str | None
    as_json: bool
    with_notes: bool = False

    @property
    def side_files(self) -> list[Path]:
        """The sales history and the lists, if they are named. They are inputs like the others."""
        names = (self.overrides[kind.key] for kind in IN_FILES if kind.key in self.overrides)
        return [path for name in names for path in matches(name)]


def run_single(request: Request, source: Path) -> int:
    target = None if request.output is None else Path(request.output)
    if request.output is not None and is_folder(request.output):
        (target,) = report_paths(request.task, [source], Path(request.output), [source, *request.side_files])
    with ProgressBar() as progress:
        outcome = run_file(request, source, target, progress)
    show_warnings(request, outcome, shown=0 if request.as_json else MOST_ON_TOP)
    print(to_json(outcome.document) if request.as_json else as_text(outcome.summary))
    if target is not None:
        for path in (target.suffix.lower() == ".csv" and _parts(outcome, target)) or [target]:
            print(f"Wrote {path}", file=sys.stderr)
    return SUCCESS


def run_file(request: Request, source: Path, target: Path | None, progress: Progress) -> Outcome:
    """Run the task, and write its report or CSV to `target` if there is one."""
    inputs = [source, *request.side_files]
    if target is not None:
        check_target(target, inputs)
    sheets = read_sheets(source, request.overrides)
    overrides = located(sheets, request.overrides, source.parent, (target or source).parent)
    checks = list(passed_over(sheets, overrides, source.parent)) if request.task == "order" else []
    outcome = tasks.run(request.task, sheets, overrides, progress, checks)
    if target is None:
        return outcome
    inputs += [path for name in outcome.study.settings.files.values() for path in matches(name)]
    if target.suffix.lower() == ".csv" and outcome.parts:
        for path, table in _parts(outcome, target).items():
            write_csv(table, path, inputs)
    elif target.suffix.lower() == ".csv":
        write_csv((outcome.export or outcome.tables[0]).trimmed(), target, inputs)
    else:
        from jointorder_excel.outputs.report import write_report

        write_report(outcome, target, inputs, progress)
    return outcome


def _parts(outcome: Outcome, target: Path) -> dict[Path, Table]:
    """Numbered, as two suppliers' names may be alike once they are made safe."""
    return {
        target.with_stem(f"{target.stem} {number} {safe_name(name)}"): table
        for number, (name, table) in enumerate(outcome.parts, 1)
    }


def show_warnings(request: Request, outcome: Outcome, prefix: str = "", shown: int = 0) -> None:
    """The checks after those that the summary has `shown`, the notes or their number, and skipped rows."""
    checks, notes = outcome.study.checks[shown:], outcome.study.notes
    lines = [f"warning: {prefix}{check}" for check in checks[:MOST_WARNINGS_SHOWN]]
    if (more := len(checks) - MOST_WARNINGS_SHOWN) > 0:
        lines.append(f"warning: {prefix}{more:,} more are in the report and in --json.")
    if request.with_notes:
        lines += [f"note: {prefix}{note}" for note in notes]
    elif notes:
        lines.append(
            f"note: {prefix}Add --notes to see {counted(len(notes), 'note')} on how the input was read."
        )
    lines += [f"skipped: {prefix}{fault}" for fault in by_kind(outcome.study.skipped)]
    for line in lines:
        print(printable(line), file=sys.stderr)


def show_errors(messages: Sequence[str], prefix: str = "") -> None:
    for message in messages:
        print(printable(f"error: {prefix}{message}"), file=sys.stderr)


def status_of(error: Exception) -> int:
    return BAD_INPUT if is_the_users(error) else FAILURE
