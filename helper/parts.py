"""What build.spec puts into the helper and leaves out. The tests try it on the wheels of other systems."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).parents[1]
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


def python_licences() -> Iterator[tuple[Path, Path]]:
    """Python's own, and where its manual is installed the page with those of OpenSSL, expat and the rest."""
    python = f"python{sys.version_info.major}.{sys.version_info.minor}"
    own = [Path(sys.base_prefix, folder, "LICENSE.txt") for folder in ("", f"lib/{python}")]
    yield Path("Python", "LICENSE.txt"), next(file for file in own if file.exists())
    for manual in ("Doc/html", "Resources/English.lproj/Documentation"):  # on Windows, and on a Mac
        if (page := Path(sys.base_prefix, manual, "license.html")).exists():
            yield Path("Python", page.name), page


def system_licences(libraries: Iterable[str]) -> Iterator[tuple[Path, Path]]:
    """Only on Linux does PyInstaller take libraries from the system. Debian keeps a notice for each."""
    patterns = {
        f"*/{Path(path).resolve().name}" for path in libraries if path.startswith(("/lib", "/usr/lib"))
    }
    if patterns and shutil.which("dpkg"):
        found = subprocess.run(["dpkg", "--search", *patterns], capture_output=True, text=True, check=False)
        for package in {line.partition(":")[0] for line in found.stdout.splitlines()}:
            if (notice := Path("/usr/share/doc", package, "copyright")).exists():
                yield Path(package, notice.name), notice


def licences(distribution: metadata.Distribution) -> Iterator[tuple[Path, Path]]:
    """Each licence file, as its name in the helper and its path now.

    A work in the public domain, as appscript is, has none. Its metadata says so, and goes in instead.
    """
    files = [file for file in distribution.files or () if _is_licence(file)]
    if not files and "License :: Public Domain" in distribution.metadata.get_all("Classifier", []):
        files = [file for file in distribution.files or () if file.name == "METADATA"]
    if not files:
        raise SystemExit(f"{distribution.name} would go into the helper, but it has no licence file.")
    # A wheel's bill of materials names the libraries that are compiled into it, with their licences.
    for file in [*files, *(file for file in distribution.files or () if "sboms" in file.parts)]:
        name = "-".join(part for part in file.parts if part != "licenses" and not part.endswith(".dist-info"))
        yield Path(distribution.name, name), Path(file.locate())


def _is_licence(file: metadata.PackagePath) -> bool:
    """Code that a package took from elsewhere may keep its notice beside it, outside the metadata."""
    name = file.name.upper()
    is_notice = name.startswith(("LICEN", "COPYING", "NOTICE")) or "licenses" in file.parts
    is_paid = "_PRO" in name or "pro" in file.parts
    return is_notice and not is_paid and file.suffix not in (".py", ".pyc")
