"""logL = sum over failures of ln h(age) - sum over watched stretches of [H(age at its end) - H(age at its start)]."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.values import Array
from ..data.histories import Exposure, Histories
from ..hazards import Family, Weibull
from ..hazards.family import SHAPE_LIMITS
from .catalogue import Model, Point, parameters_at


@dataclass(frozen=True)
class Estimate:
    point: Point
    loglik: float


def weighted_sum(weights: Array, values: Array) -> float:
    """A dot product that starts no BLAS threads, which cost more than they save here."""
    return float(np.einsum("i,i", weights, values))


def log_likelihood(hazard: Family, exposure: Exposure) -> float:
    """For any hazard; minus infinity where it cannot have given these failures."""
    with np.errstate(all="ignore"):
        seen = hazard.log_hazard(exposure.failures)
        if exposure.earliest is not None:
            in_bin = np.log(-np.expm1(-hazard.failures(exposure.earliest, exposure.failures)))
            seen = np.where(exposure.earliest < exposure.failures, in_bin, seen)
        late = exposure.enter > 0
        total = weighted_sum(exposure.count, seen) - weighted_sum(exposure.weight, hazard.cumulative(exposure.leave))
        if late.any():
            total += weighted_sum(exposure.weight[late], hazard.cumulative(exposure.enter[late]))
    return total if math.isfinite(total) else -math.inf


class PowerLaw:
    """The likelihood of H(t) = (t / scale) ** shape, on ages divided by the greatest so that nothing overflows.

    With S(shape) the sum over stretches of leave ** shape - enter ** shape, the best scale ** shape is S / failures.
    S / shape is a Laplace transform, so what remains is concave in the shape and has one maximum.
    """

    def __init__(self, exposure: Exposure) -> None:
        late = exposure.enter > 0
        self._log_unit = math.log(exposure.oldest)
        self._logs = np.log(np.concatenate([exposure.leave, exposure.enter[late]])) - self._log_unit
        self._signed = np.concatenate([exposure.weight, -exposure.weight[late]])
        self._failures = float(exposure.count.sum())
        self._log_ages = weighted_sum(exposure.count, np.log(exposure.failures)) - self._failures * self._log_unit
        self._known: dict[float, tuple[float, float, float]] = {}

    def _sums(self, shape: float) -> tuple[float, float, float]:
        """ln S, and the first two derivatives of S over S."""
        if shape not in self._known:
            terms = self._logs * shape
            np.exp(terms, out=terms)
            terms *= self._signed
            total = max(float(terms.sum()), 1e-300)
            terms *= self._logs
            self._known[shape] = math.log(total), float(terms.sum()) / total, weighted_sum(terms, self._logs) / total
        return self._known[shape]

    def best_log_scale(self, shape: float) -> float:
        return self._log_unit + (self._sums(shape)[0] - math.log(self._failures)) / shape

    def _expected(self, shape: float, log_scale: float) -> float:
        return math.exp(min(self._sums(shape)[0] - shape * (log_scale - self._log_unit), 600))

    def loglik(self, shape: float, log_scale: float) -> float:
        per_failure = math.log(shape) - shape * (log_scale - self._log_unit) - self._log_unit
        return self._failures * per_failure + (shape - 1) * self._log_ages - self._expected(shape, log_scale)

    def best_shape(self, start: float, log_scale: float | None = None) -> float:
        """At a given scale, or else at the best scale for each shape."""
        failures = self._failures

        def derivatives(shape: float) -> tuple[float, float]:
            _, first, second = self._sums(shape)
            slope, bend = failures / shape + self._log_ages, -failures / shape**2
            if log_scale is None:
                return slope - failures * first, bend - failures * (second - first * first)
            shift, expected = log_scale - self._log_unit, self._expected(shape, log_scale)
            spread = second - 2 * shift * first + shift**2
            return slope - failures * shift - expected * (first - shift), bend - expected * spread

        return _newton(derivatives, start)


def _newton(derivatives: Callable[[float], tuple[float, float]], shape: float) -> float:
    """The shape at which the slope vanishes, or a limit. Bisects where a step leaves the bracket or fails to shrink."""
    low, high = SHAPE_LIMITS
    last = before = math.inf
    while high > low * (1 + 1e-10):
        slope, bend = derivatives(shape)
        low, high = (shape, high) if slope > 0 else (low, shape)
        step = -slope / bend if bend < 0 else math.inf
        if abs(step) < 1e-9 * shape:
            break
        if not low < shape + step < high or abs(step) > before / 2:
            step = math.sqrt(low * high) - shape
        shape, last, before = shape + step, abs(step), last
    return shape


class Likelihood:
    """One model's likelihood on one component's histories."""

    def __init__(self, histories: Histories, model: Model) -> None:
        self.histories, self.model = histories, model
        self.profiled = (
            model.hazard_type is Weibull or bool(model.hazard_type.fixed_power)
        ) and histories.earliest is None
        self.searched = model.effects if self.profiled else model.parameters
        """The parameters that `best` must be given; it finds the others itself."""
        self._shape = 1.5
        self._last: tuple[list[float], PowerLaw] | None = None

    def exposure(self, point: Point) -> Exposure:
        return self.histories.exposure(self.model.maintenance(point), self.model.repair_effect(point))

    def limits(self, name: str) -> tuple[float, float]:
        """The range in which a coordinate is sought."""
        if name in self.model.effects:
            return 0.0, 1.0
        parameter = self.model.hazard_type.parameters()[name]
        centre = parameter.time_power * math.log(max(self.histories.leave.max(), self.histories.failed_after.max()))
        return centre + math.log(parameter.low), centre + math.log(parameter.high)

    def at(self, point: Point) -> float:
        """The log-likelihood at a whole point, by the general formula."""
        return log_likelihood(self.model.hazard(parameters_at(point)), self.exposure(point))

    def best(self, given: Point) -> Estimate:
        """The maximum over the parameters that are not given."""
        return self._best_power_law(given) if self.profiled else Estimate(given, self.at(given))

    def _best_power_law(self, given: Point) -> Estimate:
        effects = [given[name] for name in self.model.effects]
        if self._last is None or self._last[0] != effects:
            self._last = effects, PowerLaw(self.exposure(given))
        law = self._last[1]
        if shape := self.model.hazard_type.fixed_power:
            log_scale = (math.log(shape) - given["rate"]) / shape if "rate" in given else law.best_log_scale(shape)
            found = {"rate": math.log(shape) - shape * log_scale}
        else:
            shape = math.exp(given["shape"]) if "shape" in given else law.best_shape(self._shape, given.get("scale"))
            log_scale = given["scale"] if "scale" in given else law.best_log_scale(shape)
            found, self._shape = {"scale": log_scale, "shape": math.log(shape)}, shape
        return Estimate({**found, **given}, law.loglik(shape, log_scale))
