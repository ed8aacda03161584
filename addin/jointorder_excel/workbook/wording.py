"""Texts by which the macros know their own add-in and cells.

Saved workbooks hold them, so they may not change.
"""

ADDIN_NAME = "jointorder.xlam"
NOT_SOLVED = "No results yet."
STALE = "⚠ OUT OF DATE: the inputs have changed since these results."
PAGE_MARK = "Written by jointorder"
NOTE_MARK = "[Check data"
