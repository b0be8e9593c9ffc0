"""Any other installed Pyomo solver, such as Gurobi or CBC, as a back end."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import OptSolver
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from ...core.errors import UnsuitableSolverError
from ...core.foreign import PyomoComponent
from ...core.interrupts import deferred_interrupt
from ...models.pyomo_state import PYOMO_SILENCED
from ..clock import Clock
from ..pareto.problem import Ending
from ..pareto.special_sets import OrderedSet
from .native import in_turn, muted

_CONDITION = pyo.TerminationCondition
_ENDINGS = {
    **dict.fromkeys((_CONDITION.optimal, _CONDITION.locallyOptimal, _CONDITION.globallyOptimal), Ending.SOLVED),
    **dict.fromkeys((_CONDITION.unbounded, _CONDITION.infeasibleOrUnbounded), Ending.UNBOUNDED),
    **dict.fromkeys((_CONDITION.maxTimeLimit, _CONDITION.userInterrupt), Ending.CUT_OFF),
    _CONDITION.infeasible: Ending.INFEASIBLE,
}

# A solver's "optimal" is a proof only at a zero gap, which has another name in each. Others' results count as local.
_ZERO_GAP: dict[str, dict[str, Any]] = {
    "cbc": {"ratioGap": 0, "allowableGap": 0, "increment": 0, "integerTolerance": 1e-12, "preprocess": "off"},
    "cplex": {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0},
    "glpk": {"mipgap": 0},
    "gurobi": {"MIPGap": 0, "MIPGapAbs": 0},
    "highs": {"mip_rel_gap": 0, "mip_abs_gap": 0, "output_flag": False},
    "scip": {"limits/gap": 0},
    "xpress": {"miprelstop": 0, "mipabsstop": 0},
}
# Pyomo's older interfaces to these take `timelimit`, but do not pass it on.
_TIME_LIMIT = {"cplex": "timelimit", "gurobi": "TimeLimit", "ipopt": "max_cpu_time", "xpress": "timelimit"}
_LINEAR_ONLY = ("cbc", "glpk", "highs")
_GLPK_LOG = {
    "NO PRIMAL FEASIBLE": _CONDITION.infeasible,
    "NO DUAL FEASIBLE": _CONDITION.infeasibleOrUnbounded,
    "UNBOUNDED PRIMAL": _CONDITION.unbounded,
}


class PyomoBackend:
    precision = 1e-5

    def __init__(
        self,
        model: PyomoComponent,
        solver: str,
        options: Mapping[str, Any] | None = None,
        sets: Sequence[OrderedSet] = (),
    ) -> None:
        """`sets` are the model's special ordered sets, against which each solution is checked."""
        self._model = model
        self.name = solver
        self._sets = sets
        with PYOMO_SILENCED:
            self._solver: Any = pyo.SolverFactory(solver) if solver in pyo.SolverFactory else None
            if self._solver is None or not self._solver.available(exception_flag=False):
                raise UnsuitableSolverError(f'Pyomo finds no installed solver "{solver}"; is it on the PATH?')
        self._family = next((word for word in solver.split("_") if word in _ZERO_GAP | _TIME_LIMIT), "")
        self._options = {**_ZERO_GAP.get(self._family, {}), **(options or {})}
        self.proves = self._family in _ZERO_GAP and not any(
            value and any(word in key.lower() for word in ("gap", "stop", "ratio"))
            for key, value in self._options.items()
        )
        self.linear_only = self._family in _LINEAR_ONLY
        has_integers = not all(each.fixed or each.is_continuous() for each in model.component_data_objects(pyo.Var))
        self._asks_for_duals = not (has_integers or sets) and model.component("dual") is None
        if self._asks_for_duals:
            model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        # Where a row's coefficients lie far apart, these two may return a wrong optimum, or call the model infeasible.
        self.needs_narrow_rows = self._family in ("cbc", "glpk")

    def multiplier(self, constraint: PyomoComponent) -> float | None:
        dual = self._model.dual.get(constraint) if isinstance(self._model.component("dual"), pyo.Suffix) else None
        return None if dual is None else abs(dual)

    @in_turn
    def solve(self, clock: Clock) -> tuple[Ending, str]:
        ending, message = self._quietly(clock)
        if ending is Ending.FAILED and self._asks_for_duals:  # not every interface has them
            self._asks_for_duals = False
            self._model.del_component("dual")
            return self._quietly(clock)
        return ending, message

    def _quietly(self, clock: Clock) -> tuple[Ending, str]:
        # Not every interface takes an infinite bound or a row that has none, so such rows sit this solve out.
        rows = self._model.component_data_objects(pyo.Constraint, active=True)
        unbounded = [row for row in rows if not row.has_lb() and not row.has_ub()]
        for row in unbounded:
            row.deactivate()
        try:
            # An interface may turn Ctrl-C into an error of its own, or leave its files behind.
            with deferred_interrupt(at_once_too=True), PYOMO_SILENCED, muted(errors_too=True), TempfileManager:
                ending, message = self._solve(clock.remaining)
        except Exception as error:  # each interface raises its own
            ending = Ending.FAILED
            message = f"{self.name}: {error}"
        finally:
            for row in unbounded:
                row.activate()
        # A time-out has many names: GLPK's is "feasible", IPOPT's an error, and CBC's may be "infeasible".
        return Ending.CUT_OFF if ending is not Ending.SOLVED and clock.passed else ending, message

    def _solve(self, seconds: float) -> tuple[Ending, str]:
        options = dict(self._options)
        limit = {}
        if math.isfinite(seconds):
            limit["timelimit"] = max(math.ceil(seconds), 1)
            if isinstance(self._solver, OptSolver) and self._family in _TIME_LIMIT:
                options.setdefault(_TIME_LIMIT[self._family], limit["timelimit"])
        if isinstance(self._solver, PersistentSolver):  # it does not follow the model's parameters by itself
            self._solver.set_instance(self._model)
        results = self._solver.solve(self._model, load_solutions=False, options=options, **limit)
        condition = results.solver.termination_condition
        if self._family == "glpk" and condition == _CONDITION.other:  # what its presolver finds is only in the log
            log = getattr(self._solver, "_log", "")
            condition = next((meant for words, meant in _GLPK_LOG.items() if words in log), condition)
        if (ending := _ENDINGS.get(condition, Ending.FAILED)) is Ending.SOLVED:
            self._model.solutions.load_from(results)
            for each in self._sets:
                if not each.holds([member.value or 0.0 for member in each.members]):
                    return Ending.FAILED, f'the solution of {self.name} breaks "{each.original.name}"'
        return ending, f"{self.name} ended with: {condition}"
