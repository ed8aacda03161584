"""The VBA project: our modules from addin/vba, wrappers for the worksheet functions, and xlwings' code.

Any cell of any workbook can call a function in a standard module of a loaded add-in, even a private one.
So those hold no function but the JRP ones, and the rest is in classes.
"""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import xlsxwriter
from pyopenvba import ExcelFile, VBAModuleKind

from jointorder_excel.workbook import xlwings_class
from jointorder_excel.workbook.signatures import SIGNATURES, Signature

_PACKAGE = Path(__file__).parents[1]
_CLASS_HEADER = """\
Attribute VB_Name = "{name}"
Attribute VB_GlobalNameSpace = False
Attribute VB_Creatable = False
Attribute VB_PredeclaredId = False
Attribute VB_Exposed = False
"""


def source(name: str) -> str:
    """A file of addin/vba: beside the package in a checkout, inside it in a wheel or the helper."""
    places = (_PACKAGE.parent / "vba" / name, _PACKAGE / "vba" / name)
    return next(place for place in places if place.exists()).read_text(encoding="ascii")


def modules(addin: bool) -> dict[str, str]:
    """The standard modules of the add-in or of a macro workbook, by name."""
    ours = ["JointOrderButtons", "JointOrderServices", *(["JointOrderRibbon"] if addin else [])]
    return {**{name: source(f"{name}.bas") for name in ours}, "JointOrderFunctions": _function_module()}


def classes() -> dict[str, str]:
    bodies = {"xlwings": xlwings_class.source(), "JointOrderBridge": source("JointOrderBridge.cls")}
    return {name: _CLASS_HEADER.format(name=name) + body for name, body in bodies.items()}


def project(sheet_code_names: Sequence[str], addin: bool) -> bytes:
    """vbaProject.bin for a workbook whose sheets have these code names."""
    with tempfile.TemporaryDirectory() as folder:
        # pyOpenVBA builds a project inside a workbook. Only the project is kept of this one.
        seed = Path(folder, "seed.xlsm")
        with xlsxwriter.Workbook(seed, {"in_memory": True}) as book:
            book.set_vba_name("ThisWorkbook")
            for code_name in sheet_code_names:
                book.add_worksheet().set_vba_name(code_name)
        with ExcelFile(seed) as file:
            vba = file.add_vba_project()
            for name, text in classes().items():
                vba.add_module(name, text.replace("\n", "\r\n"), kind=VBAModuleKind.other)
            for name, text in modules(addin).items():
                vba.add_module(name, text.replace("\n", "\r\n"))
            file.save()
        with ExcelFile(seed) as file:
            return bytes(file.vba_project_bytes())


def _function_module() -> str:
    lines = [
        'Attribute VB_Name = "JointOrderFunctions"',
        "' Written from jointorder_excel.workbook.signatures.",
        "Option Explicit",
        "Private bridge As JointOrderBridge  ' kept, with its function server",
    ]
    for function in SIGNATURES:
        parameters = [*function.required, *(f"Optional {name}" for name in function.optional)]
        lines += [
            "",
            f"Public Function {function.name}({', '.join(parameters)})",
            *(f"    If IsMissing({name}) Then {name} = Empty" for name in function.optional),
            "    If bridge Is Nothing Then Set bridge = New JointOrderBridge",
            f'    {function.name} = bridge.CallFunction("{function.name}", _',
            f"        Array({', '.join(function.arguments)}))",
            "End Function",
        ]
    # Excel for Mac would not compile ArgumentDescriptions, and runs none of the functions.
    descriptions = xlwings_class.for_windows("".join(map(_description, SIGNATURES)))
    lines += ["", "Public Sub JointOrderDescribeFunctions(ByVal book As String)", f"{descriptions}End Sub"]
    return "\n".join([*lines, ""])


def _description(function: Signature) -> str:
    def quoted(text: str) -> str:
        return '"' + text.replace('"', '""') + '"'

    arguments = ", _\n        ".join(quoted(text) for text in function.arguments.values())
    return (
        f'    Application.MacroOptions Macro:=book & "{function.name}", Category:="jointorder", _\n'
        f"        Description:={quoted(function.help)}, ArgumentDescriptions:=Array( _\n"
        f"        {arguments})\n"
    )
