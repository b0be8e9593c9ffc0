"""The values that added variables take for a plan: the cheapest that meet their rows.

Most are implied: the jobs push each from its cheap end, as a job puts up its scaffold, and no row leaves a choice of
which to push. Those follow in closed form, level by level. Any others are open, and take a solver.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy import sparse

from ....core.values import Array, Integers, Mask
from ....core.wording import listed
from ..system import System, per_system
from .additions import Breach
from .costs import cost_prices
from .linear import Quantity
from .rows import CANCELLATION, rows_of

_MOST_BLOCKS = 32
_SOLVES_KEPT = 256
"""For each block."""
_NEARLY_WHOLE = 1e-13
"""A need that exceeds a whole number by less than this share is met by that number."""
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


@dataclass(frozen=True)
class _Block:
    """Open variables that share no row with the rest, and their rows among the open ones.

    A change of plan leaves most blocks as they were, so `solve` remembers its answers, by the rows' room as bytes.
    """

    variables: Mask
    rows: Mask
    solve: Callable[[bytes], Array | None]


class Completion:
    """Inside, a variable that is cheapest at its upper bound is negated, so that every implied one is pushed up."""

    def __init__(self, system: System) -> None:
        rows = rows_of(system)
        variables = system.additions.variables
        self._system = system
        self._most = rows.most
        self.prices = cost_prices(system)[Quantity.ADDED]
        self.matrix = rows.matrix(Quantity.ADDED)
        self._real_sizes = sparse.csr_array(abs(self.matrix) * ~variables.integer)
        self._sign = _directions(self.matrix, self.prices, variables.low)
        self._signed = sparse.csr_array(self.matrix * self._sign)
        self._low = np.where(self._sign > 0, variables.low, -variables.high)
        self._high = np.where(self._sign > 0, variables.high, -variables.low)

        depth = _depths(self._signed, self._low)
        component = _components(self.matrix)
        self.open = np.isin(component, component[depth < 0])
        self.open_rows: Integers = np.flatnonzero(abs(self.matrix) @ self.open)
        depth[self.open] = -1
        self._levels = [self._level(depth == level) for level in range(1, depth.max(initial=0) + 1)]
        self._at_rest = np.where(depth == 0, self._low, 0.0)
        open_components = np.unique(component[self.open])
        groups = np.array_split(open_components, _MOST_BLOCKS)
        self._blocks = [self._block(np.isin(component, group)) for group in groups if len(group)]

    def _block(self, chosen: Mask) -> _Block:
        additions = self._system.additions
        assert additions.solve_linear
        matrix = self.matrix[self.open_rows][:, chosen]
        rows = np.diff(matrix.indptr) > 0
        solve = partial(additions.solve_linear, additions.variables.among(chosen), self.prices[chosen], matrix[rows])
        return _Block(chosen[self.open], rows, lru_cache(_SOLVES_KEPT)(lambda room: solve(np.frombuffer(room))))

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
        whole = np.ceil(needs - _NEARLY_WHOLE * np.abs(needs))
        needs = np.where(self._system.additions.variables.integer[variables], whole, needs)
        return needs.clip(self._low[variables], self._high[variables])

    def rounding(self, values: Array) -> Array:
        """[..., row]: by how much a row that these values just meet may seem broken."""
        return CANCELLATION * (self._real_sizes @ np.abs(values).T).T

    def open_values(self, activity: Array) -> Array | None:
        """Of the open variables, for one plan's activity of the open rows without them; None if no values fit."""
        room = self._most[self.open_rows] - activity
        values = np.empty(self.open.sum())
        for block in self._blocks:
            if (found := block.solve(room[block.rows].tobytes())) is None:
                return None
            values[block.variables] = found
        return values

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


def _components(matrix: sparse.csr_array) -> Integers:
    """[variable]: the same number for those that are linked by rows."""
    graph = sparse.block_array([[None, matrix.T], [matrix, None]])
    return sparse.csgraph.connected_components(graph, directed=False)[1][: matrix.shape[1]]
