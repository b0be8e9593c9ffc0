"""Lives of one item under a plan. Ages are walked here afresh, so that the runs check the models' formulas."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InputError
from ...core.values import Array
from ...estimation.hazards import Family
from ...estimation.uncertainty.fitted_hazard import Draw
from ...models.cycle.instance import Cycle, Policy
from ...models.horizon.instance import Horizon
from ...models.sequential.instance import Sequential
from ...models.single.item import SingleItem
from .chance import Chance, with_effectiveness
from .renewal import failure_costs


def _repairs(item: SingleItem, chance: Chance, exposure: Callable[[Draw, int], ArrayLike]) -> Array:
    """What each run's failures cost. `exposure` is the hazard that the item has lived through, in all."""

    def play(draw: Draw, runs: int) -> Array:
        lived = np.asarray(exposure(draw, runs))
        return np.sum(
            [mode.cost * chance.failures(lived * mode.probability, runs) for mode in item.failure_modes], axis=0
        )

    return chance.over("", item.hazard, play)


def horizon(item: Horizon, intervals: Sequence[float], chance: Chance) -> dict[str, Array]:
    if item.renews:
        repairs = failure_costs(item, intervals, chance)
    else:
        repairs = _repairs(item, chance, lambda draw, _: draw.hazard.failures(0, intervals).sum())
    return {"cost": repairs + item.pm_cost * (len(intervals) - 1)}


def sequential(item: Sequential, times: Sequence[float], chance: Chance) -> dict[str, Array]:
    def exposure(draw: Draw, _: int) -> float:
        rule = with_effectiveness(item.maintenance, draw)
        age = 0.0
        for last, date in pairwise([0.0, *item.past_pms]):
            age = rule.age_after(age, date - last)
        rule = rule if item.future_effectiveness is None else item.future
        lived = 0.0
        for last, date in pairwise([item.start, *times, *([item.until] if item.until else [])]):
            lived += float(draw.hazard.failures(age, age + date - last))
            age = rule.age_after(age, date - last)
        return lived

    return {"cost": _repairs(item, chance, exposure) + item.pm_cost * len(times)}


def cycle(item: Cycle, plan: Policy, chance: Chance) -> dict[str, Array]:
    """A run is one cycle, or one period of an item that is never replaced; its cost is per unit of time."""
    if (interval := plan.interval) is None:
        raise InputError("the plan has no PM and no replacement, so there is no cycle to simulate; give an interval")
    periods = plan.periods or 1
    walk = _WALKS[item.quality.model]

    def exposure(draw: Draw, runs: int) -> Array:
        return walk(draw.hazard, interval, periods, lambda: item.quality.sample(chance.rng, runs))

    last_job = item.pm_cost if plan.periods is None else item.replacement_cost
    spent = _repairs(item, chance, exposure) + item.pm_cost * (periods - 1) + last_job
    return {"cost": spent / (periods * interval)}


def _with_hazard_factor(hazard: Family, interval: float, periods: int, quality: Callable[[], Array]) -> Array:
    """Each PM draws its own factor."""
    this_period = lived = hazard.failures(0, interval)
    for _ in range(periods - 1):
        this_period = this_period * quality()
        lived = lived + this_period
    return lived


def _with_age_reduction(hazard: Family, interval: float, periods: int, quality: Callable[[], Array]) -> Array:
    """One draw serves all PMs of a cycle. The age steps back at a PM, but the hazard does not."""
    taken_off = quality() * interval
    age, shift, lived = np.zeros((3, len(taken_off)))
    for _ in range(periods):
        lived += hazard.failures(age, age + interval) + shift * interval
        before = age + interval
        age = np.maximum(age + interval - taken_off, 0)
        shift += np.maximum(hazard.hazard(before) - hazard.hazard(age), 0)
    return lived


_WALKS = {"hazard_factor": _with_hazard_factor, "age_reduction": _with_age_reduction}
