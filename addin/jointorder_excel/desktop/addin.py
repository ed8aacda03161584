"""`jointorder addin install | status | remove`, for this user only and without admin rights."""

import contextlib
import sys
from pathlib import Path

from jointorder_excel.desktop import places
from jointorder_excel.desktop.findings import report
from jointorder_excel.desktop.installation import applescript, check_addin, check_installation
from jointorder_excel.desktop.places import PlaceError, Places
from jointorder_excel.outputs.saving import SaveError, atomic_write

NO_EXCEL = (
    "The add-in needs Excel for Windows or Mac. On this system, write a workbook with "
    "`jointorder new plan.xlsx`, fill it in and run `jointorder solve plan.xlsx -o report.xlsx`."
)


def install() -> int:
    """Write the add-in to Excel's start-up folder and point it, and every macro workbook, at this program."""
    where = places.find()
    if where is None:
        print(NO_EXCEL, file=sys.stderr)
        return 1
    try:
        interpreter = where.interpreter()
        _write_addin(where)
        _point_excel_here(where, interpreter)
    except (PlaceError, SaveError) as error:
        print(f"The add-in was not installed. {error}", file=sys.stderr)
        return 1
    _warm_up()
    print(f"Installed the add-in: {where.addin}")
    print(f"Excel will start {places.this_program()}. If that moves, install the add-in again.")
    print("If Excel is open, quit it and start it again to see the new tab.")
    return 0


def status() -> int:
    """Exit status 0 if the add-in is installed, current and starts this program; otherwise 1."""
    where = places.find()
    if where is None:
        print(f"Not installed. {NO_EXCEL}")
        return 1
    return report(check_installation(where))


def remove() -> int:
    """Delete what `install` wrote. xlwings' AppleScript stays, since other xlwings tools share it."""
    where = places.find()
    files = (where.addin, where.settings, where.launcher) if where else ()
    present = [file for file in files if file and file.exists()]
    for file in present:
        try:
            file.unlink()
        except OSError as error:
            print(f"{file} was not removed ({error.strerror}). Quit Excel and try again.", file=sys.stderr)
            return 1
        print(f"Removed {file}")
        if file.parent.name == ".jointorder":
            with contextlib.suppress(OSError):
                file.parent.rmdir()
    if not present:
        print("The add-in is not installed, so there is nothing to remove.")
    return 0


def connect() -> int:
    """Make a new macro workbook's buttons work without the add-in, unless Excel has a program to start."""
    where = places.find()
    program = where and where.started_program()
    if where is None or (program and program.exists()):
        return 0
    try:
        _point_excel_here(where, where.interpreter())
    except (PlaceError, SaveError) as error:
        print(f"The workbook's buttons will not work yet. {error}", file=sys.stderr)
        return 1
    print(f"Its buttons will start {places.this_program()}, as noted in {where.settings}.")
    return 0


def _warm_up() -> None:
    """So that the first button does not wait for the compiler."""
    import jointorder

    jointorder.warm_up()


def _write_addin(where: Places) -> None:
    """A running Excel locks the add-in, so one that is up to date is left alone."""
    from jointorder_excel.workbook.addin import write_addin

    if check_addin(where).level == "ok":
        return
    try:
        write_addin(where.addin)
    except SaveError as error:
        if isinstance(error.__cause__, PermissionError) and where.addin.exists():
            raise SaveError("Excel is using the one installed earlier. Quit Excel and try again.") from error
        raise


def _point_excel_here(where: Places, interpreter: str) -> None:
    if where.launcher and where.scripts:
        _write(where.launcher, places.launcher_content())
        where.launcher.chmod(0o755)
        _write(where.scripts / applescript().name, applescript().read_bytes())
    settings = where.read_settings() | {where.interpreter_key: interpreter}
    _write(where.settings, where.settings_content(settings))


def _write(path: Path, content: bytes) -> None:
    with atomic_write(path) as file:
        file.write(content)
