"""The largest input that is read. Each limit is far above real use, and is checked before the work."""

from jointorder_excel.inputs.faults import InputError, file_error

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 1_000_000_000
DATA_BYTES = 400_000_000  # unpacked, less the rows that are only formatted
ROWS = 2_000_000
COLUMNS = 16_384
CELLS = 20_000_000
ITEMS = 500_000

DEMAND_PER_YEAR = 1e11
BATCH_SIZE = 1_000_000
YEARS = 100
MONEY = 1e15
UNITS = 1e12
SMALLEST = 1e-12  # of a demand, time or cost that is not 0


def exceeded(name: str, limit: int, what: str) -> InputError:
    """The error for a file or sheet that is past a limit."""
    return file_error(
        name, f"This is past the limit of {limit:,} {what}.", "Split it, or remove what is not needed."
    )
