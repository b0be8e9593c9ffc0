"""Many hazards as one, with arrays for their parameters."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...core.values import Integers
from .family import Family


def alike(hazards: Sequence[Family]) -> list[list[int]]:
    """The places of those that can be stacked: of one family if it broadcasts, and else equal ones."""
    groups: dict[object, list[int]] = defaultdict(list)
    for place, hazard in enumerate(hazards):
        groups[type(hazard) if hazard.broadcasts else hazard].append(place)
    return list(groups.values())


def stacked(hazards: Sequence[Family]) -> Family:
    """Of hazards that are `alike`."""
    arrays = {name: np.array([getattr(each, name) for each in hazards], dtype=float) for name in _stacked(hazards[0])}
    return hazards[0].model_copy(update=arrays) if arrays else hazards[0]


def taken(stack: Family, which: Integers) -> Family:
    """Some members of a stack, which may repeat."""
    arrays = {name: getattr(stack, name)[which] for name in _stacked(stack)}
    return stack.model_copy(update=arrays) if arrays else stack


def _stacked(hazard: Family) -> set[str]:
    """The names of the parameters that become arrays."""
    return type(hazard).model_fields.keys() - {"family"} if hazard.broadcasts else set()
