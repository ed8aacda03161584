"""The Columns view: what each header was taken for. In a workbook the planner can correct it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from jointorder_excel.inputs.findings import ColumnUse
from jointorder_excel.inputs.records.kinds import KINDS
from jointorder_excel.inputs.settings.declared import NOT
from jointorder_excel.inputs.settings.reading import CHOICE_HEADERS
from jointorder_excel.phrases import counted
from jointorder_excel.views.table import Column, Table, cells

SHEET = "Columns"
_TABLE, _HEADER, _USE_AS = CHOICE_HEADERS
_UNITS = ("second", "hour", "day", "working day", "week", "month", "year")


def columns_table(uses: Sequence[ColumnUse]) -> Table:
    rows = [
        (
            use.table.replace("_", " "),
            use.sheet,
            use.letter,
            use.header,
            f"{use.name}{' (a guess)' * use.is_guess}" or "not used",
            use.unit or None,
            use.sample,
        )
        for use in uses
    ]
    headers = (_TABLE, "Sheet", "Column", _HEADER, "Taken for", "Unit", "Sample")
    return Table(SHEET, tuple(map(Column, headers)), rows, "How the columns were read")


def pointer_to(notes: Sequence[str]) -> str:
    return f"The {SHEET} sheet has {counted(len(notes), 'note')} on how the input was read."


def correctable_tables(
    uses: Sequence[ColumnUse], choices: Mapping[str, Mapping[str, str]], notes: Sequence[str]
) -> list[Table]:
    """With a drop-down beside each header, which shows the planner's choice so far, and the notes."""
    table, taken = columns_table(uses), {use.name for use in uses}
    tables = {use.table for use in uses}
    declared = (column for kind in reversed(KINDS) if kind.key in tables for column in kind.columns.values())
    known = {column.name: column for column in declared if column.role != "result"}.values()
    names = [
        name
        for column in known
        for name in (
            column.name,
            *(column.header(unit) for unit in _UNITS if column.time),
            *[NOT + column.name] * (column.name in taken),
        )
    ]
    chosen = [choices.get(use.table, {}).get(use.header) for use in uses]
    return [
        replace(
            table,
            columns=(*table.columns, Column(_USE_AS, is_editable=True, choices=cells("names", "Name"))),
            rows=[(*row, name) for row, name in zip(table.rows, chosen, strict=True)],
            notes=(
                f"To correct a column, pick its name under {_USE_AS}, and press the button again. "
                "Your choices are kept.",
            ),
        ),
        *[Table(SHEET, (), [], "Notes on the input", tuple(notes))] * bool(notes),
        Table(
            SHEET,
            (Column("Name"),),
            [(name,) for name in sorted(names, key=str.casefold)],
            "The names to pick from",
            key="names",
        ),
    ]
