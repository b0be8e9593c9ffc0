"""Subsets of the plans, and the bounds on the columns that follow from one by the rows."""

from typing import NamedTuple

import numpy as np

from ....core.values import Array
from ..network import Network
from .subgradient import Box

_PASSES = 4
_WHOLE = 1e-9
_ROUNDING = 1e-12


class Narrowing(NamedTuple):
    """The columns from `first` up to `end` lie within these bounds."""

    first: int
    end: int
    low: float
    high: float


class Branch(NamedTuple):
    """The plans within some narrowings, in which each stop of `levels` has at most the level given with it."""

    narrowings: tuple[Narrowing, ...] = ()
    levels: tuple[tuple[int, int], ...] = ()

    def within(self, first: int, end: int, low: float, high: float) -> "Branch":
        return self._replace(narrowings=(*self.narrowings, Narrowing(first, end, low, high)))

    def reaching(self, stop: int, level: int) -> "Branch":
        return self._replace(levels=(*self.levels, (stop, level)))


WHOLE = Branch()


class Propagator:
    """Activity-based bound tightening: a term may use no more than the slack that its row has at its least."""

    def __init__(self, network: Network) -> None:
        self._network = network
        entries = network.matrix[:, : network.layout.arcs].tocoo()
        self._row = entries.row
        self._column = entries.col
        self._coefficient = entries.data
        self._rising = entries.data > 0
        self._most = network.most - network.matrix[:, network.layout.arcs :].minimum(0).sum(axis=1)
        self._root = self._tightened(network.low.copy(), network.high.copy())

    def box(self, branch: Branch) -> Box | None:
        """None if the branch is proved to hold no plan."""
        if self._root is None:
            return None
        low, high = (bounds.copy() for bounds in self._root)
        for first, end, least, most in branch.narrowings:
            np.maximum(low[first:end], least, out=low[first:end])
            np.minimum(high[first:end], most, out=high[first:end])
        if branch.narrowings and self._tightened(low, high) is None:
            return None
        network = self._network
        layout = network.layout
        first_level = network.levels(high[: layout.lengths] > 0)
        shortest = network.levels(low[: layout.lengths] > 0)
        for stop, level in branch.levels:
            shortest[stop] = min(shortest[stop], level)
        if not network.stops.trades:
            has_a_job = first_level < network.stops.first_job[1:]
            high[layout.lengths : layout.used] = has_a_job * network.jobs.time.take(first_level, mode="clip")
        return Box(low, high, first_level, shortest)

    def _tightened(self, low: Array, high: Array) -> tuple[Array, Array] | None:
        """The same arrays, narrowed."""
        integer = self._network.integer
        count = len(self._most)
        for _ in range(_PASSES if count else 0):
            resting = np.where(self._rising, low[self._column], high[self._column])
            endless = np.isinf(resting)
            least = self._coefficient * np.where(endless, 0, resting)
            slack = (
                self._most
                - np.bincount(self._row, least, count)
                + _ROUNDING * np.bincount(self._row, abs(least), count)
            )
            endless_terms = np.bincount(self._row, endless, count)
            if ((slack < 0) & (endless_terms == 0)).any():
                return None
            # A term is bounded by its row if every other term there is.
            limit = (slack[self._row] + least) / self._coefficient
            limit = np.where(endless_terms[self._row] > endless, np.where(self._rising, np.inf, -np.inf), limit)
            whole = np.where(self._rising, np.floor(limit + _WHOLE), np.ceil(limit - _WHOLE))
            limit = np.where(integer[self._column], whole, limit)
            lowers = self._rising & (limit < high[self._column])
            raises = ~self._rising & (limit > low[self._column])
            if not (lowers.any() or raises.any()):
                break
            np.minimum.at(high, self._column[lowers], limit[lowers])
            np.maximum.at(low, self._column[raises], limit[raises])
        return None if (low > high).any() else (low, high)
