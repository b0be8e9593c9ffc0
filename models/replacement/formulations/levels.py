"""The MILP with a stop's duration as a ladder of binary levels, one for each distinct time of a job on its asset.

That gives a much tighter relaxation than the maximum does.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ....core.foreign import PyomoComponent
from ....core.values import Mask
from ...plant.stop_length import SLACK
from .. import evaluator
from ..description.arcs import always_pays, arcs_of, cheapest_paths, undominated
from ..description.presolve import may_drop_jobs, presolved, shared_limits
from ..system import System
from .crews import hold_duration_down
from .figures import jobs_in, parameter
from .jobs import asset_sets, job
from .milp import add_lives, every_life
from .stops import stops_model


def build(system: System) -> PyomoComponent:
    model = stops_model(system, "replacement_milp")
    complete(model, system)
    return model


def complete(model: PyomoComponent, system: System) -> None:
    """Each amount follows exactly from `replace`, so any further constraint on them means what it says.

    A length by timetable is the exception: it is only bounded, until a solver adds its cuts.
    """
    add_lives(model, system, every_life(system), editable=True)
    ladders = _add_levels(model, system, float(system.tasks.time.max()))
    tasks_of = defaultdict(list)
    for task, level in enumerate(ladders.level_of):
        tasks_of[level].append(task)

    @model.Constraint(model.LEVELS, model.STOPS)
    def level_needs_a_job(model: PyomoComponent, level: int, stop: int) -> PyomoComponent:
        jobs = sum(job(model, system, task, stop) for task in tasks_of[level])
        return model.reaches[level, stop] <= jobs + (
            model.reaches[level + 1, stop] if level + 1 in ladders.upper else 0
        )

    @model.Constraint(model.STOPS)
    def setup_needs_a_job(model: PyomoComponent, stop: int) -> PyomoComponent:
        return model.used[stop] <= sum(model.reaches[levels[0], stop] for levels in ladders.of_asset.values())

    if system.has_assets:

        @model.Constraint(model.ASSETS, model.STOPS)
        def down_needs_a_job(model: PyomoComponent, asset: str, stop: int) -> PyomoComponent:
            return model.down[asset, stop] <= model.reaches[ladders.of_asset[(asset,)][0], stop]

    if system.groups:

        @model.Constraint(model.GROUPS, model.STOPS)
        def set_up_needs_a_job(model: PyomoComponent, group: str, stop: int) -> PyomoComponent:
            return model.set_up[group, stop] <= sum(
                model.has_job[system.names[row], stop] for row in system.groups[group]
            )

    if model.TRADES and not system.by_timetable:
        hold_duration_down(model, system)


def build_pruned(system: System) -> PyomoComponent:
    """The same front, sooner. It leaves out plans that are never efficient, which a further constraint could need."""
    may_drop = may_drop_jobs(system)
    if not may_drop.any():
        return build(system)
    arcs = arcs_of(system)
    kept = np.where(may_drop[:, None, None], undominated(arcs), arcs.allowed) & every_life(system) & ~_hopeless(system)
    model = stops_model(system, "replacement_milp")
    add_lives(model, system, kept, editable=False)
    replaceable = np.asarray(kept[:, 1:].any(axis=(1, 2)))
    longest = float(system.tasks.time[(replaceable | system.has_actions)[system.tasks.element]].max(initial=0))
    _add_levels(model, system, longest)
    if not (model.TRADES or system.by_timetable):
        model.duration.setub(longest)
    if shared_limits(system):
        return model  # what follows needs elements that do not compete for a stop

    @model.Constraint(jobs_in(system, always_pays(arcs) & replaceable[:, None]))
    def paying_job_takes_its_chance(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
        return model.replace[element, stop] >= model.reaches[model.level_of[element], stop]

    # An element with a standby only seeks its cheapest path through the open stops, which needs no branching.
    for (element, _), replace in model.replace.items():
        if not system.stops_system[system.rows[element]]:
            replace.domain = pyo.UnitInterval
    return model


class _Ladders(NamedTuple):
    """Levels count from 1, by asset and then by rising time. The `upper` ones are not their asset's first."""

    level_of: list[int]
    of_asset: dict[tuple[str, ...], list[int]]
    upper: set[int]


def _add_levels(model: PyomoComponent, system: System, longest: float) -> _Ladders:
    steps = np.column_stack([system.asset_of_task, system.tasks.time.clip(max=longest)])
    distinct, level_of = np.unique(steps, axis=0, return_inverse=True)
    asset, times = distinct.T
    is_upper = np.diff(asset, prepend=-1) == 0
    ladders = _Ladders((level_of.ravel() + 1).tolist(), defaultdict(list), set((np.flatnonzero(is_upper) + 1).tolist()))
    for level, number in enumerate(asset.astype(int).tolist(), 1):
        ladders.of_asset[(system.assets[number],) if system.has_assets else ()].append(level)
    model.LEVELS = pyo.RangeSet(len(times))
    model.level_of = parameter(model.ELEMENTS, np.array(ladders.level_of[: system.shape[0]]))
    model.rise = parameter(model.LEVELS, np.where(is_upper, np.diff(times, prepend=0), times))
    model.reaches = pyo.Var(model.LEVELS, model.STOPS, domain=pyo.Binary, initialize=0)

    def outlasts(task: int, stop: int) -> PyomoComponent:
        """An element has one job at the most, so its longer ones can stand on the same side."""
        row = system.tasks.element[task]
        own = (row, *range(*system.tasks.first_action[row : row + 2]))
        level = ladders.level_of[task]
        as_long = [job(model, system, other, stop) for other in own if ladders.level_of[other] >= level]
        return sum(as_long) <= model.reaches[level, stop]

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def stop_outlasts_its_jobs(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
        return outlasts(system.rows[element], stop)

    if system.tasks.actions:

        @model.Constraint(model.ACTIONS, model.STOPS)
        def stop_outlasts_its_actions(model: PyomoComponent, element: str, action: str, stop: int) -> PyomoComponent:
            return outlasts(system.tasks.number[element, action], stop)

    @model.Constraint(sorted(ladders.upper), model.STOPS)
    def levels_are_nested(model: PyomoComponent, level: int, stop: int) -> PyomoComponent:
        return model.reaches[level, stop] <= model.reaches[level - 1, stop]

    @model.Expression(*asset_sets(model, system), model.STOPS)
    def longest_job(model: PyomoComponent, *place: Any) -> PyomoComponent:
        return sum(model.rise[level] * model.reaches[level, place[-1]] for level in ladders.of_asset[place[:-1]])

    @model.Constraint(*asset_sets(model, system), model.STOPS)
    def duration_is_its_levels(model: PyomoComponent, *place: Any) -> PyomoComponent:
        if model.TRADES or system.by_timetable:
            return model.duration[place] >= model.longest_job[place]
        return model.duration[place] == model.longest_job[place]

    return ladders


def _hopeless(system: System) -> Mask:
    """Arcs that alone cost more, and lose more time, than a whole feasible plan. Their size would swamp the rest."""
    arcs = arcs_of(system)
    hopeless = np.zeros_like(arcs.allowed)
    if system.tasks.actions or (arcs.cost[arcs.allowed] < 0).any():  # an end value below zero could make up for them
        return hopeless
    plans = np.array([cheapest_paths(arcs, np.ones(system.shape, dtype=bool)), presolved(system).forced])
    costs = arcs.cost.copy()
    downtimes = arcs.downtime.copy()
    time = system.tasks.time[:, None, None]
    costs[:, 1:] += time * (system.discount * system.planned_downtime[system.asset_of])[:, :, None]
    downtimes[:, 1:] += time
    for cost, downtime in evaluator.objectives(system, plans[evaluator.excess(system, plans) == 0]) * SLACK:
        hopeless |= (costs > cost) & (downtimes > downtime)
    return hopeless
