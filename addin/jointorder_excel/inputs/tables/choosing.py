"""Which header each column gets, where several may mean it. The cells and the other columns settle doubts."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.columns.column import IGNORE, NUMERIC, Column
from jointorder_excel.inputs.columns.headers import Meaning, Rank, Sureness
from jointorder_excel.inputs.columns.vocabulary import header_words
from jointorder_excel.inputs.faults import quoted
from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values import checks

Known = Mapping[str, Callable[[str], object]] | None  # by column key: whether another table has this code

FITS: dict[str, checks.Check] = {
    **dict.fromkeys(NUMERIC, checks.are_numbers),
    "date": checks.are_dates,
    "flag": checks.are_flags,
    "mark": checks.are_marks,
}
_HALF = 0.5
_FEWEST_ITEMS = 5  # with a supplier each, before the column is taken for something else
_MOST_LINES = 1000  # an order's lines are numbered 1, 2, 3 or 10, 20, 30, and stay below this


class _Rival(NamedTuple):
    place: int
    meaning: Meaning
    cells: list[Cell]


def choose(
    header: Header,
    meanings: Mapping[int, Sequence[Meaning]],
    closed: Collection[Column],
    settings: Settings,
    known: Known,
) -> None:
    """Give each column in turn the best of the headers that are left, and say what is in doubt."""
    for column in header.kind.columns.values():
        offered = [
            _Rival(place, meaning, header.sample(place))
            for place, own in meanings.items()
            for meaning in own
            if meaning.column is column and place not in header.read and place not in header.ignored
        ]
        if column.key == IGNORE.key:
            header.ignored.update(rival.place for rival in offered)
            continue
        rivals = sorted((each for each in offered if _fits(each, header)), key=lambda each: each.meaning.rank)
        is_known = (known or {}).get(column.key)
        if column.key == "item" and is_known and not any(_share_known(each, is_known) for each in rivals):
            rivals += _by_cells_alone(header, column, meanings, is_known)
        if not rivals or column in closed:
            continue
        if column.since > settings.format_version:
            _refuse_newer(header, rivals)
        elif column.merge:
            sure = [each for each in rivals if each.meaning.sureness <= Sureness.WORDS]
            for rival in sure or ([] if column.key in header.named else rivals[:1]):
                _take(header, rival)
        elif column.kind == "code":
            _take_code(header, rivals, meanings, is_known)
        else:
            _take_one(header, rivals)


def _by_cells_alone(
    header: Header,
    column: Column,
    meanings: Mapping[int, Sequence[Meaning]],
    is_known: Callable[[str], object],
) -> list[_Rival]:
    """The first column under an unknown header that holds another table's codes.

    Small numbers may do so by chance.
    """
    for place in (
        at for at, own in meanings.items() if not own and at in header.others and at not in header.ignored
    ):
        rival = _Rival(place, Meaning(column, Rank(Sureness.DOUBTFUL)), header.sample(place))
        if not _are_small_numbers(rival) and _share_known(rival, is_known) >= _HALF:
            return [rival]
    return []


def _are_small_numbers(rival: _Rival) -> bool:
    return all(text.isdecimal() and int(text[:9]) < _MOST_LINES for text in checks.filled(rival.cells))


def _fits(rival: _Rival, header: Header) -> bool:
    """Under a sure header a cell that does not fit is a fault. Under another it shows that the guess is
    wrong.
    """
    column, (sureness, preference, _) = rival.meaning.column, rival.meaning.rank
    if column.counts and header.texts[rival.place].endswith("?") and checks.are_flags(rival.cells):
        return False  # such as "In stock?"
    is_usual = sureness is Sureness.ALIAS and not preference and column.since == 1 and column.kind != "flag"
    is_usual |= column.key == "item" and sureness <= Sureness.WORDS
    if (sureness is Sureness.NAME or is_usual) and not column.is_wary:
        return True
    fits = column.fits or FITS.get(column.kind)
    return not fits or fits(rival.cells)


def _refuse_newer(header: Header, rivals: Sequence[_Rival]) -> None:
    for place, meaning, _ in rivals:
        if place not in header.ignored and meaning.column.key not in header.named:
            header.ignored.add(place)
            naming = header.renaming(place, meaning.column.name)
            header.checks.append(
                f"The column {quoted(header.texts[place])} of {header.sheet.name} is not used, "
                "as this workbook "
                f"is older than that name. To use it, set {naming}. Otherwise rename it."
            )


def _take(header: Header, rival: _Rival) -> None:
    place, meaning, column = rival.place, rival.meaning, rival.meaning.column
    header.read[place] = meaning
    if meaning.refusal:
        remedy = f'Head the column "{column.header("week")}" or the like, with numbers to match.'
        header.faults.append(header.fault(place, meaning.refusal, remedy))
    elif meaning.unknown:
        problem = f'The column is read as {column.name}, and "{meaning.unknown}" is passed over.'
        header.checks.append(header.fault(place, problem, "Check that this is right."))


def _take_one(header: Header, rivals: Sequence[_Rival]) -> None:
    """The best header. One as good whose cells differ stops the run, as the two may give different orders."""
    column, rank = rivals[0].meaning.column, rivals[0].meaning.rank
    tied = [each for each in rivals if each.meaning.rank == rank]
    best = max(tied, key=lambda each: len(checks.filled(each.cells)))
    differing = [each for each in rivals if not _agree(best, each)]
    if rank.sureness is Sureness.PARTIAL and len(rivals) > 1:
        return
    _take(header, best)
    for other in differing if column.key != "description" else ():
        both = f"{quoted(header.texts[best.place])} in column {header.letter(best.place)}"
        naming = header.naming(f"{column.name}={header.reference(other.place, by_letter=True)}")
        is_alias = other.meaning.sureness <= Sureness.ALIAS and not other.meaning.rank.preference
        if other in tied and _must_be_settled(column, rank.sureness):
            problem = f"Both this column and {both} could be {column.name}."
            header.faults.append(header.fault(other.place, problem, f"Rename one, or choose with {naming}."))
        elif other in tied or (rank.sureness is Sureness.NAME and is_alias and column.kind in NUMERIC):
            problem = f"This column is not used, because {both} is {column.name}."
            header.checks.append(header.fault(other.place, problem, f"To use it, set {naming}."))
        else:
            continue
        header.ignored.add(other.place)


def _must_be_settled(column: Column, sureness: Sureness) -> bool:
    """A table was read before a newer column or a reading by words had a meaning, so those only raise a
    check.
    """
    is_aside = column.key in ("order_number", "promoted", "discount") or column.since > 1
    return not is_aside and sureness not in (Sureness.WORDS, Sureness.DOUBTFUL)


def _agree(first: _Rival, second: _Rival) -> bool:
    """Whether it makes no difference which is read. Names of places or groups need only pair off."""
    rows = zip(first.cells, second.cells, strict=True)
    pairs = {(cell_text(one), cell_text(other)) for one, other in rows if not is_missing(other)}
    if first.meaning.column.key in ("location", "category", "order_number"):
        return len(pairs) == len({one for one, _ in pairs}) == len({other for _, other in pairs})
    return not pairs or (first.meaning.unit == second.meaning.unit and all(a == b for a, b in pairs))


def _take_code(
    header: Header,
    rivals: Sequence[_Rival],
    meanings: Mapping[int, Sequence[Meaning]],
    is_known: Callable[[str], object] | None,
) -> None:
    """The best header, unless another has the codes that other tables use, or tells more items apart."""
    rivals = [each for each in rivals if _may_be_codes(each, header)]
    rivals = [each for each in rivals if checks.filled(each.cells)] or rivals
    if not rivals or (rivals[0].meaning.sureness is Sureness.PARTIAL and len(rivals) > 1):
        return
    best, shares = rivals[0], [_share_known(each, is_known) for each in rivals]
    if shares[0] < _HALF * max(shares):
        best = rivals[shares.index(max(shares))]
    elif best.meaning.column.key == "item" and not shares[0]:
        best = _finest(header, rivals, meanings)
    if best.meaning.sureness >= Sureness.DOUBTFUL and shares[rivals.index(best)] >= _HALF:
        best = best._replace(meaning=replace(best.meaning, is_confirmed=True))
    _take(header, best)


def _may_be_codes(rival: _Rival, header: Header) -> bool:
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


def _share_known(rival: _Rival, is_known: Callable[[str], object] | None) -> float:
    codes = set(checks.filled(rival.cells))
    return sum(bool(is_known(code)) for code in codes) / len(codes) if is_known and codes else 0.0


def _finest(header: Header, rivals: Sequence[_Rival], meanings: Mapping[int, Sequence[Meaning]]) -> _Rival:
    """Of an Item "Tee" and the SKUs of its sizes, the SKU. Of line numbers and a Material, the latter."""

    def samples(*keys: str) -> list[list[Cell]]:
        places = (at for at, own in meanings.items() if any(each.column.key in keys for each in own))
        return list(map(header.sample, places))

    best, beside = rivals[0], samples("supplier", "location")
    # A service has no stock, and needs no code.
    is_stock = [not all(map(is_missing, row)) for row in zip(*samples("on_hand"), strict=True)]
    is_stock = is_stock if any(is_stock) else [True] * len(best.cells)

    def told_apart(rival: _Rival) -> int:
        rows = compress(zip(rival.cells, *beside, strict=True), is_stock)
        return len({tuple(map(cell_text, row)) for row in rows if not is_missing(row[0])})

    are_lines = bool(header.kind.needs) and _are_small_numbers(best)
    is_sparse = not checks.are_filled(best.cells)
    equals = [
        each
        for each in rivals
        if each.meaning.rank == best.meaning.rank
        or (each.meaning.sureness <= Sureness.WORDS and "id" not in header_words(header.texts[each.place]))
        or (are_lines and each.meaning.rank[:2] == (Sureness.GUESS, 0))
        or (is_sparse and not header.kind.needs and best.meaning.sureness is not Sureness.NAME)
    ]
    return max([best, *equals], key=told_apart)
