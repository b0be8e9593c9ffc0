"""Prices of downtime: the weightings at which the solvers look along a front."""

import numpy as np

from ...core.values import Array

_NEXT_TO_NOTHING = 1e-9
"""As a share of the typical price, at which cost and downtime count alike."""
_LOWEST = 1 / 300
_HIGHEST = 1e5
_UNKNOWN_SPAN = 100
"""How far either side of the typical price to look, while a front is too short to tell."""
_MARGIN = 1.5


def prices_along(front: Array, count: int, shift: float = 0.5) -> Array:
    """Prices of a unit of downtime, in equal ratios over those at which a front trades it for cost.

    The first and the last stand for cost alone and downtime alone. `shift` moves the others by part of a step.
    """
    typical = float(abs(front[0, 0]) / front[0, 1]) if len(front) and front[0].all() else 1.0
    low = typical / _UNKNOWN_SPAN
    high = typical * _UNKNOWN_SPAN
    if len(front) > 2:
        least = ((front[1:, 0] - front[0, 0]) / (front[0, 1] - front[1:, 1])).min()
        most = ((front[-1, 0] - front[:-1, 0]) / (front[:-1, 1] - front[-1, 1])).max()
        low, high = np.clip([least / _MARGIN, most * _MARGIN], typical * _LOWEST, typical * _HIGHEST)
    between = low * (high / low) ** ((np.arange(count - 2) + shift) / max(count - 2, 1))
    return np.r_[typical * _NEXT_TO_NOTHING, between, typical / _NEXT_TO_NOTHING]


def weights_of(prices: Array) -> Array:
    """[cost or downtime, price], with the first and the last weighting each objective strictly alone."""
    weights = np.array([np.ones_like(prices), prices])
    weights[:, 0] = 1, 0
    weights[:, -1] = 0, 1
    return weights
