"""Listing a discrete front: each solve asks for the best point just below the last."""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

from ...models.fronts import non_dominated
from .lexicographic import break_tie, step
from .problem import Solution
from .tracer import SubproblemError, Threads, Tracer


class ContinuousFrontError(Exception):
    """Points keep landing on their caps: the front has a continuous stretch, which no list can hold."""


def below(tracer: Tracer, level: float, gap: float) -> Solution:
    """The least first objective with the second at least `gap` below `level`, where such a solution is known to exist.

    Integrality tolerances can let the solution at `level` through the cap again; the gap is then widened.
    """
    for widening in (1, 4, 16, 64):
        found = tracer.minimise((1.0, 0.0), (math.inf, level - gap * widening))
        if found is None:
            raise SubproblemError("the solver called a feasible subproblem infeasible")
        if found.objectives[1] < level - gap / 2:
            return found
    raise SubproblemError("the solver's tolerances cannot tell two neighbouring points apart")


@dataclass
class _Band:
    """The range of the second objective that is still to be searched, from `top` down to `floor`."""

    top: float
    floor: float
    gap: float
    last_first: float = -math.inf
    on_cap: int = 0
    may_split: bool = True

    @property
    def width(self) -> float:
        return max(self.top - self.gap - self.floor, 0.0)

    def next_point(self, tracer: Tracer, always_break_ties: bool = False) -> Solution:
        """One solve is enough as a rule: a point that only ties is dominated by the next."""
        found = below(tracer, self.top, self.gap)
        on_cap = found.objectives[1] > self.top - 1.5 * self.gap
        # But a tie may be the first of a great many.
        if always_break_ties or on_cap or found.objectives[0] <= self.last_first:
            return break_tie(tracer, found, 0)
        return found

    def move_to(self, found: Solution) -> None:
        self.on_cap = self.on_cap + 1 if found.objectives[1] > self.top - 1.5 * self.gap else 0
        (self.last_first, self.top), self.may_split = found.objectives, True


def descend(tracer: Tracer, left: Solution, right: Solution, resolution: float, finite: bool) -> None:
    """Keep every point between two; with a resolution, skip those within it of the last one kept."""
    gap = step(tracer, left, right)
    bands = [_Band(left.objectives[1], right.objectives[1], max(gap, resolution), left.objectives[0])]
    whole = bands[0].width

    def keep(band: _Band, found: Solution) -> None:
        tracer.solutions.append(found)
        if tracer.problem.proves and found.objectives[0] < band.last_first - tracer.problem.precision * abs(
            band.last_first
        ):
            tracer.failures.append("The solver missed an optimum that a later solve found, so points may be missing.")
        band.move_to(found)
        if band.on_cap >= 5 and not finite:
            raise ContinuousFrontError
        count = len(non_dominated([known.objectives for known in tracer.solutions]))
        tracer.progress(f"{count} points", 1 - sum(band.width for band in bands) / whole)

    if tracer.threads and tracer.threads.count > 1 and not resolution:
        _in_threads(tracer, tracer.threads, bands, keep)
    while bands[0].width:
        keep(bands[0], bands[0].next_point(tracer, always_break_ties=resolution > 0))


def _in_threads(tracer: Tracer, threads: Threads, bands: list[_Band], keep: Callable[[_Band, Solution], None]) -> None:
    """An idle thread takes over the lower half of the widest band, once for each point found there."""
    running: dict[Future[Solution], _Band] = {}
    with ThreadPoolExecutor(threads.count) as pool:
        try:
            idle = [bands[0]] if bands[0].width else []
            while idle or running:
                while len(idle) + len(running) < threads.count:
                    widest = max(bands, key=lambda band: band.width * band.may_split)
                    if not widest.may_split or widest.width < 1000 * widest.gap:
                        break
                    middle = (widest.top + widest.floor) / 2
                    idle.append(_Band(middle + 2 * widest.gap, widest.floor, widest.gap))
                    bands.append(idle[-1])
                    widest.floor, widest.may_split = middle, False
                running |= {pool.submit(band.next_point, tracer): band for band in idle}
                idle = []
                for done in wait(running, return_when=FIRST_COMPLETED).done:
                    keep(band := running.pop(done), done.result())
                    idle += [band] if band.width else []
        finally:
            if running:
                threads.stop.set()
                wait(running)
                threads.stop.clear()
