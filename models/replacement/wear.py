"""The expected failures of elements that are repaired: of many at once, and discounted from the moments they come."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...core.values import Array, Integers
from ...estimation.hazards import Family, Piecewise
from ...estimation.hazards.stacking import alike, stacked, taken

NEGLIGIBLE_AFTER = 40.0
"""The product of rate and time from which on nothing counts."""
_CELLS_AT_ONCE = 3_000
"""So few that their nodes stay in the processor's cache."""

_INNER = np.array([-np.sqrt(2 / 3), -np.sqrt(1 / 5), 0, np.sqrt(1 / 5), np.sqrt(2 / 3)])
_FEW_SHARES = np.r_[0, (_INNER + 1) / 2, 1]
_KRONROD = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_LOBATTO = np.array([1, 0, 5, 0, 5, 0, 1]) / 12
"""Lobatto's rule of four points on (0, 1), and its Kronrod extension to seven."""
_AGREEMENT = 1e-8
"""Where the two agree within this share, the finer is exact to rounding."""


def crowded_rule(points: int) -> tuple[Array, Array]:
    """The nodes and weights of a Gauss rule on (0, 1) whose nodes crowd towards 0, where a pole may be."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    shares = (nodes + 1) / 2
    return shares**3, 1.5 * shares**2 * weights


_MANY_SHARES, _MANY_WEIGHTS = crowded_rule(48)


class Wear:
    """The hazards of a plant's elements. Those of one family are worked out together, with arrays for parameters."""

    def __init__(self, hazards: Sequence[Family]) -> None:
        self._hazards = hazards
        self._group = np.zeros(len(hazards), dtype=np.int32)
        self._place_in_group = np.zeros(len(hazards), dtype=np.int64)
        self._stacks = []
        for group, members in enumerate(alike(hazards)):
            self._group[members] = group
            self._place_in_group[members] = np.arange(len(members))
            self._stacks.append(stacked([hazards[member] for member in members]))

    @cached_property
    def corners(self) -> dict[int, Array]:
        """By element, where it has any: the ages at which its hazard is not smooth."""
        return {at: ages for at, hazard in enumerate(self._hazards) if len(ages := _corners(hazard))}

    def failures(self, element: Integers, age: Array | float, length: Array | float, rate: float = 0.0) -> Array:
        """The integral of exp(-rate t) h(age + t) up to `length`. The arguments are broadcast together."""
        shape = np.broadcast_shapes(np.shape(element), np.shape(age), np.shape(length))
        elements, ages, lengths = (np.broadcast_to(each, shape).ravel() for each in (element, age, length))
        groups = self._group[elements]
        order = np.argsort(groups, kind="stable")
        cuts = np.union1d(np.flatnonzero(np.diff(groups[order])) + 1, np.arange(0, len(order), _CELLS_AT_ONCE))
        found = np.empty(len(order))
        with np.errstate(all="ignore"):
            for cells in np.split(order, cuts)[1:]:
                found[cells] = self._of_one_group(elements[cells], ages[cells], lengths[cells], rate)
        return found.reshape(shape)

    def _so_far(self, elements: Integers, ages: Array, times: Array) -> Array:
        """[node, cell]: the failures by times[node, cell], for elements of one group."""
        hazard = taken(self._stacks[self._group[elements[0]]], self._place_in_group[elements])
        return hazard.failures(ages, ages + times)

    def _of_one_group(self, elements: Integers, ages: Array, lengths: Array, rate: float) -> Array:
        """By parts, so that a hazard with a pole needs only H: the failures by the end, and their integral."""
        if not rate:
            return self._so_far(elements, ages, lengths[None])[0]
        reach = np.minimum(lengths, NEGLIGIBLE_AFTER / rate)
        times = _FEW_SHARES[:, None] * reach
        worth = np.exp(-rate * times) * self._so_far(elements, ages, times)
        within = _KRONROD @ worth * reach
        is_smooth = rate * abs(within - _LOBATTO @ worth * reach) <= _AGREEMENT * worth[-1]
        if len(rough := np.flatnonzero(~is_smooth)):
            within[rough] = self._between(elements[rough], ages[rough], 0.0, reach[rough], rate)
        for element in self.corners.keys() & set(np.unique(elements).tolist()) if self.corners else ():
            cells = np.flatnonzero(elements == element)
            within[cells] = self._across_corners(element, ages[cells], reach[cells], rate)
        return worth[-1] + rate * within

    def _between(self, elements: Integers, ages: Array, start: Array | float, end: Array, rate: float) -> Array:
        times = start + _MANY_SHARES[:, None] * (end - start)
        return _MANY_WEIGHTS @ (np.exp(-rate * times) * self._so_far(elements, ages, times)) * (end - start)

    def _across_corners(self, element: int, ages: Array, reach: Array, rate: float) -> Array:
        """The same from 0, piece by piece."""
        edges = np.pad(self.corners[element], 1, constant_values=(0, np.inf))
        times = (edges[:, None] - ages).clip(0, reach)
        piece, cell = np.nonzero(np.diff(times, axis=0) > 0)
        if not len(cell):
            return np.zeros(len(ages))
        parts = self._between(np.full(len(cell), element), ages[cell], times[piece, cell], times[piece + 1, cell], rate)
        return np.bincount(cell, parts, len(ages)).astype(float)


def _corners(hazard: Family) -> Array:
    """Those of its failure modes too."""
    own = hazard.times if isinstance(hazard, Piecewise) else [hazard.level_for(0.0)]
    ages = [*own, *(age for mode in getattr(hazard, "modes", ()) for age in _corners(mode))]
    return np.array(sorted({age for age in ages if 0 < age < np.inf}))
