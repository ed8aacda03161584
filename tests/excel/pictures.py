"""Take the pictures of docs/guide.md from a LibreOffice window. Needs xvfb and imagemagick:

xvfb-run -s "-screen 0 1500x1100x24" python -m tests.excel.pictures docs/images
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pyopenvba import ExcelFile

from jointorder_excel.workbook.new import write_workbook
from tests.excel.office import Office

WIDTH, HEIGHT, ZOOM, HEADER_ROWS = 1500, 1100, 80, 5
SHEETS = (
    ("Order today", "Order today", "order", 465),
    ("Outlook", "Outlook", "outlook", 500),
    ("Outlook", "Item picture", "picture", 440),
    ("Backtest", "Backtest", "backtest", 630),
    ("Compare", "Compare totals", "compare", 550),
)


def picture(workbook, sheet, path, height, first_column=1):
    view = workbook.document.CurrentController
    view.setActiveSheet(workbook.sheet(sheet))
    view.ZoomValue = ZOOM
    view.select(workbook.sheet(sheet).getCellByPosition(0, 60))  # out of sight
    panes = view.getByIndex(view.Count - 1)
    panes.FirstVisibleRow = HEADER_ROWS if view.SplitRow else 0
    panes.FirstVisibleColumn = first_column if view.SplitColumn else 0
    time.sleep(2.5)
    crop = f"{WIDTH - 20}x{height}+0+0"
    subprocess.run(
        ["import", "-window", "root", "-crop", crop, "+dither", "-colors", "255", f"PNG8:{path}"], check=True
    )


def fill_the_screen(workbook):
    frame = workbook.document.CurrentController.Frame
    frame.Controller.ShowPageBreaks = False
    frame.LayoutManager.setVisible(False)
    dispatcher = workbook.office.context.ServiceManager.createInstance("com.sun.star.frame.DispatchHelper")
    for toggle in ("InputLineVisible", "Sidebar", "SpellOnline"):
        dispatcher.executeDispatch(frame, f".uno:{toggle}", "", 0, ())
    for bar in ("whatsnew", "getinvolved", "donate"):
        if frame.Controller.hasInfobar(bar):
            frame.Controller.removeInfobar(bar)
    frame.ContainerWindow.setPosSize(0, 0, WIDTH, HEIGHT, 15)


def new_workbook(path):
    write_workbook(path)
    # With a window, LibreOffice stops at xlwings' module on opening, before the stand-in takes its place.
    with ExcelFile(path) as file:
        file.set_module("xlwings", "' replaced\r\n")
        file.save()
    return path


def main(target):
    with tempfile.TemporaryDirectory() as folder:
        office = Office(Path(folder, "profile"), headless=False)
        try:
            workbook = office.open(new_workbook(Path(folder, "plan.xlsm")))
            fill_the_screen(workbook)
            workbook.press("Solve")
            picture(workbook, "Items", target / "guide-items.png", 340)
            picture(workbook, "Summary", target / "guide-summary.png", 880)
            for button, sheet, name, height in SHEETS:
                workbook.press(button)
                picture(workbook, sheet, target / f"guide-{name}.png", height)
            workbook.cell("Items", "0018", "Unit cost").Value = -14
            workbook.cell("Items", "P-140", "Lead time (days)").String = "soon"
            workbook.press("Check data")
            workbook.cell("Items", "P-140", "Lead time (days)").Annotation.IsVisible = True
            picture(workbook, "Items", target / "guide-check.png", 380)
        finally:
            office.stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
