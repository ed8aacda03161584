"""The entry point of the frozen helper. Its arguments say who started it.

| arguments | started by | it |
|---|---|---|
| none | a double-click | installs the add-in and opens an example |
| paths only | dropping them on it | writes a report beside each |
| `-B -c ...` | Excel, through xlwings | runs a button's macro or serves the worksheet functions |
| `--multiprocessing-fork ...` | its own worker pool | solves suppliers |
| anything else | a person or a script | is the `jointorder` command |
"""

import multiprocessing
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from jointorder_excel.cli import entry
from jointorder_excel.tasks.pool import use_one_blas_thread

_RESOURCE_TRACKER = re.compile(r"from multiprocessing\.resource_tracker import main;main\(\d+\)")
_REFUSAL = (
    "This program runs jointorder's own buttons and functions, and no other Python code. If a jointorder "
    "button led here, its workbook is newer than this helper: install the newest helper."
)


def main(arguments: Sequence[str]) -> int:
    use_one_blas_thread()
    if _is_pool_process(arguments):
        multiprocessing.freeze_support()
    if "-c" in arguments and arguments[0].startswith("-"):
        return _answer_excel(arguments)
    if all(argument not in ("", *entry.COMMANDS) and os.path.lexists(argument) for argument in arguments):
        from jointorder_excel.cli import clicks

        return clicks.respond([Path(argument) for argument in arguments])
    return entry.main(list(arguments))


def _is_pool_process(arguments: Sequence[str]) -> bool:
    """PyInstaller's freeze_support runs any code that begins like the tracker's, so match all of it."""
    if arguments and arguments[0] == "--multiprocessing-fork":
        return True
    code = arguments[arguments.index("-c") + 1 :] if "-c" in arguments else ()
    return len(code) == 1 and bool(_RESOURCE_TRACKER.fullmatch(code[0]))


def _answer_excel(arguments: Sequence[str]) -> int:
    from jointorder_excel.desktop.invocation import RunMacro, ServeFunctions, recognise

    match recognise(arguments):
        case RunMacro(button):
            from jointorder_excel.live import macros

            macros.run(button)
        case ServeFunctions(class_id) if sys.platform == "win32":
            from jointorder_excel.desktop.function_server import serve

            serve(class_id)
        case _:
            print(_REFUSAL, file=sys.stderr)
            return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
