"""The epsilon-constraint method: minimise the first objective under a moving cap on the second."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.errors import InputError
from .descent import ABOUT_HALF, ContinuousFrontError, Descent, below, on_cap
from .lexicographic import best, break_tie, ends, is_one_point
from .problem import Solution
from .scale import Step
from .tracer import SubproblemError, Tracer

CONTINUOUS_POINTS = 50
_MOST_POINTS = 100_000


def epsilon(tracer: Tracer, points: int | None = None, step: float = 0.0, finite: bool = False) -> bool:
    """Every point of a discrete front, or at most `points`, or one per `step`. A continuous front has 50 by default.

    `finite` says that a discrete problem has only so many solutions, so that close points are no continuous stretch.
    """
    found = ends(tracer)
    if not found or is_one_point(tracer, found):
        return bool(found)
    left, right = found
    if not tracer.problem.discrete:
        return _sample(tracer, left, right, points, step)
    if points is not None:
        return _halving(tracer, left, right, points)
    try:
        return Descent(tracer, left, right, step, finite).run()
    except ContinuousFrontError:
        tracer.solutions[:] = found
        tracer.steps[:] = []
        tracer.notes[:] = ["The front has a continuous stretch, so these points are a sample of it."]
        _sample(tracer, left, right, None, 0.0)
        # Caps that fall into gaps give no new point, so the rest come from caps on the first objective.
        missing = CONTINUOUS_POINTS - len(tracer.front())
        for cap in np.linspace(left.objectives[0], right.objectives[0], missing + 2)[1:-1].tolist():
            best(tracer, 1, (cap, math.inf))
        return False


def _sample(tracer: Tracer, left: Solution, right: Solution, points: int | None, step: float) -> bool:
    """Caps in equal steps, from the end that was solved last, so that each solve starts next to its answer."""
    span = left.objectives[1] - right.objectives[1]
    if points or not step:
        step = span / ((points or CONTINUOUS_POINTS) - 1)
    elif span / step > _MOST_POINTS:
        raise InputError(f"`step` is {step:g}, but the front spans {span:g}: that is over {_MOST_POINTS:,} points")
    tracer.steps.append(step)
    _solve_under(tracer, right, left.objectives[1] - step * np.arange(math.ceil(span / step - 1e-6) - 1, 0, -1))
    return False


def _solve_under(tracer: Tracer, last: Solution, caps: Sequence[float] | np.ndarray) -> None:
    points = len(caps) + 2
    for number, cap in enumerate(caps, start=2):
        tracer.progress(f"point {number + 1} of {points}", number / points)
        try:
            if (found := best(tracer, 0, (math.inf, float(cap)))) is None:
                raise SubproblemError("the solver called it infeasible")
        except SubproblemError as error:
            tracer.failures.append(f"Point {points - number + 1} of {points} did not converge and is left out: {error}")
            continue
        # Each cap in a gap of the front gives the point below the gap again.
        if abs(found.objectives[1] - last.objectives[1]) < (slack := cap - found.objectives[1]) / 100:
            tracer.solutions.pop()
            continue
        if slack > (cap - last.objectives[1]) / 1000:  # the edge of a gap, where the cap's dual is no slope
            tracer.solutions[-1] = replace(found, rate=None)
        last = found


@dataclass(order=True)
class _Range:
    """A point may lie above `searched` and within `cap`. The next known one down is `floor`. Widest first."""

    less_width: float = field(init=False)
    cap: float
    searched: float
    step: Step = field(compare=False)
    floor: Solution = field(compare=False)
    misses: int = 0

    def __post_init__(self) -> None:
        self.less_width = self.searched - self.cap


def _halving(tracer: Tracer, left: Solution, right: Solution, points: int) -> bool:
    """Split the widest unsearched range of the second objective, until there are enough points or none is left."""
    ranges: list[_Range] = []
    whole = not tracer.step(right, 1).coarse

    def add(unsearched: _Range) -> None:
        if unsearched.cap > unsearched.searched + unsearched.step.slack * 1.5:
            heapq.heappush(ranges, unsearched)

    def add_below(top: Solution, searched: float, floor: Solution) -> None:
        nonlocal whole
        step = tracer.step(top, 1)
        whole &= not step.coarse
        add(_Range(step.below(top.objectives[1]), searched, step, floor))

    def is_new(found: Solution, floor: Solution) -> bool:
        return found.objectives[1] > floor.objectives[1] + tracer.tolerance(floor, 1)

    add_below(left, right.objectives[1], right)
    while ranges and len(tracer.solutions) < points:
        tracer.progress(f"point {len(tracer.solutions) + 1} of {points}", len(tracer.solutions) / points)
        part = heapq.heappop(ranges)
        # Where halving twice finds nothing new, the rest of the range takes one solve, not a long bisection.
        steps_down = 0 if part.misses >= 2 else -part.less_width * ABOUT_HALF // part.step.size
        level = part.cap - steps_down * part.step.size
        floor = part.floor
        misses = part.misses + 1
        found, used = below(tracer, level, part.step)
        whole &= used == level
        if found and is_new(found, floor):
            tracer.solutions.append(found)
            found = tracer.solutions[-1] = break_tie(tracer, found, 0)
            if is_new(found, floor):
                whole &= not on_cap(tracer, found, 1, used)
                add_below(found, part.searched, floor)
                floor = found
                misses = 0
            else:
                tracer.solutions.pop()
        add(_Range(part.cap, level, part.step, floor, misses))
    return whole and not ranges
