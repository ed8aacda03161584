"""Every policy side by side, against ordering each item alone and against the lower bound."""

from dataclasses import dataclass

from jointorder.exact.bound import lower_bound
from jointorder.plan import Plan
from jointorder.planning.solving import solve
from jointorder.problem import Problem
from jointorder.rule import POLICIES


@dataclass(frozen=True)
class Comparison:
    """The plan of each policy, in the order of `POLICIES`, and a cost that no plan can beat."""

    plans: tuple[Plan, ...]
    lower_bound: float

    def saving(self, plan: Plan) -> float:
        """The share of the cost of ordering each item alone that `plan` saves. Negative if it is dearer."""
        alone = self.plans[POLICIES.index("independent")].cost.total
        return 1 - plan.cost.total / alone if alone else 0.0

    def gap(self, plan: Plan) -> float:
        """How far the cost of `plan` is above the bound, as a share of the bound. 0 if the bound is 0."""
        return plan.cost.total / self.lower_bound - 1 if self.lower_bound else 0.0


def compare(problem: Problem, *, seed: int = 0) -> Comparison:
    """Solve the problem under every policy. Each plan is the one that `solve` gives with this seed."""
    return Comparison(tuple(solve(problem, policy, seed=seed) for policy in POLICIES), lower_bound(problem))
