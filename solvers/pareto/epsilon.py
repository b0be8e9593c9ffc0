"""The epsilon-constraint method: minimise the first objective under a moving cap on the second."""

import heapq
import math

import numpy as np

from .lexicographic import best, break_tie, ends, is_one_point, step
from .problem import Solution
from .sweep import SubproblemError, Sweep

CONTINUOUS_POINTS = 50


def epsilon(sweep: Sweep, points: int | None = None, resolution: float = 0.0) -> bool:
    """Every point of a discrete front, or at most `points`; a continuous front has 50 unless told otherwise."""
    found = ends(sweep)
    if found is None or is_one_point(sweep, *found):
        return found is not None
    if not sweep.problem.discrete:
        return _evenly(sweep, *found, points or CONTINUOUS_POINTS)
    if points is None:
        return descend(sweep, *found, step(sweep, *found), resolution) and resolution == 0
    return _halving(sweep, *found, points)


def below(sweep: Sweep, level: float, gap: float) -> Solution:
    """The least first objective with the second at least `gap` below `level`, where such a solution is known to exist.

    Integrality tolerances can let the solution at `level` through the cap again; the gap is then widened.
    """
    for widening in (1, 4, 16, 64):
        found = sweep.minimise((1.0, 0.0), (math.inf, level - gap * widening))
        if found is None:
            raise SubproblemError("the solver called a feasible subproblem infeasible")
        if found.objectives[1] < level - gap / 2:
            return found
    raise SubproblemError("the solver's tolerances cannot tell two neighbouring points apart")


def descend(sweep: Sweep, left: Solution, right: Solution, gap: float, resolution: float = 0.0) -> bool:
    """Keep every point between two, at one solve each: a point that only ties is dominated by the next."""
    last, floor, gap = left, right.objectives[1], max(gap, resolution)
    while last.objectives[1] - gap > floor:
        done = (left.objectives[1] - last.objectives[1]) / (left.objectives[1] - floor)
        sweep.progress(f"{len(sweep.solutions)} points", done)
        found = below(sweep, last.objectives[1], gap)
        sweep.solutions.append(found)
        # A tie may be the first of a great many, and with a resolution no later point would replace it.
        if resolution or found.objectives[0] <= last.objectives[0]:
            found = break_tie(sweep, found, 0)
        last = found
    return True


def _evenly(sweep: Sweep, left: Solution, right: Solution, points: int) -> bool:
    """Caps in equal steps, from the end that was solved last, so that each solve starts next to its answer."""
    for number, cap in enumerate(np.linspace(right.objectives[1], left.objectives[1], points)[1:-1], start=2):
        sweep.progress(f"point {number + 1} of {points}", number / points)
        try:
            if best(sweep, 0, (math.inf, float(cap))) is None:
                raise SubproblemError("the solver called it infeasible")
        except SubproblemError as error:
            sweep.failures.append(f"Point {points - number + 1} of {points} did not converge and is left out: {error}")
    return False


def _halving(sweep: Sweep, left: Solution, right: Solution, points: int) -> bool:
    """Split the widest unsearched range of the second objective, until there are enough points or none is left."""
    gap = step(sweep, left, right)
    # A range is (-width, top, searched, floor): known points lie at `top` and `floor`, and none up to `searched`.
    ranges = [(right.objectives[1] - left.objectives[1], left.objectives[1], right.objectives[1], right.objectives[1])]
    while ranges and len(sweep.solutions) < points:
        sweep.progress(f"point {len(sweep.solutions) + 1} of {points}", len(sweep.solutions) / points)
        _, top, searched, floor = heapq.heappop(ranges)
        if top - searched <= gap:
            continue
        # Halve once; where that finds nothing new, the rest of the range takes one solve, not a long bisection.
        level = top if searched > floor else min(top, (top + floor) / 2 + gap)
        found = below(sweep, level, gap)
        if found.objectives[1] > floor + gap:
            sweep.solutions.append(found)
            reached = break_tie(sweep, found, 0).objectives[1]
            if reached > floor + gap:
                heapq.heappush(ranges, (floor - reached, reached, floor, floor))
                floor = reached
            else:
                sweep.solutions.pop()
        if level < top:
            heapq.heappush(ranges, (level - top, top, max(level - gap, floor), floor))
    return not ranges
