"""Stock ledgers, in which a sale is a negative quantity and a delivery is a positive one."""

from collections.abc import Sequence

import numpy as np

from jointorder_excel.inputs.history.model import Floats

ISSUES = "Most quantities are negative, so they are read as in a stock ledger: a negative quantity is a sale."
_FEWEST = 3


def are_issues(quantities: Sequence[float] | Floats) -> bool:
    """Whether the negative quantities outnumber the positive ones, which returns never do."""
    signs = np.sign(quantities)
    negative = int((signs < 0).sum())
    return negative >= _FEWEST and negative > int((signs > 0).sum())
