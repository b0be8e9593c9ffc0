"""Listing a discrete front of two objectives: each solve asks for the best point just below the last."""

import math
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass

from .lexicographic import break_tie
from .problem import Solution
from .scale import SHARPER, Step
from .tracer import SubproblemError, Threads, Tracer

ON_CAP_IN_A_ROW = 5
ABOUT_HALF = 0.48173
"""Exactly halfway between two points there is often a third, and a cap must not lie a hair below one."""


class ContinuousFrontError(Exception):
    """Points keep landing on their caps: the front has a continuous stretch, which no list can hold."""


def below(tracer: Tracer, cap: float, step: Step) -> tuple[Solution | None, float]:
    """The least first objective with the second within `cap`, and the cap that was used.

    A tolerance can let the solution that lies a step above the cap through again; the cap is then lowered, and only
    then may there be no solution.
    """
    for widening in (0, 3, 15, 63):
        lowered = cap - widening * step.size
        found = tracer.minimise((1.0, 0.0), (math.inf, lowered))
        if found is None and not widening:
            raise SubproblemError("the solver called a feasible subproblem infeasible")
        if found is None or found.objectives[1] < cap + (step.size - step.slack) / 2:
            return found, lowered
    raise SubproblemError("the solver's tolerances cannot tell two neighbouring points apart")


def on_cap(tracer: Tracer, found: Solution, objective: int, cap: float) -> bool:
    """Whether the cap itself has set this value, as it does on a continuous stretch."""
    whole = tracer.scales[objective].grain
    return not whole and abs(found.objectives[objective] - cap) <= tracer.tolerance(found, objective) / 2


@dataclass
class _Band:
    """The range of the second objective that is still to be searched, from `cap` down to `floor`."""

    last: Solution
    step: Step
    cap: float
    floor: float
    on_cap: int = 0
    may_split: bool = True

    @property
    def open(self) -> bool:
        return self.cap >= self.floor

    @property
    def width(self) -> float:
        return max(self.cap - self.floor, 0.0)


class Descent:
    """Keeps every point between two. With a `wanted` step, it skips those within that of the last one kept.

    `finite` says that the problem has only so many solutions, so that close points are no continuous stretch.
    """

    def __init__(self, tracer: Tracer, left: Solution, right: Solution, wanted: float, finite: bool) -> None:
        self._tracer = tracer
        self._wanted = wanted
        self._finite = finite
        step = tracer.step(left, 1, wanted)
        self._bands = [_Band(left, step, step.below(left.objectives[1]), right.objectives[1])]
        self._span = left.objectives[1] - right.objectives[1]
        self._leaps: list[Solution] = []
        """The solutions below which the step was too wide to pass for no gap at all."""
        self._whole = True
        self._record(left, step)

    def run(self) -> bool:
        """Returns whether the front is whole."""
        if self._tracer.threads and not self._wanted:
            self._in_threads(self._tracer.threads)
        band = self._bands[0]
        while band.open:
            self._keep(band, *self._next_point(band))
        for upper in {id(each): each for each in self._leaps}.values():
            self._fill_leap(upper)
        return self._whole

    def _skips(self, found: Solution, step: Step) -> bool:
        return step.size > self._tracer.step(found, 1).size

    def _record(self, found: Solution, step: Step) -> None:
        if self._skips(found, step):
            self._whole = False
        elif step.coarse:
            self._leaps.append(found)
            return
        self._tracer.steps.append(step.size)

    def _next_point(self, band: _Band) -> tuple[Solution | None, float]:
        """One solve is enough as a rule: a point that only ties is dominated by the next."""
        tracer = self._tracer
        found, cap = below(tracer, band.cap, band.step)
        if found is None:
            return None, cap
        # But a tie may be the first of a great many, and a wide step would pass over the point that dominates it.
        tied = found.objectives[0] <= band.last.objectives[0] + tracer.tolerance(found, 0) or on_cap(
            tracer, found, 1, cap
        )
        if tied or self._skips(found, tracer.step(found, 1, self._wanted)):
            return break_tie(tracer, found, 0), cap
        return found, cap

    def _keep(self, band: _Band, found: Solution | None, cap: float) -> None:
        tracer = self._tracer
        # A point right under its cap shows that points lie as close as the step.
        crowded = self._finite and found and not band.step.slack and found.objectives[1] > cap - band.step.size
        if cap < band.cap or (crowded and not self._wanted):
            self._leaps.append(band.last)
        if found is None:
            band.cap = -math.inf
            return
        tracer.solutions.append(found)
        if not self._wanted:
            band.on_cap = self._count_on_cap(band.on_cap, found, 1, cap)
        band.last = found
        band.step = tracer.step(found, 1, self._wanted)
        band.may_split = True
        band.cap = band.step.below(found.objectives[1])
        self._record(found, band.step)
        tracer.progress(f"{len(tracer.front())} points", 1 - sum(band.width for band in self._bands) / self._span)

    def _count_on_cap(self, before: int, found: Solution, objective: int, cap: float) -> int:
        if self._finite or not on_cap(self._tracer, found, objective, cap):
            return 0
        if before + 1 == ON_CAP_IN_A_ROW:
            raise ContinuousFrontError
        self._whole = False
        self._tracer.notes.append("Some points lie only one step apart, so there may be more between them.")
        return before + 1

    def _fill_leap(self, upper: Solution) -> None:
        """Search from the next point back up to `upper`, with the objectives in each other's roles."""
        tracer = self._tracer
        in_a_row = 0
        level = upper.objectives[1] - tracer.tolerance(upper, 1) / SHARPER
        lower = next((found for found in tracer.front() if found.objectives[1] < level), None)
        while lower:
            step = tracer.step(lower, 0)
            if step.coarse:
                tracer.steps.append(tracer.step(upper, 1).size)
                tracer.cannot_tell_apart(0)
                tracer.cannot_tell_apart(1)
            if (cap := step.below(lower.objectives[0])) < upper.objectives[0]:
                return
            lower = tracer.minimise((0.0, 1.0), (cap, math.inf))
            if lower is None or lower.objectives[0] > cap + (step.size - step.slack) / 2:
                raise SubproblemError("the solver's tolerances cannot tell two neighbouring points apart")
            if lower.objectives[1] >= level:
                return
            lower = break_tie(tracer, lower, 1, (cap, math.inf))
            tracer.solutions.append(lower)
            in_a_row = self._count_on_cap(in_a_row, lower, 0, cap)

    def _in_threads(self, threads: Threads) -> None:
        """An idle thread takes over the lower half of the widest band, once for each point found there."""
        running: dict[Future[tuple[Solution | None, float]], _Band] = {}
        idle = [band for band in self._bands if band.open]
        with threads.pool() as pool:
            while idle or running:
                while len(idle) + len(running) < threads.count:
                    widest = max(self._bands, key=lambda band: band.width * band.may_split)
                    if not widest.may_split or widest.width < 20 * widest.step.size or widest.step.coarse:
                        break
                    middle = widest.cap - widest.width * ABOUT_HALF // widest.step.size * widest.step.size
                    idle.append(_Band(widest.last, widest.step, middle, widest.floor))
                    self._bands.append(idle[-1])
                    widest.floor = middle + widest.step.slack
                    widest.may_split = False
                running |= {pool.submit(self._next_point, band): band for band in idle}
                idle = []
                for done in wait(running, return_when=FIRST_COMPLETED).done:
                    self._keep(band := running.pop(done), *done.result())
                    idle += [band] if band.open else []
