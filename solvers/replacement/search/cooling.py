"""How the settings change in the course of an annealing run. They were tuned for a weighted sum near 1."""

from typing import NamedTuple

import numpy as np

from ....core.values import Array

_GUIDED_UNTIL = 0.8


class Cooling(NamedTuple):
    """The objectives count `weight` times. Each setting moves from its first value to its last in equal ratios.

    From the share `hardening` of a run on, overload has a penalty and a move takes up to `most_moved` elements.
    """

    weight: float
    first_temperature: float
    last_temperature: float
    first_stiffness: float
    last_stiffness: float
    first_penalty: float
    last_penalty: float
    learning: float
    hardening: float
    most_moved: float

    def stages(self, shares: Array, shape: tuple[int, ...], scales: Array, guided: bool) -> Array:
        """[pass, setting], as `anneal` takes them. `scales` are factors on the temperature and the stiffness."""
        (elements, stops), hard = shape, (shares - self.hardening) / (1 - self.hardening)
        temperature = scales[0] * _between(self.first_temperature, self.last_temperature, shares) / elements / stops
        stiffness = scales[1] * _between(self.first_stiffness, self.last_stiffness, shares)
        penalty = np.where(hard > 0, _between(self.first_penalty, self.last_penalty, hard), 0)
        limits = np.array([stiffness, penalty, self.learning * stiffness**0.6]) / stops
        lengths = 3 / (stiffness + penalty), np.minimum(0.5 * stiffness**0.6, 3)
        moves = np.where(hard > 0, round(self.most_moved), 1), guided & (shares < _GUIDED_UNTIL)
        return np.column_stack([temperature, *limits, *lengths, *moves])


_FOR_VALUE = Cooling(1, 3, 0.02, 0.1, 30, 0.1, 700, 0.2, 0.6, 3)
_FOR_FIT = Cooling(1e-3, 0.5, 0.0007, 0.6, 3, 0.02, 6, 0.9, 0.15, 5)


def cooling_for(caution: float) -> Cooling:
    """At 0 a run seeks the best plan, and at 1 any plan that fits limits which leave almost no room."""
    return Cooling(*_between(np.array(_FOR_VALUE), np.array(_FOR_FIT), caution))


def _between(first: float | Array, last: float | Array, share: float | Array) -> Array:
    return np.asarray(first * (last / first) ** share)
