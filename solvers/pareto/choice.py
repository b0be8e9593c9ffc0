"""The `Problem` for a user's own model and the solver that they name."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import replace_expressions

from ...core.errors import InputError, UnsuitableSolverError, suggestion
from ..backends.native import ipopt_build
from .parametric import ParametricProblem
from .subproblems.objectives import Goal, goals

_BACKENDS = {"ipopt": "ipopt:IpoptBackend", "bonmin": "bonmin:BonminBackend", "scip": "scip:ScipBackend"}


def problem_for(model: Any, objectives: Iterable[Any] | None, solver: str, options: Mapping[str, Any] | None) -> Any:
    """Its `program` has the model's variables in their order. The model is left as it is."""
    if not hasattr(model, "component_data_objects") or not model.parent_component().is_constructed():
        raise InputError(f"the model must be a ConcreteModel or a block of one, not {type(model).__name__}")
    if len(objectives := goals(model, objectives)) not in (2, 3):
        raise InputError(f"a Pareto method needs two or three objectives, but has {len(objectives)} to go on")
    if not solver.startswith("pyomo:"):  # Pyomo's own interfaces take or refuse such parts themselves
        _refuse_the_non_algebraic(model, solver)
    if solver == "highs":
        from ..backends.highs import HighsProblem

        return HighsProblem(model, objectives, options, without_constants=True)
    if solver.startswith("pyomo:"):
        from ..backends.pyomo import PyomoBackend

        backend: Any = partial(PyomoBackend, solver=solver.removeprefix("pyomo:"))
    elif solver in _BACKENDS:
        backend = resolve_name(f"{__package__.rpartition('.')[0]}.backends.{_BACKENDS[solver]}")
    else:
        raise InputError(f'"{solver}" is not a solver; {suggestion(solver, ["highs", *_BACKENDS])}')
    copy, copied_goals = _copied(model, objectives)
    problem = ParametricProblem(copy, partial(backend, options=options), copied_goals, without_constants=True)
    if problem.proves or problem.discrete:
        return problem
    from .restarts import Restarting

    return Restarting(problem)


def build_notes(solver: str) -> tuple[str, ...]:
    """Says so where another IPOPT ran than the usual one."""
    if solver == "ipopt" and ipopt_build() != "cyipopt":
        return ("cyipopt is not installed, so the IPOPT inside CasADi ran.",)
    return ()


def _copied(model: Any, given: Iterable[Goal]) -> tuple[Any, list[Goal]]:
    copy = clone = model.clone()
    twins = dict(
        zip(map(id, model.component_data_objects(pyo.Var)), clone.component_data_objects(pyo.Var), strict=True)
    )
    if not isinstance(clone, pyo.ConcreteModel):
        copy = pyo.ConcreteModel()
        copy.block = pyo.Block()
        copy.block.transfer_attributes_from(clone)
    return copy, [replace(goal, expr=replace_expressions(goal.expr, twins)) for goal in given]


def _refuse_the_non_algebraic(model: Any, solver: str) -> None:
    """A solver that reads only the variables and the constraints would pass over these, and return wrong points."""
    for part in model.component_objects(active=True):
        if isinstance(part, ActiveComponent) and part.ctype not in (
            pyo.Block,
            pyo.Constraint,
            pyo.Objective,
            pyo.Suffix,
        ):
            for each in (each for each in part.values() if each.active):
                raise UnsuitableSolverError(
                    f'{solver} takes only algebraic constraints, and "{each.name}" is a {part.ctype.__name__}; '
                    "reformulate it, or apply a Pyomo transformation such as gdp.bigm"
                )
    for variable in model.component_data_objects(pyo.Var):
        if not (variable.fixed or variable.is_integer() or variable.is_continuous()):
            raise UnsuitableSolverError(f'{solver} takes only reals and integers as the domain of "{variable.name}"')
