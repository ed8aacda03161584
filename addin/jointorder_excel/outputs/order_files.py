"""The files of a recorded order: one to send to each supplier, and the CSV for the ERP."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from jointorder_excel.inputs.settings.declared import Settings
from jointorder_excel.outputs.report import write_tables
from jointorder_excel.outputs.saving import SaveError, is_there, safe_name, write_csv
from jointorder_excel.views import layouts, purchase_orders
from jointorder_excel.views.draft import Purchase


def names_in(folder: Path) -> list[str]:
    try:
        return [path.name for path in folder.iterdir()]
    except OSError:
        return []


@contextmanager
def written(purchases: Sequence[Purchase], settings: Settings, folder: Path) -> Iterator[list[Path]]:
    """Write them all, and none over a file that is there. If the block then fails, they are taken away."""
    with ExitStack() as undo:
        paths = []

        def new(name: str, suffix: str) -> Path:
            if is_there(path := folder / f"{safe_name(name)}{suffix}"):
                raise SaveError(f"{path} is there already, so nothing was recorded. Move it away.")
            undo.callback(_remove, path)
            paths.append(path)
            return path

        for purchase in purchases:
            (table,) = purchase_orders.final([purchase], settings)
            write_tables([replace(table, name="Purchase order")], new(_name(purchase), ".xlsx"))
        whole = " to ".join(dict.fromkeys((purchases[0].number, purchases[-1].number)))
        for own, table in layouts.order_files(purchases, settings):
            write_csv(table, new(_name(own) if own else f"{whole} lines", ".csv"))
        yield paths
        undo.pop_all()


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _name(purchase: Purchase) -> str:
    return f"{purchase.number} {purchase.vendor.name} {purchase.vendor.location}"
