"""HiGHS, or any other Pyomo solver, on the MILP."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from ...core.errors import SolverError
from ...core.foreign import PyomoComponent
from ...models.customising import customised
from ...models.mission.combinations import TooManyCombinationsError, all_combinations, efficient_combinations
from ...models.mission.formulations import milp
from ...models.mission.formulations.work import add_duration
from ...models.mission.instance import Mission
from ..backends.highs import HighsProblem
from ..backends.pyomo import PyomoBackend
from ..base import NONE_UNDER_ADDITIONS, Options, Outcome
from ..clock import Clock
from ..declarations import takes
from ..pareto.parametric import ParametricProblem
from ..pareto.problem import Ending, ModelProblem
from ..pareto.subproblems.objectives import Goal
from .cores import CoreProblem, solve_core_with_highs
from .plans import MissionProblem
from .timetables import all_fit, shortened, with_cuts
from .tracing import outcome, solve_knapsack

_MOST_JOBS_WITH_CUTS = 150
_SECONDS_WITH_CUTS = 60.0
"""Unless another limit is given."""


@takes("method", "solver_options", "customise")
def solve_highs(instance: Mission, options: Options) -> Outcome:
    """Options of HiGHS itself, like added constraints, are for the model as a whole."""

    def problem(model: PyomoComponent, objectives: list[PyomoComponent]) -> HighsProblem:
        return HighsProblem(model, objectives, options.solver_options)

    if options.customise or options.solver_options:
        return _solve_whole(instance, options, problem)
    on_cores = partial(CoreProblem, solve_core=solve_core_with_highs, precision=HighsProblem.precision)
    if not instance.system.by_timetable:
        return solve_knapsack(instance, options, on_cores)
    clock = Clock(options.time_limit)
    relaxed = solve_knapsack(instance.by_workload(), options, on_cores)
    if all_fit(instance.system, relaxed):
        return relaxed
    fallback = shortened(instance.system, relaxed)
    if len(instance.system.cells) > _MOST_JOBS_WITH_CUTS or clock.passed:
        return fallback
    rest = options.model_copy(update={"time_limit": clock.remaining if options.time_limit else _SECONDS_WITH_CUTS})
    try:
        exact = _solve_whole(instance, rest, problem)
    except TooManyCombinationsError:
        return fallback
    if exact.status in ("optimal", "infeasible"):
        return exact
    return replace(fallback, plans=[*fallback.plans, *exact.plans])


@takes("method", "solver_options", "customise")
def solve_pyomo(instance: Mission, options: Options, solver: str) -> Outcome:
    backend = partial(PyomoBackend, solver=solver, options=options.solver_options)
    return _solve_whole(instance, options, lambda model, objectives: ParametricProblem(model, backend, objectives))


def _solve_whole(
    instance: Mission, options: Options, make_problem: Callable[[PyomoComponent, list[PyomoComponent]], ModelProblem]
) -> Outcome:
    system = instance.system
    clock = Clock(options.time_limit)
    options.progress("building the model", None)
    groups = (all_combinations if options.customise or system.by_timetable else efficient_combinations)(system)
    model = milp.build(system, groups)
    cheapest = system.no_work
    if options.customise:
        add_duration(model, system)
        customised(model, instance, options.customise)

    def problem_of(model: PyomoComponent) -> MissionProblem:
        # The constant for a certain failure would swamp the other risks.
        objectives = [model.cost, Goal("risk", milp.total(model, [group.risk * group.works for group in groups]))]
        problem = with_cuts(system, model, lambda model: make_problem(model, objectives))
        return MissionProblem(system, model, problem, "log_reliability")

    if options.customise and not all(group.works.all() for group in groups):
        attempt = problem_of(model.clone()).minimise((1.0, 0.0), (math.inf, math.inf), clock.remaining)
        if attempt.ending is Ending.FAILED:
            raise SolverError(attempt.message)
        if attempt.ending is Ending.INFEASIBLE:
            return Outcome([], "infeasible", notes=(NONE_UNDER_ADDITIONS,))
        if attempt.solution is None:
            return Outcome([], "time_limit", notes=("The time limit came before any plan was found.",))
        cheapest = attempt.solution.values
    failing = milp.total(model, [np.where(group.works, 0.0, 1.0) for group in groups])
    model.add_component(unique_component_name(model, "system_works"), pyo.Constraint(expr=failing <= 0))
    return outcome(system, problem_of(model), cheapest, options, clock)
