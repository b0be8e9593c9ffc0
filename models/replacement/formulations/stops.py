"""What the Pyomo formulations share: the jobs, the stops that they make, the limits and the objectives.

Elements go by name, and stops count from 1.
"""

from itertools import compress

import numpy as np
import pyomo.environ as pyo

from ....core.foreign import PyomoComponent
from ..description.amounts import amounts_of
from ..description.costs import cost_parts, cost_prices, downtime_parts
from ..description.limits import limits_of
from ..description.linear import Amount, Quantity
from ..description.rows import rows_of
from ..system import System
from .crews import add_trades, outlast_the_trades
from .expressions import FailureSum, Writer
from .figures import add_figures
from .jobs import any_job, asset_index, asset_sets
from .plant_model import PlantModel


def stops_model(system: System, name: str) -> PlantModel:
    """The variables and the objectives, with no constraint. The named amounts are empty until `define_amounts`."""
    model = PlantModel(name)
    add_figures(model, system)

    model.replace = pyo.Var(model.ELEMENTS, model.STOPS, domain=pyo.Binary, initialize=0)
    places = *asset_sets(model, system), model.STOPS
    model.duration = pyo.Var(*places, initialize=0)
    for duration, longest in zip(model.duration.values(), system.longest_stop.ravel().tolist(), strict=True):
        duration.bounds = 0, longest
    model.used = pyo.Var(model.STOPS, domain=pyo.Binary, initialize=0)
    if system.keys.format >= 3:
        model.action = pyo.Var(model.ACTIONS, model.STOPS, domain=pyo.Binary, initialize=0)
    if system.has_assets:
        model.down = pyo.Var(model.ASSETS, model.STOPS, domain=pyo.Binary, initialize=0)
    if system.groups:
        model.set_up = pyo.Var(model.GROUPS, model.STOPS, domain=pyo.Binary, initialize=0)
    add_trades(model, system)

    sets = {"element": model.ELEMENTS, "stop": model.STOPS}
    for key, amount in _named_amounts(system).items():
        model.add_component(key, pyo.Expression(*(sets[axis] for axis in amount.axes), initialize=0))
    model.added_cost = pyo.Expression(initialize=0)

    @model.Objective()
    def cost(model: PyomoComponent) -> PyomoComponent:
        return sum(model.component(part.name) for part in cost_parts(system)) + model.added_cost

    @model.Objective()
    def downtime(model: PyomoComponent) -> PyomoComponent:
        return sum(model.component(part.name) for part in downtime_parts(system))

    model.downtime.deactivate()
    return model


def _named_amounts(system: System) -> dict[str, Amount]:
    plan = amounts_of(system)
    return {
        **{amount.name: amount for amount in vars(plan).values() if isinstance(amount, Amount) and amount.name},
        **({"has_job": plan.has_job} if system.keys.format >= 3 else {}),
        "expected_failures": plan.failures.sum("stop"),
        **{part.name: part.amount.sum() for part in (*cost_parts(system), *downtime_parts(system))},
    }


def define_amounts(model: PyomoComponent, system: System, failure_sum: FailureSum) -> None:
    """Say what the named amounts are, in a formulation's own terms for the failures."""
    writer = Writer(model, system, failure_sum)
    for key, amount in _named_amounts(system).items():
        writer.define(model.component(key), amount)


def add_limits(model: PyomoComponent, system: System, failure_sum: FailureSum, editable: bool) -> None:
    """Unless the model is to be edited, `used` is tied to the jobs only at the stops where it counts."""
    counts = (cost_prices(system)[Quantity.USED] != 0) | (abs(rows_of(system).matrix(Quantity.USED)).sum(axis=0) > 0)

    @model.Constraint(model.ELEMENTS, (np.flatnonzero(counts | editable) + 1).tolist())
    def job_needs_setup(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
        return model.used[stop] >= any_job(model, system, element, stop)

    if system.tasks.actions:

        @model.Constraint(list(compress(system.names, system.has_actions)), model.STOPS)
        def one_job_at_a_stop(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
            return model.has_job[element, stop] <= 1

    if system.has_assets:

        @model.Constraint(model.ELEMENTS, model.STOPS)
        def job_takes_its_asset_down(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
            return model.down[*asset_index(system, element), stop] >= model.has_job[element, stop]

    if system.groups:
        members = [(group, system.names[row]) for group, rows in system.groups.items() for row in rows]

        @model.Constraint(members, model.STOPS)
        def job_needs_its_group(model: PyomoComponent, group: str, element: str, stop: int) -> PyomoComponent:
            return model.set_up[group, stop] >= model.has_job[element, stop]

    outlast_the_trades(model, system)
    writer = Writer(model, system, failure_sum)
    for limit in limits_of(system):
        writer.add_limit(limit)


def outlast_the_jobs(model: PyomoComponent, system: System) -> None:
    @model.Constraint(model.ELEMENTS, model.STOPS)
    def stop_outlasts_its_jobs(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
        length = model.duration[*asset_index(system, element), stop]
        return length >= model.replace_time[element] * model.replace[element, stop]

    if system.tasks.actions:

        @model.Constraint(model.ACTIONS, model.STOPS)
        def stop_outlasts_its_actions(model: PyomoComponent, element: str, action: str, stop: int) -> PyomoComponent:
            length = model.duration[*asset_index(system, element), stop]
            return length >= model.action_time[element, action] * model.action[element, action, stop]
