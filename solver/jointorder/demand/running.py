"""Running means of each item's past, and the figures that the model mixes into its level and its spread."""

import math
from typing import NamedTuple

import numpy as np

from jointorder.arrays import Floats, Ints

_DISCOUNTS = np.array([0.5, 0.8, 0.93, 1.0])[:, None]  # a period, of the four memories
_LATEST, _SHORT, _LONG, _ALL = range(4)
# A period is a jump if it sells so many times the usual and the period before, and so many units more. In the
# memories that fade it then counts as a usual one, so it moves the level only once the next has confirmed it.
_JUMP, _JUMP_UNITS = 2.5, 5
_MANY_CUSTOMERS = 10  # of late. An item with so many is half busy and half slow
_LOW_LEVEL = 0.1  # units: ratios to a lower level say nothing


class Sums(NamedTuple):
    """Discounted sums, each as (memories, origins). `time` is the known periods, each times its index.

    Attributes:
        confirmed: the units sold, without the jumps that the period before does not confirm.
        squares, deviations: of each period's units about its share of two successive periods.
        chance: what `squares` would be if units sold singly and steadily.
        wander: the squares of the gap between the short and the long mean, as a share of the level.
    """

    sold: Floats
    confirmed: Floats
    time: Floats
    periods: Floats
    squares: Floats
    deviations: Floats
    chance: Floats
    wander: Floats

    @classmethod
    def after(cls, units: Floats, exposure: Floats, rows: Ints, origins: Ints) -> "Sums":
        """For these items, just after these periods.

        A period out of season tells little, so little is forgotten in it.
        """
        shape = len(cls._fields), len(_DISCOUNTS)
        sums, found = np.zeros((*shape, len(units))), np.zeros((*shape, len(rows)))
        earlier, earlier_time = np.zeros((2, len(units)))
        typical = np.maximum((exposure**2).sum(axis=1) / exposure.sum(axis=1), 1)  # the index of a usual sale
        order = np.argsort(origins, kind="stable")
        by_period = np.split(order, np.searchsorted(origins[order], np.arange(1, units.shape[1])))
        for sold, time, places in zip(units.T, exposure.T, by_period, strict=True):
            so_far, is_known = cls(*sums), time > 0
            both, share = (sold + earlier) * is_known, time / np.maximum(time + earlier_time, 1e-300)
            means = so_far.sold / np.maximum(so_far.time, 1e-300)
            usual = np.maximum(means[_LONG], earlier / np.maximum(earlier_time, 1e-300))
            is_jump = (usual > 0) & (sold > _JUMP * usual * time + _JUMP_UNITS)
            figures = cls(
                sold=sold,
                confirmed=np.where(is_jump, usual * time + _JUMP_UNITS, sold),
                time=time,
                periods=is_known * 1.0,
                squares=(sold - both * share) ** 2,
                deviations=np.abs(sold - both * share),
                chance=both * share * (1 - share),
                wander=((means[_SHORT] - means[_LONG]) / _usual(means)) ** 2 * is_known,
            )
            sums = sums * _DISCOUNTS ** np.minimum(time / typical, 1) + np.array(figures)[:, None]
            earlier, earlier_time = np.where(is_known, [sold, time], [earlier, earlier_time])
            found[..., places] = sums[..., rows[places]]
        return cls(*found)

    @property
    def mean(self) -> Floats:
        """The plain mean of the whole past."""
        return np.asarray(self.sold[_ALL] / self.time[_ALL])

    @property
    def recent_mean(self) -> Floats:
        return np.asarray(self.sold[_LONG] / self.time[_LONG])

    @property
    def highest_mean(self) -> Floats:
        return np.asarray((self.sold / self.time).max(axis=0))

    @property
    def lumpiness(self) -> Floats:
        """Variance over mean. It compares successive periods, so a level that drifts does not add to it."""
        return np.maximum(self.squares[_ALL] / np.maximum(self.chance[_ALL], 1e-300), 1)

    @property
    def steady_drift(self) -> Floats:
        """The variance of `mean` over its square, if demand is steady."""
        return self.lumpiness / np.maximum(self.sold[_ALL], 1)

    @property
    def _robust_lumpiness(self) -> Floats:
        """Halfway, in logarithms, to what absolute deviations say, so that one large sale counts for less."""
        absolute = math.pi / 2 * self.deviations[_ALL] ** 2 / self.periods[_ALL]
        return np.sqrt(
            self.lumpiness * np.clip(absolute / np.maximum(self.chance[_ALL], 1e-300), 1, self.lumpiness)
        )

    def terms(self, cover: Floats, reach: Floats, lift_doubt: Floats) -> list[Floats]:
        """The figures that are mixed into μ, e and c, for demand over `cover` periods.

        `reach` is the years from the origin to the middle of that time, and `lift_doubt` what promotions in
        it add to c. Items with many customers and items with few weigh their means differently, as the few
        are shrunk toward the rest and the many must not be. The constants only set where the fit starts.
        """
        means = np.vstack([self.confirmed[:_ALL], self.sold[_ALL:]]) / self.time
        age, ones = self.periods[_ALL], np.ones(len(cover))
        busy = self.sold[_LONG] / (self.sold[_LONG] + _MANY_CUSTOMERS * self.lumpiness)
        level = [*means * busy, *means * (1 - busy)]
        level += [ones / cover / 100, 1 / (age + 2) / 10, np.sqrt(means[_LONG] / cover) / 10]
        turn = np.minimum(((means[_LATEST] - means[_LONG]) / _usual(means)) ** 2, 4)
        units = _usual(means * cover)
        drift = [ones / 10, 1 / age, turn / 10, self.wander[_ALL] / age, units**-0.5 / 10, 1 / units / 10]
        drift += [reach, 10 * reach / age]
        drift.append(lift_doubt * (len(drift) + 1))
        return [np.column_stack(each) for each in (level, [ones / 3, self._robust_lumpiness - 1], drift)]


def _usual(means: Floats) -> Floats:
    return np.asarray((means[_SHORT] + means[_LONG]) / 2 + _LOW_LEVEL)
