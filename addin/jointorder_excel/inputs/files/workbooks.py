"""A workbook to its sheets, or a message that says why it cannot be read.

python-calamine reads the values of .xlsx, .xlsm and .ods. It gives error cells, and formulas with no
result, as blanks, and it fills the whole rectangle out to the furthest cell. So `xlsx` and `ods` first
prepare the XML that it is given. The binary .xls cannot be prepared so, and xlrd reads it.
"""

import io
import zipfile

from jointorder_excel.inputs import limits
from jointorder_excel.inputs.cells import Sheet
from jointorder_excel.inputs.faults import InputError, file_error, password_error

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def read_workbook(name: str, data: bytes) -> list[Sheet]:
    """Every worksheet of a zipped or binary workbook. Raises InputError."""
    try:
        return _read_zipped(name, data) if data.startswith(b"PK") else _read_binary(name, data)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError:
        raise file_error(name, "There is not enough memory to read it.", "Split the workbook.") from None
    except BaseException as error:  # damaged input raises anything, and a panic in Rust is no Exception
        problem = "The workbook is cut off or damaged."
        raise file_error(name, problem, "Copy or download it again, or let Excel repair it.") from error


def _read_binary(name: str, data: bytes) -> list[Sheet]:
    from jointorder_excel.inputs.files.xls import read_xls

    if _ENCRYPTED in data:
        raise password_error(name)
    return read_xls(name, data)


def _read_zipped(name: str, data: bytes) -> list[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = {member.filename.replace("\\", "/").lower(): member for member in archive.infolist()}
    if any(member.flag_bits & 1 for member in parts.values()):
        raise password_error(name)
    if sum(member.file_size for member in parts.values()) > limits.UNPACKED_BYTES:
        raise limits.exceeded(name, limits.UNPACKED_BYTES // 10**6, "MB when unpacked")
    if "xl/workbook.xml" in parts:
        from jointorder_excel.inputs.files.xlsx import read_xlsx

        return read_xlsx(name, data)
    if "content.xml" in parts and "mimetype" in parts and b"spreadsheet" in archive.read(parts["mimetype"]):
        from jointorder_excel.inputs.files.ods import read_ods

        return read_ods(name, archive)
    if "xl/workbook.bin" in parts:
        raise file_error(name, "This is a binary workbook (.xlsb).", "Save it as .xlsx.")
    kind = "a Word document" if "word/document.xml" in parts else "a zip archive with no workbook inside"
    raise file_error(name, f"Whatever its name says, this file is {kind}.", "Save the table as .xlsx or CSV.")
