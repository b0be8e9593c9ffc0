"""NSGA-II on one choice per element."""

import numpy as np

from ...core.values import Array
from ...models.mission import evaluator
from ...models.mission.combinations import CERTAIN_FAILURE
from ...models.mission.instance import Mission
from ...models.mission.system import Plan
from ..backends.nsga2 import Choices, evolve
from ..base import Options, Outcome
from ..declarations import takes


@takes("solver_options")
def solve(instance: Mission, options: Options) -> Outcome:
    system = instance.system
    allowed_first = np.argsort(~system.allowed, axis=1, kind="stable")

    def plans(rows: np.ndarray) -> Plan:
        """A gene counts among the element's allowed choices; the crews' hours are a constraint."""
        return allowed_first[np.arange(len(allowed_first)), rows.astype(int)]

    def objectives(rows: Array) -> tuple[Array, Array]:
        # Each component that is down counts, so that reviving one is progress even while another is down.
        population = plans(rows)
        risks = np.minimum(evaluator.component_risks(system, population), CERTAIN_FAILURE).sum(axis=1)
        costs = evaluator.chosen(system.cost, population).sum(axis=1)
        return np.column_stack([costs, _bounded(risks)]), evaluator.excess(system, population)

    # The seeds are no work, and the quickest job on each failed element.
    reviving = np.where(system.allowed & np.isfinite(system.risk), system.hours, np.inf)
    quickest = np.take_along_axis(reviving, allowed_first, axis=1).argmin(axis=1)
    rows, interrupted = evolve(
        objectives, Choices(system.allowed.sum(axis=1)), options, np.array([0 * quickest, quickest])
    )
    return Outcome(list(plans(rows)), "time_limit" if interrupted else "heuristic")


def _bounded(risks: Array) -> Array:
    """In the same order, but on the scale of the chance of failure, which is what the crowding distance should see."""
    return risks / (1 + risks)
