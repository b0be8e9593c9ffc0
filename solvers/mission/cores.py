"""Subproblems of the MILP, each solved over a core of it that is widened until no plan outside can be better."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...models.fronts import TIE
from ...models.mission.formulations import milp
from ..backends.highs import HighsProblem
from ..backends.highs.tuning import LEAN
from ..clock import Clock
from ..pareto.problem import Attempt, Ending, Solution, Vector
from ..pareto.scale import SHARPER, Scale
from .knapsack import NEARLY_A_GRAIN, Knapsack, Relaxation

CoreSolver = Callable[[Relaxation, float, Clock], Attempt]
"""Finds the best plan if it is within the given gap of the bound. Its solution's values are a column per group."""


class CoreProblem:
    """The `Problem` of cost against risk, over the plans that work. A solution's values are its plan."""

    proves = discrete = may_tie = True

    def __init__(self, knapsack: Knapsack, solve_core: CoreSolver, precision: float) -> None:
        self.knapsack = knapsack
        self._solve_core = solve_core
        self.precision = precision
        self.scales = (knapsack.cost_scale, Scale("reliability"))
        self._last: Solution | None = None

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        clock = Clock(seconds)
        relaxation = self.knapsack.relaxation(weights, caps)
        doubt = ""
        best = self._last if self._last and np.less_equal(self._last.objectives, caps).all() else None

        def value(solution: Solution | None) -> float:
            return float(np.dot(weights, solution.objectives)) if solution else math.inf

        gain = 0.0 if weights[1] else NEARLY_A_GRAIN * weights[0] * self.scales[0].grain

        def sought() -> float:
            return value(best) - gain

        for gap in relaxation.gaps(sought):
            attempt = self._solve_core(relaxation, gap, clock)
            if value(attempt.solution) < value(best) and (found := attempt.solution):
                best = self._on_plan(found)
            if attempt.ending not in (Ending.SOLVED, Ending.INFEASIBLE):
                return replace(attempt, solution=best)
            doubt = attempt.doubt  # each core holds the one before, so the last alone carries the proof
        self._last = best or self._last
        return Attempt(Ending.SOLVED if best else Ending.INFEASIBLE, best, doubt=doubt)

    def _on_plan(self, found: Solution) -> Solution:
        """Its size in risk is such that only reliabilities which differ by rounding alone count as a tie."""
        cost, risk = found.objectives
        sizes = (cost, min(risk, 1) * TIE * SHARPER / self.precision)
        return Solution(found.objectives, self.knapsack.plans(found.values), sizes)


def solve_core_with_highs(relaxation: Relaxation, gap: float, clock: Clock) -> Attempt:
    """HiGHS sees only the groups that have a choice left, and each value less its group's least.

    Its tolerances are then relative to what is still to be decided, and not to the whole system's risk.
    """
    knapsack = relaxation.knapsack
    core = relaxation.core(gap)
    least = np.array([knapsack.values[columns].min(axis=0) for columns in core])
    room = relaxation.limits - least.sum(axis=0)
    picks = np.array([columns[0] for columns in core])
    free = [group for group, columns in enumerate(core) if len(columns) > 1]
    attempt = Attempt(Ending.SOLVED)
    if (room < 0).any():
        return Attempt(Ending.INFEASIBLE)
    if free:
        model = milp.build_knapsack([knapsack.values[core[group]] - least[group] for group in free], room[2:])
        problem = HighsProblem(model, [model.cost, model.log_reliability], LEAN)
        attempt = problem.minimise(tuple(relaxation.weights), tuple(room[:2]), clock.remaining)
        if attempt.solution is None:
            return attempt
        picks[free] = np.concatenate([core[group] for group in free])[attempt.solution.values > 0.5]
    return replace(attempt, solution=Solution(tuple(knapsack.values[picks, :2].sum(axis=0).tolist()), picks))
