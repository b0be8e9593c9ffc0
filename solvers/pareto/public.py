"""The Pareto methods as users call them, on a Pyomo model of their own."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.repn import generate_standard_repn

from ...core.errors import InputError, UnsuitableSolverError, suggestion
from ...models.results import Status
from ..base import Deadline
from .epsilon import epsilon
from .lexicographic import only_ends
from .parametric import ParametricProblem, sign, two_objectives
from .tracer import Tracer
from .weighted import weighted

if TYPE_CHECKING:
    from pandas import DataFrame

_BACKENDS = {"ipopt": "ipopt:IpoptBackend", "bonmin": "bonmin:BonminBackend", "scip": "scip:ScipBackend"}


@dataclass(frozen=True)
class FrontPoint:
    """The two objectives' values, and each variable's value by name."""

    objectives: tuple[float, float]
    values: Mapping[str, float] = field(repr=False)

    def load_into(self, model: Any) -> None:
        """Set the model's variables to this solution."""
        for name, value in self.values.items():
            model.find_component(name).set_value(value, skip_validation=True)


@dataclass(frozen=True)
class Front:
    """Non-dominated points, from the best value of the first objective to the best of the second."""

    names: tuple[str, str]
    points: tuple[FrontPoint, ...]
    status: Status
    complete: bool
    notes: tuple[str, ...]

    def to_frame(self) -> DataFrame:
        import pandas as pd

        return pd.DataFrame([point.objectives for point in self.points], columns=list(self.names))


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


@dataclass(frozen=True)
class _Call:
    model: Any
    objectives: Sequence[Any] | None
    solver: str
    time_limit: float | None
    solver_options: Mapping[str, Any] | None

    def problem(self) -> Any:
        if not self.solver.startswith("pyomo:"):  # Pyomo's own interfaces take or refuse such parts themselves
            _refuse_the_non_algebraic(self.model, self.solver)
        if self.solver == "highs":
            from ..backends.highs import HighsProblem

            return HighsProblem(self.model, self.objectives, self.solver_options)
        if self.solver.startswith("pyomo:"):
            from ..backends.pyomo import PyomoBackend

            backend: Any = partial(PyomoBackend, solver=self.solver.removeprefix("pyomo:"))
        elif self.solver in _BACKENDS:
            backend = resolve_name(f"{__package__.rpartition('.')[0]}.backends.{_BACKENDS[self.solver]}")
        else:
            raise InputError(f'"{self.solver}" is not a solver; {suggestion(self.solver, ["highs", *_BACKENDS])}')
        clone = self.model.clone()
        objectives = [clone.find_component(each) for each in two_objectives(self.model, self.objectives)]
        offsets = []
        for objective in objectives:  # steps are relative, so a large constant would hide points
            terms = generate_standard_repn(objective.expr, quadratic=False)
            offsets.append(sign(objective) * terms.constant)
            if terms.constant:
                terms.constant = 0
                objective.expr = terms.to_expression()
        problem: Any = ParametricProblem(clone, partial(backend, options=self.solver_options), objectives)
        problem.offsets = np.array(offsets, dtype=float)
        return problem

    def front(self, method: Callable[[Tracer], bool]) -> Front:
        deadline, problem = Deadline(self.time_limit), self.problem()
        trace = Tracer(problem, deadline).run(method)
        signs = [sign(each) for each in problem.objectives]
        names = [variable.name for variable in problem.variables]
        points = []
        for solution in trace.solutions:
            first, second = ((problem.offsets + solution.objectives) * signs + 0.0).tolist()
            values = zip(names, solution.values.tolist(), strict=True)
            points.append(FrontPoint((first, second), {name: value for name, value in values if not np.isnan(value)}))
        labels = (problem.objectives[0].name, problem.objectives[1].name)
        return Front(labels, tuple(points), trace.status, trace.complete, trace.notes)


def _checked(points: int | None) -> int | None:
    if points is not None and points < 2:
        raise InputError(f"points is {points}, but both ends are always returned; ask for 2 or more")
    return points


def lexicographic_ends(
    model: Any,
    objectives: Sequence[Any] | None = None,
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
) -> Front:
    """The best of each objective, with the other as good as it can then be. The model is left as it is."""
    return _Call(model, objectives, solver, time_limit, solver_options).front(only_ends)


def epsilon_constraint(
    model: Any,
    objectives: Sequence[Any] | None = None,
    *,
    points: int | None = None,
    solver: str = "highs",
    time_limit: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
) -> Front:
    """Every point of a discrete front, or at most `points` spread over it. A continuous front has 50 by default."""
    call = _Call(model, objectives, solver, time_limit, solver_options)
    return call.front(partial(epsilon, points=_checked(points)))


def weighted_sum(
    model: Any,
    objectives: Sequence[Any] | None = None,
    *,
    points: int | None = None,
    solver: str = "highs",
    time_limit: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
) -> Front:
    """The points on the front's convex hull, or at most `points` of them."""
    call = _Call(model, objectives, solver, time_limit, solver_options)
    return call.front(partial(weighted, points=_checked(points)))
