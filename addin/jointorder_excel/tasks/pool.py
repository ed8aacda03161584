"""Suppliers are independent, so they are worked on all cores.

Workers are spawned, never forked, which is the one way that also works on Windows, in the frozen helper
and under Excel. Starting one takes a second or two, so this process works on meanwhile and beside them, and
hands out no job until a worker is ready. A job's result depends on the job alone, so never on who works it.
"""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from queue import SimpleQueue
from typing import Any, TypeVar

from jointorder_excel.progress import Progress, silent

Job = TypeVar("Job")
Result = TypeVar("Result")

WORKERS_VARIABLE = "JOINTORDER_WORKERS"
SECONDS_WORTH_A_POOL = 2.5
_SECONDS_WORTH_SHARING = 0.3  # with workers that have been started already
_SECONDS_TO_LOAD = 1.0  # the first job may also load the engine, which says nothing of how long the rest take
# A worker holds about 100 MB before it has any work, and one process has to collect all the results.
MOST_WORKERS = 12
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def use_one_blas_thread() -> None:
    """Keep NumPy to one thread here, if it is not imported yet, and in every worker.

    The arrays are too small to gain from threads, and sums split among threads differ in the last digit.
    """
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))


def worker_count() -> int:
    """The cores that this process may use, unless JOINTORDER_WORKERS says otherwise."""
    asked = os.environ.get(WORKERS_VARIABLE, "")
    if asked.isdecimal() and int(asked) > 0:
        return min(int(asked), 61)  # the most that Windows can wait on
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS)


class Workers:
    """One for each core but that of this process. None is started until it is asked for."""

    def __init__(self) -> None:
        self.pool: Any = None

    def start_one(self) -> None:
        """For work that is likely to come, so that a worker has loaded the engine by then."""
        self.submit(_load, True)

    def submit(self, *call: Any) -> Any:
        """A future, or None if there can be no worker or one was killed."""
        if worker_count() == 1:
            return None
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        with suppress(OSError, RuntimeError):
            if not self.pool:
                use_one_blas_thread()
                context = multiprocessing.get_context("spawn")
                self._watched, self._lifeline = context.Pipe(duplex=False)
                self.pool = ProcessPoolExecutor(worker_count() - 1, context, _start_worker, (self._watched,))
            return self.pool.submit(*call)
        return None

    def stop(self) -> None:
        if self.pool:
            self._lifeline.close()
            # A worker may end halfway through sending a result. The pool would wait for the rest for ever,
            # unless our own end of that pipe is closed too, and it has no public way to do so.
            self.pool._result_queue._writer.close()
            self.pool.shutdown(cancel_futures=True)
            self._watched.close()


_in_use: list[Workers] = []


@contextmanager
def workers() -> Iterator[Workers]:
    """All the work within the outermost such block shares its workers, which end with it."""
    _in_use.append(_in_use[0] if _in_use else Workers())
    try:
        yield _in_use[0]
    finally:
        if (ended := _in_use.pop()) not in _in_use:
            ended.stop()


def map_jobs(
    function: Callable[[Job], Result],
    jobs: Sequence[Job],
    progress: Progress = silent,
    activity: str = "Working",
    seconds: Sequence[float] | None = None,
    needs_engine: bool = False,
) -> list[Result]:
    """`function` of each job, in order. Both must pickle: use a module's function or a partial of one.

    `seconds` is a rough guess of each job's time. With it the longest jobs go first, and a few long ones
    are shared at once.
    """
    guesses = seconds or [1e-3] * len(jobs)
    waiting = sorted(range(len(jobs)), key=lambda index: guesses[index])
    results: dict[int, Result] = {}

    def record(index: int, result: Result) -> None:
        results[index] = result
        progress(activity, len(results), len(jobs))

    progress(activity, 0, len(jobs))
    may_share = worker_count() > 1
    started, guessed, left = time.perf_counter(), 0.0, sum(guesses)
    with workers() as team:
        worth = _SECONDS_WORTH_SHARING if team.pool else SECONDS_WORTH_A_POOL
        while waiting:
            spent = time.perf_counter() - started
            pace = spent / guessed if spent > 0.3 and guessed else 1.0
            # No pool finishes before the longest job does, so only work that can run beside it counts.
            shared = min(left, 2 * (left - guesses[waiting[-1]]))
            if may_share and len(waiting) > 1 and shared * pace > worth:
                may_share = False
                chunks = _chunks(waiting[::-1], [guess * pace for guess in guesses])
                _share(team, function, jobs, deque(chunks), record, needs_engine)
                # Jobs are left only if a worker was killed. They are done here.
                waiting = [index for index in waiting if index not in results]
                continue
            index = waiting.pop()
            record(index, function(jobs[index]))
            if len(results) == 1:
                started = min(time.perf_counter(), started + _SECONDS_TO_LOAD)
            guessed, left = guessed + guesses[index], left - guesses[index]
    return [results[index] for index in range(len(jobs))]


def _chunks(indexes: Sequence[int], seconds: Sequence[float]) -> list[list[int]]:
    """Short jobs travel together, so that sending them costs little beside doing them."""
    chunks: list[list[int]] = []
    filled = float("inf")
    for index in indexes:
        if filled >= 0.1 or len(chunks[-1]) >= 50:
            chunks.append([])
            filled = 0.0
        chunks[-1].append(index)
        filled += seconds[index]
    return chunks


def _share(
    team: Workers,
    function: Callable[[Job], Result],
    jobs: Sequence[Job],
    chunks: deque[list[int]],
    record: Callable[[int, Result], None],
    needs_engine: bool,
) -> None:
    """Whoever is free takes the next chunk, here or in a worker."""
    from concurrent.futures import BrokenExecutor

    finished, unanswered = SimpleQueue[tuple[list[int], Any]](), len(chunks)

    def take() -> list[int]:
        with suppress(IndexError):
            return chunks.popleft()
        return []

    def hand_on(chunk: list[int], future: Any) -> None:
        """Runs in the pool's own thread, when a worker is ready or has finished this chunk."""
        if chunk:
            finished.put((chunk, future))
        if future and not future.cancelled() and not future.exception() and (chunk := take()):
            if future := team.submit(_work, function, [jobs[index] for index in chunk]):
                future.add_done_callback(partial(hand_on, chunk))
            else:
                hand_on(chunk, None)

    own = take()
    for _ in range(min(worker_count() - 1, len(chunks))):
        if ready := team.submit(_load, needs_engine):
            ready.add_done_callback(partial(hand_on, []))
    try:
        while unanswered:
            for index in own:
                record(index, function(jobs[index]))
            if not own:
                chunk, future = finished.get()
                with suppress(BrokenExecutor):
                    for index, result in zip(chunk, future.result() if future else (), strict=False):
                        record(index, result)
            own, unanswered = take() if finished.empty() else [], unanswered - 1
    finally:
        chunks.clear()


@cache
def _load(with_engine: bool) -> None:
    import_module("jointorder_excel.tasks.planning")
    if with_engine:
        import_module("jointorder").warm_up()


def _start_worker(watched: Any) -> None:
    """Leave Ctrl-C to the parent, and stop at once when it closes the pipe or dies."""

    def watch() -> None:
        try:
            watched.recv_bytes()
        except (EOFError, OSError):
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _work(function: Callable[[Job], Result], jobs: Sequence[Job]) -> list[Result]:
    return [function(job) for job in jobs]
