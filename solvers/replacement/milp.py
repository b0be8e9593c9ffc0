"""HiGHS, or any other Pyomo solver, on the MILP."""

from functools import partial
from typing import Any

import pyomo.environ as pyo

from ...core.errors import NotLinearError
from ...models.replacement.instance import Replacement
from ..backends.highs import HighsProblem
from ..backends.pyomo import PyomoBackend
from ..base import Options, Outcome
from ..declarations import takes
from ..pareto.parametric import ParametricProblem
from .tracing import solve_formulation

# The relaxation is tight and the trees are small, so heuristics, restarts and a cut pool cost more than they save.
TUNED = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_highs(instance: Replacement, options: Options) -> Outcome:
    def problem(model: Any) -> HighsProblem:
        for row in model.component_data_objects(pyo.Constraint, active=True) if options.customise else ():
            if row.body.polynomial_degree() not in (0, 1):
                raise NotLinearError(f'HiGHS takes linear models only, and "{row.name}" is not; use `solver="scip"`')
        return HighsProblem(model, options={**TUNED, **options.solver_options})

    return solve_formulation(instance, options, "levels", problem)


@takes("method", "resolution", "memory_limit", "solver_options", "customise")
def solve_pyomo(instance: Replacement, options: Options, solver: str) -> Outcome:
    backend = partial(PyomoBackend, solver=solver, options=options.solver_options)
    return solve_formulation(instance, options, "levels", partial(ParametricProblem, backend=backend))
