"""The Windows helper under Wine, started by the workbook's own VBA through xlwings' real DLL and cmd.exe.

Excel itself is played by stand_in/excel.py, which says what it can and cannot show.
"""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

from tests.instances import DATA
from tests.packaged.products import (
    PACKAGING,
    assert_fit_to_ship,
    assert_same_plans,
    groups_here,
    workers_of,
    write_many_suppliers,
)
from tests.packaged.wine import windows_path

pytestmark = PACKAGING

STAND_IN = Path(__file__).parent / "stand_in" / "excel.py"


@pytest.fixture(scope="module")
def example(wine, windows_helper):
    """A double-click has installed the add-in. This is the example that it wrote."""
    wine.run(windows_helper)
    return wine.profile / "Documents" / "jointorder example.xlsm"


@pytest.fixture
def workbook(wine, example, request):
    folder = wine.drive_c / "Einkauf März" / request.node.name[:30]
    folder.mkdir(parents=True)
    return Path(shutil.copy(example, folder / "Plan für Zoë (2).xlsm"))


@pytest.fixture
def excel(wine, windows_python):
    def perform(workbook, *steps):
        script = workbook.with_suffix(".json")
        script.write_text(json.dumps(steps))
        return json.loads(wine.run(windows_python, STAND_IN, windows_path(workbook), windows_path(script)))

    return perform


def column(rows, header):
    """The filled cells under a header."""
    top = next(index for index, row in enumerate(rows) if header in row)
    cells = (row[rows[top].index(header)] for row in rows[top + 1 :])
    return [cell for cell in cells if cell not in (None, "")]


def test_it_is_fit_to_ship_with_a_dll_for_each_kind_of_excel(windows_helper):
    assert_fit_to_ship(windows_helper)
    assert sorted(path.name[:9] for path in windows_helper.parent.glob("*.dll")) == ["xlwings32", "xlwings64"]


def test_a_double_click_installs_for_this_user_and_writes_the_example(wine, windows_helper, example):
    assert example.exists()
    assert (wine.profile / "AppData/Roaming/Microsoft/Excel/XLSTART/jointorder.xlam").exists()
    settings = (wine.profile / ".jointorder" / "jointorder.conf").read_text("cp1252")
    assert settings == '"INTERPRETER_WIN","C:\\Planung für Köln\\jointorder\\jointorder.exe"\n'
    assert not (wine.profile / ".xlwings").exists()


def test_a_dropped_workbook_gets_a_report_beside_it(wine, windows_helper, workbook):
    wine.run(windows_helper, windows_path(workbook))
    report = workbook.with_name(f"{workbook.stem}-report.xlsx")
    assert "Items" in openpyxl.load_workbook(report).sheetnames
    printed = wine.run(windows_helper, "evaluate", windows_path(report), "--json")
    assert_same_plans(printed, groups_here("solve", workbook))


def test_the_solve_button_fills_the_cells_with_the_command_lines_values(excel, workbook):
    seen = excel(workbook, {"run": "JointOrderSolve"}, {"read": "Items"}, {"read": "Suppliers"})
    [message] = seen["messages"]
    assert "not all formats and charts" in message  # the stand-in has no charts
    [command] = seen["commands"]
    assert command.startswith("cmd.exe /C C: & cd") and 'Köln\\jointorder\\jointorder.exe" -B -c' in command
    _, items, suppliers = seen["answers"]
    groups = groups_here("solve", workbook)
    assert column(items, "S") == [item["S"] for group in groups for item in group["items"]]
    for header, key, scale in ("Q", "Q", 1), ("T (days)", "T", 365.25):  # an unused trigger's cell is blank
        assert column(suppliers, header) == pytest.approx(
            [group[key] * scale for group in groups if group[key]]
        )
    costs = [group["cost"]["total"] for group in groups]
    assert column(suppliers, "Total cost (per year)") == pytest.approx(costs, rel=1e-7)


def test_a_second_run_in_one_excel_is_refused_until_the_first_has_ended(wine, windows_python):
    script = """
from jointorder_excel.live.lock import Busy, only_run_in
for _ in range(2):
    try:
        with only_run_in(1), only_run_in(2):
            print("ran")
            with only_run_in(1):
                print("overlapped")
    except Busy:
        print("refused")
"""
    assert wine.run(windows_python, "-c", script).split() == ["ran", "refused"] * 2


def test_every_worksheet_function_answers_through_the_dll(excel, workbook):
    [group] = groups_here("solve", DATA / "twelve_items.csv")
    rows = [line.split(",") for line in (DATA / "twelve_items.csv").read_text().splitlines()]
    table = 'Worksheets("Twelve").Range("A1:H13")'
    formulas = {
        "Q": f"JRP_Q({table})",
        "T": f"JRP_T({table})",
        "S": f'JRP_S({table}, "A01")',
        "cost": f"JRP_COST({table})",
        "part": f'JRP_COST({table}, , , , , "holding")',
        "fill rate": f'JRP_FILLRATE({table}, "A01")',
        "plan": f"JRP_SOLVE({table})",
        "breakdown": f"JRP_BREAKDOWN({table})",
        "compare": f"JRP_COMPARE({table})",
        "order": f"JRP_ORDER({table})",
        "fault": f'JRP_S({table}, "no such item")',
    }
    steps = [{"evaluate": formula} for formula in formulas.values()]
    seen = excel(workbook, {"write": "Twelve", "rows": rows}, *steps)
    answers = dict(zip(formulas, seen["answers"][1:], strict=True))
    [command] = seen["commands"]
    assert command.endswith("xlwings.serve('$(CLSID)')\"\"")
    assert (answers["Q"], answers["T"], answers["S"]) == (276, "none", 46)
    assert answers["cost"] == pytest.approx(group["cost"]["total"], rel=1e-7)
    assert answers["part"] == pytest.approx(group["cost"]["holding"], rel=1e-7)
    assert answers["fill rate"] == pytest.approx(group["items"][0]["fill_rate"], rel=1e-7)
    assert column(answers["plan"], "S") == [item["S"] for item in group["items"]]
    for spilled in ("breakdown", "compare"):
        assert answers["cost"] in [cell for row in answers[spilled] for cell in row]
    assert answers["order"].startswith("#JRP ") and "On hand" in answers["order"]
    assert answers["fault"].startswith("#JRP ") and "no such item" in answers["fault"]


def test_the_function_server_offers_nothing_else(excel, workbook):
    names = ("CallUDF", "Exec", "Eval", "Module", "Call", "Builtin")
    seen = excel(workbook, *({"evaluate": f'Link.XLPy().Offers("{name}")'} for name in names))
    assert seen["answers"] == [True, False, False, False, False, False]


def test_other_code_from_runpython_is_refused(excel, workbook):
    other = 'Link.ExecuteWindows(False, "print(1)", Link.GetConfig("INTERPRETER_WIN"), "")'
    seen = excel(workbook, {"evaluate": other})
    assert seen["answers"] == [-1] and "no other Python code" in seen["messages"][0]


def test_the_worker_pool_runs_under_the_function_server(excel, workbook, windows_helper, tmp_path):
    items = write_many_suppliers(tmp_path / "many.csv")
    rows = [line.split(",") for line in items.read_text().splitlines()]
    formula = 'JRP_SOLVE(Worksheets("Many").UsedRange)'
    with workers_of(windows_helper) as workers:
        seen = excel(workbook, {"write": "Many", "rows": rows}, {"evaluate": formula})
    assert workers
    levels = [item["S"] for group in groups_here("solve", items) for item in group["items"]]
    assert column(seen["answers"][1], "S") == levels


def test_a_function_follows_the_1904_date_system(excel, workbook):
    rows = [["Item", "Demand", "Lead time", "Holding cost", "Backorder cost", "On hand", "S", "Q"]]
    rows.append(["A", 80, 0.2, 2, 30, 0, 75, 20])
    formula = 'JRP_ORDER(Worksheets("Stock").Range("A1:H2"), 20, 44561, , "suppliers")'
    old = workbook.rename(workbook.with_stem("From 1904"))  # which tells the stand-in
    seen = excel(old, {"write": "Stock", "rows": rows}, {"evaluate": formula})
    assert column(seen["answers"][1], "Order date") == ["2026-01-01"]


def test_doctor_passes_then_sees_a_defender_rule_and_a_lost_dll(wine, windows_helper, example):
    assert "JRP_Q answers" in wine.run(windows_helper, "doctor")
    rules = r"HKLM\Software\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
    library = next(windows_helper.parent.glob("xlwings32*.dll"))
    wine.set_registry(rules, "D4F940AB-401B-4EFC-AADC-AD5F3C50688A", "1")
    hidden = library.rename(library.with_suffix(".hidden"))
    try:
        printed = wine.run(windows_helper, "doctor", status=1)
    finally:
        hidden.rename(library)
        wine.run("reg", "delete", rules, "/f")
    assert "creating child processes" in printed and f"{library.name} is missing" in printed


def test_the_addin_can_be_removed_and_installed_again(wine, windows_helper, example):
    wine.run(windows_helper, "addin", "remove")
    assert not (wine.profile / ".jointorder").exists()
    wine.run(windows_helper, "addin", "status", status=1)
    wine.run(windows_helper, "addin", "install")
    wine.run(windows_helper, "addin", "status")
