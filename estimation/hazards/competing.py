"""The hazard of an item that can fail in several independent modes."""

import math
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from ...core.foreign import Symbolic
from ...core.values import Array
from .family import Algebra, Family, floats
from .shapes import ALWAYS, Shape
from .table import SingleHazard

_BISECTIONS = 60


class Competing(Family):
    """H(t) is the sum of the modes' cumulative hazards."""

    family: Literal["competing"] = "competing"
    modes: Annotated[tuple[SingleHazard, ...], Field(min_length=1, max_length=1000)]

    def hazard(self, age: ArrayLike) -> Array:
        return np.sum([mode.hazard(age) for mode in self.modes], axis=0)

    def cumulative(self, age: ArrayLike) -> Array:
        return np.sum([mode.cumulative(age) for mode in self.modes], axis=0)

    def age_at(self, cumulative: ArrayLike) -> Array:
        """By bisection, between the ages at which some mode first has its even share, and first has it all."""
        wanted = floats(cumulative)
        shares = (wanted / len(self.modes), wanted)
        low, high = (np.min([mode.age_at(share) for mode in self.modes], axis=0) for share in shares)
        low = np.clip(low, 1e-300, 1e300)
        high = np.minimum(high, 1e300)
        for _ in range(_BISECTIONS):
            middle = np.sqrt(low) * np.sqrt(high)
            short = self.cumulative(middle) < wanted
            low = np.where(short, middle, low)
            high = np.where(short, high, middle)
        return np.where(high < 1e300, high, np.inf)

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return sum(mode.hazard_expression(age, algebra) for mode in self.modes)

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return sum(mode.cumulative_expression(age, algebra) for mode in self.modes)

    def rescaled(self, factor: float) -> Self:
        return self.model_copy(update={"modes": tuple(mode.rescaled(factor) for mode in self.modes)})

    @property
    def hazard_shape(self) -> Shape:
        return _shape_of(self)

    def level_for(self, age: float) -> float:
        return min((mode.level_for(age) for mode in self.modes if mode.hazard_shape.rises), default=math.inf)


@lru_cache(maxsize=64)
def _shape_of(hazard: Competing) -> Shape:
    """Where the modes disagree, the turns are bracketed on a grid of ages and then narrowed down.

    A sum of Weibull hazards turns at most once, so for it the grid can miss nothing.
    """
    shapes = [mode.hazard_shape for mode in hazard.modes]
    limit = sum(shape.limit for shape in shapes)
    powers = {shape.power for shape in shapes}
    if all(shape.rises == ALWAYS for shape in shapes) or not any(shape.rises for shape in shapes):
        return Shape(shapes[0].rises, limit, powers.pop() if len(powers) == 1 else None)
    with np.errstate(all="ignore"):
        own = [mode.age_at(np.geomspace(1e-9, 1e3, 1500)) for mode in hazard.modes]
        edges = [np.ravel(shape.rises) for shape in shapes]
        ages = np.unique(np.clip(np.concatenate([np.geomspace(1e-150, 1e150, 1500), *own, *edges]), 1e-150, 1e150))
        rates = np.minimum(hazard.hazard(ages), 1e300)
    steps = np.diff(rates)
    moving = np.flatnonzero(np.abs(steps) > 1e-12 * rates[1:])
    rising = steps[moving] > 0
    changes = np.flatnonzero(rising[1:] != rising[:-1])
    turns = [_turn(hazard, ages[moving[at]], ages[moving[at + 1] + 1], -1 if rising[at] else 1) for at in changes]
    ends = [*([0.0] if rising[:1].any() else []), *turns, math.inf]
    return Shape(tuple(zip(ends[::2], ends[1::2], strict=False)), limit)


def _turn(hazard: Competing, low: float, high: float, sign: int) -> float:
    """Where sign * h is least."""
    for _ in range(10):
        ages = np.geomspace(low, high, 65)
        least = int(np.argmin(sign * hazard.hazard(ages)))
        low = ages[max(least - 1, 0)]
        high = ages[min(least + 1, 64)]
    return float(ages[least])
