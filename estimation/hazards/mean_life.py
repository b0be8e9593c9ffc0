"""The mean time to failure: of a new part, and of many items in service at once."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from ...core.values import Array
from .family import Family

_LEVELS = np.array([1e-7, 1e-5, 1e-3, 0.01, 0.05, 0.15, 0.4, 1, 2, 4, 8, 16, 32, 64, 128, 256])
"""The rises in H at which the integral is cut, so that survival is smooth on each piece."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_ROWS_AT_ONCE = 2000


def mean_life(hazard: Family) -> float:
    """Infinite for a part that may never fail."""
    if power := hazard.hazard_shape.power:
        return float(hazard.age_at(1.0)) * math.exp(min(scipy.special.gammaln(1 + 1 / power), 700))
    with np.errstate(all="ignore"):
        return float(_remaining([hazard], np.zeros((1, 1, 1)), np.ones((1, 1, 1)))[0])


def remaining_lives(modes: Sequence[Family], ages: Array, paces: Array) -> Array:
    """[item]: the integral of its survival from now, given its ages[mode, item] and paces[mode, item]."""
    parts = np.array_split(np.arange(ages.shape[1]), ages.shape[1] // _ROWS_AT_ONCE + 1)
    with np.errstate(all="ignore"):
        return np.concatenate([_remaining(modes, ages[:, rows, None], paces[:, rows, None]) for rows in parts])


def _remaining(modes: Sequence[Family], ages: Array, paces: Array) -> Array:
    """By the Gauss rule in the logarithm of time. Before the first cut nothing fails."""
    lived = [mode.cumulative(age * pace) for mode, age, pace in zip(modes, ages, paces, strict=True)]
    own = list(zip(modes, ages, paces, lived, strict=True))
    cuts = np.min([mode.age_at(before + _LEVELS) / pace - age for mode, age, pace, before in own], axis=0)
    logs = np.log(np.maximum.accumulate(np.fmax(cuts, 1e-300), axis=1))
    halves = np.diff(logs)[..., None] / 2
    times = np.exp(logs[:, :-1, None] + halves * (1 + _NODES))
    exposure = sum(
        mode.cumulative((age[..., None] + times) * pace[..., None]) - before[..., None]
        for mode, age, pace, before in own
    )
    total = np.exp(logs[:, 0]) + (np.exp(-np.maximum(exposure, 0)) * times * halves * _WEIGHTS).sum(axis=(1, 2))
    is_spent = np.isinf(np.sum(lived, axis=0)[:, 0])
    return np.where(is_spent, 0.0, np.where(np.isinf(cuts[:, -1]), np.inf, total))
