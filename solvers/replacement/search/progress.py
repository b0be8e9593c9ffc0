"""Measures of whether a search is still getting anywhere."""

import math

import numpy as np

from ....core.values import Array

PATIENCE = 220
"""Plans or bounds count as settled after this many turns without a gain, or as many as led up to the last, if more."""
_MEMORY = 0.25
"""A rate of gain is that over about this share of the work so far."""


class Stall:
    """Whether a falling measure has stopped falling by the share `gain`."""

    def __init__(self, gain: float) -> None:
        self.stalled = False
        self._gain = gain
        self._best = math.inf
        self._last = 0

    def note(self, turns: int, measure: float) -> None:
        if measure < self._best * (1 - self._gain):
            self._best = measure
            self._last = turns
        self.stalled = turns - self._last > max(PATIENCE, self._last)


class GainRate:
    """What a method has gained of late, for each unit of its work."""

    def __init__(self) -> None:
        self.rate = 0.0
        self._work = 0.0

    def note(self, gain: float, work: float) -> None:
        self._work += work
        weight = min(work / (_MEMORY * self._work), 1.0)
        self.rate += weight * (gain / work - self.rate)


def gain_over(front: Array, found: Array) -> float:
    """The greatest share by which a found point beats every point of the front in some objective."""
    if not len(front) or not len(found):
        return 0.0
    behind = (front[:, None] - found) / np.abs(front).max(axis=0).clip(1e-300)
    return max(float(behind.max(axis=2).min(axis=0).max()), 0.0)
