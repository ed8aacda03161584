"""One item's demand on a grid of cells, each of `step` units, for the model in `shortfall`.

The rate is its mean times a gamma factor of variance u, so the number of customers in a time is negative
binomial. The chance of each total then follows from Panjer's (1981) recursion.
"""

import math
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.engine.compiling import inner_allocating


class CellBatches(NamedTuple):
    """Batch sizes counted in cells. A size between two cells is shared between them, which keeps its mean.

    Attributes:
        cells, shares: the listed sizes of a cell or more, and their chances. Geometric batches have none.
        ratio: for geometric batches, the chance of each size over that of the one before.
        some: the chance that a customer takes a cell or more.
        square: the mean of the squared size.
    """

    cells: Ints
    shares: Floats
    ratio: float
    some: float
    square: float


@inner_allocating
def in_cells(mean: float, sizes: Floats, shares: Floats, step: float) -> CellBatches:
    """Batches of these sizes, in rising order, or geometric ones of this mean if no size is listed."""
    cells, chances = np.zeros(2 * sizes.size, np.int64), np.zeros(2 * sizes.size)
    if not sizes.size:
        ratio = (1 - 1 / mean) ** step
        some = mean * (1 - ratio) / step
        return CellBatches(cells, chances, ratio, some, some * (1 + ratio) / (1 - ratio) ** 2)
    count, some, square = 0, 0.0, 0.0
    for at in range(sizes.size):
        below, part = int(sizes[at] // step), sizes[at] / step % 1
        for cell, share in ((below, shares[at] * (1 - part)), (below + 1, shares[at] * part)):
            if not (cell and share):
                continue
            place = count
            while place and cells[place - 1] >= cell:  # an earlier size may have reached this cell already
                place -= 1
            place = place if cells[place] == cell else count
            cells[place], chances[place], count = cell, chances[place] + share, max(count, place + 1)
            some, square = some + share, square + share * cell**2
    return CellBatches(cells[:count], chances[:count], 0.0, some, square)


@inner_allocating
def demand_chances(batches: CellBatches, customers: float, uncertainty: float, length: int) -> Floats:
    """The chance that so many customers, on average, take 0, 1, ... `length` - 1 cells in all."""
    buyers, chances = customers * batches.some, np.zeros(length)
    scale = buyers / (1 + buyers * uncertainty) / batches.some
    chances[0] = math.exp(-math.log1p(buyers * uncertainty) / uncertainty if uncertainty else -buyers)
    plain = weighted = 0.0  # the sums over the last batch's size, without and with that size as a weight
    for cell in range(1, length):
        if batches.cells.size:
            plain = weighted = 0.0
            for at in range(batches.cells.size):
                if batches.cells[at] <= cell:
                    term = batches.shares[at] * chances[cell - batches.cells[at]]
                    plain, weighted = plain + term, weighted + term * batches.cells[at]
        else:
            plain = batches.ratio * plain + batches.some * (1 - batches.ratio) * chances[cell - 1]
            weighted = batches.ratio * weighted + plain
        chances[cell] = max(scale * (uncertainty * plain + (1 - uncertainty) * weighted / cell), 0.0)
    return chances
