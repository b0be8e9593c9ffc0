"""What a PM does under each model, as the expected failures in each period of a cycle."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...core.foreign import Symbolic
from ...core.values import Array
from ...estimation.hazards import Algebra, Family
from .quality import Quality

# Steps of quadrature: for the evaluator, and for scans and symbolic models.
FINE = 48
COARSE = 12


@lru_cache(maxsize=16)
def _quadrature(quality: Quality, steps: int) -> tuple[Array, Array]:
    return quality.quadrature(steps)


@dataclass(frozen=True)
class HazardFactor:
    """Model A: a PM resets the age, and multiplies the hazard by a fresh draw."""

    hazard: Family
    quality: Quality
    proportional = True
    """Whether each period's failures are a multiple of H(interval) that does not depend on the interval."""

    def multiples(self, periods: int) -> Array:
        with np.errstate(over="ignore"):
            return max(self.quality.mean, 1.0) ** np.arange(periods, dtype=np.float64)

    def failures(self, interval: float, periods: int, steps: int = FINE) -> Array:
        when_new = self.hazard.cumulative(interval)
        with np.errstate(over="ignore"):
            return self.multiples(periods) * when_new if when_new else np.zeros(periods)

    def mean_hazard(self, interval: float, period: int, elapsed: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.multiples(period + 1)[-1] * self.hazard.hazard(elapsed)

    def failures_expression(self, interval: Symbolic, periods: int, algebra: Algebra) -> Symbolic:
        return float(self.multiples(periods).sum()) * self.hazard.cumulative_expression(interval, algebra)


@dataclass(frozen=True)
class AgeReduction:
    """Model B: a PM takes a share of the interval off the age, and the hazard carries on from where it stood.

    So each PM adds a shift, h(age before) - h(age after). Where the hazard does not rise that could take it below
    zero, so a shift is never negative. One draw of the share holds for the whole cycle.
    """

    hazard: Family
    quality: Quality

    @property
    def proportional(self) -> bool:
        return self.hazard.hazard_shape.power is not None

    def multiples(self, periods: int) -> Array:
        return self.failures(float(self.hazard.age_at(1.0)), periods)

    def _periods(self, interval: float, periods: int, steps: int) -> tuple[Array, Array, Array]:
        """The weight of each share, and by share and period the age at the start and the sum of the shifts."""
        shares, weights = _quadrature(self.quality, steps)
        ages = np.outer((1 - shares) * interval, np.arange(periods))
        shifts = np.zeros_like(ages)
        shifts[:, 1:] = np.maximum(self.hazard.hazard(ages[:, :-1] + interval) - self.hazard.hazard(ages[:, 1:]), 0)
        return weights, ages, shifts.cumsum(axis=1)

    def failures(self, interval: float, periods: int, steps: int = FINE) -> Array:
        with np.errstate(all="ignore"):
            weights, ages, shifts = self._periods(interval, periods, steps)
            return np.fmin(weights @ (shifts * interval + self.hazard.failures(ages, ages + interval)), np.inf)

    def mean_hazard(self, interval: float, period: int, elapsed: Array) -> Array:
        weights, ages, shifts = self._periods(interval, period + 1, FINE)
        return weights @ (shifts[:, -1:] + self.hazard.hazard(ages[:, -1:] + elapsed))

    def failures_expression(self, interval: Symbolic, periods: int, algebra: Algebra) -> Symbolic:
        if self.proportional:
            return float(self.multiples(periods).sum()) * self.hazard.cumulative_expression(interval, algebra)
        shares, weights = (column.tolist() for column in _quadrature(self.quality, COARSE))
        cycles = (self._cycle_expression(interval, periods, 1 - share, algebra) for share in shares)
        return sum(weight * cycle for weight, cycle in zip(weights, cycles, strict=True))

    def _cycle_expression(self, interval: Symbolic, periods: int, kept: float, algebra: Algebra) -> Symbolic:
        """Ages are counted in intervals. An age of 0 stays a number, since the hazard need not be smooth there."""

        def rate(age: float) -> Symbolic:
            return (
                self.hazard.hazard_expression(age * interval, algebra)
                if age
                else min(float(self.hazard.hazard(0)), 1e150)
            )

        def cumulative(age: float) -> Symbolic:
            return self.hazard.cumulative_expression(age * interval, algebra) if age else 0.0

        total = sum(cumulative(k * kept + 1) - cumulative(k * kept) for k in range(periods))
        for k in range(1, periods):
            shift = rate((k - 1) * kept + 1) - rate(k * kept)
            total += (periods - k) * interval * algebra.where(shift >= 0, shift, 0)
        return total


EFFECTS: dict[str, type[HazardFactor | AgeReduction]] = {"hazard_factor": HazardFactor, "age_reduction": AgeReduction}
