"""The hazard given point by point."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from ...core.dimensions import RUNNING_TIME, of_time_power
from ...core.foreign import Symbolic
from ...core.values import Array, NonNegative
from .family import Algebra, Family, floats
from .shapes import Shape

MAX_PIECEWISE_POINTS = 10_000


class Piecewise(Family):
    """The hazard is linear between the points, and constant before the first and after the last."""

    family: Literal["piecewise"] = "piecewise"
    times: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=MAX_PIECEWISE_POINTS), RUNNING_TIME]
    rates: Annotated[tuple[NonNegative, ...], of_time_power(-1)]

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if len(self.times) != len(self.rates):
            raise ValueError(f"there are {len(self.times)} times but {len(self.rates)} rates; give one rate per time")
        if any(later <= earlier for earlier, later in pairwise(self.times)):
            raise ValueError("the times must rise from one to the next")
        return self

    def _segments(self) -> tuple[Array, Array, Array, Array]:
        """Each segment's start, and the hazard, its slope and H there. The first starts at 0; the last never ends."""
        times = np.array(self.times)
        rates = np.array(self.rates)
        if times[0] > 0:
            times = np.r_[0, times]
            rates = np.r_[rates[0], rates]
        areas = np.diff(times) * (rates[:-1] + rates[1:]) / 2
        return times, rates, np.r_[np.diff(rates) / np.diff(times), 0], np.r_[0, np.cumsum(areas)]

    def hazard(self, age: ArrayLike) -> Array:
        return np.interp(floats(age), self.times, self.rates)

    def cumulative(self, age: ArrayLike) -> Array:
        times, rates, slopes, areas = self._segments()
        at = np.maximum(np.searchsorted(times, floats(age), side="right") - 1, 0)
        into = floats(age) - times[at]
        return areas[at] + into * (rates[at] + slopes[at] * into / 2)

    def age_at(self, cumulative: ArrayLike) -> Array:
        times, rates, slopes, areas = self._segments()
        at = np.maximum(np.searchsorted(areas, floats(cumulative)) - 1, 0)
        rest = floats(cumulative) - areas[at]
        with np.errstate(divide="ignore", invalid="ignore"):
            into = 2 * rest / (rates[at] + np.sqrt(np.maximum(rates[at] ** 2 + 2 * slopes[at] * rest, 0)))
        return times[at] + np.where(rest > 0, into, 0)

    def _by_segment(
        self, age: Symbolic, algebra: Algebra, piece: Callable[[Symbolic, float, float, float], Symbolic]
    ) -> Symbolic:
        times, rates, slopes, areas = (column.tolist() for column in self._segments())
        return algebra.by_piece(age, times, lambda at: piece(age - times[at], rates[at], slopes[at], areas[at]))

    def hazard_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self._by_segment(age, algebra, lambda into, rate, slope, _: rate + slope * into)

    def cumulative_expression(self, age: Symbolic, algebra: Algebra) -> Symbolic:
        return self._by_segment(age, algebra, lambda into, rate, slope, area: area + into * (rate + slope / 2 * into))

    def rescaled(self, factor: float) -> Self:
        times = tuple(time * factor for time in self.times)
        rates = tuple(rate / factor for rate in self.rates)
        return self.model_copy(update={"times": times, "rates": rates})

    @property
    def hazard_shape(self) -> Shape:
        return _shape_of(self)

    def level_for(self, age: float) -> float:
        times = np.array(self.times)
        higher = np.flatnonzero((times > age) & (np.array(self.rates) > self.hazard(age)))
        return max(float(times[higher[0] - 1]) - age, 0.0) if len(higher) else math.inf


@lru_cache(maxsize=64)
def _shape_of(hazard: Piecewise) -> Shape:
    """Each run of points between two falls is a rise, unless it is flat throughout."""
    ages = [0.0, *hazard.times, math.inf]
    rates = [hazard.rates[0], *hazard.rates, hazard.rates[-1]]
    falls = np.flatnonzero(np.diff(rates) < 0).tolist()
    runs = zip([0, *(fall + 1 for fall in falls)], [*falls, len(ages) - 1], strict=True)
    return Shape(tuple((ages[first], ages[last]) for first, last in runs if rates[last] > rates[first]), rates[-1])
