"""Writing files: whole or not at all, and never over an input."""

import contextlib
import csv
import errno
import io
import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from jointorder_excel.views.table import Table, Value

# The author in the properties of a report.
CREATOR = "jointorder"

_LONGEST_NAME = 100  # bytes, which leaves room for the folder within the 259 characters that Excel opens
_FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")


class SaveError(Exception):
    """A file was not written, and nothing was changed. The message says what to do."""


def safe_name(text: str) -> str:
    """A user's text as part of a file's name, which every system takes and which stays in its folder."""
    letters = (letter if letter.isalnum() or letter in "-_&+()," else " " for letter in text)
    name = " ".join("".join(letters).split())
    return name.encode()[:_LONGEST_NAME].decode(errors="ignore").strip()


def same_file(first: Path, second: Path) -> bool:
    """Whether two paths lead to one existing file, through whatever links or letter case."""
    try:
        return first.samefile(second)
    except OSError:
        return False


def is_there(path: Path, kind: Callable[[Path], bool] = Path.exists) -> bool:
    """Whether a file, or a `kind` of file, has this name. A name that the system refuses has none.

    The reason, such as that it is too long, is given when the file is read or written.
    """
    try:
        return kind(path)
    except OSError:
        return False


def check_target(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Raise SaveError if it is plain already that `path` must not or cannot be written."""
    target = Path(os.path.realpath(path))
    if any(same_file(target, source) for source in inputs):
        raise SaveError(f"{path} is an input, and inputs are never written over. Choose another name.")
    try:
        if not target.exists():
            return
        if not target.is_file():
            raise SaveError(f"{path} is a folder or a device. Give the name of a file.")
        # Opening it for writing changes nothing, and fails while Excel on Windows has it open.
        target.open("r+b").close()
    except OSError as error:
        raise explained(path, error) from error


@contextlib.contextmanager
def atomic_write(path: Path, inputs: Iterable[Path] = ()) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once all of it is on the disk."""
    check_target(path, inputs)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".jointorder-{os.urandom(6).hex()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            draft.chmod(target.stat().st_mode & 0o777)
        draft.replace(target)
    except OSError as error:
        raise explained(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def is_disk_full(error: OSError) -> bool:
    """On a full disk `tempfile` says only that it found no folder, as its trial file failed in each."""
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or "No usable temporary" in str(error)


def explained(path: Path | str, error: OSError) -> SaveError:
    """Why `path` was not written, and what to do."""
    if is_disk_full(error):
        reason = "the disk is full. Free some space or choose another folder."
    elif error.errno == errno.ENAMETOOLONG:
        reason = "its name is too long. Choose a shorter name, or a folder with a shorter path."
    elif isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.EROFS):
        reason = "it is open in Excel or read-only. Close it, or choose another name or folder."
    elif isinstance(error, FileExistsError | NotADirectoryError):
        reason = "part of its folder's name is a file. Choose another folder."
    else:
        reason = f"{error.strerror or error}. Choose another name or folder."
    return SaveError(f"{path} was not written: {reason}")


def write_csv(table: Table, path: Path, inputs: Iterable[Path] = ()) -> None:
    """Headers and rows as UTF-8, with commas, decimal points and ISO dates. No title and no total row."""
    text = io.StringIO()
    csv.writer(text).writerows([csv_field(value) for value in row] for row in (table.headings, *table.rows))
    write_text(text.getvalue(), path, inputs)


def write_text(content: str, path: Path, inputs: Iterable[Path] = ()) -> None:
    with atomic_write(path, inputs) as file:
        # Excel needs the byte order mark to see UTF-8, but some imports trip on it: only when it matters.
        file.write(content.encode("ascii" if content.isascii() else "utf-8-sig", "replace"))


def csv_field(value: Value) -> Value:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and _FORMULA_START.match(value) else value
