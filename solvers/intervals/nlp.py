"""The Pyomo model of `intervals`, solved by IPOPT or by another Pyomo solver."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.values import Array
from ...models.intervals.arrays import ArrayModel
from ...models.intervals.formulation import MAX_PIECES, pieces
from ...models.intervals.instance import Intervals
from ..backends.ipopt import IpoptBackend
from ..backends.pyomo import PyomoBackend
from ..backends.translation import set_values
from ..base import Options, Outcome
from ..declarations import delegates, takes
from ..pareto.parametric import Backend, ParametricProblem
from ..pareto.problem import Ending, Pair
from ..registry import find_solver
from .tracing import solve_locally


class _PyomoSolver:
    def __init__(self, instance: Intervals, backend: Callable[[Any], Backend], arrays: ArrayModel) -> None:
        model = instance.formulate()
        for variable, low, high in zip(model.log_interval.values(), arrays.low, arrays.high, strict=True):
            variable.bounds = (float(low), float(high))
        # Today's plan may be so bad that its values say nothing of the front's.
        sizes = np.minimum(arrays.totals(arrays.start), arrays.totals(arrays.high))
        self._problem = ParametricProblem(model, backend, sizes=np.where(sizes > 0, sizes, 1).tolist())

    def __call__(self, start: Array, weights: Pair, caps: Pair, seconds: float) -> tuple[Ending, str, Array]:
        set_values(self._problem.variables, start.tolist())
        ending, message = self._problem.solve(weights, caps, seconds)
        return ending, message, np.array([variable.value for variable in self._problem.variables])


@takes("method", "solver_options")
def solve_ipopt(instance: Intervals, options: Options) -> Outcome:
    backend = partial(IpoptBackend, options=options.solver_options)
    return solve_locally(instance, options, partial(_PyomoSolver, instance, backend))


@delegates
def solve_auto(instance: Intervals, options: Options) -> Outcome:
    name = "slsqp" if pieces(instance) > MAX_PIECES else "ipopt"
    return replace(find_solver(name, instance.kind)(instance, options), solver=name)


@takes("method", "solver_options")
def solve_pyomo(instance: Intervals, options: Options, solver: str) -> Outcome:
    backend = partial(PyomoBackend, solver=solver, options=options.solver_options)
    return solve_locally(instance, options, partial(_PyomoSolver, instance, backend))
