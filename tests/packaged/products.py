"""Installing and running what was built, and the checks that every helper must pass."""

import contextlib
import csv
import io
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from jointorder_excel import cli
from tests.instances import DATA

ROOT = Path(__file__).parents[2]
MOST_BYTES = 350_000_000
PACKAGING = [pytest.mark.packaging, pytest.mark.xdist_group("packaging")]  # one worker, so one build of each


def run(*command, cwd=None, env=None, status=0):
    """What the command printed. It sees no PYTHONPATH, so nothing of the checkout leaks in."""
    if env is None:
        env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        [str(part) for part in command], cwd=cwd, env=env, capture_output=True, text=True, errors="replace"
    )
    assert done.returncode == status, done.stdout[-3000:] + done.stderr[-3000:]
    assert "Traceback" not in done.stderr, done.stderr
    return done.stdout


def install(folder, requirement):
    run(sys.executable, "-m", "venv", folder)
    scripts = folder / ("Scripts" if sys.platform == "win32" else "bin")
    run(scripts / "pip", "install", "--no-compile", requirement)
    return scripts


def groups_here(*arguments):
    """The suppliers' plans as this checkout's command line gives them."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert cli.main([*map(str, arguments), "--json"]) == 0
    return json.loads(printed.getvalue())["groups"]


def assert_same_plans(printed, expected):
    """Costs may differ in the last digits, with another NumPy or C library."""
    for group, other in zip(json.loads(printed)["groups"], expected, strict=True):
        assert group["Q"] == other["Q"]
        assert [item["S"] for item in group["items"]] == [item["S"] for item in other["items"]]
        assert group["cost"] == pytest.approx(other["cost"], rel=1e-7)


def write_many_suppliers(path, count=100):
    """The twelve items under many suppliers and joint costs: enough work to start the worker pool."""
    header, *rows = csv.reader((DATA / "twelve_items.csv").read_text().splitlines())
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["Supplier", *header])
        table.writerows([f"V{n}", *row[:-1], 50 + n] for n in range(count) for row in rows)
    return path


@contextlib.contextmanager
def workers_of(program):
    """Collects the ids of the program's worker processes that got as far as loading the solver.

    The pool falls back to one process without a word, so right results alone would not show that it ran.
    """
    seen, finished = set(), threading.Event()

    def watch():
        while not finished.wait(0.05):
            for process in Path("/proc").glob("[0-9]*"):
                with contextlib.suppress(OSError):
                    if b"--multiprocessing-fork" in (process / "cmdline").read_bytes():
                        loaded = (process / "maps").read_text()
                        if f"{program.parent}/_internal/scipy/special" in loaded:
                            seen.add(process.name)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield seen
    finally:
        finished.set()
        watcher.join()


def assert_fit_to_ship(program):
    from PyInstaller.archive.readers import CArchiveReader

    files = [path for path in program.parent.rglob("*") if path.is_file() and not path.is_symlink()]
    size = sum(path.stat().st_size for path in files)
    print(f"{program.name}: {size / 1e6:.0f} MB")
    assert size < MOST_BYTES
    modules = set(CArchiveReader(str(program)).open_embedded_archive("PYZ.pyz").toc)
    assert "xlwings.main" in modules
    assert not [name for name in modules if name.startswith("xlwings.pro")]
    assert not [path for path in files if path.name.startswith(("xlwingslib", "LICENSE_PRO", "direct_url"))]
    licensed = {path.parent.name.lower().replace("_", "-") for path in files if "licences" in path.parts}
    assert licensed >= {"numba", "llvmlite"}
    assert licensed >= {"python", "numpy", "scipy", "openpyxl", "xlsxwriter", "xlwings", "python-calamine"}
    assert "pywin32" in licensed or program.suffix != ".exe"
    notices = b"".join(path.read_bytes() for path in files if "licences" in path.parts).lower()
    assert b"quick-xml" in notices  # which is compiled into python-calamine
    # On Windows, Python appends OpenSSL 3's licence file to its own. That is Apache's text, with no name.
    pythons = (program.parent / "licences" / "Python" / "LICENSE.txt").read_bytes()
    assert b"openssl" in notices or b"Apache License" in pythons
    for library, notice in {"libffi": b"libffi", "libbz2": b"bzip2"}.items():
        assert notice in notices or not any(path.name.startswith(library) for path in files), library
