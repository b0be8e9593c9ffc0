"""Bonmin, which is branch and bound over IPOPT and comes inside CasADi. It proves nothing on a non-convex model."""

import math
from collections.abc import Mapping
from typing import Any

import casadi

from ..errors import InputError
from .casadi_model import CasadiModel
from .native import deferred_interrupt, muted
from .pareto.problem import Ending
from .translation import set_values

_SETTINGS = {
    "algorithm": "B-BB",
    "sb": "yes",
    "print_level": 0,
    "bb_log_level": 0,
    "nlp_log_level": 0,
    "integer_tolerance": 1e-8,
    "cutoff_decr": 1e-9,
}
_ENDINGS = {
    "SUCCESS": Ending.SOLVED,
    "INFEASIBLE": Ending.INFEASIBLE,
    "LIMIT_EXCEEDED": Ending.CUT_OFF,
    "USER_INTERRUPT": Ending.CUT_OFF,
}


class BonminBackend:
    """Converts the model once. Parameters, bounds and fixed values may change between solves."""

    proves = False
    precision = 1e-6

    def __init__(self, model: Any, options: Mapping[str, Any] | None = None) -> None:
        self._options = dict(options or {})
        with deferred_interrupt():
            self._model = CasadiModel(model, "Bonmin")

    def solve(self, seconds: float = math.inf) -> tuple[Ending, str]:
        model = self._model
        (low, high), (row_low, row_high) = model.variable_bounds(), model.row_bounds()
        with deferred_interrupt(), muted():
            solver = self._solver(seconds)
            try:
                found = solver(
                    x0=model.start(), p=model.parameter_values(), lbx=low, ubx=high, lbg=row_low, ubg=row_high
                )
            except RuntimeError as error:
                return Ending.FAILED, f"Bonmin: {str(error).splitlines()[-1]}"
        status = solver.stats()["return_status"]
        if _ENDINGS.get(status) is Ending.SOLVED:
            set_values(model.variables, found["x"].nonzeros())
        return _ENDINGS.get(status, Ending.FAILED), f"Bonmin: {status.lower().replace('_', ' ')}"

    def _solver(self, seconds: float) -> Any:
        """Bonmin takes its time limit only when it is made."""
        model = self._model
        settings = {
            "discrete": [variable.is_integer() for variable in model.variables],
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
            "bonmin": {**_SETTINGS, "time_limit": min(max(seconds, 1e-3), 1e10), **self._options},
        }
        problem = {"x": model.x, "p": model.p, "f": model.objective, "g": model.rows}
        try:
            return casadi.nlpsol("minlp", "bonmin", problem, settings)
        except RuntimeError as error:
            raise InputError(f"Bonmin cannot start: {str(error).splitlines()[-1]}") from error
