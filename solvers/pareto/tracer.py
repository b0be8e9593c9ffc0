"""The state that every Pareto method keeps: the solutions so far, the clock, and what stands against a claim."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import moocore
import numpy as np

from ...core.errors import SolverError
from ...models.fronts import non_dominated
from ...models.results import Status
from ..base import SOLVER_IS_LOCAL, Progress, silent
from ..clock import Clock, OutOfTimeError
from .problem import Ending, Problem, Solution, Vector
from .scale import ROUNDING, SHARPER, Scale, Step

_UNKNOWN = (Scale("the first objective"), Scale("the second objective"))


class SubproblemError(Exception):
    """A subproblem failed, so nothing is known of its part of the front."""


class UnboundedError(SolverError):
    """An objective improves without end, so the front has no end."""


@dataclass(frozen=True)
class Trace:
    """The non-dominated solutions found, by rising first objective. `step` is the widest taken in a capped one."""

    solutions: tuple[Solution, ...]
    status: Status
    complete: bool
    notes: tuple[str, ...] = ()
    step: float | None = None


@dataclass(frozen=True)
class Threads:
    """For a problem that can be solved in several threads at once, and whose solves `stop` cuts off."""

    count: int
    stop: threading.Event

    @contextmanager
    def pool(self) -> Iterator[ThreadPoolExecutor]:
        """Leaving it cuts off the solves that are still running."""
        pool = ThreadPoolExecutor(self.count)
        try:
            yield pool
        finally:
            self.stop.set()
            pool.shutdown(cancel_futures=True)
            self.stop.clear()


class Tracer:
    """Solves subproblems for a method. `limits` cap the objectives throughout."""

    def __init__(
        self,
        problem: Problem,
        clock: Clock | None = None,
        progress: Progress = silent,
        limits: Vector | None = None,
        threads: Threads | None = None,
    ) -> None:
        self.problem = problem
        self.clock = clock or Clock(None)
        self.progress = progress
        self.threads = threads if threads and threads.count > 1 else None
        self.count = len(self.scales)
        self.limits = limits or (math.inf,) * self.count
        self.solutions: list[Solution] = []
        self.failures: list[str] = []
        """Each withdraws the claim that the points are optimal."""
        self.notes: list[str] = []
        self.steps: list[float] = []
        self._answers: list[tuple[Vector, Vector, Solution | None]] = []
        self._doubted = self._blurred = False

    @property
    def scales(self) -> Sequence[Scale]:
        return getattr(self.problem, "scales", _UNKNOWN)

    def only(self, objective: int) -> Vector:
        """The weights that minimise one objective."""
        return tuple(float(k == objective) for k in range(self.count))

    def step(self, solution: Solution, objective: int, wanted: float = 0.0) -> Step:
        """The step below a solution. It depends on that solution alone, so a far one cannot coarsen it."""
        scale = self.scales[objective]
        size = solution.size(objective)
        if not (size or scale.smallest):
            size = min(filter(None, (known.size(objective) for known in self.solutions)), default=1.0)
        return scale.step(size, self.problem.precision, wanted)

    def tolerance(self, solution: Solution, objective: int) -> float:
        return self.scales[objective].tolerance(solution.size(objective), self.problem.precision)

    def minimise(self, weights: Vector, caps: Vector | None = None) -> Solution | None:
        """The subproblem's solution, or None if it has none. Any other ending raises, so it cannot pass for None."""
        if self.clock.passed:
            raise OutOfTimeError
        caps = tuple(map(min, caps or self.limits, self.limits))
        attempt = self.problem.minimise(weights, caps, self.clock.remaining)
        if attempt.ending is Ending.UNBOUNDED and len(self._answers) < self.count**2 and max(weights) == sum(weights):
            seems = "is" if self.problem.proves else "seems to be"
            raise UnboundedError(f'The objective "{self.scales[int(np.argmax(weights))].name}" {seems} unbounded.')
        if attempt.ending in (Ending.FAILED, Ending.UNBOUNDED):
            raise SubproblemError(attempt.message)
        if attempt.ending is Ending.CUT_OFF:
            self.solutions += [attempt.solution] if attempt.solution else []
            raise OutOfTimeError
        if attempt.doubt:
            self._doubt(attempt.doubt)
        elif attempt.solution and self.problem.proves and self.problem.discrete:
            self._require_sharp(weights, attempt.solution)
        self._answers.append((weights, caps, attempt.solution))
        return attempt.solution

    def rescale(self, ends: Sequence[Solution]) -> bool:
        """Have the problem fit its units to the ends. If any changed, the earlier solves prove nothing."""
        if not (hasattr(self.problem, "rescale") and self.problem.rescale(ends)):
            return False
        self.failures.clear()
        self.notes.clear()
        self._answers.clear()
        self._doubted = self._blurred = False
        return True

    def cannot_tell_apart(self, objective: int) -> None:
        """Withdraw `complete`. Where the values are exact, so that no difference is mere rounding, `optimal` too."""
        scale = self.scales[objective]
        self._blurred = True
        (self.failures if scale.exact else self.notes).append(
            f'Values of "{scale.name}" may differ by {scale.spacing:.3g}, which beside their size is too little for '
            f"the solver to tell apart. Points may be missing{', and others dominated' if scale.exact else ''}."
        )

    def _doubt(self, reason: str) -> None:
        """The first reason is enough: the rest are mostly the same one with other figures."""
        if not self._doubted:
            self._doubted = True
            self.failures.append(reason)

    def _require_sharp(self, weights: Vector, found: Solution) -> None:
        blur = self.problem.precision / SHARPER * sum(weight * found.size(k) for k, weight in enumerate(weights))
        for k, (weight, scale) in enumerate(zip(weights, self.scales, strict=True)):
            if weight and blur > weight * scale.spacing:
                self.cannot_tell_apart(k)

    def _contradicted(self) -> bool:
        """Whether any solution that was seen beats a supposed optimum within that subproblem's caps."""
        seen = [found for _, _, found in self._answers if found]
        if not seen:
            return False
        tolerances = [[self.tolerance(found, k) for k in range(self.count)] for found in seen]
        at_worst = np.array([found.objectives for found in seen]) + np.multiply(tolerances, 0.99)
        for weights, caps, found in self._answers:
            rivals = at_worst[(at_worst <= caps).all(axis=1)] @ weights
            least = [value - self.tolerance(found, k) for k, value in enumerate(found.objectives)] if found else None
            if (rivals < (np.dot(weights, least) if least else math.inf)).any():
                return True
        return False

    def front(self) -> tuple[Solution, ...]:
        """The solutions that no other dominates. Values that differ by noise alone count as equal."""
        values = np.array([found.objectives for found in self.solutions]).reshape(-1, self.count)
        for k in (k for k, scale in enumerate(self.scales) if scale.noisy and self.problem.discrete):
            for lower, upper in pairwise(np.argsort(values[:, k])):
                noise = min(self.tolerance(self.solutions[upper], k) / 2, self.scales[k].spacing / 100)
                if values[upper, k] - values[lower, k] <= noise:
                    values[upper, k] = values[lower, k]
        if self.count == 2 or not len(values):
            return tuple(self.solutions[row] for row in non_dominated(values))
        kept = (self.solutions[row] for row in np.flatnonzero(moocore.is_nondominated(values)))
        return tuple(sorted(kept, key=lambda found: found.objectives))

    def _span_within(self, kept: Sequence[Solution], step: float) -> float:
        """The front's range in the second objective, if that is continuous and less than the step; else 0."""
        if not self.scales[1].noisy:
            return 0.0
        span = float(np.ptp([found.objectives[1] for found in kept]))
        return span if ROUNDING * kept[0].size(1) < span < step else 0.0

    def run(self, method: Callable[["Tracer"], bool]) -> Trace:
        """Run a method, which returns whether it has listed the whole front, and keep what it found however it ends."""
        whole = False
        cut_off = None
        try:
            whole = method(self)
        except SubproblemError as error:
            self.failures.append(f"A subproblem failed, so points may be missing: {error}")
        except (OutOfTimeError, KeyboardInterrupt) as reason:
            self.clock.interrupted |= isinstance(reason, KeyboardInterrupt)
            cut_off = (
                f"{'Interrupted' if self.clock.interrupted else 'The time limit came'} before the front was finished."
            )
        if self.problem.proves and not self.failures and self._contradicted():
            self.failures.append("The solver missed an optimum that another solve found, so points may be missing.")
        kept = self.front()
        step = max(self.steps or [self.step(found, 1).size for found in kept], default=None)
        if whole and step is not None and (span := self._span_within(kept, step)):
            step = span
            self._blurred = True
            self.notes.append("The front is too short for the solver to search it, so it may have more points.")
        notes = tuple(dict.fromkeys([*self.failures, *self.notes]))
        if step is not None and step % 1 == 0 and step in [scale.grain for scale in self.scales[1:]]:
            step = 1.0  # multiples of a greater number have nothing between them either
        if cut_off:
            return Trace(kept, "time_limit", False, (*notes, cut_off), step)
        if self.failures and not kept:
            raise SolverError("\n".join(notes))
        if not kept:
            local = () if self.problem.proves else (SOLVER_IS_LOCAL,)
            return Trace((), "infeasible", False, local)
        if not self.problem.proves:
            return Trace(kept, "locally_optimal", False, notes, step)
        complete = whole and not (self.failures or self._blurred)
        return Trace(kept, "heuristic" if self.failures else "optimal", complete, notes, step)
