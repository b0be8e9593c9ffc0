"""A fitted model with one set of parameters, and plausible other sets around it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from ...core.values import Array
from ..data.covariates import terms_at, typical
from ..fitting.candidate import Candidate
from ..fitting.catalogue import EFFECTS, Model, parameters_at
from ..hazards import Family
from ..maintenance import Maintenance
from ..uncertainty.lives import log_gradient


@dataclass(frozen=True)
class Law:
    """`hazard` holds at the typical covariates, from which `coefficients` count."""

    hazard: Family
    pm: Maintenance | None
    repair: Maintenance | None
    coefficients: Array


@dataclass(frozen=True)
class Laws:
    """The laws of one candidate. `anchor` is an age amid its failures."""

    candidate: Candidate
    anchor: float

    @cached_property
    def centre(self) -> Array:
        return terms_at(self.candidate.covariates, typical(self.candidate.covariates))

    @cached_property
    def _centred(self) -> Candidate:
        return self.candidate.moved(self.centre) if self.candidate.covariates else self.candidate

    @cached_property
    def fitted(self) -> Law:
        model = self._centred.form
        coefficients = dict(zip(model.terms, self._centred.coefficients.values(), strict=True))
        return _law(model, self._centred.parameters | coefficients)

    def drawn(self, count: int, rng: Generator) -> list[Law]:
        """From the posterior or the normal approximation; just the fitted law where the fit has neither."""
        candidate = self._centred
        model = self._centred.form
        if posterior := candidate.posterior:
            picks = rng.integers(len(posterior.draws), size=count)
            return [_law(model, {**candidate.parameters, "rates": posterior.draws[at]}) for at in picks]
        if candidate.covariance is None:
            return [self.fitted] * count
        # Each principal direction is sampled at evenly spaced quantiles, so that few draws give steady tails.
        sizes, directions = np.linalg.eigh(np.array(candidate.covariance))
        scores = rng.permuted(np.tile(ndtri((np.arange(count) + 0.5) / count), (len(sizes), 1)), axis=1)
        steps = (directions * np.sqrt(sizes.clip(0)) @ scores).T
        values = np.array(list(candidate.point.values())) + steps
        values = np.where([name in EFFECTS for name in model.parameters], values.clip(0, 1), values.clip(-600, 600))
        laws = [_law(model, parameters_at(dict(zip(model.parameters, row, strict=True)))) for row in values.tolist()]
        # With few failures the scale is far from normal, as it swings with the shape. ln H amid them is not.
        at_anchor = float(candidate.hazard.cumulative(self.anchor))
        levels = at_anchor * np.exp(steps @ log_gradient(candidate, lambda hazard: hazard.cumulative(self.anchor)))
        if not at_anchor:
            return laws
        return [self._through(law, level) for law, level in zip(laws, levels.tolist(), strict=True)]

    def _through(self, law: Law, cumulative: float) -> Law:
        with np.errstate(all="ignore"):
            factor = float(np.clip(self.anchor / law.hazard.age_at(cumulative), 1e-100, 1e100))
        return Law(law.hazard.rescaled(factor), law.pm, law.repair, law.coefficients)


def _law(model: Model, values: Mapping[str, Any]) -> Law:
    coefficients = np.array([values[term] for term in model.terms])
    return Law(model.hazard(values), model.maintenance(values), model.repair_effect(values), coefficients)
