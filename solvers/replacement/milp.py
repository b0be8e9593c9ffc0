"""HiGHS, or any other Pyomo solver, on the MILP."""

from functools import partial
from typing import Any

from ...models.replacement.instance import Replacement
from ..backends.highs import HighsProblem, require_linear
from ..backends.pyomo import PyomoBackend
from ..base import Options, Outcome
from ..declarations import takes
from ..pareto.parametric import ParametricProblem
from .tracing import solve_formulation


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_highs(instance: Replacement, options: Options) -> Outcome:
    """The relaxation is tight and the trees are small, unless a user's constraints make it otherwise."""

    def problem(model: Any) -> HighsProblem:
        if options.customise:
            require_linear(model)
        return HighsProblem(model, options=options.solver_options, lean=not options.customise)

    return solve_formulation(instance, options, "levels", problem)


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_pyomo(instance: Replacement, options: Options, solver: str) -> Outcome:
    backend = partial(PyomoBackend, solver=solver, options=options.solver_options)
    return solve_formulation(instance, options, "levels", partial(ParametricProblem, backend=backend))
