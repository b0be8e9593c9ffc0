"""Any other installed Pyomo solver, such as Gurobi or CBC, as a back end."""

import logging
import math
from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import capture_output

from ...core.errors import UnsuitableSolverError
from ..pareto.problem import Ending

_CONDITION = pyo.TerminationCondition

# A solver's "optimal" is a proof only at a zero gap, which has another name in each. Others' results count as local.
_ZERO_GAP: dict[str, dict[str, float]] = {
    "cbc": {"ratioGap": 0, "allowableGap": 0, "increment": 0},
    "cplex": {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0},
    "glpk": {"mipgap": 0},
    "gurobi": {"MIPGap": 0, "MIPGapAbs": 0},
    "highs": {"mip_rel_gap": 0, "mip_abs_gap": 0},
    "scip": {"limits/gap": 0},
    "xpress": {"miprelstop": 0, "mipabsstop": 0},
}


class PyomoBackend:
    precision = 1e-5

    def __init__(self, model: Any, solver: str, options: Mapping[str, Any] | None = None) -> None:
        self._model, self._name = model, solver
        with LoggingIntercept(module="pyomo", level=logging.DEBUG):
            self._solver = pyo.SolverFactory(solver) if solver in pyo.SolverFactory else None
            if self._solver is None or not self._solver.available(exception_flag=False):
                raise UnsuitableSolverError(f'Pyomo finds no installed solver "{solver}"; is it on the PATH?')
        zero_gap = next((gap for family, gap in _ZERO_GAP.items() if family in solver.split("_")), {})
        self._options = {**zero_gap, **(options or {})}
        self.proves = bool(zero_gap) and not any(
            value and any(word in key.lower() for word in ("gap", "stop", "ratio"))
            for key, value in self._options.items()
        )

    def solve(self, seconds: float) -> tuple[Ending, str]:
        # Not every interface takes an infinite bound or a row that has none, so such rows sit this solve out.
        rows = self._model.component_data_objects(pyo.Constraint, active=True)
        unbounded = [row for row in rows if not row.has_lb() and not row.has_ub()]
        for row in unbounded:
            row.deactivate()
        try:
            with LoggingIntercept(module="pyomo", level=logging.DEBUG), capture_output(capture_fd=True):
                return self._solve({} if math.isinf(seconds) else {"timelimit": math.ceil(seconds)})
        except Exception as error:  # each interface raises its own
            return Ending.FAILED, f"{self._name}: {error}"
        finally:
            for row in unbounded:
                row.activate()

    def _solve(self, limit: Mapping[str, int]) -> tuple[Ending, str]:
        assert self._solver is not None
        results = self._solver.solve(self._model, load_solutions=False, options=self._options, **limit)
        condition = results.solver.termination_condition
        if condition in (_CONDITION.optimal, _CONDITION.locallyOptimal, _CONDITION.globallyOptimal):
            self._model.solutions.load_from(results)
            return Ending.SOLVED, ""
        endings = {
            _CONDITION.infeasible: Ending.INFEASIBLE,
            _CONDITION.maxTimeLimit: Ending.CUT_OFF,
            _CONDITION.userInterrupt: Ending.CUT_OFF,
        }
        return endings.get(condition, Ending.FAILED), f"{self._name} ended with: {condition}"
