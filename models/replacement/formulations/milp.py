"""The exact MILP: each element takes one path of lives, whose expected failures are constants.

`life[element, first, last]` runs from the stop `first`, or from 0 for the part now in place, to the stop `last`, or to
one past the final stop for the end of the horizon.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..arcs import arcs_of, up_to_end
from ..system import Mask, System
from .stops import add_objectives, parameter, stops_model


def build(system: System, kept: Mask | None = None) -> Any:
    """The model, over all lives or only the `kept` ones."""
    kept = arcs_of(system).exists if kept is None else kept
    model = stops_model(system, "replacement_milp")
    lives = [(system.names[element], origin, end + 1) for element, origin, end in np.argwhere(kept).tolist()]
    model.LIVES = pyo.Set(dimen=3, initialize=lives)
    # Once the replacements are whole numbers, only one path fits them, so the lives need not be.
    model.life = pyo.Var(
        model.LIVES, bounds=(0, 1), initialize=lambda _, *life: int(life[1:] == (0, system.shape[1] + 1))
    )

    of_element, beginning, ending, too_long = (defaultdict[Any, list[Any]](list) for _ in range(4))
    for life, overage in zip(lives, arcs_of(system).overage[kept].tolist(), strict=True):
        element, first, last = life
        of_element[element].append(life)
        beginning[element, first].append(life)
        ending[element, last].append(life)
        if overage:
            too_long[element].append(life)

    @model.Constraint(model.ELEMENTS)
    def first_life(model: Any, element: str) -> Any:
        return sum(model.life[life] for life in beginning[element, 0]) == 1

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def replacement_ends_a_life(model: Any, element: str, stop: int) -> Any:
        return sum(model.life[life] for life in ending[element, stop]) == model.replace[element, stop]

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def replacement_begins_a_life(model: Any, element: str, stop: int) -> Any:
        return sum(model.life[life] for life in beginning[element, stop]) == model.replace[element, stop]

    @model.Constraint(list(too_long))
    def life_limit(model: Any, element: str) -> Any:
        return sum(model.life[life] for life in too_long[element]) == 0

    model.failures_in = parameter(model.LIVES, up_to_end(system.failures)[kept])

    @model.Expression(model.ELEMENTS)
    def expected_failures(model: Any, element: str) -> Any:
        return sum(model.failures_in[life] * model.life[life] for life in of_element[element])

    _add_failure_costs(model, system, kept)
    add_objectives(model)
    return model


def _add_failure_costs(model: Any, system: System, kept: Mask) -> None:
    """A life's costs are constants too, discounted, and at the rates of the periods that it spans."""
    spares, crew, downtime = (
        up_to_end(system.present_failures * price[:, None, :])[kept] for price in system.failure_prices.values()
    )
    model.repair_spares_in = parameter(model.LIVES, spares)
    model.repair_crew_in = parameter(model.LIVES, crew)
    model.failure_downtime_cost_in = parameter(model.LIVES, downtime)

    @model.Expression()
    def repair_spares_cost(model: Any) -> Any:
        return pyo.sum_product(model.repair_spares_in, model.life)

    @model.Expression()
    def repair_crew_cost(model: Any) -> Any:
        return pyo.sum_product(model.repair_crew_in, model.life)

    @model.Expression()
    def failure_downtime_cost(model: Any) -> Any:
        return pyo.sum_product(model.failure_downtime_cost_in, model.life)
