"""The constant hazard."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.foreign import Symbolic
from ...core.values import Array, Positive
from .family import Algebra, Family, Parameter, floats
from .shapes import Shape, power_law


class Exponential(Family):
    """H(t) = rate * t."""

    family: Literal["exponential"] = "exponential"
    rate: Annotated[Positive, Parameter(time_power=-1)]

    broadcasts = True
    fixed_power = 1.0

    def hazard(self, age: ArrayLike) -> Array:
        return self.rate * np.ones_like(floats(age))

    def cumulative(self, age: ArrayLike) -> Array:
        return self.rate * floats(age)

    def age_at(self, cumulative: ArrayLike) -> Array:
        return floats(cumulative) / self.rate

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self.rate

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self.rate * age

    @property
    def hazard_shape(self) -> Shape:
        return power_law(1.0, self.rate)
