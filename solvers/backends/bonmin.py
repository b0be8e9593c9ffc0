"""Bonmin, which is branch and bound over IPOPT and comes inside CasADi. It proves nothing on a non-convex model."""

import math
import time
from collections.abc import Mapping
from typing import Any

import casadi

from ..clock import Clock
from ..pareto.problem import Ending
from .casadi_model import CasadiModel
from .native import deferred_interrupt, muted
from .numeric_options import numeric_options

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
_ENDINGS = {
    "SUCCESS": Ending.SOLVED,
    "INFEASIBLE": Ending.INFEASIBLE,
    "LIMIT_EXCEEDED": Ending.CUT_OFF,
    "CONTINUOUS_UNBOUNDED": Ending.UNBOUNDED,
}


class _Alarm(casadi.Callback):
    """A term of the objective that is 0 until the time limit and then undefined, which stops Bonmin.

    Bonmin's own limit counts CPU time, which on a busy machine is far from the time that passes.
    """

    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock
        self.construct("clock", {"enable_fd": True})  # CasADi wants a way to differentiate it, but never uses it

    def eval(self, *_: Any) -> Any:
        return [math.nan if self._clock.passed else 0.0]


class BonminBackend:
    """Converts the model once. Parameters, bounds and fixed values may change between solves."""

    proves = False
    precision = 1e-6

    def __init__(self, model: Any, options: Mapping[str, Any] | None = None) -> None:
        self._options = numeric_options("bonmin", options or {}, OPTIONS)
        with deferred_interrupt():
            self._model = CasadiModel(model, "Bonmin")
        self._model.choose_units()

    def solve(self, seconds: float = math.inf) -> tuple[Ending, str]:
        model, clock, started = self._model, Clock(seconds), time.process_time()
        (low, high), (row_low, row_high) = model.variable_bounds(), model.row_bounds()
        alarm = _Alarm(clock) if math.isfinite(seconds) else None
        with deferred_interrupt(), muted(errors_too=True):
            solver = self._solver(alarm, seconds)
            try:
                found = solver(
                    x0=model.start(), p=model.parameter_values(), lbx=low, ubx=high, lbg=row_low, ubg=row_high
                )
            except RuntimeError as error:
                return Ending.CUT_OFF if clock.passed else Ending.FAILED, f"Bonmin: {str(error).splitlines()[-1]}"
        if clock.passed:
            return Ending.CUT_OFF, "Bonmin: time limit"
        status = solver.stats()["return_status"]
        # Bonmin catches Ctrl-C itself, and reports it as a limit.
        if status == "USER_INTERRUPT" or (status == "LIMIT_EXCEEDED" and time.process_time() - started < seconds / 2):
            raise KeyboardInterrupt
        if _ENDINGS.get(status) is Ending.SOLVED:
            model.set_values(found["x"].full().ravel())
        return _ENDINGS.get(status, Ending.FAILED), f"Bonmin: {status.lower().replace('_', ' ')}"

    def _solver(self, alarm: _Alarm | None, seconds: float) -> Any:
        """Bonmin's own limit stays too, for its linear sub-searches, which never look at the objective."""
        model = self._model
        settings: dict[str, Any] = {
            "discrete": [variable.is_integer() for variable in model.variables],
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
            "no_nlp_grad": True,
            "bonmin": {**_SETTINGS, "time_limit": min(max(seconds, 1e-3), 1e10), **self._options},
        }
        problem = {"x": model.x, "p": model.p, "f": model.objective, "g": model.rows}
        if alarm:
            x, p = casadi.MX.sym("x", model.x.numel()), casadi.MX.sym("p", model.p.numel())
            objective, rows = (
                casadi.Function("f", [model.x, model.p], [part])(x, p) for part in (model.objective, model.rows)
            )
            # Without an argument, the alarm would be read once and taken for a constant.
            problem = {"x": x, "p": p, "f": objective + alarm(p[0]), "g": rows}
        return casadi.nlpsol("minlp", "bonmin", problem, settings)
