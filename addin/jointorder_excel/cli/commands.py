"""Which code each command runs."""

import sys
from contextlib import suppress
from pathlib import Path

from jointorder_excel.cli.parser import main_parser, overrides_of, task_parser
from jointorder_excel.cli.running import Request, run_single, show_errors, status_of
from jointorder_excel.cli.statuses import SUCCESS
from jointorder_excel.cli.targets import stands_for_many
from jointorder_excel.inputs.files.named import newest
from jointorder_excel.outputs.errors import explain
from jointorder_excel.tasks import TASKS


def dispatch(argv: list[str]) -> int:
    try:
        status = _task(argv[0], argv[1:]) if argv and argv[0] in TASKS else _other(argv)
        if sys.stdout is not None:
            sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except BrokenPipeError:
        raise
    except Exception as error:
        status, messages = status_of(error), explain(error)
        with suppress(OSError):  # the errors may go to the disk that is full
            show_errors(messages)
    return status


def _task(name: str, argv: list[str]) -> int:
    parser = task_parser(name)
    arguments = parser.parse_intermixed_args(argv)
    overrides = overrides_of(arguments)
    if not arguments.files:
        if "history" not in overrides:
            parser.error("name the file to read.")
        arguments.files = [str(newest(overrides["history"]))]
    request = Request(name, overrides, arguments.output, arguments.json, arguments.notes)
    first = Path(arguments.files[0])
    if len(arguments.files) == 1 and not stands_for_many(first):
        return run_single(request, first)
    from jointorder_excel.cli.batch import run_batch

    return run_batch(request, arguments.files)


def _other(argv: list[str]) -> int:
    arguments = main_parser().parse_args(argv or ["--help"])
    if arguments.command == "new":
        from jointorder_excel.workbook.new import write_workbook

        write_workbook(arguments.path)
        print(f"Wrote {arguments.path}. It holds an example: put your own items in its place.")
        if arguments.path.suffix.lower() == ".xlsm":
            from jointorder_excel.desktop.addin import connect

            connect()
        return SUCCESS
    if arguments.command == "record":
        from jointorder_excel.cli.recording import record

        return record(arguments.path, arguments.output, overrides_of(arguments), arguments.json)
    if arguments.command == "doctor":
        from jointorder_excel.desktop import doctor

        return doctor.run(dispatch)
    from jointorder_excel.desktop import addin

    return {"install": addin.install, "status": addin.status, "remove": addin.remove}[arguments.action]()
