"""Integrals over one life, for any hazard."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...core.values import Array
from ..hazards.family import Family, floats

NEGLIGIBLE = 1e-7
"""A chance of failure so small that a second failure within it need not be counted."""
FOR_EVER = 1e150

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# The Gauss rule on (0, 1).
NODES = (_NODES + 1) / 2
WEIGHTS = _WEIGHTS / 2

_LATE_LEVELS = 2.0 ** np.arange(10)
_LEVELS = np.r_[np.geomspace(NEGLIGIBLE, 0.25, 8), _LATE_LEVELS]
_LONGEST_RATIO = 3.0
_TOLERANCE = 1e-11
_MOST_PIECES = 50_000


class Life:
    """What remains of the life of a part of some `age`, up to the time `span`, with events discounted at `rate`.

    `edges` cut that time into pieces on which the Gauss rule integrates the density of failure. The chance of failing
    in a piece is known exactly, so the cuts find any pole, corner or spike of the hazard.
    """

    def __init__(self, hazard: Family, age: float = 0.0, rate: float = 0.0, span: float = FOR_EVER) -> None:
        self.hazard = hazard
        self.age = age
        self.rate = rate
        with np.errstate(all="ignore"):
            self._lived = float(hazard.cumulative(age))
            self.edges = self._refined(self._first_edges(span))

    def exposure(self, time: ArrayLike) -> Array:
        """H(age + time) - H(age)."""
        if self._lived == math.inf:
            return np.where(floats(time) > 0, np.inf, 0.0)
        with np.errstate(over="ignore"):
            return np.maximum(self.hazard.cumulative(self.age + floats(time)) - self._lived, 0)

    def survival(self, time: ArrayLike) -> Array:
        """exp(-rate time) S(time)."""
        return np.exp(-self.rate * floats(time) - self.exposure(time))

    def served(self, time: ArrayLike) -> Array:
        """The integral of `survival` up to `time`: with no discounting, the mean time in service."""
        return self._integral(self.survival, self.served_by_edge, time)

    def failed(self, time: ArrayLike) -> Array:
        """The integral of exp(-rate t) dF up to `time`. It is taken by parts, which needs no density."""
        if not self.rate:
            return self._present_chance(time)
        time = np.minimum(time, self.edges[-1])
        return self._present_chance(time) + self.rate * self._integral(self._present_chance, self._failed_by_edge, time)

    @property
    def mean(self) -> float:
        """`served` for ever; infinite if the part may never fail, and there is no discounting."""
        lasts = self.edges[-1] == FOR_EVER and self.survival(FOR_EVER) > 1e-100
        return math.inf if lasts else float(self.served_by_edge[-1])

    @cached_property
    def usual(self) -> float:
        """The first edge by which most parts have failed, or else the last."""
        return float(self.edges[min(int((self.exposure(self.edges) < 1).sum()), len(self.edges) - 1)])

    def quadrature(self, cuts: Array) -> tuple[Array, Array]:
        """Times and weights for integrating against exp(-rate t) dF between `cuts`, which must include the edges.

        The last axis of `cuts` becomes two: the piece, and its node. A piece's weights add up to its exact chance.
        """
        with np.errstate(all="ignore"):
            times, density = self._density(cuts[..., :-1], cuts[..., 1:])
            total = density.sum(axis=-1, keepdims=True)
            shares = np.where((total > 0) & (total < np.inf), density / total, WEIGHTS)
            weights = shares * self._chances(cuts)[..., None]
        return times, weights * np.exp(-self.rate * times) if self.rate else weights

    def _present_chance(self, time: ArrayLike) -> Array:
        return -np.expm1(-self.exposure(time)) * np.exp(-self.rate * floats(time))

    @cached_property
    def served_by_edge(self) -> Array:
        return np.r_[0, np.cumsum(_gauss(self.survival, self.edges[:-1], self.edges[1:]))]

    @cached_property
    def _failed_by_edge(self) -> Array:
        return np.r_[0, np.cumsum(_gauss(self._present_chance, self.edges[:-1], self.edges[1:]))]

    def _integral(self, integrand: Callable[[Array], Array], by_edge: Array, time: ArrayLike) -> Array:
        time = np.minimum(time, self.edges[-1])
        piece = np.searchsorted(self.edges, time, side="right") - 1
        return by_edge[piece] + _gauss(integrand, self.edges[piece], time)

    def _density(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """Each piece's nodes, and the density there times the Gauss weights."""
        times = starts[..., None] + (ends - starts)[..., None] * NODES
        return times, self.hazard.hazard(self.age + times) * np.exp(-self.exposure(times)) * WEIGHTS

    def _chances(self, cuts: Array) -> Array:
        exposure = np.minimum(self.exposure(cuts), 1e3)
        return np.exp(-exposure[..., :-1]) * -np.expm1(-np.diff(exposure))

    def _first_edges(self, span: float) -> Array:
        """The times at which the exposure or the discount reaches each level, with no long stretch between two."""
        times = np.maximum(self.hazard.age_at(self._lived + _LEVELS) - self.age, self.age * 1e-15)
        if self._lived == math.inf:
            times = np.array([min(self.age, span) * 1e-15])
        if self.rate:
            times = np.r_[times, _LATE_LEVELS / self.rate]
        times = np.unique(np.r_[times[(times > 1e-300) & (times < span)], span])
        over = self.exposure(times) + self.rate * times > 0.99 * _LATE_LEVELS[-1]
        times = times[: over.argmax() + 1] if over.any() else times
        logs = np.log(times)
        steps = np.r_[0, np.cumsum(np.ceil(np.diff(logs) / math.log(_LONGEST_RATIO)).clip(1))]
        edges = np.exp(np.interp(np.arange(steps[-1] + 1), steps, logs))
        edges[steps.astype(int)] = times
        return np.r_[0, edges]

    def _refined(self, edges: Array) -> Array:
        """Halve each piece until the rule gives its chance, or only rounding is left."""
        found = [edges]
        pieces = np.column_stack([edges[:-1], edges[1:]])
        tolerance = _TOLERANCE + 1e-14 * self._lived
        while len(pieces) and sum(map(len, found)) < _MOST_PIECES:
            starts, ends = pieces.T
            chances = self._chances(pieces)[:, 0]
            error = np.abs(self._density(starts, ends)[1].sum(axis=1) * (ends - starts) - chances)
            rough = ~(error < tolerance) & (ends - starts > 1e-13 * (self.age + ends) + 1e-300)
            rough &= (starts > 0) | (chances > 2 * NEGLIGIBLE)
            found.append(middles := (starts + ends)[rough] / 2)
            pieces = np.column_stack([np.r_[starts[rough], middles], np.r_[middles, ends[rough]]])
        return np.unique(np.concatenate(found))


def _gauss(integrand: Callable[[Array], Array], starts: Array, ends: Array) -> Array:
    widths = ends - starts
    return integrand(starts[..., None] + widths[..., None] * NODES) @ WEIGHTS * widths
