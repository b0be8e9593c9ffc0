"""NSGA-II on the model in array form, starting from today's plan and a random population."""

from itertools import compress

import numpy as np

from ...core.values import Array
from ...models.fronts import spread
from ...models.intervals.arrays import ArrayModel
from ...models.intervals.instance import Intervals
from ..backends.nsga2 import Reals, evolve
from ..base import Options, Outcome
from ..declarations import takes
from ..pareto.epsilon import CONTINUOUS_POINTS
from .tracing import evaluated, limits_of


@takes("solver_options")
def solve(instance: Intervals, options: Options) -> Outcome:
    model = ArrayModel(instance)
    limits = np.maximum(limits_of(instance, options), 1e-300)

    def objectives(population: Array) -> tuple[Array, Array]:
        totals = model.totals(population).T
        return totals, (totals / limits).max(axis=1) - 1

    rows, interrupted = evolve(objectives, Reals(model.low, model.high), options, model.start[None])
    totals = np.array([model.totals(row) for row in rows]).reshape(-1, 2)
    plans = [model.to_plan(rows[row]) for row in spread(totals, options.points or CONTINUOUS_POINTS)]
    if today := instance.current_plan():
        plans = list(compress(plans, np.all(evaluated(instance, plans) <= limits, axis=1))) or [today]
    if interrupted:
        return Outcome(plans, "time_limit", notes=("Interrupted before the last generation.",))
    return Outcome(plans, "heuristic")
