"""What is expected of an item beyond the time that its level covers. `jointorder.lying` works with it."""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from jointorder.arrays import Floats

_YEAR = 52
WEEKS_AHEAD = 114  # that a prospect holds: two years beyond a usual cover. Later weeks repeat its last year


@dataclass(frozen=True)
class Prospect:
    """A forecast gives it to an item whose demand will not stay as it is, or may not.

    Attributes:
        week: the time units in a week.
        packed: `shape` as 32-bit floats, which keeps a large catalogue small and an item hashable.
        cycle: the weeks between orders, roughly.
        drift: the variance of the item's level over its square.
        may_stop: whether it may stop selling at any time, as one that is forecast from a history may.
        kept: the units that the planner means to hold. If they are a year's sales, a target has no limit.
        most: the highest S that the item's own past sales can justify, for orders `cycle` apart.
        is_too_late: whether its season is over before today's order can arrive.
        limit: the highest S that a target may ask for. More would probably lie for over a year.
        shortage_share: a target is for the year. This is the share of units that may go short in the present
            cycle, over the share that may in the whole year.
        lead: the weeks of the lead time for which `most` and the item's `demand` were worked out.
        delay: the weeks from the forecast's day until `shape` begins. Levels that are to last for a while are
            those of the middle of that time.
    """

    week: float
    packed: bytes = field(repr=False)
    cycle: float
    drift: float
    may_stop: bool
    kept: float = 0.0
    most: float = inf
    is_too_late: bool = False
    limit: float = inf
    shortage_share: float = 1.0
    lead: float = 0.0
    delay: float = 0.0

    @property
    def shape(self) -> Floats:
        """The demand in each week ahead, as a multiple of the item's `demand`."""
        return np.frombuffer(self.packed, np.float32).astype(float)

    def shape_at(self, weeks: Floats) -> Floats:
        """In the weeks that hold these times. Earlier ones are like the first."""
        whole = np.floor(weeks).astype(np.int64).clip(0)
        return self.shape[np.minimum(whole, WEEKS_AHEAD - _YEAR + (whole - WEEKS_AHEAD) % _YEAR)]

    @staticmethod
    def pack(shape: Floats) -> bytes:
        """Each week keeps three digits, so that a cell can hold them all. Missing weeks repeat the last."""
        shape = np.pad(shape, (0, max(WEEKS_AHEAD - len(shape), 0)), "edge")[:WEEKS_AHEAD]
        scale = 10 ** (2 - np.floor(np.log10(np.maximum(shape, 1e-9))))
        return (np.round(shape * scale) / scale).astype(np.float32).tobytes()
