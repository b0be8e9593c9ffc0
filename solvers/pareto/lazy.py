"""A problem with more constraints than can be listed: they are added as its solutions are found to break them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...core.foreign import PyomoComponent
from ...core.values import Array
from ..clock import Clock
from .problem import Attempt, Ending, MakeProblem, Vector

TOLERANCE = 1e-7
"""The share by which a solution may miss a constraint without calling for it."""


@dataclass(frozen=True)
class Separation:
    """Constraints that a solution breaks, by any key that tells them apart. With a `doubt`, some may be too strong."""

    constraints: dict[Any, Any] = field(default_factory=dict)
    doubt: str = ""


class LazyProblem:
    """A `Problem` that is made afresh whenever the model gains constraints.

    `separate` gets the values of the `watched` variables, and the solutions that are returned hold those alone. One
    that is cut off by the clock may still break constraints.
    """

    discrete = may_tie = True

    def __init__(
        self,
        model: PyomoComponent,
        make_problem: MakeProblem,
        watched: list[PyomoComponent],
        separate: Callable[[Array], Separation],
    ) -> None:
        self.variables = watched
        self._model = model
        self._make_problem = make_problem
        self._separate = separate
        model.overhaul_cuts = pyo.ConstraintList()
        self._own_parts = set(model.component_map())
        self._active = list(model.component_data_objects(pyo.Objective, active=True))
        self._added: dict[Any, int] = {}
        """For each constraint, the first version of the problem that has it."""
        self._doubt = ""
        self._lock = threading.Lock()
        self._seeking: ExitStack | None = None
        self.stop: threading.Event | None = None
        """Where threads may share the problem, it cuts their solves off."""
        self._version = 0
        self.problem: Any
        """A `ModelProblem`. Only that of HiGHS has `stop` and `seeking_solutions`."""
        self._make()
        self.proves = self.problem.proves
        self.precision = self.problem.precision
        self.scales = self.problem.scales

    def _make(self) -> None:
        """A problem may have put a block into the model, and switched its objectives off."""
        for name in set(self._model.component_map()) - self._own_parts:
            self._model.del_component(name)
        for objective in self._active:
            objective.activate()
        self.problem = self._make_problem(self._model)
        if self.stop:
            self.problem.stop = self.stop
        self.stop = getattr(self.problem, "stop", None)
        if self._seeking:
            self._seeking.enter_context(self.problem.seeking_solutions())
        column = {id(variable): number for number, variable in enumerate(self.problem.variables)}
        self._columns = np.array([column[id(variable)] for variable in self.variables])

    @contextmanager
    def seeking_solutions(self) -> Iterator[None]:
        with ExitStack() as self._seeking:
            self._seeking.enter_context(self.problem.seeking_solutions())
            try:
                yield
            finally:
                self._seeking = None

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        clock = Clock(seconds)
        bound = -np.inf
        while True:
            with self._lock:
                problem = self.problem
                columns = self._columns
                version = self._version
                doubt = self._doubt
            attempt = problem.minimise(weights, caps, clock.remaining)
            attempt = replace(attempt, doubt=attempt.doubt or doubt, bound=max(attempt.bound, bound))
            if attempt.solution is None:
                return attempt
            solution = replace(attempt.solution, values=attempt.solution.values[columns])
            attempt = replace(attempt, solution=solution)
            if not self._cuts_off(solution.values, version) or attempt.ending is not Ending.SOLVED:
                return attempt
            if not attempt.doubt and self.proves:
                bound = float(np.dot(weights, solution.objectives))
            if clock.passed or (self.stop and self.stop.is_set()):
                return replace(attempt, ending=Ending.CUT_OFF, bound=bound)

    def _cuts_off(self, values: Array, version: int) -> bool:
        """Whether they break constraints which that version lacked. Those that it had are met within tolerance."""
        with self._lock:
            found = self._separate(values)
            if new := [key for key in found.constraints if key not in self._added]:
                self._version += 1
                self._doubt = self._doubt or found.doubt
                for key in new:
                    self._model.overhaul_cuts.add(found.constraints[key])
                    self._added[key] = self._version
                self._make()
            return any(self._added[key] > version for key in found.constraints)
