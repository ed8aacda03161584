"""The report: a task's results, its inputs in a form that reads back, the assumptions and the warnings."""

from collections.abc import Sequence
from pathlib import Path

from jointorder_excel.outputs.report.book import workbook_bytes
from jointorder_excel.outputs.saving import atomic_write, check_target, explained
from jointorder_excel.progress import Progress, silent
from jointorder_excel.views import inputs as input_tables
from jointorder_excel.views import remarks
from jointorder_excel.views.columns import columns_table
from jointorder_excel.views.outcome import Outcome
from jointorder_excel.views.table import Table


def write_report(
    outcome: Outcome, path: Path | str, inputs: Sequence[Path | str] = (), progress: Progress = silent
) -> None:
    """Write the report whole or not at all, and never over one of `inputs`. Raises SaveError."""
    sources = [Path(source) for source in inputs]
    check_target(Path(path), sources)
    tables = report_tables(outcome, [source.name for source in sources], progress)
    progress("Writing the report", 0, 1)
    write_tables(tables, Path(path), sources)
    progress("Writing the report", 1, 1)


def write_tables(tables: Sequence[Table], path: Path, inputs: Sequence[Path] = ()) -> None:
    """Write these tables alone as a workbook."""
    try:
        content = workbook_bytes(tables)
    except OSError as error:  # openpyxl uses the temporary folder
        raise explained(path, error) from error
    with atomic_write(path, inputs) as file:
        file.write(content)


def report_tables(outcome: Outcome, sources: Sequence[str], progress: Progress) -> list[Table]:
    tables = [*outcome.tables, *(outcome.appendix(progress) if outcome.appendix else ()), *outcome.extras()]
    study = outcome.study
    present = {table.name for table in tables}
    given = (input_tables.suppliers_table, input_tables.items_table, input_tables.settings_table)
    names = (input_tables.SUPPLIERS, input_tables.ITEMS, input_tables.SETTINGS_SHEET)
    tables += [build(study) for name, build in zip(names, given, strict=True) if name not in present]
    tables += (
        remarks.assumptions_table(study, sources),
        remarks.warnings_table(study.checks, study.notes, outcome.plans),
    )
    tables += [
        table for table in (input_tables.open_orders_table(study), columns_table(study.columns)) if table.rows
    ]
    if study.skipped:
        tables.append(remarks.skipped_table(study.skipped))
    return tables
