"""The back end for the Pyomo models of the single-item kinds."""

from typing import Any

from ...core.errors import SolverError
from ..backends.ipopt import IpoptBackend
from ..backends.pyomo import PyomoBackend
from ..base import Options, OutOfTimeError
from ..pareto.problem import Ending
from .counts import Incumbent


class LocalSolver:
    """IPOPT where `solver` is None, and else the solver that Pyomo knows by that name."""

    def __init__(self, solver: str | None, options: Options, best: Incumbent) -> None:
        self._solver, self._settings, self._best = solver, options.solver_options, best
        self._solved_any = False
        self.failure = ""

    def backend(self, model: Any) -> Any:
        if self._solver is None:
            return IpoptBackend(model, self._settings)
        return PyomoBackend(model, self._solver, self._settings)

    def solves(self, model: Any) -> bool:
        """Whether the model now holds a local optimum."""
        ending, message = self.backend(model).solve(self._best.deadline.remaining)
        if ending is Ending.CUT_OFF:
            raise OutOfTimeError
        if ending is not Ending.SOLVED:
            self.failure = message
        self._solved_any |= ending is Ending.SOLVED
        return ending is Ending.SOLVED

    def require_success(self) -> None:
        """One count that fails is passed over, but not all of them."""
        if self.failure and not self._solved_any:
            raise SolverError(f"No plan was found. {self.failure}")
