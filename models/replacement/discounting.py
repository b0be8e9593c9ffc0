"""The expected failures of a period, each discounted from the moment when it comes."""

import numpy as np

from ...core.values import Array
from ...estimation.hazards import Family, Piecewise

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def discounted_failures(hazard: Family, age: Array, period: Array, rate: float) -> Array:
    """[origin, period]: the integral of exp(-rate t) h(age + t) over the period.

    It is taken by parts, so that a hazard with a pole needs only H, and piece by piece between the hazard's corners.
    """
    reach, corners = np.minimum(period, 40 / rate), _corners(hazard)
    within = _between(hazard, age, np.zeros_like(reach), reach, rate)
    first, last = np.searchsorted(corners, age, side="right"), np.searchsorted(corners, age + reach)
    for cell in zip(*np.nonzero(first < last), strict=True):
        edges = np.r_[0, corners[first[cell] : last[cell]] - age[cell], reach[cell[-1]]]
        within[cell] = _between(hazard, np.array(age[cell]), edges[:-1], edges[1:], rate).sum()
    return np.exp(-rate * period) * hazard.failures(age, age + period) + rate * within


def _between(hazard: Family, age: Array, start: Array, end: Array, rate: float) -> Array:
    """The integral of exp(-rate t) times the failures by t. The nodes crowd towards the start, where a pole may be."""
    share, span = (_NODES + 1) / 2, (end - start)[:, None]
    time, width = start[:, None] + span * share**3, span * 1.5 * share**2 * _WEIGHTS
    so_far = hazard.failures(age[..., None], age[..., None] + time)
    return np.asarray((np.exp(-rate * time) * width * so_far).sum(axis=-1))


def _corners(hazard: Family) -> Array:
    """The ages at which the hazard, or one of its failure modes, is not smooth."""
    own = hazard.times if isinstance(hazard, Piecewise) else [hazard.level_for(0.0)]
    ages = np.unique(np.concatenate([own, *map(_corners, getattr(hazard, "modes", ()))]))
    return ages[np.isfinite(ages)]
