"""The Pyomo model of `intervals`, solved by IPOPT or by another Pyomo solver."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...core.values import Array
from ...models.intervals.arrays import ArrayModel
from ...models.intervals.formulation import build_pruned
from ...models.intervals.instance import Intervals
from ..backends.translation import set_values
from ..base import Options, Outcome
from ..declarations import takes
from ..local import local_backend
from ..pareto.parametric import Backend, ParametricProblem
from ..pareto.problem import Ending, Pair
from .customised import solve_customised
from .tracing import solve_locally


class _PyomoSolver:
    def __init__(self, instance: Intervals, backend: Callable[[Any], Backend], arrays: ArrayModel) -> None:
        model = build_pruned(instance)
        for variable, low, high in zip(model.log_interval.values(), arrays.low, arrays.high, strict=True):
            variable.bounds = (float(low), float(high))
        # Today's plan may be so bad that its values say nothing of the front's.
        sizes = np.minimum(arrays.totals(arrays.start), arrays.totals(arrays.high))
        self._problem = ParametricProblem(model, backend, sizes=np.where(sizes > 0, sizes, 1).tolist())

    def __call__(self, start: Array, weights: Pair, caps: Pair, seconds: float) -> tuple[Ending, str, Array]:
        set_values(self._problem.variables, start.tolist())
        ending, message = self._problem.solve(weights, caps, seconds)
        return ending, message, np.array([variable.value for variable in self._problem.variables])


@takes("method", "solver_options", "customise")
def solve(instance: Intervals, options: Options, solver: str | None = None) -> Outcome:
    if options.customise:
        return solve_customised(instance, options, solver)
    backend = partial(local_backend, solver=solver, options=options.solver_options)
    return solve_locally(instance, options, partial(_PyomoSolver, instance, backend))
