"""The subproblems of a mission's Pyomo model, with a way round caps on reliability that are too fine for a solver."""

import math
from dataclasses import replace

import numpy as np

from ...core.foreign import PyomoComponent
from ...core.values import Array
from ...models.mission import evaluator
from ...models.mission.formulations.work import jobs_of
from ...models.mission.system import System
from ..clock import Clock
from ..pareto.on_plans import Evaluated, OnPlans
from ..pareto.problem import Attempt, Ending, ModelProblem, Vector


class MissionProblem(OnPlans):
    """`second` names the model's second objective: "log_reliability" or "reliability"."""

    def __init__(self, system: System, model: PyomoComponent, problem: ModelProblem, second: str) -> None:
        jobs = jobs_of(system)
        super().__init__(problem, [model.action[job] for job in jobs])
        self.second = second
        self._system = system
        self._cells = np.array(list(jobs.values()))

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        clock = Clock(seconds)
        attempt = super().minimise(weights, caps, seconds)
        met = attempt.solution and attempt.solution.objectives[1] <= caps[1]
        if met or attempt.ending is Ending.CUT_OFF or weights[1] or math.isinf(caps[1]):
            return attempt
        return self._under_falling_budgets(caps, clock)

    def _under_falling_budgets(self, caps: Vector, clock: Clock) -> Attempt:
        """The cheapest plan within a cap on the second objective that is too fine for the solver's tolerances."""
        cheapest = None
        budget = caps[0]
        doubt = ""
        while budget >= 0:
            attempt = super().minimise((0.0, 1.0), (budget, math.inf), clock.remaining)
            if attempt.ending not in (Ending.SOLVED, Ending.INFEASIBLE):
                return replace(attempt, solution=cheapest)
            if attempt.solution and attempt.solution.objectives[0] > budget:
                return Attempt(Ending.FAILED, message="the solver's tolerances cannot tell two costs apart")
            doubt = doubt or attempt.doubt
            if attempt.solution is None or attempt.solution.objectives[1] > caps[1]:
                break
            cheapest = attempt.solution
            cost = attempt.solution.objectives[0]
            budget = self.scales[0].step(cost, self.precision).below(cost)
        return Attempt(Ending.SOLVED if cheapest else Ending.INFEASIBLE, cheapest, doubt=doubt)

    def _evaluate(self, jobs: Array) -> Evaluated:
        plan = self._system.no_work
        rows, choices = self._cells[jobs > 0.5].T
        plan[rows] = choices
        cost, risk = evaluator.objectives(self._system, plan[None])[0].tolist()
        second = -math.exp(-risk) if self.second == "reliability" else risk
        return Evaluated(plan, (cost, second), evaluator.violations(self._system, plan))
