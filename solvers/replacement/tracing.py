"""The front of one of the Pyomo formulations, traced with any back end."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.errors import InputError, UnsuitableSolverError
from ...core.foreign import PyomoComponent
from ...core.values import Array
from ...models.replacement import evaluator
from ...models.replacement.description.additions import ENDLESS_COST
from ...models.replacement.description.arcs import arcs_of, cheapest_paths
from ...models.replacement.description.linear import Quantity
from ...models.replacement.description.states import exact_states_of
from ...models.replacement.formulations import levels, minlp
from ...models.replacement.formulations.jobs import variables_of
from ...models.replacement.instance import Replacement
from ...models.replacement.system import System
from ..base import GIGABYTE, NONE_UNDER_ADDITIONS, Options, Outcome
from ..claims import Candidates
from ..clock import Clock
from ..pareto.anytime import Logbook, trace_in_time
from ..pareto.methods import trace_front
from ..pareto.on_plans import Evaluated, OnPlans
from ..pareto.problem import MakeProblem, ModelProblem
from ..pareto.scale import Scale
from ..pareto.tracer import Threads, UnboundedError
from .conflicts import element_conflicts, infeasible, shared_conflict
from .submodel import BYTES_PER_ARC
from .timetable_cuts import by_timetable

_BUILDERS: dict[str, Callable[[System], PyomoComponent]] = {
    "minlp": partial(minlp.build, editable=False),
    "levels": levels.build_pruned,
}
_IN_THE_MIXTURE = 1e-5


def model_gigabytes(system: System, formulation: str) -> float:
    elements, stops = system.shape
    terms = (stops + 2) ** 3 / 6 * 5 if formulation == "minlp" else (stops + 2) ** 2 / 2 + 5 * stops
    spells = len(exact_states_of(system).tail) if system.tasks.actions and formulation != "minlp" else 0
    return (elements * terms + 2 * spells) * BYTES_PER_ARC / GIGABYTE


class _PlantProblem(OnPlans):
    def __init__(self, system: System, model: PyomoComponent, problem: ModelProblem) -> None:
        jobs = variables_of(model, system)[Quantity.JOB]
        super().__init__(problem, jobs)
        self._system = system
        self._relaxed = ~np.reshape([variable.is_binary() for variable in jobs], system.plan_shape)

    @property
    def scales(self) -> Sequence[Scale]:
        """The evaluator's values have no noise."""
        return [replace(scale, noisy=False) for scale in super().scales]

    def _evaluate(self, jobs: Array) -> Evaluated:
        chosen = jobs.reshape(self._system.plan_shape)
        plan = chosen > 0.5
        if self._relaxed.any():
            # A relaxed element may come as a mixture of paths; the cheapest among them is at least as good.
            plan = np.where(self._relaxed, cheapest_paths(arcs_of(self._system), chosen > _IN_THE_MIXTURE), plan)
        evaluation = evaluator.Evaluation(self._system, plan[None])
        breaches = [breach.sentence for breach in evaluation.breaches(0)]
        return Evaluated(plan, tuple(evaluation.objectives[0].tolist()), breaches)


def solve_formulation(instance: Replacement, options: Options, formulation: str, make_problem: MakeProblem) -> Outcome:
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
    log = Logbook(_PlantProblem(system, model, problem))
    try:
        if stop := getattr(problem, "stop", None):  # HiGHS, which threads can share
            seeking = problem.seeking_solutions  # type: ignore[union-attr]
            trace = trace_in_time(log, options, clock, Threads(options.thread_count, stop), seeking)
        else:
            trace = trace_front(log, options, clock)
    except UnboundedError:  # nothing else in the model can be
        raise InputError(ENDLESS_COST) from None
    if trace.status == "infeasible":
        conflicts, _ = shared_conflict(instance, options, clock)
        if options.is_query and not conflicts:
            conflicts = [f"{options.none_within_caps(problem.proves)}."]
        if options.customise and problem.proves:
            conflicts = conflicts or [NONE_UNDER_ADDITIONS]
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
