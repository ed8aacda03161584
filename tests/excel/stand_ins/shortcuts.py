"""Shortcuts that halve the time which pyOpenVBA takes over a button, and change none of its answers.

For each cell that is written, it looks through every block of every formula in the workbook. Most formulas
read the same few blocks, so here they are kept by sheet and block. It also parses each formula several times.
"""

from collections import defaultdict
from functools import lru_cache

from pyopenvba.apps.excel import _engine_book
from pyopenvba.apps.excel._calc import Calculator
from pyopenvba.formula import _prefixes

_keep = Calculator._keep


def _by_block(calculator, sheet):
    return vars(calculator).setdefault("by_block", defaultdict(lambda: defaultdict(set)))[sheet.lower()]


def _keep_by_block(calculator, key, compiled):
    for area in calculator._blocks.get(key, ()):
        _by_block(calculator, area.sheet)[area.top, area.bottom, area.left, area.right].discard(key)
    if not calculator._blocks:  # as after a row was deleted, when all formulas are read again
        vars(calculator).pop("by_block", None)
    _keep(calculator, key, compiled)
    for area in calculator._blocks.get(key, ()):
        _by_block(calculator, area.sheet)[area.top, area.bottom, area.left, area.right].add(key)


def _reading(calculator, sheet, row, column):
    blocks = _by_block(calculator, sheet).items() if calculator._blocks else ()
    return set(calculator._readers.get((sheet, row, column), ())).union(
        *(keys for (top, end, left, right), keys in blocks if top <= row <= end and left <= column <= right)
    )


def install():
    Calculator._keep, Calculator._reading = _keep_by_block, _reading
    _engine_book.parse, _prefixes.in_file = map(lru_cache(5000), (_engine_book.parse, _prefixes.in_file))
