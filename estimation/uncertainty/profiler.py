"""Profile-likelihood intervals for what is no coordinate of the search, such as a B-life.

Each asks which hazards the records allow that have some typical age at a given value. For a reliability, the age is
that at which H reaches some level, and it is the level that moves.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.values import Array
from ..fitting.catalogue import Point, parameters_at, stretched, time_powers
from ..fitting.likelihood import Estimate, Likelihood
from ..fitting.maximising import climb, maximise
from ..hazards import Family
from .intervals import profile_end

_MOST_SHIFT = 200.0
_REACH = 40.0
"""How far the logarithm of an end is sought from that of the estimate."""

Ends = tuple[float, float]
Measure = Callable[[Family], Any]
Condition = tuple[Measure, float]
"""A typical age of a hazard, and the value that it must have."""


class _Through(Likelihood):
    """The likelihood of the hazards that meet a condition. The first parameter with a unit is set by that."""

    def __init__(self, whole: Likelihood, top: Point, condition: Condition) -> None:
        model = whole.model
        super().__init__(whole.histories, model)
        lead = next(name for name, power in time_powers(model).items() if power)
        found_by_whole = model.terms if whole.profiled else ()
        self.searched = tuple(name for name in model.parameters if name != lead and name not in found_by_whole)
        self._whole = whole
        self._lead = {lead: top[lead]}
        self._typical_age, self._age = condition

    def best(self, given: Point) -> Estimate:
        point = {**given, **self._lead}
        with np.errstate(all="ignore"):
            shift = float(np.log(np.divide(self._age, self._typical_age(self.model.hazard(parameters_at(point))))))
        if not abs(shift) < _MOST_SHIFT:
            return Estimate(given, -math.inf)
        return Estimate(given, self._whole.best(stretched(self.model, point, shift)).loglik)


@dataclass(frozen=True)
class Profiler:
    """For one fitted model. `z` is the reach of an interval, in standard errors."""

    likelihood: Likelihood
    estimate: Estimate
    z: float

    def at(self, terms: Array) -> "Profiler":
        """For an item with these values of z. They become the centre, at which a point has its parameters."""
        model = self.likelihood.model
        design = self.likelihood.histories.design
        assert design
        offsets = (terms - design.centre) / design.spread
        moved = replace(design, matrix=design.matrix - offsets[:, None], centre=terms)
        top = stretched(
            model, self.estimate.point, float(offsets @ [self.estimate.point[name] for name in model.terms])
        )
        likelihood = Likelihood(replace(self.likelihood.histories, design=moved), model)
        likelihood.best({name: top[name] for name in likelihood.searched})  # later searches start from here
        return Profiler(likelihood, Estimate(top, self.estimate.loglik), self.z)

    def ends(self, through: Callable[[float], Condition], centre: float, error: float) -> Ends:
        """`through` turns the logarithm that is sought into a condition."""

        def profile(value: float, near: Point) -> Estimate:
            likelihood = _Through(self.likelihood, self.estimate.point, through(value))
            best = maximise(likelihood, near=near)
            if len(likelihood.model.hazard_parameters) > 2:  # ridges and cliffs stall a search by gradient
                best = climb(likelihood, likelihood.searched, {}, best.point, "Nelder-Mead", 1e-3)
            return best

        error = error if 0 < error < math.inf else 0.3
        low, high = (
            profile_end(profile, self.estimate, centre, error, centre + side * _REACH, self.z) for side in (-1, 1)
        )
        return low, high
