"""The exponentiated Weibull hazard, which can be a bathtub or a hump."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.foreign import Symbolic
from ...core.values import Array, Positive
from .family import SHAPE_LIMITS, Algebra, Exponent, Family, Parameter, Ridge, Scale, floats
from .shapes import ALWAYS, Shape, power_law
from .weibull import Weibull

_LOG_TWO = math.log(2)
_POWER_LIMITS = (1e-4, 1e4)


def _log_complement(x: Array) -> Array:
    """ln(1 - exp(-x)), to full precision for small and for large x."""
    negative = -x
    return np.where(x < _LOG_TWO, np.log(-np.expm1(negative)), np.log1p(-np.exp(negative)))


class ExponentiatedWeibull(Family):
    """H(t) = -ln(1 - (1 - exp(-z)) ** power), with z = (t / scale) ** shape.

    Where z or exp(-z) would underflow, the limits 1 - exp(-z) = z and H = z - ln(power) take over.
    """

    family: Literal["exponentiated_weibull"] = "exponentiated_weibull"
    scale: Scale
    shape: Exponent
    power: Annotated[Positive, Parameter(*_POWER_LIMITS)]

    ridges = (Ridge("shape", 1, "power"), Ridge("power", 1))

    @classmethod
    def starts(cls, shape: float, oldest: float) -> Iterator[Mapping[str, float]]:
        """The Weibull itself, and its likes out to both ridges."""
        yield {"scale": 1, "shape": shape, "power": 1}
        for power in (0.2, shape / SHAPE_LIMITS[1]):
            yield {"scale": max(1, 1.01 * oldest), "shape": shape / power, "power": power}
        for power in (8.0, _POWER_LIMITS[1]):
            flatter = shape / (1 + math.log(power))
            median = (-math.log1p(-(0.5 ** (1 / power)))) ** (1 / flatter)
            yield {"scale": math.log(2) ** (1 / shape) / median, "shape": flatter, "power": power}

    def _parts(self, age: ArrayLike) -> tuple[Array, Array, Array, Array]:
        """ln z, z, ln(1 - exp(-z)) and H."""
        log_z = self.shape * np.log(floats(age) / self.scale)
        z = np.exp(log_z)
        log_base = np.where(log_z < -40, log_z, _log_complement(z))
        return log_z, z, log_base, np.where(z > 100, z - math.log(self.power), -_log_complement(-self.power * log_base))

    def log_hazard(self, age: ArrayLike) -> Array:
        """ln h(age), for an age above zero."""
        with np.errstate(all="ignore"):
            log_z, z, log_base, cumulative = self._parts(age)
            over_weibull = np.where(z > 100, 0, math.log(self.power) + (self.power - 1) * log_base + cumulative - z)
            return np.log(self.shape / floats(age)) + log_z + over_weibull

    def hazard(self, age: ArrayLike) -> Array:
        at_zero = Weibull(scale=self.scale, shape=self.shape * self.power).hazard(0)
        with np.errstate(over="ignore"):
            return np.where(floats(age) > 0, np.exp(self.log_hazard(age)), at_zero)

    def cumulative(self, age: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            return self._parts(age)[3] + 0.0

    def age_at(self, cumulative: ArrayLike) -> Array:
        cumulative = floats(cumulative)
        with np.errstate(all="ignore"):
            log_base = _log_complement(cumulative) / self.power
            z = np.where(cumulative > 100, cumulative + np.log(self.power), -_log_complement(-log_base))
            return self.scale * np.exp(np.where(log_base < -40, log_base, np.log(z)) / self.shape)

    def _symbolic_parts(self, age: Symbolic, algebra: Algebra) -> tuple[Symbolic, Symbolic, Symbolic]:
        """z, z held at 16 or less, and (1 - exp(-z)) / z. Modelling libraries lack expm1, so series do its work."""
        z = (age / self.scale) ** self.shape
        held = algebra.where(z <= 16, z, 16)
        away_from_zero = algebra.where(z <= 1e-3, 1e-3, held)
        series = 1 - held / 2 + held**2 / 6 - held**3 / 24
        return z, held, algebra.where(z <= 1e-3, series, (1 - algebra.exp(-away_from_zero)) / away_from_zero)

    def _symbolic_failed(self, age: Symbolic, algebra: Algebra) -> tuple[Symbolic, Symbolic, Symbolic, Symbolic]:
        z, held, ratio = self._symbolic_parts(age, algebra)
        lead = algebra.where(z <= 16, (age / self.scale) ** (self.shape * self.power), 16**self.power)
        return z, held, ratio, lead * ratio**self.power

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        z, held, ratio, failed = self._symbolic_failed(age, algebra)
        body = self.power * algebra.exp(-held) * failed / (ratio * (1 - failed))
        return self.shape / age * algebra.where(z <= 16, body, z * (1 - (self.power - 1) / 2 * algebra.exp(-z)))

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        z, _, _, failed = self._symbolic_failed(age, algebra)
        tail = z - float(np.log(self.power)) + (self.power - 1) / 2 * algebra.exp(-z)
        return algebra.where(z <= 16, -algebra.log(1 - failed), tail)

    @property
    def hazard_shape(self) -> Shape:
        return _shape_of(self)


@lru_cache(maxsize=64)
def _shape_of(hazard: ExponentiatedWeibull) -> Shape:
    """The hazard starts like a Weibull's of shape * power, ends like one of `shape`, and turns at most once."""
    early = hazard.shape * hazard.power
    late = hazard.shape
    tail = power_law(late, 1 / hazard.scale)
    if hazard.power == 1:
        return tail
    if early <= 1 and late <= 1:
        return Shape((), tail.limit)
    if early >= 1 and late >= 1:
        return Shape(ALWAYS, tail.limit)
    if late > 1:
        return Shape(((_turning_age(hazard, 1), math.inf),), tail.limit)
    return Shape(((0.0, _turning_age(hazard, -1)),), tail.limit)


def _turning_age(hazard: ExponentiatedWeibull, sign: int) -> float:
    """Where sign * ln h is least, by narrowing a grid of ln(age / scale). Past z = 200 the hazard is a Weibull's."""
    low = -200.0
    high = min(math.log(200) / hazard.shape, 200.0)
    for _ in range(8):
        logs = np.linspace(low, high, 65)
        least = int(np.nanargmin(sign * hazard.log_hazard(hazard.scale * np.exp(logs))))
        low = logs[max(least - 1, 0)]
        high = logs[min(least + 1, 64)]
    return hazard.scale * math.exp((low + high) / 2)
