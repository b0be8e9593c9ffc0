"""What every hazard family offers."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.values import Array, Value
from .shapes import Shape


@dataclass(frozen=True)
class Algebra:
    """What a modelling library must supply beyond arithmetic. `where(condition, then, otherwise)`."""

    exp: Callable[[Any], Any]
    log: Callable[[Any], Any]
    where: Callable[[Any, Any, Any], Any]


def floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


class Family(Value):
    """What every hazard offers."""

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Array:
        """h(age); infinite at age 0 for a hazard that falls from a pole."""

    @abstractmethod
    def cumulative(self, age: ArrayLike) -> Array:
        """H(age)."""

    @abstractmethod
    def age_at(self, cumulative: ArrayLike) -> Array:
        """The inverse of H; infinite where H never gets there."""

    @abstractmethod
    def hazard_expression(self, age: Any, algebra: Algebra) -> Any:
        """h of a symbolic age."""

    @abstractmethod
    def cumulative_expression(self, age: Any, algebra: Algebra) -> Any:
        """H of a symbolic age."""

    @abstractmethod
    def rescaled(self, factor: float) -> Self:
        """The same hazard where every time is `factor` times as large a number: 24 turns days into hours."""

    @property
    @abstractmethod
    def hazard_shape(self) -> Shape:
        """Where the hazard rises."""

    def level_for(self, age: float) -> float:
        """How long past `age` a hazard that is about to rise stays as it is."""
        return 0.0

    def failures(self, start: ArrayLike, end: ArrayLike) -> Array:
        """The expected failures between two ages."""
        return self.cumulative(end) - self.cumulative(start)
