"""What programs and workbooks may rely on, as lists of text by subject. A later release may only append.

To freeze a release, run `python -m tests.release.surface > surface.json` on its code.
"""

import argparse
import contextlib
import csv
import dataclasses
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

import jointorder
from jointorder_excel import cli
from jointorder_excel.cli.parser import main_parser, task_parser
from jointorder_excel.live import udfs
from jointorder_excel.tasks import TASKS
from jointorder_excel.workbook.signatures import SIGNATURES

RELEASES = FIRST, SECOND = [
    Path(__file__).parents[1] / "data" / f"release_{commit}" for commit in ("9bf8dc2", "7019d96")
]
ITEMS, SALES = FIRST / "items.csv", FIRST / "sales.csv"
# Trucks, targets and a weekly history, which bring out keys that the first inputs leave empty.
WEEKLY = [SECOND / "items.csv", "--history", SECOND / "sales.csv", "--today", "2026-03-02"]
LISTS = ["--open-orders", SECOND / "open_orders.csv", "--receipts", SECOND / "receipts.csv"]
TABLE = list(csv.reader(ITEMS.read_text().splitlines()))[:3]
RUNS = {
    **{task: [task, ITEMS] for task in ("solve", "evaluate", "simulate", "compare", "sensitivity")},
    "order": ["order", ITEMS, "--today", "2026-03-02"],
    "fit": ["fit", ITEMS, "--history", SALES],
    "backtest": ["backtest", ITEMS, "--history", SALES],
    "batch": ["solve", ITEMS, SALES],
    "weekly order": ["order", *WEEKLY, *LISTS],
    "weekly outlook": ["outlook", *WEEKLY, *LISTS],
    "weekly fit": ["fit", *WEEKLY],
    "weekly backtest": ["backtest", *WEEKLY, "--replan-every", "13 weeks"],
}
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")  # of a default that is a function


def _calling(name, function):
    parameters = inspect.signature(function).parameters.values()
    shown = {p: _ADDRESS.sub("", str(p.replace(annotation=p.empty))) for p in parameters}
    return {
        f"{name}: by position": [text for p, text in shown.items() if p.kind != p.KEYWORD_ONLY],
        f"{name}: any of the keywords": [text for p, text in shown.items() if p.kind == p.KEYWORD_ONLY],
        f"{name}: exactly these are required": [p.name for p in parameters if p.default is p.empty],
    }


def python_names():
    found = {"any of the names": jointorder.__all__, "POLICIES": list(jointorder.POLICIES)}
    for name in jointorder.__all__:
        thing = getattr(jointorder, name)
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            found |= _calling(name, thing)
        if inspect.isclass(thing):
            members = [member for member in dir(thing) if not member.startswith("_")]
            found[f"{name}: any of the members"] = [m for m in members if not hasattr(BaseException, m)]
            found[f"{name}: any of the bases"] = [base.__name__ for base in thing.__mro__]
            for member in members:
                if inspect.isfunction(method := getattr(thing, member)) or inspect.ismethod(method):
                    found |= _calling(f"{name}.{member}", method)
    return found


def _flags(name, parser):
    actions = [action for action in parser._actions if not isinstance(action, argparse._SubParsersAction)]
    return {
        f"{name}: any of the flags": [
            f"{flag} {type(action).__name__.strip('_')}"
            for action in actions
            for flag in action.option_strings
        ],
        f"{name}: by position": [action.dest for action in actions if not action.option_strings],
        f"{name}: any of the choices": [choice for action in actions for choice in action.choices or ()],
    }


def commands():
    main = main_parser()
    (listed,) = (action.choices for action in main._actions if action.dest == "command")
    found = {"any of the commands": list(listed), **_flags("jointorder", main)}
    for name, parser in listed.items():
        found |= _flags(name, task_parser(name) if name in TASKS else parser)
    return found


def _paths(value, path=""):
    if isinstance(value, list):
        return {each for part in value for each in _paths(part, f"{path}[]")}
    if not isinstance(value, dict) or path.endswith("batch_sizes"):  # whose keys are data
        return {path}
    return {path, *(each for key, part in value.items() for each in _paths(part, f"{path}.{key}"))}


def _printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        cli.main([*map(str, words), "--skip-bad-rows"])
    return out.getvalue()


def json_keys():
    documents = {name: json.loads(_printed(*words, "--json")) for name, words in RUNS.items()}
    return {
        f"{name}: any of the keys": sorted(_paths(document) - {""}) for name, document in documents.items()
    }


def worksheet_functions():
    found = {}
    for signature in SIGNATURES:
        found |= _calling(signature.name, getattr(udfs, signature.name))
        found[f"{signature.name}: in the VBA"] = list(signature.arguments)
    for name in ("JRP_SOLVE", "JRP_COMPARE", "JRP_ORDER"):
        found[f"{name}: columns"] = getattr(udfs, name)(TABLE)[0]
    found["JRP_ORDER: columns of suppliers"] = udfs.JRP_ORDER(TABLE, part="suppliers")[0]
    found["JRP_BREAKDOWN: rows"] = [row[0] for row in udfs.JRP_BREAKDOWN(TABLE)]
    return found


def order_export():
    with tempfile.TemporaryDirectory() as folder:
        _printed(*RUNS["order"], "-o", Path(folder, "order.csv"))
        return {"columns": Path(folder, "order.csv").read_text("utf-8-sig").splitlines()[0].split(",")}


PARTS = (python_names, commands, json_keys, worksheet_functions, order_export)

if __name__ == "__main__":
    print(json.dumps({part.__name__: part() for part in PARTS}, indent=0))
