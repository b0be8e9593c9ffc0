"""A Pyomo model as CasADi expressions, which give exact sparse derivatives without a compiler."""

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import casadi
import numpy as np
import pyomo.environ as pyo

from ...core.values import Array
from ..pareto.parametric import sign
from .translation import Translator, Vocabulary, active_parts, limits

# Operators on CasADi's symbols search through many overloads, and take several times as long as these two calls.
_unary, _binary = casadi.SX.unary, casadi.SX.binary
_SMOOTH = "neg exp log sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_PAIRS = {"prod": "MUL", "div": "DIV", "pow": "POW", "<": "LT", "<=": "LE", "==": "EQ"}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: partial(_unary, getattr(casadi, f"OP_{name.upper()}")) for name in _SMOOTH.split()},
    **{name: partial(_binary, getattr(casadi, f"OP_{code}")) for name, code in _PAIRS.items()},
    "sum": lambda *terms: reduce(partial(_binary, casadi.OP_ADD), terms),
    "log10": casadi.log10,
    "where": casadi.if_else,
}


def _column(entries: list[Any]) -> Any:
    return casadi.densify(casadi.vertcat(casadi.SX(0, 1), *entries))


class CasadiModel:
    """Minimise `objective(x, p)` with `rows(x, p)` between bounds. Bounds and parameters are read when asked for."""

    def __init__(self, model: Any, solver: str) -> None:
        objective, self.constraints = active_parts(model, solver)
        self.variables: list[Any] = []
        self._parameters: list[Any] = []
        x: list[Any] = []
        p: list[Any] = []

        def symbol(item: Any, items: list[Any], symbols: list[Any]) -> Any:
            items.append(item)
            symbols.append(casadi.SX.sym("s"))
            return symbols[-1]

        translator = Translator(
            Vocabulary(
                solver,
                variable=lambda variable: symbol(variable, self.variables, x),
                parameter=lambda parameter: symbol(parameter, self._parameters, p),
                operations=_OPERATIONS,
            )
        )
        self.objective = _column([sign(objective) * translator.translate(objective.expr, objective)])
        self.rows = _column([translator.translate(row.body, row) for row in self.constraints])
        self.x, self.p = _column(x), _column(p)

    def parameter_values(self) -> Array:
        return np.array([pyo.value(parameter) for parameter in self._parameters], dtype=float)

    def variable_bounds(self) -> Array:
        """The lower bounds, then the upper."""
        return np.array([limits(variable) for variable in self.variables], dtype=float).reshape(-1, 2).T.copy()

    def row_bounds(self) -> Array:
        return np.array([limits(row) for row in self.constraints], dtype=float).reshape(-1, 2).T.copy()

    def start(self) -> Array:
        """The variables' present values, and 0 where they have none."""
        return np.array([variable.value or 0.0 for variable in self.variables], dtype=float)
