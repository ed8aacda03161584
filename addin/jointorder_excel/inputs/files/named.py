"""The files that settings name: from the workbook's folder, and by a wildcard that takes the newest."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from jointorder_excel.inputs.cells import Sheet, sheet_named
from jointorder_excel.inputs.faults import InputError, file_error
from jointorder_excel.inputs.records.lists import ORDER_LOG
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.settings.reading import Overrides, read_settings

ORDERS_FOLDER = "Orders"  # beside the plan. Ours go there, so that no wildcard takes them for an export
LOG_NAME = f"{ORDER_LOG.label}.csv"
_WILD = {"*", "?"}
_UNFINISHED = (".crdownload", ".part", ".tmp")  # of a download


def matches(name: str) -> list[Path]:
    """The files that a name stands for, the newest last. Only * and ? are wild: folders have names with [."""
    path = Path(name)
    if (exists := os.path.exists(name)) or not _WILD & set(name):  # noqa: PTH110
        return [path] * exists
    # Windows and a Mac ignore case, so a workbook that works there must work anywhere.
    fixed = next(folder for folder in path.parents if not _WILD & set(str(folder)))
    rest = str(path.relative_to(fixed)).replace("**", "*").replace("[", "[[]")
    pattern = re.sub("[A-Za-z]", lambda letter: f"[{letter[0].lower()}{letter[0].upper()}]", rest)
    found = (
        each
        for each in fixed.glob(pattern)
        if each.is_file() and not each.name.startswith(("~$", ".")) and each.suffix.lower() not in _UNFINISHED
    )
    return sorted(found, key=lambda path: (path.stat().st_mtime, path.name))


def newest(name: str) -> Path:
    """The file to read. Raises InputError for a wildcard that finds none."""
    if not (found := matches(name)) and _WILD & set(name):
        raise file_error(name, "No file has such a name.", "Save the export there, or correct the setting.")
    return found[-1] if found else Path(name)


def relative_files(sheets: Sequence[Sheet], settings: Settings) -> dict[str, str]:
    """By key, the names on the Settings sheet that are neither a sheet nor a full path."""
    return {
        key: name
        for key, name in settings.files.items()
        if not (key in settings.options or Path(name).is_absolute() or sheet_named(sheets, [name.casefold()]))
    }


def located(sheets: Sequence[Sheet], overrides: Overrides, *folders: Path) -> Overrides:
    """For a file's sheets: the options, with the files that Settings names in the first of the folders.

    A file of exactly that name in the working folder comes first. The order log may be in any of the folders.
    """
    try:
        settings = read_settings(sheets, overrides)
    except InputError:
        return overrides  # The task meets the same faults, and lists them with those of the tables.
    found = {
        key: str(folders[0] / name)
        for key, name in relative_files(sheets, settings).items()
        if not os.path.exists(name)  # noqa: PTH110
    }
    logs = [log for folder in folders for log in matches(str(log_in(folder)))]
    if logs and ORDER_LOG.key not in settings.files:
        found[ORDER_LOG.key] = str(logs[0])
    return {**overrides, **found}


def passed_over(sheets: Sequence[Sheet], overrides: Overrides, folder: Path) -> Iterator[str]:
    """Checks on the files in the plan's folder that `located` left out of these options."""
    try:
        settings = read_settings(sheets, overrides)
    except InputError:
        return
    for name in relative_files(sheets, settings).values():
        if (folder / name).is_file() and not (folder / name).samefile(name):
            yield f"{name} is read from the working folder, and not from {folder}."
    if ORDER_LOG.key not in settings.files and (logs := matches(str(log_in(folder / "*")))):
        yield (
            f"{logs[-1]} is not read, so its orders may be advised again. "
            "If they are this plan's, give it as --order-log."
        )


def log_in(folder: Path) -> Path:
    return folder / ORDERS_FOLDER / LOG_NAME
