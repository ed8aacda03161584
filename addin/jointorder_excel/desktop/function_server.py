"""Both ends of the COM link behind the JRP worksheet functions. Windows only."""

import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from jointorder_excel.desktop.invocation import server_command
from jointorder_excel.workbook.buttons import UDF_MODULE

_START, _STOP = 1, -1


def serve(class_id: str) -> None:
    """Run xlwings' COM server with everything but our functions taken away. In full it has Exec and Eval."""
    import_module("jointorder_excel.live.link")
    com_server: Any = import_module("xlwings.com_server")

    class OurFunctionsOnly(com_server.XLPython):
        _public_methods_ = ["CallUDF"]  # noqa: RUF012

        def CallUDF(self, module: str, function: str, arguments: Sequence[object], *_: object) -> object:
            if module != UDF_MODULE:
                raise PermissionError(f"This program answers only the functions of {UDF_MODULE}.")
            return super().CallUDF(module, function, arguments)

    com_server.XLPython = OurFunctionsOnly
    com_server.serve(class_id)


def call_as_excel(library: Path, interpreter: str, function: str, arguments: Sequence[object]) -> object:
    """Start a server through xlwings' DLL, ask it one thing and stop it. OSError if it does not start."""
    command = server_command(interpreter)
    try:
        return _activate(library, command, _START).CallUDF(UDF_MODULE, function, arguments)
    finally:
        _activate(library, command, _STOP)


def _activate(library: Path, command: str, mode: int) -> Any:
    """XLPyDLLActivateAuto, called as VBA calls it: the server, or None after stopping it."""
    if sys.platform != "win32":
        raise OSError("Worksheet functions need Windows.")
    import ctypes

    import pythoncom
    from win32com.client import dynamic

    class Variant(ctypes.Structure):
        _fields_ = (("header", ctypes.c_uint16 * 4), ("pointer", ctypes.c_void_p), ("rest", ctypes.c_void_p))

    result = Variant()
    if ctypes.WinDLL(str(library)).XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs"), mode):
        raise OSError(ctypes.wstring_at(result.pointer))
    if mode == _STOP:
        return None
    return dynamic.DumbDispatch(pythoncom.ObjectFromAddress(result.pointer, pythoncom.IID_IDispatch))
