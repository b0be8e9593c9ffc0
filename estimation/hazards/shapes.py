"""Where a hazard rises. Every proof about a single item rests on this, so it is derived, not sampled."""

import math
from dataclasses import dataclass
from typing import Literal

Trend = Literal["flat or falling", "rising", "bathtub", "irregular"]

ALWAYS = ((0.0, math.inf),)


@dataclass(frozen=True)
class Shape:
    """`rises` are the ranges of age in which the hazard never falls; outside them it never rises.

    `limit` is the hazard at a great age, and `power` is p where H(t) is proportional to t ** p.
    """

    rises: tuple[tuple[float, float], ...]
    limit: float
    power: float | None = None

    def trend(self, oldest: float = math.inf, youngest: float = 0.0) -> Trend:
        """The hazard's course between two ages."""
        rises = [(start, end) for start, end in self.rises if start < oldest and end > youngest]
        if not rises:
            return "flat or falling"
        start, end = rises[0]
        if end < oldest:
            return "irregular"
        return "rising" if start <= youngest else "bathtub"


def power_law(power: float, flat_rate: float) -> Shape:
    if power > 1:
        return Shape(ALWAYS, math.inf, power)
    return Shape((), flat_rate if power == 1 else 0.0, power)
