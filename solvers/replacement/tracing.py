"""The front of one of the Pyomo formulations, traced with any back end."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.errors import InputError, UnsuitableSolverError
from ...core.foreign import PyomoComponent
from ...models.replacement import evaluator
from ...models.replacement.description.additions import ENDLESS_COST
from ...models.replacement.description.arcs import arcs_of, cheapest_paths
from ...models.replacement.description.linear import Quantity
from ...models.replacement.description.states import exact_states_of
from ...models.replacement.formulations import levels, minlp
from ...models.replacement.formulations.jobs import variables_of
from ...models.replacement.instance import Replacement
from ...models.replacement.system import Plan, System
from ..base import Options, Outcome
from ..claims import Candidates
from ..clock import Clock
from ..pareto.anytime import Logbook, trace_in_time
from ..pareto.methods import trace_front
from ..pareto.problem import Attempt, Ending, Pair, Solution
from ..pareto.tracer import Threads, UnboundedError
from .conflicts import element_conflicts, infeasible, shared_conflict
from .submodel import BYTES_PER_ARC
from .timetable_cuts import by_timetable

_BUILDERS: dict[str, Callable[[System], Any]] = {
    "minlp": partial(minlp.build, editable=False),
    "levels": levels.build_pruned,
}


def model_gigabytes(system: System, formulation: str) -> float:
    elements, stops = system.shape
    terms = (stops + 2) ** 3 / 6 * 5 if formulation == "minlp" else (stops + 2) ** 2 / 2 + 5 * stops
    spells = len(exact_states_of(system).tail) if system.tasks.actions and formulation != "minlp" else 0
    return (elements * terms + 2 * spells) * BYTES_PER_ARC / 2**30


class _OnPlans:
    """A problem whose solutions are rounded to plans and evaluated afresh, so that no tolerance leaks into a step."""

    discrete = may_tie = True

    def __init__(self, system: System, model: PyomoComponent, problem: Any) -> None:
        self._system = system
        self._problem = problem
        self.proves = problem.proves
        self.precision = problem.precision
        self.scales = tuple(replace(scale, noisy=False) for scale in problem.scales)
        column = {id(variable): number for number, variable in enumerate(problem.variables)}
        jobs = variables_of(model, system)[Quantity.JOB]
        self._columns = np.reshape([column[id(variable)] for variable in jobs], system.plan_shape)
        self._relaxed = ~np.reshape([variable.is_binary() for variable in jobs], system.plan_shape)

    def _plan(self, solution: Solution) -> Plan:
        chosen = solution.values[self._columns]
        if not self._relaxed.any():
            return chosen > 0.5
        # A relaxed element may come as a mixture of paths; the cheapest among them is at least as good.
        return np.where(self._relaxed, cheapest_paths(arcs_of(self._system), chosen > 1e-5), chosen > 0.5)

    def minimise(self, weights: Pair, caps: Pair, seconds: float) -> Attempt:
        attempt = self._problem.minimise(weights, caps, seconds)
        if attempt.solution is None:
            return attempt
        plan = self._plan(attempt.solution)
        evaluation = evaluator.Evaluation(self._system, plan[None])
        broken = evaluation.breaches(0)
        if attempt.ending is Ending.CUT_OFF and (broken or (evaluation.objectives[0] > caps).any()):
            return replace(attempt, solution=None)  # its timetables are longer than the model knew as yet
        if broken:
            message = f"the solver's tolerance let through a plan in which {broken[0].sentence}"
            return Attempt(Ending.FAILED, message=message)
        cost, downtime = evaluation.objectives[0].tolist()
        return replace(attempt, solution=Solution((cost, downtime), plan))


def solve_formulation(
    instance: Replacement, options: Options, formulation: str, make_problem: Callable[[Any], Any]
) -> Outcome:
    """`make_problem(model)` gives a `Problem` with `variables`."""
    system = instance.system
    clock = Clock(options.time_limit)
    formulation = "levels" if options.customise else formulation
    if (size := model_gigabytes(system, formulation)) > options.memory_limit:
        raise UnsuitableSolverError(
            f"the Pyomo model of {system.shape[0]:,} elements over {system.shape[1]} stops would take about "
            f'{size:.2g} GB, over the limit of {options.memory_limit:g} GB; use `solver="search"`'
        )
    if conflicts := element_conflicts(instance):
        return infeasible(conflicts)
    options.progress("building the model", None)
    model = (system.additions.whole_model or partial(_BUILDERS[formulation], system))()
    problem = by_timetable(system, model, make_problem) if system.by_timetable else make_problem(model)
    log = Logbook(_OnPlans(system, model, problem))
    try:
        if stop := getattr(problem, "stop", None):  # HiGHS, which threads can share
            trace = trace_in_time(log, options, clock, Threads(options.thread_count, stop), problem.seeking_solutions)
        else:
            trace = trace_front(log, options, clock)
    except UnboundedError:  # nothing else in the model can be
        raise InputError(ENDLESS_COST) from None
    if trace.status == "infeasible":
        conflicts, _ = shared_conflict(instance, options, clock)
        if options.is_query and not conflicts:
            conflicts = [f"No plan {'keeps' if problem.proves else 'was found that keeps'} {options.describe_caps()}."]
        if options.customise and problem.proves:
            conflicts = conflicts or ["No plan meets both the instance's limits and the added constraints."]
        return infeasible([*conflicts, *trace.notes])
    details: dict[str, Any] = {"step": trace.step}
    if trace.status == "time_limit":
        plans = [solution.values for solution in log.solutions()]
        return Candidates(
            plans, trace.status, notes=trace.notes, details=details, proof=log.proof(), interrupted=clock.interrupted
        )
    if options.resolution and trace.status == "optimal":
        details["resolution"] = options.resolution
    return Candidates(
        [solution.values for solution in trace.solutions],
        trace.status,
        trace.complete,
        trace.notes,
        details,
        proof=log.proof() if trace.status == "optimal" else None,
        resolution_used=options.resolution or 0.0,
    )
