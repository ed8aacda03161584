"""The worker pool. Jobs are functions of the standard library or of a module written for the test."""

import math
import os
import signal
import subprocess
import sys
import time

import pytest

from jointorder_excel.tasks.pool import WORKERS_VARIABLE, map_jobs, workers

JOBS = """
import multiprocessing, os, pathlib, time

def where(job):
    return os.getpid(), os.environ.get("OPENBLAS_NUM_THREADS")

def meet(folder):
    # It ends only once two processes are at work.
    folder.mkdir(exist_ok=True)
    (folder / f"{os.getpid()}.pid").touch()
    for _ in range(1000):
        if len(list(folder.glob("*.pid"))) > 1:
            return where(None)
        time.sleep(0.05)

def die_in_a_worker(job):
    meet(job[0])
    if multiprocessing.parent_process():
        os._exit(9)
    return job[1] ** 2

def fail_in_a_worker(folder):
    meet(folder)
    if multiprocessing.parent_process():
        raise ValueError("in a worker")

def send_half(folder):
    meet(folder)
    if multiprocessing.parent_process():
        def half(connection, _):
            connection._send(b"\\0\\0\\1\\0half")
            (folder / "sent").touch()
            time.sleep(60)
        multiprocessing.connection.Connection._send_bytes = half
        return
    while not (folder / "sent").exists():
        time.sleep(0.05)
    raise ValueError("here")

def hold(folder):
    pathlib.Path(folder, f"{os.getpid()}.pid").touch()
    time.sleep(60)
"""
LONG = [10.0] * 4


@pytest.fixture
def jobs(tmp_path, monkeypatch):
    (tmp_path / "pool_jobs.py").write_text(JOBS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv(WORKERS_VARIABLE, "2")
    monkeypatch.delenv("OPENBLAS_NUM_THREADS")
    yield __import__("pool_jobs")
    del sys.modules["pool_jobs"]


def test_small_work_starts_no_worker(jobs):
    assert {pid for pid, _ in map_jobs(jobs.where, range(50))} == {os.getpid()}


def test_long_work_is_shared_with_a_worker_that_has_one_blas_thread(jobs, tmp_path):
    found = dict(map_jobs(jobs.meet, [tmp_path] * 2, seconds=LONG[:2]))
    assert os.getpid() in found and [found[pid] for pid in found if pid != os.getpid()] == ["1"]


def test_the_steps_of_one_task_share_their_worker(jobs, tmp_path):
    with workers():
        first, second = (
            dict(map_jobs(jobs.meet, [tmp_path / step] * 2, seconds=[seconds] * 2))
            for step, seconds in (("long", 10), ("short", 0.5))
        )
    assert len(first) == 2 and first.keys() == second.keys()


def test_results_keep_the_order_of_the_jobs_and_progress_reaches_the_end(jobs):
    seen = []
    roots = map_jobs(math.sqrt, [1, 4, 9, 16], lambda *state: seen.append(state), "Rooting", [1, 9, 0.01, 5])
    assert roots == [1, 2, 3, 4]
    assert seen == [("Rooting", done, 4) for done in range(5)]


def test_the_work_of_a_killed_worker_is_done_again(jobs, tmp_path):
    assert map_jobs(jobs.die_in_a_worker, [(tmp_path, at) for at in range(4)], seconds=LONG) == [0, 1, 4, 9]


def test_an_error_in_a_worker_reaches_the_caller(jobs, tmp_path):
    with pytest.raises(ValueError, match="in a worker"):
        map_jobs(jobs.fail_in_a_worker, [tmp_path] * 2, seconds=LONG[:2])


@pytest.mark.skipif(os.name != "posix", reason="cuts a message to a POSIX pipe short")
def test_an_error_here_is_raised_though_a_worker_is_halfway_through_sending_a_result(jobs, tmp_path):
    code = (
        "import pathlib, pool_jobs; from jointorder_excel.tasks.pool import map_jobs;"
        "map_jobs(pool_jobs.send_half, [pathlib.Path('.')] * 2, seconds=[10, 10])"
    )
    run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, timeout=60)
    assert b"ValueError: here" in run.stderr


def wait_for(condition):
    deadline = time.monotonic() + 50
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_workers_started_as_excel_starts_them_end_with_their_parent(jobs, tmp_path, stop):
    code = (
        "import signal, pool_jobs; from jointorder_excel.tasks.pool import map_jobs;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "map_jobs(pool_jobs.hold, ['.', '.'], seconds=[10, 10])"
    )
    parent = subprocess.Popen(
        [sys.executable, "-B", "-c", code, "--wb=plan.xlsm"], cwd=tmp_path, stderr=subprocess.PIPE
    )
    wait_for(lambda: len(list(tmp_path.glob("*.pid"))) == 2)
    parent.send_signal(getattr(signal, stop))
    # The workers share the parent's standard error, so it closes only when all of them have ended.
    parent.communicate(timeout=40)
    assert parent.returncode != 0
