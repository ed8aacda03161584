"""What a check found, and how `addin status` and `doctor` print it."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

WITHOUT_MACROS = (
    "Meanwhile, plan without macros: drop your workbook on the helper, or run "
    "`jointorder solve FILE -o report.xlsx`."
)


@dataclass(frozen=True)
class Finding:
    """A `note` may get in the way one day. A `problem` stops something from working now."""

    level: Literal["ok", "note", "problem"]
    text: str
    remedy: str = ""


def report(findings: Iterable[Finding]) -> int:
    """Print each finding as it comes. Returns the exit status: 1 if any is a problem."""
    failed = False
    for finding in findings:
        failed |= finding.level == "problem"
        _print(finding.level.upper() if finding.level == "problem" else finding.level, finding.text)
        if finding.remedy:
            _print("", f"What to do: {finding.remedy}")
    return int(failed)


def _print(label: str, text: str) -> None:
    lines = textwrap.wrap(text, 100, break_long_words=False, break_on_hyphens=False)
    print(f"{label:<9}" + ("\n" + " " * 9).join(lines), flush=True)
