"""What the helper does when it is double-clicked, or when files are dropped on it."""

import contextlib
import os
import subprocess
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from jointorder_excel.cli import entry
from jointorder_excel.desktop import addin, places

EXAMPLE_NAME = "jointorder example.xlsm"
_DOCUMENTS_FOLDER_ID = 5


def respond(dropped: Sequence[Path]) -> int:
    try:
        status = max(_report_on(path.absolute()) for path in dropped) if dropped else _welcome()
    except Exception:  # The window must outlive even a fault of ours, or nobody could read about it.
        traceback.print_exc()
        status = 1
    if _window_closes_on_exit():
        with contextlib.suppress(EOFError, KeyboardInterrupt):
            input("\nPress Enter to close this window.")
    return status


def _welcome() -> int:
    if places.find() is None:
        print(addin.NO_EXCEL, end="\n\n")
        return entry.main(["--help"])
    status = addin.install()
    example = _documents() / EXAMPLE_NAME
    if status == 0 and not example.exists():
        status = entry.main(["new", str(example)])
    if status == 0:
        print(f"\nOpening {example}. Enable its macros and press Order today.")
        print(f'If something does not work, run: "{places.this_program()}" doctor')
        _open(example)
    return status


def _report_on(dropped: Path) -> int:
    folder = dropped if dropped.is_dir() else dropped.parent
    return entry.main(["solve", str(dropped), "-o", str(folder)])


def _documents() -> Path:
    """Windows is asked, because OneDrive and IT departments move this folder."""
    if sys.platform == "win32":
        import ctypes

        folder = ctypes.create_unicode_buffer(260)
        if ctypes.windll.shell32.SHGetFolderPathW(None, _DOCUMENTS_FOLDER_ID, None, 0, folder) == 0:
            return Path(folder.value)
    return Path.home() / "Documents"


def _open(path: Path) -> None:
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            subprocess.run(["/usr/bin/open", path], check=True)
    except (OSError, subprocess.CalledProcessError):
        print("It did not open by itself. Open it from Excel.")


def _window_closes_on_exit() -> bool:
    """Explorer gives a program a console of its own. In a terminal, the shell shares the console."""
    if sys.platform == "win32":
        import ctypes

        return ctypes.windll.kernel32.GetConsoleProcessList((ctypes.c_uint32 * 2)(), 2) == 1
    return False
