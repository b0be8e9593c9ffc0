"""Good solutions to start HiGHS from. With the optimum in hand, proving it takes a fraction of the time."""

import threading

import moocore
import numpy as np

from ....core.values import Array
from ...pareto.problem import Vector
from ...pareto.subproblems.program import Program

_MOST_ENTRIES = 2_000_000
"""A neighbourhood is searched only if its moves times the model's rows are at most this many."""
_SEARCHES_PER_SOLVE = 12
_MOST_KEPT = 5000


class Starts:
    """The non-dominated solutions seen so far. They only ever suggest: HiGHS proves every answer.

    Where all variables are integers, a Pareto local search adds the solutions one or two unit moves away.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        self._lock = threading.Lock()
        self._costs = program.objectives.matrix.toarray()
        self._plans = np.zeros((0, len(program.units)))
        self._values = np.zeros((0, len(self._costs)))
        self._searched = np.zeros(0, dtype=bool)
        entries = program.integer.sum() ** 2 / 4 * (len(program.sides) + len(self._costs))
        self._searches = not program.continuous.any() and entries <= _MOST_ENTRIES
        self._rows = program.rows.matrix.toarray() if self._searches else np.zeros(0)

    def add(self, plan: Array) -> None:
        with self._lock:
            if (new := self._admit((self._costs @ plan)[None])).size:
                self._plans = np.vstack([self._plans, plan[None][new]])

    def best(self, weights: Vector, caps: Vector) -> Array | None:
        """The best known solution within the caps, after a search around those that come nearest to it."""
        limits = caps - self._program.constants
        with self._lock:
            for _ in range(_SEARCHES_PER_SOLVE * self._searches):
                if self._searched.all() or len(self._plans) > _MOST_KEPT:
                    break
                self._search(self._most_promising(weights, limits))
            within = np.flatnonzero((self._values <= limits).all(axis=1))
            return self._plans[within[np.argmin(self._values[within] @ weights)]] if within.size else None

    def _most_promising(self, weights: Vector, limits: Array) -> int:
        shares = self._values / np.maximum(np.ptp(self._values, axis=0), 1e-100)
        excess = np.maximum(self._values - limits, 0) / np.maximum(np.ptp(self._values, axis=0), 1e-100)
        return int(np.argmin(np.where(self._searched, np.inf, shares @ np.sign(weights) + 3 * excess.sum(axis=1))))

    def _search(self, row: int) -> None:
        """Raise at most one variable by 1, and lower at most one."""
        program = self._program
        plan = self._plans[row]
        self._searched[row] = True
        # The column after the last stands for no move.
        up, down = (
            np.flatnonzero(np.r_[free, True]) for free in (plan < program.bounds[:, 1], plan > program.bounds[:, 0])
        )
        rows, costs = (np.c_[matrix, np.zeros(len(matrix))] for matrix in (self._rows, self._costs))
        activity = (self._rows @ plan)[:, None, None] + rows[:, up, None] - rows[:, None, down]
        low, high = program.sides.T[:, :, None, None]
        raised, lowered = np.nonzero(((low <= activity) & (activity <= high)).all(axis=0))
        raised = up[raised]
        lowered = down[lowered]
        change = (costs[:, raised] - costs[:, lowered]).T
        gains = np.flatnonzero((change < 0).any(axis=1))
        new = gains[self._admit(self._values[row] + change[gains])]
        plans = np.tile(np.r_[plan, 0], (len(new), 1))
        plans[np.arange(len(new)), raised[new]] += 1
        plans[np.arange(len(new)), lowered[new]] -= 1
        self._plans = np.vstack([self._plans, plans[:, :-1]])

    def _admit(self, values: Array) -> np.ndarray:
        """Take in the values that nothing dominates, and return their rows. The caller appends their plans."""
        known = len(self._values)
        both = np.vstack([self._values, values])
        kept = moocore.is_nondominated(both)
        new = np.flatnonzero(kept[known:])
        self._values = both[kept]
        self._plans = self._plans[kept[:known]]
        self._searched = np.r_[self._searched[kept[:known]], np.zeros(len(new), dtype=bool)]
        return new
