"""The .xlam: an empty workbook that carries the VBA project and the ribbon tab."""

import io
import zipfile
from pathlib import Path

import xlsxwriter

from jointorder_excel.outputs.saving import atomic_write
from jointorder_excel.workbook import vba

_RIBBON_PART = "customUI/customUI.xml"
_RIBBON_RELATIONSHIP = (
    '<Relationship Id="rIdRibbon" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility" '
    f'Target="{_RIBBON_PART}"/>'
)
# What turns a macro workbook into an add-in with a ribbon, as part -> (old, new).
_EDITS = {
    "[Content_Types].xml": ("ms-excel.sheet.macroEnabled.main", "ms-excel.addin.macroEnabled.main"),
    "_rels/.rels": ("</Relationships>", f"{_RIBBON_RELATIONSHIP}</Relationships>"),
}


def write_addin(path: Path) -> None:
    """Write the add-in, in place of any earlier one. It holds no path: see GetConfig in the VBA."""
    plain = io.BytesIO()
    with xlsxwriter.Workbook(plain, {"in_memory": True}) as book:
        book.set_properties({"title": "jointorder", "comments": "When to order from a supplier and how much"})
        book.set_vba_name("ThisWorkbook")
        book.add_worksheet().set_vba_name("Sheet1")
        book.add_vba_project(io.BytesIO(vba.project(["Sheet1"], addin=True)), is_stream=True)
    with (
        zipfile.ZipFile(plain) as parts,
        atomic_write(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as addin,
    ):
        for name in parts.namelist():
            content = parts.read(name)
            if name in _EDITS:
                content = content.decode().replace(*_EDITS[name]).encode()
            addin.writestr(name, content)
        addin.writestr(_RIBBON_PART, vba.source("customUI.xml"))
