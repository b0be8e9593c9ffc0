"""Profile-likelihood intervals for what is no coordinate of the search, such as a B-life.

Each asks which hazards the records allow that have some typical age at a given value. For a reliability, the age is
that at which H reaches some level, and it is the level that moves.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..fitting.catalogue import Point, parameters_at, stretched
from ..fitting.likelihood import Estimate, Likelihood
from ..fitting.maximising import climb, maximise
from ..hazards import Family
from .intervals import profile_end

_REACH = 40.0
"""How far the logarithm of an end is sought from that of the estimate."""

Ends = tuple[float, float]
Measure = Callable[[Family], Any]
Condition = tuple[Measure, float]
"""A typical age of a hazard, and the value that it must have."""


class _Through(Likelihood):
    """The likelihood of the hazards that meet a condition. The first parameter with a unit is set by that.

    `offsets` are the standardised covariates at which it holds.
    """

    def __init__(self, whole: Likelihood, top: Point, offsets: Point, condition: Condition) -> None:
        super().__init__(whole.histories, whole.model)
        marks = whole.model.hazard_type.parameters()
        lead = next(name for name in marks if marks[name].time_power)
        self.searched = tuple(name for name in whole.model.parameters if name != lead)
        self._whole = whole
        self._lead = {lead: top[lead]}
        self._offsets = offsets
        self._typical_age, self._age = condition

    def best(self, given: Point) -> Estimate:
        point = {**given, **self._lead}
        with np.errstate(all="ignore"):
            shift = float(np.log(np.divide(self._age, self._typical_age(self.model.hazard(parameters_at(point))))))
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
    z: float

    def ends(self, through: Callable[[float], Condition], centre: float, error: float) -> Ends:
        """`through` turns the logarithm that is sought into a condition."""

        def profile(value: float, near: Point) -> Estimate:
            likelihood = _Through(self.likelihood, self.estimate.point, self.offsets, through(value))
            best = maximise(likelihood, near=near)
            if len(likelihood.model.hazard_parameters) > 2:  # ridges and cliffs stall a search by gradient
                best = climb(likelihood, likelihood.searched, {}, best.point, "Nelder-Mead", 1e-4)
            return best

        error = error if 0 < error < math.inf else 0.3
        low, high = (
            profile_end(profile, self.estimate, centre, error, centre + side * _REACH, self.z) for side in (-1, 1)
        )
        return low, high
