"""IPOPT, through cyipopt, for any smooth Pyomo model."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import casadi
import cyipopt
import numpy as np

from ...core.errors import InputError, UnsuitableSolverError
from ...core.values import Array
from ..base import Deadline
from ..pareto.problem import Ending
from .casadi_model import CasadiModel
from .native import deferred_interrupt, muted
from .translation import set_values

# Unrelaxed bounds keep every evaluation inside the variables' ranges, and every solution within its caps.
_SETTINGS = {
    "sb": "yes",
    "print_level": 0,
    "option_file_name": "",
    "tol": 1e-10,
    "acceptable_tol": 1e-7,
    "acceptable_constr_viol_tol": 1e-9,
    "bound_relax_factor": 0.0,
    "max_iter": 500,
    "acceptable_iter": 5,
}
_WARM = {
    "warm_start_init_point": "yes",
    "warm_start_bound_push": 1e-9,
    "warm_start_bound_frac": 1e-9,
    "warm_start_slack_bound_push": 1e-9,
    "warm_start_slack_bound_frac": 1e-9,
    "warm_start_mult_bound_push": 1e-12,
    "mu_init": 1e-11,
    "max_iter": 60,
}
_INVALID_OPTION = -12
_ENDINGS = {0: Ending.SOLVED, 1: Ending.SOLVED, 2: Ending.INFEASIBLE, 5: Ending.CUT_OFF}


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
        weight, multipliers = casadi.SX.sym("weight"), casadi.SX.sym("multipliers", model.rows.numel())
        jacobian = casadi.jacobian(model.rows, model.x)
        lagrangian = weight * model.objective + casadi.dot(multipliers, model.rows)
        hessian: Any = casadi.tril(casadi.hessian(lagrangian, model.x)[0])
        point = [model.x, model.p]
        self._objective, self._rows = _Compiled(point, model.objective), _Compiled(point, model.rows)
        self._gradient = _Compiled(point, casadi.densify(casadi.gradient(model.objective, model.x)))
        self._jacobian, self._hessian = _Compiled(point, jacobian), _Compiled([*point, multipliers, weight], hessian)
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


class IpoptBackend:
    """Converts the model once. A solve starts from the variables' values and from the last solve's multipliers.

    Parameters, bounds and fixed values may change between solves; expressions and active constraints may not.
    """

    proves = False
    precision = 1e-7

    def __init__(self, model: Any, options: Mapping[str, Any] | None = None) -> None:
        self._options = dict(options or {})
        with deferred_interrupt():
            self._model = CasadiModel(model, "IPOPT")
            self._derivatives = Derivatives(self._model)
        self._multipliers: dict[str, Array] = {}

    def solve(self, seconds: float = math.inf) -> tuple[Ending, str]:
        for variable in self._model.variables:
            if not variable.fixed and not variable.is_continuous():
                raise UnsuitableSolverError(
                    f"IPOPT cannot take the integer variable {variable.name}; use bonmin or scip"
                )
        deadline = Deadline(seconds)
        self._derivatives.parameters = self._model.parameter_values()
        with deferred_interrupt() as pressed, muted():
            self._derivatives.should_stop = lambda: pressed.is_set() or deadline.passed
            ending, report = self._run(self._multipliers)
            if self._multipliers and ending in (Ending.FAILED, Ending.INFEASIBLE):
                ending, report = self._run({})
        if ending is Ending.SOLVED:
            set_values(self._model.variables, report["x"])
            self._multipliers = {"lagrange": report["mult_g"], "zl": report["mult_x_L"], "zu": report["mult_x_U"]}
        return ending, f"IPOPT: {report['status_msg'].decode()}"

    def _run(self, multipliers: Mapping[str, Array]) -> tuple[Ending, dict[str, Any]]:
        (low, high), (row_low, row_high) = self._model.variable_bounds(), self._model.row_bounds()
        problem = cyipopt.Problem(len(low), len(row_low), self._derivatives, low, high, row_low, row_high)
        for name, value in {**_SETTINGS, **(_WARM if multipliers else {}), **self._options}.items():
            _set_option(problem, name, value)
        _, report = problem.solve(self._model.start(), **multipliers)
        if report["status"] == _INVALID_OPTION:
            raise InputError(f"this build of IPOPT cannot work with the options {self._options}; leave some out")
        return _ENDINGS.get(report["status"], Ending.FAILED), report


def _set_option(problem: Any, name: str, value: Any) -> None:
    """IPOPT wants "yes" or "no" for a truth value, and 1.0 where a real number is meant."""
    value = ("no", "yes")[value] if isinstance(value, bool) else value
    for form in (value, float(value)) if isinstance(value, int) else (value,):
        try:
            problem.add_option(name, form)
        except (TypeError, OverflowError):
            continue
        return
    raise InputError(f'IPOPT has no option "{name}" that takes the value {value!r}; see its list of options')
