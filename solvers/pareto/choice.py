"""The `Problem` for a user's own model and the solver that they name."""

from collections.abc import Mapping
from functools import partial
from pkgutil import resolve_name
from typing import Any

from ...core.errors import InputError, suggestion
from ..backends.installed import ipopt_build
from .active_model import ActiveModel
from .parametric import ParametricProblem

PYOMO_PREFIX = "pyomo:"
_WITHOUT_SETS = {"glpk", "highs", "ipopt"}
_BACKENDS = {"ipopt": "ipopt:IpoptBackend", "bonmin": "bonmin:BonminBackend", "scip": "scip:ScipBackend"}


def check_solver(solver: str) -> None:
    if solver not in ("highs", *_BACKENDS) and not solver.startswith(PYOMO_PREFIX):
        raise InputError(f'"{solver}" is not a solver; {suggestion(solver, ["highs", *_BACKENDS])}')


def takes_sets(solver: str) -> bool:
    """Whether it takes special ordered sets as they are. That is far quicker, and needs no bounds."""
    return solver.startswith(PYOMO_PREFIX) and _WITHOUT_SETS.isdisjoint(solver.removeprefix(PYOMO_PREFIX).split("_"))


def problem_for(active: ActiveModel, solver: str, options: Mapping[str, Any] | None) -> Any:
    """The solver's name has been checked."""
    if solver == "highs":
        from ..backends.highs import HighsProblem

        return HighsProblem(active.model, active.goals, options, without_constants=True)
    if solver.startswith(PYOMO_PREFIX):
        from ..backends.pyomo import PyomoBackend

        backend: Any = partial(PyomoBackend, solver=solver.removeprefix(PYOMO_PREFIX), sets=active.kept_sets)
    else:
        backend = resolve_name(f"{__package__.rpartition('.')[0]}.backends.{_BACKENDS[solver]}")
    problem = ParametricProblem(active.model, partial(backend, options=options), active.goals, without_constants=True)
    if problem.proves or problem.discrete:
        return problem
    from .restarts import Restarting

    return Restarting(problem)


def build_notes(solver: str) -> tuple[str, ...]:
    """Says so where another IPOPT ran than the usual one."""
    if solver == "ipopt" and ipopt_build() != "cyipopt":
        return ("cyipopt is not installed, so the IPOPT inside CasADi ran.",)
    return ()
