"""A file to its sheets. What it is comes from its first bytes, not from its name."""

import gzip
import io
import zlib
from dataclasses import replace
from os import PathLike
from pathlib import Path

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import file_error
from jointorder_excel.inputs.files.delimited import read_delimited
from jointorder_excel.inputs.settings.reading import Overrides, read_settings

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_GZIP, _ZIP, _COMPOUND = b"\x1f\x8b", b"PK", b"\xd0\xcf\x11\xe0"
_OTHER_FILES = (
    ((b"%pdf",), "a PDF"),
    ((b"\x89png", b"\xff\xd8\xff", b"gif8"), "a picture"),
    ((_GZIP, b"7z\xbc", b"rar!"), "a compressed archive"),
    ((b"<!doctype html", b"<html", b"<table", b"<meta", b"mime-version"), "a web page"),
    ((b"<?xml",), "XML"),
    ((b'{"', b"[{", b"{\n", b"{\r", b"[\n", b"[\r"), "JSON"),
)


def read_sheets(
    path: str | PathLike[str], overrides: Overrides | None = None, otherwise: str | None = None
) -> list[Sheet]:
    """Every sheet of a workbook, or the one of a text file. Raises InputError.

    `otherwise` is the encoding of a text file that is not Unicode, if the overrides give none.
    """
    path = Path(path)
    name, suffix = path.name, path.suffix.lower()
    data = _read_bytes(path)
    if data.startswith(_GZIP):
        data, suffix = _unzipped(name, data), Path(path.stem).suffix.lower()
    if data.startswith((_ZIP + b"\x03\x04", _ZIP + b"\x05\x06", _COMPOUND)):
        from jointorder_excel.inputs.files.workbooks import read_workbook

        sheets = read_workbook(name, data)
        sheets = [sheet if sheet.name.strip() else replace(sheet, name=name) for sheet in sheets]
        return sheets if suffix not in TEXT_SUFFIXES else _misnamed(sheets, f"{name} is a workbook, not text")
    start = data[:200].removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    for marks, kind in _OTHER_FILES:
        if start.startswith(marks):
            raise file_error(
                name,
                f"Whatever its name says, this file is {kind}.",
                "Save the table as .xlsx or CSV from Excel.",
            )
    if not start or (suffix in WORKBOOK_SUFFIXES and len(data) < 8):
        raise file_error(name, "The file is empty.", "Save or export it again.")
    given = {key: (overrides or {}).get(key) for key in ("encoding", "separator")}
    settings = read_settings([], given)
    sheets = [read_delimited(name, data, settings.encoding, settings.separator, otherwise)]
    return sheets if suffix not in WORKBOOK_SUFFIXES else _misnamed(sheets, f"{name} is text, not a workbook")


def _unzipped(name: str, data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            content = file.read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise file_error(
            name, "This compressed archive is damaged.", "Unpack it, or export it again."
        ) from None
    if len(content) > limits.FILE_BYTES:
        raise limits.exceeded(name, limits.FILE_BYTES // 10**6, "MB")
    return content


def _misnamed(sheets: list[Sheet], what: str) -> list[Sheet]:
    note = f"{what}: it is misnamed. It was read as what it is."
    return [replace(sheet, notes=(note, *sheet.notes)) for sheet in sheets]


def _read_bytes(path: Path) -> bytes:
    if path.name.startswith("~$"):
        raise file_error(
            path.name, "This is Excel's lock file for an open workbook.", "Name the workbook itself."
        )
    try:
        if path.is_dir():
            raise file_error(str(path), "This is a folder.", "Name a file.")
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1) if path.stat().st_size <= limits.FILE_BYTES else None
    except FileNotFoundError:
        raise file_error(str(path), "There is no such file.", "Check its name and folder.") from None
    except OSError as error:
        remedy = "Check its name, close it in other programs, and check that you may read it."
        raise file_error(str(path), f"The file cannot be opened: {error.strerror}.", remedy) from None
    if data is None or len(data) > limits.FILE_BYTES:
        raise limits.exceeded(path.name, limits.FILE_BYTES // 10**6, "MB")
    return data
