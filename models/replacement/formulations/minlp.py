"""The MINLP as Certa et al. published it, with products of binaries and logarithms. Numbers are the paper's."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....core.errors import UnsuitableSolverError
from ..system import System
from .stops import add_objectives, pairs, stops_model

MAX_FAILURES = 700
"""Beyond this many expected failures in one period, the reliability is too small for a float."""


def build(system: System) -> Any:
    if system.failures.max() > MAX_FAILURES:
        raise UnsuitableSolverError(
            f"the MINLP works with reliabilities, and {system.failures.max():.3g} expected failures in one period "
            "leave none that a number can hold; use the MILP"
        )
    model = stops_model(system, "replacement_minlp")
    reliability = np.exp(-system.failures).tolist()  # (14) to (19)
    job_cost, failure_cost = (system.discount * system.job_cost).tolist(), system.failure_cost.tolist()
    lost_time = system.lost_time.tolist()
    ones = np.ones_like(system.failures)
    discount = np.divide(system.present_failures, system.failures, out=ones, where=system.failures > 0).tolist()

    def dates_from(element: int, origin: int, stop: int) -> Any:
        """(13): 1 if the life that runs through the period after `stop` began at `origin`."""
        since = math.prod(1 - model.replace[element, later] for later in range(origin, stop + 1))
        return since if origin == 0 else model.replace[element, origin - 1] * since

    def of_present_life(table: list[Any], element: int, stop: int) -> Any:
        return sum(table[element][origin][stop] * dates_from(element, origin, stop) for origin in range(stop + 2))

    def reliability_range(model: Any, element: int, stop: int) -> tuple[float, float]:
        possible = [reliability[element][origin][stop] for origin in range(stop + 2)]
        return min(possible), max(possible)

    # A variable with bounds, so that no solver's trial point can take the logarithm of a negative number.
    model.reliability = pyo.Var(
        model.ELEMENTS, model.STOPS, bounds=reliability_range, initialize=lambda _, i, j: reliability[i][0][j]
    )

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def reliability_of_present_life(model: Any, element: int, stop: int) -> Any:  # (12)
        return model.reliability[element, stop] == of_present_life(reliability, element, stop)

    @model.Expression(model.ELEMENTS, model.STOPS)
    def failures(model: Any, element: int, stop: int) -> Any:  # (11)
        return -pyo.log(model.reliability[element, stop])

    @model.Constraint(pairs(system.overage.any(axis=1)))
    def life_limit(model: Any, element: int, stop: int) -> Any:
        recent = [origin for origin in range(1, stop + 2) if not system.overage[element, origin, stop]]
        return (
            sum(model.replace[element, origin - 1] for origin in recent) >= 1 if recent else pyo.Constraint.Infeasible
        )

    @model.Expression(model.ELEMENTS, model.STOPS)
    def cost_of_element(model: Any, element: int, stop: int) -> Any:  # (4) and (6) to (8)
        worth = of_present_life(discount, element, stop) if system.discount_rate else 1
        repairs = failure_cost[element][stop] * worth * model.failures[element, stop]
        return job_cost[element][stop] * model.replace[element, stop] + repairs

    lost = sum(lost_time[element] * failures for (element, _), failures in model.failures.items())
    add_objectives(model, sum(model.cost_of_element.values()), lost)  # (3) and (10)
    return model
