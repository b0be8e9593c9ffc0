"""The values that added variables take for a plan: the cheapest that meet their rows.

Most are implied: the jobs push each from its cheap end, as a job puts up its scaffold, and no row leaves a choice of
which to push. Those follow in closed form, level by level. Any others are open, and take a solver.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ....core.values import Array, Integers, Mask
from ....core.wording import listed
from ..system import System, per_system
from .additions import Breach
from .costs import cost_prices
from .linear import Quantity
from .rows import CANCELLATION, rows_of

_SOLVES_KEPT = 256
_PAIRS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class _Level:
    """Variables whose rows hold no variable of this level or a later one.

    The rows that push variables[k] are rows[starts[k]:starts[k + 1]], and one unit of it frees `relief` of each.
    It must bring each down to `most`, which for a whole number allows for rounding. `others` are those rows'
    terms in all the variables.
    """

    variables: Integers
    starts: Integers
    rows: Integers
    relief: Array
    most: Array
    others: sparse.csr_array


class Completion:
    """Inside, a variable that is cheapest at its upper bound is negated, so that every implied one is pushed up."""

    def __init__(self, system: System) -> None:
        rows = rows_of(system)
        variables = system.additions.variables
        self._system = system
        self._most = rows.most
        self.prices = cost_prices(system)[Quantity.ADDED]
        self.matrix = rows.matrix(Quantity.ADDED)
        self._sizes = abs(self.matrix)
        self._sign = _directions(self.matrix, self.prices, variables.low)
        self._signed = sparse.csr_array(self.matrix * self._sign)
        self._low = np.where(self._sign > 0, variables.low, -variables.high)
        self._high = np.where(self._sign > 0, variables.high, -variables.low)

        depth = _depths(self._signed, self._low)
        self.open = _in_parts_with(self.matrix, depth < 0)
        self.open_rows: Integers = np.flatnonzero(self._sizes @ self.open)
        depth[self.open] = -1
        self._levels = [self._level(depth == level) for level in range(1, depth.max(initial=0) + 1)]
        self._at_rest = np.where(depth == 0, self._low, 0.0)
        self._open_matrix = self.matrix[self.open_rows][:, self.open]
        self._solve: Callable[[bytes], Array | None] = lru_cache(_SOLVES_KEPT)(self._solve_afresh)

    def _level(self, chosen: Mask) -> _Level:
        pushing = sparse.csc_array((-self._signed[:, chosen]).maximum(0))
        pushing.eliminate_zeros()
        whole = np.repeat(self._system.additions.variables.integer[chosen], np.diff(pushing.indptr))
        most = np.where(whole, rows_of(self._system).allowed[pushing.indices], self._most[pushing.indices])
        return _Level(
            np.flatnonzero(chosen), pushing.indptr, pushing.indices, pushing.data, most, self._signed[pushing.indices]
        )

    def implied(self, activity: Array) -> Array:
        """[plan, variable], from the activity[plan, row] without the variables. The open ones are 0."""
        values = np.tile(self._at_rest, (len(activity), 1))
        for level in self._levels:
            excess = activity[:, level.rows] + (level.others @ values.T).T - level.most
            needs = np.maximum.reduceat(excess / level.relief, level.starts[:-1], axis=1)
            values[:, level.variables] = self._meeting(needs, level.variables)
        return values * self._sign

    def _meeting(self, needs: Array, variables: Integers) -> Array:
        """The least values that meet the needs, as far as their bounds let them."""
        needs = np.where(self._system.additions.variables.integer[variables], np.ceil(needs), needs)
        return needs.clip(self._low[variables], self._high[variables])

    def rounding(self, values: Array) -> Array:
        """[..., row]: by how much a row that these values just meet may seem broken."""
        return CANCELLATION * (self._sizes @ np.abs(values).T).T

    def open_values(self, activity: Array) -> Array | None:
        """Of the open variables, for one plan's activity of the open rows without them; None if no values fit."""
        return self._solve((self._most[self.open_rows] - activity).tobytes())

    def _solve_afresh(self, room: bytes) -> Array | None:
        additions = self._system.additions
        assert additions.solve_linear
        variables = additions.variables.among(self.open)
        return additions.solve_linear(variables, self.prices[self.open], self._open_matrix, np.frombuffer(room))

    def no_values_fit(self) -> Breach:
        keys = rows_of(self._system).keys(self.open_rows)
        return Breach(", ".join(keys), f"no values of the added variables meet {listed(keys)}")

    def knock_on(self, activity: Array, values: Array, changes: sparse.csr_array) -> sparse.csr_array:
        """[change, variable]: how the implied variables move when one plan's rows move by changes[change, row].

        The plan's `activity` includes its variables' `values`. Only the variables of the rows that move are looked at.
        """
        signed_values = values * self._sign
        moves = sparse.csr_array((changes.shape[0], len(values)))
        for level in self._levels:
            moved = sparse.csr_array(changes + moves @ self._signed.T)
            moves = moves + self._level_moves(level, activity, signed_values, moved)
        return sparse.csr_array(moves * self._sign)

    def _level_moves(self, level: _Level, activity: Array, values: Array, moved: sparse.csr_array) -> sparse.csr_array:
        pushes = sparse.csc_array((level.relief, level.rows, level.starts), (len(activity), len(level.variables)))
        change, pushed = (abs(moved) @ pushes).nonzero()
        counts = np.diff(level.starts)[pushed]
        needs = np.empty(len(change))
        for some in np.array_split(np.arange(len(change)), 1 + counts.sum() // _PAIRS_AT_ONCE):
            if len(some):
                firsts = np.cumsum(counts[some]) - counts[some]
                entries = np.repeat(level.starts[pushed[some]] - firsts, counts[some]) + np.arange(counts[some].sum())
                rows = level.rows[entries]
                excess = activity[rows] + moved[np.repeat(change[some], counts[some]), rows] - level.most[entries]
                needs[some] = np.maximum.reduceat(excess / level.relief[entries], firsts)
        variables = level.variables[pushed]
        moves = self._meeting(values[variables] + needs, variables) - values[variables]
        return sparse.csr_array((moves, (change, variables)), shape=(moved.shape[0], len(values)))


completion_of = per_system(Completion)


def _directions(matrix: sparse.csr_array, prices: Array, low: Array) -> Array:
    """1 for a variable that rests at its lower bound, and -1 for one that rests at its upper."""
    never_pushed_up = (matrix < 0).sum(axis=0) == 0
    return np.where((prices < 0) | ((prices == 0) & never_pushed_up & np.isinf(low)), -1.0, 1.0)


def _depths(signed: sparse.csr_array, low: Array) -> Integers:
    """0 for a variable that nothing pushes, one more than the deepest in its rows for another, or -1 if it is open."""
    pushes = sparse.csr_array(signed < 0, dtype=float)
    loads = sparse.csr_array(signed > 0, dtype=float)
    pushed = pushes.sum(axis=0) > 0
    has_a_choice = (pushes.sum(axis=1) > 1) @ pushes > 0
    depth = np.where(~pushed & np.isfinite(low), 0, -1)
    while True:
        waiting = (loads @ (depth < 0)) @ pushes > 0
        ready = (depth < 0) & pushed & ~has_a_choice & ~waiting
        if not ready.any():
            return depth
        depth[ready] = max(depth.max(), 0) + 1


def _in_parts_with(matrix: sparse.csr_array, chosen: Mask) -> Mask:
    """The variables that are linked by rows to any of the chosen."""
    if not chosen.any():
        return chosen
    graph = sparse.block_array([[None, matrix.T], [matrix, None]])
    part = connected_components(graph, directed=False)[1][: len(chosen)]
    return np.isin(part, part[chosen])
