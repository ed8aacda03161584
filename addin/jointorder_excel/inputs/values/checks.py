"""Whether a column's cells bear out a guess at what it is. Each check gets the first cells under a header."""

from collections.abc import Callable, Sequence

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing_text
from jointorder_excel.inputs.faults import Unreadable, refuse_error
from jointorder_excel.inputs.values.numbers import looks_numeric

Check = Callable[[Sequence[Cell]], bool]

_MOSTLY = 0.7  # of the cells
_FEWEST_LINES = 5  # that count up, before they are taken for line numbers
YES_NO = dict.fromkeys(("yes", "true", "y", "1", "-1", "on", "x", "t", "ja", "wahr", "oui", "si"), True)
YES_NO |= dict.fromkeys(("no", "false", "n", "0", "off", "f", "nein", "falsch", "non"), False)


def parse_flag(cell: Cell) -> bool | None:
    if is_missing_text(cell):
        return None
    refuse_error(cell)
    if (text := cell_text(cell).casefold().removesuffix(".0")) not in YES_NO:
        raise Unreadable("This is neither yes nor no.", "Type yes or no.")
    return YES_NO[text]


def _filled(cells: Sequence[Cell]) -> list[str]:
    return [cell_text(cell) for cell in cells if not is_missing_text(cell)]


def are_filled(cells: Sequence[Cell]) -> bool:
    return len(_filled(cells)) >= _MOSTLY * len(cells)


def are_numbers(cells: Sequence[Cell]) -> bool:
    return not _filled(cells) or any(map(looks_numeric, cells))


def are_not_line_numbers(cells: Sequence[Cell]) -> bool:
    """An item comes back on other lines. Whole numbers that only ever rise are the lines' own."""
    texts = _filled(cells)
    if len(texts) < _FEWEST_LINES or not all(map(str.isdecimal, texts)):
        return True
    numbers = list(map(int, texts))
    return sorted(set(numbers)) not in (numbers, numbers[::-1])


def are_order_numbers(cells: Sequence[Cell]) -> bool:
    return all(text.startswith("#") for text in _filled(cells))
