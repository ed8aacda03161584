"""Two presses of a button never overlap."""

import os
import subprocess
import sys

import pytest

from jointorder_excel.live import freshness
from tests.excel.checks import is_stale

AUTOMATIC = -4105
HOLDER = """
import sys
from jointorder_excel.live.lock import only_run_in
with only_run_in(int(sys.argv[1])):
    print(flush=True)
    input()
"""


def test_a_press_while_another_is_writing_is_refused_and_changes_nothing(plan, monkeypatch):
    current, refusals = freshness.current, []

    def interrupted(*arguments):
        with pytest.raises(SystemExit) as refusal:
            plan.press("order")
        refusals.append(str(refusal.value))
        assert plan.app.Calculation != AUTOMATIC
        return current(*arguments)

    monkeypatch.setattr(freshness, "current", interrupted)
    assert plan.press("solve") == []
    assert len(refusals) == 1 and "still at work" in refusals[0]
    assert "Purchase orders" not in plan.names() and not is_stale(plan)
    assert plan.app.Calculation == AUTOMATIC and plan.app.StatusBar is False


def test_a_run_that_was_killed_blocks_no_later_one(plan):
    command = [sys.executable, "-c", HOLDER, str(os.getpid())]  # the stand-ins' Excel is this process
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        with pytest.raises(SystemExit, match="still at work"):
            plan.press("check")
        holder.kill()
    assert "can be planned" in plan.press("check")[0]
