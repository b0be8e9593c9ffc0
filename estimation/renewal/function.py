"""The renewal function: the expected failures of a part that is replaced on failure.

M(t) is the integral over u from 0 to t of (1 + M(t - u)) exp(-rate u) dF(u). It is solved by collocation, one panel of
time after another, with M a polynomial on each. A panel is as long as the tolerance allows: short by a pole or a
corner, and ever longer as M straightens, so the work grows only with the logarithm of a long span.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from ...core.errors import InputError
from ...core.foreign import Symbolic
from ...core.values import Array
from ..hazards.family import Algebra, Family, floats
from .life import NEGLIGIBLE, Life

_DEGREE = 11
_SHARES = (1 - np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)) / 2
"""Where in a panel the equation is met. At the first, M is that of the panel before."""
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(2 * _SHARES - 1, _DEGREE))
_TO_POWERS = np.linalg.inv(np.vander(2 * _SHARES - 1, increasing=True))
_TOLERANCE = 2e-7
_STRAIGHT_FROM = 1e8
"""Past this many failures M is a straight line, and one life is lost in the rounding of the time."""
_MOST_WORK = 3e8
_TIMES_AT_ONCE = 500_000


class Renewal:
    """M for times up to `span`, to a relative 1e-5. With a `rate`, each failure is discounted to time 0.

    Its methods are named as those of a `Family`, which count the failures of a part that is repaired instead.
    """

    def __init__(self, hazard: Family, span: float, rate: float = 0.0) -> None:
        self.span = span
        self._life = Life(hazard, rate=rate, span=span)
        self.edges, self._powers = _panels(self._life, span)

    def cumulative(self, time: ArrayLike) -> Array:
        """M(time), for a part that starts new."""
        time = floats(time)
        with np.errstate(all="ignore"):
            values = np.array(_polynomial(self.edges, self._powers, time))
        if (early := time <= self.edges[0]).any():
            values[early] = self._life.failed(time[early])
        return values

    def hazard(self, time: ArrayLike) -> Array:
        """The slope of M: the renewal density."""
        time = floats(time)
        slopes = self._powers[1:] * np.arange(1, _DEGREE + 1)[:, None] * 2 / np.diff(self.edges)
        with np.errstate(all="ignore"):
            early = self._life.hazard.hazard(time) * self._life.survival(time)
            return np.where(time <= self.edges[0], early, np.maximum(_polynomial(self.edges, slopes, time), 0))

    def from_age(self, age: float, times: ArrayLike) -> Array:
        """The expected failures within each time, where the first part has already reached `age`."""
        if age == 0:
            return self.cumulative(times)
        first = Life(self._life.hazard, age, self._life.rate, self.span)
        times = floats(times)
        size = max(_TIMES_AT_ONCE // (len(first.edges) + len(self.edges)) // 8, 1)
        parts = []
        for some in np.split(times.ravel(), range(size, times.size, size)):
            left, weights = _convolution(first, self.edges, some)
            parts.append(((1 + _polynomial(self.edges, self._powers, left)) * weights).sum(axis=1))
        return np.concatenate(parts).reshape(times.shape)

    def cumulative_expression(self, time: Symbolic, algebra: Algebra) -> Symbolic:
        """M of a symbolic time, with no discounting."""
        edges = [0.0, *self.edges.tolist()]

        def piece(index: int) -> Symbolic:
            if index == 0:
                return self._life.hazard.cumulative_expression(time, algebra)
            place = (time - edges[index]) * (2 / (edges[index + 1] - edges[index])) - 1
            value = 0.0
            for power in self._powers[::-1, index - 1].tolist():
                value = value * place + power
            return value

        return algebra.by_piece(time, edges[:-1], piece)


@lru_cache(maxsize=256)
def renewal_of(hazard: Family, span: float, rate: float = 0.0) -> Renewal:
    """The same, worked out once for parts that are alike."""
    return Renewal(hazard, span, rate)


def _polynomial(edges: Array, powers: Array, times: Array) -> Array:
    """`powers[degree, panel]` are for a variable that runs from -1 to 1 over the panel. Before the first, it is 0."""
    panel = np.clip(np.searchsorted(edges, times) - 1, 0, powers.shape[1] - 1)
    place = 2 * (np.maximum(times, edges[0]) - edges[panel]) / np.diff(edges)[panel] - 1
    values = powers[-1][panel]
    for row in powers[-2::-1]:
        values = values * place + row[panel]
    return np.where(times > edges[0], values, 0.0)


def _convolution(life: Life, edges: Array, times: Array) -> tuple[Array, Array]:
    """[time, node]: the time left after a first failure, and its weight. No piece straddles one of M's `edges`."""
    reach = np.minimum(times, life.edges[-1])[:, None]
    earliest = times.min(initial=np.inf, where=times > 0)
    # A pole has edges over many powers of ten. Those far below both the time and a usual life make no difference.
    finest = NEGLIGIBLE * min(earliest, life.usual)
    own = np.r_[0, life.edges[np.searchsorted(life.edges, finest) : np.searchsorted(life.edges, reach.max()) + 1]]
    near = edges[(edges > max(earliest - life.edges[-1], finest)) & (edges < times.max())]
    cuts = np.hstack([np.broadcast_to(own, (len(times), len(own))), times[:, None] - near])
    first, weights = life.quadrature(np.sort(np.clip(cuts, 0, reach), axis=1))
    return (times[:, None, None] - first).reshape(len(times), -1), weights.reshape(len(times), -1)


def _panels(life: Life, span: float) -> tuple[Array, Array]:
    """The edges of the panels, and their polynomials. Before the first edge, a second failure is too rare to count."""
    start = life.edges[max(int((life.exposure(life.edges) <= 2 * NEGLIGIBLE).sum()) - 1, 1)]
    edges = np.array([start])
    powers = np.zeros((_DEGREE + 1, 0))
    value = float(life.failed(start))
    if start >= life.edges[-1]:
        return np.array([span, 2 * span]), np.r_[value, np.zeros(_DEGREE)][:, None]
    width = life.edges[np.searchsorted(life.edges, start) + 1] - start
    work = 0
    while (start := edges[-1]) < span:
        if value > _STRAIGHT_FROM:
            end = span
            values = value * (1 + (span / start - 1) * _SHARES)
        else:
            end = span if start + 1.1 * width >= span else start + width
            values, nodes = _collocated(life, edges, powers, value, end)
            if (work := work + nodes + 5000) > _MOST_WORK:
                raise InputError(
                    f"the renewal function of this {life.hazard.family} hazard is too uneven to follow past "
                    f"{start:.6g}; smooth the hazard, or shorten the span"
                )
            error = np.abs(_TO_CHEBYSHEV[-2:] @ values).sum() / (_TOLERANCE * max(value, NEGLIGIBLE))
            width = (end - start) * np.clip(0.85 * max(error, 1e-9) ** (-1 / 9), 0.25, 3)
            if not error <= 1 and end - start > 1e-12 * end:
                width = min(width, (end - start) * 0.7)
                continue
            width = max(width, 5e-13 * end)
        edges = np.append(edges, end)
        powers = np.column_stack([powers, _TO_POWERS @ values])
        value = values[-1]
    return edges, powers


def _collocated(life: Life, edges: Array, powers: Array, value: float, end: float) -> tuple[Array, int]:
    """M at the nodes of the next panel, which begins at `value`; and how many points that took."""
    start = edges[-1]
    left, weights = _convolution(life, edges, start + (end - start) * _SHARES[1:])
    inside = left > start
    earlier = _polynomial(edges, powers, np.minimum(left, start)) if powers.size else 0.0
    known = ((1 + np.where(inside, value, earlier)) * weights).sum(axis=1)
    place = 2 * (np.maximum(left, start) - start) / (end - start) - 1
    term = weights * inside
    moments = np.empty((_DEGREE, _DEGREE + 1))
    for degree in range(_DEGREE + 1):
        moments[:, degree] = term.sum(axis=1)
        term = term * place
    gains = np.linalg.solve(np.eye(_DEGREE) - (moments @ _TO_POWERS)[:, 1:], known - value)
    return value + np.r_[0, gains], left.size
