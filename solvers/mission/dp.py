"""`dp`: the MILP solved by dynamic programming. It takes no step, and lists a whole stretch of the front at once."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...core.values import Array
from ...models.fronts import non_dominated
from ...models.mission.instance import Mission
from ..base import Options, Outcome
from ..clock import Clock, OutOfTimeError
from ..declarations import takes
from ..pareto.lexicographic import ends
from ..pareto.problem import Attempt, Ending, Solution
from ..pareto.tracer import SubproblemError, Trace, Tracer
from .cores import CoreProblem
from .knapsack import NEARLY_A_GRAIN, Knapsack, Relaxation
from .labels import efficient_plans
from .timetables import all_fit, shortened
from .tracing import front, solve_knapsack

_PRECISION = 1e-10
_GROUPS_PER_STRETCH = 2
_BYTES_PER_JOB = 100
"""In a result: its entry in a point's plan, and again in the report."""
_GOLDEN = (5**0.5 - 1) / 2


@takes("method", "memory_limit")
def solve(instance: Mission, options: Options) -> Outcome:
    def problem(knapsack: Knapsack) -> CoreProblem:
        return CoreProblem(knapsack, partial(_solve_core, gigabytes=options.memory_limit), _PRECISION)

    whole = not (options.is_query or options.points or options.method == "weighted")
    system = instance.system
    found = solve_knapsack(
        instance.by_workload() if system.by_timetable else instance, options, problem, _whole_front if whole else front
    )
    return shortened(system, found) if system.by_timetable and not all_fit(system, found) else found


def _solve_core(relaxation: Relaxation, gap: float, clock: Clock, gigabytes: float) -> Attempt:
    try:
        values, columns = efficient_plans(relaxation, gap, clock, gigabytes)
    except OutOfTimeError:
        return Attempt(Ending.CUT_OFF)
    if not len(values):
        return Attempt(Ending.INFEASIBLE)
    best = np.argmin(values @ relaxation.weights)
    return Attempt(Ending.SOLVED, Solution(tuple(values[best].tolist()), columns[best]))


def _whole_front(problem: CoreProblem, options: Options, clock: Clock) -> Trace:
    def method(tracer: Tracer) -> bool:
        if not (found := ends(tracer)):
            return False
        count = 1 + len(problem.knapsack.groups) // _GROUPS_PER_STRETCH
        jobs = 0
        edges = np.linspace(found[0].objectives[0], found[1].objectives[0] * (1 + _PRECISION), count + 1)
        known = np.array([found[0].objectives])
        # In this order the stretches that are done lie all along the front, should time run out.
        for done, stretch in enumerate(np.argsort(np.arange(count) * _GOLDEN % 1)):
            tracer.progress(f"{len(tracer.solutions):,} points", done / count)
            low, high = edges[stretch : stretch + 2]
            before = known[known[:, 0] <= low]
            values, plans = _stretch(problem.knapsack, before[before[:, 1].argmin()], low, high, clock, options)
            tracer.solutions += map(Solution, map(tuple, values.tolist()), plans)
            known = np.vstack([known, values[-1:]])
            jobs += int(np.count_nonzero(plans))
            if jobs * _BYTES_PER_JOB > options.memory_bytes:
                raise SubproblemError("the plans of the whole front would pass the `memory_limit`; give `points`")
        return True

    return replace(Tracer(problem, clock, options.progress).run(method), step=None)


def _stretch(
    knapsack: Knapsack, before: Array, low: float, high: float, clock: Clock, options: Options
) -> tuple[Array, np.ndarray]:
    """The values and the plans of the front between two costs. `before` is a known point that costs at most `low`.

    The weights are the front's slope in the middle. A point that is still missing lies under a corner of the staircase
    of known points, so none is missing once the gap reaches the highest corner.
    """
    middle = knapsack.relaxation((0.0, 1.0), ((low + high) / 2, np.inf))
    weights = np.array([middle.prices[0], 1.0])
    relaxation = Relaxation(knapsack, weights, np.r_[0, middle.prices[1:]], np.r_[high, middle.limits[1:]])
    values = np.empty((0, 2))
    columns = np.empty((0, len(knapsack.groups)), dtype=np.intp)

    def highest_corner() -> float:
        known = np.vstack([before, values])
        costs, risks = known[non_dominated(known, 0)].T
        corners = np.column_stack([np.r_[costs[1:] - NEARLY_A_GRAIN * knapsack.cost_scale.grain, high], risks])
        return float((corners[corners[:, 0] >= low] @ weights).max())

    for gap in relaxation.gaps(highest_corner):
        values, columns = efficient_plans(relaxation, gap, clock, options.memory_limit)
    inside = (values[:, 0] >= low * (1 - _PRECISION)) & (values[:, 1] < before[1])
    return values[inside], knapsack.plans(columns[inside])
