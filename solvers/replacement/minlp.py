"""The published MINLP, solved as it stands: by SCIP, which proves each point, or by Bonmin, which does not."""

from functools import partial
from typing import Any

from ...models.replacement.instance import Replacement
from ..backends.bonmin import BonminBackend
from ..backends.scip import ScipBackend, require_scip
from ..base import Options, Outcome
from ..declarations import takes
from ..pareto.parametric import ParametricProblem
from .tracing import solve_formulation


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_scip(instance: Replacement, options: Options) -> Outcome:
    require_scip()
    return _solve(instance, options, ScipBackend)


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_bonmin(instance: Replacement, options: Options) -> Outcome:
    return _solve(instance, options, BonminBackend)


def _solve(instance: Replacement, options: Options, backend: Any) -> Outcome:
    tied = partial(backend, options=options.solver_options)
    return solve_formulation(instance, options, "minlp", lambda model: ParametricProblem(model, tied))
