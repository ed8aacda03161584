"""The command lines with which xlwings starts its interpreter, and what each asks for.

xlwings passes Python source after `-c`. The helper never runs that text. It compares it with the few forms
that our own VBA produces and takes out a button's name or a COM class id. The paths inside
`prepare_sys_path(...)` are ignored, so nothing is ever imported from a workbook's folder either.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from jointorder_excel.workbook.buttons import BUTTONS, python_command

_WINDOWS_FLAGS = ["-B", "-c"]
_MAC_FLAGS = ["-B", "-u", "-W", "ignore", "-c"]
_PATHS = r"""import xlwings\.utils;xlwings\.utils\.prepare_sys_path\((?:"[^"]*"|'.*')\);"""
_CLASS_ID = r"\{[0-9A-Fa-f]{8}(?:-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}\}"
_SERVE = re.compile(rf"import sys, os;{_PATHS}import xlwings; xlwings\.serve\('({_CLASS_ID})'\)")


@dataclass(frozen=True)
class RunMacro:
    button: str


@dataclass(frozen=True)
class ServeFunctions:
    class_id: str


def recognise(arguments: Sequence[str]) -> RunMacro | ServeFunctions | None:
    for flags in (_WINDOWS_FLAGS, _MAC_FLAGS):
        if list(arguments[: len(flags)]) == flags and len(arguments) > len(flags):
            return _recognise_code(arguments[len(flags)])
    return None


def _recognise_code(code: str) -> RunMacro | ServeFunctions | None:
    if served := _SERVE.fullmatch(code):
        return ServeFunctions(served[1])
    for button in BUTTONS:
        if re.fullmatch(f"{_PATHS} ?{re.escape(python_command(button.name))} ?", code):
            return RunMacro(button.name)
    return None


def server_command(interpreter: str) -> str:
    """What xlwings' VBA hands its DLL to start the function server. The DLL fills in the class id."""
    paths = r"import xlwings.utils;xlwings.utils.prepare_sys_path(\"false;;;;;;\");"
    code = f"import sys, os;{paths}import xlwings; xlwings.serve('$(CLSID)')"
    return f'cmd.exe /K ""{interpreter}" -B -c "{code}""'
