"""What commit 9bf8dc2 offered must keep working. Never rewrite tests/data/release_*."""

import json
import subprocess
import sys

import pytest

from jointorder_excel.desktop.invocation import RunMacro, ServeFunctions, recognise
from jointorder_excel.live import udfs
from tests.release.surface import FROZEN, PARTS, TABLE

RELEASED = json.loads((FROZEN / "surface.json").read_text())
STARTED = json.loads((FROZEN / "command_lines.json").read_text())


def keeps(subject, released, now):
    if "any of" in subject:
        return set(released) <= set(now)
    return now == released if "exactly" in subject else now[: len(released)] == released


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.__name__)
def test_nothing_is_removed_or_reordered(part):
    now = part()
    broken = {
        subject: (released, now.get(subject))
        for subject, released in RELEASED[part.__name__].items()
        if subject not in now or not keeps(subject, released, now[subject])
    }
    assert broken == {}


def test_the_check_allows_adding_and_nothing_else():
    assert keeps("by position", ["a", "b"], ["a", "b", "c"]) and keeps("any of", ["a", "b"], ["c", "b", "a"])
    assert not any(keeps("by position", ["a", "b"], now) for now in (["b", "a"], ["a"], ["a", "c", "b"]))
    assert not keeps("any of", ["a", "b"], ["a"]) and not keeps("exactly", ["a"], ["a", "b"])


def filled(system, button):
    return [word.replace("BUTTON", button) for word in STARTED[system]]


@pytest.mark.parametrize("system", ["windows", "mac"])
def test_the_helper_knows_a_released_workbooks_buttons(system):
    for button in STARTED["buttons"]:
        assert recognise(filled(system, button)) == RunMacro(button)


def test_python_runs_a_released_workbooks_button():
    spy = "from jointorder_excel.live import macros; assert callable(macros.run); macros.run = print;"
    flags, flag, code, *rest = filled("windows", "solve")
    assert subprocess.check_output([sys.executable, flags, flag, spy + code, *rest], text=True) == "solve\n"


def test_a_released_workbooks_functions_are_served():
    assert isinstance(recognise(STARTED["server"]), ServeFunctions)
    assert udfs.__name__ == STARTED["module"]
    # Its VBA passes every argument, and a range with its place.
    assert udfs.JRP_Q(("Items", 1, 1, TABLE), None, None, None, None, None) > 0
