"""A plant's figures as Pyomo sets and parameters, for the formulations and for a user's own rules."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray

from ....core.foreign import PyomoComponent
from ....core.values import Mask
from ..system import System, up_to_end


def jobs_in(system: System, mask: Mask) -> list[tuple[str, int]]:
    """The model's indices of the true cells of an [element, stop] array."""
    return [(system.names[element], stop + 1) for element, stop in np.argwhere(mask).tolist()]


def parameter(index: Any, values: NDArray[Any]) -> PyomoComponent:
    return pyo.Param(index, initialize=dict(zip(index, values.tolist(), strict=True)), within=pyo.Any)


def add_figures(model: PyomoComponent, system: System) -> None:
    model.ELEMENTS = pyo.Set(initialize=system.names)
    model.STOPS = pyo.RangeSet(system.shape[1])
    model.STOPS_WITH_SETUP = pyo.Set(initialize=(np.flatnonzero(system.setup_cost) + 1).tolist())
    model.REQUIRED = pyo.Set(dimen=2, initialize=jobs_in(system, system.required))
    model.FORBIDDEN = pyo.Set(dimen=2, initialize=jobs_in(system, system.forbidden))
    elements = system.shape[0]
    model.UNSTAFFED = pyo.Set(dimen=2, initialize=jobs_in(system, system.staffing.unstaffed[:elements]))
    if system.keys.format >= 3:
        model.ACTIONS = pyo.Set(dimen=2, initialize=[(task.name, task.action) for task in system.tasks.actions])
        model.action_time = parameter(model.ACTIONS, system.tasks.time[elements:])
    if system.has_assets:
        model.ASSETS = pyo.Set(initialize=system.assets)
    if system.groups:
        model.GROUPS = pyo.Set(initialize=list(system.groups))
    by_element = {
        "replace_time": system.tasks.time[:elements],
        "work": system.tasks.work[:elements],
        "replace_cost": system.tasks.cost[:elements],
        "repair_time": system.repair_time,
        "repair_cost": system.repair_cost,
        "lost_time": system.lost_time,
    }
    for key, values in by_element.items():
        model.add_component(key, parameter(model.ELEMENTS, values))
    by_stop = {
        "discount": system.discount,
        "planned_downtime_rate": system.by_stop(system.keys.rates.planned_downtime),
        "replacement_crew_rate": system.replacement_crew,
        "setup_price": system.setup_cost,
        "duration_limit": system.limits.stop_duration,
        "budget_limit": system.limits.stop_budget,
        "hours_limit": system.limits.crew_hours,
    }
    for key, values in by_stop.items():
        model.add_component(key, parameter(model.STOPS, np.broadcast_to(values, system.shape[1])))


def add_figures_of_lives(model: PyomoComponent, system: System, kept: Mask) -> None:
    """A life's failures, and their discounted costs at the rates of the periods that it spans."""
    prices = (
        system.repair_cost[:, None],
        system.repair_time[:, None] * system.repair_crew,
        system.lost_time[:, None] * system.failure_downtime[system.asset_of],
    )
    keys = ("failures_in", "repair_spares_in", "repair_crew_in", "failure_downtime_cost_in")
    tables = (system.failures, *(system.present_failures * price[:, None, :] for price in prices))
    for key, table in zip(keys, tables, strict=True):
        model.add_component(key, parameter(model.LIVES, up_to_end(table)[kept]))
