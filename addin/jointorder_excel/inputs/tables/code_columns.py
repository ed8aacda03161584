"""Which column holds the codes that join tables. The cells settle it, where the headers cannot."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.columns.column import Column
from jointorder_excel.inputs.columns.headers import Meaning, Rank, Sureness
from jointorder_excel.inputs.columns.vocabulary import header_words
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values import checks

Known = Mapping[str, Callable[[str], object]] | None  # by column key: whether another table has this code
_HALF = 0.5
_FEWEST_ITEMS = 5  # with a supplier each, before the column is taken for something else
_MOST_LINES = 1000  # an order's lines are numbered 1, 2, 3 or 10, 20, 30, and stay below this


class Rival(NamedTuple):
    """A header that may mean some column, with a sample of its cells."""

    place: int
    meaning: Meaning
    cells: list[Cell]


def by_cells_alone(
    header: Header,
    column: Column,
    meanings: Mapping[int, Sequence[Meaning]],
    is_known: Callable[[str], object],
) -> list[Rival]:
    """The first column under an unknown header that holds another table's codes.

    Small numbers may do so by chance.
    """
    unread = header.others.keys() - header.ignored
    for place in (at for at, own in meanings.items() if not own and at in unread):
        rival = Rival(place, Meaning(column, Rank(Sureness.DOUBTFUL)), header.sample(place))
        if not _are_small_numbers(rival) and share_known(rival, is_known) >= _HALF:
            return [rival]
    return []


def _are_small_numbers(rival: Rival) -> bool:
    return all(text.isdecimal() and int(text[:9]) < _MOST_LINES for text in checks.filled(rival.cells))


def best_code(
    header: Header,
    rivals: Sequence[Rival],
    meanings: Mapping[int, Sequence[Meaning]],
    is_known: Callable[[str], object] | None,
) -> Rival | None:
    """The best header, unless another has the codes that other tables use, or tells more items apart."""
    rivals = [each for each in rivals if _may_be_codes(each, header)]
    rivals = [each for each in rivals if checks.filled(each.cells)] or rivals
    if not rivals or (rivals[0].meaning.sureness is Sureness.PARTIAL and len(rivals) > 1):
        return None
    best, shares = rivals[0], [share_known(each, is_known) for each in rivals]
    if shares[0] < _HALF * max(shares):
        best = rivals[shares.index(max(shares))]
    elif best.meaning.column.key == "item" and not shares[0]:
        best = _finest(header, rivals, meanings)
    if best.meaning.sureness >= Sureness.DOUBTFUL and shares[rivals.index(best)] >= _HALF:
        best = best._replace(meaning=replace(best.meaning, is_confirmed=True))
    return best


def _may_be_codes(rival: Rival, header: Header) -> bool:
    """A guess at the item must be filled in, and "No." may only number the rows. A supplier has several
    items.
    """
    texts = checks.filled(rival.cells)
    if rival.meaning.column.key == "supplier" and rival.meaning.sureness is Sureness.DOUBTFUL:
        return len(texts) < _FEWEST_ITEMS or len(set(texts)) < len(texts)
    if rival.meaning.column.key != "item" or rival.meaning.sureness < Sureness.GUESS:
        return True
    counts_rows = texts == [str(number) for number in range(1, len(texts) + 1)]
    is_counter = counts_rows and header_words(header.texts[rival.place]) == ("no",)
    return not is_counter and (bool(header.kind.needs) or checks.are_filled(rival.cells))


def share_known(rival: Rival, is_known: Callable[[str], object] | None) -> float:
    codes = set(checks.filled(rival.cells))
    return sum(bool(is_known(code)) for code in codes) / len(codes) if is_known and codes else 0.0


def _finest(header: Header, rivals: Sequence[Rival], meanings: Mapping[int, Sequence[Meaning]]) -> Rival:
    """Of an Item "Tee" and the SKUs of its sizes, the SKU. Of line numbers and a Material, the latter."""

    def samples(*keys: str) -> list[list[Cell]]:
        places = (at for at, own in meanings.items() if any(each.column.key in keys for each in own))
        return list(map(header.sample, places))

    best, beside = rivals[0], samples("supplier", "location")
    # A service has no stock, and needs no code.
    is_stock = [not all(map(is_missing, row)) for row in zip(*samples("on_hand"), strict=True)]
    is_stock = is_stock if any(is_stock) else [True] * len(best.cells)

    def told_apart(rival: Rival) -> int:
        rows = compress(zip(rival.cells, *beside, strict=True), is_stock)
        return len({tuple(map(cell_text, row)) for row in rows if not is_missing(row[0])})

    def is_finer_code(rival: Rival) -> bool:
        """Each of its codes has one item. The code of a sale or a delivery would not come back on other
        lines.
        """
        codes, pairs = (
            checks.filled(rival.cells),
            set(zip(*(map(cell_text, each.cells) for each in (rival, best)), strict=True)),
        )
        is_code = not {"code", "sku"}.isdisjoint(header_words(header.texts[rival.place]))
        return (
            is_code and len(pairs) == len(set(codes)) and (len(pairs) < len(codes) or not header.kind.needs)
        )

    are_lines = bool(header.kind.needs) and _are_small_numbers(best)
    is_sparse = not checks.are_filled(best.cells)
    equals = [
        each
        for each in rivals
        if each.meaning.rank == best.meaning.rank
        or (each.meaning.sureness <= Sureness.WORDS and "id" not in header_words(header.texts[each.place]))
        or is_finer_code(each)
        or (are_lines and each.meaning.rank[:2] == (Sureness.GUESS, 0))
        or (is_sparse and not header.kind.needs and best.meaning.sureness is not Sureness.NAME)
    ]
    return max([best, *equals], key=told_apart)
