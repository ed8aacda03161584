"""Preparing one .xlsx worksheet's XML, so that its errors show and its empty stretches cost nothing."""

import re
from typing import IO

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import NOT_CALCULATED, column_letter, column_number
from jointorder_excel.inputs.files.places import Places

_CHUNK = 1 << 22
_PREFIX = re.compile(rb"<(\w+:)worksheet\b")
_FORMULA = re.compile(rb"<f\b[^<>]*(?:/>|>[^<]*</f>)\s*(?:<v\s*/>|<v>(0?)</v>)?\s*</c>")
_CALCULATED = re.compile(rb"</f>\s*<v>(?!0?<)")
_TYPE = re.compile(rb"""\st=["']\w+["']""")
_ROW_NUMBER = re.compile(rb"""<row\b[^<>]*?\sr=["'](\d+)""")
_FAR_COLUMN = re.compile(rb"""r=["']([A-Z]{2,})\d+["'][^<>/]*>""")
_FILLED_CELL = re.compile(rb"""<c\b([^<>]*?)\sr=["']([A-Z]+)(\d+)["']([^<>/]*>.*?</c>)""", re.DOTALL)
_MERGED = re.compile(rb"""<mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})["']""")
_SMALL_AREA = 500_000
_SPARSE = 30  # cells of the rectangle for each one that holds something


def without_empty_rows(name: str, stream: IO[bytes]) -> bytes:
    """The XML less its runs of rows that are only formatted. They are dropped as they are unpacked."""
    kept: list[bytes] = []
    size = 0
    pending = stream.read(_CHUNK)
    prefix = found[1] if (found := _PREFIX.search(pending[:2000])) else b""
    while pending:
        more = stream.read(_CHUNK)
        if prefix:
            pending = pending.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
        cut = max(pending.rfind(b"<row "), 0) if more else len(pending)
        if more and not cut:
            cut = pending.rfind(b"<")
            cut = cut if cut > 0 else len(pending)
        kept.append(_trimmed(pending[:cut]))
        size += len(kept[-1])
        if size > limits.DATA_BYTES:
            raise limits.exceeded(name, limits.DATA_BYTES // 10**6, "MB of cells when unpacked")
        pending = pending[cut:] + more
    return b"".join(kept)


def _trimmed(piece: bytes) -> bytes:
    """A piece of XML without the whole rows after its last value or formula."""
    last_value = piece.rfind(b"</c>")
    if last_value >= 0 and not re.search(rb"<(?:v|is|f)\b", piece):
        last_value = -1
    first_empty = piece.find(b"<row ", last_value + 1)
    if first_empty < 0 or not _ROW_NUMBER.match(piece, first_empty):
        return piece  # rows with no numbers are placed by counting, so each must stay
    end = piece.find(b"</sheetData>", first_empty)
    if end >= 0:
        return piece[:first_empty] + piece[end:]
    last_row = piece.rfind(b"<row ")
    closed = piece.rstrip().endswith(b"</row>") or piece.count(b"<", last_row) == 1
    return piece[:first_empty] + (b"" if closed else piece[last_row:])


def with_errors_as_text(xml: bytes, recalculates_on_load: bool) -> bytes:
    """Turn error cells into their text, and formulas with no result into NOT_CALCULATED.

    Some libraries write 0 for every formula, and ask Excel to calculate when the file is opened.
    """
    xml = xml.replace(b' t="e"', b' t="str"').replace(b" t='e'", b" t='str'")
    if b"<f" not in xml:
        return xml
    zeros_are_fillers = recalculates_on_load and not _CALCULATED.search(xml)
    pieces, done = [], 0
    for formula in _FORMULA.finditer(xml):
        start = xml.rfind(b"<c", done, formula.start())
        opening = xml[start : formula.start()]
        empty_text = b"str" in opening and b"<v" in formula[0] and not formula[1]
        if start < 0 or empty_text or (formula[1] and not zeros_are_fillers):
            continue
        tag = _TYPE.sub(b"", opening).rstrip().removesuffix(b">")
        pieces += [xml[done:start], tag, f' t="str"><v>{NOT_CALCULATED}</v></c>'.encode()]
        done = formula.end()
    return b"".join([*pieces, xml[done:]]) if pieces else xml


def merged_down(xml: bytes) -> tuple[tuple[int, int, int], ...]:
    """The cells that are merged down one column, as indexes: column, first row, last row."""
    found = _MERGED.findall(xml, max(xml.rfind(b"</sheetData>"), 0))
    return tuple((column_number(c.decode()) - 1, int(first) - 1, int(last) - 1) for c, first, last in found)


def without_gaps(name: str, xml: bytes) -> tuple[bytes, Places, int]:
    """Close up a sheet that is mostly gaps. Also gives the true places, and the cells it will take."""
    filled = xml.count(b"</c>")
    if filled > limits.CELLS:
        raise limits.exceeded(name, limits.CELLS, "cells")
    height = max(map(int, _ROW_NUMBER.findall(xml)), default=xml.count(b"<row"))
    width = max((column_number(far.decode()) for far in set(_FAR_COLUMN.findall(xml))), default=26)
    numbered = _FILLED_CELL.search(xml)
    if not numbered:
        width = max(row.count(b"<c") for row in xml.split(b"<row"))
    elif last := _FILLED_CELL.search(xml, xml.rfind(b"<c ", 0, xml.rfind(b"</c>"))):
        height = max(height, int(last[3]))
    if height > limits.ROWS or width > limits.COLUMNS:
        raise limits.exceeded(
            name, *((limits.ROWS, "rows") if height > limits.ROWS else (limits.COLUMNS, "columns"))
        )
    area = height * width
    if not numbered or area <= min(max(_SMALL_AREA, _SPARSE * filled), limits.CELLS):
        return xml, Places(), filled if numbered and width == 26 else area

    cells = _FILLED_CELL.findall(xml)
    rows = {number: new for new, number in enumerate(sorted({int(cell[2]) for cell in cells}), 1)}
    letters = sorted({cell[1] for cell in cells}, key=lambda letter: (len(letter), letter))
    columns = {letter: column_letter(new).encode() for new, letter in enumerate(letters, 1)}
    numbers = {letter: column_number(letter.decode()) for letter in letters}
    widths: dict[bytes, int] = {}
    for _, letter, row, _ in cells:
        widths[row] = max(widths.get(row, 0), numbers[letter])
    body = b"".join(b'<c%b r="%b%d"%b' % (head, columns[c], rows[int(r)], tail) for head, c, r, tail in cells)
    packed = b"<worksheet><sheetData><row>%b</row></sheetData></worksheet>" % body
    places = Places([number - 1 for number in rows], [number - 1 for number in numbers.values()])
    return packed, places, max(len(rows) * len(columns), sum(widths.values()))
