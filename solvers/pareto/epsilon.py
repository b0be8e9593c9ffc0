"""The epsilon-constraint method: minimise the first objective under a moving cap on the second."""

import heapq
import math
from typing import NamedTuple

import numpy as np

from .descent import ContinuousFrontError, below, descend
from .lexicographic import best, break_tie, ends, is_one_point, step
from .problem import Solution
from .tracer import SubproblemError, Tracer

CONTINUOUS_POINTS = 50


def epsilon(tracer: Tracer, points: int | None = None, resolution: float = 0.0, finite: bool = False) -> bool:
    """Every point of a discrete front, or at most `points`; a continuous front has 50 unless told otherwise.

    `finite` says that a discrete problem has only so many solutions, so that close points are no continuous stretch.
    """
    found = ends(tracer)
    if found is None or is_one_point(tracer, *found):
        return found is not None
    if not tracer.problem.discrete:
        return _evenly(tracer, *found, points or CONTINUOUS_POINTS)
    if points is None:
        try:
            descend(tracer, *found, resolution, finite)
        except ContinuousFrontError:
            tracer.solutions[:] = found
            return _evenly(tracer, *found, CONTINUOUS_POINTS)
        return resolution == 0
    return _halving(tracer, *found, points)


def _evenly(tracer: Tracer, left: Solution, right: Solution, points: int) -> bool:
    """Caps in equal steps, from the end that was solved last, so that each solve starts next to its answer."""
    for number, cap in enumerate(np.linspace(right.objectives[1], left.objectives[1], points)[1:-1], start=2):
        tracer.progress(f"point {number + 1} of {points}", number / points)
        try:
            if best(tracer, 0, (math.inf, float(cap))) is None:
                raise SubproblemError("the solver called it infeasible")
        except SubproblemError as error:
            tracer.failures.append(f"Point {points - number + 1} of {points} did not converge and is left out: {error}")
    return False


class _Range(NamedTuple):
    """Known points lie at `top` and `floor` of the second objective, and no other up to `searched`. Widest first."""

    less_width: float
    top: float
    searched: float
    floor: float
    misses: int

    @classmethod
    def of(cls, top: float, searched: float, floor: float, misses: int = 0) -> "_Range":
        return cls(searched - top, top, searched, floor, misses)


def _halving(tracer: Tracer, left: Solution, right: Solution, points: int) -> bool:
    """Split the widest unsearched range of the second objective, until there are enough points or none is left."""
    gap = step(tracer, left, right)
    ranges = [_Range.of(left.objectives[1], right.objectives[1], right.objectives[1])]
    while ranges and len(tracer.solutions) < points:
        tracer.progress(f"point {len(tracer.solutions) + 1} of {points}", len(tracer.solutions) / points)
        _, top, searched, floor, misses = heapq.heappop(ranges)
        if top - searched <= gap:
            continue
        # Where halving twice finds nothing new, the rest of the range takes one solve, not a long bisection.
        level = top if misses >= 2 else min(top, (top + searched) / 2 + gap)
        found, misses = below(tracer, level, gap), misses + 1
        if found.objectives[1] > floor + gap:
            tracer.solutions.append(found)
            tracer.solutions[-1] = break_tie(tracer, found, 0)
            if (reached := tracer.solutions[-1].objectives[1]) > floor + gap:
                heapq.heappush(ranges, _Range.of(reached, searched, floor))
                floor, misses = reached, 0
            else:
                tracer.solutions.pop()
        if level < top:
            heapq.heappush(ranges, _Range.of(top, max(level - gap, floor), floor, misses))
    return not ranges
