"""What `doctor` finds. Its use of the real registry and DLL is tested with the Windows helper."""

import pytest

from jointorder_excel.cli import main
from jointorder_excel.desktop import addin
from jointorder_excel.desktop.policy import check_policies

IMPOSED = r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0"
CHOSEN = r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0"
DEFENDER = r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender"
RULES = DEFENDER + r"\Windows Defender Exploit Guard\ASR\Rules"
CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
DISABLED_ITEM = b"\1\0\0\0" + r"c:\xlstart\JointOrder.xlam".encode("utf-16-le")


def findings(registry):
    return check_policies(lambda key: registry.get(key, {}))


@pytest.mark.parametrize(
    ("key", "values", "cause", "remedy"),
    [
        (IMPOSED + r"\Common", {"vbaoff": 1}, "VBA is switched off", "without macros"),
        (IMPOSED + r"\Excel\Security", {"vbawarnings": 3}, "unsigned macros", "IT department"),
        (CHOSEN + r"\Excel\Security", {"vbawarnings": 4}, "unsigned macros", "Trust Center"),
        (CHOSEN + r"\Excel\Security", {"disablealladdins": 1}, "all add-ins", "Trust Center"),
        (IMPOSED + r"\Excel\Security", {"requireaddinsig": 1}, "only signed", "without macros"),
        (CHOSEN + r"\Excel\Resiliency\DisabledItems", {"a1": DISABLED_ITEM}, "disabled items", "Manage"),
        (RULES, {CHILD_PROCESSES: "1"}, "child processes", "without macros"),
        (DEFENDER + r"\Policy Manager", {"asrrules": f"x=2|{CHILD_PROCESSES.upper()}=1"}, "child", "IT"),
        (r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Windows\System", {"disablecmd": 1}, "prompt", "IT"),
    ],
)
def test_each_block_is_named_with_who_can_lift_it(key, values, cause, remedy):
    [found] = findings({key: values})
    assert found.level == "problem" and cause in found.text and remedy in found.remedy


def test_default_overridden_and_audit_only_settings_are_no_problem():
    registry = {
        IMPOSED + r"\Excel\Security": {"vbawarnings": 2},
        CHOSEN + r"\Excel\Security": {"vbawarnings": 4, "disablealladdins": 0},
        CHOSEN + r"\Excel\Resiliency\DisabledItems": {"a1": "other.xlam".encode("utf-16-le")},
        RULES: {CHILD_PROCESSES: "2"},
    }
    assert [found.level for found in findings(registry)] == ["ok"]


def test_linux_passes_with_a_note_that_it_has_no_excel(computer, printed):
    computer("Linux")
    assert main(["doctor"]) == 0
    text = printed()
    assert "ok Planning without macros works" in text and "note The add-in needs Excel" in text


def test_a_mac_passes_once_the_addin_is_installed(computer, printed):
    computer("Darwin")
    assert main(["doctor"]) == 1 and "jointorder addin install" in printed()
    addin.install()
    assert main(["doctor"]) == 0 and "not the JRP worksheet functions" in printed()


def test_a_missing_dll_and_a_synced_folder_are_both_reported(computer, home, printed, monkeypatch):
    computer("Windows", "OneDrive/tools")
    monkeypatch.setenv("OneDrive", str(home / "OneDrive"))
    addin.install()
    assert main(["doctor"]) == 1
    text = printed()
    assert "PROBLEM xlwings32-" in text and f"inside {home / 'OneDrive'}," in text


def test_a_broken_part_is_a_finding_and_the_other_checks_still_run(computer, printed, monkeypatch):
    computer("Darwin")
    addin.install()

    def missing(name):
        raise FileNotFoundError(name)

    monkeypatch.setattr("jointorder_excel.workbook.vba.source", missing)
    assert main(["doctor"]) == 1
    text = printed()
    assert "Writing a macro workbook failed" in text and "link to Excel loads" in text
