"""What to say of a table's columns: how each was read, which are guesses, and which are missing."""

import difflib
from collections.abc import Iterator, Sequence
from itertools import islice

from jointorder_excel.inputs.cells import cell_text, is_blank
from jointorder_excel.inputs.columns.headers import Sureness, header_concepts
from jointorder_excel.inputs.columns.vocabulary import concepts, header_words
from jointorder_excel.inputs.faults import Fault, quoted
from jointorder_excel.inputs.findings import ColumnUse, Findings
from jointorder_excel.inputs.settings.declared import NAMING
from jointorder_excel.inputs.tables.choosing import FITS
from jointorder_excel.inputs.tables.header import Header
from jointorder_excel.inputs.tables.header_rows import has_no_header
from jointorder_excel.inputs.tables.suspects import unread_checks
from jointorder_excel.inputs.values import checks
from jointorder_excel.inputs.values.packaging import PACKAGING
from jointorder_excel.inputs.values.units import unit_label, words

_ALIKE = 0.6  # difflib's likeness
_IN_MANY_HEADERS = concepts("item code order unit in on time supplier sales".split())
_SAMPLES = 3


def report_columns(header: Header, time_unit: str, findings: Findings) -> None:
    """Add all that there is to say of the header."""
    sheet = header.sheet
    findings.columns += _uses(header, time_unit)
    findings.faults += header.faults
    findings.checks += [*sheet.notes, *header.checks, *_guesses(header), *unread_checks(header)]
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
        if checks.filled(header.sample(at)) and fits(header.sample(at)) and PACKAGING.isdisjoint(words(text))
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
