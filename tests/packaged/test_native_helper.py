"""The helper for this system, with no Python on its PATH."""

import datetime as dt
import os
import sys

import openpyxl
import pytest
from pyopenvba import ExcelFile

from jointorder_excel.tasks import TASKS
from tests.instances import DATA
from tests.packaged.products import (
    PACKAGING,
    assert_fit_to_ship,
    assert_same_plans,
    groups_here,
    run,
    workers_of,
    write_many_suppliers,
)

pytestmark = PACKAGING


@pytest.fixture
def program(helper):
    return helper / ("jointorder.exe" if sys.platform == "win32" else "jointorder")


@pytest.fixture
def jointorder(program, tmp_path):
    environment = {name: os.environ[name] for name in ("SYSTEMROOT", "TEMP") if name in os.environ}
    environment |= {"NUMBA_CACHE_DIR": str(program.parents[1] / "cache")}
    environment |= dict.fromkeys(("PATH", "HOME", "USERPROFILE"), str(tmp_path))
    environment |= {"JOINTORDER_WORKERS": "2"}
    return lambda *arguments, status=0: run(program, *arguments, cwd=tmp_path, env=environment, status=status)


def test_it_is_small_licensed_and_free_of_the_paid_xlwings(program):
    assert_fit_to_ship(program)


def test_it_solves_and_reports(jointorder, tmp_path):
    printed = jointorder("solve", DATA / "twelve_items.csv", "-o", "Plan für März.xlsx", "--json")
    assert_same_plans(printed, groups_here("solve", DATA / "twelve_items.csv"))
    assert "Items" in openpyxl.load_workbook(tmp_path / "Plan für März.xlsx").sheetnames


def test_it_compiles_the_engine_once(jointorder, program):
    arguments = "solve", DATA / "twelve_items.csv", "--policy", "can-order"
    assert_same_plans(jointorder(*arguments, "--json"), groups_here(*arguments))
    cached = {file: file.stat().st_mtime for file in (program.parents[1] / "cache").rglob("*.nbc")}
    jointorder(*arguments)
    assert cached
    assert cached == {file: file.stat().st_mtime for file in (program.parents[1] / "cache").rglob("*.nbc")}


def test_it_writes_a_macro_workbook_and_reports_on_it_when_that_is_dropped(jointorder, tmp_path):
    jointorder("new", "plan.xlsm")
    with ExcelFile(tmp_path / "plan.xlsm") as workbook:
        assert {"xlwings", "JointOrderButtons"} <= set(workbook.vba_modules())
    jointorder(tmp_path / "plan.xlsm")
    assert_same_plans(
        jointorder("evaluate", "plan-report.xlsx", "--json"), groups_here("solve", tmp_path / "plan.xlsm")
    )


@pytest.mark.parametrize("task", TASKS)
def test_every_task_finds_what_it_imports_late(jointorder, task, tmp_path):
    (tmp_path / "items.csv").write_text(
        "Item,Demand,Lead time,Holding cost,Backorder cost,Joint order cost,On hand,S,Q,Unit cost\n"
        "A,50,0.1,4,30,60,3,25,30,16\n"
        "B,40,0.2,5,30,60,2,25,30,16\n"
    )
    days = (dt.date(2024, 1, 1) + dt.timedelta(7 * week) for week in range(80))
    sales = (f"{item},{day},{1 + day.day % 3}\n" for day in days for item in "AB")
    (tmp_path / "sales.csv").write_text("Item,Date,Quantity\n" + "".join(sales))
    inputs = {"fit": ["sales.csv"], "backtest": ["items.csv", "--history", "sales.csv"]}
    jointorder(task, *inputs.get(task, ["items.csv"]), "-o", "report.xlsx")
    assert openpyxl.load_workbook(tmp_path / "report.xlsx").sheetnames


@pytest.mark.skipif(sys.platform != "linux", reason="watches /proc")
def test_it_solves_suppliers_in_worker_processes(jointorder, program, tmp_path):
    items = write_many_suppliers(tmp_path / "many.csv")
    with workers_of(program) as workers:
        printed = jointorder("solve", items, "--json")
    assert workers
    assert_same_plans(printed, groups_here("solve", items))


def test_it_runs_no_code_from_its_command_line(jointorder, tmp_path):
    write = "open('written', 'w')"
    jointorder("-B", "-c", write, status=2)
    jointorder("-c", f"from multiprocessing.resource_tracker import main;{write}", status=2)
    assert not (tmp_path / "written").exists()
