"""The MILP with a stop's duration as a ladder of binary levels, one for each distinct replacement time.

That gives a much tighter relaxation than the maximum does.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....core.values import Mask
from .. import evaluator
from ..description.arcs import always_pays, arcs_of, cheapest_paths, undominated
from ..description.presolve import fewer_jobs_never_harm, presolved, shared_limits
from ..system import SLACK, System
from .crews import hold_duration_down
from .figures import jobs_in, parameter
from .milp import add_lives
from .stops import stops_model


def build(system: System) -> Any:
    model = stops_model(system, "replacement_milp")
    complete(model, system)
    return model


def complete(model: Any, system: System) -> None:
    """Each amount follows exactly from `replace`, so any further constraint on them means what it says."""
    add_lives(model, system, arcs_of(system).exists, editable=True)
    _add_levels(model, system, float(system.replace_time.max()))
    elements_of = defaultdict(list)
    for element, level in model.level_of.items():
        elements_of[level].append(element)

    @model.Constraint(model.LEVELS, model.STOPS)
    def level_needs_a_job(model: Any, level: int, stop: int) -> Any:
        jobs = sum(model.replace[element, stop] for element in elements_of[level])
        return model.reaches[level, stop] <= jobs + (model.reaches[level + 1, stop] if level + 1 in model.LEVELS else 0)

    @model.Constraint(model.STOPS)
    def setup_needs_a_job(model: Any, stop: int) -> Any:
        return model.used[stop] <= model.reaches[1, stop]

    if model.TRADES:
        hold_duration_down(model, system)


def build_pruned(system: System) -> Any:
    """The same front, sooner. It leaves out plans that are never efficient, which a further constraint could need."""
    if not fewer_jobs_never_harm(system):
        return build(system)
    arcs = arcs_of(system)
    kept = undominated(arcs) & ~_hopeless(system)
    model = stops_model(system, "replacement_milp")
    add_lives(model, system, kept, editable=False)
    replaceable = np.asarray(kept[:, 1:].any(axis=(1, 2)))
    longest = float(system.replace_time[replaceable].max(initial=0))
    _add_levels(model, system, longest)
    if not model.TRADES:
        model.duration.setub(longest)
    if shared_limits(system):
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
    plans = np.array([cheapest_paths(arcs, np.ones(system.shape, dtype=bool)), presolved(system).forced])
    costs = arcs.cost.copy()
    downtimes = arcs.downtime.copy()
    job = system.replace_time[:, None, None]
    costs[:, 1:] += job * (system.discount * system.planned_downtime)[:, None]
    downtimes[:, 1:] += job
    hopeless = np.zeros_like(arcs.allowed)
    for cost, downtime in evaluator.objectives(system, plans[evaluator.excess(system, plans) == 0]) * SLACK:
        hopeless |= (costs > cost) & (downtimes > downtime)
    return hopeless
