"""Deficits under any batch demand, by Fourier inversion at each node of a clock.

For each item and node this inverts two transforms: exp(-z psi) for its own demand, and
exp(-z (psi0 - psi)) for that of all the others. Only quantities below Q are needed, so an item's
demand is damped where it can run far above Q, as the others' always is.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from jointorder.arrays import Floats, Ints
from jointorder.exact.qst.clocks import Clock, GaussClock, PanelClock, TimerClock
from jointorder.exact.qst.deficits import Deficits
from jointorder.exact.qst.group import Group
from jointorder.exact.qst.lattice import MARGIN, Lattice, blocks, fast_length, power_of_two, within_budget
from jointorder.exact.qst.total import Total


@dataclass(frozen=True)
class Resolution:
    """How fine a table is.

    Attributes:
        risk: the chance of the tails that are left out.
        panels: the least and the most nodes of a `PanelClock`.
        cells_per_spread: lattice cells across the smallest spread that an item's cost can feel.
        least_cells: for an item that cannot be held exactly in fewer.
        cells_per_item, spare_cells: the budget of cells is the first for each item, plus the second.
    """

    risk: float
    panels: tuple[int, int]
    cells_per_spread: float
    least_cells: int
    cells_per_item: float
    spare_cells: float


ROUGH = Resolution(1e-5, (12, 24), 2, 64, 64, 1024)
MEDIUM = Resolution(1e-8, (16, 24), 4, 128, 256, 8192)
FINE = Resolution(1e-8, (32, 128), 6, 128, 256, 65536)
EXACT = Resolution(1e-13, (0, 0), math.inf, 8, math.inf, math.inf)


class BatchTable:
    """Deficits for one Q, or with `reusable` for every Q up to it, and for the clock's timers."""

    def __init__(
        self,
        group: Group,
        members: Ints,
        quantity: float,
        clock: Clock,
        fineness: Resolution,
        reusable: bool = False,
    ) -> None:
        self.group, self.clock, self._quantity = group, clock, quantity
        self._totals: dict[int, Total] = {}
        most = group.most_demand(members, clock.horizon, fineness.risk)
        cells = self._cells(members, np.minimum(most, quantity - 1) + 1, fineness)
        self.lattices: list[Lattice] = []
        self._parts = []
        compact = fineness is not EXACT and members.size > 1000  # halve the memory of a large table
        for rows, size in blocks(cells, 2 * clock.size):
            # The others' total is held at least as finely as the item's own demand.
            total = self._total(size if fineness is not EXACT else int(min(quantity, 2**62)), fineness)
            cut = quantity - 1 + (MARGIN * total.step if total and total.step > 1 else 0)
            reach = np.minimum(most[rows], cut)
            enough = fast_length(int((reach // group.grain[members[rows]]).max()) + 1)
            lattice = Lattice.covering(group, members[rows], min(size, enough), 0.0, reach)
            self.lattices.append(lattice)
            none, some = self._own_demand(lattice, damped=bool((most[rows] > cut).any()))
            others = (
                (total, total.invert(clock.transforms(total.without(lattice.members)))) if total else None
            )
            if others is not None and not reusable:
                none, some = self._joint(lattice, none, some, others, quantity)
                some, others = some.astype(np.float32) if compact else some, None
            self._parts.append((none, some, others))
        on_whole_numbers = all(lattice.is_exact for lattice in self.lattices)
        self.is_exact = fineness is EXACT and on_whole_numbers
        self._whole = self._total(max(self._totals, default=0), fineness)
        if self._whole:
            self._whole_damped = self._whole.invert(clock.transforms(self._whole.psi[None]))

    def _total(self, cells: int, fineness: Resolution) -> Total | None:
        if self._quantity == math.inf:
            return None
        cells = min(max(cells, fineness.least_cells), int(self._quantity))
        if cells not in self._totals:
            self._totals[cells] = Total(self.group, self._quantity, cells)
        return self._totals[cells]

    def _cells(self, members: Ints, reach: Floats, fineness: Resolution) -> Ints:
        group = self.group
        if fineness is EXACT:
            return power_of_two(
                np.maximum(reach // group.grain[members] + (group.grain[members] > 1), fineness.least_cells)
            )
        # An item that makes up most of the group's demand stops at Q, with no spread of its own.
        free, cycle = 1.0, self.clock.horizon
        if self._quantity < math.inf:
            free = 1 - group.demand[members] / group.demand.sum()
            cycle = min(cycle, group.typical_epoch(self._quantity))
        spread = group.spread(members, group.lead_time[members] + free * cycle / 2)
        wanted = np.minimum(reach, reach / spread * fineness.cells_per_spread + MARGIN + 1)
        cells = power_of_two(np.maximum(wanted, np.minimum(reach, fineness.least_cells)))
        budget = fineness.cells_per_item * members.size + fineness.spare_cells
        cells = np.where(
            reach >= self._quantity, np.maximum(cells, fineness.least_cells), np.maximum(cells, 32)
        )
        return within_budget(cells, budget, fineness.least_cells)

    def _own_demand(self, lattice: Lattice, damped: bool) -> tuple[Floats, Floats]:
        """P(D = 0) as (nodes, members), and the rest of the distribution on the lattice."""
        length = 2 * lattice.cells if damped else lattice.cells
        damping = (24.0 if lattice.is_exact else 12.0) if damped else 0.0
        psi = self.group.spectrum(lattice.members, lattice.step, length, damping)
        both = self.clock.transforms(np.column_stack([psi, self.group.rate[lattice.members]]))
        none = both[..., -1].real.copy()
        rest = both[..., :-1]
        rest -= none[..., None]
        rest *= lattice.window(length)
        some = np.fft.irfft(rest, length)[..., : lattice.cells]
        if damped:
            some = some * np.exp(damping / length * (lattice.points / lattice.step[:, None]))
        return none, some

    @staticmethod
    def _joint(
        lattice: Lattice, none: Floats, some: Floats, others: tuple[Total, Floats], quantity: float
    ) -> tuple[Floats, Floats]:
        total, damped = others
        deficit = np.column_stack([lattice.points, np.zeros_like(lattice.start)])
        within = total.within(damped, int(quantity) - 1 - deficit)
        return none * within[..., -1], some * within[..., :-1]

    def deficits(self, quantities: Floats, timers: Floats) -> Iterator[Deficits]:
        weights = self.clock.weights(timers)
        for lattice, (none, some, others) in zip(self.lattices, self._parts, strict=True):
            none_time = np.empty((timers.size, *none.shape[1:]))
            some_time = np.empty((timers.size, *some.shape[1:]))
            for quantity in np.unique(quantities):
                rows = quantities == quantity
                at = self._joint(lattice, none, some, others, quantity) if others else (none, some)
                none_time[rows] = weights[rows] @ at[0]
                some_time[rows] = np.tensordot(weights[rows].astype(some.dtype), at[1], 1)
            yield Deficits.from_times(none_time, some_time)

    def epochs(self, quantities: Floats, timers: Floats) -> Floats:
        if self._whole is None:
            return timers
        below = self._whole.within(self._whole_damped, quantities.astype(np.int64)[None] - 1)[:, 0]
        return (self.clock.weights(timers) * below.T).sum(axis=1)

    def timer_first(self, quantity: float, timer: float) -> float:
        if self._whole is None or timer == math.inf:
            return float(timer < math.inf)
        return float(self._whole.below(np.exp(-timer * self._whole.psi)[None], quantity)[0])


def horizon(group: Group, quantity: float, timer: float, fineness: Resolution) -> float:
    """How long after a review the next may still be awaited."""
    return min(timer, group.longest_epoch(quantity, fineness.risk))


def exact_work(group: Group, quantity: float, timer: float) -> float:
    """The array elements that `exact_table` goes through."""
    customers = group.total_rate * horizon(group, quantity, timer, EXACT)
    return group.everyone.size * GaussClock.nodes_needed(customers) * 2 * quantity


def exact_table(group: Group, quantity: float, timer: float, reusable: bool = False) -> BatchTable:
    clock = GaussClock(horizon(group, quantity, timer, EXACT), group.total_rate)
    return BatchTable(group, group.everyone, quantity, clock, EXACT, reusable)


def panel_table(
    group: Group, members: Ints, quantity: float, timer: float, fineness: Resolution
) -> BatchTable:
    end = horizon(group, quantity, timer, fineness)
    # The fewer the items, the more each depends on the others, and the less a panel costs.
    least, most = fineness.panels
    panels = min(max(least * (16 // group.everyone.size), least), most)
    ticks = int(power_of_two(8 * panels))
    total = Total(group, quantity, fineness.least_cells)
    transforms = np.repeat(np.exp(-end / ticks * total.psi)[None], ticks + 1, axis=0)
    transforms[0] = 1
    clock = PanelClock(end, total.below(np.cumprod(transforms, axis=0), quantity), panels)
    return BatchTable(group, members, quantity, clock, fineness)


def periodic_table(group: Group, members: Ints, timers: Floats, fineness: Resolution) -> BatchTable:
    return BatchTable(group, members, math.inf, TimerClock(timers), fineness)
