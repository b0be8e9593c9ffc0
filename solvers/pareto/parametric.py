"""A two-objective Pyomo model as a `Problem`, for any back end: weights and caps are mutable parameters."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ...core.errors import InputError
from .problem import Attempt, Ending, Pair, Solution


class Backend(Protocol):
    """A solver tied to one single-objective Pyomo model, whose mutable parameters change between solves."""

    proves: bool
    precision: float

    def solve(self, seconds: float) -> tuple[Ending, str]:
        """Solve, and say how it ended and why. Only when SOLVED are the model's variables set to the solution."""
        ...


def two_objectives(model: Any, objectives: Sequence[Any] | None = None) -> tuple[Any, Any]:
    """The given Pyomo objectives, or else the model's own two, active or not."""
    given = model.component_data_objects(pyo.Objective, active=None) if objectives is None else objectives
    given = given.values() if isinstance(given, pyo.Objective) else given
    found = [each for each in given if getattr(each, "ctype", None) is pyo.Objective]
    if len(found) != 2:
        raise InputError(f"a Pareto method needs exactly two Pyomo Objective components, but has {len(found)} to go on")
    return found[0], found[1]


def sign(objective: Any) -> int:
    """What an objective is multiplied by so that less is better."""
    return 1 if objective.sense == pyo.minimize else -1


def _size(expression: Any) -> float:
    """A magnitude that scales with the expression's unit: its value now, or else its largest coefficient."""
    try:
        value = pyo.value(expression, exception=False)
    except (ArithmeticError, ValueError):
        value = None
    if value and math.isfinite(value):
        return abs(value)
    return max(map(abs, generate_standard_repn(expression, quadratic=False).linear_coefs), default=0) or 1.0


class ParametricProblem:
    """Adds the block `pareto` to the model and deactivates its objectives; pass a clone to keep the model as it is.

    The back end sees each objective divided by its size, so nothing depends on the units. An absent cap is infinite.
    """

    may_tie = True

    def __init__(
        self,
        model: Any,
        backend: Callable[[Any], Backend],
        objectives: Sequence[Any] | None = None,
        *,
        sizes: Sequence[float] | None = None,
    ) -> None:
        self.objectives = two_objectives(model, objectives)
        self.variables = list(model.component_data_objects(pyo.Var))
        self._expressions = [sign(objective) * objective.expr for objective in self.objectives]
        self._sizes = np.array(sizes or [_size(expression) for expression in self._expressions])
        for objective in model.component_data_objects(pyo.Objective):
            objective.deactivate()
        self._block = model.pareto = self._scalarisation()
        self._backend = backend(model)
        self.proves, self.precision = self._backend.proves, self._backend.precision
        self.discrete = any(variable.is_integer() for variable in self.variables)

    def _scalarisation(self) -> Any:
        block = pyo.Block(concrete=True)
        block.BOTH = pyo.RangeSet(0, 1)
        block.weight = pyo.Param(block.BOTH, mutable=True, initialize=0.5)
        block.cap = pyo.Param(block.BOTH, mutable=True, initialize=1.0)
        block.scaled = pyo.Expression(block.BOTH, rule=lambda _, k: self._expressions[k] / float(self._sizes[k]))
        block.within_cap = pyo.Constraint(block.BOTH, rule=lambda block, k: (None, block.scaled[k], block.cap[k]))
        block.weighted_sum = pyo.Objective(expr=sum(block.weight[k] * block.scaled[k] for k in block.BOTH))
        return block

    def solve(self, weights: Pair, caps: Pair, seconds: float) -> tuple[Ending, str]:
        """Leave the answer in `variables`, for a caller that can evaluate it faster than Pyomo does."""
        scaled = self._sizes * weights
        for k in (0, 1):
            self._block.weight[k] = float(scaled[k] / scaled.sum())
            self._block.cap[k] = float(caps[k] / self._sizes[k])
        return self._backend.solve(seconds)

    def minimise(self, weights: Pair, caps: Pair, seconds: float) -> Attempt:
        ending, message = self.solve(weights, caps, seconds)
        if ending is not Ending.SOLVED:
            return Attempt(ending, message=message)
        for variable in self.variables:
            if variable.is_integer() and variable.value is not None:
                variable.set_value(round(variable.value), skip_validation=True)
        first, second = (float(pyo.value(expression)) for expression in self._expressions)
        values = np.array([variable.value for variable in self.variables], dtype=float)
        return Attempt(ending, Solution((first, second), values))
