"""What the worksheet functions share: their ranges as sheets, a cache of results, and faults as messages."""

import hashlib
import marshal
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from jointorder import ProblemError
from jointorder_excel.inputs.cells import Cell, Sheet, error_in, in_1904, is_blank
from jointorder_excel.inputs.faults import InputError
from jointorder_excel.inputs.records.items import in_our_words
from jointorder_excel.live.values import cell_of

FAULT_PREFIX = "#JRP "
MARK_1904 = "#JRP 1904"
MOST_ANSWERS = 128
MOST_BYTES = 16_000_000  # of cached arguments; the results behind them take some twenty times as much
_LONGEST_MESSAGE = 255

Result = TypeVar("Result")


class Refusal(Exception):
    """A call that has no answer. The message is shown in the cell."""


def message(error: Exception) -> str:
    if isinstance(error, InputError):
        more = len(error.faults) - 1
        text = f"{f'({more + 1} faults) ' if more else ''}{error.faults[0]}"
    elif isinstance(error, Refusal | ProblemError):
        text = in_our_words(error) if isinstance(error, ProblemError) else str(error)
    else:
        text = f"jointorder failed ({type(error).__name__}). Press Check data, or run: jointorder doctor"
    text = FAULT_PREFIX + text
    return text if len(text) <= _LONGEST_MESSAGE else text[: _LONGEST_MESSAGE - 3] + "..."


def is_range(argument: Any) -> bool:
    return isinstance(argument, list | tuple)


def with_date_system(argument: Any) -> Any:
    """From a workbook with the 1904 date system, the VBA sends each argument in a pair after `MARK_1904`."""

    def marked(value: Any) -> Any:
        return tuple(map(marked, value)) if is_range(value) else in_1904(value)

    is_pair = is_range(argument) and len(argument) == 2 and argument[0] == MARK_1904
    return marked(argument[1]) if is_pair else argument


def single(argument: Any, name: str) -> Cell:
    """An argument that must be one value. None if it is blank."""
    cells = [cell for row in as_sheet(argument, name).rows for cell in row]
    if len(cells) != 1:
        raise Refusal(f"Give one value for {name}, not a range.")
    if error := error_in(cells[0]):
        raise Refusal(f"The argument {name} is {error}. Repair the cell that it refers to.")
    if isinstance(cells[0], str) and cells[0].startswith(FAULT_PREFIX):
        raise Refusal(cells[0].removeprefix(FAULT_PREFIX))
    return None if is_blank(cells[0]) else cells[0]


def as_sheet(argument: Any, name: str) -> Sheet:
    """A range comes from the VBA as (sheet name, row, column, rows), and an array as its rows alone."""
    origin = Sheet(name, ())
    if is_range(argument) and len(argument) == 4 and isinstance(argument[0], str) and is_range(argument[3]):
        sheet_name, row, column, argument = argument
        origin = Sheet(sheet_name, (), int(row), int(column))
    if not is_range(argument):
        argument = [argument]
    rows = argument if argument and is_range(argument[0]) else [argument]
    return replace(origin, rows=[[cell_of(value) for value in row] for row in rows])


@dataclass(frozen=True)
class _Entry:
    size: int
    result: Any = None
    refusal: str = ""


class Cache:
    """The most recently used results, keyed on the values that they came from. Refusals are kept too."""

    def __init__(self, most_entries: int = MOST_ANSWERS, most_bytes: int = MOST_BYTES) -> None:
        self._most_entries, self._most_bytes = most_entries, most_bytes
        self._entries: OrderedDict[bytes, _Entry] = OrderedDict()
        self._bytes = 0

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, values: tuple[Any, ...], compute: Callable[[], Result]) -> Result:
        try:
            # Unlike a tuple's hash this tells TRUE from 1. Version 2 does not depend on object identity.
            content = marshal.dumps(values, 2)
        except ValueError:
            content = repr(values).encode()
        key = hashlib.sha256(content).digest()
        if key not in self._entries:
            try:
                self._add(key, _Entry(len(content), compute()))
            except (InputError, ProblemError, Refusal) as error:
                self._add(key, _Entry(len(content), refusal=message(error).removeprefix(FAULT_PREFIX)))
        self._entries.move_to_end(key)
        entry = self._entries[key]
        if entry.refusal:
            raise Refusal(entry.refusal)
        result: Result = entry.result
        return result

    def _add(self, key: bytes, entry: _Entry) -> None:
        self._entries[key] = entry
        self._bytes += entry.size
        while len(self._entries) > 1 and (len(self) > self._most_entries or self._bytes > self._most_bytes):
            self._bytes -= self._entries.popitem(last=False)[1].size
