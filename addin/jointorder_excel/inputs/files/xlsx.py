"""Reading .xlsx and .xlsm."""

import io
import posixpath
import re
import zipfile
from functools import partial
from xml.etree import ElementTree

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import FIXED_DIGITS, Sheet, by_column, column_letter, rows_in_1904
from jointorder_excel.inputs.files import sheet_xml
from jointorder_excel.inputs.files.places import read_values

_BOOK, _LINKS, _STYLES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"
_SHARED = (_BOOK, _LINKS, _STYLES, "xl/sharedstrings.xml", "_rels/.rels", "[content_types].xml")
_SIZE_HINT = re.compile(rb"""\s(?:uniqueCount|count)=["']\d+["']|<dimension\b[^<>]*/>""")


class _Package:
    """The parts of the zip file, whatever the case of their names."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        self.members = {m.filename.replace("\\", "/").lower(): m for m in self.archive.infolist()}

    def read(self, part: str) -> bytes:
        if self.members[part].file_size > limits.DATA_BYTES:
            raise limits.exceeded(self.name, limits.DATA_BYTES // 10**6, "MB of cells when unpacked")
        return self.archive.read(self.members[part])

    def read_sheet(self, part: str) -> bytes:
        with self.archive.open(self.members[part]) as stream:
            return sheet_xml.without_empty_rows(self.name, stream)

    def sheet_parts(self) -> dict[str, str]:
        """By the sheet's name."""
        targets = {
            link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(self.read(_LINKS))
        }
        parts = {}
        for sheet in ElementTree.fromstring(self.read(_BOOK)).iterfind("{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
            part = posixpath.normpath(posixpath.join("/xl", targets.get(link, "")))
            parts[sheet.get("name", "")] = part.lstrip("/").lower()
        return {title: part for title, part in parts.items() if part in self.members}


def read_xlsx(name: str, data: bytes) -> list[Sheet]:
    """Every worksheet."""
    package = _Package(name, data)
    parts = package.sheet_parts()
    book = package.read(_BOOK)
    recalculates = bool(re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", book))
    is_1904 = bool(re.search(rb"""date1904=["'](?:1|true)""", book))
    prepared = io.BytesIO()
    places, merged, cells = {}, {}, 0
    with zipfile.ZipFile(prepared, "w") as target:
        for part in package.members.keys() & _SHARED:
            target.writestr(package.members[part].filename, _without_size_hints(package.read(part)))
        for part in dict.fromkeys(parts.values()):
            xml = sheet_xml.with_errors_as_text(package.read_sheet(part), recalculates)
            merged[part] = sheet_xml.merged_down(xml)
            xml, places[part], size = sheet_xml.without_gaps(name, xml)
            cells += size
            if cells > limits.CELLS:
                raise limits.exceeded(name, limits.CELLS, "cells")
            if prepared.tell() + len(xml) > limits.DATA_BYTES:
                raise limits.exceeded(name, limits.DATA_BYTES // 10**6, "MB of cells when unpacked")
            target.writestr(package.members[part].filename, _without_size_hints(xml))
    return [
        Sheet(
            title,
            places[parts[title]].restore(rows_in_1904(rows) if is_1904 else rows),
            hidden=hidden,
            merged=by_column(merged[parts[title]]),
            number_formats=partial(_number_formats, name, data, parts[title]),
        )
        for title, hidden, rows in read_values(prepared)
    ]


def _without_size_hints(xml: bytes) -> bytes:
    """calamine reserves memory by them, and writers get them wrong."""
    return _SIZE_HINT.sub(b"", xml[:3000]) + xml[3000:]


def _number_formats(name: str, data: bytes, part: str, column: int) -> dict[int, str]:
    """By row index, the formats in one column that fix the number of digits."""
    package = _Package(name, data)
    try:
        styles = ElementTree.fromstring(package.read(_STYLES))
    except (KeyError, ElementTree.ParseError):
        return {}
    codes = {"2": "0.00"} | {
        entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/*")
    }
    by_style = {
        str(index).encode(): code
        for index, style in enumerate(styles.iterfind("{*}cellXfs/*"))
        if FIXED_DIGITS.fullmatch(code := codes.get(style.get("numFmtId", ""), ""))
    }
    if not by_style:
        return {}
    cell = re.compile(rb'r="%b(\d+)"[^<>]*?\ss="(\d+)"' % column_letter(column + 1).encode())
    found = cell.findall(package.read_sheet(part))
    return {int(row) - 1: by_style[style] for row, style in found if style in by_style}
