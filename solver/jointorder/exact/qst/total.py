"""Distribution functions, below Q, of the demand of the whole group or of all its items but one.

They are inverted from exp(-z psi) / (1 - exp(-w)). The transform is damped, to keep what lies above Q
from wrapping around.
"""

import math

import numpy as np

from jointorder.arrays import Floats, Ints, Spectrum
from jointorder.exact.qst.group import Group, chunks
from jointorder.exact.qst.lattice import MARGIN, fast_length, low_pass


class Total:
    """The whole group's demand on a lattice of `cells` cells from 0 to Q."""

    def __init__(self, group: Group, quantity: float, cells: int) -> None:
        self.step = math.ceil(quantity / cells)
        self.length = 2 * (cells if self.step > 1 else fast_length(int(quantity)))
        self.damping = 12.0 if self.step > 1 else 24.0
        self._group, parts = group, chunks(group.everyone, self.length)
        self._each = self._spectra(group.everyone) if len(parts) == 1 else None
        self.psi = np.sum([self._own(part).sum(axis=0) for part in parts], axis=0)
        turn = self.damping + 2j * np.pi * np.arange(self.psi.size)
        self._summing = -1 / (self.step * np.expm1(-turn / (self.length * self.step)))
        if self.step > 1:
            self._summing *= low_pass(self.length)

    def _spectra(self, members: Ints) -> Spectrum:
        return self._group.spectrum(members, np.full(members.size, self.step), self.length, self.damping)

    def _own(self, members: Ints) -> Spectrum:
        return self._spectra(members) if self._each is None else self._each[members]

    def without(self, members: Ints) -> Spectrum:
        """psi of all the items but one, a row for each member."""
        return self.psi - self._own(members)

    def invert(self, transforms: Spectrum) -> Floats:
        """Damped distribution functions from (nodes, rows, frequencies), laid out for `within`."""
        transforms *= self._summing
        return np.fft.irfft(transforms, self.length).reshape(transforms.shape[0], -1)

    def within(self, damped: Floats, room: Ints) -> Floats:
        """P(demand <= room) as (nodes, rows, columns), for `room` as (rows, columns)."""
        row = self.length * np.arange(room.shape[0])[:, None]
        cell = room // self.step
        inside = cell >= (-MARGIN if self.step > 1 else 0)
        undamp = inside * np.exp(self.damping / self.length * np.minimum(cell, self.length))
        chance = damped.take(row + cell % self.length, axis=1)
        if self.step == 1:
            chance *= undamp
            return chance
        part = room / self.step - cell
        chance *= undamp * (1 - part)
        above = damped.take(row + (cell + 1) % self.length, axis=1)
        above *= undamp * part * math.exp(self.damping / self.length)
        chance += above
        return np.clip(chance, 0, 1, out=chance)

    def below(self, transforms: Spectrum, quantity: float) -> Floats:
        """P(demand < quantity) for each row of `transforms`."""
        return self.within(self.invert(transforms[:, None]), np.array([[int(quantity) - 1]]))[:, 0, 0]
