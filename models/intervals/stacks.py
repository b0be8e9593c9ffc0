"""Many components as one, with arrays for their numbers, so that one array operation serves them all."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.values import Array, Integers
from ...estimation.hazards import Family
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
        hazard = components[0].hazard
        if hazard.broadcasts:
            names = _parameters(hazard)
            hazard = hazard.model_copy(
                update={name: np.array([getattr(each.hazard, name) for each in components]) for name in names}
            )
        pm, on_demand, fixed = np.array([each.cost_rates(1.0, 0.0, horizon) for each in components]).T
        per_failure = np.array([each.failure_cost for each in components], dtype=float)
        return cls(
            np.array(places),
            hazard,
            AgeRange.stacked([each.ages(horizon) for each in components]),
            pm + on_demand,
            per_failure,
            fixed,
        )

    def take(self, which: Integers) -> Self:
        """The stack of these components, which may repeat."""
        hazard = self.hazard
        if hazard.broadcasts:
            hazard = hazard.model_copy(update={name: getattr(hazard, name)[which] for name in _parameters(hazard)})
        return type(self)(
            self.places[which],
            hazard,
            self.ages.take(which),
            self.per_cycle[which],
            self.per_failure[which],
            self.fixed[which],
        )

    def cost_rate(self, intervals: Array, mean_hazard: Array) -> Array:
        return self.per_cycle / intervals + self.per_failure * mean_hazard + self.fixed


def _parameters(hazard: Family) -> set[str]:
    return type(hazard).model_fields.keys() - {"family"}


def stacks_of(components: Sequence[Component], horizon: float) -> list[Stack]:
    """As few as can be."""
    alike: dict[object, list[int]] = defaultdict(list)
    for place, component in enumerate(components):
        alike[type(component.hazard) if component.hazard.broadcasts else component.hazard].append(place)
    return [Stack.of(components, horizon, places) for places in alike.values()]
