"""Seeded, simulated `intervals` systems of any size."""

from typing import Literal

import numpy as np

from ...estimation.hazards import Linear, Weibull
from ...estimation.maintenance import Maintenance
from ...models.intervals.components import Component
from ...models.intervals.instance import Intervals

_HORIZON = 87_600
_YEAR = 8_760


def generate(size: int, family: Literal["easy", "hard"], seed: int) -> Intervals:
    """`easy` is wear-out under PAS on one time scale.

    `hard` mixes PAS and PAR, spreads lives and costs over orders of magnitude, and has PMs that do nothing and
    hazards that fall, for which the objectives are not convex in the interval.
    """
    random = np.random.default_rng(seed)
    draw = {"easy": _easy, "hard": _hard}[family]
    return Intervals(
        name=f"A simulated {family} system of {size} components (seed {seed})",
        time_unit="hours",
        horizon=_HORIZON,
        cost_period=_YEAR,
        components=tuple(draw(f"part-{number}", random) for number in range(1, size + 1)),
    )


def _rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")


def _spread(random: np.random.Generator, low: float, high: float) -> float:
    """Even on a logarithmic scale."""
    return _rounded(low * (high / low) ** random.random())


def _component(
    name: str, hazard: Weibull | Linear, pm: Maintenance, interval: float, pm_cost: float, random: np.random.Generator
) -> Component:
    return Component(
        name=name,
        hazard=hazard,
        maintenance=pm,
        current_interval=min(_rounded(interval), _HORIZON),
        pm_cost=pm_cost,
        failure_cost=_rounded(pm_cost * _spread(random, 3, 40)),
        replacement_cost=_rounded(pm_cost * _spread(random, 3, 10)),
        demand_failure_probability=_spread(random, 1e-4, 2e-3),
    )


def _easy(name: str, random: np.random.Generator) -> Component:
    hazard = Weibull(scale=_spread(random, 10_000, 40_000), shape=_rounded(random.uniform(2, 5)))
    pm = Maintenance(effect="pas", effectiveness=_rounded(random.uniform(0.6, 0.95)))
    return _component(name, hazard, pm, hazard.scale * random.uniform(0.1, 0.35), _spread(random, 200, 1000), random)


def _hard(name: str, random: np.random.Generator) -> Component:
    life = _spread(random, 2_000, 200_000)
    shape = _spread(random, 0.7, 8)
    hazard = Linear(rate=_rounded(2 / life**2)) if random.random() < 0.25 else Weibull(scale=life, shape=shape)
    effectiveness = random.choice([0, 1, _rounded(random.uniform(0.3, 0.99))], p=[0.03, 0.07, 0.9])
    # Left unrenewed, a part with a short life would fail so often that nothing else in the system would count.
    effect: Literal["pas", "par"] = (
        "par" if random.random() < 0.5 and life > (1 - effectiveness) * _HORIZON / 2 else "pas"
    )
    if effectiveness == 0 and life < _HORIZON / 2:
        effectiveness = 0.5
    pm = Maintenance(effect=effect, effectiveness=float(effectiveness))
    interval = life * max(effectiveness, 0.3) * _spread(random, 0.05, 0.7)
    return _component(name, hazard, pm, interval, _spread(random, 20, 20_000), random)
