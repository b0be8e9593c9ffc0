"""A Pyomo model's subproblems, answered with plans."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.foreign import PyomoComponent
from ...core.values import Array
from .problem import Attempt, Ending, ModelProblem, Solution, Vector
from .scale import Scale


class Evaluated(NamedTuple):
    """`breaches` has a sentence for each limit that the plan breaks."""

    plan: NDArray[np.generic]
    objectives: Vector
    breaches: Sequence[str]


class OnPlans(ABC):
    """A problem whose solutions are rounded to plans and evaluated afresh, so that no tolerance leaks into a step."""

    discrete = True
    may_tie = True

    def __init__(self, problem: ModelProblem, jobs: Sequence[PyomoComponent]) -> None:
        self._problem = problem
        self.proves = problem.proves
        self.precision = problem.precision
        self.stop = getattr(problem, "stop", None)
        column = {id(variable): number for number, variable in enumerate(problem.variables)}
        self._columns = [column[id(job)] for job in jobs]

    @property
    def scales(self) -> Sequence[Scale]:
        return self._problem.scales

    @abstractmethod
    def _evaluate(self, jobs: Array) -> Evaluated:
        """From the values of the job variables."""

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        attempt = self._problem.minimise(weights, caps, seconds)
        if attempt.solution is None:
            return attempt
        plan, objectives, breaches = self._evaluate(attempt.solution.values[self._columns])
        if attempt.ending is Ending.CUT_OFF and (breaches or np.greater(objectives, caps).any()):
            return replace(attempt, solution=None)  # its timetables are longer than the model knew as yet
        if breaches:
            return Attempt(Ending.FAILED, message=f"the solver's tolerance let through a plan in which {breaches[0]}")
        return replace(attempt, solution=Solution(objectives, plan))
