"""Fit one model to one component, and say in plain words what is doubtful about the answer."""

import math
import sys
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from pydantic import ValidationError

from ...core.errors import InputError
from ...core.spelling import option
from ...core.wording import counted, percent
from ..data.histories import Histories
from ..data.records import EventLog, Lifetimes
from ..hazards import Family, Weibull
from ..uncertainty.gamma_process import sample_hazards
from ..uncertainty.intervals import Intervals, closed, covariance, intervals, on_limit
from ..uncertainty.mixing import effective_draws, r_hat
from ..uncertainty.profiler import Profiler
from .candidate import LEVEL, Candidate, Posterior, as_tuples
from .catalogue import (
    EFFECTS,
    EXTENDED_GAMMA,
    MEAN_MEDIAN,
    TERM,
    Model,
    is_logged,
    parameters_at,
    point_of,
    time_powers,
)
from .likelihood import Estimate, Likelihood, log_likelihood
from .maximising import cross_check, maximise
from .mean_median import mean_median_weibulls
from .options import FitOptions

_FAILURES_PER_PARAMETER = 5
_KEPT_DRAWS = 1000
_MOST_SCORED_ROWS = 5_000_000
_FEWEST_SCORED_DRAWS = 50
_HIGHEST_R_HAT = 1.05
_FEWEST_EFFECTIVE_DRAWS = 100
_LARGEST_LOG = math.log(sys.float_info.max) - 1
_OUT_OF_RANGE = "its parameters are too large or too small to write down; give the times in another unit"


@dataclass(frozen=True)
class Fitted:
    """A candidate in the making. `estimate` is the maximum of the likelihood, where that is how it was found."""

    candidate: Candidate
    likelihood: Likelihood
    estimate: Estimate | None = None

    def updated(self, *warnings: str, **fields: Any) -> "Fitted":
        fields["warnings"] = self.candidate.warnings + warnings
        return replace(self, candidate=self.candidate.model_copy(update=fields))


def fit_model(data: EventLog | Lifetimes, histories: Histories, model: Model, options: FitOptions) -> Fitted:
    """Raises InputError with the reason where this model cannot be fitted."""
    fitted = _fit(data, histories, model, options)
    fitted.likelihood.release()
    return fitted if options.level == LEVEL else fitted.updated(level=options.level)


def _fit(data: EventLog | Lifetimes, histories: Histories, model: Model, options: FitOptions) -> Fitted:
    if model.pm and not histories.pms and (model.pm != "new" or isinstance(data, Lifetimes)):
        raise InputError(
            f'the records hold no PM with time after it, so a PM\'s effect is unknown; use "{model.family}"'
        )
    if histories.design:
        if model.family == EXTENDED_GAMMA or model.name == MEAN_MEDIAN:
            raise InputError("this model takes no covariates")
        model = replace(model, terms=tuple(TERM + term for term in histories.design.terms))
    likelihood = Likelihood(histories, model)
    if not histories.failures:
        return Fitted(_without_failures(likelihood, options.level), likelihood)
    if model.family == EXTENDED_GAMMA:
        return Fitted(_by_sampling(likelihood, options), likelihood)
    if histories.failures < len(model.parameters):
        raise InputError(f"{_failures(histories)} cannot identify {len(model.parameters)} parameters")
    try:
        if model.name == MEAN_MEDIAN:
            return Fitted(_by_mean_and_median(data, likelihood), likelihood)
        by_profile = options.method == "profile"
        estimate = maximise(likelihood) if by_profile else cross_check(likelihood, options.method, options.seed)
    except (OverflowError, ValidationError):
        raise InputError(_OUT_OF_RANGE) from None
    return Fitted(_at_maximum(likelihood, estimate), likelihood, estimate)


def _failures(histories: Histories) -> str:
    return counted(histories.failures, "failure")


def _candidate(likelihood: Likelihood, loglik: float, size: float, warnings: list[str], **fields: Any) -> Candidate:
    """`size` is the number of parameters. BIC's n is the number of failures, which is what carries the information."""
    histories = likelihood.histories
    model = likelihood.model
    if not math.isfinite(loglik):
        raise InputError("it gives these records no chance at all")
    if histories.failures < _FAILURES_PER_PARAMETER * size:
        warnings = [*warnings, f"the estimate rests on only {_failures(histories)}, so it is rough"]
    aic, bic = (penalty * size - 2 * loglik for penalty in (2, math.log(histories.failures)))
    return Candidate(
        model=model.name, repair=model.repair, loglik=loglik, aic=aic, bic=bic, warnings=tuple(warnings), **fields
    )


def _without_failures(likelihood: Likelihood, level: float) -> Candidate:
    """The scale at which no failure has the chance 1 - level: scale ** shape = sum of t ** shape / -ln(1 - level)."""
    model = likelihood.model
    if model.effects or not model.shape:
        raise InputError("with no failures, no effect of a PM or a repair can be estimated")
    exposure = likelihood.exposure({})
    relative = Weibull(scale=exposure.oldest, shape=model.shape).failures(exposure.enter, exposure.leave)
    scale = exposure.oldest * float(relative @ exposure.weight / -math.log1p(-level)) ** (1 / model.shape)
    warning = (
        f"with no failures, the scale is a {percent(level)} lower bound and no estimate; what follows from "
        "it is a bound too"
    )
    fields = {"confidence": {"scale": (scale, None)}, "fixed": ("shape",), "lower_bound": True, "warnings": (warning,)}
    return Candidate.model_validate(
        {"model": model.name, "parameters": {"scale": scale, "shape": model.shape}} | fields
    )


def _at_maximum(likelihood: Likelihood, estimate: Estimate) -> Candidate:
    model = likelihood.model
    design = likelihood.histories.design
    if any(abs(value) > _LARGEST_LOG - 2 for value in estimate.point.values()):
        raise InputError(_OUT_OF_RANGE)
    values = parameters_at(estimate.point) | model.fixed
    stuck = on_limit(likelihood, estimate)
    converged = not stuck or set(stuck) <= closed(likelihood)
    warnings = [_bound_warning(name, values[name], name in closed(likelihood)) for name in stuck]
    histories = likelihood.histories
    exact = histories.earliest is None or (histories.earliest >= histories.failed_after).any()
    if exact and (reason := model.hazard(values).without_maximum()):
        warnings = [reason]
        converged = False
    parameters = {name: values[name] for name in (*model.hazard_parameters, *model.effects)}
    fields: dict[str, Any] = {"parameters": parameters, "converged": converged, "fixed": tuple(model.fixed)}
    if design:
        slopes = np.array([values[term] for term in model.terms]) / design.spread
        fields |= {
            "coefficients": dict(zip(design.terms, slopes.tolist(), strict=True)),
            "covariates": design.covariates,
        }
    candidate = _candidate(likelihood, estimate.loglik, len(model.parameters), warnings, **fields)
    return candidate.moved(-design.centre) if design else candidate


def _bound_warning(name: str, value: float, is_closed: bool) -> str:
    if not is_closed:
        what = f"the coefficient of {name[1:]}" if name.startswith(TERM) else name
        where = "" if name.startswith(TERM) else f" ({value:.3g})"
        return f"{what} ran to a bound of the search{where} with the likelihood still rising, so it is no estimate"
    if name not in EFFECTS:
        return f"{name} lies on its bound of 0, so the model without it fits as well"
    work = "a PM" if name == "effectiveness" else "a repair"
    meaning = "leaves the item as good as new" if value > 0.5 else "does no good, and may do harm"
    return f"{name} lies on its bound of {round(value)}: in this model {work} {meaning}"


def _by_mean_and_median(data: EventLog | Lifetimes, likelihood: Likelihood) -> Candidate:
    matches = sorted(mean_median_weibulls(data), key=lambda parameters: -likelihood.at(point_of(parameters)))
    warnings = [
        f"shape {other['shape']:.4g} matches the mean and median too, but is less likely" for other in matches[1:]
    ]
    return _candidate(likelihood, likelihood.at(point_of(matches[0])), 2, warnings, parameters=matches[0])


def _by_sampling(likelihood: Likelihood, options: FitOptions) -> Candidate:
    """The criteria count the effective parameters of the posterior, which makes AIC the deviance criterion DIC."""
    model = likelihood.model
    settings = options.gamma
    if model.effects:
        raise InputError(
            "the extended gamma process cannot estimate the effect of repairs; use "
            f"{option('repair', 'minimal')} or new"
        )
    exposure = likelihood.exposure({})
    chains = sample_hazards(exposure, settings, np.random.default_rng(options.seed))
    times = chains.times.tolist()
    draws = chains.rates.reshape(-1, len(chains.times))

    def loglik(rates: np.ndarray) -> float:
        return log_likelihood(model.hazard({"times": times, "rates": rates.tolist()}), exposure)

    def some(count: int) -> np.ndarray:
        return draws[np.linspace(0, len(draws) - 1, min(count, len(draws))).astype(int)]

    scored = some(max(min(_KEPT_DRAWS, _MOST_SCORED_ROWS // likelihood.histories.size), _FEWEST_SCORED_DRAWS))
    size = max(2 * (loglik(draws.mean(axis=0)) - float(np.mean([loglik(rates) for rates in scored]))), 0)
    relative = chains.rates / draws.mean(axis=0)
    posterior = Posterior(
        draws=tuple(tuple(float(f"{rate:.6g}") for rate in rates) for rates in some(_KEPT_DRAWS)),
        r_hat=r_hat(relative).max(),
        effective_draws=effective_draws(relative).min(),
        effective_parameters=size,
        settings=settings.model_dump(mode="json") | {"prior_mean": chains.prior_mean},
    )
    rates = draws.mean(axis=0) if settings.quantile is None else np.quantile(draws, settings.quantile, axis=0)
    warnings = _sampling_warnings(likelihood, posterior, chains.pooled)
    parameters = {"times": times, "rates": rates.tolist()}
    return _candidate(likelihood, loglik(rates), size, warnings, parameters=parameters, posterior=posterior)


def _sampling_warnings(likelihood: Likelihood, posterior: Posterior, pooled: bool) -> list[str]:
    warnings = []
    if posterior.r_hat > _HIGHEST_R_HAT or posterior.effective_draws < _FEWEST_EFFECTIVE_DRAWS:
        figures = f"R-hat {posterior.r_hat:.3f}, {posterior.effective_draws:.0f} effective draws"
        warnings.append(f"the chains have not mixed well ({figures}); raise `draws` and `burn_in`")
    if pooled:
        warnings.append("failures at nearly the same age were pooled to keep the sampler quick")
    if likelihood.histories.pms and not likelihood.model.pm:
        warnings.append(f'PMs are taken to have no effect; "{EXTENDED_GAMMA}-new" takes them to make the item new')
    return warnings


def with_confidence(fitted: Fitted, method: str) -> Fitted:
    """Add the intervals and the covariance. A search that ran to a bound has no top to measure them from."""
    if fitted.estimate is None or method == "none" or not fitted.candidate.converged:
        return fitted
    likelihood = fitted.likelihood
    estimate = fitted.estimate
    spread = covariance(likelihood, estimate)
    ends = intervals(likelihood, estimate, spread, method == "profile", fitted.candidate.z)
    fitted = fitted.updated(
        confidence_method="profile" if spread is None else method,
        covariance=None if spread is None else as_tuples(spread),
    )
    if likelihood.histories.design:
        fitted, ends = _in_own_units(fitted, ends)
    likelihood.release()
    confidence = {}
    warnings = []
    for name, pair in ends.items():
        largest = _LARGEST_LOG if is_logged(name) else math.inf
        low, high = (parameters_at({name: end})[name] if abs(end) < largest else None for end in pair)
        low = 0.0 if low is None and name in closed(likelihood) else low
        key = fitted.candidate.key_of(name[1:]) if name.startswith(TERM) else name
        confidence[key] = (low, high)
        if low is None or high is None:
            warnings.append(f"the records set no {'lower' if low is None else 'upper'} bound on {key}")
        elif name in EFFECTS and (low, high) == (0, 1):
            warnings.append(f"the records cannot identify {name}: any value from 0 to 1 fits them")
    return fitted.updated(*warnings, confidence=confidence)


def _in_own_units(fitted: Fitted, ends: Intervals) -> tuple[Fitted, Intervals]:
    """From standardised covariates to the user's. The search has no coordinate for a parameter at z = 0."""
    model = fitted.likelihood.model
    design = fitted.likelihood.histories.design
    candidate = fitted.candidate
    assert design
    spreads = dict(zip(model.terms, design.spread.tolist(), strict=True))
    ends = {name: (low / spreads.get(name, 1), high / spreads.get(name, 1)) for name, (low, high) in ends.items()}
    timed = [name for name, power in time_powers(model).items() if power]
    errors = dict.fromkeys(timed, math.nan)
    if candidate.covariance is not None:
        units = np.array([spreads.get(name, 1) for name in model.parameters])
        spread = candidate.shifted_covariance(np.array(candidate.covariance) / np.outer(units, units), -design.centre)
        errors = dict(zip(model.parameters, np.sqrt(np.diag(spread)).tolist(), strict=True))
        fitted = fitted.updated(covariance=as_tuples(spread))
    return fitted, ends | {name: _ends_at_zero(fitted, name, errors[name]) for name in timed}


def _ends_at_zero(fitted: Fitted, name: str, error: float) -> tuple[float, float]:
    """Of the logarithm of a parameter that has a unit of time, and so is a power of a typical age."""
    candidate = fitted.candidate
    centre = candidate.point[name]
    if candidate.confidence_method != "profile":
        return centre - candidate.z * error, centre + candidate.z * error
    assert fitted.estimate
    power = time_powers(fitted.likelihood.model)[name]
    profiler = Profiler(fitted.likelihood, fitted.estimate, candidate.z).at(np.zeros(len(candidate.coefficients)))

    def typical_age(hazard: Family) -> float:
        return getattr(hazard, name) ** (1 / power)

    return profiler.ends(lambda log: (typical_age, math.exp(np.clip(log / power, -700, 700))), centre, error)
