"""What the helper makes of its arguments."""

import multiprocessing
import re
import shutil
import subprocess
import sys

import pytest

from jointorder_excel.cli import clicks, helper
from jointorder_excel.desktop.installation import applescript
from jointorder_excel.desktop.invocation import RunMacro, ServeFunctions, recognise
from jointorder_excel.workbook.buttons import BUTTONS, python_command
from tests.instances import DATA

PATHS = r'import xlwings.utils;xlwings.utils.prepare_sys_path("false;C:\\it\'s (1)\\a.xlsm;;;;;");'
CLASS_ID = "{506E67C3-55B5-48C3-A035-EED5DEEA7D6D}"
SOLVE = python_command("solve")


@pytest.mark.parametrize("button", BUTTONS, ids=lambda button: button.name)
def test_every_button_is_recognised(button):
    arguments = ["-B", "-c", f"{PATHS} {python_command(button.name)}", "--wb=a.xlsm", "--from_xl=1"]
    assert recognise(arguments) == RunMacro(button.name)


def test_the_function_server_is_recognised():
    code = f"import sys, os;{PATHS}import xlwings; xlwings.serve('{CLASS_ID}')"
    assert recognise(["-B", "-c", code]) == ServeFunctions(CLASS_ID)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_the_command_that_xlwings_applescript_builds_is_recognised(tmp_path):
    script = applescript().read_text(errors="replace")
    expression = re.search(r"set ShellCommand to (.*?)\n\s*try", script, re.DOTALL)[1]
    values = {
        "PythonInterpreter": r"printf '%s\n'",
        "PYTHONPATH": r"false;/Users/zoë/it\'s (1).xlsm;/Users/zoë/jointorder.xlam;;;;;",
        "PythonCommand": SOLVE,
        "WorkbookName": "it's (1).xlsm",
        "ApplicationFullName": "/Applications/Microsoft Excel",
        "LOG_FILE": str(tmp_path / "log"),
    }
    terms = re.findall(r'"((?:\\.|[^"\\])*)"|([A-Z]\w+)', expression)
    command = "".join(values[name] if name else text.replace('\\"', '"') for text, name in terms)
    arguments = subprocess.check_output(command.replace("> /dev/null", ""), shell=True, text=True)
    assert recognise(arguments.splitlines()) == RunMacro("solve")


@pytest.mark.parametrize(
    "arguments",
    [
        ["-c", "print(1)"],
        ["-B", "-c"],
        ["-B", "-c", SOLVE],
        ["-B", "-c", f"{PATHS} {SOLVE}; print(1)"],
        ["-B", "-c", f"{PATHS} print(1); {SOLVE}"],
        ["-B", "-c", f"{PATHS} {python_command('unknown')}"],
        ["-B", "-c", f"import sys, os;{PATHS}import xlwings; xlwings.serve('x'); print(1)"],
        ["-c", "from multiprocessing.resource_tracker import main;print(1)"],
        ["-c", "from multiprocessing.forkserver import main;print(1)"],
    ],
)
def test_other_code_is_refused(arguments, printed, monkeypatch):
    monkeypatch.setattr(multiprocessing, "freeze_support", pytest.fail)
    assert helper.main(arguments) == 2 and "no other Python code" in printed()


def test_each_dropped_file_gets_a_report_beside_it_and_a_bad_one_stops_nothing(tmp_path, printed):
    (tmp_path / "Lager Süd").mkdir()
    good = shutil.copy(DATA / "twelve_items.csv", tmp_path / "Lager Süd" / "März.csv")
    bad = tmp_path / "notes.csv"
    bad.write_text("nothing to plan")
    assert helper.main([str(bad), str(good)]) == 2 and "notes.csv" in printed()
    assert [path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.xlsx")] == [
        "Lager Süd/März-report.xlsx"
    ]


def test_a_command_is_a_command_even_beside_a_folder_of_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "new").mkdir()
    assert helper.main(["new", "plan.xlsx"]) == 0 and (tmp_path / "plan.xlsx").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="would write to the real Documents folder")
def test_a_double_click_installs_and_opens_the_example_but_never_replaces_it(computer, home, monkeypatch):
    where = computer("Darwin")
    opened = []
    monkeypatch.setattr(clicks, "_open", opened.append)
    example = home / "Documents" / "jointorder example.xlsm"
    assert helper.main([]) == 0 and where.addin.exists() and example.read_bytes().startswith(b"PK")
    example.write_text("edited")
    assert helper.main([]) == 0 and example.read_text() == "edited"
    assert opened == [example, example]
