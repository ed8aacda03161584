"""Files are written whole or not at all, and never over an input."""

import csv
import errno
import os
from datetime import date
from pathlib import Path

import pytest

from jointorder_excel.outputs.saving import SaveError, atomic_write, write_csv
from jointorder_excel.views.table import Column, Table


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "report.xlsx"
    path.write_bytes(b"earlier")
    return path


def assert_untouched(earlier):
    assert list(earlier.parent.iterdir()) == [earlier]
    assert earlier.read_bytes() == b"earlier"


def test_ctrl_c_while_writing_keeps_the_earlier_file(earlier):
    with pytest.raises(KeyboardInterrupt), atomic_write(earlier) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert_untouched(earlier)


@pytest.mark.parametrize(
    ("owner", "step", "code", "remedy"),
    [(os, "fsync", errno.ENOSPC, "disk is full"), (Path, "replace", errno.EACCES, "open in Excel")],
)
def test_a_full_disk_or_a_locked_file_keeps_the_earlier_file(earlier, monkeypatch, owner, step, code, remedy):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(owner, step, fail)
    with pytest.raises(SaveError, match=remedy), atomic_write(earlier) as file:
        file.write(b"new")
    assert_untouched(earlier)


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_not_written_over_through_a_link(earlier, link):
    other = earlier.with_name("other.xlsx")
    link(other, earlier)
    with pytest.raises(SaveError, match="is an input"), atomic_write(other, [earlier]):
        pass
    assert earlier.read_bytes() == b"earlier"


def test_an_input_is_not_written_over_through_a_folder_that_does_not_exist(earlier):
    with (
        pytest.raises(SaveError, match="is an input"),
        atomic_write(earlier.parent / "no/../report.xlsx", [earlier]),
    ):
        pass
    assert_untouched(earlier)


def test_a_replaced_file_keeps_its_permissions(earlier):
    earlier.chmod(0o640)
    with atomic_write(earlier) as file:
        file.write(b"new")
    assert (earlier.read_bytes(), earlier.stat().st_mode & 0o777) == (b"new", 0o640)


def test_text_in_a_csv_never_becomes_a_formula_and_numbers_stay_numbers(tmp_path):
    columns = (Column("Item"), Column("S", "whole"), Column("Due", "date"))
    rows = [("=1+1", -1, date(2025, 3, 4)), ("0017", 2, None), ("@Müller, A", None, None)]
    write_csv(Table("Order", columns, rows), tmp_path / "order.csv")
    with (tmp_path / "order.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [
            ["Item", "S", "Due"],
            ["'=1+1", "-1", "2025-03-04"],
            ["0017", "2", ""],
            ["'@Müller, A", "", ""],
        ]
