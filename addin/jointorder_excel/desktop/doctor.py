"""`jointorder doctor`: try what can be tried without opening Excel, and say what to do about each failure."""

import contextlib
import io
import json
import logging
import os
import platform
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from importlib.metadata import version
from logging.handlers import BufferingHandler
from pathlib import Path

from jointorder_excel.desktop import function_server, places
from jointorder_excel.desktop.addin import NO_EXCEL
from jointorder_excel.desktop.findings import WITHOUT_MACROS, Finding, report
from jointorder_excel.desktop.installation import check_installation
from jointorder_excel.desktop.places import PlaceError, Places
from jointorder_excel.desktop.policy import check_policies, read_registry

_TRIAL = (
    ("Item", "Demand", "Lead time", "Holding cost", "Backorder cost"),
    ("Müsli", 40.5, 0.25, 6.5, 30.0),
    ("0017", 20.0, 0.5, 4.5, 30.0),
)
_TRIAL_JOINT_COST = 150.0


Command = Callable[[list[str]], int]


def run(command: Command) -> int:
    """Exit status 1 if a problem was found. `command` runs a command line, as the trial plans need."""
    kind = "helper" if places.is_helper() else f"Python {platform.python_version()}"
    print(
        f"jointorder {version('jointorder')} ({kind}), xlwings {version('xlwings')}, {platform.platform()}\n"
    )
    status = report(_findings(places.find(), command))
    print("\nDo what it says under each problem, then ask again." if status else "\nNo problem was found.")
    return status


def _findings(where: Places | None, command: Command) -> Iterator[Finding]:
    yield from _attempt("Compiling the engine", _check_compiling)
    yield from _attempt("Planning from a file", lambda: _check_files(command))
    yield from _attempt("Writing a macro workbook", _check_macro_workbook)
    if where is None:
        yield Finding("note", NO_EXCEL)
        return
    yield from _attempt("Checking the add-in", lambda: check_installation(where))
    yield _check_folder(where)
    yield from _attempt("Loading the link to Excel", _check_engine)
    if where.on_mac:
        yield Finding(
            "note",
            "Excel for Mac has the buttons but not the JRP worksheet functions.",
            "If a button does nothing, allow Excel under System Settings > Privacy & Security > Automation.",
        )
        return
    yield from check_policies(read_registry)
    yield from _attempt("Calling a worksheet function", lambda: _check_functions(where, command))


def _attempt(activity: str, check: Callable[[], Finding | Iterable[Finding]]) -> Iterator[Finding]:
    """A broken installation can fail in any way, and the other checks must still run."""
    try:
        found = check()
        yield from [found] if isinstance(found, Finding) else found
    except Exception as error:
        yield Finding("problem", f"{activity} failed: {error}", _repair())


def _repair() -> str:
    if places.is_helper():
        return "Unzip the whole helper again. If a file vanishes again, look in your antivirus' quarantine."
    return "Install jointorder again with pip, in a virtual environment."


def _output(command: Command, *arguments: object) -> str:
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as errors,
    ):
        status = command([str(argument) for argument in arguments])
    if status:
        raise RuntimeError(errors.getvalue().strip())
    return out.getvalue()


def _trial_plan(command: Command, separator: str, decimal_mark: str) -> dict[str, object]:
    lines = (separator.join(str(cell).replace(".", decimal_mark) for cell in row) for row in _TRIAL)
    with tempfile.TemporaryDirectory() as folder:
        items, written = Path(folder) / "Prüfung été 計画.csv", Path(folder) / "Prüfung été 計画.xlsx"
        items.write_text("\n".join(lines), "utf-8")
        printed = _output(
            command, "solve", items, "--joint-order-cost", _TRIAL_JOINT_COST, "-o", written, "--json"
        )
        _output(command, "evaluate", written)
    return json.loads(printed)["groups"][0]


def _check_compiling() -> Finding:
    """Running the engine also replaces any compiled code that is damaged."""
    import jointorder

    said, logger = BufferingHandler(sys.maxsize), logging.getLogger("jointorder")
    logger.addHandler(said)
    try:
        jointorder.warm_up()
    finally:
        logger.removeHandler(said)
    if unsaved := [record.getMessage() for record in said.buffer if "NUMBA_CACHE_DIR" in record.getMessage()]:
        return Finding("note", unsaved[0])
    return Finding("ok", "The engine runs, and its compiled code is kept for the next time.")


def _check_files(command: Command) -> Finding:
    if _trial_plan(command, ";", ",") != _trial_plan(command, ",", "."):
        raise RuntimeError("decimal commas and decimal points gave different plans")
    return Finding("ok", "Planning without macros works, with decimal commas and accented file names too.")


def _check_macro_workbook() -> Finding:
    from jointorder_excel.workbook.new import write_workbook

    with tempfile.TemporaryDirectory() as folder:
        write_workbook(Path(folder) / "trial.xlsm")
    return Finding("ok", "Macro workbooks can be written. They need no setting for OneDrive or SharePoint.")


def _check_folder(where: Places) -> Finding:
    try:
        where.interpreter()
    except PlaceError as error:
        return Finding("problem", "This program's folder has a name that Excel cannot use.", str(error))
    folder = places.this_program().parent
    synced = [os.environ.get(name) for name in ("OneDrive", "OneDriveCommercial", "OneDriveConsumer")]
    for risky in filter(None, [*synced, tempfile.gettempdir(), Path.home() / "Downloads"]):
        if folder.is_relative_to(risky):
            text = f"This program is inside {risky}, where files get cleared away or kept only online."
            return Finding("note", text, "Move its folder to a lasting place and install the add-in again.")
    return Finding("ok", "This program is in a folder that Excel can start it from.")


def _check_engine() -> Finding:
    """xlwings hides a failure to import its engine, so it is imported here in the open."""
    import_module("jointorder_excel.live.link")
    if engine := {"win32": "_xlwindows", "darwin": "_xlmac"}.get(sys.platform):
        import_module(f"xlwings.{engine}")
    return Finding("ok", "xlwings' link to Excel loads.")


def _check_functions(where: Places, command: Command) -> Finding:
    """The VBA looks for the DLL of its own version beside the interpreter, then one folder up."""
    folder = places.this_program().parent
    libraries = {}
    for bits in (32, 64):
        name = f"xlwings{bits}-{version('xlwings')}.dll"
        found = [place / name for place in (folder, folder.parent) if (place / name).is_file()]
        if not found:
            text = f"{name} is missing from {folder}. The JRP functions need it in {bits}-bit Excel."
            return Finding("problem", text, _repair())
        libraries[bits] = found[0]
    library = libraries[64 if sys.maxsize > 2**32 else 32]
    try:
        answer = function_server.call_as_excel(
            library, where.interpreter(), "JRP_Q", (_TRIAL, _TRIAL_JOINT_COST)
        )
    except OSError as error:
        remedy = f"Ask your IT department to let Excel start {places.this_program()}. {WITHOUT_MACROS}"
        return Finding("problem", f"The server of the JRP functions did not start: {error}", remedy)
    if answer != _trial_plan(command, ",", ".")["Q"]:
        raise RuntimeError(f"JRP_Q answered {answer!r}")
    return Finding("ok", "Both xlwings DLLs are in place, and JRP_Q answers when called as Excel calls it.")
