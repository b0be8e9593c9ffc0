"""IPOPT as a back end: its settings, warm starts and the variables' units."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ....core.errors import UnsuitableSolverError
from ....core.foreign import PyomoComponent
from ....core.interrupts import deferred_interrupt
from ....core.values import Array
from ...clock import Clock
from ...pareto.problem import Ending
from ..casadi_model import CasadiModel
from ..installed import ipopt_build
from ..native import in_turn, muted
from .builds import CasadiIpopt, Cyipopt, Report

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
_MOST_RESCALINGS = 3


class IpoptBackend:
    """Converts the model once. A solve starts from the variables' values, with the multipliers found there last.

    Parameters, bounds and fixed values may change between solves; expressions and active constraints may not.
    """

    proves = False
    precision = 1e-7

    def __init__(self, model: PyomoComponent, options: Mapping[str, Any] | None = None) -> None:
        self._options = dict(options or {})
        with deferred_interrupt():
            self._model = CasadiModel(model, "IPOPT")
            self._model.choose_units()
            self._build = (Cyipopt if ipopt_build() == "cyipopt" else CasadiIpopt)(self._model)
        self._last: Report | None = None

    def multiplier(self, constraint: Any) -> float | None:
        row = next(number for number, each in enumerate(self._model.constraints) if each is constraint)
        return abs(float(self._last.row_multipliers[row])) if self._last else None

    @in_turn
    def solve(self, clock: Clock) -> tuple[Ending, str]:
        model = self._model
        for variable in model.variables:
            if not variable.fixed and not variable.is_continuous():
                raise UnsuitableSolverError(
                    f'IPOPT cannot take the integer variable {variable.name}; use `solver="bonmin"` or `solver="scip"`'
                )
        with deferred_interrupt() as pressed, muted():
            report = self._solve(lambda: pressed.is_set() or clock.passed)
        if report.ending is Ending.SOLVED:
            model.set_values(report.x)
            self._last = report
        return report.ending, f"IPOPT: {report.message}"

    def _solve(self, stop: Callable[[], bool]) -> Report:
        model = self._model
        start = self._model.start()
        warm = self._last if self._last and np.allclose(start, self._last.x, rtol=1e-4, atol=1e-4) else None
        report = self._run(start, warm, stop)
        if warm and report.ending not in (Ending.SOLVED, Ending.CUT_OFF):
            report = self._run(start, None, stop)
        for _ in range(_MOST_RESCALINGS):
            reached = report.x * model.units
            if report.ending in (Ending.CUT_OFF, Ending.UNBOUNDED) or not model.widen_units(report.x):
                break
            self._last = None
            report = self._run(reached / model.units, None, stop)
        return report

    def _run(self, start: Array, warm: Report | None, stop: Callable[[], bool]) -> Report:
        # A start is moved off its bounds by no more than it would be in the model's own units.
        push = {"bound_push": max(0.01 / float(self._model.units.max(initial=1.0)), 1e-8)}
        return self._build.run(start, warm, {**_SETTINGS, **push, **(_WARM if warm else {}), **self._options}, stop)
