"""How good a PM is: a random factor on the hazard (Model A), or a random share of the interval (Model B)."""

from abc import abstractmethod
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...core.values import Array, NonNegative, Positive, Value


class _Quality(Value):
    model: Literal["hazard_factor", "age_reduction"]

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    @abstractmethod
    def greatest(self) -> float: ...

    @abstractmethod
    def sample(self, rng: np.random.Generator, count: int) -> Array:
        """Independent draws."""

    @abstractmethod
    def quadrature(self, steps: int) -> tuple[Array, Array]:
        """Values and weights that turn an expectation into a sum. More `steps` give more digits."""

    def _check_shape(self) -> None:
        """Refuse parameters that describe no distribution."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_shape()
        if self.model == "age_reduction" and self.greatest > 1:
            raise ValueError(
                f"an age reduction is a share of the interval, from 0 to 1; this one reaches {self.greatest:g}"
            )
        if self.model == "hazard_factor" and self.mean < 1 - 1e-12:
            raise ValueError(
                f"the mean hazard factor is {self.mean:g}; it must be at least 1, or each PM would leave the item "
                "better than new and the cost would fall without end"
            )
        return self


def _tanh_sinh(steps: int) -> tuple[Array, Array]:
    """A rule on (0, 1) that crowds its nodes at the ends, where a hazard at age 0 may have no derivative."""
    t = np.linspace(-3, 3, 2 * steps + 1)
    inner = np.pi / 2 * np.sinh(t)
    weights = np.cosh(t) / np.cosh(inner) ** 2
    return 1 / (1 + np.exp(-2 * inner)), weights / weights.sum()


class Fixed(_Quality):
    distribution: Literal["fixed"] = "fixed"
    value: NonNegative

    @property
    def mean(self) -> float:
        return self.value

    @property
    def greatest(self) -> float:
        return self.value

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        return np.full(count, self.value)

    def quadrature(self, steps: int) -> tuple[Array, Array]:
        return np.array([self.value]), np.ones(1)


class _Range(_Quality):
    low: NonNegative = 0.0
    high: NonNegative = 1.0

    @property
    def greatest(self) -> float:
        return self.high

    def _check_shape(self) -> None:
        if self.high <= self.low:
            raise ValueError(f'high ({self.high:g}) must be above low ({self.low:g}); for one value, use "fixed"')

    def _stretched(self, shares: Array) -> Array:
        return self.low + (self.high - self.low) * shares


class Uniform(_Range):
    distribution: Literal["uniform"] = "uniform"

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        return rng.uniform(self.low, self.high, count)

    def quadrature(self, steps: int) -> tuple[Array, Array]:
        shares, weights = _tanh_sinh(steps)
        return self._stretched(shares), weights


class Triangular(_Range):
    """The peak is at `mode`, or else in the middle."""

    distribution: Literal["triangular"] = "triangular"
    mode: NonNegative | None = None

    @property
    def peak(self) -> float:
        return (self.low + self.high) / 2 if self.mode is None else self.mode

    @property
    def mean(self) -> float:
        return (self.low + self.peak + self.high) / 3

    def _check_shape(self) -> None:
        super()._check_shape()
        if not self.low <= self.peak <= self.high:
            raise ValueError(f"mode ({self.peak:g}) must lie from low ({self.low:g}) to high ({self.high:g})")

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        return rng.triangular(self.low, self.peak, self.high, count)

    def quadrature(self, steps: int) -> tuple[Array, Array]:
        shares, weights = _tanh_sinh(steps)
        sides = np.array([[self.low], [self.high]])
        weights = (abs(self.peak - sides) * shares * weights).ravel()
        return (sides + (self.peak - sides) * shares).ravel()[weights > 0], weights[weights > 0] / weights.sum()


class Beta(_Range):
    """A beta distribution, stretched to run from `low` to `high`."""

    distribution: Literal["beta"] = "beta"
    alpha: Annotated[Positive, Field(le=1e6)]
    beta: Annotated[Positive, Field(le=1e6)]

    @property
    def mean(self) -> float:
        return self.low + (self.high - self.low) * self.alpha / (self.alpha + self.beta)

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        return self._stretched(rng.beta(self.alpha, self.beta, count))

    def quadrature(self, steps: int) -> tuple[Array, Array]:
        """Over the quantiles, since the density may have poles or one narrow peak."""
        from scipy.special import betaincinv

        shares, weights = _tanh_sinh(steps)
        return self._stretched(betaincinv(self.alpha, self.beta, shares)), weights


Quality = Annotated[Fixed | Uniform | Triangular | Beta, Field(discriminator="distribution")]
