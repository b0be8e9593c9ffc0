"""The MILP with a stop's duration as a ladder of binary levels, one for each distinct replacement time.

That gives a much tighter relaxation than the maximum does.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from .. import evaluator
from ..arcs import always_pays, arcs_of, cheapest_paths, undominated
from ..system import SLACK, Mask, System
from . import milp
from .crews import hold_duration_down
from .stops import jobs_in, parameter


def build(system: System) -> Any:
    """Each amount follows exactly from `replace`, so any further constraint on them means what it says."""
    model = milp.build(system)
    _add_levels(model, system, float(system.replace_time.max()))

    @model.Constraint(model.LEVELS, model.STOPS)
    def level_needs_a_job(model: Any, level: int, stop: int) -> Any:
        jobs = sum(model.replace[element, stop] for element in model.ELEMENTS if model.level_of[element] == level)
        return model.reaches[level, stop] <= jobs + (model.reaches[level + 1, stop] if level + 1 in model.LEVELS else 0)

    @model.Constraint(model.STOPS_WITH_SETUP)
    def setup_needs_a_job(model: Any, stop: int) -> Any:
        return model.used[stop] <= model.reaches[1, stop]

    if model.TRADES:
        hold_duration_down(model, system)
    return model


def build_pruned(system: System) -> Any:
    """The same front, sooner. It leaves out plans that are never efficient, which a further constraint could need."""
    arcs = arcs_of(system)
    kept = undominated(arcs) & ~_hopeless(system)
    model = milp.build(system, kept)
    replaceable = np.asarray(kept[:, 1:].any(axis=(1, 2)))
    _add_levels(model, system, float(system.replace_time[replaceable].max(initial=0)))
    if system.shared_limits:
        return model  # what follows needs elements that do not compete for a stop

    @model.Constraint(jobs_in(system, always_pays(arcs) & replaceable[:, None]))
    def paying_job_takes_its_chance(model: Any, element: str, stop: int) -> Any:
        return model.replace[element, stop] >= model.reaches[model.level_of[element], stop]

    # An element with a standby only seeks its cheapest path through the open stops, which needs no branching.
    for (element, _), replace in model.replace.items():
        if not system.stops_system[system.rows[element]]:
            replace.domain = pyo.UnitInterval
    return model


def _add_levels(model: Any, system: System, longest: float) -> None:
    times, level_of = np.unique(system.replace_time.clip(max=longest), return_inverse=True)
    model.LEVELS = pyo.RangeSet(len(times))
    model.level_of = parameter(model.ELEMENTS, level_of + 1)
    model.rise = parameter(model.LEVELS, np.diff(times, prepend=0))
    model.reaches = pyo.Var(model.LEVELS, model.STOPS, domain=pyo.Binary, initialize=0)
    if not model.TRADES:
        model.duration.setub(longest)
    model.del_component(model.stop_outlasts_its_jobs)

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def stop_outlasts_its_jobs(model: Any, element: str, stop: int) -> Any:
        return model.replace[element, stop] <= model.reaches[model.level_of[element], stop]

    @model.Constraint(range(2, len(times) + 1), model.STOPS)
    def levels_are_nested(model: Any, level: int, stop: int) -> Any:
        return model.reaches[level, stop] <= model.reaches[level - 1, stop]

    @model.Expression(model.STOPS)
    def longest_job(model: Any, stop: int) -> Any:
        return sum(model.rise[level] * model.reaches[level, stop] for level in model.LEVELS)

    @model.Constraint(model.STOPS)
    def duration_is_its_levels(model: Any, stop: int) -> Any:
        if model.TRADES:
            return model.duration[stop] >= model.longest_job[stop]
        return model.duration[stop] == model.longest_job[stop]


def _hopeless(system: System) -> Mask:
    """Arcs that alone cost more, and lose more time, than a whole feasible plan. Their size would swamp the rest."""
    arcs = arcs_of(system)
    plans = np.array([cheapest_paths(arcs, np.ones(system.shape, dtype=bool)), system.required])
    costs, downtimes, job = arcs.cost.copy(), arcs.downtime.copy(), system.replace_time[:, None, None]
    costs[:, 1:] += job * (system.discount * system.planned_downtime)[:, None]
    downtimes[:, 1:] += job
    hopeless = np.zeros_like(arcs.allowed)
    for cost, downtime in evaluator.objectives(system, plans[evaluator.excess(system, plans) == 0]) * SLACK:
        hopeless |= (costs > cost) & (downtimes > downtime)
    return hopeless
