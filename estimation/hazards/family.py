"""What every hazard family offers."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.foreign import Symbolic
from ...core.values import Array, Positive, Value
from .shapes import Shape


@dataclass(frozen=True)
class Parameter:
    """Marks a field as one to fit. Its unit is time ** `time_power`.

    It is sought from `low` to `high`, with times counted in units of the greatest age in the records. If it
    `may_be_zero`, `low` stands for zero, and an estimate there is as sound as any.
    """

    low: float = math.exp(-30)
    high: float = math.exp(30)
    time_power: int = 0
    may_be_zero: bool = False


SHAPE_LIMITS = (0.05, 500.0)
Scale = Annotated[Positive, Parameter(time_power=1)]
Exponent = Annotated[Positive, Parameter(*SHAPE_LIMITS)]


class Ridge(NamedTuple):
    """The likelihood may rise for ever as `name` nears its lower (`side` 0) or upper limit; `partner` offsets it."""

    name: str
    side: int
    partner: str | None = None


@dataclass(frozen=True)
class Algebra:
    """What a modelling library must supply beyond arithmetic. `where(condition, then, otherwise)`."""

    exp: Callable[[Symbolic], Symbolic]
    log: Callable[[Symbolic], Symbolic]
    where: Callable[[Symbolic, Symbolic, Symbolic], Symbolic]

    def by_piece(self, value: Symbolic, starts: Sequence[float], piece: Callable[[int], Symbolic]) -> Symbolic:
        """The expression of the piece that holds the value. The tree of conditions is balanced, and so not deep."""

        def among(first: int, last: int) -> Symbolic:
            if first == last:
                return piece(first)
            middle = (first + last + 1) // 2
            return self.where(value <= starts[middle], among(first, middle - 1), among(middle, last))

        return among(0, len(starts) - 1)


def floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


class Family(Value):
    """What every hazard offers. docs/guides/new-hazard.md shows how to add one."""

    family: str

    broadcasts: ClassVar[bool] = False
    """Whether the formulas also hold with arrays for parameters."""
    fixed_power: ClassVar[float | None] = None
    """p, for a family with H(t) = rate * t ** p / p."""
    ridges: ClassVar[tuple[Ridge, ...]] = ()

    @classmethod
    @cache
    def parameters(cls) -> Mapping[str, Parameter]:
        fields = cls.model_fields.items()
        return {name: mark for name, field in fields for mark in field.metadata if isinstance(mark, Parameter)}

    @classmethod
    def starts(cls, shape: float, oldest: float) -> Iterator[Mapping[str, float]]:
        """Where to start fitting records that reach the age `oldest`, and whose Weibull has this shape and scale 1."""
        yield {name: shape if name == "shape" else 1.0 for name in cls.parameters()}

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
    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        """h of a symbolic age."""

    @abstractmethod
    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        """H of a symbolic age."""

    @property
    @abstractmethod
    def hazard_shape(self) -> Shape:
        """Where the hazard rises."""

    def without_maximum(self) -> str | None:
        """Why the likelihood of exact failures can have no maximum at these parameters, if that is so."""
        return None

    def log_hazard(self, age: ArrayLike) -> Array:
        """ln h(age), for an age above zero. A family whose hazard can underflow should give its own."""
        return np.log(self.hazard(age))

    def rescaled(self, factor: float) -> Self:
        """The same hazard where every time is `factor` times as large a number: 24 turns days into hours."""
        powers = {name: parameter.time_power for name, parameter in self.parameters().items()}
        return self.model_copy(update={name: getattr(self, name) * factor**power for name, power in powers.items()})

    def level_for(self, age: float) -> float:
        """How long past `age` a hazard that is about to rise stays as it is."""
        return 0.0

    def failures(self, start: ArrayLike, end: ArrayLike) -> Array:
        """The expected failures between two ages."""
        return self.cumulative(end) - self.cumulative(start)
