"""Bonmin, which is branch and bound over IPOPT and comes inside CasADi. It proves nothing on a non-convex model."""

import math
import time
from collections.abc import Mapping
from typing import Any

import casadi

from ..pareto.problem import Ending
from .casadi_model import CasadiModel
from .native import deferred_interrupt, muted
from .numeric_options import numeric_options
from .translation import set_values

_SETTINGS = {
    "algorithm": "B-BB",
    "sb": "yes",
    "print_level": 0,
    "bb_log_level": 0,
    "nlp_log_level": 0,
    "cutoff_decr": 1e-9,
}
# CasADi's Bonmin ignores a name that it does not know, and some of its own choices, such as variable_selection, crash.
OPTIONS = {
    "allowable_fraction_gap": float,
    "allowable_gap": float,
    "cutoff_decr": float,
    "integer_tolerance": float,
    "max_iter": int,
    "num_resolve_at_node": int,
    "num_resolve_at_root": int,
    "tol": float,
}
_ENDINGS = {"SUCCESS": Ending.SOLVED, "INFEASIBLE": Ending.INFEASIBLE, "LIMIT_EXCEEDED": Ending.CUT_OFF}


class BonminBackend:
    """Converts the model once. Parameters, bounds and fixed values may change between solves."""

    proves = False
    precision = 1e-6

    def __init__(self, model: Any, options: Mapping[str, Any] | None = None) -> None:
        self._options = numeric_options("bonmin", options or {}, OPTIONS)
        with deferred_interrupt():
            self._model = CasadiModel(model, "Bonmin")

    def solve(self, seconds: float = math.inf) -> tuple[Ending, str]:
        model, started = self._model, time.process_time()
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
        # Bonmin catches Ctrl-C itself, and reports it as a limit.
        if status == "USER_INTERRUPT" or (status == "LIMIT_EXCEEDED" and time.process_time() - started < seconds / 2):
            raise KeyboardInterrupt
        if _ENDINGS.get(status) is Ending.SOLVED:
            set_values(model.variables, found["x"].nonzeros())
        return _ENDINGS.get(status, Ending.FAILED), f"Bonmin: {status.lower().replace('_', ' ')}"

    def _solver(self, seconds: float) -> Any:
        """Bonmin takes its time limit only when it is made."""
        model = self._model
        settings: dict[str, Any] = {
            "discrete": [variable.is_integer() for variable in model.variables],
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
            "bonmin": {**_SETTINGS, "time_limit": min(max(seconds, 1e-3), 1e10), **self._options},
        }
        problem = {"x": model.x, "p": model.p, "f": model.objective, "g": model.rows}
        return casadi.nlpsol("minlp", "bonmin", problem, settings)
