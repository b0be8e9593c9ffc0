"""The cuts that make a Pyomo model by workload exact by timetable."""

from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...core.foreign import PyomoComponent
from ...core.values import Array
from ...models.plant.timetable import UNPROVED
from ...models.replacement.description.linear import Quantity
from ...models.replacement.description.presolve import length_is_wanted
from ...models.replacement.formulations.jobs import variables_of
from ...models.replacement.lengths import broken_cuts, gang_loads, outage, timetable_lengths
from ...models.replacement.system import System
from ..pareto.lazy import TOLERANCE, LazyProblem, Separation
from ..pareto.problem import MakeProblem


def by_timetable(system: System, model: PyomoComponent, make_problem: MakeProblem) -> LazyProblem:
    variables = variables_of(model, system)
    jobs = np.array(variables[Quantity.JOB], dtype=object).reshape(system.plan_shape)
    lengths = np.array(variables[Quantity.DURATION], dtype=object).reshape(system.stop_duration.shape)
    model.overhaul_gangs = pyo.ConstraintList()
    for tasks, stop, ways in gang_loads(system):
        for loads in (each for each in np.unique(ways, axis=0) if (each > ways[0] * (1 + TOLERANCE)).any()):
            busy = sum(load * job for load, job in zip(loads.tolist(), jobs[tasks, stop], strict=True))
            model.overhaul_gangs.add(lengths[system.asset_of_task[tasks[0]], stop] >= busy)
    return LazyProblem(model, make_problem, [*jobs.flat, *lengths.flat], partial(_separate, system, jobs, lengths))


def _separate(system: System, jobs: np.ndarray, lengths: np.ndarray, values: Array) -> Separation:
    plan = values[: jobs.size].reshape(jobs.shape) > 0.5
    claimed = values[jobs.size :].reshape(lengths.shape)
    constraints: dict[tuple[Any, ...], Any] = {}
    is_proved = True
    for asset, stops, cut in broken_cuts(system, plan, claimed * (1 + TOLERANCE)):
        is_proved &= cut.is_proved
        for stop in stops:
            key = ("at least", stop, *cut.savings)
            constraints[key] = lengths[asset, stop] >= cut.least_length(jobs[:, stop])
    if length_is_wanted(system):
        for asset, stop in np.argwhere(claimed > timetable_lengths(system, plan) * (1 + TOLERANCE)).tolist():
            _, _, tasks, timetable = outage(system, plan, asset, stop)
            is_proved &= timetable.is_shortest
            others = sum(jobs[np.setdiff1d(system.tasks_of_asset[asset], tasks), stop])
            most = timetable.length + system.longest_stop.item(asset, stop) * others
            key = ("at most", asset, stop, *tasks)
            constraints[key] = lengths[asset, stop] <= most
    return Separation(constraints, "" if is_proved else UNPROVED)
