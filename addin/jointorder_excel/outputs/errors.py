"""An error in a planner's words, for the terminal and for a dialog alike."""

import os

from jointorder import ProblemError
from jointorder_excel.inputs.faults import InputError, by_kind
from jointorder_excel.inputs.records.items import in_our_words
from jointorder_excel.outputs.saving import SaveError, explained, is_disk_full

DEBUG_VARIABLE = "JOINTORDER_DEBUG"


def is_the_users(error: Exception) -> bool:
    """Whether the user can cure it, by changing the input or where the output goes."""
    is_full = isinstance(error, OSError) and is_disk_full(error)
    return is_full or isinstance(error, InputError | ProblemError | SaveError)


def explain(error: Exception, in_full: bool = False) -> list[str]:
    """The error's messages: each kind of fault once, or all `in_full`."""
    if isinstance(error, InputError):
        return list(map(str, error.faults)) if in_full else by_kind(error.faults)
    if isinstance(error, ProblemError | SaveError):
        return [in_our_words(error) if isinstance(error, ProblemError) else str(error)]
    if isinstance(error, OSError) and is_disk_full(error):  # as when the output is sent to a file
        return [str(explained(error.filename or "The output", error))]
    if os.environ.get(DEBUG_VARIABLE):
        raise error
    if isinstance(error, MemoryError):
        return ["There is not enough memory. Close other programs, or split the file by supplier."]
    if isinstance(error, OSError):
        return [str(error)]
    return [
        f"jointorder failed ({type(error).__name__}: {error}). This is a fault in the program, not in "
        f"your data. Set {DEBUG_VARIABLE}=1 to see where it happened."
    ]
