"""A Pyomo model as CasADi expressions, which give exact sparse derivatives without a compiler."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import casadi
import numpy as np
import pyomo.environ as pyo

from ...core.foreign import PyomoComponent, Symbolic
from ...core.values import Array
from ..pareto.subproblems.objectives import sign
from .translation import Translator, Vocabulary, active_parts, limits, set_values

# Operators on CasADi's symbols search through many overloads, and take several times as long as these two calls.
_unary = casadi.SX.unary
_binary = casadi.SX.binary
_SMOOTH = "neg exp log sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_PAIRS = {"prod": "MUL", "div": "DIV", "pow": "POW", "<": "LT", "<=": "LE", "==": "EQ"}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: partial(_unary, getattr(casadi, f"OP_{name.upper()}")) for name in _SMOOTH.split()},
    **{name: partial(_binary, getattr(casadi, f"OP_{code}")) for name, code in _PAIRS.items()},
    "sum": lambda *terms: reduce(partial(_binary, casadi.OP_ADD), terms),
    "log10": casadi.log10,
    "where": casadi.if_else,
}
_NO_BOUND = 1e10


def _column(entries: list[Any]) -> Symbolic:
    return casadi.densify(casadi.vertcat(casadi.SX(0, 1), *entries))


class CasadiModel:
    """Minimise `objective(x, p)` with `rows(x, p)` between bounds. Bounds and parameters are read when asked for.

    `x` holds each variable divided by its entry in `units`, which may be changed between solves.
    """

    def __init__(self, model: PyomoComponent, solver: str) -> None:
        objective, self.constraints = active_parts(model, solver)
        self.variables: list[Any] = []
        self._parameters: list[Any] = []
        x: list[Any] = []
        p: list[Any] = []
        units: list[Any] = []

        def symbol(item: Any, items: list[Any], symbols: list[Any]) -> Symbolic:
            items.append(item)
            symbols.append(casadi.SX.sym("s"))
            return symbols[-1]

        def in_units(variable: PyomoComponent) -> Symbolic:
            units.append(casadi.SX.sym("unit"))
            return _binary(casadi.OP_MUL, symbol(variable, self.variables, x), units[-1])

        translator = Translator(
            Vocabulary(
                solver,
                variable=in_units,
                parameter=lambda parameter: symbol(parameter, self._parameters, p),
                operations=_OPERATIONS,
            )
        )
        self.objective = _column([sign(objective) * translator.translate(objective.expr, objective)])
        self.rows = _column([translator.translate(row.body, row) for row in self.constraints])
        self.x = _column(x)
        self.p = _column(p + units)
        self.units = np.ones(len(x))
        self._continuous = np.array([variable.is_continuous() for variable in self.variables], dtype=bool)

    def choose_units(self) -> None:
        """A variable keeps its own unit, unless its bounds show that its values are far from 1."""
        low, high = self.variable_bounds() * self.units
        far = np.maximum(np.abs(low), np.abs(high))
        near = np.abs(np.clip(0, low, high))
        # A wide range is often only a safeguard, so a variable may lie far below its bound.
        size = np.where(far < _NO_BOUND, np.clip(1, far / 100, far), np.maximum(near, 1))
        size = np.where((near > 0) & (far < 1e12 * near), np.sqrt(near * np.minimum(far, 1e100)), size)
        self.units = np.where(self._continuous & (size > 0) & ((size < 0.1) | (size > 100)), size, 1.0)

    def widen_units(self, x: Array) -> bool:
        """Give each variable that has come to lie far above its unit a larger one. Says whether there was any.

        Slopes are tiny in too small a unit, so a solver stops short of the optimum.
        """
        far = self._continuous & (np.abs(x) > 1e3) & (np.abs(x) * self.units < 1e15)
        self.units = np.where(far, np.abs(x) * self.units, self.units)
        return bool(far.any())

    def parameter_values(self) -> Array:
        return np.r_[[pyo.value(parameter) for parameter in self._parameters], self.units].astype(float)

    def variable_bounds(self) -> Array:
        """The lower bounds, then the upper."""
        return (
            np.array([limits(variable) for variable in self.variables], dtype=float).reshape(-1, 2).T.copy()
            / self.units
        )

    def row_bounds(self) -> Array:
        return np.array([limits(row) for row in self.constraints], dtype=float).reshape(-1, 2).T.copy()

    def start(self) -> Array:
        """The variables' present values, and 0 where they have none."""
        return np.array([variable.value or 0.0 for variable in self.variables], dtype=float) / self.units

    def set_values(self, x: Array) -> None:
        low, high = np.array([limits(variable) for variable in self.variables], dtype=float).reshape(-1, 2).T
        set_values(self.variables, np.clip(x * self.units, low, high).tolist())
