"""Mean lives, B-lives and reliabilities, with their intervals."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.values import Array
from ..fitting.candidate import Candidate
from ..fitting.catalogue import parameters_at
from ..fitting.results import Life, MeanLife, Reliability
from ..hazards import Competing, Family, Piecewise
from ..hazards.mean_life import mean_life
from .profiler import Condition, Ends, Measure, Profiler

_LEAST_LOG = -40.0
_DRAWS_FOR_A_VARIANCE = 50


def _age_at(cumulative: float) -> Measure:
    return lambda hazard: hazard.age_at(cumulative)


def log_gradient(candidate: Candidate, measure: Callable[[Family], Array]) -> Array:
    """The slopes of ln measure(hazard) along the coordinates of the covariance."""
    model = candidate.form
    centre = candidate.point
    step = 1e-6
    moved = [model.hazard(parameters_at({**centre, name: centre[name] + step})) for name in centre]
    with np.errstate(all="ignore"):
        slopes = [np.log(measure(each) / measure(candidate.hazard)) / step for each in moved]
    return np.nan_to_num(slopes, posinf=0, neginf=0)


def _variance(candidate: Candidate, age: float) -> float:
    """Of H(age), by the delta method or over the posterior; NaN where the fit does not say."""
    if candidate.posterior:
        return float(np.var([hazard.cumulative(age) for hazard in _posterior_hazards(candidate)]))
    if candidate.covariance is None:
        return math.nan
    slopes = log_gradient(candidate, lambda hazard: hazard.cumulative(age)) * candidate.hazard.cumulative(age)
    return max(float(slopes @ np.array(candidate.covariance) @ slopes), 0.0)


def _posterior_hazards(candidate: Candidate) -> list[Family]:
    draws = candidate.posterior.draws if candidate.posterior else ()
    return [Piecewise.model_validate({"times": candidate.parameters["times"], "rates": rates}) for rates in draws]


@dataclass(frozen=True)
class Survival:
    """An item whose `modes`, often just one, were fitted apart. Their covariates have been given values."""

    modes: Sequence[Candidate]
    profiler: Profiler | None = None

    @property
    def hazard(self) -> Family:
        hazards = tuple(mode.hazard for mode in self.modes)
        return hazards[0] if len(hazards) == 1 else Competing(modes=hazards)

    def _log_error(self, age: float) -> float:
        """The standard error of ln H(age)."""
        return math.sqrt(sum(_variance(mode, age) for mode in self.modes)) / max(
            float(self.hazard.cumulative(age)), 1e-300
        )

    def _ends(self, measure: Measure, through: Callable[[float], Condition], error: float) -> Ends | None:
        """Of a positive measure of the hazard."""
        value = float(measure(self.hazard))
        if len(self.modes) == 1 and self.modes[0].posterior:
            low, high = np.quantile([measure(each) for each in _posterior_hazards(self.modes[0])], self.modes[0].tails)
            return float(low), float(high)
        if self.profiler and value < math.inf:
            logs = self.profiler.ends(through, max(math.log(value or 1e-300), _LEAST_LOG), error)
            return min(math.exp(logs[0]), value), math.exp(min(logs[1], 700)) if logs[1] < math.inf else math.inf
        reach = math.exp(min(self.modes[0].z * error, 300))
        return None if math.isnan(error) else (value / reach, value * reach)

    def life(self, percent: float) -> Life:
        cumulative = -math.log1p(-percent / 100)
        hazard = self.hazard
        age = float(hazard.age_at(cumulative))
        if not 0 < age < math.inf:
            return Life(percent=percent, age=None if age else 0.0)
        if all(mode.lower_bound for mode in self.modes):
            return Life(percent=percent, age=age, confidence=(age, None))
        error = self._log_error(age) * cumulative / max(age * float(hazard.hazard(age)), 1e-300)
        return Life(percent=percent, age=age, confidence=self._ends_of_age(_age_at(cumulative), error))

    def mean_life(self) -> MeanLife:
        age = mean_life(self.hazard)
        if not age < math.inf:
            return MeanLife(age=None)
        if all(mode.lower_bound for mode in self.modes):
            return MeanLife(age=age, confidence=(age, None))
        variance = sum(self._log_variance_of_mean(number) for number in range(len(self.modes)))
        return MeanLife(age=age, confidence=self._ends_of_age(mean_life, math.sqrt(variance)))

    def _log_variance_of_mean(self, number: int) -> float:
        """That which comes from one mode; NaN where its fit does not say."""
        mode = self.modes[number]
        others = [each.hazard for at, each in enumerate(self.modes) if at != number]

        def mean_with(own: Family) -> Any:
            return np.float64(mean_life(Competing(modes=(own, *others)) if others else own))

        if mode.posterior and others:
            return float(np.var(np.log([mean_with(each) for each in _posterior_hazards(mode)[:_DRAWS_FOR_A_VARIANCE]])))
        if mode.covariance is None:
            return math.nan
        slopes = log_gradient(mode, mean_with)
        return max(float(slopes @ np.array(mode.covariance) @ slopes), 0.0)

    def _ends_of_age(self, typical_age: Measure, error: float) -> tuple[float, float | None] | None:
        ends = self._ends(typical_age, lambda log: (typical_age, math.exp(log)), error)
        return ends and (ends[0], ends[1] if ends[1] < math.inf else None)

    def reliability(self, age: float) -> Reliability:
        chance = math.exp(-float(self.hazard.cumulative(age)))
        if all(mode.lower_bound for mode in self.modes):
            return Reliability(age=age, reliability=chance, confidence=(chance, 1.0))
        ends = self._ends(
            lambda each: each.cumulative(age), lambda log: (_age_at(math.exp(min(log, 600))), age), self._log_error(age)
        )
        return Reliability(age=age, reliability=chance, confidence=ends and (math.exp(-ends[1]), math.exp(-ends[0])))
