"""Reading the settings: the Settings sheet first, then the options, which win."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from jointorder_excel.inputs.cells import Cell, Sheet, cell_text, is_blank, sheet_named
from jointorder_excel.inputs.columns.column import Column
from jointorder_excel.inputs.columns.headers import meaning_of
from jointorder_excel.inputs.columns.plausibility import mix_up
from jointorder_excel.inputs.columns.value_reader import Doubtful, ValueReader
from jointorder_excel.inputs.faults import Fault, InputError, Unreadable, fault_at, refuse_error
from jointorder_excel.inputs.findings import Findings
from jointorder_excel.inputs.records.items import ITEMS, ItemRecord
from jointorder_excel.inputs.settings.declared import (
    COLUMNS_NAMES,
    SETTING,
    SETTINGS,
    SETTINGS_NAMES,
    Settings,
)
from jointorder_excel.inputs.values.numbers import parse_figure
from jointorder_excel.inputs.values.units import in_working_days, letters_of, take_units, words

Overrides = Mapping[str, Any]  # by setting key: text as typed, or a value. None is not given.

REFUSED = "refused"  # the key of `Settings.refused` among the overrides
CHOICE_HEADERS = ("Table", "Header", "Use as")  # on the Columns sheet

_LABELS = {letters_of(setting.label): setting for setting in SETTINGS}
_NEEDED_TO_READ_ON = ("format_version", "sheet", "columns", "decimal_mark", "date_order")


@dataclass(frozen=True)
class _Entry:
    """A setting as it was given, with its place and what its label says of its unit."""

    value: Cell
    sheet: str
    cell: str = ""
    unit: str | None = None
    percent: bool = False

    def fault(self, problem: str, remedy: str) -> Fault:
        return Fault(self.sheet, self.cell, self.value, problem, remedy)


def read_settings(sheets: Sequence[Sheet], overrides: Overrides | None = None) -> Settings:
    """The settings alone, with no need of an item table. Raises InputError."""
    findings = Findings()
    settings = gather_settings(sheets, overrides, findings)
    if findings.faults:
        raise InputError(findings.faults)
    return settings


def gather_settings(sheets: Sequence[Sheet], overrides: Overrides | None, findings: Findings) -> Settings:
    """The settings that can be read. Faults go to `findings`, unless nothing can be read after them."""
    sheet = sheet_named(sheets, SETTINGS_NAMES)
    on_sheet = _entries_on(sheet, findings) if sheet else {}
    given = dict(overrides or {})
    refused, options = given.pop(REFUSED, ()), _entries_in(given)
    settings = Settings(
        options=frozenset(options), choices=_choices_on(sheet_named(sheets, COLUMNS_NAMES)), refused=refused
    )
    defaults = ItemRecord()
    for setting in SETTINGS:
        entry = options.get(setting.key) or on_sheet.get(setting.key)
        if entry is None:
            continue
        if setting.repeat and setting.key in options and setting.key in on_sheet:
            entry = replace(entry, value=f"{on_sheet[setting.key].value};{entry.value}")
        try:
            if setting.column:
                setattr(defaults, setting.key, _default(setting.column, entry, settings, findings))
            elif setting.parse:
                refuse_error(entry.value)
                key, value = setting.key, setting.parse(entry.value, settings)
                if setting.table:
                    key, table = setting.table
                    value = {**getattr(settings, key), table: value}
                settings = replace(settings, **{key: value})
        except Unreadable as refusal:
            findings.faults.append(entry.fault(refusal.problem, refusal.remedy))
            defaults.unread |= {setting.key} if setting.column else set()
            if setting.key in _NEEDED_TO_READ_ON:
                raise InputError(findings.faults) from None
    if "time_unit" in options and "time_unit" in on_sheet:
        findings.units_stated.update(
            set(take_units(words(cell_text(on_sheet["time_unit"].value)))[0]) - {settings.time_unit}
        )
    findings.skips = settings.skip_bad_rows
    return replace(settings, defaults=defaults)


def _default(column: Column, entry: _Entry, settings: Settings, findings: Findings) -> Any:
    mark = settings.decimal_mark
    if not entry.cell and "," not in cell_text(entry.value):
        mark = None if mark == "," else "."  # an option may be 0.5 whatever the file's decimal mark is
    reader = ValueReader(column, settings.time_unit, entry.unit, entry.percent, mark, settings.date_order)
    value = reader.read(entry.value)
    if column.key == "lead_time":
        findings.has_working_days |= in_working_days(f"{entry.value} {entry.unit}")
    if isinstance(value, Doubtful):
        findings.checks.append(entry.fault(value.problem, value.remedy))
        value = value.value
    if value and (
        doubt := mix_up(column.key, value, settings.time_unit, bool(take_units(words(str(entry.value)))[0]))
    ):
        findings.checks.append(entry.fault(*doubt))
    if value and column.time and column.role == "input" and not entry.unit:
        figure = parse_figure(entry.value, mark)
        if figure and not figure.rest:
            findings.settings_without_unit.append(column.name)
    return value


def _entries_in(overrides: Overrides) -> dict[str, _Entry]:
    entries = {}
    for key, value in overrides.items():
        setting = SETTING[key]
        if isinstance(value, Mapping):
            value = [f"{name}={header}" for name, header in value.items()]
        if isinstance(value, list | tuple):
            value = ";".join(value)
        if not is_blank(value):
            entries[key] = _Entry(value, setting.flag or setting.label)
    return entries


def _entries_on(sheet: Sheet, findings: Findings) -> dict[str, _Entry]:
    """Each row's first cell is a label. Its value is to its right, or under the heading Value."""
    entries: dict[str, _Entry] = {}
    value_column = 0
    for index, row in enumerate(sheet.rows):
        place = next((place for place, cell in enumerate(row) if not is_blank(cell)), None)
        if place is None:
            continue
        headings = [cell_text(cell).lower() for cell in row]
        if "value" in headings:
            value_column = headings.index("value")
            continue
        at = max(place + 1, value_column)
        if is_blank(value := sheet.cell(index, at)):
            continue
        label = cell_text(row[place])[:200]
        entry = _Entry(value, sheet.name, sheet.address(index, at))
        setting = _LABELS.get(letters_of(label))
        bare = " ".join(part for part in label.split() if part.lower().strip("():") != "default")
        if setting is None and (meaning := meaning_of(bare, ITEMS)) and meaning.column.key in SETTING:
            setting = SETTING[meaning.column.key]
            entry = replace(entry, unit=meaning.unit, percent=meaning.percent)
            if meaning.refusal:
                remedy = f'Label it "{meaning.column.header("week")}" or the like.'
                findings.faults.append(fault_at(sheet, index, place, meaning.refusal, remedy))
        if setting is None:
            findings.checks.append(fault_at(sheet, index, place, *_unknown_label(label)))
        elif setting.key in entries and setting.repeat:
            entries[setting.key] = replace(entry, value=f"{entries[setting.key].value};{value}")
        elif setting.key in entries and entries[setting.key].value != value:
            problem = f"{setting.label} is also set in {entries[setting.key].cell}."
            findings.faults.append(entry.fault(problem, "Keep one of the two."))
        else:
            entries[setting.key] = entry
    return entries


def _choices_on(sheet: Sheet | None) -> dict[str, dict[str, str]]:
    choices: dict[str, dict[str, str]] = {}
    places: list[int] = []
    for index, row in enumerate(sheet.rows if sheet else ()):
        if set(CHOICE_HEADERS) <= set(row):
            places = list(map(list(row).index, CHOICE_HEADERS))
        elif sheet and places and not is_blank(sheet.cell(index, places[-1])):
            table, header, name = (cell_text(sheet.cell(index, place)) for place in places)
            choices.setdefault(table.replace(" ", "_"), {})[header] = name
    return choices


def _unknown_label(label: str) -> tuple[str, str]:
    close = difflib.get_close_matches(letters_of(label), _LABELS, 1, 0.75)
    remedy = f'Did you mean "{_LABELS[close[0]].label}"?' if close else "Check its spelling."
    return f'"{label[:40]}" is not a setting, and is not used.', remedy
