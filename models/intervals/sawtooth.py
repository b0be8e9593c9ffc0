"""A PAR component's true ages, a sawtooth, against the straight line that the model draws through them.

With the first PM at a random share of the interval M, the time since the last PM is uniform on (0, M). At time t
after replacement the age is then (1 - e) t + e min(that time, t).
"""

import numpy as np
from numpy.polynomial.legendre import leggauss

from ...core.values import Array
from .components import Component

_ROOTS, _PLAIN = leggauss(24)
_SHARES = (_ROOTS + 1) / 2
_WEIGHTS = _PLAIN / 2


def true_means(component: Component, horizon: float, interval: float) -> tuple[float, float]:
    """The means of the hazard and of exp(-H) over a replacement period. The effectiveness must be above 0."""
    cumulative = component.hazard.cumulative
    effectiveness = component.maintenance.effectiveness
    times = np.r_[interval * _SHARES, interval + (horizon - interval) * _SHARES]
    weights = np.r_[interval * _WEIGHTS, (horizon - interval) * _WEIGHTS] / horizon
    youngest = (1 - effectiveness) * times
    longest_since = np.minimum(times, interval)
    had_pm = longest_since / interval
    after_pm = (cumulative(youngest + effectiveness * longest_since) - cumulative(youngest)) / effectiveness / interval
    # Before the first PM the age is the time itself; by parts, that needs only H, which has no pole.
    hazard = weights @ after_pm + _WEIGHTS @ cumulative(interval * _SHARES) / horizon
    ages: Array = youngest[:, None] + effectiveness * longest_since[:, None] * _SHARES
    survival = had_pm * (np.exp(-cumulative(ages)) @ _WEIGHTS) + (1 - had_pm) * np.exp(-cumulative(times))
    return float(hazard), float(weights @ survival)
