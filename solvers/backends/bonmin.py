"""Bonmin, which is branch and bound over IPOPT and comes inside CasADi. It proves nothing on a non-convex model."""

import ctypes
import math
import signal
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import casadi

from ...core.foreign import PyomoComponent
from ...core.interrupts import deferred_interrupt
from ..clock import Clock
from ..pareto.problem import Ending
from .casadi_model import CasadiModel
from .native import in_turn, muted
from .numeric_options import numeric_options

_SETTINGS = {
    "algorithm": "B-BB",
    "sb": "yes",
    "print_level": 0,
    "bb_log_level": 0,
    "nlp_log_level": 0,
    "cutoff_decr": 1e-9,
}
_RELAXATION = 1e-8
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


_get_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
_set_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))


class _Alarm(casadi.Callback):
    """A term of the objective that is 0 until the time limit or Ctrl-C and then undefined, which stops Bonmin.

    Bonmin's own limit counts CPU time, which on a busy machine is far from the time that passes. Its own handler of
    Ctrl-C takes the key from the main thread, and ends the process when it is called a second time.
    """

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        super().__init__()
        self._should_stop = should_stop
        self._handler = _get_handler(signal.SIGINT)
        self.construct("clock", {"enable_fd": True})  # CasADi wants a way to differentiate it, but never uses it

    def take_ctrl_c_back(self) -> None:
        if _get_handler(signal.SIGINT) != self._handler:
            _set_handler(signal.SIGINT, self._handler)

    def eval(self, *_: Any) -> Any:
        self.take_ctrl_c_back()
        return [math.nan if self._should_stop() else 0.0]


def _forget_ctrl_c() -> None:
    """If Bonmin's handler did get the key, it has set a flag that would stop every later solve too."""
    for library in Path(casadi.__file__).parent.glob("libcasadi_nlpsol_bonmin.*"):
        with suppress(OSError, ValueError):
            ctypes.c_bool.in_dll(ctypes.CDLL(str(library)), "BonminAbortAll").value = False
            return


class BonminBackend:
    """Converts the model once. Parameters, bounds and fixed values may change between solves."""

    proves = False
    precision = 1e-6

    def __init__(self, model: PyomoComponent, options: Mapping[str, Any] | None = None) -> None:
        self._options = numeric_options("bonmin", options or {}, OPTIONS)
        with deferred_interrupt():
            self._model = CasadiModel(model, "Bonmin")
        self._model.choose_units()

    @in_turn
    def solve(self, clock: Clock) -> tuple[Ending, str]:
        model = self._model
        seconds = clock.remaining
        started = time.process_time()
        low, high = model.variable_bounds()
        row_low, row_high = model.row_bounds()
        with deferred_interrupt() as pressed, muted(errors_too=True):
            alarm = _Alarm(lambda: pressed.is_set() or clock.passed)
            solver = self._solver(alarm, seconds)
            try:
                found = solver(
                    x0=model.start(), p=model.parameter_values(), lbx=low, ubx=high, lbg=row_low, ubg=row_high
                )
            except RuntimeError as error:
                return Ending.CUT_OFF if clock.passed else Ending.FAILED, f"Bonmin: {str(error).splitlines()[-1]}"
            finally:
                alarm.take_ctrl_c_back()
                _forget_ctrl_c()
        if clock.passed:
            return Ending.CUT_OFF, "Bonmin: time limit"
        status = solver.stats()["return_status"]
        # In a linear sub-search Bonmin catches Ctrl-C itself, and reports it as a limit.
        if status == "USER_INTERRUPT" or (status == "LIMIT_EXCEEDED" and time.process_time() - started < seconds / 2):
            raise KeyboardInterrupt
        if _ENDINGS.get(status) is Ending.SOLVED:
            model.set_values(found["x"].full().ravel())
        return _ENDINGS.get(status, Ending.FAILED), f"Bonmin: {status.lower().replace('_', ' ')}"

    def _solver(self, alarm: _Alarm, seconds: float) -> Any:
        """Bonmin's own limit stays too, for its linear sub-searches, which never look at the objective."""
        model = self._model
        # A bound is relaxed by no more than it would be in the model's own units.
        relaxation = {"bound_relax_factor": _RELAXATION / float(model.units.max(initial=1.0))}
        settings: dict[str, Any] = {
            "discrete": [variable.is_integer() for variable in model.variables],
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
            "no_nlp_grad": True,
            "bonmin": {**_SETTINGS, **relaxation, "time_limit": min(max(seconds, 1e-3), 1e10), **self._options},
        }
        x = casadi.MX.sym("x", model.x.numel())
        p = casadi.MX.sym("p", model.p.numel())
        objective = casadi.Function("f", [model.x, model.p], [model.objective])(x, p)
        rows = casadi.Function("g", [model.x, model.p], [model.rows])(x, p)
        # Without an argument, the alarm would be read once and taken for a constant.
        problem = {"x": x, "p": p, "f": objective + alarm(p[0]), "g": rows}
        return casadi.nlpsol("minlp", "bonmin", problem, settings)
