"""Delimited text to rows of cells: its encoding, its separator and its quoting."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import Fault, InputError, file_error, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"  # in a tie, the one least likely to stand inside a value wins
_SAMPLE = 200_000
_SET_ENCODING = "set Encoding (--encoding), or save the file as CSV UTF-8."
_STRAY = re.compile("[\udc80-\udcff]")  # a byte that is not UTF-8, under surrogateescape
_GUARDED = re.compile(r"""'([-=+@\t\r].*)|="([^"]*)\"""", re.DOTALL)
_HAS_GUARDS = re.compile(r"""'[-=+@\t\r]|=\"""")


def read_delimited(
    name: str, data: bytes, encoding: str | None, separator: str | None, otherwise: str | None = None
) -> Sheet:
    """The file as one sheet of text cells. Raises InputError."""
    text, notes = _decode(name, data, encoding, otherwise)
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\r\n", "\n")
    if len(re.findall(r"[\0-\x08\x0e-\x19]", text[:2000])) > 15:
        raise file_error(name, "This is neither a workbook nor a text table.", "Save it as .xlsx or CSV.")
    text = text.replace("\0", "")  # some databases pad their fields with it
    if declared := re.match(r'"?sep=(.)"?[ ,;]*(?:\r\n?|\n)', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _guess_separator(text[:_SAMPLE])
    lines = max(text.count("\n"), text.count("\r"))
    for size, most, what in ((lines, limits.ROWS, "rows"), (text.count(separator), limits.CELLS, "cells")):
        if size > most:
            raise limits.exceeded(name, most, what)
    rows = _split(name, text, separator)
    if max(map(len, rows), default=0) > limits.COLUMNS:
        raise limits.exceeded(name, limits.COLUMNS, "columns")
    if _HAS_GUARDS.search(text):
        rows = [[_unguarded(cell) if cell[:1] in "'=" else cell for cell in row] for row in rows]
    return Sheet(name, rows, separator=separator, notes=notes, unterminated=not text.endswith(("\n", "\r")))


def _unguarded(cell: str) -> str:
    """Exports write '=1+1 and ="0017" so that a spreadsheet keeps the text."""
    found = _GUARDED.fullmatch(cell)
    return cell if found is None else found[1] or found[2]


def _decode(
    name: str, data: bytes, encoding: str | None, otherwise: str | None
) -> tuple[str, tuple[str, ...]]:
    known = next((marked for mark, marked in _MARKS if data.startswith(mark)), encoding)
    head = data[:2000]
    if known is None and head.count(0) > len(head) / 4:
        known = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(known or "utf-8"), ()
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        if start >= len(data) - 3 and (known or not data[:start].isascii()):
            raise file_error(
                name, "The file is cut off in the middle of a letter.", "Export it again."
            ) from None
        line = data[:start].count(b"\n") + 1
        if known:
            raise file_error(name, f"Line {line} is not {known}.", f"To read it, {_SET_ENCODING}") from None
    if otherwise:
        return _decode(name, data, otherwise, None)
    mixed = data.decode("utf-8", errors="surrogateescape")
    sample = mixed[max(start - _SAMPLE, 0) : start + _SAMPLE]
    if len(re.findall("[^\0-\x7f]", sample)) >= 2 * len(_STRAY.findall(sample)):
        text = _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), mixed)
        return text, (f"{name} is UTF-8 except for some bytes, the first in line {line}. Check that text.",)
    guess = _legacy_encoding(data)
    text = data.decode(guess, errors="replace")
    example = re.search(r"\w{0,20}[^\0-\x7f]\w{0,20}", text[max(start - 20, 0) : start + 100])
    note = (
        f"{name} does not say its encoding, and was read as {guess}. "
        f"If {quoted(example[0] if example else '')} looks wrong, {_SET_ENCODING}"
    )
    return text, (note,)


def _legacy_encoding(data: bytes) -> str:
    """Western Windows text, unless whole words are outside ASCII or a byte is not in that code page."""
    sample = data[:_SAMPLE]
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    usual = ["cp1251", "cp1250", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5", "cp850"]
    fields = [field for field in re.split(rb'[,;\t"\r\n]', sample) if not field.isascii()]
    best = from_bytes(b" ".join(fields[:1000]), cp_isolation=usual).best()
    return best.encoding if best else "cp1252"


def _guess_separator(sample: str) -> str:
    """The separator that gives most rows as many fields as the wordiest row, which is the header."""

    def score(separator: str) -> tuple[int, int]:
        try:
            rows = list(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 200))
        except csv.Error:
            rows = [line.split(separator) for line in sample.splitlines()[:200]]
        named = max((sum(any(map(str.isalpha, field)) for field in row) for row in rows), default=0)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        filled = sum((min(width, named) - 1) * count for width, count in widths.items())
        return filled, max(widths.values(), default=0)

    present = [separator for separator in _SEPARATORS if separator in sample]
    return max(present, key=score) if len(present) > 1 else (*present, ",")[0]


def _split(name: str, text: str, separator: str) -> list[list[str]]:
    """The rows. A quote that is never closed would swallow the rows below it, so it is refused."""
    end = "\x01"  # alone on a last line, it shows whether the text ended inside quotes
    reader = csv.reader(io.StringIO(f"{text}\n{end}", newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        rows.extend(reader)
        if rows.pop() == [end]:
            while rows and not rows[-1]:
                rows.pop()
            return rows
    except csv.Error:
        pass
    problem = "A quote opens in this row and never closes, or a value is too long. The file may be cut off."
    raise InputError(
        [Fault(name, f"A{len(rows) + 1}", None, problem, "Close the quote, or export the file again.")]
    )
