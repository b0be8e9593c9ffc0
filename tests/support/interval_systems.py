"""Small `intervals` instances, and the model's definition written out with SciPy's quadrature."""

import math

import numpy as np
from scipy.integrate import quad

from overhaul.models.intervals.instance import Intervals

HORIZON = 1000
HAZARDS = [
    {"family": "weibull", "scale": 300, "shape": 2.6},
    {"family": "weibull", "scale": 500, "shape": 0.7},
    {"family": "linear", "rate": 2e-5},
    {"family": "exponential", "rate": 0.002},
    {"family": "exponentiated_weibull", "scale": 400, "shape": 4, "power": 0.2},
    {"family": "piecewise", "times": [0, 40, 200, 260], "rates": [0.004, 0.001, 0.001, 0.02]},
]


def component(name="pump", hazard=HAZARDS[0], effect="pas", effectiveness=0.8, **keys):
    maintenance = {"effect": effect, "effectiveness": effectiveness}
    costs = {"pm_cost": 10, "failure_cost": 200, "replacement_cost": 50, "demand_failure_probability": 0.001}
    return {"name": name, "hazard": hazard, "maintenance": maintenance, **costs, **keys}


def system(*components):
    return Intervals(horizon=HORIZON, components=components)


def random_pair(seed):
    """Over the seeds, the first component takes each hazard, and the second the effectiveness 0, 1 and one between."""
    random = np.random.default_rng(seed)
    hazards = HAZARDS[seed % 6], HAZARDS[random.integers(5)]
    effectiveness = random.uniform(0.3, 1), [0, 1, 0.7, 0.9][seed % 4]
    return system(
        *(
            component(
                f"part-{k}",
                hazards[k],
                random.choice(["pas", "par"]),
                effectiveness[k],
                pm_cost=random.uniform(2, 60),
                current_interval=random.uniform(30, 400) if seed % 5 else None,
            )
            for k in (0, 1)
        )
    )


def by_definition(part, interval):
    """One component's cost per unit of time, and its reliability."""
    effect, share = part.maintenance.effect, part.maintenance.effectiveness
    if effect == "pas" and share > 0:
        first, last = interval / share - interval, interval / share
    else:
        first, last = interval * share / 2, interval * share / 2 + HORIZON * (1 - share)

    def mean(function):
        return quad(lambda u: function(first + u * (last - first)), 0, 1, epsabs=0, epsrel=1e-11, limit=400)[0]

    failures = part.demand_failure_probability / interval + mean(part.hazard.hazard)
    cost = part.pm_cost / interval + part.failure_cost * failures + part.replacement_cost / HORIZON
    return cost, mean(lambda age: math.exp(-part.hazard.cumulative(age)))
