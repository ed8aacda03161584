"""The tests run as the command line does, and each test worker keeps to its own core."""

import gc
import os

from jointorder_excel.tasks.pool import WORKERS_VARIABLE, use_one_blas_thread

use_one_blas_thread()
if "PYTEST_XDIST_WORKER" in os.environ:  # tests of the worker pool ask for their own number
    os.environ.setdefault(WORKERS_VARIABLE, "1")


def pytest_collection_finish():
    """What has been collected lives to the end, so the garbage collector need not look through it again."""
    gc.freeze()
    gc.set_threshold(50_000)
