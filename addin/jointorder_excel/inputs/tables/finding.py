"""Which sheet or file holds each kind of table, and reading it from there."""

from collections.abc import Sequence
from typing import Any

from jointorder_excel.inputs.cells import Sheet, is_empty, sheet_named
from jointorder_excel.inputs.columns.column import AnyRecord, TableKind
from jointorder_excel.inputs.faults import Fault, InputError, file_error, some
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.inputs.files.named import newest
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.records.items import ITEMS
from jointorder_excel.inputs.records.kinds import KINDS
from jointorder_excel.inputs.records.lists import STOCK_LIST
from jointorder_excel.inputs.records.sales import HISTORY
from jointorder_excel.inputs.settings.declared import COLUMNS_NAMES, SETTINGS_NAMES, Settings, naming_remedy
from jointorder_excel.inputs.tables.code_columns import Known
from jointorder_excel.inputs.tables.column_report import missing_column, report_columns
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.reports import find_table
from jointorder_excel.inputs.tables.table import Table, read_table

# The names of the sheets that hold neither items nor sales. One called Stock may well be the item table.
SIDE_NAMES = (
    *SETTINGS_NAMES,
    *COLUMNS_NAMES,
    *(name for kind in KINDS if kind not in (ITEMS, HISTORY, STOCK_LIST) for name in kind.sheets),
)
_CHOOSE = "Name the right one with the setting Sheet (--sheet), or rename it Items."


def find_items(sheets: Sequence[Sheet], settings: Settings, findings: Findings) -> Header:
    """On the sheet that the settings name, or on Items, or on the one that has most item columns."""
    names = some([sheet.name for sheet in sheets], 12)
    chosen = sheet_named(sheets, [settings.sheet.casefold()] if settings.sheet else ITEMS.sheets)
    if chosen is None and len(sheets) == 1 and (sheets[0].separator or not settings.sheet):
        chosen = sheets[0]
    if chosen is None and settings.sheet:
        raise file_error("", f'There is no sheet "{settings.sheet}", only {names}.', _CHOOSE)
    reserved = (*SIDE_NAMES, *HISTORY.sheets)
    candidates = [chosen] if chosen else [sheet for sheet in sheets if not sheet_named([sheet], reserved)]
    headers = [header for sheet in candidates if (header := find_table(sheet, ITEMS, settings))]
    if not headers:
        place = candidates[0].name if len(candidates) == 1 else ""
        if all(map(is_empty, candidates)):
            raise file_error(place, "There is no item table: it is empty.", "Add a header row and the items.")
        raise file_error(
            place,
            " ".join(["No header row was found.", *(candidates[0].notes if place else ())]),
            "Head the columns Item, Demand, Lead time, Holding cost and so on, or name yours with the "
            'setting Columns (--column "Item=Part ref", or by letter if there is no header: '
            '"Item=A; Demand=B").',
        )
    best, *others = sorted(headers, key=_likeness, reverse=True)
    for header in others:
        both = best.sheet.name, header.sheet.name
        if _likeness(header) == _likeness(best):
            raise file_error("", 'Both "{}" and "{}" could be the item table.'.format(*both), _CHOOSE)
        if {"item", "demand"} <= header.positions.keys() and not header.sheet.hidden:
            findings.checks.append('The items are read from "{}", not from "{}". '.format(*both) + _CHOOSE)
    return best


def _likeness(header: Header) -> tuple[bool, bool, int]:
    keys = header.positions
    return "item" in keys and len(keys) > 1, not header.sheet.hidden, len(keys)


def sheet_of(kind: TableKind[Any], sheets: Sequence[Sheet], settings: Settings) -> Sheet | None:
    """The sheet or the file that the setting names, or else the sheet of this kind's name."""
    if not (path := settings.files.get(kind.key)):
        return sheet_named(sheets, kind.sheets)
    if (own := sheet_named(sheets, [path.casefold()])) and not own.separator:
        return own
    found = read_sheets(newest(path), otherwise=settings.encoding)
    if named := sheet_named(found, kind.sheets):
        return named
    tables = [
        sheet for sheet in found if (header := find_table(sheet, kind, settings)) and not header.lacks()
    ]
    if len(found) > 1 and len(tables) != 1:
        raise file_error(path, "It has several sheets.", f"Call the right one {kind.label}.")
    return (tables or found)[0]


def read_list(
    kind: TableKind[AnyRecord], sheets: Sequence[Sheet], settings: Settings, findings: Findings, known: Known
) -> Table[AnyRecord] | None:
    """The list of this kind, or None if there is none. Raises InputError."""
    sheet = sheet_of(kind, sheets, settings)
    if sheet is None or is_empty(sheet):
        return None
    may_be_other = kind.since > 1 and kind.key not in settings.files
    if may_be_other and settings.format_version < kind.since:
        findings.checks.append(
            f"The sheet {sheet.name} is not used, as this workbook is older than that list. To use it, "
            f'add the setting {kind.label} with the value "{sheet.name}". Otherwise rename the sheet.'
        )
        return None
    header = find_table(sheet, kind, settings, known)
    faults = (
        [*header.unmet, *(missing_column(header, keys, "Add it.") for keys in header.lacks())]
        if header
        else []
    )
    if header is None:
        names = [kind.columns[keys.split("|")[0]].name for keys in kind.needs.split()]
        naming = naming_remedy(kind, "; ".join(f"{name}=..." for name in names))
        remedy = f"Head the columns {', '.join(names)}, or name yours with {naming}."
        faults = [Fault(sheet.name, "", None, "No header row was found.", remedy)]
    if header is None or faults:
        if not may_be_other:
            if header:
                report_columns(header, settings.time_unit, findings)
            raise InputError(faults)
        findings.checks.append(f"The sheet {sheet.name} is not used. {faults[0]} Or rename the sheet.")
        return None
    return read_table(header, kind.record, settings, findings)
