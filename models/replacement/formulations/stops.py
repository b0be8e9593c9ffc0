"""What the two Pyomo formulations share: the replacements, the stops that they make, and the site's limits."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from ..system import System


def pairs(mask: ArrayLike) -> list[tuple[int, ...]]:
    return [tuple(index) for index in np.argwhere(mask).tolist()]


def stops_model(system: System, name: str) -> Any:
    """A model that lacks only the failures, the life limits and the objectives."""
    model = pyo.ConcreteModel(name)
    model.ELEMENTS = pyo.RangeSet(0, system.shape[0] - 1)
    model.STOPS = pyo.RangeSet(0, system.shape[1] - 1)
    model.STOPS_WITH_SETUP = pyo.Set(initialize=np.flatnonzero(system.setup_cost).tolist())
    replace_time = system.replace_time.tolist()
    hourly, setup = (system.discount * system.planned_downtime).tolist(), (system.discount * system.setup_cost).tolist()

    model.replace = pyo.Var(model.ELEMENTS, model.STOPS, domain=pyo.Binary, initialize=0)
    model.duration = pyo.Var(model.STOPS, bounds=(0, max(replace_time)), initialize=0)
    model.used = pyo.Var(model.STOPS_WITH_SETUP, domain=pyo.Binary, initialize=0)

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def stop_outlasts_its_jobs(model: Any, element: int, stop: int) -> Any:
        return model.duration[stop] >= replace_time[element] * model.replace[element, stop]

    @model.Constraint(model.ELEMENTS, model.STOPS_WITH_SETUP)
    def job_needs_setup(model: Any, element: int, stop: int) -> Any:
        return model.used[stop] >= model.replace[element, stop]

    @model.Expression()
    def cost_of_stops(model: Any) -> Any:
        return sum(hourly[stop] * model.duration[stop] for stop in model.STOPS) + sum(
            setup[stop] * model.used[stop] for stop in model.STOPS_WITH_SETUP
        )

    _add_limits(model, system)
    return model


def _add_limits(model: Any, system: System) -> None:
    replace_time, job_cost = system.replace_time.tolist(), system.job_cost.tolist()

    def within(use: Any, limit: float) -> Any:
        return pyo.Constraint.Skip if math.isinf(limit) else use <= float(limit)

    @model.Constraint(pairs(system.required))
    def required_replacement(model: Any, element: int, stop: int) -> Any:
        return model.replace[element, stop] == 1

    @model.Constraint(pairs(system.forbidden))
    def forbidden_replacement(model: Any, element: int, stop: int) -> Any:
        return model.replace[element, stop] == 0

    @model.Constraint(model.STOPS)
    def stop_duration(model: Any, stop: int) -> Any:
        return within(model.duration[stop], system.stop_duration[stop])

    @model.Constraint(model.STOPS)
    def stop_budget(model: Any, stop: int) -> Any:
        spent = sum(job_cost[element][stop] * model.replace[element, stop] for element in model.ELEMENTS)
        return within(spent, system.stop_budget[stop])

    @model.Constraint(model.STOPS)
    def crew_hours(model: Any, stop: int) -> Any:
        worked = sum(replace_time[element] * model.replace[element, stop] for element in model.ELEMENTS)
        return within(worked, system.crew_hours[stop])


def add_objectives(model: Any, cost_of_elements: Any, downtime_of_failures: Any) -> None:
    model.cost = pyo.Objective(expr=model.cost_of_stops + cost_of_elements)
    model.downtime = pyo.Objective(expr=sum(model.duration.values()) + downtime_of_failures)
    model.downtime.deactivate()
