"""Take the pictures of the docs from a LibreOffice window. Needs xvfb and imagemagick:

xvfb-run -s "-screen 0 1620x1100x24" python -m tests.excel.pictures docs/images
"""

import datetime as dt
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pyopenvba import ExcelFile

from jointorder_excel.workbook.examples import starter
from jointorder_excel.workbook.template import workbook_bytes
from tests.excel.office import Office
from tests.shop import write_csv

WIDTH, HEIGHT, ZOOM, HEADER_ROWS = 1620, 1100, 80, 5
SETTINGS = {
    "Stock": "stock*.csv",
    "Open orders": "open orders*.csv",
    "History": "sales*.csv",
    "Our address": "Chandlery; 5 Quay; Exampleton",
    "Home currency": "EUR",
}


def picture(workbook, sheet, path, height, width=WIDTH - 20):
    view = workbook.document.CurrentController
    view.setActiveSheet(workbook.sheet(sheet))
    view.ZoomValue = ZOOM
    view.select(workbook.sheet(sheet).getCellByPosition(0, 60))  # out of sight
    panes = view.getByIndex(view.Count - 1)
    panes.FirstVisibleRow = HEADER_ROWS if view.SplitRow else 0
    panes.FirstVisibleColumn = 1 if view.SplitColumn else 0
    time.sleep(2.5)
    crop = f"{width}x{height}+0+0"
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
    """The example, with its stock, open orders and sales in exports beside it."""
    example = starter(today := dt.date.today())
    stock = [(item["item"], item["on_hand"], item["backorders"]) for item in example.items]
    orders = [(line["item"], line["quantity"], line["due_date"]) for line in example.open_orders]
    write_csv(path.with_name(f"stock {today}.csv"), [("Item", "On hand", "Backorders"), *stock])
    write_csv(path.with_name(f"open orders {today}.csv"), [("Item", "Quantity", "Due date"), *orders])
    write_csv(path.with_name(f"sales {today}.csv"), [("Date", "Item", "Quantity"), *example.sales])
    path.write_bytes(workbook_bytes(example, with_macros=True))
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
            for label, value in SETTINGS.items():
                workbook.setting(label).String = value
            picture(workbook, "Settings", target / "guide-settings.png", 210, 1150)
            workbook.press("Solve")
            picture(workbook, "Items", target / "guide-items.png", 340)
            workbook.press("Export report")
            report = office.open(Path(folder, "plan report.xlsx"))
            fill_the_screen(report)
            picture(report, "Summary", target / "report.png", 872, 880)
            report.close()
            workbook.press("Outlook")
            picture(workbook, "Item picture", target / "guide-picture.png", 440)
            workbook.press("Order today")
            picture(workbook, "Order today", target / "guide-order.png", 630)
            workbook.press("Record order")
            sent = office.open(min(Path(folder).glob("Orders/*.xlsx")))
            fill_the_screen(sent)
            picture(sent, "Purchase order", target / "guide-purchase-order.png", 315, 890)
        finally:
            office.stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
