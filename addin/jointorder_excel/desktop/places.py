"""Where the add-in and its settings live for this user, and how the settings name this program.

The VBA reads `jointorder.conf`, in the format of xlwings' settings file but under our own name. A user's
own xlwings.conf and xlwings add-in are never read or written.
"""

import csv
import locale
import os
import platform
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

from jointorder_excel.workbook.wording import ADDIN_NAME

SETTINGS_NAME = "jointorder.conf"


class PlaceError(Exception):
    """Excel could not start this program from where it is. The message says what to do."""


@dataclass(frozen=True)
class Places:
    """One user's files. Only a Mac has a `launcher` and a folder of `scripts` that Excel may run."""

    addin: Path
    settings: Path
    launcher: Path | None = None
    scripts: Path | None = None

    @property
    def on_mac(self) -> bool:
        return self.launcher is not None

    @property
    def interpreter_key(self) -> str:
        return "INTERPRETER_MAC" if self.on_mac else "INTERPRETER_WIN"

    @property
    def encoding(self) -> str:
        """VBA reads text files in the system's legacy code page."""
        return "mac_roman" if self.on_mac else locale.getencoding()

    def read_settings(self) -> dict[str, str]:
        """The settings by upper-case name. As in the VBA, the first line of a name counts."""
        try:
            lines = self.settings.read_text(self.encoding, "replace").splitlines()
            return {row[0].upper(): row[1] for row in reversed(list(csv.reader(lines))) if len(row) == 2}
        except (OSError, csv.Error):
            return {}

    def settings_content(self, settings: dict[str, str]) -> bytes:
        line_end = "\n" if self.on_mac else "\r\n"
        lines = "".join(f'"{name}","{value}"{line_end}' for name, value in settings.items())
        return lines.encode(self.encoding, "replace")

    def started_program(self) -> Path | None:
        """The program that Excel would start today."""
        named = self.read_settings().get(self.interpreter_key)
        if not named:
            return None
        if Path(named) != self.launcher:
            return Path(os.path.expandvars(named))
        try:
            return Path(shlex.split(self.launcher.read_text("utf-8"), comments=True)[1])
        except (OSError, ValueError, IndexError):
            return self.launcher

    def interpreter(self) -> str:
        """What the settings must name for Excel to start this program."""
        if self.launcher:
            return str(self.launcher)
        for path in (str(this_program()), _short_name(this_program())):
            if "%" not in path and path.encode(self.encoding, "replace").decode(self.encoding) == path:
                return path
        raise PlaceError(
            f"Excel cannot start a program from {this_program().parent}, because of a character in that "
            "name. Move jointorder to a folder with a plain name, such as C:\\Users\\Public\\jointorder, "
            "and try again."
        )


def find() -> Places | None:
    """None on a system that has no Excel."""
    home = Path.home()
    if platform.system() == "Windows":
        roaming = Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming")
        # Excel loads, and by default trusts, whatever is in the user's start-up folder.
        return Places(roaming / "Microsoft/Excel/XLSTART" / ADDIN_NAME, home / ".jointorder" / SETTINGS_NAME)
    if platform.system() == "Darwin":
        office = home / "Library/Group Containers/UBF8T346G9.Office"
        return Places(
            addin=office / "User Content.localized/Startup.localized/Excel" / ADDIN_NAME,
            settings=home / "Library/Containers/com.microsoft.Excel/Data" / SETTINGS_NAME,
            launcher=home / ".jointorder" / "start",
            scripts=home / "Library/Application Scripts/com.microsoft.Excel",
        )
    return None


def is_helper() -> bool:
    """Whether this is the frozen helper, not a Python with the package installed."""
    return bool(getattr(sys, "frozen", False))


def this_program() -> Path:
    """The helper, or the Python that holds this package. Links stay: a virtual environment needs them."""
    return Path(sys.executable).absolute()


def is_this_program(path: Path) -> bool:
    """Two virtual environments may link to one Python, so the folders must be the same too."""
    try:
        return path.samefile(this_program()) and path.parent.samefile(this_program().parent)
    except OSError:
        return False


def launcher_content() -> bytes:
    """xlwings' AppleScript does not quote the interpreter, so it starts this script, whose path is plain."""
    return f'#!/bin/sh\nexec {shlex.quote(str(this_program()))} "$@"\n'.encode()


def _short_name(path: Path) -> str:
    """The path with its folder in Windows' 8.3 spelling, if the drive keeps one."""
    if sys.platform == "win32":
        import win32api

        return str(Path(win32api.GetShortPathName(str(path.parent))) / path.name)
    return str(path)
