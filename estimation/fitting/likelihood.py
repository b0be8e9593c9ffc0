"""logL = sum over failures of ln h(age) - sum over watched stretches of [H(age at its end) - H(age at its start)]."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.values import Array
from ..data.histories import Exposure, Histories
from ..hazards import Family, Weibull, Weibull3
from .catalogue import Model, Point, parameters_at, point_of
from .power_law import PowerLaw, best_location, past, weighted_sum
from .regression import Regression

_COEFFICIENT_REACH = 20.0
"""How far one standard deviation of a covariate may move the logarithm of life."""
_MOST_LOG_PACE = 600.0
_SMALL = 10_000


@dataclass(frozen=True)
class Estimate:
    point: Point
    loglik: float


def log_likelihood(hazard: Family, exposure: Exposure) -> float:
    """For any hazard; minus infinity where it cannot have given these failures."""
    with np.errstate(all="ignore"):
        seen = hazard.log_hazard(exposure.failures)
        if exposure.earliest is not None:
            in_bin = np.log(-np.expm1(-hazard.failures(exposure.earliest, exposure.failures)))
            seen = np.where(exposure.earliest < exposure.failures, in_bin, seen)
        total = weighted_sum(exposure.count, seen) - weighted_sum(exposure.weight, hazard.cumulative(exposure.leave))
        if len(late := exposure.late):
            total += weighted_sum(exposure.weight[late], hazard.cumulative(exposure.enter[late]))
    return total if math.isfinite(total) else -math.inf


class Likelihood:
    """One model's likelihood on one component's histories.

    With covariates, a point has the parameters at their centre, and the coefficients of the standardised covariates.
    """

    def __init__(self, histories: Histories, model: Model) -> None:
        self.histories = histories
        self.model = model
        family = model.hazard_type
        power_law = family is Weibull or family.fixed_power or (family is Weibull3 and not model.terms)
        self.profiled = bool(power_law) and histories.earliest is None
        self.searched = model.effects if self.profiled else model.parameters
        """The parameters that `best` must be given; it finds the others itself."""
        self._shape: float | None = None
        self._last_ages: tuple[list[float], Exposure] | None = None
        self._last_law: tuple[Exposure, PowerLaw | Regression] | None = None
        self._last_regression: Array | None = None

    def ages(self, point: Point) -> Exposure:
        effects = [point[name] for name in self.model.effects]
        if self._last_ages is None or self._last_ages[0] != effects:
            self._last_ages = (
                effects,
                self.histories.exposure(self.model.maintenance(point), self.model.repair_effect(point)),
            )
        return self._last_ages[1]

    def release(self) -> None:
        """Let go of the arrays kept for the next point, which for a long log are as large as the log."""
        if self.histories.size > _SMALL:
            self._last_ages = self._last_law = None

    def _log_stretch(self, point: Point) -> Array:
        """By cycle, the logarithm of how much longer than at the centre its covariates make life."""
        assert self.histories.design
        logs = np.einsum("t,ti->i", [point[term] for term in self.model.terms], self.histories.design.matrix)
        return logs.clip(-_MOST_LOG_PACE, _MOST_LOG_PACE)

    def exposure(self, point: Point) -> Exposure:
        """In ages at the centre of the covariates."""
        ages = self.ages(point)
        if not self.model.terms:
            return ages
        pace = np.exp(-self._log_stretch(point))
        watched = pace[self.histories.watched]
        failed = pace[self.histories.failed_in]
        earliest = None if ages.earliest is None else ages.earliest * failed
        return Exposure(
            ages.enter * watched, ages.leave * watched, ages.weight, ages.failures * failed, ages.count, earliest
        )

    @cached_property
    def _log_longest(self) -> float:
        return math.log(max(self.histories.leave.max(), self.histories.failed_after.max()))

    def limits(self, name: str) -> tuple[float, float]:
        """The range in which a coordinate is sought."""
        if name in self.model.effects:
            return 0.0, 1.0
        if name in self.model.terms:
            return -_COEFFICIENT_REACH, _COEFFICIENT_REACH
        parameter = self.model.hazard_type.parameters()[name]
        centre = parameter.time_power * self._log_longest
        return centre + math.log(parameter.low), centre + math.log(parameter.high)

    def at(self, point: Point) -> float:
        """The log-likelihood at a whole point, by the general formula."""
        exposure = self.exposure(point)
        loglik = log_likelihood(self.model.hazard(parameters_at(point)), exposure)
        if self.model.terms:
            exact = exposure.count * (True if exposure.earliest is None else exposure.earliest >= exposure.failures)
            loglik -= weighted_sum(exact, self._log_stretch(point)[self.histories.failed_in])
        return loglik

    def best(self, given: Point) -> Estimate:
        """The maximum over the parameters that are not given."""
        if not self.profiled:
            return Estimate(given, self.at(given))
        if self.model.hazard_type is Weibull3:
            return self._best_with_location(given)
        return self._best_of(self._law(given), given)

    def _law(self, given: Point) -> PowerLaw | Regression:
        ages = self.ages(given)
        histories = self.histories
        if self._last_law is None or self._last_law[0] is not ages:
            if histories.design and self.model.terms:
                terms = (
                    histories.design.matrix.take(rows, axis=1) for rows in (histories.watched, histories.failed_in)
                )
                self._last_law = ages, Regression(ages, *terms)
            else:
                self._last_law = ages, PowerLaw(ages)
        return self._last_law[1]

    def _as_weibull(self, given: Point) -> Point:
        """What is given or fixed, with the rate of an exponential or linear hazard as a scale."""
        if not (power := self.model.hazard_type.fixed_power):
            return {**given, **point_of(self.model.fixed)} if self.model.shape else given
        scale = {"scale": (math.log(power) - given["rate"]) / power} if "rate" in given else {}
        return {**given, **scale, "shape": math.log(power)}

    def _best_of(self, law: PowerLaw | Regression, given: Point) -> Estimate:
        held = self._as_weibull(given)
        found = {}
        shape = math.exp(held["shape"]) if "shape" in held else None
        if isinstance(law, Regression):
            start = law.start() if self._last_regression is None else self._last_regression
            values = [shape, *(held.get(name) for name in ("scale", *self.model.terms))]
            best, loglik = law.best(start, {at: value for at, value in enumerate(values) if value is not None})
            shape, log_scale, *coefficients = best.tolist()
            found = dict(zip(self.model.terms, coefficients, strict=True))
            self._last_regression = best if self._last_regression is None else self._last_regression
        else:
            self._shape = shape = shape or law.best_shape(self._shape, held.get("scale"))
            log_scale = held["scale"] if "scale" in held else law.best_log_scale(shape)
            loglik = law.loglik(shape, log_scale)
        assert shape
        found |= {"scale": log_scale, "shape": math.log(shape), "rate": math.log(shape) - shape * log_scale, **given}
        return Estimate({name: found[name] for name in self.model.parameters}, loglik)

    def _best_with_location(self, given: Point) -> Estimate:
        ages = self.ages(given)
        youngest = float(ages.failures.min())

        def at(location: float) -> Estimate:
            law = PowerLaw(past(ages, min(location, youngest * (1 - 1e-12))))
            best = self._best_of(law, {**given, "location": math.log(location)})
            return best if location < youngest else Estimate(best.point, -math.inf)

        if "location" in given:
            return at(math.exp(given["location"]))
        location = best_location(lambda location: at(location).loglik, math.exp(self.limits("location")[0]), youngest)
        best = at(location)
        # On a profile, no local maximum means no limit to the likelihood, so that value cannot be ruled out.
        endless = location > youngest * (1 - 1e-8) and best.point["shape"] < 0 and given.keys() & {"scale", "shape"}
        return Estimate(best.point, best.loglik + 1e6) if endless else best

    def information(self, point: Point) -> Array | None:
        """The observed information at a maximum, where there is a formula for it."""
        model = self.model
        if not (self.profiled and model.terms) or model.effects or model.hazard_type is not Weibull:
            return None
        law = self._law(point)
        held = self._as_weibull(point)
        names = ("shape", "scale", *model.terms)
        assert isinstance(law, Regression)
        whole = law.information(np.array([math.exp(held["shape"]), *(held[name] for name in names[1:])]))
        order = [names.index(name) for name in model.parameters]
        return whole[np.ix_(order, order)]
