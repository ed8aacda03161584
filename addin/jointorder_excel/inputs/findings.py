"""Everything that one reading of the input has to tell the user, gathered so that it is told at once.

A fault stops the run. A check is shown above the result, as the result may be wrong until it is seen to. A
note says how something was read where there is little doubt.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from jointorder_excel.inputs.faults import Fault, quoted, some
from jointorder_excel.phrases import counted

_MOST_NAMED = 30  # columns in one note


class ColumnUse(NamedTuple):
    """How a column was read. `table` is its kind's key, and `name` is ours, or empty if it is not used."""

    table: str
    sheet: str
    letter: str
    header: str
    name: str
    is_renamed: bool
    is_guess: bool
    unit: str
    sample: str


@dataclass
class Findings:
    """What was found so far.

    Attributes:
        skips: Skip bad rows is set, so the fault of a single row is `skipped` and does not stop the run.
        units_stated: the time units that headers name.
        headers_without_unit, settings_without_unit: the names of those taken in the time unit.
        has_working_days: a lead time is given in them, so nothing is ordered or delivered at weekends.
    """

    skips: bool = False
    faults: list[Fault] = field(default_factory=list)
    skipped: list[Fault] = field(default_factory=list)
    checks: list[Fault | str] = field(default_factory=list)
    notes: list[Fault | str] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    units_stated: set[str] = field(default_factory=set)
    headers_without_unit: list[str] = field(default_factory=list)
    settings_without_unit: list[str] = field(default_factory=list)
    has_working_days: bool = False

    def refuse(self, fault: Fault) -> None:
        """Record the fault of a single row."""
        (self.skipped if self.skips else self.faults).append(fault)

    def check_time_units(self, time_unit: str) -> None:
        """Where only some values name their time unit, the others may not be in the one that is assumed."""
        assumed = self.headers_without_unit if self.units_stated else []
        if self.units_stated - {time_unit}:
            assumed = assumed + self.settings_without_unit
        if assumed:
            self.checks.append(
                f"No time unit is given for {', '.join(dict.fromkeys(assumed))}, so the {time_unit} was "
                'assumed. If that is wrong, add a unit such as "(days)" or "(per week)".'
            )


def of_items(text: str, names: Sequence[str], remedy: str = "") -> list[str]:
    """One sentence about these items, or none if there are none."""
    return [f"{text}: {counted(len(names), 'item')} ({some(names)}). {remedy}".strip()] if names else []


def sentences(remarks: Iterable[Fault | str]) -> tuple[str, ...]:
    """Each remark once. Cells of one sheet with the same problem share a sentence."""
    alike: dict[object, list[Fault | str]] = {}
    for remark in dict.fromkeys(remarks):
        alike.setdefault((remark.sheet, remark.problem) if isinstance(remark, Fault) else remark, []).append(
            remark
        )
    lines = []
    for first, *others in alike.values():
        cells = [other.cell for other in others if isinstance(other, Fault)]
        lines.append(f"{first} The same goes for {some(cells)}." if cells else str(first))
    return tuple(lines)


def in_words(uses: Sequence[ColumnUse]) -> list[str]:
    """For each sheet that has any, a note of the columns taken by another name and of those not used."""
    lines = []
    for sheet, listed in groupby(uses, lambda use: use.sheet):
        own = list(listed)
        others = [
            f"{quoted(use.header) or use.letter} as {use.name}{' (a guess)' * use.is_guess}"
            for use in sorted(own, key=lambda use: not use.is_guess)
            if use.is_renamed
        ]
        unused = [quoted(use.header) for use in own if not use.name]
        said = {"Read": others, "Not used:": unused}
        if parts := [f"{lead} {some(names, _MOST_NAMED)}." for lead, names in said.items() if names]:
            lines.append(f"{sheet}: {' '.join(parts)}")
    return lines
