"""Windows settings that stop macros, add-ins or the programs they start. The registry is only read."""

import sys
from collections.abc import Callable, Iterator

from jointorder_excel.desktop.findings import WITHOUT_MACROS, Finding
from jointorder_excel.workbook.wording import ADDIN_NAME

# The values under a key such as HKEY_CURRENT_USER\Software, by lower-case name. A missing key has none.
Registry = Callable[[str], dict[str, object]]

# 16.0 is every Excel since 2016, Microsoft 365 included.
_OFFICE_POLICY = r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0"
_OFFICE_CHOICE = r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0"
_DEFENDER_POLICY = r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender"
_DEFENDER_CHOICE = r"HKEY_LOCAL_MACHINE\Software\Microsoft\Windows Defender"
_RULES = r"Windows Defender Exploit Guard\ASR\Rules"
_ASK_IT = f"Your IT department set this: ask them for an exception. {WITHOUT_MACROS}"

# Key, value name, the values that block, what they do, and where a user changes it in the Trust Center.
_OFFICE_BLOCKS = (
    ("Common", "vbaoff", {"1"}, "VBA is switched off in Office.", ""),
    (
        r"Excel\Security",
        "vbawarnings",
        {"3", "4"},
        "Excel disables unsigned macros without asking, so a workbook's buttons do nothing.",
        "Macro Settings, choose to disable macros with notification",
    ),
    (
        r"Excel\Security",
        "disablealladdins",
        {"1"},
        "Excel disables all add-ins.",
        "Add-ins, clear Disable all Application Add-ins",
    ),
    (
        r"Excel\Security",
        "requireaddinsig",
        {"1"},
        "Excel loads only signed add-ins, and this one is not signed.",
        "Add-ins, clear Require Application Add-ins to be signed",
    ),
    (r"Common\Security", "requirealwaysonmacrosig", {"1"}, "Excel loads only signed start-up add-ins.", ""),
    (
        r"Excel\Security\Trusted Locations",
        "alllocationsdisabled",
        {"1"},
        "Excel does not trust its own start-up folder, where the add-in is.",
        "Trusted Locations, clear Disable all Trusted Locations",
    ),
)
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
_BLOCK, _WARN = "1", "6"


def read_registry(key: str) -> dict[str, object]:
    if sys.platform == "win32":
        import winreg

        hive, _, path = key.partition("\\")
        try:
            with winreg.OpenKey(getattr(winreg, hive), path) as opened:
                values = (winreg.EnumValue(opened, i) for i in range(winreg.QueryInfoKey(opened)[1]))
                return {name.lower(): value for name, value, _ in values}
        except OSError:
            pass
    return {}


def check_policies(registry: Registry) -> list[Finding]:
    findings = [*_office(registry), *_defender(registry), *_command_prompt(registry)]
    return findings or [Finding("ok", "No Office, Defender or Windows setting was found that blocks macros.")]


def _office(registry: Registry) -> Iterator[Finding]:
    for key, name, blocking, text, cure in _OFFICE_BLOCKS:
        imposed = registry(f"{_OFFICE_POLICY}\\{key}").get(name)
        chosen = registry(f"{_OFFICE_CHOICE}\\{key}").get(name)
        if str(chosen if imposed is None else imposed) in blocking:
            own = f"In Excel, under File > Options > Trust Center > Trust Center Settings > {cure}."
            yield Finding("problem", text, own if imposed is None and cure else _ASK_IT)
    disabled = registry(rf"{_OFFICE_CHOICE}\Excel\Resiliency\DisabledItems").values()
    if any(isinstance(item, bytes) and ADDIN_NAME.encode("utf-16-le") in item.lower() for item in disabled):
        remedy = "In Excel, under File > Options > Add-ins, choose Manage: Disabled Items and enable it."
        yield Finding("problem", "Excel has put the add-in on its list of disabled items.", remedy)


def _defender(registry: Registry) -> Iterator[Finding]:
    """Group Policy overrides Intune, which overrides the computer's own setting."""
    intune = str(registry(rf"{_DEFENDER_POLICY}\Policy Manager").get("asrrules", "")).lower()
    modes = {
        **registry(f"{_DEFENDER_CHOICE}\\{_RULES}"),
        **{rule: mode for rule, _, mode in (entry.partition("=") for entry in intune.split("|"))},
        **registry(f"{_DEFENDER_POLICY}\\{_RULES}"),
    }
    for rule, title in _DEFENDER_RULES.items():
        if str(modes.get(rule)) in (_BLOCK, _WARN):
            text = f'The Defender rule "{title}" ({rule}) is on. It stops the buttons and the JRP functions.'
            yield Finding("problem", text, _ASK_IT)


def _command_prompt(registry: Registry) -> Iterator[Finding]:
    if registry(r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Windows\System").get("disablecmd") in (1, 2):
        text = "The command prompt is disabled, and Excel starts jointorder through it."
        yield Finding("problem", text, _ASK_IT)
