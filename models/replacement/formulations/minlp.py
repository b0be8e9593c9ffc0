"""The MINLP as Certa et al. published it, with products of binaries and logarithms. Numbers are the paper's.

A life's origin is the stop at which it began, or 0 for the part now in place. The elements whose actions change
their age have the model in `ages` instead.
"""

import math
from itertools import compress
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....core.errors import UnsuitableSolverError
from ....core.foreign import PyomoComponent
from ....core.values import Array, Integers
from ..description.linear import Quantity
from ..system import System
from . import ages
from .expressions import linear_sum
from .figures import jobs_in, parameter
from .stops import add_limits, define_amounts, outlast_the_jobs, stops_model

MAX_FAILURES = 700
"""Beyond this many expected failures in one period, the reliability is too small for a float."""


def build(system: System, editable: bool = True) -> PyomoComponent:
    if system.failures.max() > MAX_FAILURES:
        raise UnsuitableSolverError(
            f"the MINLP works with reliabilities, and {system.failures.max():.3g} expected failures in one period "
            "leave none that a number can hold; use the MILP"
        )
    model = stops_model(system, "replacement_minlp")
    outlast_the_jobs(model, system)
    model.repair_crew_rate = parameter(model.STOPS, system.repair_crew)
    model.failure_downtime_rate = parameter(model.STOPS, system.by_stop(system.keys.rates.failure_downtime))
    is_serviced = ages.with_changing_age(system)
    by_lives = list(compress(system.names, ~is_serviced))
    if system.tasks.actions:
        ages.add_ages(model, system)
        ages.add_counts(model, system)
    model.ORIGINS = pyo.RangeSet(0, system.shape[1])
    model.PERIODS_OF_LIVES = model.ELEMENTS * model.ORIGINS * model.STOPS
    model.survival = parameter(model.PERIODS_OF_LIVES, np.exp(-system.failures).ravel())  # (14) to (19)

    def reliability_range(model: PyomoComponent, element: str, stop: int) -> tuple[float, float]:
        possible = [model.survival[element, origin, stop] for origin in range(stop + 1)]
        return min(possible), max(possible)

    # A variable with bounds, so that no solver's trial point can take the logarithm of a negative number.
    model.reliability = pyo.Var(
        by_lives, model.STOPS, bounds=reliability_range, initialize=lambda _, i, j: model.survival[i, 0, j]
    )

    @model.Constraint(by_lives, model.STOPS)
    def reliability_of_present_life(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:  # (12)
        return model.reliability[element, stop] == _of_present_life(model, model.survival, element, stop)

    @model.Expression(model.ELEMENTS, model.STOPS)
    def failures(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:  # (11)
        if is_serviced[system.rows[element]]:
            return ages.failures_from(system, element, model.effective_age[element, stop], system.period.item(stop - 1))
        return -pyo.log(model.reliability[element, stop])

    @model.Constraint(jobs_in(system, np.asarray(system.overage.any(axis=1))))
    def life_limit(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
        too_old = system.overage[system.rows[element], :, stop - 1]
        recent = [model.replace[element, origin] for origin in range(1, stop + 1) if not too_old[origin]]
        return sum(recent) >= 1 if recent else pyo.Constraint.Infeasible

    _add_present_failures(model, system)
    counts = {
        quantity: list(model.component(quantity.value).values())
        for quantity in (Quantity.FAILURES, Quantity.PRESENT_FAILURES)
    }

    if system.keys.continues:
        counts[Quantity.END_VALUE] = _end_values(model, system)

    def failure_sum(quantity: Quantity, columns: Integers, coefficients: Array) -> PyomoComponent:
        return linear_sum(counts[quantity], columns, coefficients)

    define_amounts(model, system, failure_sum)  # (3) to (10)
    add_limits(model, system, failure_sum, editable)
    return model


def _of_present_life(model: PyomoComponent, table: Any, element: str, stop: int) -> PyomoComponent:
    """The table's value for the life that runs through the period after `stop`."""

    def began_at(origin: int) -> PyomoComponent:  # (13)
        since = math.prod(1 - model.replace[element, later] for later in range(origin + 1, stop + 1))
        return since if origin == 0 else model.replace[element, origin] * since

    return sum(table[element, origin, stop] * began_at(origin) for origin in range(stop + 1))


def _add_present_failures(model: PyomoComponent, system: System) -> None:
    ones = np.ones_like(system.failures)
    mean_discount = np.divide(system.present_failures, system.failures, out=ones, where=system.failures > 0)
    model.failure_discount = parameter(model.PERIODS_OF_LIVES, mean_discount.ravel())

    @model.Expression(model.ELEMENTS, model.STOPS)
    def present_failures(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
        if system.discount_rate and system.tasks.actions and element in model.SERVICED:
            age = model.effective_age[element, stop]
            within = ages.failures_from(system, element, age, system.period.item(stop - 1), system.discount_rate)
            return model.discount[stop] * within
        discount = _of_present_life(model, model.failure_discount, element, stop) if system.discount_rate else 1
        return discount * model.failures[element, stop]


def _end_values(model: PyomoComponent, system: System) -> list[PyomoComponent]:
    """By column: 0 but for each element's last period."""
    stops = system.shape[1]
    if system.tasks.actions:
        ages.add_end_values(model, system)
    columns: list[Any] = []
    for element, values in zip(system.names, system.by_origin(Quantity.END_VALUE)[:, :, -1].tolist(), strict=True):
        if system.tasks.actions and element in model.SERVICED:
            value = model.serviced_end_value[element]
        else:
            by_origin = {(element, origin, stops): each for origin, each in enumerate(values)}
            value = _of_present_life(model, by_origin, element, stops)
        columns += [*[0] * (stops - 1), value]
    return columns
