"""The state that every Pareto method keeps: the solutions so far, the clock, and what went wrong."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from ...core.errors import SolverError
from ...models.fronts import non_dominated
from ...models.results import Status
from ..base import Deadline, OutOfTimeError, Progress, silent
from .problem import UNCAPPED, Ending, Pair, Problem, Solution


class SubproblemError(Exception):
    """A subproblem failed, so nothing is known of its part of the front."""


@dataclass(frozen=True)
class Trace:
    """The non-dominated solutions found, by rising first objective."""

    solutions: tuple[Solution, ...]
    status: Status
    complete: bool
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Threads:
    """For a problem that can be solved in several threads at once, and whose solves `stop` cuts off."""

    count: int
    stop: threading.Event


class Tracer:
    """Solves subproblems for a method. `limits` cap both objectives throughout."""

    def __init__(
        self,
        problem: Problem,
        deadline: Deadline | None = None,
        progress: Progress = silent,
        limits: Pair = UNCAPPED,
        threads: Threads | None = None,
    ) -> None:
        self.problem, self.deadline, self.progress, self.limits = problem, deadline or Deadline(None), progress, limits
        self.threads = threads
        self.solutions: list[Solution] = []
        self.failures: list[str] = []

    def minimise(self, weights: Pair, caps: Pair = UNCAPPED) -> Solution | None:
        """The subproblem's solution, or None if it has none. Any other ending raises, so it cannot pass for None."""
        if self.deadline.passed:
            raise OutOfTimeError
        caps = (min(caps[0], self.limits[0]), min(caps[1], self.limits[1]))
        attempt = self.problem.minimise(weights, caps, self.deadline.remaining)
        if attempt.ending is Ending.FAILED:
            raise SubproblemError(attempt.message)
        if attempt.ending is Ending.CUT_OFF:
            self.solutions += [attempt.solution] if attempt.solution else []
            raise OutOfTimeError
        return attempt.solution

    def run(self, method: Callable[["Tracer"], bool]) -> Trace:
        """Run a method, which returns whether it has listed the whole front, and keep what it found however it ends."""
        whole, cut_off = False, None
        try:
            whole = method(self)
        except SubproblemError as error:
            self.failures.append(f"A subproblem failed, so points may be missing: {error}")
        except OutOfTimeError:
            cut_off = "The time limit came before the front was finished."
        except KeyboardInterrupt:
            cut_off = "Interrupted before the front was finished."
        kept = tuple(self.solutions[row] for row in non_dominated([found.objectives for found in self.solutions]))
        if cut_off:
            return Trace(kept, "time_limit", False, (*self.failures, cut_off))
        if self.failures and not kept:
            raise SolverError("\n".join(self.failures))
        if not kept:
            local = () if self.problem.proves else ("The solver is local: a feasible plan may exist all the same.",)
            return Trace((), "infeasible", False, local)
        if not self.problem.proves:
            return Trace(kept, "locally_optimal", False, tuple(self.failures))
        top, floor = kept[0].objectives[1], kept[-1].objectives[1]
        if whole and not self.failures and 0 < top - floor < 100 * self.problem.precision * abs(top):
            return Trace(kept, "optimal", False, ("The front is too narrow for this solver to prove it whole.",))
        return Trace(kept, "heuristic" if self.failures else "optimal", whole and not self.failures, (*self.failures,))
