"""The arc MILP made quick to solve, with the same front.

Arcs that no efficient plan needs are left out. A stop's duration is a ladder of binary levels, one for each distinct
replacement time, which gives a much tighter relaxation than the maximum does.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from .. import evaluator
from ..arcs import always_pays, arcs_of, cheapest_paths, undominated
from ..system import SLACK, Mask, System
from . import milp
from .stops import pairs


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


def build(system: System) -> Any:
    arcs = arcs_of(system)
    kept = undominated(arcs) & ~_hopeless(system)
    model = milp.build(system, kept)
    replaceable = np.asarray(kept[:, 1:].any(axis=(1, 2)))
    longest = float(system.replace_time[replaceable].max(initial=0))
    model.duration.setub(longest)
    times, level_of = (each.tolist() for each in np.unique(system.replace_time.clip(max=longest), return_inverse=True))
    rise = np.diff(times, prepend=0).tolist()

    model.LEVELS = pyo.RangeSet(0, len(times) - 1)
    model.reaches = pyo.Var(model.LEVELS, model.STOPS, domain=pyo.Binary, initialize=0)
    model.del_component(model.stop_outlasts_its_jobs)

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def stop_outlasts_its_jobs(model: Any, element: int, stop: int) -> Any:
        return model.replace[element, stop] <= model.reaches[level_of[element], stop]

    @model.Constraint(range(1, len(times)), model.STOPS)
    def levels_are_nested(model: Any, level: int, stop: int) -> Any:
        return model.reaches[level, stop] <= model.reaches[level - 1, stop]

    @model.Constraint(model.STOPS)
    def duration_is_its_levels(model: Any, stop: int) -> Any:
        return model.duration[stop] == sum(rise[level] * model.reaches[level, stop] for level in model.LEVELS)

    if system.shared_limits:
        return model  # what follows needs elements that do not compete for a stop

    @model.Constraint(pairs(always_pays(arcs) & replaceable[:, None]))
    def paying_job_takes_its_chance(model: Any, element: int, stop: int) -> Any:
        return model.replace[element, stop] >= model.reaches[level_of[element], stop]

    # An element with a standby only seeks its cheapest path through the open stops, which needs no branching.
    for (element, _), replace in model.replace.items():
        if not system.stops_system[element]:
            replace.domain = pyo.UnitInterval
    return model
