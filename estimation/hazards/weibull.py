"""The Weibull hazard."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.foreign import Symbolic
from ...core.values import Array, Headed
from .family import Algebra, Exponent, Family, Scale, floats
from .shapes import Shape, power_law

_NO_OVERFLOW = 1e100


class Weibull(Family):
    """H(t) = (t / scale) ** shape."""

    family: Literal["weibull"] = "weibull"
    scale: Annotated[Scale, Headed("eta, η, characteristic life, weibull scale")]
    shape: Annotated[Exponent, Headed("beta, β, weibull shape")]

    broadcasts = True

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.shape / self.scale * (floats(age) / self.scale) ** (self.shape - 1)

    def cumulative(self, age: ArrayLike) -> Array:
        if type(age) is float and 0 <= age <= self.scale * _NO_OVERFLOW ** min(1 / self.shape, 1):  # ten times as quick
            return np.float64((age / self.scale) ** self.shape)
        with np.errstate(over="ignore"):
            return (floats(age) / self.scale) ** self.shape

    def age_at(self, cumulative: ArrayLike) -> Array:
        return self.scale * floats(cumulative) ** (1 / self.shape)

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self.shape / self.scale * (age / self.scale) ** (self.shape - 1)

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return (age / self.scale) ** self.shape

    @property
    def hazard_shape(self) -> Shape:
        return power_law(self.shape, 1 / self.scale)
