"""What runs while Excel is open: the macros behind the buttons, and the worksheet functions."""

import atexit
import sys


def remove_exit_hooks() -> None:
    """Take back what importing xlwings arranges for the end of the program.

    On Windows it force-quits each Excel that shows no workbook of its own, such as one in Protected View
    (xlwings issue 2456). On a Mac it runs whatever macro is named CleanUp, in every Excel.
    """
    for name in ("xlwings._xlwindows", "xlwings._xlmac"):
        if engine := sys.modules.get(name):
            atexit.unregister(engine.cleanup)


# Excel's command line has imported xlwings before any of our code.
remove_exit_hooks()
