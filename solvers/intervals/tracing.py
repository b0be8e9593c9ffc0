"""The front of an `intervals` instance from any local solver: the two ends, the points between, and the gap."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...core.values import Array
from ...models.intervals.arrays import ArrayModel
from ...models.intervals.components import Plan
from ...models.intervals.instance import Intervals
from ...models.kinds import points_of
from ..base import Options, Outcome
from ..clock import Clock
from ..pareto.methods import trace_front
from ..pareto.problem import UNCAPPED, Pair, Solution
from .checked import GAP_TOLERANCE, CheckedProblem, LocalSolve

_CLEAR = 1e-4
_CORRECTIONS = 6
_ROOM = 1e-13


def todays_limits(instance: Intervals) -> Pair:
    """Today's cost and risk, which no plan on the front may exceed."""
    return UNCAPPED if instance.current_plan() is None else (instance.baseline.cost, -instance.baseline.log_reliability)


def limits_of(instance: Intervals, options: Options) -> Pair:
    """The most cost and risk that a plan may have. A query sets its own limit, in place of today's."""
    if not options.is_query:
        return todays_limits(instance)
    cost, risk = options.caps_on("log_reliability")
    return (math.inf, risk) if options.wants_cheapest else (cost, math.inf)


def evaluated(instance: Intervals, plans: Sequence[Plan]) -> Array:
    """Each plan's cost and risk, by the evaluator."""
    return np.reshape([(point.cost, -point.log_reliability) for point in points_of(instance, plans)], (-1, 2))


def solve_locally(instance: Intervals, options: Options, make_solver: Callable[[ArrayModel], LocalSolve]) -> Outcome:
    clock = Clock(options.time_limit)
    options.progress("building the model", None)
    model = ArrayModel(instance)
    problem = CheckedProblem(model, make_solver(model))
    limits = limits_of(instance, options)
    trace = trace_front(problem, options, clock, limits, second="log_reliability")
    if not trace.solutions:
        return Outcome([], trace.status, notes=trace.notes)
    plans = [plan for solution in trace.solutions if (plan := within(limits, instance, model, solution))]
    if options.is_query and not plans:  # the end of the front shows how far out of reach the limit is
        return Outcome([model.to_plan(trace.solutions[0].values)], trace.status, notes=trace.notes)
    plans = plans or [tuple(instance.baseline.intervals.values())]
    options.progress("the gap", None)
    # The answer to a query may be more reliable than was asked, but its rivals need not be.
    allowed_risk = limits[1] if options.is_query and options.wants_cheapest else 0.0

    def gaps_by(end: Clock) -> Array:
        """Past the time limit the bound is not tightened, so the gaps are true but may be wider."""
        return np.array([problem.gap(model.to_x(plan), end, allowed_risk) for plan in plans])

    try:
        gaps = gaps_by(Clock(0) if trace.status == "time_limit" else clock)
    except KeyboardInterrupt:
        gaps = gaps_by(Clock(0))
    details = {"gap": float(gaps.max()), "restarts": problem.restarts}
    return Outcome(plans, trace.status, notes=(*trace.notes, gap_note(gaps)), details=details)


def within(limits: Pair, instance: Intervals, model: ArrayModel, solution: Solution) -> Plan | None:
    """The solution's plan, moved back if the solver's tolerance or its quadrature let it slip past the limits.

    None if it gains no more over them than the solver can tell apart.
    """
    x = solution.values
    if (solution.objectives < np.multiply(limits, 1 - _CLEAR)).all():
        return model.to_plan(x)
    for _ in range(_CORRECTIONS):
        values = evaluated(instance, [model.to_plan(x)])[0]
        if not (values < np.multiply(limits, 1 - CheckedProblem.precision)).any():
            return None
        if (over := values - limits).max() <= 0:
            return model.to_plan(x)
        # At an optimum both objectives' gradients lie on one line, so a step along it stays on the front.
        slipped = over.argmax()
        slope = model.slopes(x)[slipped] * ((model.low < x) & (x < model.high))
        step = (1.1 * over[slipped] + _ROOM * limits[slipped]) / max(slope @ slope, 1e-300)
        x = np.clip(x - step * slope, model.low, model.high)
    return None


def gap_note(gaps: Array) -> str:
    if gaps.max() <= GAP_TOLERANCE:
        return "Every point's cost is within a millionth of the Lagrangian bound for its reliability."
    return (
        f"{(gaps > GAP_TOLERANCE).sum()} of the {len(gaps)} points lie above the Lagrangian bound, by at most "
        f"{100 * gaps.max():.2g}% of their cost. Where the front is not convex, the best plan has such a gap too."
    )
