"""The back end for the Pyomo models of the single-item kinds."""

from dataclasses import replace
from typing import Any

from ...core.errors import SolverError
from ..base import Options, Outcome, OutOfTimeError
from ..local import local_backend, needs_bonmin
from ..pareto.problem import Ending
from .counts import Incumbent


class LocalSolver:
    """IPOPT where `solver` is None, and else the solver that Pyomo knows by that name."""

    def __init__(self, solver: str | None, options: Options, best: Incumbent) -> None:
        self._solver, self._settings, self._best = solver, options.solver_options, best
        self._solved_any = False
        self._branched = False
        self.failure = ""

    def solves(self, model: Any) -> bool:
        """Whether the model now holds a local optimum."""
        self._branched |= needs_bonmin(model, self._solver)
        ending, message = local_backend(model, self._solver, self._settings).solve(self._best.deadline.remaining)
        if ending is Ending.CUT_OFF:
            raise OutOfTimeError
        if ending is not Ending.SOLVED:
            self.failure = message
        self._solved_any |= ending is Ending.SOLVED
        return ending is Ending.SOLVED

    def named(self, outcome: Outcome) -> Outcome:
        return replace(outcome, solver="bonmin") if self._branched else outcome

    def require_success(self) -> None:
        """One count that fails is passed over, but not all of them."""
        if self.failure and not self._solved_any:
            raise SolverError(f"No plan was found. {self.failure}")
