"""The one check of every back end's solutions, and the repair of those that a tolerance let through.

A solver counts 1e-9 as 0, so `ship <= 1e9 * open` lets it ship from a closed depot. What it solves is a relaxation:
its value is a true bound, but its solution, once rounded, may break a row or cost more.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ....core.values import Array
from ..problem import Attempt, Ending, Solution, Vector
from .program import Breach, Program

Branch = Mapping[int, tuple[float, float]]
"""Narrower bounds for some integer variables, by column."""

_MOST_BRANCHES = 200


@dataclass(frozen=True)
class Answer:
    """What a back end says, unchecked. `rate`, `doubt` and `bound` are those of `Solution` and `Attempt`."""

    ending: Ending
    values: Array | None = None
    message: str = ""
    rate: float | None = None
    doubt: str = ""
    bound: float = -math.inf


class Repair:
    """Branches on each integer variable through which a solution leaks, until the best true solution is proved."""

    def __init__(self, program: Program, precision: float) -> None:
        self._program = program
        self._precision = precision
        self._hopeless = False
        """One proof took too many branches, so later searches stop at their first true solution."""

    def minimise(self, solve: Callable[[Branch], Answer], weights: Vector, caps: Vector) -> Attempt:
        best: Solution | None = None
        pending: list[tuple[float, Branch]] = [(-math.inf, {})]
        doubt = ""
        leak = ""
        message = ""
        solves = 0
        while pending:
            bound, branch = pending.pop()
            if self.reaches(best, bound, weights):
                continue
            if solves == _MOST_BRANCHES or (self._hopeless and best):
                self._hopeless = True
                doubt = leak
                break
            answer = solve(branch)
            solves = solves + 1
            doubt = doubt or answer.doubt
            message = answer.message
            if answer.ending is Ending.INFEASIBLE:
                continue
            least = -math.inf if branch or doubt else answer.bound
            if answer.values is None:
                return Attempt(answer.ending, best, message, bound=least)
            found, breach = self._true_solution(answer, solve, caps)
            if found and (not best or np.dot(weights, found.objectives) < np.dot(weights, best.objectives)):
                best = found
            if answer.ending is not Ending.SOLVED:
                return Attempt(answer.ending, best, message, bound=least)
            if found and not breach and (not self._program.discrete or (found.values == answer.values).all()):
                continue
            bound = float(np.dot(weights, self._program.solution(answer.values).objectives))
            if self.reaches(best, bound, weights):
                continue
            leak = _describe(breach)
            if (column := self._leaking(answer.values, breach, weights, branch)) is not None:
                pending += [(bound, each) for each in self._split(branch, column, round(answer.values[column]))]
            elif breach and breach.terms.involve(self._program.continuous)[breach.row]:
                doubt = leak
            # Otherwise every variable of the row is fixed in this branch, which therefore holds no solution.
        if best is None and doubt and doubt == leak:
            return Attempt(Ending.FAILED, message=doubt)
        return Attempt(Ending.SOLVED if best else Ending.INFEASIBLE, best, message, doubt)

    def _true_solution(
        self, answer: Answer, solve: Callable[[Branch], Answer], caps: Vector
    ) -> tuple[Solution | None, Breach | None]:
        """The rounded answer, or else the best solution with its integers; and what the rounded answer breaks."""
        assert answer.values is not None
        program = self._program
        x = program.rounded(answer.values)
        checked_caps = caps if program.discrete else (math.inf,) * len(caps)
        if (breach := program.breach(x, checked_caps)) is None:
            return program.solution(x, answer.rate), None
        if program.integer.any() and program.continuous.any() and answer.ending is Ending.SOLVED:
            again = solve({int(column): (x[column], x[column]) for column in np.flatnonzero(program.integer)})
            if again.values is not None and not program.breach(x := program.rounded(again.values), checked_caps):
                return program.solution(x), breach
        return None, breach

    def reaches(self, best: Solution | None, bound: float, weights: Vector) -> bool:
        """Whether the solution's weighted sum is as low as `bound`, for all that the solver can tell."""
        if best is None:
            return False
        room = [
            weight * scale.tolerance(best.size(k), self._precision / 10)
            for k, (weight, scale) in enumerate(zip(weights, self._program.scales, strict=True))
            if weight
        ]
        return bool(np.dot(weights, best.objectives) <= bound + min(room, default=0))

    def _leaking(self, values: Array, breach: Breach | None, weights: Vector, branch: Branch) -> int | None:
        """The free integer whose rounding does most harm; where the solver has rounded them itself, the weightiest."""
        program = self._program
        rows = [(breach.terms, breach.row)] if breach else [(program.objectives, k) for k in np.flatnonzero(weights)]
        moved = np.abs(values - program.rounded(values))
        candidates = []
        for terms, row in rows:
            for column, size in zip(*terms.entries(int(row)), strict=True):
                low, high = branch.get(column, program.bounds[column])
                if program.integer[column] and low < high and (breach or moved[column]):
                    candidates.append((size * moved[column], size, int(column)))
        return max(candidates)[2] if candidates else None

    def _split(self, branch: Branch, column: int, value: float) -> list[Branch]:
        """The value itself, and either side of it. The sides are searched first, as they stop the leak."""
        low, high = branch.get(column, self._program.bounds[column])
        value = min(max(value, low), high)
        parts = ((value, value), (low, value - 1), (value + 1, high))
        return [{**branch, column: part} for part in parts if part[0] <= part[1]]


def _describe(breach: Breach | None) -> str:
    return (
        f"The solver's solution {breach or 'gets worse'} once it is rounded, and the repair proved no optimum. "
        "Smaller coefficients there, such as a tighter big M, would help."
    )
