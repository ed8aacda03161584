"""The folder of a live workbook, also where Excel names it by its address on OneDrive or SharePoint.

xlwings' own answer falls back on a search of every synced folder for the workbook's name, which can take
minutes and find a namesake (its issues 2386 and 2160). Here a copy counts only at the address's own path.
"""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from urllib.parse import unquote

from jointorder_excel.live.link import path_or_url, xlwings
from jointorder_excel.outputs.saving import is_there

_PERSONAL = re.compile(r"https://d\.docs\.live\.net/[^/]+/(.+)")
_BUSINESS = re.compile(r"https://[^/]+-my\.sharepoint\.[^/]+/personal/[^/]+/[^/]+/(.+)")
_SITE = re.compile(r"https://[^/]+/(?:sites|teams)/([^/]+)/[^/]+/(.+)")


def local_folder(book: xlwings.Book) -> Path | None:
    """None for a workbook that is unsaved, or in the cloud without exactly one local copy."""
    name = path_or_url(book)
    if "://" not in name:
        return _only_folder([Path(name)])
    urls = (name, unquote(name))
    listed = (
        Path(folder, url.removeprefix(start).lstrip("/"))
        for start, folder in xlwings.utils.get_url_to_mount().items()  # Windows' list of what is synced
        for url in urls
        if url.startswith(start)
    )
    return _only_folder(listed) or _only_folder(chain(*map(_usual_places, urls)))


def folder_for_files(book: xlwings.Book) -> Path:
    """The workbook's own, or Documents if it has none on this computer."""
    folders = (local_folder(book), Path.home() / "Documents", Path.home())
    return next(place for place in folders if place and place.is_dir())


def _only_folder(paths: Iterable[Path]) -> Path | None:
    folders = {path.parent for path in paths if path.is_absolute() and is_there(path)}
    return folders.pop() if len(folders) == 1 else None


def _usual_places(url: str) -> Iterator[Path]:
    on_a_mac = Path.home() / "Library" / "CloudStorage"
    personal = [os.environ.get("ONEDRIVECONSUMER", ""), str(on_a_mac / "OneDrive-Personal")]
    business = [os.environ.get("ONEDRIVECOMMERCIAL", ""), *map(str, on_a_mac.glob("OneDrive-*"))]
    if found := _PERSONAL.fullmatch(url):
        yield from (Path(root, found[1]) for root in personal)
    elif found := _BUSINESS.fullmatch(url):
        yield from (Path(root, found[1]) for root in business if root not in personal)
    elif found := _SITE.fullmatch(url):
        for root in business:
            yield Path(root.replace("OneDrive - ", ""), f"{found[1]} - Documents", found[2])
