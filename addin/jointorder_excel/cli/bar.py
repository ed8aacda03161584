"""Progress on standard error: a bar on a terminal, an occasional line in a log, nothing on a short run."""

from __future__ import annotations

import shutil
import sys
import threading
import time

from jointorder_excel.outputs.terminal import printable

QUIET_SECONDS = 1.0
LOG_SECONDS = 5.0


class ProgressBar:
    """A `Progress` for the length of a `with` block. Its clock runs on while one step takes long."""

    def __init__(self, prefix: str = "") -> None:
        self._prefix = printable(prefix)
        self._state = ("Reading", 0, 1)
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __call__(self, activity: str, done: int, total: int) -> None:
        self._state = (activity, done, total)

    def __enter__(self) -> ProgressBar:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._finished.set()
        self._thread.join()

    def _show(self) -> None:
        started, shown = time.monotonic(), ""
        live = sys.stderr is not None and sys.stderr.isatty()
        pause = QUIET_SECONDS if live else LOG_SECONDS
        while not self._finished.wait(pause):
            pause = 0.2 if live else min(2 * pause, 60)
            activity, done, total = self._state
            filled = 20 * done // max(total, 1)
            bar = f" [{'#' * filled:-<20}] {done:,}/{total:,}" if total > 1 else ""
            line = f"{self._prefix}{activity}{bar} {time.monotonic() - started:.0f} s"
            if live:
                shown = line[1 - shutil.get_terminal_size().columns :].ljust(len(shown))
                print(f"\r{shown}", end="", file=sys.stderr, flush=True)
            else:
                print(line, file=sys.stderr, flush=True)
        if shown:
            print(f"\r{' ' * len(shown)}\r", end="", file=sys.stderr, flush=True)
