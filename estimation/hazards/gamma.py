"""The gamma hazard, which rises or falls towards 1 / scale."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...core.foreign import Symbolic
from ...core.values import Array, Positive
from .family import SHAPE_LIMITS, Algebra, Family, Parameter, Scale, floats
from .shapes import ALWAYS, Shape, power_law

_DEPTH = 24
_MOST_SHAPE = 200_000.0
"""Lives then vary as little as those of the steepest Weibull."""


def _far(shape: Symbolic) -> Symbolic:
    """Past this x the continued fraction is good to 1e-12."""
    return shape + 3 + 2 * shape**0.5


def _tail_hazard(shape: Symbolic, x: Symbolic) -> Symbolic:
    """The hazard at scale 1, by Legendre's continued fraction. It takes arrays and symbols alike."""
    fraction = x + (2 * _DEPTH + 1 - shape)
    for level in range(_DEPTH, 0, -1):
        fraction = x + (2 * level - 1 - shape) - level * (level - shape) / fraction
    return fraction / x


def _log_density(shape: Symbolic, x: Array) -> Array:
    return scipy.special.xlogy(shape - 1, x) - x - scipy.special.gammaln(shape)


class Gamma(Family):
    """Life has the gamma distribution: H(t) = -ln Q(shape, t / scale)."""

    family: Literal["gamma"] = "gamma"
    scale: Scale
    shape: Annotated[Positive, Parameter(SHAPE_LIMITS[0], _MOST_SHAPE)]

    broadcasts = True

    @classmethod
    def starts(cls, shape: float, oldest: float) -> Iterator[Mapping[str, float]]:
        """With the Weibull's spread and median; and with its early failures, for heavy censoring."""
        for own in (min(max(shape**1.8, shape**2 / 1.6), 0.9 * _MOST_SHAPE), shape):
            yield {"scale": math.log(2) ** (1 / shape) / float(scipy.special.gammaincinv(own, 0.5)), "shape": own}

    def _parts(self, age: ArrayLike) -> tuple[Array, Array]:
        """H, and ln h at scale 1. Far out, where Q underflows, both come from the continued fraction."""
        shape, x = np.broadcast_arrays(self.shape, np.minimum(floats(age) / self.scale, 1e300))
        cumulative = np.empty(x.shape)
        early = x < shape
        late = x > 3 * shape + 100
        with np.errstate(all="ignore"):
            cumulative[early] = -np.log1p(-scipy.special.gammainc(shape[early], x[early]))
            cumulative[~early] = -np.log(scipy.special.gammaincc(shape[~early], x[~early]))
            log_density = np.asarray(_log_density(shape, x))
            log_hazard = np.asarray(log_density + cumulative)
            if late.any():
                log_hazard[late] = np.log(_tail_hazard(shape[late], x[late]))
                cumulative[late] = log_hazard[late] - log_density[late]
        return cumulative, log_hazard

    def log_hazard(self, age: ArrayLike) -> Array:
        return self._parts(age)[1] - np.log(self.scale)

    def hazard(self, age: ArrayLike) -> Array:
        return np.exp(self._parts(age)[1]) / self.scale

    def cumulative(self, age: ArrayLike) -> Array:
        return self._parts(age)[0] + 0.0

    def age_at(self, cumulative: ArrayLike) -> Array:
        wanted = floats(cumulative)
        early = scipy.special.gammaincinv(self.shape, -np.expm1(-wanted))
        age = self.scale * np.where(
            wanted < 1, early, scipy.special.gammainccinv(self.shape, np.exp(-np.minimum(wanted, 500)))
        )
        for _ in range(6 if (wanted > 500).any() else 0):  # Newton's method, on a curve that is nearly straight
            with np.errstate(all="ignore"):
                age = np.where(wanted > 500, age + (wanted - self.cumulative(age)) / self.hazard(age), age)
        return age

    def _symbolic_parts(self, age: Symbolic, algebra: Algebra) -> tuple[Symbolic, Symbolic]:
        """H and h: from the power series of 1 - Q up to `_far`, and from the continued fraction beyond."""
        shape = self.shape
        x = age / self.scale
        far = _far(self.shape)
        near = algebra.where(x <= far, x, far)
        late = algebra.where(x <= far, far, x)
        terms = 0
        size = 1.0
        while size > 1e-14:
            terms += 1
            size *= far / (shape + terms)
        series = 1.0
        for term in range(terms, 0, -1):
            series = 1 + near / (shape + term) * series
        weight = algebra.exp(shape * math.log(far) - math.lgamma(shape) - near)
        surviving = 1 - (near / far) ** shape * weight * series / shape
        tail = _tail_hazard(shape, late)
        beyond = algebra.log(tail) - (shape - 1) * algebra.log(late) + late + math.lgamma(shape)
        hazard = algebra.where(x <= far, (near / far) ** (shape - 1) * weight / far / surviving, tail)
        return algebra.where(x <= far, -algebra.log(surviving), beyond), hazard / self.scale

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self._symbolic_parts(age, algebra)[1]

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self._symbolic_parts(age, algebra)[0]

    @property
    def hazard_shape(self) -> Shape:
        if self.shape == 1:
            return power_law(1.0, 1 / self.scale)
        return Shape(ALWAYS if self.shape > 1 else (), 1 / self.scale)
