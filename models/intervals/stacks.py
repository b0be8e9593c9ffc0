"""Many components as one, with arrays for their numbers, so that one array operation serves them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.values import Array, Integers
from ...estimation.hazards import Family
from ...estimation.hazards.stacking import alike, stacked, taken
from .components import AgeRange, Component


@dataclass(frozen=True, eq=False)
class Stack:
    """Components whose hazards share a formula. The last axis of any array of ages or intervals runs over them.

    The cost per unit of time is `per_cycle` / interval + `per_failure` * the mean hazard + `fixed`.
    """

    places: Integers
    """Of its components in their system."""
    hazard: Family
    ages: AgeRange
    per_cycle: Array
    per_failure: Array
    fixed: Array

    @classmethod
    def of(cls, system: Sequence[Component], horizon: float, places: Sequence[int] = (0,)) -> Self:
        components = [system[place] for place in places]
        pm, on_demand, fixed = np.array([each.cost_rates(1.0, 0.0, horizon) for each in components]).T
        per_failure = np.array([each.failure_cost for each in components], dtype=float)
        return cls(
            np.array(places),
            stacked([each.hazard for each in components]),
            AgeRange.stacked([each.ages(horizon) for each in components]),
            pm + on_demand,
            per_failure,
            fixed,
        )

    def take(self, which: Integers) -> Self:
        """The stack of these components, which may repeat."""
        return type(self)(
            self.places[which],
            taken(self.hazard, which),
            self.ages.take(which),
            self.per_cycle[which],
            self.per_failure[which],
            self.fixed[which],
        )

    def cost_rate(self, intervals: Array, mean_hazard: Array) -> Array:
        return self.per_cycle / intervals + self.per_failure * mean_hazard + self.fixed


def stacks_of(components: Sequence[Component], horizon: float) -> list[Stack]:
    """As few as can be."""
    return [Stack.of(components, horizon, places) for places in alike([each.hazard for each in components])]
