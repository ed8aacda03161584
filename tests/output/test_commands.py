"""The commands, as a script or a planner calls them. Expected costs are checked values of the model."""

import io
import math
import subprocess
import sys
import threading

import openpyxl
import pytest

from jointorder import POLICIES
from jointorder_excel.cli import bar
from jointorder_excel.cli.entry import COMMANDS
from jointorder_excel.tasks import pool
from tests.instances import DATA, paper_settings

TWELVE = DATA / "twelve_items.csv"
PARTS = ("joint_order", "item_order", "holding", "backorder", "shortage")
HEADER = "Item,Demand,Lead time,Holding cost,Shortage cost,Item order cost,Joint order cost"


@pytest.fixture
def table_9(tmp_path):
    """The first row of the paper's Table 9, with its levels."""
    path = tmp_path / "levels.csv"
    path.write_text(f"{HEADER},S\n" + "".join(f"{name},80,0.2,2,30,20,20,75\n" for name in "ABCD"))
    return path


def test_json_has_the_documented_keys_and_the_exact_optimum(cli):
    row = next(
        row for row, _ in paper_settings() if [row[k] for k in ("K", "h", "rho", "pi")] == [150, 6, 0, 30]
    )
    document = cli("solve", TWELVE, "--json").json
    (group,) = document["groups"]
    assert (document["time_unit"], document["warnings"]) == ("year", [])
    assert [group[key] for key in ("supplier", "policy", "T", "basis")] == ["", "qst", None, "exact"]
    assert group["Q"] == row["exact_QS_Q"]
    assert group["cost"]["total"] == pytest.approx(row["exact_QS"], rel=1e-6)
    assert group["cost"]["total"] == pytest.approx(math.fsum(group["cost"][part] for part in PARTS))
    assert row["allocation_bound"] * 0.9995 <= group["lower_bound"] < group["cost"]["total"]
    assert [item["item"] for item in group["items"]] == [f"A{n:02}" for n in range(1, 13)]
    assert [group["items"][0][key] for key in ("S", "can_order", "must_order")] == [46, 45, None]


def test_the_summary_is_short_and_gives_the_timer_the_bound_and_the_hint(cli):
    run = cli("solve", TWELVE)
    text = " ".join(run.out.split())
    assert run.status == 0 and len(run.out.splitlines()) < 50
    for phrase in (
        "2,304.42",
        "When 276 units",
        "No timer is best",
        "No plan can cost less",
        "would probably save",
    ):
        assert phrase in text


def test_one_item_is_at_its_bound_and_gets_no_hint(cli, tmp_path):
    (tmp_path / "one.csv").write_text(f"{HEADER}\nA,80,0.2,2,30,20,20\n")
    assert "would probably save" not in " ".join(cli("solve", "one.csv").out.split())


def test_evaluate_and_simulate_price_the_levels_in_the_file(cli, table_9):
    (exact,) = cli("evaluate", table_9, "--q", 173, "--t", 0.518, "--json").json["groups"]
    (simulated,) = cli("simulate", table_9, "--q", 173, "--t", 0.518, "--seed", 1, "--json").json["groups"]
    assert exact["cost"]["total"] == pytest.approx(509.1435, abs=1e-4)
    assert simulated["basis"] == "simulated"
    low, high = simulated["interval"]
    assert abs(simulated["cost"]["total"] - 509.1435) < high - low


def test_an_item_that_is_never_ordered_leaves_the_json_strict(cli, tmp_path):
    (tmp_path / "never.csv").write_text(
        f"{HEADER},S,Can order\nA,80,0.2,2,30,20,20,75,\nB,2,1,9,1,9,20,0,never\n"
    )
    never = cli("evaluate", "never.csv", "--q", 60, "--json").json["groups"][0]["items"][1]
    assert (never["can_order"], never["backorders"]) == (None, None)


def test_the_rule_names_the_order_days(cli, small):
    acme = cli("solve", small, "--order-days", "Tuesdays", "--policy", "periodic", "--json").json["groups"][0]
    weeks = round(acme["T"] * 365.25 / 7)
    assert acme["rule"].startswith(f"On Tuesdays, every {weeks} weeks, order every item")


@pytest.mark.parametrize(
    ("days", "timer", "start"),
    [
        ("Mon, Thu", 3.5, "On Mondays and Thursdays, every week, order"),
        ("Mon, Thu", 7, "On the order day (Mondays and Thursdays) that is nearest to 7 days after"),
        ("Tuesdays", 11, "On the order day (Tuesdays) that is nearest to 11 days after"),
    ],
)
def test_the_rule_names_order_days_only_as_the_timer_uses_them(cli, table_9, days, timer, start):
    run = cli("evaluate", table_9, "--order-days", days, "--t", timer, "--time-unit", "day", "--json")
    assert run.json["groups"][0]["rule"].startswith(start)


def test_compare_shows_every_policy_against_ordering_alone_and_the_bound(cli, table_9):
    (group,) = cli("compare", table_9, "--json", "-o", "report.xlsx").json["groups"]
    costs = {plan["policy"]: plan["cost"]["total"] for plan in group["policies"]}
    assert tuple(costs) == POLICIES
    assert costs["qs"] == pytest.approx(484.47, abs=0.005)
    assert costs[group["cheapest"]] == min(costs.values())
    assert group["policies"][1]["saving"] == pytest.approx(1 - costs["qs"] / costs["independent"])
    assert group["policies"][1]["gap"] == pytest.approx(costs["qs"] / group["lower_bound"] - 1)
    book = openpyxl.load_workbook("report.xlsx")
    sheet = book["Compare totals"]
    assert (book.sheetnames[0], book["Compare"].print_title_cols) == (sheet.title, "$A:$A")
    assert sheet["A2"].value.startswith(f'The cheapest policy is "{group["cheapest"]}"')
    assert {row[0]: row[2] for row in sheet.values if row[0] in POLICIES} == costs
    assert len(sheet._charts) == 2
    assert cli("evaluate", "report.xlsx", "--q", 173, "--t", 0.518, "--json").json[
        "total_cost"
    ] == pytest.approx(509.1435, abs=1e-4)


def test_sensitivity_agrees_with_solving_the_changed_input(cli, table_9):
    (group,) = cli("sensitivity", table_9, "--json").json["groups"]
    (doubled,) = cli("solve", table_9, "--joint-order-cost", 40, "--json").json["groups"]
    case = next(case for case in group["cases"] if (case["input"], case["factor"]) == ("joint_order_cost", 2))
    assert (case["Q"], case["S"]) == (doubled["Q"], [item["S"] for item in doubled["items"]])
    assert case["kept_cost"] == pytest.approx(group["cost"]["total"] + group["cost"]["joint_order"])


def test_results_do_not_depend_on_the_number_of_workers(cli, small, monkeypatch):
    monkeypatch.setattr(pool, "SECONDS_WORTH_A_POOL", 0)
    outputs = []
    for workers in "12":
        monkeypatch.setenv(pool.WORKERS_VARIABLE, workers)
        outputs.append(cli("solve", small, "--json").json)
    assert outputs[0] == outputs[1]


def test_ctrl_c_is_one_line_and_keeps_the_earlier_report(cli, small, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    earlier = small.with_name("report.xlsx")
    earlier.write_text("earlier")
    monkeypatch.setattr("os.fsync", interrupt)
    run = cli("solve", small, "-o", earlier)
    assert (run.status, run.out, run.err.splitlines()[-1][:8]) == (130, "", "Stopped.")
    assert (earlier.read_text(), sorted(small.parent.iterdir())) == ("earlier", [earlier, small])


def test_a_terminal_gets_a_progress_bar_that_is_wiped_afterwards(monkeypatch):
    drawn = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def flush(self):
            if "Solving" in self.getvalue():
                drawn.set()

    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(bar, "QUIET_SECONDS", 0)
    with bar.ProgressBar() as progress:
        progress("Solving", 1, 4)
        assert drawn.wait(30)
    *_, last, wiped, after = sys.stderr.getvalue().split("\r")
    assert last.startswith("Solving [#####---------------] 1/4")
    assert (wiped, after) == (" " * len(last), "")


def test_a_history_alone_is_planned_and_is_an_input_too(cli, tmp_path):
    lines = "".join(f"A,2024-{month:02}-{day},1\n" for month in range(1, 13) for day in (14, 28))
    (tmp_path / "sales.csv").write_text(f"Item,Date,Quantity\n{lines}")
    costs = ["--lead-time", 0.1, "--holding-cost", 2, "--backorder-cost", 30, "--joint-order-cost", 20]
    first = cli("solve", "--history", "sales.csv", *costs, "-o", "report.xlsx", "--json").json
    assert first["groups"][0]["items"][0]["S"] > 0
    assert cli("solve", "report.xlsx", "--json").json["groups"] == first["groups"]
    refused = cli("solve", "report.xlsx", "--history", "sales.csv", "-o", "sales.csv")
    assert refused.status == 2 and "is an input" in refused.err


def test_bad_input_lists_every_fault_and_writes_nothing(cli, tmp_path):
    (tmp_path / "bad.csv").write_text(f"{HEADER}\nA,-1,0.2,2,30,20,20\nB,5,soon,2,30,20,20\n")
    run = cli("solve", "bad.csv", "--json", "-o", "report.xlsx")
    assert (run.status, run.out) == (2, "")
    assert "B2" in run.err and "C3" in run.err and "Traceback" not in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["bad.csv"]


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve"],
        ["resolve", TWELVE],
        ["solve", "missing.csv"],
        ["solve", TWELVE, "--policy", "cheap"],
        ["solve", TWELVE, "--q", "5"],
        ["solve", TWELVE, "-o", "report.pdf"],
        ["solve", TWELVE, DATA / "testbed.csv", "-o", "report.xlsx"],
        ["evaluate", TWELVE],
    ],
)
def test_a_wrong_command_line_exits_with_2(cli, tmp_path, arguments):
    run = cli(*arguments)
    assert (run.status, run.out) == (2, "")
    assert run.err.startswith("error: ")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    run = cli(command, "--help")
    assert run.status == 0 and run.out.startswith(f"usage: jointorder {command}")


def test_solving_imports_nothing_heavy_that_it_does_not_need():
    code = "import sys; from jointorder_excel.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code, "solve", TWELVE], capture_output=True, text=True, check=True
    )
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "jointorder_excel.tasks.solve" in loaded
    assert not loaded & {"openpyxl", "xlwings", "xlsxwriter", "scipy.stats", "scipy.optimize", "numba"}


@pytest.mark.parametrize("ending", [".xlsx", ".csv", "", "/"])
def test_a_name_that_is_too_long_gets_status_2_and_a_remedy(cli, tmp_path, ending):
    name = f"{tmp_path}/{'n' * 300}{ending}"
    runs = [cli("solve", TWELVE, "-o", name), *([cli("new", name)] if ending == ".xlsx" else [])]
    for run in runs:
        assert run.status == 2 and "too long. Choose a shorter name" in run.err and "Errno" not in run.err
    assert cli("solve", name).status == cli("solve", name, TWELVE).status == 2
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize(
    "words", ["> /dev/full", "--json > /dev/full", "-o r.xlsx", "-o r.csv", "new a.xlsm"]
)
def test_a_full_disk_gets_status_2_and_a_remedy(tmp_path, words):
    command = words if words.startswith("new") else f'solve "{TWELVE}" {words}'
    line = f'ulimit -f 0; "{sys.executable}" -m jointorder_excel {command}'
    run = subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 2 and run.stderr.endswith("Free some space or choose another folder.\n")
    assert not any(path.is_file() for path in tmp_path.rglob("*"))
