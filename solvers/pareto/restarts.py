"""A local solver started from several points, since one start follows only one piece of a disconnected front."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from scipy.stats import qmc

from ...core.values import Array
from ..clock import Clock
from .parametric import ParametricProblem
from .problem import Attempt, Ending, Solution, Vector
from .scale import Scale

_AT_AN_END = 16
_WHILE_SMOOTH = 1
_ONCE_RUGGED = 4
_SAME = 1e-5
_RUGGED = (
    "Different starting points led to different local optima. Each point is the best of several, "
    'but the front may have other pieces; `solver="scip"` would prove it.'
)


class Restarting:
    """A continuous `Problem` whose ends get many starts, and each other point one more than its neighbour gives.

    Once two starts have ended at different optima, every point gets more, and also the best solution known for it.
    """

    proves = False
    discrete = False
    may_tie = True

    def __init__(self, problem: ParametricProblem) -> None:
        self._problem = problem
        self.program = problem.program
        self.precision = problem.precision
        self._starts = _spread(self.program.bounds, np.nan_to_num(problem.values()))
        self._known: list[Solution] = []
        self._last: Solution | None = None
        self._rugged = False
        """Whether any subproblem has shown more than one local optimum."""

    @property
    def scales(self) -> tuple[Scale, ...]:
        return self._problem.scales

    @property
    def notes(self) -> tuple[str, ...]:
        return (_RUGGED,) if self._rugged else ()

    def rescale(self, ends: Sequence[Solution]) -> bool:
        return self._problem.rescale(ends)

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        clock = Clock(seconds)
        best = self._problem.minimise(weights, caps, seconds)
        if best.ending in (Ending.CUT_OFF, Ending.UNBOUNDED) or self._breaks_a_tie(caps):
            return best
        self._known += [best.solution] if best.solution else []
        for start in self._further_starts(best, weights, caps):
            self._problem.set_values(start)
            again = self._problem.minimise(weights, caps, clock.remaining)
            if again.ending is Ending.CUT_OFF:
                return Attempt(Ending.CUT_OFF, best.solution)
            if again.solution:
                self._known.append(again.solution)
                gain = self._gain(again.solution, best.solution, weights) if best.solution else math.inf
                self._rugged |= _SAME < abs(gain) < math.inf
                best = again if gain > self.precision else best
        if best.solution:
            self._last = best.solution
            self._problem.set_values(best.solution.values)
        return best

    def _breaks_a_tie(self, caps: Vector) -> bool:
        """Whether a cap holds an objective where the last solution has it, which leaves nowhere else to go."""
        last = self._last
        return last is not None and any(
            abs(cap - last.objectives[k]) <= self.precision * last.size(k) for k, cap in enumerate(caps)
        )

    def _gain(self, found: Solution, before: Solution, weights: Vector) -> float:
        sizes = [max(before.size(k), scale.smallest) for k, scale in enumerate(self.scales)]
        return float(np.dot(weights, np.subtract(before.objectives, found.objectives)) / np.dot(weights, sizes))

    def _further_starts(self, first: Attempt, weights: Vector, caps: Vector) -> Iterator[Array]:
        if first.solution is None or (min(caps) == math.inf and max(weights) == sum(weights)):
            yield from islice(self._starts, _AT_AN_END)
        else:
            yield from islice(self._starts, _ONCE_RUGGED if self._rugged else _WHILE_SMOOTH)
        within = [found for found in self._known if all(np.less_equal(found.objectives, caps))]
        if self._rugged and within:
            yield min(within, key=lambda found: np.dot(weights, found.objectives)).values


def _spread(bounds: Array, start: Array) -> Iterator[Array]:
    """Seeded points that cover the bounds evenly. A missing bound is taken to lie some way from the first start."""
    start = np.clip(start, *bounds.T)
    reach = 3 * np.maximum(np.abs(start), 1)
    low, high = np.where(np.isfinite(bounds), bounds, np.c_[start - reach, start + reach]).T
    sampler = qmc.LatinHypercube(len(start), rng=0)
    while True:
        yield from low + (high - low) * sampler.random(_AT_AN_END)
