"""SCIP, through PySCIPOpt: spatial branch and bound, which proves the optimum of a non-convex model."""

import math
import numbers
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo

from ...core.errors import InputError, UnsuitableSolverError, missing_extra
from ...core.foreign import PyomoComponent, Symbolic
from ...core.interrupts import deferred_interrupt
from ..clock import Clock
from ..pareto.problem import Ending
from ..pareto.subproblems.objectives import sign
from .native import in_turn, muted
from .translation import Translator, Vocabulary, active_parts, limits, set_values

_SETTINGS = {"limits/gap": 0.0, "limits/absgap": 0.0, "numerics/feastol": 1e-8, "misc/catchctrlc": False}
_WATCH_SECONDS = 0.05
_ENDINGS = {
    "optimal": Ending.SOLVED,
    "gaplimit": Ending.SOLVED,
    "infeasible": Ending.INFEASIBLE,
    "unbounded": Ending.UNBOUNDED,
    "inforunbd": Ending.UNBOUNDED,
    "timelimit": Ending.CUT_OFF,
}


def require_scip() -> Any:
    """The module `pyscipopt`, or else an error that says how to install it."""
    try:
        import pyscipopt
    except ImportError as error:
        raise UnsuitableSolverError(missing_extra("scip", "The solver scip")) from error
    return pyscipopt


def _optimise(scip: Any) -> str:
    """Says what failed, if anything did. SCIP works in a thread of its own, so that this one can see Ctrl-C.

    SCIP's own handler would take the key from any thread, and it prints, which is not safe in a signal handler.
    """
    failures = []

    def work() -> None:
        try:
            scip.optimizeNogil()
        except Exception as error:  # PySCIPOpt raises nothing more specific
            failures.append(str(error))

    thread = threading.Thread(target=work, daemon=True)
    with deferred_interrupt() as pressed:
        thread.start()
        while thread.is_alive():
            thread.join(_WATCH_SECONDS)
            if pressed.is_set() and thread.is_alive():
                with suppress(Exception):  # it cannot be stopped in every stage
                    scip.interruptSolve()
    return " ".join(failures)


class ScipBackend:
    """SCIP has no parameters, so each solve hands it the model afresh with their present values."""

    precision = 1e-6

    def __init__(self, model: PyomoComponent, options: Mapping[str, Any] | None = None) -> None:
        self._library = require_scip()
        self._model = model
        self._options = dict(options or {})
        self.proves = not (self._options.get("limits/gap") or self._options.get("limits/absgap"))

    @in_turn
    def solve(self, clock: Clock) -> tuple[Ending, str]:
        scip = self._library.Model()
        scip.hideOutput()
        variables = self._fill(scip)
        for name, value in {**_SETTINGS, "limits/time": min(clock.remaining, 1e20), **self._options}.items():
            try:
                scip.setParam(name, value)
            except (LookupError, TypeError, ValueError) as error:
                raise InputError(f'SCIP has no parameter "{name}" that takes the value {value!r}') from error
        # Its LP solver writes to both streams, whatever SCIP is told.
        with muted(errors_too=True):
            if failure := _optimise(scip):
                return Ending.FAILED, failure
        status = scip.getStatus()
        if _ENDINGS.get(status) is Ending.SOLVED:
            set_values(list(variables), [scip.getVal(twin) for twin in variables.values()])
        return _ENDINGS.get(status, Ending.FAILED), f"SCIP: {status}"

    def _fill(self, scip: Any) -> Any:
        """Copy the model into SCIP, and return SCIP's twin of each Pyomo variable."""
        library = self._library
        twins = pyo.ComponentMap()

        def twin(variable: PyomoComponent) -> Symbolic:
            if variable.fixed:
                return float(variable.value)
            low, high = (None if math.isinf(bound) else bound for bound in limits(variable))
            twins[variable] = scip.addVar(vtype="I" if variable.is_integer() else "C", lb=low, ub=high)
            return twins[variable]

        def power(base: Symbolic, exponent: Symbolic) -> Symbolic:
            if isinstance(exponent, numbers.Real):
                return base**exponent
            return library.exp(exponent * (math.log(base) if isinstance(base, numbers.Real) else library.log(base)))

        operations = {name: getattr(library, name) for name in ("exp", "log", "sqrt", "sin", "cos")}
        operations |= {"sum": lambda *terms: library.quicksum(terms), "pow": power, "abs": abs}
        translator = Translator(Vocabulary("SCIP", twin, lambda parameter: float(pyo.value(parameter)), operations))
        objective, constraints = active_parts(self._model, "SCIP")
        # SCIP's objective must be linear, so it is a variable that lies above the model's.
        level = scip.addVar(lb=None, obj=1.0)
        scip.addCons(sign(objective) * translator.translate(objective.expr, objective) - level <= 0)
        for row in constraints:
            low, high = (None if math.isinf(bound) else bound for bound in limits(row))
            if low is not None or high is not None:
                body = library.Expr() + translator.translate(row.body, row)
                scip.addCons(library.ExprCons(body, lhs=low, rhs=high))
        return twins
