"""Everything that one reading of the input has to tell the user, gathered so that it is told at once."""

from dataclasses import dataclass, field
from typing import Final

from jointorder_excel.inputs.faults import Fault, some
from jointorder_excel.inputs.tables.column_uses import ColumnUse, in_words

BAD: Final = object()  # stands for a value that was refused, so that nothing else complains of its absence


@dataclass
class Findings:
    """What was found so far.

    Attributes:
        faults: these stop the run.
        row_faults: by row index of the item table. Skip bad rows can leave those rows out.
        doubts: cells that were read with an assumption, or look like a mix-up.
        notes: warnings about no cell in particular.
        checks: what the planner must see above the result.
        units_stated: the time units that headers name.
        headers_without_unit, settings_without_unit: the names of those taken in the time unit.
        has_working_days: a lead time is given in them, so nothing is ordered or delivered at weekends.
        skipped: lines of the lists that Skip bad rows left out.
        columns: how each was read.
    """

    faults: list[Fault] = field(default_factory=list)
    row_faults: dict[int, list[Fault]] = field(default_factory=dict)
    doubts: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    checks: list[str] = field(default_factory=list)
    units_stated: set[str] = field(default_factory=set)
    headers_without_unit: list[str] = field(default_factory=list)
    settings_without_unit: list[str] = field(default_factory=list)
    has_working_days: bool = False
    skipped: list[Fault] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)

    def refuse_row(self, row_index: int, fault: Fault) -> None:
        """Record why a row of the item table cannot be planned."""
        self.row_faults.setdefault(row_index, []).append(fault)

    def warnings(self, time_unit: str) -> tuple[str, ...]:
        """The notes and doubts as sentences. Cells with the same doubt share one."""
        lines = [*in_words(self.columns), *dict.fromkeys(self.notes)]
        assumed = self.headers_without_unit if self.units_stated else []
        if self.units_stated - {time_unit}:
            assumed = assumed + self.settings_without_unit
        if assumed:
            lines.append(
                f"No time unit is given for {', '.join(dict.fromkeys(assumed))}, so the {time_unit} was "
                'assumed. If that is wrong, add a unit such as "(days)" or "(per week)".'
            )
        alike: dict[tuple[str, str], list[Fault]] = {}
        for doubt in self.doubts:
            alike.setdefault((doubt.sheet, doubt.problem), []).append(doubt)
        for first, *others in alike.values():
            also = f" The same goes for {some([other.cell for other in others])}." if others else ""
            lines.append(f"{first}{also}")
        return tuple(lines)
