"""How the settings change in the course of an annealing run. They were tuned for a weighted sum near 1."""

from typing import NamedTuple

import numpy as np

from .....core.values import Array

_GUIDED_UNTIL = 0.8
"""The share of a run for which a guide holds."""
_LEARNING_POWER = 0.6
"""Multipliers move faster as the rows stiffen, but less than in proportion, or they would swing."""
_SOFTNESS = 3.0
_SHIFTING = 0.5
_MOST_SHIFTING = 3.0


class Stage(NamedTuple):
    """The settings of one pass over the elements."""

    temperature: float
    stiffness: float
    """Of the quadratic term of a row's augmented Lagrangian."""
    penalty: float
    """For each unit by which a row is broken."""
    learning: float
    """The step of the rows' multipliers."""
    softness: float
    """As a share of a stop's length, the width over which the maximum of its trades is smoothed."""
    shifting: float
    """The step by which the price of a stop's length shifts towards its busiest trade."""
    most_moved: float
    guided: float


class Cooling(NamedTuple):
    """Each pair is a setting's first and last value, between which it moves in equal ratios."""

    weight: float
    """How many times the objectives count."""
    temperature: tuple[float, float]
    """In the worth of one job."""
    stiffness: tuple[float, float]
    penalty: tuple[float, float]
    learning: float
    hardening: float
    """The share of a run from which on a broken row has its penalty, and a move takes up to `most_moved` elements."""
    most_moved: float

    def stages(self, shares: Array, jobs: int, scales: Array, guided: bool) -> Array:
        """[pass, field of `Stage`] at these shares of a run. `scales` are factors on temperature and stiffness."""
        hardness = (shares - self.hardening) / (1 - self.hardening)
        stiffness = scales[1] * _between(*self.stiffness, shares)
        penalty = np.where(hardness > 0, _between(*self.penalty, hardness), 0)
        columns = {
            "temperature": scales[0] * _between(*self.temperature, shares) / jobs,
            "stiffness": stiffness,
            "penalty": penalty,
            "learning": self.learning * stiffness**_LEARNING_POWER,
            "softness": _SOFTNESS / (stiffness + penalty),
            "shifting": np.minimum(_SHIFTING * stiffness**_LEARNING_POWER, _MOST_SHIFTING),
            "most_moved": np.where(hardness > 0, np.round(self.most_moved), 1),
            "guided": guided & (shares < _GUIDED_UNTIL),
        }
        return np.column_stack([columns[name] for name in Stage._fields])


_FOR_VALUE = Cooling(
    weight=1,
    temperature=(3, 0.02),
    stiffness=(0.1, 30),
    penalty=(0.1, 700),
    learning=0.2,
    hardening=0.6,
    most_moved=3,
)
"""Tuned for the best plans on the `crew` benchmarks. The rows start soft, so that long jobs can change places."""
_FOR_FIT = Cooling(
    weight=1e-3,
    temperature=(0.5, 0.0007),
    stiffness=(0.6, 3),
    penalty=(0.02, 6),
    learning=0.9,
    hardening=0.15,
    most_moved=5,
)
"""Tuned for any plan at all, where a limit is within 1% of the least that can be met."""


def cooling_for(caution: float) -> Cooling:
    """At 0 a run seeks the best plan, and at 1 any plan that fits."""
    pairs = zip(_FOR_VALUE, _FOR_FIT, strict=True)
    return Cooling._make(_between(np.array(bold), np.array(careful), caution) for bold, careful in pairs)


def _between(first: float | Array, last: float | Array, share: float | Array) -> Array:
    return np.asarray(first * (last / first) ** share)
