"""What build.spec puts into the helper and leaves out. The tests try it on the wheels of other systems."""

from __future__ import annotations

import re
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).parent
PACKAGES = [ROOT / "solver" / "jointorder", ROOT / "addin" / "jointorder_excel"]
# xlwings' paid edition, which its free part imports if it can.
_PAID = ["xlwings.pro", "xlwings.xlwingslib", "xlwings.reports", "xlwings.server"]
# Reached only by optional imports of our dependencies, and left out even if they are installed.
_UNUSED = [
    *("xlwings.cli", "xlwings.rest", "numpy.distutils", "win32ui", "pywin", "tkinter", "readline"),
    *("pandas", "polars", "matplotlib", "plotly", "PIL", "jinja2", "yaml"),
    *("pytest", "hypothesis", "mypy", "setuptools", "pkg_resources", "pygments"),
]
# scipy.special mentions these, but only in functions that we do not call.
_REST_OF_SCIPY = ["fft", "integrate", "interpolate", "linalg", "optimize", "sparse", "spatial", "stats"]


def own_files() -> dict[str, Path]:
    """All our modules by name, since tasks, macros and worksheet functions are imported by name."""
    return {
        ".".join(file.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): file
        for package in PACKAGES
        for file in package.rglob("*.py")
    }


def excluded(platform: str) -> list[str]:
    """SciPy's parts import one another, so all of them stay in once our code imports more than `special`."""
    source = "".join(file.read_text("utf-8") for file in own_files().values())
    needs_more = re.search(r"^\s*(from|import) scipy\b(?!\.special)", source, re.MULTILINE)
    scipy = [] if needs_more else [f"scipy.{name}" for name in _REST_OF_SCIPY]
    return _PAID + _UNUSED + scipy + ([] if platform == "darwin" else ["lxml"])  # appscript imports lxml


def licences(distribution: metadata.Distribution) -> Iterator[tuple[Path, Path]]:
    """Each licence file, as its name in the helper and its path now.

    A work in the public domain, as appscript is, has none. Its metadata says so, and goes in instead.
    """
    described = [file for file in distribution.files or () if file.parts[0].endswith(".dist-info")]
    files = [file for file in described if _is_licence(file)]
    if not files and "License :: Public Domain" in distribution.metadata.get_all("Classifier", []):
        files = [file for file in described if file.name == "METADATA"]
    if not files:
        raise SystemExit(f"{distribution.name} would go into the helper, but it has no licence file.")
    for file in files:
        name = "-".join(part for part in file.parts[1:] if part != "licenses")
        yield Path(distribution.name, name), Path(file.locate())


def _is_licence(file: metadata.PackagePath) -> bool:
    name = file.name.upper()
    return (
        name.startswith(("LICEN", "COPYING", "NOTICE")) or "licenses" in file.parts
    ) and "_PRO" not in name
