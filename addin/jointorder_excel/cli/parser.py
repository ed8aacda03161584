"""The commands and their flags. A task's flags come from the declaration of the settings."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from jointorder_excel.inputs.settings.declared import SETTING, SETTINGS, Setting
from jointorder_excel.tasks import TASKS

_SECTIONS = {
    "plan": "the plan",
    "levels": "the levels to price",
    "monday": "exports and purchase orders",
    "order": "deliveries",
    "defaults": "defaults for cells that are blank or missing",
    "history": "sales history",
    "reading": "reading the file",
}
# A flag is offered only where it does something.
_ONLY_FOR = {"levels": ("evaluate", "simulate", "order", "outlook")}
_EXAMPLES = """examples:
  jointorder new plan.xlsx                       a workbook to fill in, with an example
  jointorder solve plan.xlsx -o report.xlsx      the plan, and a report
  jointorder order plan.xlsx -o monday.xlsx      today's order, to check and change
  jointorder record monday.xlsx                  its purchase orders, numbered and logged
  jointorder solve exports/ -o reports/          a report for each file, and a summary

`jointorder COMMAND --help` lists a command's options."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}\nSee `{self.prog} --help`.\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"jointorder {version('jointorder')}")
        parser.exit()


def main_parser() -> argparse.ArgumentParser:
    """Every command. The tasks are only listed here: each has its own `task_parser`."""
    parser = _Parser(
        prog="jointorder",
        description="When to order from a supplier, and how much.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, text in TASKS.items():
        commands.add_parser(name, help=text)
    record = commands.add_parser(
        "record", help="number, log and save the orders of an edited order sheet", allow_abbrev=False
    )
    record.add_argument(
        "path", type=Path, metavar="ORDER", help="the workbook that `order -o` wrote, as you left it"
    )
    record.add_argument(
        "-o", "--output", metavar="FOLDER", help="for the files. Default: Orders, beside ORDER"
    )
    record.add_argument("--json", action="store_true", help="print the orders as JSON")
    for setting in (SETTING[key] for key in ("order_log", "layout", "our_address", "home_currency")):
        record.add_argument(setting.flag or "", **_options(setting))
    new = commands.add_parser("new", help="write a workbook to fill in")
    new.add_argument("path", type=Path, metavar="PLAN", help="PLAN.xlsx, or PLAN.xlsm for one with buttons")
    addin = commands.add_parser("addin", help="install, check or remove the Excel add-in")
    addin.add_argument("action", choices=("install", "status", "remove"))
    commands.add_parser("doctor", help="find out why the buttons or worksheet functions do not work")
    return parser


def task_parser(name: str) -> argparse.ArgumentParser:
    # Abbreviated flags would stop working as soon as a new flag shared their start.
    parser = _Parser(
        prog=f"jointorder {name}",
        usage="%(prog)s FILE... [-o OUTPUT] [--json] [options]",
        description=f"{TASKS[name][0].upper()}{TASKS[name][1:]}.",
        allow_abbrev=False,
    )
    what = "a sales history" if name == "fit" else "an item table"
    parser.add_argument("files", nargs="*", metavar="FILE", help=f"{what} (CSV or workbook), or a folder")
    parser.add_argument(
        "-o", "--output", help="REPORT.xlsx, TABLE.csv, or a folder for one report for each file"
    )
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    parser.add_argument("--notes", action="store_true", help="print the notes on how the input was read")
    for section, title in _SECTIONS.items():
        if name in _ONLY_FOR.get(section, TASKS):
            group = parser.add_argument_group(title)
            for setting in SETTINGS:
                if setting.section == section and setting.flag:
                    group.add_argument(setting.flag, **_options(setting))
    return parser


def _options(setting: Setting) -> dict[str, Any]:
    """Values stay text: the reader checks them, as it does those on a Settings sheet."""
    options = {"dest": setting.key, "default": None, "help": setting.help.replace("%", "%%")}
    if setting.switch:
        return {**options, "action": "store_true"}
    if setting.choices:
        default = f" Default: {setting.default}." if setting.default else ""
        options["help"] = f"{options['help']} One of {', '.join(setting.choices)}.{default}"
    metavar = setting.metavar or "NAME"
    return {**options, "action": "append" if setting.repeat else "store", "metavar": metavar}


def overrides_of(arguments: argparse.Namespace) -> dict[str, Any]:
    """The settings that the command line gives."""
    given = {setting.key: getattr(arguments, setting.key, None) for setting in SETTINGS}
    return {key: value for key, value in given.items() if value is not None}
