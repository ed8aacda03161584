"""Batch export: many files in, a report for each and one summary out. A bad file does not stop the others."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jointorder_excel.cli.bar import ProgressBar
from jointorder_excel.cli.running import Request, run_file, show_errors, show_warnings, status_of
from jointorder_excel.cli.statuses import SUCCESS
from jointorder_excel.cli.targets import (
    free_path,
    is_folder,
    is_untouched_report,
    report_paths,
    stands_for_many,
)
from jointorder_excel.inputs.faults import Fault, InputError
from jointorder_excel.outputs.errors import explain
from jointorder_excel.outputs.json_text import to_json
from jointorder_excel.outputs.saving import SaveError, same_file
from jointorder_excel.outputs.terminal import as_text, printable
from jointorder_excel.phrases import counted
from jointorder_excel.views.outcome import Excerpt, Outcome
from jointorder_excel.views.plan import FILL_RATE
from jointorder_excel.views.summary import overall_fill_rate, total_cost
from jointorder_excel.views.table import Column, Row, Table

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

_COLUMNS = (
    Column("File"),
    Column("Result"),
    Column("Suppliers", "whole", optional=True),
    Column("Items", "whole", optional=True),
    Column("Total cost", "money", "In the file's own currency, per its own time unit.", optional=True),
    Column("Per", optional=True),
    Column(FILL_RATE.header, "share", FILL_RATE.help, optional=True),
    Column("Warnings", "whole", optional=True),
    Column("Report", optional=True),
)
_PROBLEM_COLUMNS = (Column("File"), Column("Problem and remedy", "sentence"))


def run_batch(request: Request, names: Sequence[str]) -> int:
    if request.output is not None and not is_folder(request.output):
        raise SaveError(f"{request.output} is one file. For several inputs give -o a folder.")
    folder = None if request.output is None else Path(request.output)
    sources = _sources(names, folder, request.side_files)
    inputs = [*sources, *request.side_files]
    targets = [None] * len(sources) if folder is None else report_paths(request.task, sources, folder, inputs)
    rows: list[Row] = []
    problems: list[Row] = []
    entries = []
    statuses = []
    for number, (source, target) in enumerate(zip(sources, targets, strict=True), 1):
        entry: dict[str, Any] = {"file": str(source), "ok": True, "report": target, "errors": []}
        try:
            with ProgressBar(f"{source.name} ({number} of {len(sources)}): ") as progress:
                outcome = run_file(request, source, target, progress)
        except Exception as error:
            status, messages = status_of(error), explain(error)
            show_errors([message.removeprefix(f"{source.name}: ") for message in messages], f"{source}: ")
            statuses.append(status)
            messages = explain(error, in_full=True)
            entry.update(ok=False, report=None, errors=messages)
            rows.append((str(source), "failed", *[None] * (len(_COLUMNS) - 2)))
            problems += [(str(source), message) for message in messages]
        else:
            show_warnings(request, outcome, f"{source}: ")
            entry.update(outcome.document if request.as_json else {})
            rows.append((str(source), "done", *_figures(outcome), target.name if target else None))
            if not (request.as_json or target or outcome.plans):
                print(f"{printable(str(source))}\n{as_text(outcome.summary)}\n")
        entries.append(entry)
    verdict = f"{len(sources) - len(statuses):,} of {counted(len(sources), 'file')} done"
    verdict += f", {len(statuses):,} failed." if statuses else "."
    table = Table("Summary", _COLUMNS, rows, title=f"Batch summary: {request.task}", notes=(verdict,))
    print(
        to_json({"files": entries})
        if request.as_json
        else as_text([[Excerpt(table, limit=len(rows))], [verdict]])
    )
    if folder is not None:
        _write_summary(table, problems, free_path(folder, "summary", inputs, set()))
    return max(statuses, default=SUCCESS)


def _sources(names: Sequence[str], output: Path | None, side_files: Sequence[Path]) -> list[Path]:
    """The files named, and those in the folders and patterns named. Windows leaves patterns to us."""
    found: dict[Path, Path] = {}
    for path in map(Path, names):
        files = [path]
        if stands_for_many(path):
            folder, pattern = (path, "*") if path.is_dir() else (path.parent, path.name.replace("**", "*"))
            # Reports of an earlier run into the same folder are its output, not this run's input.
            holds_reports = output is not None and same_file(folder, output)
            files = [
                file
                for file in sorted(folder.glob(pattern))
                if file.suffix.lower() in SUFFIXES
                and not (file.is_dir() or file.name.startswith((".", "~$")))
                and not any(same_file(file, other) for other in side_files)
                and not (holds_reports and is_untouched_report(file))
            ]
            if not files:
                remedy = f"Name files that end in {', '.join(SUFFIXES)}."
                raise InputError([Fault(str(path), "", None, "There is no file to read here.", remedy)])
        for file in files:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def _figures(outcome: Outcome) -> Row:
    study, plans = outcome.study, outcome.plans
    sizes = len(study.groups), sum(len(group.rows) for group in study.groups)
    costs: Row = (None, None, None)
    if plans:
        costs = (total_cost(study, plans), study.settings.time_unit, overall_fill_rate(plans))
    return (*sizes, *costs, len(outcome.study.warnings))


def _write_summary(table: Table, problems: Sequence[Row], path: Path) -> None:
    from jointorder_excel.outputs.report import write_tables

    failures = Table("Problems", _PROBLEM_COLUMNS, problems, title="Why files failed")
    write_tables([table, failures] if problems else [table], path)
    print(f"Wrote {path}", file=sys.stderr)
