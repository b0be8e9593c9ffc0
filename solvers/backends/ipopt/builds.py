"""The two builds of IPOPT: cyipopt's, and where that is not installed, the one inside CasADi."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

from ....core.errors import InputError
from ....core.values import Array
from ...pareto.problem import Ending
from ..casadi_model import CasadiModel
from .derivatives import Derivatives

_INVALID_OPTION = -12
# By IPOPT's code, and by its name. A limit on CPU time or wall time that the user set is a cut-off too.
_ENDINGS = {
    (0, "Solve_Succeeded"): Ending.SOLVED,
    (1, "Solved_To_Acceptable_Level"): Ending.SOLVED,
    (2, "Infeasible_Problem_Detected"): Ending.INFEASIBLE,
    (4, "Diverging_Iterates"): Ending.UNBOUNDED,
    (5, "User_Requested_Stop"): Ending.CUT_OFF,
    (-4, "Maximum_CpuTime_Exceeded"): Ending.CUT_OFF,
    (-5, "Maximum_WallTime_Exceeded"): Ending.CUT_OFF,
}


@dataclass(frozen=True)
class Report:
    """Where a run ended. A multiplier is positive at an upper bound, and negative at a lower."""

    ending: Ending
    message: str
    x: Array
    row_multipliers: Array
    bound_multipliers: Array


def _ending(status: int | str) -> Ending:
    return next((ending for names, ending in _ENDINGS.items() if status in names), Ending.FAILED)


def _as_ipopt_wants(value: Any) -> Any:
    return ("no", "yes")[value] if isinstance(value, bool) else value


class Cyipopt:
    def __init__(self, model: CasadiModel) -> None:
        self._model = model
        self._derivatives = Derivatives(model)

    def run(self, start: Array, warm: Report | None, options: Mapping[str, Any], stop: Callable[[], bool]) -> Report:
        import cyipopt

        self._derivatives.parameters = self._model.parameter_values()
        self._derivatives.should_stop = stop
        low, high = self._model.variable_bounds()
        row_low, row_high = self._model.row_bounds()
        problem = cyipopt.Problem(len(low), len(row_low), self._derivatives, low, high, row_low, row_high)
        for name, value in options.items():
            _set_option(problem, name, _as_ipopt_wants(value))
        multipliers = (
            (warm.row_multipliers, (-warm.bound_multipliers).clip(0), warm.bound_multipliers.clip(0)) if warm else ()
        )
        x, found = problem.solve(start, *multipliers)
        if found["status"] == _INVALID_OPTION:
            raise InputError("this build of IPOPT cannot work with the given `solver_options`; leave some out")
        bounds = found["mult_x_U"] - found["mult_x_L"]
        return Report(_ending(found["status"]), found["status_msg"].decode(), x, found["mult_g"], bounds)


def _set_option(problem: Any, name: str, value: Any) -> None:
    """IPOPT wants 1.0 where a real number is meant."""
    for form in (value, float(value)) if isinstance(value, int) else (value,):
        try:
            problem.add_option(name, form)
        except (TypeError, OverflowError):
            continue
        return
    raise InputError(f'IPOPT has no option "{name}" that takes the value {value!r}; see its list of options')


class _Watch(casadi.Callback):
    """Called at each iteration, with none of its values."""

    def __init__(self) -> None:
        super().__init__()
        self.stop: Callable[[], bool] = lambda: False
        self.construct("watch", {})

    def get_n_in(self) -> int:
        return int(casadi.nlpsol_n_out())

    def get_sparsity_in(self, *_: Any) -> Any:
        return casadi.Sparsity(0, 0)

    def eval(self, *_: Any) -> Any:
        return [int(self.stop())]


class CasadiIpopt:
    """CasADi takes options only when a solver is made, so one is kept for each set of them."""

    def __init__(self, model: CasadiModel) -> None:
        self._model = model
        self._watch = _Watch()
        self._solvers: dict[str, Any] = {}

    def run(self, start: Array, warm: Report | None, options: Mapping[str, Any], stop: Callable[[], bool]) -> Report:
        self._watch.stop = stop
        low, high = self._model.variable_bounds()
        row_low, row_high = self._model.row_bounds()
        if (low > high).any() or (row_low > row_high).any():
            return Report(Ending.INFEASIBLE, "a lower bound is above its upper bound", start, row_low * 0, start * 0)
        multipliers = {"lam_g0": warm.row_multipliers, "lam_x0": warm.bound_multipliers} if warm else {}
        try:
            solver = self._solver(options)
            found = solver(
                x0=start, p=self._model.parameter_values(), lbx=low, ubx=high, lbg=row_low, ubg=row_high, **multipliers
            )
        except RuntimeError as error:
            cause = str(error).splitlines()[-1].rpartition(".cpp:")[2].lstrip("0123456789: ")
            raise InputError(f"IPOPT cannot work with the given `solver_options`: {cause}") from None
        status = solver.stats()["return_status"]
        x, rows, bounds = (np.array(found[key]).ravel() for key in ("x", "lam_g", "lam_x"))
        return Report(_ending(status), status.replace("_", " ").capitalize() + ".", x, rows, bounds)

    def _solver(self, options: Mapping[str, Any]) -> Any:
        if (key := repr(options)) not in self._solvers:
            model = self._model
            settings: dict[str, Any] = dict.fromkeys(("print_time", "show_eval_warnings", "calc_lam_p"), False)
            settings["iteration_callback"] = self._watch
            settings["ipopt"] = {name: _as_ipopt_wants(value) for name, value in options.items()}
            problem = {"x": model.x, "p": model.p, "f": model.objective, "g": model.rows}
            self._solvers[key] = casadi.nlpsol("nlp", "ipopt", problem, settings)
        return self._solvers[key]
