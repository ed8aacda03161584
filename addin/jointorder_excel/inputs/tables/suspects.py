"""The unread columns that may change the answer: misspelt ones, and those of quantities or statuses."""

import difflib
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from jointorder_excel.inputs.cells import Cell, cell_text, is_missing
from jointorder_excel.inputs.columns.column import IGNORE, NUMERIC, Column
from jointorder_excel.inputs.columns.headers import header_concepts, meaning_of, meanings_of
from jointorder_excel.inputs.columns.vocabulary import OTHER_THINGS, concepts
from jointorder_excel.inputs.faults import Fault, quoted
from jointorder_excel.inputs.settings.declared import NAMING
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.values import checks
from jointorder_excel.inputs.values.numbers import has_currency, number_or_zero
from jointorder_excel.inputs.values.packaging import is_packaging
from jointorder_excel.inputs.values.statuses import Life, Progress, life_of, progress_of
from jointorder_excel.inputs.values.units import letters_of, take_units, words
from jointorder_excel.phrases import listing

_MISSPELT = 0.87  # difflib's likeness
_MOST_TERMS = 5  # columns whose sums and differences are tried
_STATUS_WORDS = concepts("status state lifecycle blocked deletion deleted closed cancelled hold void".split())
_LARGEST_COUNT = 1e7  # a column of larger numbers holds barcodes or keys
_FEWEST_WORDS_OF_PROSE = 4


def unread_checks(header: Header) -> Iterator[Fault]:
    """A check for each misspelt header, and one for all the others that may change the answer."""
    absent = [each for key, each in header.kind.record.columns.items() if key not in header.positions]
    by_letters = {
        letters_of(each.name): each for each in absent if each.role == "input" and len(each.name) > 5
    }
    suspects: dict[int, Column | None] = {}
    for place, text in header.others.items():
        if place in header.ignored:
            continue
        letters = "".join(take_units(words(text.partition("(")[0][:60]))[1])
        close = difflib.get_close_matches(letters, by_letters, 1, _MISSPELT) if len(letters) > 5 else []
        if close and close[0] != letters and not meaning_of(text, header.kind):
            problem = f"This column is not used, although it looks like {by_letters[close[0]].name}."
            yield header.fault(place, problem, "If it is, correct its header.")
        elif (column := _suspected(header, place, absent)) or _holds_quantities(header, place):
            suspects[place] = column
    if suspects:
        (place, column), *_ = suspects.items()
        names = listing([quoted(header.texts[at]) for at in suspects])
        verb, pronoun = ("are", "they") if len(suspects) > 1 else ("is", "it")
        problem = f"{names} {verb} not used, although {pronoun} may change the answer."
        ignored = "; ".join(f"{IGNORE.name}={header.reference(at)}" for at in suspects)
        if column is None:
            setting = NAMING[header.kind]
            likely = " or ".join(header.kind.columns[key].name for key in header.kind.watch[1:])
            remedy = f"Name what matters with {setting.label} ({setting.flag}), for example as {likely}."
        else:
            remedy = (
                f"If {quoted(header.texts[place])} is {column.name}, "
                f"set {header.renaming(place, column.name)}."
            )
        remedy += f" To pass over what does not matter, set {header.naming(ignored)}."
        yield Fault(header.sheet.name, header.sheet.address(header.row, place), None, problem, remedy)


def _suspected(header: Header, place: int, absent: Sequence[Column]) -> Column | None:
    """The column that an unread one may be, by its header and its cells."""
    said, kind = header_concepts(header.texts[place], header.kind), header.kind
    cells = [cell for cell in header.sample(place) if not is_missing(cell)]
    for column in absent:
        is_hinted = not said.isdisjoint(concepts(column.hints.split()))
        is_money = column.key == "conversion" and not said.isdisjoint(("cost", "price"))
        if is_hinted and not is_money and (any(_numbers(cells) or ()) if column.kind in NUMERIC else cells):
            return column
    if not cells or _is_another_thing(header, place):
        return None
    if (
        "status" in kind.columns
        and (_is_watched(header) or not kind.watch)
        and _may_be_status(cells, said, kind.key)
    ):
        return kind.columns["status"]
    is_packed = kind.key == "open_orders" and "unit" not in header.positions
    return kind.columns["unit"] if is_packed and any(map(is_packaging, checks.filled(cells))) else None


def _holds_quantities(header: Header, place: int) -> bool:
    """Whether an unread column beside stock or orders holds counts that the others do not explain."""
    if not _is_watched(header) or header.texts[place].endswith("?") or _is_another_thing(header, place):
        return False
    numbers = _numbers(header.sample(place)) or ()
    return any(numbers) and not _follows_from_others(numbers, header)


def _is_watched(header: Header) -> bool:
    return bool(header.kind.watch) and header.kind.watch[0] in header.positions


def _is_another_thing(header: Header, place: int) -> bool:
    """Such as a price, a second code or location, or the number of a line."""
    text, kind = header.texts[place], header.kind
    said = header_concepts(text, kind)
    said -= {"total", "line"} if "quantity" in said or "status" in said else set()
    is_a_name = any(each.column.key in (kind.first.key, "location") for each in meanings_of(text, kind))
    return is_a_name or not OTHER_THINGS.isdisjoint(said)


def _may_be_status(cells: Sequence[Cell], said: frozenset[str], table: str) -> bool:
    """Whether some of the cells would keep a row from counting, or are not understood under such a header."""
    texts = {cell_text(cell) for cell in cells if checks.parse_mark(cell)}
    short = [text for text in texts if len(text.split()) < _FEWEST_WORDS_OF_PROSE]
    is_headed_so = not _STATUS_WORDS.isdisjoint(said)
    if table == "item":
        lives = set(map(life_of, short))
        return Life.DEAD in lives or (is_headed_so and Life.UNKNOWN in lives)
    states = set(map(progress_of, short))
    if table != "open_orders":
        return is_headed_so and Progress.CLOSED in states
    return max(states, default=Progress.OPEN) > (Progress.OPEN if is_headed_so else Progress.UNKNOWN)


def _numbers(cells: Sequence[Cell]) -> list[float] | None:
    """The cells as counts, with 0 for a blank. None if they are anything else."""
    given = [cell for cell in cells if not is_missing(cell)]
    if any(map(has_currency, given)) or 2 * sum(map(checks.is_number, given)) <= len(given) > 0:
        return None
    numbers = [number_or_zero(cell) for cell in cells]
    return numbers if max(map(abs, numbers), default=0) < _LARGEST_COUNT else None


def _follows_from_others(numbers: Sequence[float], header: Header) -> bool:
    """Whether the column is a sum or difference of counts that are read, as Available is. It then adds
    nothing.
    """
    places = [
        at
        for at, each in header.read.items()
        if each.column.counts and not each.column.key.startswith("current")
    ]
    places = [at for at in places if header.read[at].column.role == "stock"][:_MOST_TERMS]
    rows: list[Any] = list(
        zip(numbers, *(map(number_or_zero, header.sample(at)) for at in places), strict=True)
    )

    def is_sum(signs: Sequence[int]) -> bool:
        sums = (
            (own, sum(sign * term for sign, term in zip(signs, terms, strict=True))) for own, *terms in rows
        )
        return all(abs(own - total) < 1e-6 or own == 0 > total for own, total in sums)

    # A copy of an order's Quantity may be what has been received, so there two columns must go into it.
    fewest = 2 if header.kind.needs and "outstanding" not in header.positions else 1
    choices = product((0, 1, -1), repeat=len(places))
    return any(is_sum(signs) for signs in choices if signs[:1] != (-1,) and sum(map(abs, signs)) >= fewest)
