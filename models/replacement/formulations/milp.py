"""The exact MILP: each element takes one path of lives, whose expected failures are constants.

`life[element, first, last]` runs from the stop `first`, or from 0 for the part now in place, to the stop `last`, or to
one past the final stop for the end of the horizon. An element with actions has the spells of `states` instead.
"""

from collections import defaultdict
from itertools import compress
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....core.foreign import PyomoComponent
from ....core.values import Array, Integers, Mask
from ..description.arcs import arcs_of
from ..description.linear import Quantity
from ..system import System, up_to_end
from .expressions import FailureSum, linear_sum
from .figures import add_figures_of_lives
from .states import add_spells, sum_over_spells
from .stops import add_limits, define_amounts, outlast_the_jobs, stops_model


def build(system: System, editable: bool = True) -> PyomoComponent:
    model = stops_model(system, "replacement_milp")
    outlast_the_jobs(model, system)
    add_lives(model, system, every_life(system), editable)
    return model


def every_life(system: System) -> Mask:
    """[element, origin, end], of the elements without actions."""
    return arcs_of(system).exists & ~system.has_actions[:, None, None]


def add_lives(model: PyomoComponent, system: System, kept: Mask, editable: bool) -> None:
    """The `kept` lives, with all that is said in terms of them, and the limits."""
    lives = [(system.names[element], origin, end + 1) for element, origin, end in np.argwhere(kept).tolist()]
    model.LIVES = pyo.Set(dimen=3, initialize=lives)
    # Once the replacements are whole numbers, only one path fits them, so the lives need not be.
    model.life = pyo.Var(
        model.LIVES, bounds=(0, 1), initialize=lambda _, *life: int(life[1:] == (0, system.shape[1] + 1))
    )
    if system.tasks.actions:
        add_spells(model, system)
    failure_sum = failure_sum_of(model, system, kept)
    define_amounts(model, system, failure_sum)
    add_limits(model, system, failure_sum, editable)
    if editable:
        _define_failures(model, system, failure_sum)
        add_figures_of_lives(model, system, kept)

    without_actions = list(compress(system.names, ~system.has_actions))
    beginning = defaultdict(list)
    ending = defaultdict(list)
    too_long = defaultdict(list)
    for life, overage in zip(lives, arcs_of(system).overage[kept].tolist(), strict=True):
        element, first, last = life
        beginning[element, first].append(life)
        ending[element, last].append(life)
        if overage:
            too_long[element].append(life)

    @model.Constraint(without_actions)
    def first_life(model: PyomoComponent, element: str) -> PyomoComponent:
        return sum(model.life[life] for life in beginning[element, 0]) == 1

    @model.Constraint(without_actions, model.STOPS)
    def replacement_ends_a_life(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
        return sum(model.life[life] for life in ending[element, stop]) == model.replace[element, stop]

    @model.Constraint(without_actions, model.STOPS)
    def replacement_begins_a_life(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
        return sum(model.life[life] for life in beginning[element, stop]) == model.replace[element, stop]

    @model.Constraint(list(too_long))
    def life_limit(model: PyomoComponent, element: str) -> PyomoComponent:
        return sum(model.life[life] for life in too_long[element]) == 0


def failure_sum_of(model: PyomoComponent, system: System, kept: Mask) -> FailureSum:
    """A life gets the failures of the periods that it spans, each with its coefficient."""
    lives = list(model.life.values())
    spells = list(model.spell.values()) if system.tasks.actions else []
    position = np.cumsum(kept).reshape(kept.shape) - 1

    def failure_sum(quantity: Quantity, columns: Integers, coefficients: Array) -> PyomoComponent:
        stops = system.shape[1]
        element, period = np.divmod(columns, stops)
        elements, number = np.unique(element, return_inverse=True)
        prices = np.bincount(number * stops + period, coefficients, len(elements) * stops).reshape(-1, 1, stops)
        by_life = up_to_end(system.by_origin(quantity)[elements] * prices)
        counts = kept[elements] & (by_life != 0)
        total = linear_sum(lives, position[elements][counts], by_life[counts])
        return total + sum_over_spells(spells, system, quantity, columns, coefficients) if spells else total

    return failure_sum


def _define_failures(model: PyomoComponent, system: System, failure_sum: FailureSum) -> None:
    """m(i,j) is the sum over the origins k of that life's failures in period j, if it lasts beyond stop j."""
    stops = system.shape[1]
    if model.own("failures") is None:
        model.failures = pyo.Expression(model.ELEMENTS, model.STOPS, initialize=0)
    failures = model.own("failures")
    for row, (name, table) in enumerate(zip(system.names, system.failures.tolist(), strict=True)):
        if system.has_actions[row]:
            for period in range(stops):
                column = np.array([row * stops + period])
                failures[name, period + 1].set_value(failure_sum(Quantity.FAILURES, column, np.ones(1)))
            continue
        # Pyomo lets these growing sums share their terms, so that they take no more room than the lives do.
        lasting: list[Any] = [0] * (stops + 1)
        for stop in range(stops, 0, -1):
            lasting = [lasting[origin] + model.life[name, origin, stop + 1] for origin in range(stop + 1)]
            failures[name, stop].set_value(sum(table[origin][stop - 1] * lasting[origin] for origin in range(stop + 1)))
