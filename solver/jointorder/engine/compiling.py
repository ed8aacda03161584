"""Compiling the loops with numba, once for each user."""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.misc.appdirs import AppDirs

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling jointorder's engine. That takes some seconds, and only the first time."
# The loops allocate nothing, so counting references to their arrays would only slow them.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}


def _cache_folder() -> str:
    """numba notices a change in a function's own file only, so the name depends on all the engine's."""
    sources = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    root = numba.config.CACHE_DIR or AppDirs("jointorder", appauthor=False).user_cache_dir
    return str(Path(root, hashlib.sha256(sources).hexdigest()[:12]))


_FOLDER = _cache_folder()


def compiled(function: Function) -> Function:
    """If the user's cache cannot be written, numba tries other folders, and then we do without."""
    others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _FOLDER
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except (RuntimeError, OSError):
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = others


def inner(function: Function) -> Function:
    """For a function that only compiled code calls. It is cached with its callers."""
    return cast(
        Function,
        numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **_OPTIONS)(function),
    )


class _Notice(event.Listener):
    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.said = True
            logging.getLogger("jointorder").warning(COMPILING)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
