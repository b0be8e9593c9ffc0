"""A Pyomo model's subproblems, answered with plans."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.foreign import PyomoComponent
from ...models.mission import evaluator
from ...models.mission.formulations.work import jobs_of
from ...models.mission.system import System
from ..clock import Clock
from ..pareto.problem import Attempt, Ending, Solution, Vector


class OnPlans:
    """A Pyomo problem whose solutions are rounded to plans and evaluated afresh, so that no tolerance leaks out.

    `second` names the model's second objective: "log_reliability" or "reliability".
    """

    discrete = may_tie = True

    def __init__(self, system: System, model: PyomoComponent, problem: Any, second: str) -> None:
        self._system = system
        self._problem = problem
        self.second = second
        self.proves = problem.proves
        self.precision = problem.precision
        self.stop = getattr(problem, "stop", None)
        column = {id(variable): at for at, variable in enumerate(problem.variables)}
        jobs = jobs_of(system)
        self._columns = [column[id(model.action[job])] for job in jobs]
        self._cells = np.array(list(jobs.values()))

    @property
    def scales(self) -> Any:
        return self._problem.scales

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        clock = Clock(seconds)
        attempt = self._evaluated(weights, caps, seconds)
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
            attempt = self._evaluated((0.0, 1.0), (budget, math.inf), clock.remaining)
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

    def _evaluated(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        attempt = self._problem.minimise(weights, caps, seconds)
        if attempt.solution is None:
            return attempt
        plan = self._system.no_work
        rows, choices = self._cells[attempt.solution.values[self._columns] > 0.5].T
        plan[rows] = choices
        if broken := evaluator.violations(self._system, plan):
            if attempt.ending is Ending.CUT_OFF:  # its timetable is longer than the model knew as yet
                return replace(attempt, solution=None)
            return Attempt(Ending.FAILED, message=f"the solver's tolerance let through a plan in which {broken[0]}")
        cost, risk = evaluator.objectives(self._system, plan[None])[0].tolist()
        second = -math.exp(-risk) if self.second == "reliability" else risk
        return replace(attempt, solution=Solution((cost, second), plan))
