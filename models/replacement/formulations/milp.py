"""The exact MILP: each element takes one path of arcs, whose expected failures are constants."""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..arcs import arcs_of
from ..system import Mask, System
from .stops import add_objectives, pairs, stops_model


def build(system: System, kept: Mask | None = None) -> Any:
    """The model, over all arcs or only the `kept` ones."""
    arcs = arcs_of(system)
    kept = arcs.exists if kept is None else kept
    model = stops_model(system, "replacement_milp")
    model.ARCS = pyo.Set(dimen=3, initialize=pairs(kept))
    # Once the replacements are whole numbers, only one path fits them, so the arcs need not be.
    model.life = pyo.Var(model.ARCS, bounds=(0, 1), initialize=0)

    leaving, arriving, overage = defaultdict(list), defaultdict(list), defaultdict(list)
    for (element, origin, end), life in model.life.items():
        leaving[element, origin].append(life)
        arriving[element, end].append(life)
        if arcs.overage[element, origin, end]:
            overage[element].append(life)

    @model.Constraint(model.ELEMENTS)
    def first_life(model: Any, element: int) -> Any:
        return sum(leaving[element, 0]) == 1

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def replacement_ends_a_life(model: Any, element: int, stop: int) -> Any:
        return sum(arriving[element, stop]) == model.replace[element, stop]

    @model.Constraint(model.ELEMENTS, model.STOPS)
    def replacement_begins_a_life(model: Any, element: int, stop: int) -> Any:
        return sum(leaving[element, stop + 1]) == model.replace[element, stop]

    @model.Constraint(list(overage))
    def life_limit(model: Any, element: int) -> Any:
        return sum(overage[element]) == 0

    def along_paths(amounts: np.ndarray) -> Any:
        return sum(amount * life for amount, life in zip(amounts[kept].tolist(), model.life.values(), strict=True))

    add_objectives(model, along_paths(arcs.cost), along_paths(arcs.downtime))
    return model
