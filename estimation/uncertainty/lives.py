"""B-lives and reliabilities, with 95% intervals.

Both ask which curves of H through the point (age, H) the records allow: a B-life moves the age, a reliability moves H.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.values import Array
from ..fitting.candidate import Candidate
from ..fitting.catalogue import Point, parameters_at, stretched
from ..fitting.likelihood import Estimate, Likelihood
from ..fitting.maximising import climb, maximise
from ..fitting.results import Life, Reliability
from ..hazards import Competing, Family, Piecewise
from .intervals import Z_95, profile_end

_LEAST_LOG, _REACH = -40.0, 40.0
Ends = tuple[float, float]


class _Through(Likelihood):
    """The likelihood of the hazards with a given H at a given age. The first parameter with a unit is set by that.

    `offsets` are the standardised covariates at which it holds.
    """

    def __init__(self, whole: Likelihood, top: Point, offsets: Point, age: float, cumulative: float) -> None:
        super().__init__(whole.histories, whole.model)
        marks = whole.model.hazard_type.parameters()
        lead = next(name for name in marks if marks[name].time_power)
        self.searched = tuple(name for name in whole.model.parameters if name != lead)
        self._whole, self._lead, self._offsets, self._target = whole, {lead: top[lead]}, offsets, (age, cumulative)

    def best(self, given: Point) -> Estimate:
        point, (age, cumulative) = {**given, **self._lead}, self._target
        with np.errstate(all="ignore"):
            shift = float(np.log(age / self.model.hazard(parameters_at(point)).age_at(cumulative)))
        shift -= sum(point[name] * offset for name, offset in self._offsets.items())
        if not abs(shift) < 200:
            return Estimate(given, -math.inf)
        return Estimate(given, self._whole.best(stretched(self.model, point, shift)).loglik)


@dataclass(frozen=True)
class Profiler:
    """Profile-likelihood intervals for one fitted model."""

    likelihood: Likelihood
    estimate: Estimate
    offsets: Point

    def ends(self, through: Callable[[float], Ends], centre: float, error: float) -> Ends:
        """`through` turns the logarithm that is sought into an age and its H."""

        def profile(value: float, near: Point) -> Estimate:
            likelihood = _Through(self.likelihood, self.estimate.point, self.offsets, *through(value))
            best = maximise(likelihood, near=near)
            if len(likelihood.model.hazard_parameters) > 2:  # ridges and cliffs stall a search by gradient
                best = climb(likelihood, likelihood.searched, {}, best.point, "Nelder-Mead", 1e-4)
            return best

        error = error if 0 < error < math.inf else 0.3
        low, high = (profile_end(profile, self.estimate, centre, error, centre + side * _REACH) for side in (-1, 1))
        return low, high


def log_gradient(candidate: Candidate, measure: Callable[[Family], Array]) -> Array:
    """The slopes of ln measure(hazard) along the coordinates of the covariance."""
    model, centre, step = candidate.form, candidate.point, 1e-6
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

    def _ends(self, measure: Callable[[Family], Array], through: Callable[[float], Ends], error: float) -> Ends | None:
        """Of a positive measure of the hazard."""
        value = float(measure(self.hazard))
        if len(self.modes) == 1 and self.modes[0].posterior:
            low, high = np.quantile([measure(each) for each in _posterior_hazards(self.modes[0])], [0.025, 0.975])
            return float(low), float(high)
        if self.profiler and value < math.inf:
            logs = self.profiler.ends(through, max(math.log(value or 1e-300), _LEAST_LOG), error)
            return min(math.exp(logs[0]), value), math.exp(min(logs[1], 700)) if logs[1] < math.inf else math.inf
        reach = math.exp(min(Z_95 * error, 300))
        return None if math.isnan(error) else (value / reach, value * reach)

    def life(self, percent: float) -> Life:
        cumulative, hazard = -math.log1p(-percent / 100), self.hazard
        age = float(hazard.age_at(cumulative))
        if not 0 < age < math.inf:
            return Life(percent=percent, age=None if age else 0.0)
        if all(mode.lower_bound for mode in self.modes):
            return Life(percent=percent, age=age, confidence=(age, None))
        error = self._log_error(age) * cumulative / max(age * float(hazard.hazard(age)), 1e-300)
        ends = self._ends(lambda each: each.age_at(cumulative), lambda log: (math.exp(log), cumulative), error)
        confidence = ends and (ends[0], ends[1] if ends[1] < math.inf else None)
        return Life(percent=percent, age=age, confidence=confidence)

    def reliability(self, age: float) -> Reliability:
        chance = math.exp(-float(self.hazard.cumulative(age)))
        if all(mode.lower_bound for mode in self.modes):
            return Reliability(age=age, reliability=chance, confidence=(chance, 1.0))
        ends = self._ends(
            lambda each: each.cumulative(age), lambda log: (age, math.exp(min(log, 600))), self._log_error(age)
        )
        return Reliability(age=age, reliability=chance, confidence=ends and (math.exp(-ends[1]), math.exp(-ends[0])))
