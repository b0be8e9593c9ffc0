"""The end value: the extra cost of carrying on with an element after the horizon, in place of a new one.

Stops go on at the mean period, the first at the end itself, and the element may be replaced at any of them alone.
With d the discount over one period, and A(n) = 1 + d + ... + d^(n - 1):

    g    = min over n >= 1 of (F(new, n) + c d^n) / A(n)
    V(s) = min over n >= 0 of F(s, n) + c d^n - g A(n)

c is the cost of a replacement, and F(s, n) that of the failures in n periods from the state s.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.values import Array, Integers, Mask
from ...estimation.hazards.shapes import ALWAYS
from ...estimation.renewal.life import Life
from .data import Element
from .renewing import renewal_for
from .wear import NEGLIGIBLE_AFTER, Wear

_MOST_PERIODS = 2.0**24
_LIVES_TO_SETTLE = 50
"""After so many mean lives, a part that is replaced on failure fails at its long-run rate."""
# How many values of n are tried at a time: where there is one valley, and where there may be several.
_FEW_TRIALS = 8
_MANY_TRIALS = 64


@dataclass(frozen=True)
class Future:
    """How the plant goes on. The arrays are by element, and `rate` is that of discounting."""

    elements: Sequence[Element]
    wear: Wear
    renews: Mask
    replacement_cost: Array
    failure_cost: Array
    life_limit: Array
    horizon: float
    period: float
    rate: float


class EndValues:
    def __init__(self, future: Future) -> None:
        self._future = future
        shapes = [element.hazard.hazard_shape for element in future.elements]
        self._rises = np.array([shape.rises == ALWAYS for shape in shapes]) & ~future.renews
        self._is_monotone = self._rises | (np.array([not shape.rises for shape in shapes]) & ~future.renews)
        self.long_run_rate = np.array([shape.limit for shape in shapes], dtype=float)
        self._far = np.full(len(shapes), _MOST_PERIODS)
        """The most periods that are looked ahead."""
        for at in np.flatnonzero(future.renews).tolist():
            mean = Life(future.elements[at].hazard).mean
            self.long_run_rate[at] = 1 / mean
            self._far[at] = min(np.ceil(_LIVES_TO_SETTLE * mean / future.period), _MOST_PERIODS)
        if future.rate:
            self._far[:] = np.ceil(NEGLIGIBLE_AFTER / (future.rate * future.period)).clip(max=2.0**50)

        every = np.arange(len(shapes))
        new = np.zeros(len(every))
        last = self.periods_left(every, new).clip(1)
        self.best_life, self.cost_per_period = self._least(self._mean_cost, every, np.ones(len(every)), last)
        with np.errstate(invalid="ignore"):
            if_never = np.where(future.failure_cost > 0, future.failure_cost * self.long_run_rate * future.period, 0)
        self.runs_to_failure = (if_never <= self.cost_per_period) & np.isinf(future.life_limit) & (not future.rate)
        """Without discounting, "never" is no value of n, but a limit."""
        self.cost_per_period = np.where(self.runs_to_failure, if_never, self.cost_per_period)

    def of(self, element: Integers, age: Array, since: Array) -> Array:
        """V, for flat arrays of the effective age and the time since the last planned replacement."""
        values = np.empty(len(element))
        last = self.periods_left(element, since)

        def carrying_on(cells: Integers, periods: Array) -> Array:
            failures = self._failure_cost(element[cells], age[cells], periods)
            return failures + self.all_but_failures(element[cells], periods)

        cells = np.flatnonzero(self._is_monotone[element])
        values[cells] = self._under_a_monotone_hazard(element[cells], age[cells], last[cells])
        cells = np.flatnonzero(~self._is_monotone[element])
        values[cells] = self._least(carrying_on, cells, np.zeros(len(cells)), last[cells], _MANY_TRIALS)[1]
        cells = np.flatnonzero(self.runs_to_failure[element])
        values[cells] = np.fmin(values[cells], self._if_never(element[cells], age[cells]))
        return np.fmin(values, self._future.replacement_cost[element])

    def _under_a_monotone_hazard(self, element: Integers, age: Array, last: Array) -> Array:
        """If it rises, any state is best kept to about the age that a new part is. If not, it is all or nothing."""
        period = self._future.period
        left = np.floor(self.best_life[element] - age / period)
        fewer, more = np.where(self._rises[element], [left, left + 1], [0 * left, last]).clip(0, last)
        (at_first,) = self._failure_cost(element, age, fewer[None])
        (later,) = self._failure_cost(element, age + fewer * period, (more - fewer)[None])
        later *= np.exp(-self._future.rate * period * fewer)
        return at_first + np.fmin(self.all_but_failures(element, fewer), later + self.all_but_failures(element, more))

    def periods_left(self, element: Integers, since: Array) -> Array:
        """The greatest n, by the life limit."""
        left = (self._future.life_limit[element] * (1 + 1e-9) - since) / self._future.period
        return np.floor(left).clip(0, self._far[element])

    def all_but_failures(self, element: Integers, periods: Array) -> Array:
        """c d^n - g A(n)"""
        replacement, annuity = self._worth(element, periods)
        return replacement - self.cost_per_period[element] * annuity

    def _worth(self, element: Integers, periods: Array) -> tuple[Array, Array]:
        """c d^n and A(n)."""
        step = self._future.rate * self._future.period
        annuity = np.expm1(-step * periods) / np.expm1(-step) if step else periods
        return self._future.replacement_cost[element] * np.exp(-step * periods), annuity

    def _mean_cost(self, element: Integers, periods: Array) -> Array:
        replacement, annuity = self._worth(element, periods)
        return (self._failure_cost(element, np.zeros(len(element)), periods) + replacement) / annuity

    def _least(
        self,
        value: Callable[[Integers, Array], Array],
        cells: Integers,
        first: Array,
        last: Array,
        trials: int | None = None,
    ) -> tuple[Array, Array]:
        """For each cell, the best whole n from `first` to `last`, and its value. Each round closes in on the best."""
        trials = trials or (_FEW_TRIALS if self._is_monotone.all() else _MANY_TRIALS)
        best = first.copy()
        least = np.empty(len(cells))
        low = first.copy()
        high = last.copy()
        steps = np.arange(trials)[:, None]
        unsettled = np.arange(len(cells))
        while len(unsettled):
            width = high[unsettled] - low[unsettled]
            ratio = (high[unsettled] + 1) / (low[unsettled] + 1)
            spread = np.round((low[unsettled] + 1) * ratio ** (steps / (trials - 1)) - 1)
            tried = np.maximum(spread, low[unsettled] + steps).clip(max=high[unsettled])
            tried = np.where(width < trials, np.minimum(low[unsettled] + steps, high[unsettled]), tried)
            values = np.nan_to_num(value(cells[unsettled], tried), nan=np.inf, posinf=np.inf)
            at = values.argmin(axis=0)
            column = np.arange(len(at))
            best[unsettled] = tried[at, column]
            least[unsettled] = values[at, column]
            low[unsettled] = tried[np.maximum(at - 1, 0), column]
            high[unsettled] = tried[np.minimum(at + 1, trials - 1), column]
            unsettled = unsettled[width >= trials]
        return best, least

    def _failure_cost(self, element: Integers, age: Array, periods: Array) -> Array:
        """F, for periods[trial, cell]."""
        future = self._future
        lengths = periods * future.period
        failures = np.empty(lengths.shape)
        repaired = ~future.renews[element]
        failures[:, repaired] = future.wear.failures(
            element[repaired], age[repaired], lengths[:, repaired], future.rate
        )
        for own, first_age, cells in self._replaced_on_failure(element, age):
            elapsed = age[cells] - first_age
            span = future.horizon + self._far_in_life[own] * future.period
            renewal = renewal_for(future.elements[own], span, future.rate)
            later = renewal.from_age(first_age, elapsed + lengths[:, cells]) - renewal.from_age(first_age, elapsed)
            failures[:, cells] = later.clip(0) * np.exp(np.minimum(future.rate * elapsed, NEGLIGIBLE_AFTER))
        price = future.failure_cost[element]
        with np.errstate(over="ignore"):
            return np.where(price > 0, failures, 0) * price

    @cached_property
    def _far_in_life(self) -> Array:
        return self.periods_left(np.arange(len(self._far)), np.zeros(len(self._far))).clip(1)

    def _replaced_on_failure(self, element: Integers, age: Array) -> list[tuple[int, float, Integers]]:
        """The cells of each element that is replaced on failure, by the age of the last part that is known."""
        future = self._future
        cells = np.flatnonzero(future.renews[element])
        in_place = age[cells] > future.horizon * (1 + 1e-9)
        return [
            (own, future.elements[own].age * is_old, cells[(element[cells] == own) & (in_place == is_old)])
            for own, is_old in set(zip(element[cells].tolist(), in_place.tolist(), strict=True))
        ]

    def _if_never(self, element: Integers, age: Array) -> Array:
        """The limit of F(s, n) - F(new, n): what the long-run rate would have brought so far, less what has come."""
        future = self._future
        rate = np.where(future.failure_cost[element] > 0, self.long_run_rate[element], 0)
        ahead = rate * age - future.wear.failures(element, 0.0, age)
        for own, first_age, cells in self._replaced_on_failure(element, age):
            elapsed = age[cells] - first_age
            hazard = future.elements[own].hazard
            span = future.horizon + self._far_in_life[own] * future.period
            head_start = 1 - Life(hazard, first_age).mean * self.long_run_rate[own] if self.long_run_rate[own] else 0
            so_far = renewal_for(future.elements[own], span, 0.0).from_age(first_age, elapsed)
            ahead[cells] = head_start + rate[cells] * elapsed - so_far
        return future.failure_cost[element] * ahead
