"""The three-parameter Weibull hazard, under which nothing fails before a certain age."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.foreign import Symbolic
from ...core.values import Array, NonNegative
from .family import Algebra, Exponent, Family, Parameter, Scale, floats
from .shapes import ALWAYS, Shape, power_law


class Weibull3(Family):
    """H(t) = ((t - location) / scale) ** shape past `location`, and 0 before it."""

    family: Literal["weibull3"] = "weibull3"
    scale: Scale
    shape: Exponent
    location: Annotated[NonNegative, Parameter(1e-7, 1, time_power=1, may_be_zero=True)]

    broadcasts = True

    @classmethod
    def starts(cls, shape: float, oldest: float) -> Iterator[Mapping[str, float]]:
        for cumulative in (1e-2, 1e-4, 1e-8):
            location = cumulative ** (1 / shape) * min(oldest, 1)
            yield {"scale": 1 - location, "shape": shape * (1 - location), "location": location}

    def without_maximum(self) -> str | None:
        if self.shape >= 1:
            return None
        return (
            "the likelihood has no maximum: with a shape below 1 it grows without bound as the location nears the "
            "first failure, so these parameters are no estimate; use weibull"
        )

    def _past(self, age: ArrayLike) -> Array:
        return np.maximum(floats(age) - self.location, 0) / self.scale

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            rate = self.shape / self.scale * self._past(age) ** (self.shape - 1)
        return np.where(floats(age) < self.location, 0.0, rate)

    def cumulative(self, age: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return self._past(age) ** self.shape

    def age_at(self, cumulative: ArrayLike) -> Array:
        return self.location + self.scale * floats(cumulative) ** (1 / self.shape)

    def _power_expression(self, age: Symbolic, power: float, algebra: Algebra) -> Symbolic:
        past = algebra.where(age <= self.location, 1.0, (age - self.location) / self.scale)
        return algebra.where(age <= self.location, 0.0, past**power)

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self.shape / self.scale * self._power_expression(age, self.shape - 1, algebra)

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self._power_expression(age, self.shape, algebra)

    @property
    def hazard_shape(self) -> Shape:
        """With a shape below 1, the only rise is the jump at the location, and the range reaches just past it."""
        weibull = power_law(self.shape, 1 / self.scale)
        if self.location == 0:
            return weibull
        return Shape(ALWAYS if self.shape >= 1 else ((0.0, self.location * (1 + 1e-13)),), weibull.limit)

    def level_for(self, age: float) -> float:
        return max(self.location - age, 0.0)
