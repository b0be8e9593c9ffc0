"""The hazard that rises in proportion to age."""

import math
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.foreign import Symbolic
from ...core.values import Array, Positive
from .family import Algebra, Family, Parameter, floats
from .shapes import ALWAYS, Shape


class Linear(Family):
    """H(t) = rate * t ** 2 / 2."""

    family: Literal["linear"] = "linear"
    rate: Annotated[Positive, Parameter(time_power=-2)]

    broadcasts = True
    fixed_power = 2.0

    def hazard(self, age: ArrayLike) -> Array:
        return self.rate * floats(age)

    def cumulative(self, age: ArrayLike) -> Array:
        return self.hazard(age) * floats(age) / 2

    def age_at(self, cumulative: ArrayLike) -> Array:
        return np.sqrt(2 * floats(cumulative)) / np.sqrt(self.rate)

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self.rate * age

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self.rate / 2 * age**2

    @property
    def hazard_shape(self) -> Shape:
        return Shape(ALWAYS, math.inf, 2.0)
