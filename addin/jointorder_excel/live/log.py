"""The log of unforeseen failures, for a planner to send. It holds no cell value, sheet name or path.

An error's text can quote any of those, so only its kind, its numbers and where it was raised are kept.
"""

import datetime as dt
import platform
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from jointorder_excel.live.link import xlwings

NAME = "jointorder log.txt"
_PACKAGES = ("jointorder", "xlwings", "pywin32", "appscript", "numpy", "scipy")
_MOST_CHARACTERS = 200_000  # some fifty failures, and still small enough to mail
_FRAME = re.compile(r'^ *File "(?:.*[\\/])?([^\\/"]+[\\/][^\\/"]+)", line (\d+), in (\S+)$', re.MULTILINE)


def record(button: str, error: BaseException) -> str:
    """Add the failure to the log in the user's own folder. Returns a sentence that says where that is."""
    path = Path.home() / NAME
    entry = [f"{dt.datetime.now():%Y-%m-%d %H:%M}, button {button}", *_versions(), *_causes(error)]
    try:
        earlier = path.read_text("utf-8", "replace") if path.exists() else ""
        path.write_text(earlier[-_MOST_CHARACTERS:] + "\n".join(entry) + "\n\n", "utf-8")
    except OSError:
        return f"The log {path} could not be written."
    return f"Please send {path} to whoever gave you jointorder. It holds none of your data."


def _versions() -> Iterator[str]:
    kind = " (helper)" if getattr(sys, "frozen", False) else ""
    yield f"Python {platform.python_version()}{kind}, {platform.platform()}"
    for name in _PACKAGES:
        with suppress(PackageNotFoundError):
            yield f"{name} {version(name)}"
    with suppress(Exception):
        yield from (f"Excel {app.version}" for app in xlwings.apps)


def _causes(error: BaseException) -> Iterator[str]:
    if cause := error.__cause__ or error.__context__:
        yield from _causes(cause)
    # A worker's traceback arrives as the text of an error.
    remote = type(error).__name__ == "_RemoteTraceback"
    frames = str(error) if remote else "".join(traceback.format_tb(error.__traceback__))
    yield from (f"  {file}, line {line}, in {function}" for file, line, function in _FRAME.findall(frames))
    # Windows and macOS number their errors. COM's last detail is Excel's own number.
    numbers = [getattr(error, name, None) for name in ("errno", "hresult", "errornumber")]
    numbers += list(getattr(error, "excepinfo", None) or ())[-1:]
    yield " ".join([type(error).__name__, *(str(number) for number in numbers if isinstance(number, int))])
