"""Compiling the loops with numba, once for each user."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.misc.appdirs import AppDirs

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling jointorder's engine. That takes some seconds, and only the first time."
NOT_KEPT = (
    "The compiled engine could not be saved in {}, so each run compiles it again. "
    "Free some space there, or set NUMBA_CACHE_DIR to a folder that you may write to."
)
_OPTIONS: dict[str, Any] = {"error_model": "numpy"}


def _cache_folder() -> str:
    """numba notices a change in a function's own file only, so the name depends on all the engine's."""
    sources = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
    root = numba.config.CACHE_DIR or AppDirs("jointorder", appauthor=False).user_cache_dir
    return str(Path(root, hashlib.sha256(sources).hexdigest()[:12]))


_FOLDER = _cache_folder()


@cache
def _say_not_kept(folder: str) -> None:
    """Once for each folder, and not for each function."""
    logging.getLogger("jointorder").warning(NOT_KEPT.format(folder))


class _Cache(FunctionCache):
    """numba's cache of one function, whose faults cost a compile and never the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a file that was cut off or damaged can raise anything
            # Saving reads the index first, so a damaged one must be emptied for the cache to mend.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            _say_not_kept(self.cache_path)


def compiled(function: Function, allocates: bool = False) -> Function:
    """If the user's cache folder cannot be made, numba tries other folders, and then we do without."""
    dispatcher: Any = numba.njit(_nrt=allocates, **_OPTIONS)(function)
    others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _FOLDER
    try:
        dispatcher._cache = _Cache(function)  # what cache=True does, with our class
    except (RuntimeError, OSError):
        _say_not_kept(_FOLDER)
    finally:
        numba.config.CACHE_DIR = others
    return cast(Function, dispatcher)


def inner(function: Function, allocates: bool = False, is_inlined: bool = True) -> Function:
    """For a function that only compiled code calls. It is cached with its callers."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": is_inlined}
    return cast(Function, numba.njit(_nrt=allocates, **options, **_OPTIONS)(function))


def compiled_allocating(function: Function) -> Function:
    """For a function that makes arrays. The event loop makes none, and counting references would slow it."""
    return compiled(function, allocates=True)


def inner_allocating(function: Function) -> Function:
    return inner(function, allocates=True, is_inlined=False)


def inner_called(function: Function) -> Function:
    """For a long inner function with several callers, whose copies would take long to compile."""
    return inner(function, is_inlined=False)


class _Notice(event.Listener):
    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.said = True
            logging.getLogger("jointorder").warning(COMPILING)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
