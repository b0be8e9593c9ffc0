"""The Gompertz hazard, which grows exponentially with age."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.foreign import Symbolic
from ...core.values import Array, Positive
from .family import Algebra, Family, Parameter, Ridge, floats
from .shapes import ALWAYS, Shape


class Gompertz(Family):
    """H(t) = shape * (exp(rate * t) - 1). As the rate nears zero, it becomes a constant hazard."""

    family: Literal["gompertz"] = "gompertz"
    shape: Annotated[Positive, Parameter(1e-200, 1e13)]
    rate: Annotated[Positive, Parameter(1e-3, 450, time_power=-1)]

    broadcasts = True
    ridges = (Ridge("rate", 0, "shape"),)

    @classmethod
    def starts(cls, shape: float, oldest: float) -> Iterator[Mapping[str, float]]:
        """Near the Weibull's H and its slope, at the scale or at the end of the records if that comes first."""
        age = min(oldest, 1)
        growth = min(max(shape - 1 / shape, 0.05), 400)
        yield {"shape": max(age**shape / math.expm1(growth), 1e-200), "rate": growth / age}

    def log_hazard(self, age: ArrayLike) -> Array:
        return np.log(self.shape) + np.log(self.rate) + self.rate * floats(age)

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(self.log_hazard(age))

    def cumulative(self, age: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return self.shape * np.expm1(self.rate * floats(age))

    def age_at(self, cumulative: ArrayLike) -> Array:
        return np.log1p(floats(cumulative) / self.shape) / self.rate

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self.shape * self.rate * algebra.exp(self.rate * age)

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self.shape * (algebra.exp(self.rate * age) - 1)

    @property
    def hazard_shape(self) -> Shape:
        return Shape(ALWAYS, math.inf)
