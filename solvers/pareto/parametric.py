"""A Pyomo model with several objectives as a `Problem`, for any back end: weights and caps are mutable parameters."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from ...core.foreign import PyomoComponent
from ...core.values import Array
from ..clock import Clock
from .problem import Attempt, Ending, Solution, Vector
from .scale import Scale
from .subproblems.objectives import sign
from .subproblems.program import Program
from .subproblems.repair import Answer, Branch, Repair

_FAR = 100
_CALIBRATIONS = 3


class Backend(Protocol):
    """A solver tied to one single-objective Pyomo model, whose mutable parameters change between solves.

    It may also have `multiplier(constraint)`: by how much the last optimum falls per unit that its bound is raised.
    With `needs_narrow_rows`, it proves nothing where a row's coefficients lie far apart. With `linear_only`, any
    other model is refused in its `name`.
    """

    proves: bool
    precision: float

    def solve(self, seconds: float) -> tuple[Ending, str]:
        """Solve, and say how it ended and why. Only when SOLVED are the model's variables set to the solution.

        UNBOUNDED may also stand for "unbounded or infeasible".
        """
        ...


class ParametricProblem:
    """Adds a block to the model and deactivates its objectives; pass a clone to keep the model as it is.

    The back end sees each objective divided by its size, so nothing depends on the units. Unless `sizes` are given,
    they come from the coefficients and the bounds, and never from the starting values. An absent cap is infinite.
    """

    may_tie = True

    def __init__(
        self,
        model: PyomoComponent,
        backend: Callable[[Any], Backend],
        objectives: Iterable[Any] | None = None,
        *,
        sizes: Sequence[float] | None = None,
        without_constants: bool = False,
    ) -> None:
        self.program = program = Program(model, objectives, without_constants)
        self.objectives = program.goals
        self.variables = program.variables
        self.discrete = program.discrete
        self._guessed = np.zeros(len(self.objectives), dtype=bool)
        self._given_sizes = bool(sizes)
        if sizes:
            self._sizes = np.array(sizes, dtype=float)
            self._left_out = np.zeros(len(sizes))
            expressions = [sign(goal) * goal.expr for goal in self.objectives]
        else:
            self._guessed[:] = [not scale.smallest for scale in program.scales]
            self._sizes = self._first_sizes()
            self._left_out = program.constants
            expressions = [program.objectives.expression(k) for k in range(len(self.objectives))]
        for objective in model.component_data_objects(pyo.Objective):
            objective.deactivate()
        self._block = _scalarisation(expressions)
        model.add_component(unique_component_name(model, "pareto"), self._block)
        self._backend = backend(model)
        if getattr(self._backend, "linear_only", False):
            program.require_linear(getattr(self._backend, "name", "The solver"))
        self.proves = self._backend.proves
        self.precision = self._backend.precision
        self._repair = Repair(program, self.precision)

    @property
    def scales(self) -> tuple[Scale, ...]:
        sized = zip(self.program.scales, self._sizes.tolist(), strict=True)
        return tuple(scale if scale.smallest else replace(scale, smallest=size, unit=size) for scale, size in sized)

    def _first_sizes(self) -> Array:
        """A nonlinear objective keeps its own unit, unless it is far from 1 at each of a few points in the bounds."""
        program = self.program
        low, high = self.program.bounds.T
        sizes = np.array([scale.unit for scale in program.scales])
        if self._guessed.any():
            starts = self.values()
            near_one = np.clip(1.0, low, high)
            ends = np.where(np.isfinite(program.bounds), program.bounds, near_one[:, None])
            seen = np.array([program.objectives.at(x)[1] for x in (near_one, ends @ [0.4, 0.6], ends @ [0.9, 0.1])])
            for k in np.flatnonzero(self._guessed):
                if len(usable := seen[np.isfinite(seen[:, k]) & (seen[:, k] > 0), k]):
                    sizes[k] = np.clip(1.0, usable.min(), usable.max())
            self.set_values(starts)
        return sizes

    def rescale(self, ends: Sequence[Solution]) -> bool:
        if self._given_sizes or not self.program.shrink_units(ends):
            return False
        scales = self.program.scales
        self._sizes = np.where([scale.smallest for scale in scales], [scale.unit for scale in scales], self._sizes)
        return True

    def values(self) -> Array:
        """The variables' present values, with NaN for none."""
        return np.array([variable.value for variable in self.variables], dtype=float)

    def set_values(self, values: Array) -> None:
        for variable, value in zip(self.variables, values.tolist(), strict=True):
            variable.set_value(None if math.isnan(value) else value, skip_validation=True)

    def solve(self, weights: Vector, caps: Vector, seconds: float) -> tuple[Ending, str]:
        """Leave the checked answer in `variables`, for a caller that can evaluate it faster than Pyomo does."""
        if self.discrete:
            attempt = self.minimise(weights, caps, seconds)
            return attempt.ending, attempt.message
        answer = self._answer(weights, caps, Clock(seconds), {})
        if answer.values is not None and (breach := self.program.breach(self.program.rounded(answer.values))):
            return Ending.FAILED, f"the solver's solution {breach}"
        return answer.ending, answer.message

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        clock = Clock(seconds)
        attempt = self._checked(weights, caps, clock)
        if attempt.solution and self._guessed.any():
            small = np.array(attempt.solution.sizes) < self._sizes / _FAR
            if (small & self._guessed).any() and self._calibrate(clock):
                attempt = self._checked(weights, caps, clock)
        if attempt.solution:
            self.set_values(attempt.solution.values)
        if self.discrete and getattr(self._backend, "needs_narrow_rows", False) and (row := self.program.wide_row):
            doubt = f'The coefficients of "{row}" lie too far apart for this solver\'s answers to be proofs.'
            return replace(attempt, doubt=doubt)
        return attempt

    def _calibrate(self, clock: Clock) -> bool:
        """Lower each guessed size that is far above its objective at every end of the front. Says whether any was."""
        guessed = self._guessed
        self._guessed = np.zeros_like(self._guessed)
        first = trusted = self._sizes
        for _ in range(_CALIBRATIONS):
            ends = [self._checked(tuple(only), (math.inf,) * len(only), clock) for only in np.eye(len(first))]
            if not all(end.solution for end in ends):
                break
            trusted = self._sizes
            seen = np.max([end.solution.sizes or () for end in ends if end.solution], axis=0)
            if not (lower := guessed & (seen > 0) & (seen < trusted / _FAR)).any():
                break
            self._sizes = np.where(lower, seen, trusted)
        self._sizes = trusted
        return trusted is not first

    def _checked(self, weights: Vector, caps: Vector, clock: Clock) -> Attempt:
        return self._repair.minimise(lambda branch: self._answer(weights, caps, clock, branch), weights, caps)

    def _answer(self, weights: Vector, caps: Vector, clock: Clock, branch: Branch) -> Answer:
        block = self._block
        scaled = self._sizes * weights
        # Where solutions are far apart, the lighter objective must still count for more than the solver's tolerance.
        divisor = (max(scaled[scaled > 0].min(), scaled.max() / 1e6) if self.discrete else scaled.sum()) or 1.0
        for k, size in enumerate(self._sizes):
            block.weight[k] = float(weights[k] / divisor)
            block.per_size[k] = float(1 / size)
            block.cap[k] = float((caps[k] - self._left_out[k]) / size)
        kept = [(self.variables[column], self.variables[column].bounds) for column in branch]
        for column, bounds in branch.items():
            self.variables[column].bounds = tuple(None if math.isinf(bound) else float(bound) for bound in bounds)
        try:
            ending, message = self._backend.solve(clock.remaining)
            if ending is Ending.UNBOUNDED and self.proves:
                block.weight.store_values(0.0)
                feasible, _ = self._backend.solve(clock.remaining)
                ending = Ending.UNBOUNDED if feasible is Ending.SOLVED else feasible
        finally:
            for variable, bounds in kept:
                variable.bounds = bounds
        if ending is not Ending.SOLVED:
            return Answer(ending, message=message)
        # A variable that is in no row has been left as it was, perhaps without a value or outside the branch.
        values = np.nan_to_num(self.values())
        for column, (low, high) in branch.items():
            values[column] = min(max(values[column], low), high)
        return Answer(ending, values, message, self._rate(weights, caps, divisor))

    def _rate(self, weights: Vector, caps: Vector, divisor: float) -> float | None:
        if self.discrete or len(caps) != 2 or not (weights[0] and math.isfinite(caps[1])):
            return None
        if not hasattr(self._backend, "multiplier") or 1 not in self._block.within_cap:
            return None
        multiplier = self._backend.multiplier(self._block.within_cap[1])
        return None if multiplier is None else float((weights[1] + multiplier * divisor / self._sizes[1]) / weights[0])


def _scalarisation(expressions: Sequence[PyomoComponent]) -> PyomoComponent:
    block = pyo.Block(concrete=True)
    block.OBJECTIVES = pyo.RangeSet(0, len(expressions) - 1)
    block.weight = pyo.Param(block.OBJECTIVES, mutable=True, initialize=0.5)
    block.per_size = pyo.Param(block.OBJECTIVES, mutable=True, initialize=1.0)
    block.cap = pyo.Param(block.OBJECTIVES, mutable=True, initialize=1.0)
    block.term = pyo.Expression(block.OBJECTIVES, rule=lambda _, k: expressions[k])

    @block.Constraint(block.OBJECTIVES)
    def within_cap(block: PyomoComponent, k: int) -> PyomoComponent:
        if pyo.is_constant(expressions[k]):  # not every solver takes a row without a variable
            return pyo.Constraint.Skip
        return None, block.per_size[k] * block.term[k], block.cap[k]

    block.weighted_sum = pyo.Objective(expr=sum(block.weight[k] * block.term[k] for k in block.OBJECTIVES))
    return block
