"""A front of two objectives under a time limit: spread over its whole length first, and with the bounds found."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, nullcontext, suppress

import numpy as np

from ...core.values import Array
from ...models.fronts import non_dominated
from ..base import Options
from ..clock import Clock
from ..proof import FAR, NO_LINE, Proof, line_of
from .descent import ABOUT_HALF
from .methods import trace_front
from .problem import UNCAPPED, Attempt, Ending, Problem, Solution, Vector
from .tracer import Threads, Trace

_FIRST_TRY = 0.1
"""The share of the time in which the exact method may finish a short front with no further ado."""
_SOLVES_AT_LEAST = 5
"""While spreading, no solve may take more than the time limit over this."""
# Once so many of the recent solves have found only known points, the exact method is the quicker.
_RECENT = 8
_MOSTLY = 6
_SUMS_FIRST = 4
"""A box whose chord is untried counts as so many times its size."""
_CHEAPEST: Vector = (1.0, 0.0)
_QUICKEST: Vector = (0.0, 1.0)


class Logbook:
    """A `Problem` that notes every solution and bound. After `recall`, it solves nothing twice that it then knew."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._entries: list[tuple[Vector, Vector, Attempt]] = []
        self._known: list[tuple[Vector, Vector, Attempt]] = []
        self.proves = problem.proves
        self.discrete = problem.discrete
        self.may_tie = problem.may_tie
        self.precision = problem.precision
        self.scales = problem.scales  # type: ignore[attr-defined]

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        for known_weights, known_caps, attempt in self._known:
            reached = attempt.solution.objectives if attempt.solution else caps
            if weights == known_weights and all(map(_in_order, reached, caps, known_caps)):
                return attempt
        attempt = self._problem.minimise(weights, caps, seconds)
        self._entries.append((weights, caps, attempt))
        return attempt

    def recall(self) -> None:
        self._known = [entry for entry in self._entries if entry[2].ending in (Ending.SOLVED, Ending.INFEASIBLE)]

    def has_solved(self, weights: Vector) -> bool:
        return any((known, caps) == (weights, UNCAPPED) for known, caps, _ in self._known)

    def solutions(self) -> list[Solution]:
        return [attempt.solution for _, _, attempt in self._entries if attempt.solution]

    def front(self) -> Array:
        values = np.reshape([found.objectives for found in self.solutions()], (-1, 2))
        return values[non_dominated(values)]

    def proof(self) -> Proof:
        lines = [np.array(NO_LINE)]
        floors = []
        for weights, caps, attempt in self._entries:
            least = self._least(weights, attempt)
            if min(weights) == 0:
                floor = np.minimum(caps, FAR)
                floor[np.argmax(weights)] = min(floor[np.argmax(weights)], least / max(weights))
                floors += [floor] if floor.min() > 0 else []
            if caps == UNCAPPED and math.isfinite(least):
                lines.append(line_of(np.array(weights), least))
        return Proof(np.array(lines), floors=np.reshape(floors, (-1, 2)))

    def _least(self, weights: Vector, attempt: Attempt) -> float:
        """What a subproblem's weighted sum is proved to be at least."""
        if attempt.doubt:
            return -math.inf
        if self.proves and attempt.ending is Ending.INFEASIBLE:
            return math.inf
        if self.proves and attempt.ending is Ending.SOLVED and attempt.solution:
            return float(np.dot(weights, attempt.solution.objectives))
        return attempt.bound


def _in_order(low: float, middle: float, high: float) -> bool:
    return low <= middle <= high


def trace_in_time(
    log: Logbook, options: Options, clock: Clock, threads: Threads, seeking: Callable[[], AbstractContextManager[None]]
) -> Trace:
    """The exact method works from one end, so if it is slow, solves across the front come before it.

    If not even one end is solved by then, those are made within `seeking`, in which the solver finds solutions early.
    """
    if options.is_query or math.isinf(clock.limit):
        return trace_front(log, options, clock, threads=threads)
    first_try = Clock(_FIRST_TRY * clock.remaining)
    trace = trace_front(log, options, first_try, threads=threads)
    clock.interrupted = first_try.interrupted
    if trace.status != "time_limit" or clock.interrupted:
        return trace
    log.recall()
    spreads_itself = options.points or options.method == "weighted"
    if not (spreads_itself and log.has_solved(_CHEAPEST) and log.has_solved(_QUICKEST)):
        settings = nullcontext() if log.has_solved(_CHEAPEST) else seeking()
        with suppress(KeyboardInterrupt), clock.running(), settings:
            _Spreading(log, options, clock).run(threads)
        clock.resume()
        log.recall()
    return trace_front(log, options, clock, threads=threads)


class _Spreading:
    """Each solve has a slice of the time. One that is cut off still gives a plan and a bound, as a rule."""

    def __init__(self, log: Logbook, options: Options, clock: Clock) -> None:
        self._log = log
        self._options = options
        self._clock = clock
        self._caps: list[float] = []
        self._chords: set[bytes] = set()
        self._ends = deque([_CHEAPEST, _QUICKEST])
        self._misses: deque[bool] = deque(maxlen=_RECENT)

    def run(self, threads: Threads) -> None:
        running: set[Future[Attempt]] = set()
        with threads.pool() as pool:
            while not self._clock.passed and sum(self._misses) < _MOSTLY:
                while len(running) < threads.count and (subproblem := self._next()):
                    seconds = min(self._clock.limit / _SOLVES_AT_LEAST, self._clock.remaining)
                    running.add(pool.submit(self._log.minimise, *subproblem, seconds))
                if not running:
                    return
                known = self._log.front()
                self._options.progress(f"{len(known)} points", min(self._clock.spent, 1.0))
                done, running = wait(running, return_when=FIRST_COMPLETED)
                for attempt in (each.result() for each in done):
                    is_new = attempt.solution and not (known <= attempt.solution.objectives).all(axis=1).any()
                    self._misses.append(not is_new)

    def _next(self) -> tuple[Vector, Vector] | None:
        """The ends; and then the largest box between two levels of the second objective that are known or tried.

        A weighted sum is quicker to solve than a cap, so it comes first. Only a cap reaches into a dent of the front.
        """
        if self._ends:
            return self._ends.popleft(), UNCAPPED
        front = self._log.front()[::-1]
        if len(front) < 2:
            return None
        levels = np.unique(np.r_[front[:, 1], np.clip(self._caps, front[0, 1], front[-1, 1])])
        heights = np.diff(levels)
        widths = -np.diff(np.interp(levels, front[:, 1], front[:, 0]))
        boxes = heights / heights.sum() + widths / widths.sum()
        boxes[heights <= (self._options.resolution or 10 * self._log.precision * levels[-1])] = 0
        if not boxes.any():
            return None
        chords = [front[lower : lower + 2].tobytes() for lower in front[:, 1].searchsorted(levels[:-1], "right") - 1]
        box = int((boxes * [1 if chord in self._chords else _SUMS_FIRST for chord in chords]).argmax())
        if chords[box] not in self._chords:
            self._chords.add(chords[box])
            return (1.0, float(widths[box] / heights[box])), UNCAPPED
        self._caps.append(float(levels[box] + ABOUT_HALF * heights[box]))
        return _CHEAPEST, (math.inf, self._caps[-1])
