"""Suppliers are independent, so they are worked on all cores.

Workers are spawned, never forked, which is the one way that also works on Windows, in the frozen helper
and under Excel. Starting them takes about a second, so work begins in this process and moves to a pool
only when enough is left. A job's result depends on the job alone, so never on the number of workers.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from jointorder_excel.progress import Progress, silent

Job = TypeVar("Job")
Result = TypeVar("Result")

WORKERS_VARIABLE = "JOINTORDER_WORKERS"
SECONDS_WORTH_A_POOL = 2.5
_WITH_THE_ENGINE = 2.5  # a worker that must also load the engine takes about so many times as long to start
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
    go to the pool at once. More work must be left if each worker would have to load the engine.
    """
    guesses = seconds or [1e-3] * len(jobs)
    waiting = sorted(range(len(jobs)), key=lambda index: guesses[index])
    results: dict[int, Result] = {}

    def record(index: int, result: Result) -> None:
        results[index] = result
        progress(activity, len(results), len(jobs))

    progress(activity, 0, len(jobs))
    may_pool = worker_count() > 1
    worth = SECONDS_WORTH_A_POOL * (_WITH_THE_ENGINE if needs_engine else 1)
    started, guessed, left = time.perf_counter(), 0.0, sum(guesses)
    while waiting:
        spent = time.perf_counter() - started
        pace = spent / guessed if spent > 0.3 and guessed else 1.0
        # No pool finishes before the longest job does, so only work that can run beside it counts.
        shared = min(left, 2 * (left - guesses[waiting[-1]]))
        if may_pool and len(waiting) > 1 and shared * pace > worth:
            may_pool = False
            chunks = _chunks(waiting[::-1], [guess * pace for guess in guesses])
            _run_pool(function, jobs, chunks, record)
            # Jobs are left only if a worker was killed or none could start. They are done here.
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


def _run_pool(
    function: Callable[[Job], Result],
    jobs: Sequence[Job],
    chunks: Sequence[Sequence[int]],
    record: Callable[[int, Result], None],
) -> None:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

    use_one_blas_thread()
    context = multiprocessing.get_context("spawn")
    try:
        watched, lifeline = context.Pipe(duplex=False)
        pool = ProcessPoolExecutor(min(worker_count(), len(chunks)), context, _start_worker, (watched,))
    except (OSError, NotImplementedError):
        return
    try:
        futures = {pool.submit(_work, function, [jobs[i] for i in chunk]): chunk for chunk in chunks}
        for future in as_completed(futures):
            for index, result in zip(futures.pop(future), future.result(), strict=True):
                record(index, result)
        pool.shutdown()
    except (BrokenExecutor, OSError):
        pass
    finally:
        lifeline.close()
        pool.shutdown(cancel_futures=True)
        watched.close()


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
