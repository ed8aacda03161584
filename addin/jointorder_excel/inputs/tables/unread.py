"""What to say of a table's columns: how each was read, and which of the others may change the answer."""

import difflib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import Any

from jointorder_excel.inputs.cells import Cell, cell_text, is_blank, is_missing
from jointorder_excel.inputs.columns.column import IGNORE, NUMERIC, Column
from jointorder_excel.inputs.columns.headers import Sureness, header_concepts, meaning_of, meanings_of
from jointorder_excel.inputs.columns.vocabulary import OTHER_THINGS, concepts, header_words
from jointorder_excel.inputs.faults import Fault, Unreadable, quoted
from jointorder_excel.inputs.findings import ColumnUse, Findings
from jointorder_excel.inputs.settings.declared import NAMING
from jointorder_excel.inputs.tables.choosing import FITS
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.header_rows import has_no_header
from jointorder_excel.inputs.values import checks
from jointorder_excel.inputs.values.numbers import has_currency, parse_figure
from jointorder_excel.inputs.values.statuses import Life, Progress, life_of, progress_of
from jointorder_excel.inputs.values.units import letters_of, take_units, unit_label, words
from jointorder_excel.phrases import listing

_MISSPELT, _ALIKE = 0.87, 0.6  # difflib's likeness
_IN_MANY_HEADERS = concepts("item code order unit in on time supplier sales".split())
_SAMPLES = 3
_MOST_TERMS = 5  # columns whose sums and differences are tried
_STATUS_WORDS = concepts("status state lifecycle blocked deletion deleted closed cancelled hold void".split())
_LARGEST_COUNT = 1e7  # a column of larger numbers holds barcodes or keys
_FEWEST_WORDS_OF_PROSE = 4


def report_columns(header: Header, time_unit: str, findings: Findings) -> None:
    """Add all that there is to say of the header."""
    sheet = header.sheet
    findings.columns += _uses(header, time_unit)
    findings.faults += header.faults
    findings.checks += [*sheet.notes, *header.checks, *_guesses(header), *_unread(header)]
    findings.notes += header.notes
    if has_no_header(sheet):
        findings.notes.append(f"{sheet.name} has no header row: its first row is data.")


def missing_column(header: Header, keys: Sequence[str], remedy: str) -> Fault:
    """The fault of a table that has none of these columns. It suggests the likeliest unread header."""
    columns = [header.kind.columns[key] for key in keys]
    problem = f"There is no {' or '.join(column.name for column in columns)} column."
    column, others = columns[0], header.others
    fits = column.fits or FITS.get(column.kind, checks.are_filled)
    wanted = concepts(header_words(f"{column.name} {column.also}")) - _IN_MANY_HEADERS
    likeness = {
        at: len(wanted & header_concepts(text, header.kind)) + _is_close(text, column.name)
        for at, text in others.items()
        if checks.filled(header.sample(at)) and fits(header.sample(at))
    }
    at = max(likeness, key=likeness.__getitem__, default=None)
    # Any column that fits may be one that the table cannot do without. Others must look the part.
    if at is not None and (likeness[at] or header.kind.needs or column is header.kind.first):
        naming = header.renaming(at, column.name)
        remedy += f" If it is {quoted(others[at])}, set {naming}, and likewise for another header."
    else:
        setting = NAMING[header.kind]
        remedy += f" If it has another header, name that with {setting.label} ({setting.flag})."
    return Fault(
        header.sheet.name, header.sheet.address(header.row, header.free_place()), None, problem, remedy
    )


def _is_close(text: str, name: str) -> bool:
    return bool(difflib.get_close_matches(name, [text], 1, _ALIKE))


def _uses(header: Header, time_unit: str) -> Iterator[ColumnUse]:
    """Our own result columns are left out, and so are blank ones that have their own name."""
    for place in sorted({*header.read, *header.others}):
        meaning = header.read.get(place)
        cells = dict.fromkeys(cell_text(cell)[:30] for cell in header.sample(place) if not is_blank(cell))
        is_own = meaning is not None and meaning.sureness is Sureness.NAME
        if meaning and is_own and (meaning.column.role == "result" or not cells):
            continue
        time = meaning and meaning.column.time
        yield ColumnUse(
            header.kind.key,
            header.sheet.name,
            header.letter(place),
            header.texts.get(place, ""),
            meaning.column.name if meaning else "",
            meaning is not None and not is_own,
            meaning is not None and meaning.sureness >= Sureness.GUESS,
            unit_label(time, meaning.unit or time_unit) if meaning and time else "",
            "; ".join(islice(cells, _SAMPLES)),
        )


def _guesses(header: Header) -> Iterator[Fault]:
    for place, meaning in header.read.items():
        name, text = meaning.column.name, header.reference(place)
        if meaning.sureness >= Sureness.DOUBTFUL and not meaning.is_confirmed:
            remedy = (
                f"Rename it if it is {meaning.column.mistaken_for}. "
                f"If the guess is right, say so with {header.renaming(place, name)}."
            )
            yield header.fault(place, f"This column is read as {name}, which is a guess.", remedy)
        elif meaning.column.key == "must_order" and text == "s" and "order_up_to" not in header.positions:
            problem = "A small s is the Must order level, and there is no S column."
            yield header.fault(place, problem, "If S is meant, head it S.")


def _unread(header: Header) -> Iterator[Fault]:
    """A check for each misspelt header, and one for all the others that may change the answer."""
    absent = [each for key, each in header.kind.record.columns.items() if key not in header.positions]
    by_letters = {
        letters_of(each.name): each for each in absent if each.role == "input" and len(each.name) > 5
    }
    suspects: dict[int, Column] = {}
    for place, text in header.others.items():
        if place in header.ignored:
            continue
        letters = "".join(take_units(words(text.partition("(")[0][:60]))[1])
        close = difflib.get_close_matches(letters, by_letters, 1, _MISSPELT) if len(letters) > 5 else []
        if close and close[0] != letters and not meaning_of(text, header.kind):
            problem = f"This column is not used, although it looks like {by_letters[close[0]].name}."
            yield header.fault(place, problem, "If it is, correct its header.")
        elif column := _suspected(header, place, absent):
            suspects[place] = column
    if suspects:
        (place, column), *_ = suspects.items()
        names = listing([quoted(header.texts[at]) for at in suspects])
        verb, pronoun = ("are", "they") if len(suspects) > 1 else ("is", "it")
        problem = f"{names} {verb} not used, although {pronoun} may change the answer."
        ignored = "; ".join(f"{IGNORE.name}={header.reference(at)}" for at in suspects)
        remedy = (
            f"If {quoted(header.texts[place])} is {column.name}, "
            f"set {header.renaming(place, column.name)}, and "
            f"likewise for another meaning. To pass over what does not matter, set {header.naming(ignored)}."
        )
        yield Fault(header.sheet.name, header.sheet.address(header.row, place), None, problem, remedy)


def _suspected(header: Header, place: int, absent: Sequence[Column]) -> Column | None:
    """The column that an unread one may be, by its header and its cells."""
    said, kind = header_concepts(header.texts[place], header.kind), header.kind
    if any(each.column is kind.first for each in meanings_of(header.texts[place], kind)):
        return None  # another code, or the number of a line
    cells = [cell for cell in header.sample(place) if not is_missing(cell)]
    numbers = _numbers(header.sample(place))
    has_figures = numbers is not None and any(numbers) and not header.texts[place].endswith("?")
    for column in absent:
        is_hinted = not said.isdisjoint(concepts(column.hints.split()))
        if is_hinted and (has_figures if column.kind in NUMERIC else cells):
            return column
    if not cells or not OTHER_THINGS.isdisjoint(
        said - {"total", "line"} if "quantity" in said or "status" in said else said
    ):
        return None
    is_watched = bool(kind.watch) and kind.watch[0] in header.positions
    if "status" in kind.columns and (is_watched or not kind.watch) and _may_be_status(cells, said, kind.key):
        return kind.columns["status"]
    if is_watched and numbers and has_figures and not _follows_from_others(numbers, header):
        return kind.columns[kind.watch[1]]
    return None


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
    numbers = [_number(cell) for cell in cells]
    return numbers if max(map(abs, numbers), default=0) < _LARGEST_COUNT else None


def _number(cell: Cell) -> float:
    for mark in ".,":
        with suppress(Unreadable):
            return figure.value if (figure := parse_figure(cell, mark)) else 0.0
    return 0.0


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
    rows: list[Any] = list(zip(numbers, *(map(_number, header.sample(at)) for at in places), strict=True))

    def is_sum(signs: Sequence[int]) -> bool:
        sums = (
            (own, sum(sign * term for sign, term in zip(signs, terms, strict=True))) for own, *terms in rows
        )
        return all(abs(own - total) < 1e-6 or own == 0 > total for own, total in sums)

    # A copy of an order's Quantity may be what has been received, so there two columns must go into it.
    fewest = 2 if header.kind.needs and "outstanding" not in header.positions else 1
    choices = product((0, 1, -1), repeat=len(places))
    return any(is_sum(signs) for signs in choices if signs[:1] != (-1,) and sum(map(abs, signs)) >= fewest)
