"""One model fitted to one component, as it is saved."""

import math
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtri

from ...core.errors import InputError
from ...core.values import Array, NonNegative
from ..data.covariates import Covariate, Values, terms_at
from ..data.saved import Saved
from ..hazards import Family, Piecewise
from ..maintenance import Maintenance
from .catalogue import TERM, Model, Point, Repair, model_named, point_of, time_powers

LEVEL = 0.95
"""Of every interval, unless another is asked for."""
SIGNIFICANT = 0.05
"""A test rejects below this p-value."""
ABOUT_AS_GOOD = 2.0
"""Models whose AIC differs by less are not told apart."""


class Check(Saved):
    """A statistical test. `samples` is the size of the bootstrap behind the p-value, if there was one."""

    statistic: float
    p_value: float | None = None
    samples: int | None = None


class Posterior(Saved):
    """Each of `draws` is a hazard at the candidate's `times`. `r_hat` and `effective_draws` are the worst over them."""

    draws: tuple[tuple[NonNegative, ...], ...] = Field(min_length=1, repr=False)
    r_hat: float
    effective_draws: float
    effective_parameters: float
    settings: dict[str, Any] = Field(default_factory=dict)


class Candidate(Saved):
    """One model fitted to one component.

    An end of a `confidence` interval is None where the records set none. `converged` is false where the likelihood
    was still rising at a bound of the search. The `parameters` hold where all `covariates` are 0; those in `fixed` were
    given. `covariance` is that of `point`. With `lower_bound`, nothing failed, and the scale is a lower bound.
    Intervals and that bound hold at `level`. `unbounded` names open parameters that `confidence` does not show.
    """

    model: str
    parameters: dict[str, float | tuple[float, ...]]
    confidence: dict[str, tuple[float | None, float | None]] = Field(default_factory=dict)
    loglik: float | None = None
    aic: float | None = None
    bic: float | None = None
    lcv: float | None = None
    warnings: tuple[str, ...] = ()
    repair: Repair = "minimal"
    converged: bool = True
    confidence_method: str | None = None
    covariance: tuple[tuple[float, ...], ...] | None = Field(default=None, repr=False)
    ks: Check | None = None
    posterior: Posterior | None = None
    coefficients: dict[str, float] = Field(default_factory=dict)
    covariates: tuple[Covariate, ...] = ()
    fixed: tuple[str, ...] = ()
    lower_bound: bool = False
    level: Annotated[float, Field(gt=0, lt=1)] = LEVEL
    unbounded: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        if list(self.coefficients) != [term for covariate in self.covariates for term in covariate.terms]:
            raise ValueError(
                "there must be one coefficient for each covariate, or for each of its levels but the first"
            )
        size = len(self.parameters) - len(self.fixed) + len(self.coefficients)
        if self.covariance and {len(self.covariance), *map(len, self.covariance)} != {size}:
            raise ValueError("the covariance must have one row and one column per parameter")
        if self.posterior and set(map(len, self.posterior.draws)) != {np.size(self.parameters.get("times", ()))}:
            raise ValueError("each posterior draw must have one rate per time")
        return self

    @property
    def z(self) -> float:
        """The standard errors that an interval reaches to either side."""
        return float(ndtri((1 + self.level) / 2))

    @property
    def tails(self) -> tuple[float, float]:
        """The quantiles at an interval's ends."""
        return (1 - self.level) / 2, (1 + self.level) / 2

    @property
    def open_parameters(self) -> tuple[str, ...]:
        """Those on which the records set no bound, above or below."""
        return self.unbounded or tuple(name for name, ends in self.confidence.items() if None in ends)

    @property
    def form(self) -> Model:
        shape = self.parameters.get("shape") if self.fixed else None
        model = model_named(self.model, self.repair, shape if isinstance(shape, float) else None)
        return replace(model, terms=tuple(TERM + term for term in self.coefficients)) if self.coefficients else model

    @property
    def point(self) -> Point:
        """What was estimated: the logarithms of the hazard's parameters, then the effects and coefficients."""
        values = self.parameters | {TERM + term: value for term, value in self.coefficients.items()}
        return point_of({name: values[name] for name in self.form.parameters})

    @property
    def hazard(self) -> Family:
        return self.form.hazard(self.parameters)

    @property
    def maintenance(self) -> Maintenance | None:
        """What a PM does; None for a model in which it does nothing."""
        return self.form.maintenance(self.parameters)

    def key_of(self, term: str) -> str:
        """The key of a coefficient in `confidence`."""
        return f"{term} coefficient" if term in self.parameters else term

    def stretch(self, values: Values) -> Array:
        """The logarithm of how much longer life is at these values of the covariates than at 0."""
        return np.array(list(self.coefficients.values())) @ terms_at(self.covariates, values)

    def shifted_covariance(self, covariance: Array, terms: Array) -> Array:
        """What a covariance of `point` becomes when z is counted from `terms`."""
        jacobian = np.eye(len(covariance))
        jacobian[:, -len(terms) :] += np.outer(list(time_powers(self.form).values()), terms)
        return jacobian @ covariance @ jacobian.T

    def moved(self, terms: Array) -> Self:
        """The same fit with z counted from `terms`, so that the parameters hold there."""
        powers = time_powers(self.form)
        coefficients = np.array(list(self.coefficients.values()))
        shifts = {name: power * float(coefficients @ terms) for name, power in powers.items() if power}
        logs = {name: self.point[name] + shift for name, shift in shifts.items()}
        if any(abs(log) > 700 for log in logs.values()):
            raise InputError(
                "its parameters are too large or too small to write down; check the covariates, or shift them nearer 0"
            )
        update: dict[str, Any] = {"parameters": self.parameters | {name: math.exp(log) for name, log in logs.items()}}
        update["confidence"] = {name: ends for name, ends in self.confidence.items() if name not in shifts}
        if self.covariance:
            update["covariance"] = as_tuples(self.shifted_covariance(np.array(self.covariance), terms))
        return self.model_copy(update=update)

    def at(self, values: Values) -> Self:
        """The fit, free of covariates, of an item that has these values of them."""
        if not self.covariates:
            return self
        moved = self.moved(
            terms_at(self.covariates, {each.name: each.checked(values[each.name]) for each in self.covariates})
        )
        size = -len(self.coefficients)
        covariance = moved.covariance and tuple(row[:size] for row in moved.covariance[:size])
        confidence = {name: ends for name, ends in moved.confidence.items() if name in self.parameters}
        update = {"coefficients": {}, "covariates": (), "covariance": covariance, "confidence": confidence}
        return moved.model_copy(update=update)

    def describe(self, with_intervals: bool = False) -> str:
        """As in: scale 141.1 (94.2 to 201), shape 2.913 (1.41 to 4.95)."""
        parts = []
        for name, value in (self.parameters | {self.key_of(k): b for k, b in self.coefficients.items()}).items():
            if isinstance(value, float):
                bound = self.lower_bound and name == "scale"
                parts.append(
                    f"{name} {'at least ' if bound else ''}{short(value, 4)}{' (fixed)' if name in self.fixed else ''}"
                )
                if with_intervals and name in self.confidence and not bound:
                    parts[-1] += " ({} to {})".format(*(short(end, 3) for end in self.confidence[name]))
        return ", ".join(parts)

    def quantile(self, level: float) -> Family:
        """The hazard that, at each age of the grid, this share of the posterior lies below."""
        if self.posterior is None:
            raise InputError(f'a quantile needs the model "extended_gamma", not "{self.model}"')
        rates = np.quantile(self.posterior.draws, level, axis=0)
        return Piecewise.model_validate({"times": self.parameters["times"], "rates": rates.tolist()})


def as_tuples(matrix: Array) -> tuple[tuple[float, ...], ...]:
    return tuple(map(tuple, matrix.tolist()))


def short(value: float | None, digits: int) -> str:
    if value is None:
        return "unbounded"
    return f"{value:.0f}" if 1000 <= value < 1e7 else f"{value:.{digits}g}"
