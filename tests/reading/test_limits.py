"""Past a limit the answer is a quick refusal, and sheets that only look huge are read as small ones.

Each case runs in a process whose memory and processor time are capped, so that it fails if it balloons.
"""

import struct
import subprocess
import sys
import zipfile

import pytest

from jointorder_excel.inputs import limits
from tests.reading.samples import HEADER, ROWS, TABLE, as_text, ods_row, rewritten, saved, saved_ods, workbook

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux resource limits")

CAPPED = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
from jointorder_excel.inputs.faults import InputError
from jointorder_excel.inputs.files import read_sheets
from jointorder_excel.study.building import read_study
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 400_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
try:
    print(sum(len(group.rows) for group in read_study(read_sheets(sys.argv[1])).groups), "items")
except InputError as error:
    print(error)
"""


def capped(path):
    done = subprocess.run([sys.executable, "-c", CAPPED, path], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def with_rows(folder, rows):
    return rewritten(
        saved(workbook(), folder), lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")
    )


def test_a_file_that_is_too_large(tmp_path):
    with (tmp_path / "items.csv").open("wb") as file:
        file.truncate(50 * limits.FILE_BYTES)
    assert "limit of 100 MB" in capped(tmp_path / "items.csv")


@pytest.mark.parametrize(
    ("more", "limit"),
    [
        (lambda: "x,1\n" * limits.ROWS, "2,000,000 rows"),
        (lambda: "x,1\n" * limits.ITEMS, "500,000 rows of data"),
        (lambda: "x," * limits.COLUMNS, "16,384 columns"),
        (lambda: ("," * 10_000 + "\n") * 2_001, "20,000,000 cells"),
    ],
)
def test_text_with_too_much_in_it(more, limit, tmp_path):
    (tmp_path / "items.csv").write_text(as_text(TABLE) + more(), encoding="utf-8")
    assert f"limit of {limit}" in capped(tmp_path / "items.csv")


def test_a_small_workbook_that_unpacks_to_too_much(tmp_path):
    path = saved(workbook(), tmp_path)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", b" " * 1000)
        archive.getinfo("xl/worksheets/sheet2.xml").file_size = limits.UNPACKED_BYTES
    assert "limit of 1,000 MB when unpacked" in capped(path)


def test_a_sheet_formatted_down_to_the_last_row(tmp_path):
    row = b'<row r="%d" ht="15" customHeight="1"><c r="A%d" s="0"/><c r="G%d" s="0"/></row>'
    assert capped(with_rows(tmp_path, b"".join(row % (n, n, n) for n in range(5, 1_048_577)))) == "3 items"


def test_a_stray_cell_in_the_far_corner(tmp_path):
    assert capped(with_rows(tmp_path, b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')) == "3 items"


def test_stray_cells_that_span_too_many_cells(tmp_path):
    row = b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>'
    assert "limit of 20,000,000 cells" in capped(
        with_rows(tmp_path, b"".join(row % (n, n) for n in range(5, 9000)))
    )


def test_an_old_workbook_whose_sectors_form_a_ring(tmp_path):
    def entry(name, kind, child, first, size):
        return struct.pack(
            "<64sHBB3i36xii4x",
            name.encode("utf-16-le"),
            2 * len(name) + 2,
            kind,
            1,
            -1,
            -1,
            child,
            first,
            size,
        )

    def table(*sectors):
        return struct.pack(f"<{len(sectors)}i", *sectors).ljust(512, b"\xff")

    head = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, -2, 0, 0
    )
    directory = entry("Root Entry", 5, 1, 3, 512) + entry("Workbook", 2, -1, 0, 128)
    sectors = [
        head.ljust(512, b"\xff"),
        table(-3, -2, -2, -2),
        directory.ljust(512, b"\0"),
        table(1, 0),
        bytes(512),
    ]
    (tmp_path / "items.xls").write_bytes(b"".join(sectors))
    assert "damaged" in capped(tmp_path / "items.xls")


def test_a_stray_cell_far_to_the_right_of_a_long_open_document(tmp_path):
    rows = [HEADER, *([f"P{number}", *ROWS[0][1:]] for number in range(2000))]
    rows[5] = [*rows[5], b'<table:table-cell table:number-columns-repeated="16376"/>', "stray"]
    assert capped(saved_ods(tmp_path, rows)) == "2000 items"


def test_a_row_that_an_open_document_repeats_without_end(tmp_path):
    repeated = ods_row(ROWS[0]).replace("table-row>", 'table-row table:number-rows-repeated="999999999">', 1)
    assert "limit of 2,000,000 rows" in capped(saved_ods(tmp_path, after=repeated))


@pytest.mark.parametrize(
    ("column", "value", "limit"),
    [("Demand", 1e300, "100,000,000,000 units a year"), ("Batch sizes", "999999999999:100%", "1,000,000")],
)
def test_demand_and_batches_past_their_limits(column, value, limit, tmp_path):
    row = dict(zip(HEADER, ROWS[0], strict=True)) | {column: value}
    (tmp_path / "items.csv").write_text(as_text([row, row.values()]), encoding="utf-8")
    assert limit in capped(tmp_path / "items.csv")
