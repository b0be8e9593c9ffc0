"""The extended gamma process: a Bayesian hazard that can only rise, of no fixed family.

h(t) = sum_j increment[j] * ramp_j(t). Ramp 0 is the constant 1, and ramp j climbs from 0 to 1 across bin j, so every
draw is exactly a `piecewise` hazard. The increments have independent gamma priors. Give each failure to one ramp, with
odds increment[j] * ramp_j(age), and the increments are independent gammas again:

    increment[j] ~ Gamma(prior shape + failures given to j, prior rate + time at risk weighted by ramp_j)

A binned failure says that a Poisson count over its bin was at least 1. That count is drawn, and shared out likewise.

With many failures those steps trade slowly between neighbouring increments, so each sweep also offers every pair of
neighbours a new split of their sum, as a Metropolis step.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, field_validator, model_validator

from ...core.values import Array, Positive, Value
from ..data.histories import Exposure
from ..fitting.likelihood import weighted_sum

_CELLS = 240
"""More distinct failure ages than this are pooled, which makes a sweep's cost independent of the size of the data."""
_MOST_RATES = 20_000_000


class GammaOptions(Value):
    """`grid` gives the ends of the bins, in place of `bins` equal ones up to the greatest age.

    The prior hazard rises evenly to `prior_mean` at the end of the grid (by default, as a linear fit does), and has the
    weight of `prior_weight` failures. `draws` and `burn_in` are per chain.
    """

    bins: Annotated[int, Field(ge=1, le=200)] = 10
    grid: Annotated[tuple[Positive, ...], Field(max_length=200)] = ()
    prior_mean: Positive | None = None
    prior_weight: Positive = 4.0
    chains: Annotated[int, Field(ge=1, le=64)] = 4
    draws: Annotated[int, Field(ge=20, le=1_000_000)] = 2000
    burn_in: Annotated[int, Field(ge=0, le=1_000_000)] = 500
    quantile: Annotated[float, Field(gt=0, lt=1)] | None = None

    @field_validator("grid")
    @classmethod
    def _rising(cls, grid: tuple[float, ...]) -> tuple[float, ...]:
        if any(later <= earlier for earlier, later in pairwise(grid)):
            raise ValueError("the ages of the grid must rise from one to the next")
        return grid

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        if (rates := self.chains * self.draws * (len(self.grid) or self.bins)) > _MOST_RATES:
            raise ValueError(f"chains x draws x bins is {rates:,}, over the limit of {_MOST_RATES:,}")
        return self


@dataclass(frozen=True)
class Chains:
    """`rates` is the hazard at `times`, by draw, chain and time. `pooled` says that close failure ages were pooled."""

    times: Array
    rates: Array
    prior_mean: float
    pooled: bool


def _ramps(ages: Array, grid: Array) -> Array:
    return np.column_stack([np.ones(len(ages)), np.clip((ages[:, None] - grid[:-1]) / np.diff(grid), 0, 1)])


def _areas(ages: Array, grid: Array) -> Array:
    """The area under each ramp up to each age."""
    climbing = _ramps(ages, grid)[:, 1:] ** 2 * np.diff(grid) / 2
    return np.column_stack([ages, climbing + np.maximum(ages[:, None] - grid[1:], 0)])


def _time_at_risk(enter: Array, leave: Array, weight: Array, grid: Array) -> Array:
    blocks = (slice(first, first + 20_000) for first in range(0, len(weight), 20_000))
    return sum((weight[rows] @ (_areas(leave[rows], grid) - _areas(enter[rows], grid)) for rows in blocks), 0 * grid)


def _distinct(ages: Array, count: Array, grid: Array) -> tuple[Array, Array, bool]:
    """The failure ages with their counts. Where they are many, those of one slice of a bin stand at their mean."""
    distinct, cell = np.unique(ages, return_inverse=True)
    if pooled := len(distinct) > _CELLS:
        position = np.interp(ages, grid, np.arange(len(grid))) * max(_CELLS // len(grid), 8)
        cell = np.unique(position.astype(np.intp), return_inverse=True)[1]
    counts = np.bincount(cell, count).astype(float)
    return np.bincount(cell, count * ages) / counts, counts, pooled


class _Sampler:
    """Time is in units of the grid's length. One row of `_reach` per distinct failure age, then one per bin."""

    def __init__(self, exposure: Exposure, times: Array) -> None:
        unit = times[-1]
        grid = times / unit
        latest = exposure.failures / unit
        earliest = latest if exposure.earliest is None else exposure.earliest / unit
        exact = earliest == latest
        ages, counts, self.pooled = _distinct(latest[exact], exposure.count[exact], grid)
        bins, which = np.unique(np.column_stack([earliest, latest])[~exact], axis=0, return_inverse=True)
        in_bins = np.bincount(which.ravel(), exposure.count[~exact], len(bins))
        self._exact = len(ages)
        self._reach = np.vstack([_ramps(ages, grid), _areas(bins[:, 1], grid) - _areas(bins[:, 0], grid)])
        self._weights = np.rint(np.concatenate([counts, in_bins]))
        self._counts = self._weights.astype(np.int64)
        self._bin_of_item = np.repeat(np.arange(len(bins)), self._counts[self._exact :])
        self._first_items = np.searchsorted(self._bin_of_item, np.arange(len(bins)))
        self.at_risk = _time_at_risk(exposure.enter / unit, exposure.leave / unit, exposure.weight, grid)
        self.at_risk += in_bins @ self._reach[self._exact :]

    def allocate(self, increments: Array, rng: Generator) -> Array:
        """The failures given to each ramp, by chain."""
        odds = increments[:, None, :] * self._reach
        totals = odds.sum(axis=2)
        counts = np.tile(self._counts, (len(increments), 1))
        if len(self._bin_of_item):
            # After an item's first failure in its bin, the rest of the bin holds an ordinary Poisson count.
            expected = totals[:, self._exact + self._bin_of_item]
            rest = np.maximum(expected + np.log1p(rng.random(expected.shape) * np.expm1(-expected)), 0)
            counts[:, self._exact :] += rng.poisson(np.add.reduceat(rest, self._first_items, axis=1))
        return rng.multinomial(counts, odds / totals[:, :, None]).sum(axis=1)

    def _failure_terms(self, totals: Array) -> Array:
        """The log-likelihood by chain, but for the time at risk."""
        terms = np.log(np.maximum(totals, 1e-300))
        if len(self._bin_of_item):
            in_bins = np.maximum(totals[:, self._exact :], 1e-300)
            terms[:, self._exact :] = in_bins + np.log(-np.expm1(-in_bins))
        return terms @ self._weights

    def trade(self, increments: Array, shape: float, rate: Array, rng: Generator) -> None:
        """A random walk on the log ratio of each pair of neighbours, in steps of many sizes to suit any data."""
        size = (increments.shape[1] - 1, len(increments))
        factors = np.exp(rng.standard_normal(size) * np.exp(rng.uniform(-2.5, 1.5, size)))
        thresholds = -rng.standard_exponential(size)
        now = self._failure_terms(increments @ self._reach.T)
        for left, (factor, threshold) in enumerate(zip(factors, thresholds, strict=True)):
            first = increments[:, left]
            second = increments[:, left + 1]
            shrink = (first + second) / (first * factor + second)
            offer = increments.copy()
            offer[:, left] = first * factor * shrink
            offer[:, left + 1] = second * shrink
            then = self._failure_terms(offer @ self._reach.T)
            taken = then - now + shape * np.log(factor * shrink**2) - (offer - increments) @ rate > threshold
            increments[taken] = offer[taken]
            now[taken] = then[taken]


def sample_hazards(exposure: Exposure, options: GammaOptions, rng: Generator) -> Chains:
    """Run the Gibbs sampler, with all chains side by side from starts drawn around the prior mean."""
    times = np.array([0, *options.grid]) if options.grid else np.linspace(0, exposure.oldest, options.bins + 1)
    unit = times[-1]
    sampler = _Sampler(exposure, times)
    even_rise = weighted_sum(np.diff(times) / unit, sampler.at_risk[1:])
    mean = options.prior_mean * unit if options.prior_mean else exposure.count.sum() / even_rise
    shape = options.prior_weight / len(times)
    rate = options.prior_weight / mean + sampler.at_risk
    increments = rng.exponential(mean / len(times), (options.chains, len(times)))
    kept = np.empty((options.draws, *increments.shape))
    for sweep in range(-options.burn_in, options.draws):
        increments = np.maximum(rng.standard_gamma(shape + sampler.allocate(increments, rng)) / rate, 1e-100)
        sampler.trade(increments, shape, rate, rng)
        kept[max(sweep, 0)] = increments
    return Chains(times, kept.cumsum(axis=2) / unit, float(mean / unit), sampler.pooled)
