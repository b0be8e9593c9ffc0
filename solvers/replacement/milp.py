"""HiGHS, or any other Pyomo solver, on the MILP."""

from functools import partial

from ...core.errors import NotLinearError
from ...models.replacement.instance import Replacement
from ..backends.highs import HighsProblem
from ..backends.pyomo import PyomoBackend
from ..base import Options, Outcome
from ..declarations import takes
from ..pareto.parametric import ParametricProblem
from .tracing import solve_formulation


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_highs(instance: Replacement, options: Options) -> Outcome:
    """The relaxation is tight and the trees are small, unless a user's constraints make it otherwise."""

    if instance.system.additions.nonlinear:
        raise NotLinearError('HiGHS takes linear models only, and an addition is not; use `solver="scip"`')
    problem = partial(HighsProblem, options=options.solver_options, lean=not options.customise)
    return solve_formulation(instance, options, "levels", problem)


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_pyomo(instance: Replacement, options: Options, solver: str) -> Outcome:
    backend = partial(PyomoBackend, solver=solver, options=options.solver_options)
    return solve_formulation(instance, options, "levels", partial(ParametricProblem, backend=backend))
