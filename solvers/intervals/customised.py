"""An `intervals` front under a user's constraints. They tie the components, so no Lagrangian bound checks it."""

from functools import partial

import numpy as np

from ...models.customising import customised
from ...models.intervals.formulation import build
from ...models.intervals.instance import Intervals
from ..base import Deadline, Options, Outcome
from ..local import local_backend, needs_bonmin
from ..pareto.epsilon import CONTINUOUS_POINTS
from ..pareto.methods import trace_front
from ..pareto.parametric import ParametricProblem
from ..pareto.problem import UNCAPPED
from .tracing import todays_limits

_WORSE_THAN_TODAY = (
    "No plan was found that meets the added constraints and is as cheap and as reliable as today's, "
    "so this front runs from the cheapest plan to the most reliable."
)


def solve_customised(instance: Intervals, options: Options, solver: str | None) -> Outcome:
    assert options.customise
    deadline, model = Deadline(options.time_limit), customised(build(instance), instance, options.customise)
    branched = needs_bonmin(model, solver)
    sizes = [instance.baseline.cost or 1.0, -instance.baseline.log_reliability or 1.0]
    problem = ParametricProblem(
        model, partial(local_backend, solver=solver, options=options.solver_options), sizes=sizes
    )
    options = options.model_copy(update={"points": options.points or CONTINUOUS_POINTS})
    trace, warnings = trace_front(problem, options, deadline, todays_limits(instance)), []
    if trace.status == "infeasible" and todays_limits(instance) != UNCAPPED:
        trace = trace_front(problem, options, deadline)
        warnings += [_WORSE_THAN_TODAY] if trace.solutions else []
    columns = [number for number, each in enumerate(problem.variables) if each.parent_component() is model.interval]
    shortest, longest = np.array([each.bounds(instance.horizon) for each in instance.components]).T
    plans = [tuple(np.clip(solution.values[columns], shortest, longest).tolist()) for solution in trace.solutions]
    return Outcome(plans, trace.status, notes=trace.notes, solver="bonmin" if branched else None, warnings=(*warnings,))
