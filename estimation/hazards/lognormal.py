"""The lognormal hazard, which rises to a peak and then falls away."""

import math
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Literal

import numpy as np
import scipy
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import ArrayLike

from ...core.foreign import Symbolic
from ...core.values import Array, Positive
from .family import Algebra, Family, Parameter, Scale, floats
from .shapes import Shape

_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2
_TAIL_UNIT = 4.0


def _normal_hazard(score: ArrayLike) -> Array:
    return math.sqrt(2 / math.pi) / scipy.special.erfcx(floats(score) / math.sqrt(2))


@cache
def _tail_polynomial() -> list[float]:
    """P in ln Pr(Z > x) = ln t - x ** 2 / 2 + P(2 t - 1), with t = 1 / (1 + x / 4). Good to 1e-12 for all x >= 0."""

    def rest(u: Array) -> Array:
        t = (u + 1) / 2
        return np.log(scipy.special.erfcx(_TAIL_UNIT * (1 / t - 1) / math.sqrt(2)) / 2 / t)

    return floats(Chebyshev.interpolate(rest, 18).convert(kind=Polynomial).coef).tolist()


class Lognormal(Family):
    """The logarithm of life is normal, with mean ln(scale) and standard deviation `sigma`."""

    family: Literal["lognormal"] = "lognormal"
    scale: Scale
    sigma: Annotated[Positive, Parameter(0.002, 20)]

    broadcasts = True

    @classmethod
    def starts(cls, shape: float, oldest: float) -> Iterator[Mapping[str, float]]:
        yield {"scale": math.log(2) ** (1 / shape), "sigma": 1.2 / shape}

    def _score(self, age: ArrayLike) -> Array:
        with np.errstate(divide="ignore"):
            return (np.log(floats(age)) - np.log(self.scale)) / self.sigma

    def log_hazard(self, age: ArrayLike) -> Array:
        score = self._score(age)
        with np.errstate(all="ignore"):
            normal = np.where(score < -20, -(score**2) / 2 - _LOG_ROOT_TWO_PI, np.log(_normal_hazard(score)))
            return normal - np.log(self.sigma * floats(age))

    def hazard(self, age: ArrayLike) -> Array:
        with np.errstate(all="ignore"):
            return np.nan_to_num(_normal_hazard(self._score(age)) / self.sigma / floats(age))

    def cumulative(self, age: ArrayLike) -> Array:
        return 0.0 - scipy.special.log_ndtr(-self._score(age))

    def age_at(self, cumulative: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return self.scale * np.exp(-self.sigma * scipy.special.ndtri_exp(-floats(cumulative)))

    def _symbolic_parts(self, age: Symbolic, algebra: Algebra) -> tuple[Symbolic, Symbolic, Symbolic]:
        """The age over the scale, held above zero; its normal score; and H."""
        relative = algebra.where(age <= 1e-100 * self.scale, 1e-100, age / self.scale)
        score = algebra.log(relative) / self.sigma
        t = 1 / (1 + algebra.where(score <= 0, -score, score) / _TAIL_UNIT)
        u = 2 * t - 1
        polynomial = 0.0
        for coefficient in reversed(_tail_polynomial()):
            polynomial = coefficient + u * polynomial
        log_tail = algebra.log(t) - score**2 / 2 + polynomial
        return relative, score, algebra.where(score <= 0, -algebra.log(1 - algebra.exp(log_tail)), -log_tail)

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        relative, score, cumulative = self._symbolic_parts(age, algebra)
        return algebra.exp(cumulative - score**2 / 2 - _LOG_ROOT_TWO_PI) / (self.sigma * self.scale * relative)

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self._symbolic_parts(age, algebra)[2]

    @property
    def hazard_shape(self) -> Shape:
        return Shape(((0.0, self.scale * math.exp(self.sigma * _peak_score(self.sigma))),), 0.0)


@cache
def _peak_score(sigma: float) -> float:
    """The slope of ln h has the sign of m(w) - w - sigma, for the normal hazard m; and m(w) - w falls throughout."""
    from scipy.optimize import brentq

    return brentq(lambda score: _normal_hazard(score) - score - sigma, -sigma - 1, 2 / sigma + 1, xtol=1e-14)
