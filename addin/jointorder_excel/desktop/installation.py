"""Checks of the files that `addin install` writes."""

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from jointorder_excel.desktop import places
from jointorder_excel.desktop.findings import Finding
from jointorder_excel.desktop.places import Places


def reinstall() -> str:
    again = (
        f"double-click {places.this_program()}" if places.is_helper() else "run `jointorder addin install`"
    )
    return f"Quit Excel, then {again}."


def applescript() -> Path:
    """The script through which Excel for Mac starts programs. Its name holds xlwings' version."""
    from jointorder_excel.workbook.xlwings_class import installed

    return installed(f"xlwings-{version('xlwings')}.applescript")


def check_installation(where: Places) -> Iterator[Finding]:
    yield check_addin(where)
    if where.addin.exists() or where.settings.exists():
        yield _check_program(where)
        if where.scripts:
            yield _check_applescript(where.scripts / applescript().name)


def check_addin(where: Places) -> Finding:
    """The installed add-in must be, part for part, the one that this program would write now."""
    from jointorder_excel.workbook.addin import write_addin

    if not where.addin.exists():
        return Finding("problem", f"The add-in is not installed in {where.addin.parent}.", reinstall())
    try:
        installed = _parts(where.addin)
    except (OSError, zipfile.BadZipFile, zlib.error):
        return Finding("problem", f"The add-in {where.addin} is damaged or cannot be read.", reinstall())
    with tempfile.TemporaryDirectory() as folder:
        write_addin(Path(folder) / places.ADDIN_NAME)
        current = _parts(Path(folder) / places.ADDIN_NAME)
    if installed != current:
        text = f"The add-in {where.addin} is from another version of jointorder or xlwings."
        return Finding("problem", text, reinstall())
    return Finding("ok", f"The add-in is installed and up to date: {where.addin}")


def _parts(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as package:
        return {name: package.read(name) for name in package.namelist() if not name.startswith("docProps/")}


def _check_program(where: Places) -> Finding:
    program = where.started_program()
    if program is None:
        return Finding("problem", f"{where.settings} does not say which program Excel starts.", reinstall())
    if not program.exists():
        return Finding("problem", f"Excel would start {program}, which was moved or deleted.", reinstall())
    if not places.is_this_program(program):
        text = f"Excel starts another copy of jointorder, {program}."
        return Finding("problem", text, f"Ask that copy instead, or switch to this one: {reinstall()}")
    return Finding("ok", f"Excel starts {program}")


def _check_applescript(installed: Path) -> Finding:
    if not installed.is_file() or installed.read_bytes() != applescript().read_bytes():
        text = f"{installed} is missing or changed, and the buttons need it."
        return Finding("problem", text, reinstall())
    return Finding("ok", "The AppleScript that the buttons need is in place.")
