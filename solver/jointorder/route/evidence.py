"""Weighing what the engine shows against what the model says.

A run is short, so it is noisy where the model is only biased. Each figure is believed to lie between the two,
by the inverse of their variances. The model's variance in the shares short is estimated from all the items
together (empirical Bayes), and so is any bias that they have in common. An item that is too slow for a run to
tell much thus gains from the others, and from the earlier runs.
"""

import numpy as np

from jointorder.arrays import Floats
from jointorder.engine.shortfall import LINES_SHORT, UNITS_SHORT
from jointorder.plan import Plan
from jointorder.route.figures import Figures
from jointorder.route.model import Model

_STANDARD_ERRORS = 2.1  # in half the 95% interval of a run
SLOPE_ERROR = 0.5  # of the change that the model foresees when levels move
# A model that is wholly in doubt is typically off by these shares of an item's shortage and of the total
# cost.
_USUAL_SHORTAGE_ERROR, _USUAL_COST_ERROR = 0.2, 0.04
_PRIOR_ITEMS = 3  # the usual error counts for as much as so many items that a run has measured well
# Standard errors: runs that are further than this from the model are believed, and one less in doubt.
_PLAIN = 3.0
# With less doubt the model's figures are those of the paper's setting, and a run differs only by chance.
_NO_DOUBT = 1e-4
_WILD = 2.0  # times its shortage: an item that is further off says nothing more about the others


class Evidence:
    """What the runs so far say about one supplier.

    Attributes:
        unsure: the standard error of each item's believed share short.
    """

    def __init__(self, model: Model, doubt: float) -> None:
        """`doubt` is that of `Shape`."""
        count, self._model, self._doubt = len(model.items), model, doubt
        self.unsure: Floats = np.zeros(count)
        # The share short that was last believed, by how much the runs were above it, and that figure's
        # variance.
        self._believed: Floats = np.zeros(count)
        self._excess: Floats = np.zeros(count)
        self._noise: Floats = np.full(count, np.inf)

    def weigh(self, proposed: Figures, run: Plan) -> Figures:
        """The figures to believe, given the model's and a run at the same levels."""
        model, seen = self._model, Figures.of(run)
        # Geometric batches go short as often as their units do. Listed ones keep the model's difference
        # between the two, if the run did not follow single customers.
        by_units = seen.stock[UNITS_SHORT] + proposed.stock[LINES_SHORT] - proposed.stock[UNITS_SHORT]
        is_seen = (model.items["largest"] > 0) & ~np.isnan(seen.stock[LINES_SHORT])
        seen.stock[LINES_SHORT] = np.where(is_seen, seen.stock[LINES_SHORT], by_units.clip(0, 1))
        thought = proposed.stock[model.judged]
        errors = np.array([result.fill_rate_error for result in run.items])
        excess, noise = self._pooled(thought, seen.stock[model.judged], errors)
        bias, trust = self._bias_and_trust(thought, excess, noise)
        stock = proposed.stock.copy()
        short = stock[UNITS_SHORT:]
        found = seen.stock[UNITS_SHORT:] + thought + excess - seen.stock[model.judged]
        short[:] = np.clip((1 - trust) * short * (1 + bias) + trust * found, 0, 1)
        self._believed, self._noise, self.unsure = stock[model.judged], noise, np.sqrt(trust * noise)
        self._excess = thought + excess - self._believed

        total, cost_noise = model.total(proposed), (run.error / _STANDARD_ERRORS) ** 2
        variance = (self._doubt * _USUAL_COST_ERROR * model.before_discounts(proposed)) ** 2
        variance += float(self._beyond_chance(run.cost.total - total, _PLAIN**2 * cost_noise))
        in_all = float(variance / (variance + cost_noise)) if cost_noise else 1.0
        stock[:UNITS_SHORT] += np.maximum(trust, in_all) * (seen.stock - stock)[:UNITS_SHORT]
        return Figures(
            stock,
            proposed.lines + in_all * (seen.lines - proposed.lines),
            proposed.orders + in_all * (seen.orders - proposed.orders),
            proposed.timer_share + in_all * (seen.timer_share - proposed.timer_share),
            # The model knows least about these two, and a short run already tells them well.
            seen.freight_share,
            np.where(np.isnan(seen.discounts), proposed.discounts, seen.discounts),
        )

    def _pooled(self, thought: Floats, found: Floats, errors: Floats) -> tuple[Floats, Floats]:
        """By how much each item's share short is above the model's, over all the runs, and its variance.

        An earlier run counts for less the further the item's level has moved since, and for nothing if this
        one contradicts it, as it does when the other items have changed the pace.
        """
        # A run that saw fewer shortages than are expected understates its own noise.
        noise = (errors / _STANDARD_ERRORS) ** 2 * np.clip(thought / np.maximum(found, 1e-9), 1, 4) + 1e-18
        earlier = self._noise + (SLOPE_ERROR * (thought - self._believed)) ** 2
        change = found - thought - self._excess
        kept = np.where(change**2 < _PLAIN**2 * (earlier + noise), noise / (earlier + noise), 0)
        return found - thought - kept * change, noise * (1 - kept)

    def _bias_and_trust(self, thought: Floats, excess: Floats, noise: Floats) -> tuple[Floats, Floats]:
        """The share by which all the items' shortages are raised, and the runs' weight for each item."""
        is_ordered, size = self._model.is_ordered, np.maximum(thought, 1e-9)
        off, noise, usual = excess / size, noise / size**2, _USUAL_SHORTAGE_ERROR**2
        weights = is_ordered * usual / (usual + noise)
        # An item that plainly differs has a cause of its own, such as a limit on its line.
        shared = weights * (np.abs(off) < np.maximum(_PLAIN * np.sqrt(noise), 2 * _USUAL_SHORTAGE_ERROR))
        bias = self._doubt**2 * shared @ off / (shared.sum() + _PRIOR_ITEMS)
        squares = ((off - bias) ** 2 - noise).clip(max=_WILD**2)
        spread = (weights**2 @ squares + _PRIOR_ITEMS * usual) / ((weights**2).sum() + _PRIOR_ITEMS)
        # The other items say little about one that has a limit of its own.
        variance = self._doubt**2 * (max(spread, 0) + usual * (self._model.items["largest_line"] < np.inf))
        variance += self._beyond_chance(off - bias, (_PLAIN - self._doubt) ** 2 * noise)
        return bias * is_ordered, variance / (variance + noise)

    def _beyond_chance(self, difference: Floats | float, by_chance: Floats | float) -> Floats:
        """The part of a squared difference between a run and the model that must be the model's error."""
        return np.asarray(np.maximum(difference**2 - by_chance, 0) * (self._doubt > _NO_DOUBT))
