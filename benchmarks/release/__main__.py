"""This code beside the last release. In a clone: `python -m benchmarks.release [--data FOLDER]`."""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.markdown import table
from benchmarks.release.work import works
from benchmarks.speed.measuring import Reading
from jointorder import warm_up
from jointorder_excel.tasks.pool import WORKERS_VARIABLE, use_one_blas_thread

RELEASE = "7019d96"
ROOT = Path(__file__).parents[2]


def measure(code: Path, arguments: list[str]) -> list[float]:
    paths = os.pathsep.join(map(str, (code / "solver", code / "addin", ROOT)))
    command = [sys.executable, "-m", "benchmarks.release.work", *arguments]
    return json.loads(
        subprocess.check_output(command, env={**os.environ, "PYTHONPATH": paths, WORKERS_VARIABLE: "1"})
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder with the spare parts and the retail lines")
    parser.add_argument("--only", default="", help="the rows whose name has this text")
    options, rows = parser.parse_args(), []
    use_one_blas_thread()
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "solver", "addin"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        for name in (name for name in works(options.data) if options.only in name):
            arguments = [name, *([str(options.data)] if options.data else [])]
            (before, old), (now, new) = (measure(code, arguments) for code in (Path(folder), ROOT))
            rows.append(
                [
                    name,
                    str(Reading(before)),
                    str(Reading(now)),
                    f"{before / now:.1f}×",
                    f"{new / old - 1:+.2%}" if old else "",
                ]
            )
    print(table(["work", RELEASE, "now", "faster", "cost of the plan"], rows))


if __name__ == "__main__":
    main()
