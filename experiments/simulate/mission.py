"""Missions after a break: each element's age at failure is drawn, and the surviving branches are counted."""

from functools import partial

import numpy as np

from ...core.values import Array
from ...estimation.uncertainty.fitted_hazard import Draw
from ...models.mission.instance import Mission
from ...models.mission.system import Plan
from .chance import Chance


def mission(instance: Mission, plan: Plan, chance: Chance) -> dict[str, np.ndarray]:
    system = instance.system
    succeeds = np.ones(chance.runs, dtype=bool)
    for done, component in enumerate(system.components):
        chance.progress("Simulating", done / len(system.components))
        working = np.zeros(chance.runs, dtype=int)
        for branch in component.branches:
            lasts = np.ones(chance.runs, dtype=bool)
            for row in branch:
                element = system.elements[row]
                age = system.choices[row][plan[row]].age
                if age is None:
                    lasts[:] = False
                else:
                    lasts &= (
                        chance.over(element.name, element.hazard, partial(_life_left, age, chance)) > instance.length
                    )
            working += lasts
        succeeds &= working >= component.needed
    cost = sum(job.cost for _, job in system.jobs(plan))
    return {"cost": np.full(chance.runs, float(cost)), "reliability": succeeds}


def _life_left(age: float, chance: Chance, draw: Draw, runs: int) -> Array:
    """An element fails once it has lived through a further amount of hazard that is exponentially distributed."""
    lived = draw.hazard.cumulative(age)
    return draw.hazard.age_at(lived + chance.rng.exponential(size=runs)) - age if np.isfinite(lived) else np.zeros(runs)
