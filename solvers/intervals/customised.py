"""An `intervals` front under a user's constraints. They tie the components, so no Lagrangian bound checks it."""

import math
from functools import partial

import numpy as np

from ...models.customising import customised
from ...models.intervals.formulation import build
from ...models.intervals.instance import Intervals
from ..base import Options, Outcome
from ..clock import Clock
from ..local import local_backend, needs_bonmin
from ..pareto.epsilon import CONTINUOUS_POINTS
from ..pareto.methods import trace_front
from ..pareto.parametric import ParametricProblem
from ..pareto.problem import UNCAPPED, Pair, Problem
from ..pareto.tracer import Trace
from .tracing import limits_of

_MARGIN = 1e-6
"""The solver's tolerance may pass a query's limit, and such a plan would be no answer."""
_WORSE_THAN_TODAY = (
    "No plan was found that meets the added constraints and is as cheap and as reliable as today's, "
    "so this front runs from the cheapest plan to the most reliable."
)


def solve_customised(instance: Intervals, options: Options, solver: str | None) -> Outcome:
    assert options.customise
    clock = Clock(options.time_limit)
    model = customised(build(instance), instance, options.customise)
    branched = needs_bonmin(model, solver)
    sizes = [instance.baseline.cost or 1.0, -instance.baseline.log_reliability or 1.0]
    problem = ParametricProblem(
        model, partial(local_backend, solver=solver, options=options.solver_options), sizes=sizes
    )
    options = options.model_copy(update={"points": options.points or CONTINUOUS_POINTS})
    limits = limits_of(instance, options)
    warnings = []
    if options.is_query:
        trace = _answer(problem, options, clock, limits)
    else:
        trace = trace_front(problem, options, clock, limits)
    if trace.status == "infeasible" and not options.is_query and limits != UNCAPPED:
        trace = trace_front(problem, options, clock)
        warnings += [_WORSE_THAN_TODAY] if trace.solutions else []
    columns = [number for number, each in enumerate(problem.variables) if each.parent_component() is model.interval]
    shortest, longest = np.array([each.bounds(instance.horizon) for each in instance.components]).T
    plans = [tuple(np.clip(solution.values[columns], shortest, longest).tolist()) for solution in trace.solutions]
    return Outcome(plans, trace.status, notes=trace.notes, solver="bonmin" if branched else None, warnings=(*warnings,))


def _answer(problem: Problem, options: Options, clock: Clock, limits: Pair) -> Trace:
    """A local solver wanders under a limit that is out of reach, so the front's end is found first, and shows that."""
    capped = int(options.wants_cheapest)
    tight = (limits[0] * (1 - _MARGIN), limits[1] * (1 - _MARGIN))
    unlimited = {"budget": math.inf, "min_reliability": None} if capped else {"budget": None, "min_reliability": 0}
    end = trace_front(problem, options.model_copy(update=unlimited), clock)
    if not end.solutions or end.solutions[0].objectives[capped] > tight[capped]:
        return end
    return trace_front(problem, options, clock, tight, second="log_reliability")
