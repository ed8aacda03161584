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
from jointorder_excel.inputs.settings.declared import FILE_KEYS
from jointorder_excel.outputs.errors import is_the_users
from jointorder_excel.outputs.json_text import to_json
from jointorder_excel.outputs.saving import check_target, write_csv
from jointorder_excel.outputs.terminal import as_text, printable
from jointorder_excel.progress import Progress
from jointorder_excel.views.outcome import Outcome

MOST_WARNINGS_SHOWN = 30


@dataclass(frozen=True)
class Request:
    """What the command line asks for, apart from its files."""

    task: str
    overrides: Mapping[str, Any]
    output: str | None
    as_json: bool

    @property
    def side_files(self) -> list[Path]:
        """The sales history and the lists, if they are named. They are inputs like the others."""
        return [Path(self.overrides[key]) for key in FILE_KEYS if key in self.overrides]


def run_single(request: Request, source: Path) -> int:
    target = None if request.output is None else Path(request.output)
    if request.output is not None and is_folder(request.output):
        (target,) = report_paths(request.task, [source], Path(request.output), [source, *request.side_files])
    with ProgressBar() as progress:
        outcome = run_file(request, source, target, progress)
    show_warnings(outcome, skipped_checks=0 if request.as_json else len(outcome.checks))
    print(to_json(outcome.document) if request.as_json else as_text(outcome.summary))
    if target is not None:
        print(f"Wrote {target}", file=sys.stderr)
    return SUCCESS


def run_file(request: Request, source: Path, target: Path | None, progress: Progress) -> Outcome:
    """Run the task, and write its report or CSV to `target` if there is one."""
    inputs = [source, *request.side_files]
    if target is not None:
        check_target(target, inputs)
    sheets = read_sheets(source, request.overrides)
    outcome = tasks.run(request.task, sheets, request.overrides, progress)
    if target is None:
        return outcome
    named = (getattr(outcome.study.settings, key) for key in FILE_KEYS if key not in request.overrides)
    inputs += map(Path, filter(None, named))
    if target.suffix.lower() == ".csv":
        write_csv((outcome.export or outcome.tables[0]).trimmed(), target, inputs)
    else:
        from jointorder_excel.outputs.report import write_report

        write_report(outcome, target, inputs, progress)
    return outcome


def show_warnings(outcome: Outcome, prefix: str = "", skipped_checks: int = 0) -> None:
    """The first of the warnings, and each kind of skipped row.

    Checks that the summary shows are passed over.
    """
    warnings = outcome.study.warnings[skipped_checks:]
    lines = [f"warning: {prefix}{warning}" for warning in warnings[:MOST_WARNINGS_SHOWN]]
    if (more := len(warnings) - MOST_WARNINGS_SHOWN) > 0:
        lines.append(f"warning: {prefix}{more:,} more are in the report and in --json.")
    lines += [f"skipped: {prefix}{fault}" for fault in by_kind(outcome.study.skipped)]
    for line in lines:
        print(printable(line), file=sys.stderr)


def show_errors(messages: Sequence[str], prefix: str = "") -> None:
    for message in messages:
        print(printable(f"error: {prefix}{message}"), file=sys.stderr)


def status_of(error: Exception) -> int:
    return BAD_INPUT if is_the_users(error) else FAILURE
