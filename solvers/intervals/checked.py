"""A local solver whose every answer is checked against the Lagrangian bound, and restarted where it falls short."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from ...core.values import Array
from ...models.fronts import non_dominated, spread
from ...models.intervals.arrays import ArrayModel
from ..clock import Clock
from ..pareto.problem import Attempt, Ending, Pair, Solution
from .scan import Lagrangian

LocalSolve = Callable[[Array, Pair, Pair, float], tuple[Ending, str, Array]]
"""From a start, weights, caps and seconds to how the solve ended, why, and where."""

GAP_TOLERANCE = 1e-6
_AT_BOUND = 1e-6
_ROUNDING = 1e-9
_MOST_COMBINED = 30
_COMBINED_POINTS = 600


class CheckedProblem:
    """The `Problem` of cost against risk. Each solve starts from the answer to the last."""

    proves = False
    discrete = False
    may_tie = False
    precision = 1e-7

    def __init__(self, model: ArrayModel, solve: LocalSolve) -> None:
        self._model = model
        self._solve = solve
        self._last = model.start
        self._lagrangian = Lagrangian(model)
        self.restarts = 0

    def minimise(self, weights: Pair, caps: Pair, seconds: float) -> Attempt:
        # A cap on the objective that is minimised adds nothing, but may leave the solver no room to move.
        caps = (caps[0] if weights[1] else math.inf, caps[1] if weights[0] else math.inf)
        if found := self._extreme(weights, caps):
            self._last = found.values
            return Attempt(Ending.SOLVED, found)
        clock = Clock(seconds)
        best = self._attempt(self._last, weights, caps, clock)
        if best.solution:
            self._lagrangian.touch(best.solution.values, weights)
        for start in () if self._settled(best, weights, caps) else self._starts(weights, caps):
            if self._settled(best, weights, caps) or clock.passed:
                break
            self.restarts += 1
            again = self._attempt(start, weights, caps, clock)
            if _value(again, weights) < _value(best, weights):
                best = again
        if best.solution:
            self._last = best.solution.values
        return best

    def _extreme(self, weights: Pair, caps: Pair) -> Solution | None:
        """The cheapest or the safest plan of all, if it is the answer. The searches give these, ties broken."""
        cheapest = self._lagrangian.cheapest
        safest = self._lagrangian.safest
        if (not weights[1] and cheapest.meets(caps)) or caps[0] <= cheapest.cost * (1 + _ROUNDING):
            return Solution((cheapest.cost, cheapest.risk), cheapest.x)
        if (not weights[0] and safest.meets(caps)) or caps[1] <= safest.risk * (1 + _ROUNDING):
            return Solution((safest.cost, safest.risk), safest.x)
        return None

    def _attempt(self, start: Array, weights: Pair, caps: Pair, clock: Clock) -> Attempt:
        ending, message, x = self._solve(start, weights, caps, clock.remaining)
        model = self._model
        if ending is not Ending.SOLVED:
            # "Infeasible" is a failure too: today's plan, or an end of the front, meets every cap that is set.
            return Attempt(ending if ending is Ending.CUT_OFF else Ending.FAILED, message=message)
        # An interior-point method stops just short of a bound.
        x = np.select([x > model.high - _AT_BOUND, x < model.low + _AT_BOUND], [model.high, model.low], x)
        cost, risk = model.totals(x).tolist()
        return Attempt(ending, Solution((cost, risk), x))

    def _settled(self, attempt: Attempt, weights: Pair, caps: Pair) -> bool:
        if attempt.solution is None:
            return attempt.ending is Ending.CUT_OFF
        return self._lagrangian.gap(attempt.solution.objectives, weights, caps) <= GAP_TOLERANCE

    def _starts(self, weights: Pair, caps: Pair) -> Iterator[Array]:
        below, above = self._lagrangian.bracket(weights, caps, GAP_TOLERANCE / 10)
        yield above.x
        if len(above.x) <= _MOST_COMBINED:
            values, plans = self._combined
            yield plans[np.where((values <= caps).all(axis=1), values @ weights, np.inf).argmin()]
        yield below.x
        yield self._model.start

    @cached_property
    def _combined(self) -> tuple[Array, Array]:
        """The front of the plans on the grid, thinned as it is built. No price leads into its dents; this does."""
        values = np.zeros((1, 2))
        plans = np.zeros((1, 0))
        for own, grid in zip(self._lagrangian.table.T, self._lagrangian.grid.T, strict=True):
            sums = (values[:, None] + own).reshape(-1, 2)
            kept = non_dominated(sums)
            kept = kept[spread(sums[kept], _COMBINED_POINTS)]
            values = sums[kept]
            plans = np.column_stack([plans[kept // len(grid)], grid[kept % len(grid)]])
        return values, plans

    def gap(self, x: Array, clock: Clock, allowed_risk: float = 0.0) -> float:
        """The most that an equally reliable plan, or one within `allowed_risk`, could save, as a share of the cost."""
        cost, risk = self._model.totals(x).tolist()
        subproblem = (1.0, 0.0), (math.inf, max(risk, allowed_risk))
        if self._lagrangian.gap((cost, risk), *subproblem) > GAP_TOLERANCE and not clock.passed:
            self._lagrangian.bracket(*subproblem, GAP_TOLERANCE / 10)
        return self._lagrangian.gap((cost, risk), *subproblem)


def _value(attempt: Attempt, weights: Pair) -> float:
    return float(np.dot(weights, attempt.solution.objectives)) if attempt.solution else math.inf
