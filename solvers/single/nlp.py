"""The back end for the Pyomo models of the single-item kinds."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps

import pyomo.environ as pyo

from ...core.errors import SolverError
from ...core.foreign import PyomoComponent
from ...models.single.item import SingleItem
from ..base import Options, Outcome
from ..clock import OutOfTimeError
from ..local import local_backend, needs_bonmin
from ..pareto.parametric import ParametricProblem
from ..pareto.problem import Ending
from .counts import Incumbent


class LocalSolver:
    """IPOPT where `solver` is None, and else the solver that Pyomo knows by that name."""

    def __init__(self, solver: str | None, options: Options, best: Incumbent) -> None:
        self._solver = solver
        self._settings = options.solver_options
        self._best = best
        self._solved_any = False
        self._branched = False
        self.failure = ""

    def solves(self, model: PyomoComponent, customised: bool = False) -> bool:
        """Whether the model now holds a local optimum. A user's constraints are checked, and a leak is repaired."""
        self._branched |= needs_bonmin(model, self._solver)
        backend = partial(local_backend, solver=self._solver, options=self._settings)
        if customised:
            problem = ParametricProblem(model, backend, sizes=[_starting_cost(model)])
            ending, message = problem.solve((1.0,), (math.inf,), self._best.clock.remaining)
        else:
            ending, message = backend(model).solve(self._best.clock.remaining)
        if ending is Ending.CUT_OFF:
            raise OutOfTimeError
        if ending is not Ending.SOLVED:
            self.failure = message
        self._solved_any |= ending is Ending.SOLVED
        return ending is Ending.SOLVED

    def named(self, outcome: Outcome) -> Outcome:
        return replace(outcome, solver="bonmin") if self._branched else outcome

    def require_success(self) -> None:
        """One count that fails is passed over, but not all of them."""
        if self.failure and not self._solved_any:
            raise SolverError(f"No plan was found. {self.failure}")


def jump_of(instance: SingleItem) -> float | None:
    """The age at which the hazard leaps up, as `weibull3` does with a shape of about 1 or less."""
    if not 0 < (age := instance.hazard.level_for(0.0)) < math.inf:
        return None
    before, after = instance.hazard.hazard([age * (1 - 1e-12), age * (1 + 1e-12)])
    return age if (after - before) * instance.typical_life > 1e-3 else None


def warning_of_jumps(solve: Callable[..., Outcome]) -> Callable[..., Outcome]:
    """The cost has a corner where the hazard leaps, and the best plan often lies in it."""

    @wraps(solve)
    def warning(instance: SingleItem, options: Options, solver: str | None = None) -> Outcome:
        if (age := jump_of(instance)) is None:
            return solve(instance, options, solver)
        advice = "" if options.customise else ' Use `solver="auto"`.'
        caution = (
            f"The hazard leaps at an age of {instance.span(age)}. This solver needs a smooth one, and may miss a "
            f"better plan that acts at that age.{advice}"
        )
        try:
            outcome = solve(instance, options, solver)
        except SolverError as error:
            raise type(error)(f"{error} {caution}") from None
        return replace(outcome, warnings=(*outcome.warnings, caution))

    return warning


def _starting_cost(model: PyomoComponent) -> float:
    """The kind starts its model at a typical plan, whose cost gives the objective its size in any units."""
    cost = pyo.value(next(model.component_data_objects(pyo.Objective)), exception=False)
    return abs(cost) if cost and math.isfinite(cost) else 1.0
