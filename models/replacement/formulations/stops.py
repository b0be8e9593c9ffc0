"""What the Pyomo formulations share: the replacements, the stops that they make, the site's limits and the objectives.

Elements go by name, and stops count from 1.
"""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from ..system import Mask, System
from .crews import add_crews


def jobs_in(system: System, mask: Mask) -> list[tuple[str, int]]:
    """The model's indices of the true cells of an [element, stop] array."""
    return [(system.names[element], stop + 1) for element, stop in np.argwhere(mask).tolist()]


def parameter(index: Any, values: NDArray[Any]) -> Any:
    return pyo.Param(index, initialize=dict(zip(index, values.tolist(), strict=True)), within=pyo.Any)


def stops_model(system: System, name: str) -> Any:
    """A model that lacks only the failures, the life limits and the objectives."""
    model = pyo.ConcreteModel(name)
    model.ELEMENTS = pyo.Set(initialize=system.names)
    model.STOPS = pyo.RangeSet(system.shape[1])
    model.STOPS_WITH_SETUP = pyo.Set(initialize=(np.flatnonzero(system.setup_cost) + 1).tolist())
    model.REQUIRED = pyo.Set(dimen=2, initialize=jobs_in(system, system.required))
    model.FORBIDDEN = pyo.Set(dimen=2, initialize=jobs_in(system, system.forbidden))
    model.UNSTAFFED = pyo.Set(dimen=2, initialize=jobs_in(system, system.staffing.unstaffed))

    model.replace_time = parameter(model.ELEMENTS, system.replace_time)
    model.work = parameter(model.ELEMENTS, system.work)
    model.replace_cost = parameter(model.ELEMENTS, system.replace_cost)
    model.repair_time = parameter(model.ELEMENTS, system.repair_time)
    model.repair_cost = parameter(model.ELEMENTS, system.repair_cost)
    model.lost_time = parameter(model.ELEMENTS, system.lost_time)
    model.discount = parameter(model.STOPS, system.discount)
    model.planned_downtime_rate = parameter(model.STOPS, system.planned_downtime)
    model.replacement_crew_rate = parameter(model.STOPS, system.replacement_crew)
    model.setup_price = parameter(model.STOPS, system.setup_cost)

    model.replace = pyo.Var(model.ELEMENTS, model.STOPS, domain=pyo.Binary, initialize=0)
    model.duration = pyo.Var(model.STOPS, bounds=lambda _, stop: (0, system.longest_stop.item(stop - 1)), initialize=0)
    model.used = pyo.Var(model.STOPS_WITH_SETUP, domain=pyo.Binary, initialize=0)

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def stop_outlasts_its_jobs(model: Any, element: str, stop: int) -> Any:
        return model.duration[stop] >= model.replace_time[element] * model.replace[element, stop]

    @model.Constraint(model.ELEMENTS, model.STOPS_WITH_SETUP)
    def job_needs_setup(model: Any, element: str, stop: int) -> Any:
        return model.used[stop] >= model.replace[element, stop]

    @model.Expression(model.STOPS)
    def hours(model: Any, stop: int) -> Any:
        return sum(model.work[element] * model.replace[element, stop] for element in model.ELEMENTS)

    @model.Expression(model.STOPS)
    def spares(model: Any, stop: int) -> Any:
        return sum(model.replace_cost[element] * model.replace[element, stop] for element in model.ELEMENTS)

    @model.Expression(model.STOPS)
    def spending(model: Any, stop: int) -> Any:
        return model.spares[stop] + model.replacement_crew_rate[stop] * model.hours[stop]

    add_crews(model, system)
    _add_limits(model, system)
    _add_planned_costs(model)
    return model


def _add_limits(model: Any, system: System) -> None:
    model.duration_limit = parameter(model.STOPS, system.stop_duration)
    model.budget_limit = parameter(model.STOPS, system.stop_budget)
    model.hours_limit = parameter(model.STOPS, system.crew_hours)

    def within(use: Any, limit: float) -> Any:
        return pyo.Constraint.Skip if math.isinf(limit) else use <= limit

    @model.Constraint(model.REQUIRED)
    def required_replacement(model: Any, element: str, stop: int) -> Any:
        return model.replace[element, stop] == 1

    @model.Constraint(model.FORBIDDEN)
    def forbidden_replacement(model: Any, element: str, stop: int) -> Any:
        return model.replace[element, stop] == 0

    @model.Constraint(model.STOPS)
    def stop_duration(model: Any, stop: int) -> Any:
        return within(model.duration[stop], model.duration_limit[stop])

    @model.Constraint(model.STOPS)
    def stop_budget(model: Any, stop: int) -> Any:
        return within(model.spending[stop], model.budget_limit[stop])

    @model.Constraint()
    def total_budget(model: Any) -> Any:
        return within(sum(model.spending[stop] for stop in model.STOPS), system.total_budget)

    @model.Constraint(model.STOPS)
    def crew_hours(model: Any, stop: int) -> Any:
        return within(model.hours[stop], model.hours_limit[stop])


def _add_planned_costs(model: Any) -> None:
    @model.Expression()
    def replacement_spares_cost(model: Any) -> Any:
        return sum(model.discount[stop] * model.spares[stop] for stop in model.STOPS)

    @model.Expression()
    def replacement_crew_cost(model: Any) -> Any:
        return sum(model.discount[stop] * model.replacement_crew_rate[stop] * model.hours[stop] for stop in model.STOPS)

    @model.Expression()
    def planned_downtime_cost(model: Any) -> Any:
        return sum(
            model.discount[stop] * model.planned_downtime_rate[stop] * model.duration[stop] for stop in model.STOPS
        )

    @model.Expression()
    def setup_cost(model: Any) -> Any:
        return sum(model.discount[stop] * model.setup_price[stop] * model.used[stop] for stop in model.STOPS_WITH_SETUP)


def add_objectives(model: Any) -> None:
    """For a model that has `expected_failures` and the three costs of failures."""

    @model.Expression()
    def planned_downtime(model: Any) -> Any:
        return sum(model.duration[stop] for stop in model.STOPS)

    @model.Expression()
    def failure_downtime(model: Any) -> Any:
        return sum(model.lost_time[element] * model.expected_failures[element] for element in model.ELEMENTS)

    @model.Objective()
    def cost(model: Any) -> Any:
        planned = model.replacement_spares_cost + model.replacement_crew_cost + model.planned_downtime_cost
        unplanned = model.repair_spares_cost + model.repair_crew_cost + model.failure_downtime_cost
        return planned + model.setup_cost + unplanned

    @model.Objective()
    def downtime(model: Any) -> Any:
        return model.planned_downtime + model.failure_downtime

    model.downtime.deactivate()
