"""Plausible parameters around a fit, for risk analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator

from ...core.errors import InputError
from ..data.covariates import Values, terms_at
from ..data.saved import SavedLifetimes, SavedLog
from ..fitting.candidate import Candidate
from ..fitting.catalogue import EFFECTS, MEAN_MEDIAN, Point, parameters_at, stretched
from ..hazards import Competing
from .bootstrap import refits
from .fitted_hazard import Draw

_MOST_REFITS = 500


@dataclass(frozen=True)
class Drawer:
    """Call it with a count and a seed. `factor` turns the fit's unit of time into the instance's.

    `values` are those of the candidate's covariates.
    """

    candidate: Candidate
    records: SavedLog | SavedLifetimes | None
    factor: float = 1.0
    with_effectiveness: bool = True
    values: Values = field(default_factory=dict)

    @property
    def method(self) -> str | None:
        """None where the fit holds nothing to draw from."""
        if self.candidate.posterior:
            return "posterior draws"
        if self.candidate.converged and self.records and self.candidate.model != MEAN_MEDIAN:
            return "parametric bootstrap"
        return "normal approximation" if self.candidate.covariance else None

    def __call__(self, count: int, seed: int) -> list[Draw]:
        rng = np.random.default_rng(seed)
        model = self.candidate.form
        if posterior := self.candidate.posterior:
            times = self.candidate.parameters["times"]
            pool = [{"times": times, "rates": rates} for rates in posterior.draws]
        else:
            pool = [dict(parameters_at(self._at_values(point))) for point in self._points(count, rng)]
        if not pool:
            raise InputError(f"the fit of {model.name} has too few failures to show how uncertain it is")
        draws = []
        for at in rng.permutation(len(pool))[:count]:
            maintenance = model.maintenance(pool[at]) if self.with_effectiveness else None
            hazard = model.hazard(pool[at]).rescaled(self.factor)
            draws.append(Draw(hazard, maintenance.effectiveness if maintenance else None))
        return [draws[at % len(draws)] for at in range(count)]

    def _at_values(self, point: Point) -> Point:
        """The coefficients are drawn with the rest, so that one seed gives one fit for items with any values."""
        model = self.candidate.form
        covariates = self.candidate.covariates
        if not covariates:
            return point
        terms = terms_at(covariates, {each.name: each.checked(self.values[each.name]) for each in covariates})
        return stretched(model, point, float(terms @ [point[term] for term in model.terms]))

    def _points(self, count: int, rng: Generator) -> list[Point]:
        model = self.candidate.form
        centre = self.candidate.point
        if self.records and self.method == "parametric bootstrap":
            again = refits(self.records.restore(), model, centre, min(count, _MOST_REFITS), rng)
            return [estimate.point for _, estimate in again]
        values = rng.multivariate_normal(list(centre.values()), np.array(self.candidate.covariance), count)
        values = np.where([name in EFFECTS for name in centre], values.clip(0, 1), values)
        return [dict(zip(centre, row, strict=True)) for row in values.tolist()]


@dataclass(frozen=True)
class ModesDrawer:
    """The modes were fitted apart, so each is drawn apart."""

    modes: Sequence[Drawer]

    @property
    def method(self) -> str | None:
        methods = [mode.method for mode in self.modes]
        return " and ".join(dict.fromkeys(map(str, methods))) if all(methods) else None

    def __call__(self, count: int, seed: int) -> list[Draw]:
        seeds = np.random.SeedSequence(seed).generate_state(len(self.modes)).tolist()
        draws = zip(*(mode(count, own) for mode, own in zip(self.modes, seeds, strict=True)), strict=True)
        return [Draw(Competing(modes=tuple(draw.hazard for draw in each))) for each in draws]
