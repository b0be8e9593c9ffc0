"""The arc MILP made quick to solve, with the same front.

Arcs that no efficient plan needs are left out. A stop's duration is a ladder of binary levels, one for each distinct
replacement time, which gives a much tighter relaxation than the maximum does.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from . import milp
from .arcs import always_pays, arcs_of, undominated
from .formulation import pairs
from .system import System


def build(system: System) -> Any:
    arcs = arcs_of(system)
    model = milp.build(system, undominated(arcs))
    times, level_of = (array.tolist() for array in np.unique(system.replace_time, return_inverse=True))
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

    @model.Constraint(pairs(always_pays(arcs)))
    def paying_job_takes_its_chance(model: Any, element: int, stop: int) -> Any:
        return model.replace[element, stop] >= model.reaches[level_of[element], stop]

    # An element with a standby only seeks its cheapest path through the open stops, which needs no branching.
    for (element, _), replace in model.replace.items():
        if not system.stops_system[element]:
            replace.domain = pyo.UnitInterval
    return model
