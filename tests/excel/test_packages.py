"""The .xlsm and the .xlam as files: their parts, their VBA, and what their buttons name."""

import posixpath
import re
import subprocess
import sys
import zipfile
from xml.etree import ElementTree

import pytest
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyvbaanalysis import analyze_office_file
from xlwings import mac_dict

from jointorder_excel.live.answers import MARK_1904
from jointorder_excel.workbook import vba
from jointorder_excel.workbook.addin import write_addin
from jointorder_excel.workbook.buttons import BUTTONS, LABELS, UDF_MODULE, python_command
from jointorder_excel.workbook.signatures import SIGNATURES
from tests.excel.stand_ins.model import compiled

MAIN_TYPES = {
    "plan.xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
    "plan.xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
    "jointorder.xlam": "application/vnd.ms-excel.addin.macroEnabled.main+xml",
}
WITH_VBA = ["plan.xlsm", "jointorder.xlam"]
MICROSOFT = "http://schemas.microsoft.com/office/2006"
RECORDER = """
Public configured As String
Public commands As String
Sub Configure(helper)
    configured = helper
End Sub
Function CommandsRun()
    CommandsRun = commands
End Function
"""
STAND_IN = """
Function GetConfig(key)
    If key Like "INTERPRETER_*" Then GetConfig = configured
End Function
Function FileExists(path) As Boolean
    FileExists = path = "helper.exe"
End Function
Function ExecuteWindows(frozen, pythonCommand, interpreter, paths)
    commands = commands & pythonCommand
    Application.Calculation = xlCalculationAutomatic + xlCalculationManual - Application.Calculation
End Function
Sub ExecuteMac(pythonCommand, interpreter, paths)
    ExecuteWindows False, pythonCommand, interpreter, paths
End Sub
Function XLPy()
    Set XLPy = New Server
End Function
"""
ECHO_SERVER = """
Public Function CallUDF(moduleName, functionName, values)
    Dim block
    If UBound(values(0)) = 1 Then
        CallUDF = values(0)(0) & " " & values(0)(1)(0) & ", " & values(1)(0) & " " & values(1)(1)
        Exit Function
    End If
    block = values(0)(3)
    CallUDF = moduleName & " " & functionName & " " & values(0)(0) & " " & values(0)(1) & " " & _
        values(0)(2) & " " & block(2, 1) & " " & values(1)
End Function
"""


def parts(path):
    with zipfile.ZipFile(path) as package:
        assert len(set(package.namelist())) == len(package.namelist())
        return {name: package.read(name) for name in package.namelist()}


def modules(path):
    with ExcelFile(path) as file:
        assert file.validate() == []
        return file.vba_modules()


def excel_with(sources, helper, on_mac=False):
    """pyOpenVBA's interpreter, with our modules over a stand-in for xlwings'."""
    excel = ExcelApplication()
    excel.add_workbook()
    for name, source in {**vba.classes(), "xlwings": STAND_IN, "Server": ECHO_SERVER}.items():
        excel.add_module(compiled(source, on_mac), name=name, kind="class")
    for name, source in {**sources, "Recorder": RECORDER}.items():
        excel.add_module(compiled(source, on_mac), name=name)
    excel.run("Configure", helper)
    return excel


@pytest.mark.parametrize("name", MAIN_TYPES)
def test_content_types_and_relationships(built, name):
    found = parts(built / name)
    types = ElementTree.fromstring(found.pop("[Content_Types].xml"))
    by_ending = {entry.get("Extension"): entry.get("ContentType") for entry in types}
    by_name = {
        entry.get("PartName")[1:]: entry.get("ContentType") for entry in types if entry.get("PartName")
    }
    assert by_name.keys() <= found.keys()
    type_of = {part: by_name.get(part) or by_ending[part.rpartition(".")[2]] for part in found}
    assert type_of["xl/workbook.xml"] == MAIN_TYPES[name]

    related = {}
    for part, content in found.items():
        if not part.endswith(".bin"):
            root = ElementTree.fromstring(content)
        if part.endswith(".rels"):
            assert len({link.get("Id") for link in root}) == len(root)
            base = posixpath.dirname(posixpath.dirname(part))
            related |= {
                posixpath.normpath(posixpath.join(base, link.get("Target"))): link.get("Type")
                for link in root
            }
    assert related.keys() == {part for part in found if not part.endswith(".rels")}

    assert ("xl/vbaProject.bin" in found) == (name in WITH_VBA)
    if name in WITH_VBA:
        assert type_of["xl/vbaProject.bin"] == "application/vnd.ms-office.vbaProject"
        assert related["xl/vbaProject.bin"] == f"{MICROSOFT}/relationships/vbaProject"
    if name.endswith(".xlam"):
        assert related["customUI/customUI.xml"] == f"{MICROSOFT}/relationships/ui/extensibility"


@pytest.mark.parametrize("name", WITH_VBA)
def test_each_code_name_has_its_module(built, name):
    documents = (text for part, text in parts(built / name).items() if part.endswith(".xml"))
    code_names = re.findall(r'Pr codeName="(\w+)"', b"".join(documents).decode())
    assert sorted(code_names) == sorted(
        key for key, text in modules(built / name).items() if "VB_PredeclaredId = True" in text
    )


@pytest.mark.parametrize("on_mac", [False, True])
@pytest.mark.parametrize("name", WITH_VBA)
def test_the_vba_passes_both_checkers(built, name, on_mac):
    for module, findings in analyze_office_file(built / name).items():
        serious = [f.message for f in findings if module != "xlwings" or f.severity.value == "error"]
        assert serious == [], module
    excel = ExcelApplication()
    excel.add_workbook()
    for module, source in modules(built / name).items():
        kind = "class" if "VB_Base" in source else "standard"
        excel.add_module(compiled(source, on_mac), name=module, kind=kind)


@pytest.mark.parametrize("name", WITH_VBA)
def test_a_mac_compiles_nothing_that_only_windows_has(built, name):
    """Excel's AppleScript dictionary, which xlwings ships, stands for what the Mac's Application has."""

    def foreign(on_mac):
        sources = (compiled(source, on_mac) for source in modules(built / name).values())
        code = re.sub(r'"[^"\n]*"|\'.*', "", "\n".join(sources))
        members = {member.lower() for member in re.findall(r"\bApplication\.(\w+)", code)}
        words = re.findall(r"\b(Declare|CreateObject|LoadLibrary|XLPyDLL\w+|ArgumentDescriptions)\b", code)
        return members - known | set(words)

    known = {entry[0].replace("_", "").lower() for entry in (*mac_dict.properties, *mac_dict.commands)}
    known.add("ontime")  # for VBA alone, on both systems
    assert foreign(on_mac=True) == set()
    assert foreign(on_mac=False) >= {"hwnd", "macrooptions", "printcommunication", "Declare", "CreateObject"}


def test_every_button_names_a_macro_that_runs_its_command(built):
    drawings = b"".join(text for part, text in parts(built / "plan.xlsm").items() if part.endswith(".vml"))
    bound = set(re.findall(r">([^<>]+)</font>.*?<x:FmlaMacro>\[0\]!(\w+)<", drawings.decode(), re.DOTALL))
    assert bound == {(button.label, button.macro) for button in BUTTONS}
    for button in BUTTONS:
        excel = excel_with(vba.modules(addin=False), "helper.exe")
        excel.run(button.macro)
        assert excel.run("CommandsRun") == python_command(button.name)


@pytest.mark.parametrize("on_mac", [False, True])
def test_calculation_is_put_back_only_where_the_button_waits_for_python(on_mac):
    """The stand-in for Python switches it. On a Mac that is an earlier press, which has just finished."""
    excel = excel_with(vba.modules(addin=False), "helper.exe", on_mac)
    excel.application.vba_set("Calculation", excel.evaluate("xlCalculationManual"))
    excel.run("JointOrderSolve")
    assert excel.run("CommandsRun") == python_command("solve")
    assert excel.evaluate("Application.Calculation = xlCalculationAutomatic") is on_mac


def test_every_ribbon_action_exists(built):
    ribbon = ElementTree.fromstring(parts(built / "jointorder.xlam")["customUI/customUI.xml"])
    buttons = list(ribbon.iter(f"{{{MICROSOFT}/01/customui}}button"))
    assert {button.get("tag"): button.get("label") for button in buttons} == LABELS
    ids = [control.get("id") for control in ribbon.iter() if control.get("id")]
    assert len(set(ids)) == len(ids)
    for button in buttons:
        assert (
            f"Public Sub {button.get('onAction')}(control"
            in modules(built / "jointorder.xlam")["JointOrderRibbon"]
        )


@pytest.mark.parametrize("helper", ["", "moved.exe"])
def test_without_a_helper_a_button_and_a_function_say_what_to_do(helper):
    excel = excel_with(vba.modules(addin=False), helper)
    excel.run("JointOrderSolve")
    assert excel.run("CommandsRun") == ""
    assert "jointorder addin install" in str(excel.dialogs)
    assert "jointorder addin install" in excel.evaluate('JRP_Q(Range("A1:B2"))')


def test_a_function_passes_a_range_by_value_with_its_place():
    excel = excel_with(vba.modules(addin=False), "helper.exe")
    excel.sheet(1).set_value("B4", 7)
    excel.sheet(1).set_value("E1", 150)
    answer = excel.evaluate('JRP_Q(Range("B3:C4"), Range("E1"))')
    assert answer == f"{UDF_MODULE} JRP_Q Sheet1 3 2 7 150"
    excel.workbook.is_1904 = True
    assert excel.evaluate('JRP_Q(Range("B3:C4"), 150)') == f"{MARK_1904} Sheet1, {MARK_1904} 150"


@pytest.mark.parametrize("name", WITH_VBA)
def test_a_mailed_workbook_names_no_program_and_cannot_be_made_to(built, name):
    sources = modules(built / name)
    everything = "".join(sources.values())
    assert "GetConfigFromSheet" not in everything
    assert not re.search(r"GetDirectoryConfigFilePath|Workbook\.FullName", everything)
    assert 'PROJECT_NAME As String = "jointorder"' in sources["xlwings"]
    assert "BSD 3-clause license" in sources["xlwings"]
    assert not re.search(r"site-packages|\.venv|/tmp/\w+/", everything)


@pytest.mark.parametrize("name", WITH_VBA)
def test_a_cell_can_call_nothing_but_the_jrp_functions(built, name):
    standard = "".join(source for source in modules(built / name).values() if "VB_Base" not in source)
    offered = re.findall(r"(?im)^[\w ]*?\b(?<!End )(?<!Exit )(?:Function|Property Get) (\w+)", standard)
    assert offered == [function.name for function in SIGNATURES]
    everything = "".join(modules(built / name).values())
    assert not re.search("RunFrozenPython|SaveConfigToFile|ImportPythonUDFs|Sub CleanUp", everything)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_a_workbooks_name_stays_text_in_the_macs_shell():
    name = 'Q1 $HOME `date` "new" \\.xlsm'
    escaping = re.search(r'"\|" \+ (Replace.*)', vba.classes()["xlwings"])[1]
    excel = ExcelApplication()
    excel.add_workbook()
    excel.sheet(1).set_value("A1", name)
    escaped = excel.evaluate(escaping.replace("ActiveWorkbook.Name", 'Range("A1").Value'))
    assert subprocess.check_output(f'printf %s "{escaped}"', shell=True, text=True) == name


def test_every_function_and_argument_gets_its_help(built):
    source = modules(built / "jointorder.xlam")["JointOrderFunctions"]
    for function in SIGNATURES:
        assert f"Public Function {function.name}(" in source
        for text in (function.help, *function.arguments.values()):
            assert len(text) <= 255
            assert text.replace('"', '""') in source


def test_the_addin_is_the_same_each_time(built, tmp_path):
    write_addin(tmp_path / "again.xlam")
    first, second = parts(built / "jointorder.xlam"), parts(tmp_path / "again.xlam")
    assert [part for part in first if first[part] != second[part] and "docProps" not in part] == []


def test_pasting_fills_a_filtered_block_that_a_plain_write_scrambles():
    """The reason for the paste in live/editing.py, in pyOpenVBA's model of Excel."""
    excel = ExcelApplication()
    excel.add_workbook()
    excel.add_module(
        """
Sub Fill()
    Worksheets.Add(After:=Worksheets(1)).Range("A1:A4").Formula = "=ROW()*10"
    With Worksheets(1)
        .Range("A1:A5").Formula = "=MOD(ROW(),2)"
        .Range("A1:C5").AutoFilter 1, "0"
        .Range("B2:B5").Value = Worksheets(2).Range("A1:A4").Value
        Worksheets(2).Range("A1:A4").Copy
        .Range("C2").PasteSpecial xlPasteValues
    End With
End Sub
""",
        name="Trial",
    )
    excel.run("Fill")
    written, pasted = ([excel.sheet(1).value(f"{column}{row}") for row in range(2, 6)] for column in "BC")
    assert written != pasted == [10, 20, 30, 40]
