"""Whether a column's cells bear out a guess at what it is. Each check gets a sample of them."""

import re
from collections.abc import Callable, Sequence

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing, is_missing_text
from jointorder_excel.inputs.faults import Ambiguous, Unreadable, refuse_error
from jointorder_excel.inputs.values.dates import parse_date
from jointorder_excel.inputs.values.numbers import PLAIN, has_currency, looks_numeric
from jointorder_excel.inputs.values.statuses import Life, Progress, life_of, progress_of, stock_kind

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


def parse_mark(cell: Cell) -> bool | None:
    """A date or any other sign in a column such as Cancelled says yes."""
    return None if is_missing(cell) else YES_NO.get(cell_text(cell).casefold(), True)


def filled(cells: Sequence[Cell]) -> list[str]:
    return [cell_text(cell) for cell in cells if not is_missing_text(cell)]


def are_filled(cells: Sequence[Cell]) -> bool:
    return len(filled(cells)) >= _MOSTLY * len(cells)


def _mostly(cells: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    """Whether the test holds for at least half of the cells that hold anything. A few may be mistyped."""
    given = [cell for cell in cells if not is_missing(cell)]
    return 2 * sum(bool(test(cell)) for cell in given) >= len(given)


def is_number(cell: Cell) -> bool:
    """Whether the cell holds one number, perhaps with its unit, and no date or size such as "6 x 2 kg"."""
    return looks_numeric(cell) and not re.search(r"\d.*[^\W\deE].*\d", cell_text(cell))


def are_numbers(cells: Sequence[Cell]) -> bool:
    return all(map(is_missing, cells)) or any(map(is_number, cells))


def are_all_numbers(cells: Sequence[Cell]) -> bool:
    return all(is_missing(cell) or is_number(cell) for cell in cells)


def are_counts(cells: Sequence[Cell]) -> bool:
    return are_numbers(cells) and not any(map(has_currency, cells))


def have_figures(cells: Sequence[Cell]) -> bool:
    """As dates and the names of periods do."""
    return _mostly(cells, lambda cell: re.search(r"\d", cell_text(cell)))


def are_not_numbers(cells: Sequence[Cell]) -> bool:
    return not any(isinstance(cell, int | float) or PLAIN.fullmatch(cell_text(cell)) for cell in cells)


def are_breaks(cells: Sequence[Cell]) -> bool:
    """Single numbers, or yes and no, are no list of quantities with their prices."""
    return _mostly(cells, lambda cell: not (is_number(cell) or _is_flag(cell)) or " at " in cell_text(cell))


def are_dates(cells: Sequence[Cell]) -> bool:
    def is_date(cell: Cell) -> bool:
        try:
            return bool(parse_date(cell))
        except Unreadable as refusal:
            return isinstance(refusal, Ambiguous)

    return _mostly(cells, is_date)


def _is_flag(cell: Cell) -> bool:
    return cell_text(cell).casefold().removesuffix(".0") in YES_NO


def are_flags(cells: Sequence[Cell]) -> bool:
    """A column of names is no yes or no, and nor is one that counts beyond 1."""
    return _mostly(cells, _is_flag) and are_marks(cells)


def are_marks(cells: Sequence[Cell]) -> bool:
    return all(_is_flag(cell) for cell in cells if is_number(cell))


def are_names(cells: Sequence[Cell]) -> bool:
    return not all(text.casefold() in YES_NO and not text.isdecimal() for text in filled(cells) or ["-"])


def are_item_statuses(cells: Sequence[Cell]) -> bool:
    return not any(map(_is_flag, cells)) and any(life_of(text) is not Life.UNKNOWN for text in filled(cells))


def have_other_types(cells: Sequence[Cell]) -> bool:
    """Whether some rows are typed as something else than goods. Otherwise the types say nothing."""
    return any(stock_kind(text) != "goods" for text in filled(cells))


def are_order_statuses(cells: Sequence[Cell]) -> bool:
    return any(progress_of(text) is not Progress.UNKNOWN for text in filled(cells))


def are_not_line_numbers(cells: Sequence[Cell]) -> bool:
    """An item comes back on other lines. Whole numbers that only ever rise are the lines' own."""
    texts = filled(cells)
    if len(texts) < _FEWEST_LINES or not all(map(str.isdecimal, texts)):
        return True
    numbers = list(map(int, texts))
    return sorted(set(numbers)) not in (numbers, numbers[::-1])


def are_order_numbers(cells: Sequence[Cell]) -> bool:
    return all(text.startswith("#") for text in filled(cells))
