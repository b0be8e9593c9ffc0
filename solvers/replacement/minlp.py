"""The published MINLP, solved as it stands: by SCIP, which proves each point, or by Bonmin, which does not."""

from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import pyomo.environ as pyo

from ...core.errors import UnsuitableSolverError
from ...core.foreign import PyomoComponent
from ...core.wording import quoted
from ...models.algebra import PYOMO
from ...models.replacement.formulations.ages import with_changing_age
from ...models.replacement.instance import Replacement
from ...models.replacement.system import System
from ..backends.bonmin import BonminBackend
from ..backends.scip import ScipBackend, require_scip
from ..base import Options, Outcome
from ..declarations import takes
from ..pareto.parametric import ParametricProblem
from .tracing import solve_formulation


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_scip(instance: Replacement, options: Options) -> Outcome:
    require_scip()
    if not options.customise:
        _refuse_conditions(instance.system)
    return _solve(instance, options, ScipBackend)


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_bonmin(instance: Replacement, options: Options) -> Outcome:
    return _solve(instance, options, BonminBackend)


def _refuse_conditions(system: System) -> None:
    """Where an age is a variable, a hazard that is defined piece by piece needs conditions, which SCIP lacks."""
    age = pyo.Var()
    age.construct()
    conditions = []

    def noted(condition: PyomoComponent, then: Any, otherwise: Any) -> PyomoComponent:
        conditions.append(condition)
        return then

    for element in compress(system.elements, with_changing_age(system)):
        element.hazard.hazard_expression(age, replace(PYOMO, where=noted))
        element.hazard.cumulative_expression(age, replace(PYOMO, where=noted))
        if conditions:
            raise UnsuitableSolverError(
                f"SCIP cannot take the {element.hazard.family} hazard of {quoted(element.name)} at an age that actions "
                'change; use `solver="highs"` or `solver="bonmin"`'
            )


def _solve(instance: Replacement, options: Options, backend: type[ScipBackend | BonminBackend]) -> Outcome:
    tied = partial(backend, options=options.solver_options)
    return solve_formulation(instance, options, "minlp", lambda model: ParametricProblem(model, tied))
