"""The hazard families.

Failures get minimal repairs, so H(b) - H(a) failures are expected between the ages a and b. Every method takes a
number or an array. `cumulative_expression` and `hazard_expression` take a symbol of a modelling library instead.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from ...core.values import Array, NonNegative, Positive, Value

MAX_PIECEWISE_POINTS = 10_000


@dataclass(frozen=True)
class Algebra:
    """What a modelling library must supply beyond arithmetic. `where(condition, then, otherwise)`."""

    exp: Callable[[Any], Any]
    log: Callable[[Any], Any]
    where: Callable[[Any, Any, Any], Any]


def _floats(values: ArrayLike) -> Array:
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

    def failures(self, start: ArrayLike, end: ArrayLike) -> Array:
        """The expected failures between two ages."""
        return self.cumulative(end) - self.cumulative(start)


class Weibull(Family):
    """H(t) = (t / scale) ** shape."""

    family: Literal["weibull"] = "weibull"
    scale: Positive
    shape: Positive

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.shape / self.scale * (_floats(age) / self.scale) ** (self.shape - 1)

    def cumulative(self, age: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return (_floats(age) / self.scale) ** self.shape

    def age_at(self, cumulative: ArrayLike) -> Array:
        return self.scale * _floats(cumulative) ** (1 / self.shape)

    def hazard_expression(self, age: Any, algebra: Algebra) -> Any:
        return self.shape / self.scale * (age / self.scale) ** (self.shape - 1)

    def cumulative_expression(self, age: Any, algebra: Algebra) -> Any:
        return (age / self.scale) ** self.shape

    def rescaled(self, factor: float) -> Self:
        return self.model_copy(update={"scale": self.scale * factor})


class Linear(Family):
    """H(t) = rate * t ** 2 / 2."""

    family: Literal["linear"] = "linear"
    rate: Positive

    def hazard(self, age: ArrayLike) -> Array:
        return self.rate * _floats(age)

    def cumulative(self, age: ArrayLike) -> Array:
        return self.hazard(age) * _floats(age) / 2

    def age_at(self, cumulative: ArrayLike) -> Array:
        return np.sqrt(2 * _floats(cumulative)) / np.sqrt(self.rate)

    def hazard_expression(self, age: Any, algebra: Algebra) -> Any:
        return self.rate * age

    def cumulative_expression(self, age: Any, algebra: Algebra) -> Any:
        return self.rate / 2 * age**2

    def rescaled(self, factor: float) -> Self:
        return self.model_copy(update={"rate": self.rate / factor / factor})


class Exponential(Family):
    """H(t) = rate * t."""

    family: Literal["exponential"] = "exponential"
    rate: Positive

    def hazard(self, age: ArrayLike) -> Array:
        return self.rate * np.ones_like(_floats(age))

    def cumulative(self, age: ArrayLike) -> Array:
        return self.rate * _floats(age)

    def age_at(self, cumulative: ArrayLike) -> Array:
        return _floats(cumulative) / self.rate

    def hazard_expression(self, age: Any, algebra: Algebra) -> Any:
        return self.rate

    def cumulative_expression(self, age: Any, algebra: Algebra) -> Any:
        return self.rate * age

    def rescaled(self, factor: float) -> Self:
        return self.model_copy(update={"rate": self.rate / factor})


def _log_complement(x: Array) -> Array:
    """ln(1 - exp(-x)), to full precision for small and for large x."""
    return np.where(x < np.log(2), np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))


class ExponentiatedWeibull(Family):
    """H(t) = -ln(1 - (1 - exp(-z)) ** power), with z = (t / scale) ** shape.

    Where z or exp(-z) would underflow, the limits 1 - exp(-z) = z and H = z - ln(power) take over.
    """

    family: Literal["exponentiated_weibull"] = "exponentiated_weibull"
    scale: Positive
    shape: Positive
    power: Positive

    def _parts(self, age: ArrayLike) -> tuple[Array, Array, Array, Array]:
        """ln z, z, ln(1 - exp(-z)) and H."""
        log_z = self.shape * np.log(_floats(age) / self.scale)
        z = np.exp(log_z)
        log_base = np.where(log_z < -40, log_z, _log_complement(z))
        return log_z, z, log_base, np.where(z > 100, z - np.log(self.power), -_log_complement(-self.power * log_base))

    def log_hazard(self, age: ArrayLike) -> Array:
        """ln h(age), for an age above zero."""
        with np.errstate(all="ignore"):
            log_z, z, log_base, cumulative = self._parts(age)
            over_weibull = np.where(z > 100, 0, np.log(self.power) + (self.power - 1) * log_base + cumulative - z)
            return np.log(self.shape / _floats(age)) + log_z + over_weibull

    def hazard(self, age: ArrayLike) -> Array:
        at_zero = Weibull(scale=self.scale, shape=self.shape * self.power).hazard(0)
        with np.errstate(over="ignore"):
            return np.where(_floats(age) > 0, np.exp(self.log_hazard(age)), at_zero)

    def cumulative(self, age: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            return self._parts(age)[3] + 0.0

    def age_at(self, cumulative: ArrayLike) -> Array:
        cumulative = _floats(cumulative)
        with np.errstate(all="ignore"):
            log_base = _log_complement(cumulative) / self.power
            z = np.where(cumulative > 100, cumulative + np.log(self.power), -_log_complement(-log_base))
            return self.scale * np.exp(np.where(log_base < -40, log_base, np.log(z)) / self.shape)

    def _symbolic_parts(self, age: Any, algebra: Algebra) -> tuple[Any, Any, Any]:
        """z, z held at 16 or less, and (1 - exp(-z)) / z. Modelling libraries lack expm1, so series do its work."""
        z = (age / self.scale) ** self.shape
        held = algebra.where(z <= 16, z, 16)
        away_from_zero = algebra.where(z <= 1e-3, 1e-3, held)
        series = 1 - held / 2 + held**2 / 6 - held**3 / 24
        return z, held, algebra.where(z <= 1e-3, series, (1 - algebra.exp(-away_from_zero)) / away_from_zero)

    def _symbolic_failed(self, age: Any, algebra: Algebra) -> tuple[Any, Any, Any, Any]:
        z, held, ratio = self._symbolic_parts(age, algebra)
        lead = algebra.where(z <= 16, (age / self.scale) ** (self.shape * self.power), 16**self.power)
        return z, held, ratio, lead * ratio**self.power

    def hazard_expression(self, age: Any, algebra: Algebra) -> Any:
        z, held, ratio, failed = self._symbolic_failed(age, algebra)
        body = self.power * algebra.exp(-held) * failed / (ratio * (1 - failed))
        return self.shape / age * algebra.where(z <= 16, body, z * (1 - (self.power - 1) / 2 * algebra.exp(-z)))

    def cumulative_expression(self, age: Any, algebra: Algebra) -> Any:
        z, _, _, failed = self._symbolic_failed(age, algebra)
        tail = z - float(np.log(self.power)) + (self.power - 1) / 2 * algebra.exp(-z)
        return algebra.where(z <= 16, -algebra.log(1 - failed), tail)

    def rescaled(self, factor: float) -> Self:
        return self.model_copy(update={"scale": self.scale * factor})


class Piecewise(Family):
    """The hazard is linear between the points, and constant before the first and after the last."""

    family: Literal["piecewise"] = "piecewise"
    times: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=MAX_PIECEWISE_POINTS)]
    rates: tuple[NonNegative, ...]

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.times) != len(self.rates):
            raise ValueError(f"there are {len(self.times)} times but {len(self.rates)} rates; give one rate per time")
        if any(later <= earlier for earlier, later in pairwise(self.times)):
            raise ValueError("the times must rise from one to the next")
        return self

    def _segments(self) -> tuple[Array, Array, Array, Array]:
        """Each segment's start, and the hazard, its slope and H there. The first starts at 0; the last never ends."""
        times, rates = np.array(self.times), np.array(self.rates)
        if times[0] > 0:
            times, rates = np.r_[0, times], np.r_[rates[0], rates]
        areas = np.diff(times) * (rates[:-1] + rates[1:]) / 2
        return times, rates, np.r_[np.diff(rates) / np.diff(times), 0], np.r_[0, np.cumsum(areas)]

    def hazard(self, age: ArrayLike) -> Array:
        return np.interp(_floats(age), self.times, self.rates)

    def cumulative(self, age: ArrayLike) -> Array:
        times, rates, slopes, areas = self._segments()
        at = np.maximum(np.searchsorted(times, _floats(age), side="right") - 1, 0)
        into = _floats(age) - times[at]
        return areas[at] + into * (rates[at] + slopes[at] * into / 2)

    def age_at(self, cumulative: ArrayLike) -> Array:
        times, rates, slopes, areas = self._segments()
        at = np.maximum(np.searchsorted(areas, _floats(cumulative)) - 1, 0)
        rest = _floats(cumulative) - areas[at]
        with np.errstate(divide="ignore", invalid="ignore"):
            into = 2 * rest / (rates[at] + np.sqrt(np.maximum(rates[at] ** 2 + 2 * slopes[at] * rest, 0)))
        return times[at] + np.where(rest > 0, into, 0)

    def _by_segment(self, age: Any, algebra: Algebra, piece: Callable[[Any, float, float, float], Any]) -> Any:
        """A balanced tree of conditions, so that many points do not make a deep expression."""
        times, rates, slopes, areas = (column.tolist() for column in self._segments())

        def among(first: int, last: int) -> Any:
            if first == last:
                return piece(age - times[first], rates[first], slopes[first], areas[first])
            middle = (first + last + 1) // 2
            return algebra.where(age <= times[middle], among(first, middle - 1), among(middle, last))

        return among(0, len(times) - 1)

    def hazard_expression(self, age: Any, algebra: Algebra) -> Any:
        return self._by_segment(age, algebra, lambda into, rate, slope, _: rate + slope * into)

    def cumulative_expression(self, age: Any, algebra: Algebra) -> Any:
        return self._by_segment(age, algebra, lambda into, rate, slope, area: area + into * (rate + slope / 2 * into))

    def rescaled(self, factor: float) -> Self:
        times, rates = tuple(time * factor for time in self.times), tuple(rate / factor for rate in self.rates)
        return self.model_copy(update={"times": times, "rates": rates})


Hazard = Annotated[Weibull | Linear | Exponential | ExponentiatedWeibull | Piecewise, Field(discriminator="family")]
