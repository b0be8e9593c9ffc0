"""The constant hazard."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.values import Array, Positive
from .family import Algebra, Family, floats
from .shapes import Shape, power_law


class Exponential(Family):
    """H(t) = rate * t."""

    family: Literal["exponential"] = "exponential"
    rate: Positive

    def hazard(self, age: ArrayLike) -> Array:
        return self.rate * np.ones_like(floats(age))

    def cumulative(self, age: ArrayLike) -> Array:
        return self.rate * floats(age)

    def age_at(self, cumulative: ArrayLike) -> Array:
        return floats(cumulative) / self.rate

    def hazard_expression(self, age: Any, algebra: Algebra) -> Any:
        return self.rate

    def cumulative_expression(self, age: Any, algebra: Algebra) -> Any:
        return self.rate * age

    def rescaled(self, factor: float) -> Self:
        return self.model_copy(update={"rate": self.rate / factor})

    @property
    def hazard_shape(self) -> Shape:
        return power_law(1.0, self.rate)
