"""What can be checked of the Mac helper without a Mac: its wheels, their licences and their imports."""

import ast
import shutil
import sys
from importlib import metadata
from importlib.util import resolve_name

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from helper import parts as helper_parts
from tests.packaged.products import PACKAGING, run

pytestmark = PACKAGING


@pytest.fixture(scope="module", params=["arm64", "x86_64"])
def site(request, wheel, tmp_path_factory):
    """A Mac's site-packages. pip would judge markers by this machine, so they are followed here."""
    folder = tmp_path_factory.mktemp("mac")
    mac = {"sys_platform": "darwin", "platform_system": "Darwin", "platform_machine": request.param}
    options = [f"--platform=macosx_14_0_{request.param}", "--python-version=3.11", "--only-binary=:all:"]
    wanted = {f"{wheel}[helper]"}
    while wanted:
        run(sys.executable, "-m", "pip", "install", "--no-compile", "--target", folder, *options, *wanted)
        present = {canonicalize_name(each.name): each for each in metadata.distributions(path=[folder])}
        needs = [Requirement(line) for each in present.values() for line in each.requires or ()]
        wanted = {
            f"{need.name}{need.specifier}"
            for need in needs
            if canonicalize_name(need.name) not in present and need.marker.evaluate({**mac, "extra": ""})
        }
    yield folder
    shutil.rmtree(folder)


def test_every_wheel_passes_the_licence_step(site):
    found = {each.name: list(helper_parts.licences(each)) for each in shipped(site)}
    assert {"appscript", "lxml", "psutil", "xlwings"} <= found.keys()
    assert all(path.is_file() for files in found.values() for _, path in files)


def shipped(site):
    return [each for each in metadata.distributions(path=[site]) if each.name != "jointorder"]


def imports(name, file, statements):
    package = name if file.name == "__init__.py" else name.rpartition(".")[0]
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (module, *(f"{module}.{alias.name}" for alias in node.names))


def test_nothing_is_excluded_that_they_always_import(site):
    """All of our own imports count, and of the libraries' those that no `try`, `if` or function guards."""
    own = helper_parts.own_files()
    folders = [site, *(site / pth.read_text().strip() for pth in site.glob("aeosa.pth"))]
    needed = [*own, "xlwings._xlmac"]
    for name in needed:
        stem = name.replace(".", "/")
        files = [folder / (stem + end) for folder in folders for end in (".py", "/__init__.py")]
        if file := own.get(name) or next(filter(lambda file: file.is_file(), files), None):
            tree = ast.parse(file.read_bytes())
            found = {
                *imports(name, file, ast.walk(tree) if name in own else tree.body),
                name.rpartition(".")[0],
            }
            needed += sorted(found - {"", *needed})
    assert {"appscript.reference", "lxml"} <= set(needed)
    assert set(helper_parts.excluded("darwin")) & set(needed) == set()
