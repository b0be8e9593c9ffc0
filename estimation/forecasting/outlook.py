"""The failures to come: computed where repairs leave the age alone, and simulated where they do not."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...core.values import Array
from .counts import mixture_quantile
from .in_service import InService
from .laws import Law

_SAMPLED_ROWS = 200
_BLOCK = 50_000
_PATHS = 100_000


@dataclass(frozen=True)
class Outlook:
    """The first axis runs over the modes, and then has one entry for them all.

    `expected` and `risk` are by row, for one item; `totals` is by step. `quantile` takes a mode, a step and a level.
    """

    expected: Array
    risk: Array
    totals: Array
    quantile: Callable[[int, int, float], int]


def _with_sum(by_mode: Array) -> Array:
    return np.concatenate([by_mode, by_mode.sum(axis=0, keepdims=True)])


def _sample(items: InService, expected: Array) -> InService:
    """A few rows that stand for all, picked evenly along the expected failures and weighted to the same total."""
    if len(expected) <= _SAMPLED_ROWS or not expected.any():
        return items
    order = np.argsort(expected)
    reached = np.cumsum((expected * items.count)[order])
    rows = order[np.searchsorted(reached, (np.arange(_SAMPLED_ROWS) + 0.5) / _SAMPLED_ROWS * reached[-1])]
    return items.among(rows, reached[-1] / _SAMPLED_ROWS / expected[rows])


def computed(items: InService, fitted: Sequence[Law], draws: Sequence[Sequence[Law]], times: Array) -> Outlook:
    totals = np.zeros((len(fitted) + 1, len(times)))
    expected = np.zeros((len(fitted) + 1, len(items.count)))
    for rows in np.array_split(np.arange(len(items.count)), len(items.count) // _BLOCK + 1):
        block = _with_sum(items.among(rows, items.count[rows]).by_step(fitted, times))
        totals = totals + block @ items.count[rows]
        expected[:, rows] = block[:, -1]
    sample = _sample(items, expected[-1])
    means, squares = np.zeros((2, len(expected), len(times), len(draws)))
    for draw, laws in enumerate(draws):
        chances = _with_sum(sample.by_step(laws, times))
        means[..., draw] = chances @ sample.count
        squares[..., draw] = 0 if items.histories else chances**2 @ sample.count

    def quantile(mode: int, step: int, level: float) -> int:
        return mixture_quantile(means[mode, step], squares[mode, step], level)

    return Outlook(expected, -np.expm1(-expected) if items.histories else expected, totals, quantile)


def simulated(
    items: InService, fitted: Sequence[Law], draws: Sequence[Sequence[Law]], times: Array, rng: Generator
) -> Outlook:
    rows = len(items.count)
    modes = len(fitted)

    def counts(laws: Sequence[Law], runs: int) -> tuple[Array, Array]:
        """The failures by mode, step and run; and by mode, run and row."""
        mode, path, time = items.simulated(laws, times[-1], runs, rng)
        by_step = np.zeros((modes + 1, len(times), runs))
        by_row = np.zeros((modes + 1, runs * rows))
        for index in (mode, np.full_like(mode, modes)):
            np.add.at(by_step, (index, np.searchsorted(times, time), path // rows), 1)
            np.add.at(by_row, (index, path), 1)
        return by_step.cumsum(axis=1), by_row.reshape(modes + 1, runs, rows)

    by_step, by_row = counts(fitted, max(_PATHS // rows, 20))
    runs = min(max(_PATHS // rows // len(draws), 1), 10)
    spread = np.concatenate([counts(laws, runs)[0] for laws in draws[: max(25 * _PATHS // rows, 200)]], axis=2)

    def quantile(mode: int, step: int, level: float) -> int:
        return int(np.quantile(spread[mode, step], level, method="inverted_cdf"))

    risk = (by_row > 0).mean(axis=1)
    risk[-1] = -np.expm1(-items.by_step(fitted, times[-1:]).sum(axis=(0, 1)))  # up to the first failure, this is exact
    return Outlook(by_row.mean(axis=1), risk if modes > 1 else risk[[-1, -1]], by_step.mean(axis=2), quantile)
