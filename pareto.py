"""Pareto methods for any Pyomo model with two or three objectives, each minimised or maximised."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Literal

import pyomo.environ as pyo

from .core.errors import InputError
from .core.foreign import PyomoComponent
from .core.wording import counted
from .models.pyomo_parts import variables_by_name
from .models.results import Status
from .solvers.base import Progress, silent
from .solvers.clock import Clock
from .solvers.pareto.active_model import ActiveModel
from .solvers.pareto.choice import build_notes, check_solver, problem_for, takes_sets
from .solvers.pareto.epsilon import epsilon
from .solvers.pareto.lexicographic import only_ends
from .solvers.pareto.problem import Solution
from .solvers.pareto.subproblems.objectives import sign
from .solvers.pareto.subproblems.program import Program
from .solvers.pareto.tracer import Threads, Tracer, UnboundedError
from .solvers.pareto.weighted import weighted
from .solvers.pareto.zones import ZoneSearch

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["Front", "FrontPoint", "epsilon_constraint", "lexicographic_ends", "weighted_sum"]


@dataclass(frozen=True)
class FrontPoint:
    """One solution on a front.

    Attributes:
        objectives: The objectives' values, in the order in which they were given.
        values: Each variable's value, by name.
        trade_off: The front's slope here: the change in the first objective per unit of the second. It is None at
            the ends and at breaks in the front, with integer variables or three objectives, and without duals.
    """

    objectives: tuple[float, ...]
    values: Mapping[str, float] = field(repr=False)
    trade_off: float | None = None

    def load_into(self, model: PyomoComponent) -> None:
        """Set the model's variables to this solution."""
        variables = variables_by_name(model)
        whole = model.model() or model
        if whole is not model and not self.values.keys() <= variables.keys():
            variables = variables_by_name(whole)
        for name in (name for name in self.values if name not in variables):
            variables[name] = whole.find_component(name)  # a sparse one is made when asked for
            if variables[name] is None:
                raise InputError(f'the model has no variable "{name}"; give the model that this front was traced on')
        for name, value in self.values.items():
            variables[name].set_value(value, skip_validation=True)


@dataclass(frozen=True)
class Front:
    """Non-dominated points, from the best value of the first objective to its worst.

    Attributes:
        names: The objectives' names.
        status: "optimal" if each point is proved to be on the front; else "locally_optimal", "heuristic",
            "time_limit", "infeasible" or "unbounded".
        complete: Whether the points are proved to be the whole front, to within `step`.
        notes: Why a claim was withdrawn, and what else is worth knowing.
        step: The widest step taken in the second objective, or the third: a point less than that from a listed
            one may be left out. It is 1 for whole values, which leaves out none, and None if there are no points.
    """

    names: tuple[str, ...]
    points: tuple[FrontPoint, ...]
    status: Status | Literal["unbounded"]
    complete: bool
    notes: tuple[str, ...]
    step: float | None = None

    def to_frame(self) -> DataFrame:
        """One row per point, and one column per objective."""
        import pandas as pd

        return pd.DataFrame([point.objectives for point in self.points], columns=list(self.names))

    def to_dict(self) -> dict[str, Any]:
        """The front in plain lists and dictionaries, ready for `json.dump`."""
        points = [
            {"objectives": list(point.objectives), "trade_off": point.trade_off, "values": dict(point.values)}
            for point in self.points
        ]
        claims = {"status": self.status, "complete": self.complete, "step": self.step, "notes": list(self.notes)}
        return {"names": list(self.names), **claims, "points": points}

    def plot(self) -> Any:
        """The points as an Altair chart: a notebook shows it, and `save` writes it. A third objective is the colour."""
        from .reports.render.scatter import scatter

        return scatter(self.names, [point.objectives for point in self.points], self._summary())

    def _summary(self) -> str:
        count = counted(len(self.points), "point")
        step = "" if self.step is None else f", step {self.step:.3g}"
        return f"{count}: {self.status.replace('_', ' ')}, {'complete' if self.complete else 'not complete'}{step}"

    def _repr_html_(self) -> str:
        notes = "".join(f"<br>{escape(note)}" for note in self.notes)
        return f"<p><b>{self._summary()}</b>{notes}</p>{self.to_frame().to_html(max_rows=40, escape=True)}"


def lexicographic_ends(
    model: PyomoComponent,
    objectives: Iterable[Any] | None = None,
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Front:
    """The best of each objective, with the others as good as they can then be.

    The arguments are those of `epsilon_constraint`. Each end needs the solve before it, so one thread does the work.

    Example:
        >>> cheapest, cleanest = lexicographic_ends(model, [model.cost, model.emissions]).points
    """
    return _Call(model, objectives, solver, time_limit, solver_options, threads, progress).front(only_ends)


def epsilon_constraint(
    model: PyomoComponent,
    objectives: Iterable[Any] | None = None,
    *,
    points: int | None = None,
    step: float | None = None,
    solver: str = "highs",
    time_limit: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Front:
    """Every point of a discrete front, or a sample of a continuous one. The model is left as it is.

    Args:
        model: A Pyomo `ConcreteModel`, or a block of one.
        objectives: Two or three `Objective` components, expressions to minimise, or pairs such as
            `(expression, pyo.maximize)`. By default the model's own objectives, active or not, except those in a
            block that is switched off.
        points: At most so many points, spread over the front, with its ends. A continuous front gets 50 by default.
        step: In place of `points`: how much better than the last each point must be in the second objective, or the
            third, in that objective's units. By default 1 for whole values, and else the finest that is safe.
        solver: "highs" for linear models, "ipopt", "bonmin", "scip", or "pyomo:NAME" for any solver that Pyomo has.
        time_limit: Seconds for the whole front. The points found by then are returned.
        solver_options: Passed to the solver, under its own names.
        threads: How many subproblems "highs" may solve at once. By default one for each core, up to 8.
        progress: Called with a few words, and the share done or None.

    Example:
        >>> front = epsilon_constraint(model, [model.cost, (sum(model.served.values()), pyo.maximize)])
        >>> front.points[0].load_into(model)
    """
    _check_points(points)
    if step is not None and not (isinstance(step, Real) and 0 < step < math.inf):
        raise InputError(f"`step` is {step!r}; give a number above 0")
    if points and step:
        raise InputError("give `points` or `step`, but not both")

    def method(tracer: Tracer) -> bool:
        if tracer.count == 2:
            return epsilon(tracer, points, step or 0.0)
        return ZoneSearch(tracer, points, step or 0.0).run()

    return _Call(model, objectives, solver, time_limit, solver_options, threads, progress).front(method)


def weighted_sum(
    model: PyomoComponent,
    objectives: Iterable[Any] | None = None,
    *,
    points: int | None = None,
    solver: str = "highs",
    time_limit: float | None = None,
    solver_options: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Front:
    """The points on the convex hull of a front of two objectives, or at most `points` of them.

    The arguments are those of `epsilon_constraint`. Each solve chooses the next weights, so one thread does the work.

    Example:
        >>> corners = weighted_sum(model, [model.cost, model.emissions], points=10).to_frame()
    """
    _check_points(points)

    def method(tracer: Tracer) -> bool:
        if tracer.count != 2:
            raise InputError("weighted_sum takes two objectives; for three, use epsilon_constraint")
        return weighted(tracer, points)

    return _Call(model, objectives, solver, time_limit, solver_options, threads, progress).front(method)


@dataclass(frozen=True)
class _Call:
    model: Any
    objectives: Iterable[Any] | None
    solver: str
    time_limit: float | None
    solver_options: Mapping[str, Any] | None
    threads: int | None
    progress: Progress | None

    def front(self, method: Callable[[Tracer], bool]) -> Front:
        if self.threads is not None and not (isinstance(self.threads, Integral) and self.threads >= 1):
            raise InputError(f"`threads` is {self.threads!r}; give a whole number from 1 up")
        check_solver(self.solver)
        clock = Clock(self.time_limit)
        active = ActiveModel(self.model, self.objectives, takes_sets(self.solver))
        names = tuple(goal.name for goal in active.goals)
        if active.contradiction:
            return Front(names, (), "infeasible", False, (active.contradiction,))
        if not active.has_free_variables:
            only = FrontPoint(tuple(float(pyo.value(goal.expr)) for goal in active.goals), active.values_at(()))
            return Front(
                names, (only,), "optimal", True, ("No variable is free, so there was nothing to solve.", *active.notes)
            )
        problem = problem_for(active, self.solver, self.solver_options)
        count = self.threads or min(os.cpu_count() or 1, 8)
        threads = Threads(count, problem.stop) if hasattr(problem, "stop") else None
        try:
            trace = Tracer(problem, clock, self.progress or silent, threads=threads).run(method)
        except UnboundedError as error:
            return Front(names, (), "unbounded", False, (str(error),))
        points = tuple(_point(problem.program, active, solution) for solution in trace.solutions)
        notes = (*trace.notes, *active.notes, *getattr(problem, "notes", ()), *build_notes(self.solver))
        return Front(names, points, trace.status, trace.complete, notes, trace.step)


def _point(program: Program, active: ActiveModel, solution: Solution) -> FrontPoint:
    signs = [sign(goal) for goal in program.goals]
    objectives = tuple(((program.offsets + solution.objectives) * signs + 0.0).tolist())
    slope = None if solution.rate is None or len(signs) > 2 else float(-solution.rate * signs[0] * signs[1]) + 0.0
    return FrontPoint(objectives, active.values_at(solution.values.tolist()), slope)


def _check_points(points: int | None) -> None:
    if points is not None and points < 2:
        raise InputError(f"points is {points}, but both ends are always returned; ask for 2 or more")
