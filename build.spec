"""The helper for users without Python: `pip install ".[helper]"`, then `pyinstaller build.spec`.

It is a folder, dist/jointorder, and not one file: one file unpacks itself at every start, which is slow
and alarms antivirus software.
"""

import shutil
import sys
from importlib import metadata
from pathlib import Path

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.config import CONF
from PyInstaller.utils.hooks import collect_data_files, copy_metadata

sys.path.insert(0, CONF["specpath"])

from helper import parts  # noqa: E402
from helper.parts import PACKAGES, ROOT  # noqa: E402

READ_ME = """\
jointorder: when to order from a supplier, and how much.

1. Unzip this whole folder to a place where it can stay, such as your user folder.
2. Double-click jointorder. It installs the Excel add-in for you alone and opens an example.

Without macros: drop a workbook on jointorder (Windows), and a report appears beside the workbook.
In a terminal: "jointorder doctor" finds what is in the way, "jointorder addin remove" takes the
add-in out again, and "jointorder --help" lists the rest.
"""


def xlwings_libraries():
    """Only the Windows wheel has them. The VBA looks beside the program, for 32-bit or 64-bit Excel."""
    names = [f"xlwings{bits}-{metadata.version('xlwings')}.dll" for bits in (32, 64)]
    return [Path(sys.prefix) / name for name in names] if sys.platform == "win32" else []


def licences(analysis):
    """Each licence file of Python, of PyInstaller's loader and of every package and library that went in."""
    yield from parts.python_licences()
    yield from parts.system_licences(source for _, source, _ in analysis.binaries)
    owners = metadata.packages_distributions()
    modules = {Path(name).parts[0].partition(".")[0] for name, _, _ in [*analysis.pure, *analysis.binaries]}
    names = {name for module in modules - sys.stdlib_module_names for name in owners.get(module, [])}
    for name in sorted(names - {"jointorder"} | {"pyinstaller"}):
        yield from parts.licences(metadata.distribution(name))


analysis = Analysis(
    [str(ROOT / "addin" / "jointorder_excel" / "cli" / "helper.py")],
    pathex=[str(package.parent) for package in PACKAGES],
    hiddenimports=list(parts.own_files()),
    datas=[
        (str(ROOT / "addin" / "vba"), "jointorder_excel/vba"),
        *collect_data_files("xlwings", includes=["xlwings_custom_addin.bas", "*.applescript"]),
        *collect_data_files("pyopenvba", includes=["**/blank_excel_addin.xlam", "**/blank_workbook.*"]),
        *copy_metadata("jointorder"),
        *copy_metadata("xlwings"),
    ],
    excludes=parts.excluded(sys.platform),
    module_collection_mode={"jointorder.engine": "py"},  # the compiled code is cached under a hash of these files
)
# pip's record of where it installed from would publish a path of the machine that built the helper.
datas = [entry for entry in analysis.datas if ".dist-info" not in entry[0] or entry[0].endswith("METADATA")]
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="jointorder", upx=False)
folder = Path(COLLECT(program, analysis.binaries, datas, name="jointorder", upx=False).name)

(folder / "Read me.txt").write_text(READ_ME)
for library in xlwings_libraries():
    shutil.copy(library, folder)
for name, source in licences(analysis):
    (folder / "licences" / name).parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, folder / "licences" / name)
