"""Parts that are replaced on failure. Lives are drawn one after another, so the runs check the renewal function."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.values import Array
from ...estimation.hazards import Family
from ...estimation.uncertainty.fitted_hazard import Draw
from ...models.age.instance import Age, Plan
from ...models.single.item import SingleItem
from .chance import Chance

_MOST_LIVES = 100_000
_LIVES_IN_A_RUN = 10
_SAMPLE = 4000
_SPANS_AT_ONCE = 500_000
_DISCOUNTED_AWAY = 12.0
"""A discounted run ends where rate * time reaches this, and what is left weighs 6e-6."""

Runs = NDArray[np.intp]


def lives(hazard: Family, chance: Chance, count: int, age: float = 0.0) -> Array:
    """How long each of some parts of this age goes on."""
    lived = float(hazard.cumulative(age))
    if lived == np.inf:
        return np.zeros(count)
    return np.maximum(hazard.age_at(lived + chance.rng.standard_exponential(count)) - age, 0)


def failure_times(hazard: Family, chance: Chance, spans: Array, age: float = 0.0) -> Iterator[tuple[Runs, Array]]:
    """Which of the `spans` hold a first failure, and its times; then the same of the second, and so on."""
    going = np.arange(len(spans))
    times = lives(hazard, chance, len(spans), age)
    for _ in _counting_lives():
        within = times <= spans[going]
        going = going[within]
        times = times[within]
        if not len(going):
            return
        yield going, times
        times = times + lives(hazard, chance, len(going))


def _counting_lives() -> Iterator[int]:
    yield from range(_MOST_LIVES)
    raise InputError(f"a run holds more than {_MOST_LIVES:,} lives of one part; check the units of time and of rates")


def failure_prices(item: SingleItem, chance: Chance, count: int) -> Array:
    """What each of some failures costs, by the mode that it draws."""
    costs, shares = np.array([(mode.cost, mode.probability) for mode in item.failure_modes]).T
    modes = chance.rng.choice(len(costs), count, p=shares / shares.sum()) if len(costs) > 1 else np.zeros(count, int)
    return costs[modes]


def failure_costs(item: SingleItem, intervals: Sequence[float], chance: Chance) -> Array:
    """What each run's failures cost, where every interval begins with a new part."""

    def play(draw: Draw, runs: int) -> Array:
        spent = np.zeros(runs)
        size = max(_SPANS_AT_ONCE // runs, 1)
        for first in range(0, len(intervals), size):
            for going, _ in failure_times(draw.hazard, chance, np.repeat(intervals[first : first + size], runs)):
                spent += np.bincount(going % runs, failure_prices(item, chance, len(going)), runs)
        return spent

    return chance.over("", item.hazard, play)


def age(item: Age, plan: Plan, chance: Chance) -> dict[str, Array]:
    """A run's cost is per unit of time. With discounting it starts from a new part, and goes on while that matters.

    Without, it lasts about ten lives, and begins at a random moment of a long service, so that its mean is the long-run
    cost.
    """
    rate = item.discount_rate
    span = _DISCOUNTED_AWAY / rate if rate else _LIVES_IN_A_RUN * _sample(item.hazard, plan, chance).mean()

    def play(draw: Draw, runs: int) -> Array:
        going = np.arange(runs)
        spent = np.zeros(runs)
        if rate:
            times = lasted = np.minimum(lives(draw.hazard, chance, runs), plan)
        else:
            # A random moment is likelier to fall in a long life than in a short one.
            sample = _sample(draw.hazard, plan, chance, runs)
            lasted = chance.rng.choice(sample, runs, p=sample / sample.sum())
            times = lasted * chance.rng.random(runs)
        for _ in _counting_lives():
            within = times <= span
            going = going[within]
            times = times[within]
            lasted = lasted[within]
            if not len(going):
                break
            prices = np.where(lasted < plan, failure_prices(item, chance, len(going)), item.pm_cost)
            spent[going] += prices * np.exp(-rate * times)
            lasted = np.minimum(lives(draw.hazard, chance, len(going)), plan)
            times = times + lasted
        return spent * (rate or 1 / span)

    return {"cost": chance.over("", item.hazard, play)}


def _sample(hazard: Family, plan: Plan, chance: Chance, runs: int = 0) -> Array:
    """The times that many parts stay in service."""
    sample = np.minimum(lives(hazard, chance, max(_SAMPLE, 4 * runs)), plan)
    if not np.isfinite(sample.sum()):
        raise InputError("some parts never fail and are never replaced, so there is no steady state to simulate")
    return sample
