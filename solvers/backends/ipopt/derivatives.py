"""Exact sparse derivatives from CasADi, in the form that cyipopt calls."""

from collections.abc import Callable
from typing import Any

import casadi
import numpy as np

from ....core.values import Array
from ..casadi_model import CasadiModel


class _Compiled:
    """A CasADi function that reads and writes NumPy buffers, which spares a conversion at every call."""

    def __init__(self, inputs: list[Any], output: Any) -> None:
        self._function = casadi.Function("f", inputs, [output])
        self._buffer: Any  # CasADi's annotations ask for a size that its methods do not take
        self._buffer, self._run = self._function.buffer()
        self._inputs = [np.zeros(symbols.nnz()) for symbols in inputs]
        self._output = np.zeros(output.nnz())
        for position, values in enumerate(self._inputs):
            self._buffer.set_arg(position, values.data)
        self._buffer.set_res(0, self._output.data)

    def __call__(self, *arguments: Any) -> Array:
        for values, argument in zip(self._inputs, arguments, strict=True):
            values[:] = argument
        self._run()
        return self._output.copy()


class Derivatives:
    """A model's functions with their exact first and second derivatives, under the names that cyipopt calls."""

    def __init__(self, model: CasadiModel) -> None:
        self.parameters = model.parameter_values()
        self.should_stop: Callable[[], bool] = lambda: False
        weight = casadi.SX.sym("weight")
        multipliers = casadi.SX.sym("multipliers", model.rows.numel())
        jacobian = casadi.jacobian(model.rows, model.x)
        lagrangian = weight * model.objective + casadi.dot(multipliers, model.rows)
        hessian: Any = casadi.tril(casadi.hessian(lagrangian, model.x)[0])
        point = [model.x, model.p]
        self._objective = _Compiled(point, model.objective)
        self._rows = _Compiled(point, model.rows)
        self._gradient = _Compiled(point, casadi.densify(casadi.gradient(model.objective, model.x)))
        self._jacobian = _Compiled(point, jacobian)
        self._hessian = _Compiled([*point, multipliers, weight], hessian)
        self._jacobian_places = np.array(jacobian.sparsity().get_triplet(), dtype=int)
        self._hessian_places = np.array(hessian.sparsity().get_triplet(), dtype=int)

    def objective(self, x: Array) -> float:
        return float(self._objective(x, self.parameters)[0])

    def gradient(self, x: Array) -> Array:
        return self._gradient(x, self.parameters)

    def constraints(self, x: Array) -> Array:
        return self._rows(x, self.parameters)

    def jacobian(self, x: Array) -> Array:
        return self._jacobian(x, self.parameters)

    def jacobianstructure(self) -> tuple[Any, ...]:
        return tuple(self._jacobian_places)

    def hessian(self, x: Array, multipliers: Array, weight: float) -> Array:
        """The lower triangle of the Lagrangian's Hessian."""
        return self._hessian(x, self.parameters, multipliers, weight)

    def hessianstructure(self) -> tuple[Any, ...]:
        return tuple(self._hessian_places)

    def intermediate(self, *_: Any) -> bool:
        return not self.should_stop()
