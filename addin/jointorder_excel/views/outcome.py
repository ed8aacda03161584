"""What a task hands to a report, a workbook or the terminal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from jointorder_excel.progress import Progress
from jointorder_excel.study.model import Study
from jointorder_excel.study.results import SupplierPlan
from jointorder_excel.views.table import Table


class Excerpt(NamedTuple):
    """The first rows of a table: of all its columns, or of those with these headers."""

    table: Table
    headers: Sequence[str] | None = None
    limit: int = 20


Brief = list[Sequence[str | Excerpt]]  # blocks of paragraphs and tables, with a blank line between them


@dataclass(frozen=True)
class Outcome:
    """All that a task found.

    Attributes:
        study: the input as it was read, with every check and note.
        plans: one for each of `study.groups`, or none.
        tables: the task's own results, the main one first.
        document: what `--json` prints, with a "warnings" key.
        summary: what the terminal shows.
        export: what `-o FILE.csv` writes, if it is not the first table.
        parts: what it writes instead, each with an ending for the file's name, if one file will not do.
        appendix: builds tables that only a report shows and that take time to work out.
        extras: likewise, for a report and a workbook.
        spills: tables that only a worksheet function shows.
        checks: missed targets and terms that cannot all hold. `tasks.run` adds them to the study's.
        new_levels: gives the plans that were made on the way, for a workbook to keep.
    """

    study: Study
    plans: tuple[SupplierPlan, ...]
    tables: tuple[Table, ...]
    document: dict[str, Any]
    summary: Brief
    export: Table | None = None
    appendix: Callable[[Progress], Sequence[Table]] | None = None
    extras: Callable[[], Sequence[Table]] = tuple
    spills: tuple[Table, ...] = ()
    checks: tuple[str, ...] = ()
    parts: tuple[tuple[str, Table], ...] = ()
    new_levels: "Callable[[], Outcome | None] | None" = None

    def table(self, name: str) -> Table:
        """The first table of that name."""
        return next(table for table in (*self.tables, *self.spills) if table.name == name)
