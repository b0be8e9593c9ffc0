"""Lives of components with a PM at a fixed interval, with the true saw-tooth of ages and not the model's mean line.

A run is one replacement period. The PM calendar runs on through replacements, so the first PM comes at a random
share of the interval. Under PAR the component starts new; under PAS it starts in its steady state, as in the model.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...core.errors import InputError
from ...core.values import Array
from ...estimation.hazards import Family
from ...estimation.maintenance import Maintenance
from ...estimation.uncertainty.fitted_hazard import Draw
from ...models.intervals.components import Component
from ...models.intervals.instance import Intervals
from .chance import Chance, with_effectiveness

_PHASES = 64
_MAX_PMS = 20_000


def intervals(instance: Intervals, plan: Sequence[float], chance: Chance) -> dict[str, Array]:
    pairs = list(zip(instance.components, plan, strict=True))
    if faults := [
        f'component "{component.name}": its interval gives more than the {_MAX_PMS:,} PMs that a run can hold'
        for component, interval in pairs
        if instance.horizon / interval > _MAX_PMS
    ]:
        raise InputError(*faults)
    cost = np.zeros(chance.runs)
    for done, (component, interval) in enumerate(pairs):
        chance.progress("Simulating", done / len(pairs))
        play = partial(_play, component, interval, instance.horizon, chance)
        cost += chance.over(component.name, component.hazard, play, component.maintenance)
    return {"cost": cost * instance.cost_period / instance.horizon}


def _play(component: Component, interval: float, horizon: float, chance: Chance, draw: Draw, runs: int) -> Array:
    phases = chance.rng.random(runs)
    pms = np.ceil(horizon / interval - phases).astype(int)
    # Ages are walked for a few phases only; each run takes the nearest.
    first_pms = (np.arange(_PHASES) + 0.5) / _PHASES * interval
    lived = exposure(draw.hazard, with_effectiveness(component.maintenance, draw), interval, horizon, first_pms)
    failures = chance.failures(lived[(phases * _PHASES).astype(int)], runs)
    failures += chance.rng.binomial(pms, component.demand_failure_probability)
    return component.pm_cost * pms + component.failure_cost * failures + component.replacement_cost


def exposure(hazard: Family, rule: Maintenance, interval: float, horizon: float, first_pms: Array) -> Array:
    """The hazard lived through in one replacement period, for each date of the first PM."""
    pms = first_pms + interval * np.arange(math.ceil(horizon / interval) + 1)[:, None]
    gaps = np.diff(np.minimum(pms, horizon), axis=0, prepend=0)
    ages = np.zeros_like(gaps)
    if rule.effect == "pas" and rule.effectiveness > 0:
        ages[0] = rule.age_after(0, interval) / rule.effectiveness + interval - first_pms
    for stretch in range(1, len(gaps)):
        ages[stretch] = rule.age_after(ages[stretch - 1], gaps[stretch - 1])
    return hazard.failures(ages, ages + gaps).sum(axis=0)
