"""How near a front comes to a reference front."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.values import Array
from ..models.base import Objective
from ..models.fronts import TIE

_BEYOND = 1.1
"""The hypervolume's reference point, where the reference front runs from 0 to 1."""
_FOUND = 1e-8
"""A reference point is found when some point is no worse than it by more than this share of its values."""


@dataclass(frozen=True)
class Indicators:
    hypervolume_ratio: float | None = None
    igd_plus: float | None = None
    epsilon: float | None = None
    share_found: float | None = None


def as_pairs(values: Array) -> Array:
    """A single objective is a front of one point, so the same indicators serve it."""
    return np.pad(values, ((0, 0), (0, 2 - values.shape[1])))


def slack(values: Array, objectives: Sequence[Objective], share: float = _FOUND) -> Array:
    """That share of each minimised value. Next to 1, what counts in a reliability is the chance of failure."""
    sizes = np.abs(values)
    for column, objective in enumerate(objectives):
        if objective.name == "reliability":
            sizes[..., column] = np.minimum(sizes[..., column], 1 - sizes[..., column])
    return np.maximum(share * sizes, TIE * np.abs(values))


def indicators(front: Array, reference: Array, objectives: Sequence[Objective] = ()) -> Indicators:
    """Both are sorted fronts of minimised pairs. Each objective is scaled by the reference's span, or else its size."""
    import moocore

    if not len(front):
        return Indicators(hypervolume_ratio=0.0, share_found=0.0)
    ideal = reference.min(axis=0)
    span = np.ptp(reference, axis=0)
    span = np.where(span > 0, span, np.where(ideal != 0, np.abs(ideal), 1))
    scaled = (front - ideal) / span
    target = (reference - ideal) / span
    loose = reference + slack(reference, objectives)
    cheaper = np.searchsorted(front[:, 0], loose[:, 0], side="right")
    return Indicators(
        hypervolume_ratio=float(moocore.hypervolume(scaled, ref=_BEYOND) / moocore.hypervolume(target, ref=_BEYOND)),
        igd_plus=float(moocore.igd_plus(scaled, ref=target)),
        epsilon=float(moocore.epsilon_additive(scaled, ref=target)),
        share_found=float(np.mean((cheaper > 0) & (front[cheaper - 1, 1] <= loose[:, 1]))),
    )
