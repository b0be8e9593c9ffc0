"""Where on the front to look next."""

import numpy as np

from .....core.values import Array
from ....base import Options
from ....proof import FAR
from ...bounds.relaxation import Hint
from ...network import Network
from ...prices import prices_along

_PRICES = 12
_FOR_THE_CHEAPEST = 0.4
_TIE_BREAK = 1e-9
"""The weight of an objective that a hint leaves out."""


def is_turn_of_the_cheapest(network: Network, options: Options, random: np.random.Generator, hint: Hint | None) -> bool:
    """At random, among the turns without a hint. In format 3 the cheapest plan is the one that is mostly wanted."""
    return network.system.keys.format >= 3 and not (options.is_query or hint) and random.random() < _FOR_THE_CHEAPEST


def aim(front: Array, random: np.random.Generator, hint: Hint | None, end: int | None = None) -> tuple[Array, int]:
    """Weights under which a known plan is worth about 1, and that plan's row.

    They are the hint's; or those of an `end`, 0 for the cheapest; or at random a price, or the slope around a point.
    """
    prices = prices_along(front, _PRICES, random.random())
    weights = np.array([1.0, random.choice(prices) if end is None else prices[-end]])
    if hint:
        weights = hint.weights + _TIE_BREAK / abs(front).max(axis=0).clip(1 / FAR) * front.any(axis=0)
    row = int(np.argmin(front @ weights))
    if not hint and end is None and random.random() < 0.5:
        row = int(random.integers(len(front)))
        if len(front) > 1:
            around = np.clip(row + random.integers(1, 2 + len(front) // 4, size=2) * [-1, 1], 0, len(front) - 1)
            weights = np.abs(front[around[0]] - front[around[1]])[::-1]
    return weights / (abs(front[row]) @ weights or 1.0), row
