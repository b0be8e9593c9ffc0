"""HiGHS on a linear Pyomo model with two objectives, which is turned into a matrix once for a whole front."""

import math
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.repn import generate_standard_repn
from scipy import sparse

from ...core.errors import InputError, UnsuitableSolverError
from ...core.values import Array
from ..base import Deadline
from ..pareto.parametric import sign, two_objectives
from ..pareto.problem import Attempt, Ending, Pair, Solution
from .native import deferred_interrupt

_STATUS = highspy.HighsModelStatus
_ENDINGS = {
    _STATUS.kOptimal: Ending.SOLVED,
    _STATUS.kInfeasible: Ending.INFEASIBLE,
    _STATUS.kTimeLimit: Ending.CUT_OFF,
    _STATUS.kInterrupt: Ending.CUT_OFF,
}
_EXACT = {
    "output_flag": False,
    "threads": 1,  # a front gains more by solving several subproblems at once
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    "primal_feasibility_tolerance": 1e-8,
}
_OBJECTIVE_SIZE, _CAP_SIZE = 1e3, 10.0
"""A typical value's size in the objective and in a cap, beside which the solver's absolute tolerances are small."""
_UNIT_PASSES = 5


def _linear(expression: Any, owner: Any) -> Any:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise UnsuitableSolverError(f'HiGHS takes linear models only, and "{owner.name}" is not linear')
    return terms


class _Matrix:
    """The model's rows, then its two objectives. Scaled so that no coefficient depends on the model's units."""

    def __init__(self, model: Any, objectives: Sequence[Any], variables: Sequence[Any]) -> None:
        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
        rows = [_linear(row.body, row) for row in constraints] + [_linear(sign(f) * f.expr, f) for f in objectives]
        column = {id(variable): number for number, variable in enumerate(variables)}
        for variable in (each for row in rows for each in row.linear_vars if id(each) not in column):
            raise InputError(f'the variable "{variable.name}" is not part of the model; pass the model that holds it')
        entries = [coefficient for row in rows for coefficient in row.linear_coefs]
        columns = [column[id(variable)] for row in rows for variable in row.linear_vars]
        starts = np.cumsum([0, *(len(row.linear_vars) for row in rows)])
        matrix = sparse.csr_array((entries, columns, starts), shape=(len(rows), len(variables)), dtype=float)
        constant = np.array([row.constant for row in rows], dtype=float)

        bounds = _bounds([(each.value,) * 2 if each.fixed else each.bounds for each in variables])
        self.integer = np.array([each.is_integer() and not each.fixed for each in variables])
        sides = _bounds([(row.lb, row.ub) for row in constraints]) - constant[:-2, None]
        self.unit = _units(matrix[:-2], sides, bounds, self.integer)
        self.bounds = bounds / self.unit[:, None]
        matrix = sparse.csr_array(matrix * self.unit)
        self.objectives, self.offsets = matrix[-2:].toarray(), constant[-2:]
        self.rows = matrix[:-2]
        size = abs(self.rows).max(axis=1).toarray() if constraints else np.ones(0)
        size[size == 0] = 1
        self.rows = sparse.csr_array(self.rows / size[:, None])
        self.row_bounds = sides / size[:, None]

    def load(self, highs: highspy.Highs) -> None:
        count, rows = len(self.unit), self.rows
        highs.addVars(count, self.bounds[:, 0], self.bounds[:, 1])
        highs.changeColsIntegrality(count, np.arange(count), self.integer.astype(np.uint8))
        low, high = self.row_bounds.T
        highs.addRows(rows.shape[0], low, high, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)


def _bounds(pairs: Sequence[tuple[float | None, float | None]]) -> Array:
    bounds = np.array(pairs, dtype=float).reshape(-1, 2)
    return np.where(np.isnan(bounds), [-np.inf, np.inf], bounds)


def _units(rows: sparse.csr_array, sides: Array, bounds: Array, integer: NDArray[np.bool_]) -> Array:
    """A size for each variable, beside which the solver's absolute tolerances are small.

    A continuous variable's is its bound. Where that is missing or loose, it is 1, unless that is far from what the
    variable's rows suggest: their right-hand sides, and the terms whose sizes are settled already.
    """
    largest = np.abs(bounds).max(axis=1)
    unit = np.where(~integer & (largest > 0) & (largest < 1e9), largest, 1.0)
    rows, side = abs(rows), np.abs(np.nan_to_num(sides, posinf=0, neginf=0)).max(axis=1)
    (row, column, coefficient), settled = sparse.find(rows), integer.copy()
    shared = np.bincount(row)[row] > 1  # a row of one variable is only another bound
    for _ in range(_UNIT_PASSES):
        suggested = (rows @ (unit * settled) + side)[row] / coefficient
        telling = shared & ~settled[column] & (suggested > 0)
        low, high = np.full(len(unit), np.inf), np.zeros(len(unit))
        np.minimum.at(low, column[telling], suggested[telling])
        np.maximum.at(high, column[telling], suggested[telling])
        loose = (high > 0) & (largest > 100 * high)
        unit[loose], settled = np.clip(1.0, low[loose] / 1e4, high[loose]), settled | (high > 0)
    return unit


class HighsProblem:
    """A `pareto.problem.Problem` that several threads may solve at once. The model is left as it is.

    Objectives and caps leave out the constants in `offsets`, so that a large one costs no precision.
    """

    may_tie = True
    precision = 2e-7
    """With a cap a hair below a plan, HiGHS can take that plan, prune by it, reject it, and so miss the optimum. At
    a step of 1e-8 about one solve in a hundred did so on random systems, and from 1e-7 on none."""

    def __init__(
        self, model: Any, objectives: Sequence[Any] | None = None, options: Mapping[str, Any] | None = None
    ) -> None:
        self.objectives = two_objectives(model, objectives)
        self.variables = list(model.component_data_objects(pyo.Var))
        self._matrix = _Matrix(model, self.objectives, self.variables)
        self._options = {**_EXACT, **(options or {})}
        self._sizes: Array | None = None
        self.offsets = self._matrix.offsets
        self.proves = self._options["mip_rel_gap"] == self._options["mip_abs_gap"] == 0
        self.discrete = bool(self._matrix.integer.any())
        self.stop = threading.Event()
        """Set it to cut off the solves that are running in other threads."""

    def minimise(self, weights: Pair, caps: Pair, seconds: float) -> Attempt:
        deadline, objectives = Deadline(seconds), self._matrix.objectives
        if self._sizes is None:
            self._sizes = np.array([self._typical_size(row, deadline) for row in objectives])
        highs = self._loaded(_OBJECTIVE_SIZE / (self._sizes @ weights) * (weights @ objectives))
        for row, size, cap in zip(objectives, self._sizes / _CAP_SIZE, caps, strict=True):
            if math.isfinite(cap):
                highs.addRow(-np.inf, cap / size, len(row), np.arange(len(row)), row / size)
        return self._run(highs, deadline)

    def find_any(self, seconds: float) -> Attempt:
        """Look for a feasible solution, however poor."""
        return self._run(self._loaded(np.zeros(len(self.variables))), Deadline(seconds))

    def _typical_size(self, objective: Array, deadline: Deadline) -> float:
        """The objective's relaxed minimum, or where that is nothing, its median coefficient."""
        if not objective.any():
            return 1.0
        median = float(np.median(np.abs(objective[objective != 0])))
        highs = self._loaded(objective / median)
        highs.setOptionValue("solve_relaxation", True)
        solved = self._run(highs, Deadline(deadline.remaining / 4)).ending is Ending.SOLVED
        return median * (least if solved and (least := abs(highs.getObjectiveValue())) > 1e-6 else 1.0)

    def _loaded(self, costs: Array) -> highspy.Highs:
        highs = highspy.Highs()
        for key, value in self._options.items():
            if highs.setOptionValue(key, value) != highspy.HighsStatus.kOk:
                raise InputError(f'HiGHS has no option "{key}" that takes {value!r}')
        self._matrix.load(highs)
        highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        return highs

    def _run(self, highs: highspy.Highs, deadline: Deadline) -> Attempt:
        highs.setOptionValue("time_limit", deadline.remaining)
        with deferred_interrupt() as pressed:
            highs.cbMipInterrupt += lambda event: event.interrupt(pressed.is_set() or self.stop.is_set())
            # HiGHS keeps one pool of threads between solves, and refuses a solve that asks for another size.
            highspy.Highs.resetGlobalScheduler(True)
            highs.run()
            highspy.Highs.resetGlobalScheduler(True)
        status, solution = highs.getModelStatus(), None
        ending = _ENDINGS.get(status, Ending.FAILED)
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        if ending is Ending.SOLVED or (ending is Ending.CUT_OFF and found):
            values = np.array(highs.getSolution().col_value)
            values = np.where(self._matrix.integer, values.round(), values) + 0.0
            first, second = (self._matrix.objectives @ values).tolist()
            solution = Solution((first, second), values * self._matrix.unit)
        return Attempt(ending, solution, f"HiGHS ended with: {highs.modelStatusToString(status)}")
