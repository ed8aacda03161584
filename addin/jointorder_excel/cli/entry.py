"""Starting and ending one run of the command.

Nothing heavy is imported until a command needs it.
"""

import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from jointorder_excel.cli.statuses import FAILURE, INTERRUPTED
from jointorder_excel.tasks import TASKS
from jointorder_excel.tasks.pool import use_one_blas_thread

COMMANDS = (*TASKS, "new", "addin", "doctor")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and give its exit status."""
    use_one_blas_thread()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with _stopping_cleanly(), _collecting_seldom():
            from jointorder_excel.cli.commands import dispatch

            return dispatch(sys.argv[1:] if argv is None else list(argv))
    except KeyboardInterrupt:
        print("Stopped. No file was left half written.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # The reader, such as `head`, has all it wants.
        return FAILURE
    finally:
        _drop_unwritable_output()


def _drop_unwritable_output() -> None:
    """Or Python would complain on its last flush, and exit with a status of its own."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Imports and tables make many objects and next to no cycles, so searching them often is wasted time."""
    before = gc.get_threshold()
    gc.set_threshold(200_000)
    try:
        yield
    finally:
        gc.set_threshold(*before)


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Treat a scheduler's request to stop as Ctrl-C, so that drafts and workers are cleared away."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
