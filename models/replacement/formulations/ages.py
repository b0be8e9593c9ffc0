"""The MINLP of the elements whose actions change their age: the effective age is a variable."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....core.errors import UnsuitableSolverError
from ....core.foreign import PyomoComponent, Symbolic
from ....core.values import Array, Mask
from ....core.wording import quoted
from ....estimation.hazards.family import Algebra
from ...algebra import PYOMO
from ...plant.stop_length import SLACK
from ..description.linear import Quantity
from ..system import System
from ..wear import NEGLIGIBLE_AFTER, crowded_rule
from .jobs import job

MAX_PERIODS_AFTER_THE_END = 400
_FEW_NODES = 12
_MANY_NODES = 48
_STEEP = 8
"""Up to this shape of a Weibull hazard, the few nodes give seven digits."""
_LEAST_TIME = 1e-7
"""As a share of the greatest age. IPOPT may try an age just below zero, where a hazard has no value."""
_NEVER = -1


def with_changing_age(system: System) -> Mask:
    """[element]"""
    changing = np.zeros(system.shape[0], dtype=bool)
    changing[[task.position for task in system.tasks.actions if task.maintenance.effectiveness]] = True
    return changing


def add_ages(model: PyomoComponent, system: System) -> None:
    """`age_share[i,j]` is the effective age just after stop j, as a share of the age at the end with no job at all.

    `base_share[i,j]` is the same just after the last job that changed it. A job's recurrence holds if the job is done,
    and is otherwise off by up to 1, which is no limit.
    """
    tasks = system.tasks
    if system.discount_rate and (rough := [row for row in system.wear.corners if with_changing_age(system)[row]]):
        raise UnsuitableSolverError(
            f"the MINLP cannot discount the failures of {quoted(system.names[rough[0]])}, whose hazard has corners and "
            "whose age is a variable; use the MILP"
        )
    model.SERVICED = pyo.Set(initialize=np.array(system.names, dtype=object)[with_changing_age(system)].tolist())

    def greatest(element: str) -> float:
        return system.age.item(system.rows[element]) + system.horizon

    def oldest(element: str, stop: int) -> float:
        return system.effective_start_age.item(system.rows[element], 0, stop - 1) / greatest(element)

    model.age_share = pyo.Var(
        model.SERVICED, model.STOPS, bounds=lambda _, *at: (0, oldest(*at)), initialize=lambda _, *at: oldest(*at)
    )
    model.base_share = pyo.Var(model.SERVICED, model.STOPS, bounds=lambda _, *at: (0, oldest(*at)), initialize=0)

    @model.Expression(model.SERVICED, model.STOPS)
    def effective_age(model: PyomoComponent, element: str, stop: int) -> PyomoComponent:
        return greatest(element) * model.age_share[element, stop]

    def before(element: str, stop: int) -> tuple[Any, Any]:
        if stop == 1:
            return oldest(element, 1), tasks.first_base.item(system.rows[element]) / greatest(element)
        period = system.period.item(stop - 2) / greatest(element)
        return model.age_share[element, stop - 1] + period, model.base_share[element, stop - 1]

    changing = np.flatnonzero(with_changing_age(system)[tasks.element] & (tasks.effectiveness > 0)).tolist()
    sides = (-1, 1)

    def changed(element: str, stop: int) -> PyomoComponent:
        return sum(job(model, system, task, stop) for task in changing if tasks.each[task].name == element)

    @model.Constraint(changing, model.STOPS, sides)
    def job_sets_the_age_back(model: PyomoComponent, task: int, stop: int, side: int) -> PyomoComponent:
        element = tasks.each[task].name
        age, base = before(element, stop)
        after = age - tasks.effectiveness.item(task) * (age - base if tasks.is_par[task] else age)
        return side * (model.age_share[element, stop] - after) <= 1 - job(model, system, task, stop)

    @model.Constraint(model.SERVICED, model.STOPS, sides)
    def age_stays_without_a_job(model: PyomoComponent, element: str, stop: int, side: int) -> PyomoComponent:
        return side * (model.age_share[element, stop] - before(element, stop)[0]) <= changed(element, stop)

    @model.Constraint(model.SERVICED, model.STOPS, sides)
    def job_sets_the_base(model: PyomoComponent, element: str, stop: int, side: int) -> PyomoComponent:
        return side * (model.base_share[element, stop] - model.age_share[element, stop]) <= 1 - changed(element, stop)

    @model.Constraint(model.SERVICED, model.STOPS, sides)
    def base_stays_without_a_job(model: PyomoComponent, element: str, stop: int, side: int) -> PyomoComponent:
        return side * (model.base_share[element, stop] - before(element, stop)[1]) <= changed(element, stop)


def add_counts(model: PyomoComponent, system: System) -> None:
    """`times_done` counts an action since the last replacement."""
    limited = [task for task in system.tasks.actions if task.row and task.row.most is not None]
    model.LIMITED = pyo.Set(dimen=2, initialize=[(task.name, task.action) for task in limited])
    model.times_done = pyo.Var(
        model.LIMITED,
        model.STOPS,
        bounds=lambda _, element, action, stop: (0, system.tasks.most.item(system.tasks.number[element, action])),
        initialize=0,
    )

    @model.Constraint(model.LIMITED, model.STOPS)
    def action_is_counted(model: PyomoComponent, element: str, action: str, stop: int) -> PyomoComponent:
        task = system.tasks.number[element, action]
        at_first = min(system.tasks.times_done.item(task), system.tasks.most.item(task))
        so_far = model.times_done[element, action, stop - 1] if stop > 1 else at_first
        forgiven = (at_first + stop) * model.replace[element, stop]
        return model.times_done[element, action, stop] >= so_far + model.action[element, action, stop] - forgiven


def failures_from(system: System, element: str, age: Symbolic, length: float, rate: float = 0.0) -> Symbolic:
    """From a variable age: by a Gauss rule on the hazard, or where that has a pole or a corner, from H.

    H(age + length) - H(age) sets a convex term against a concave one, so SCIP takes longer with it.
    """
    row = system.rows[element]
    hazard = system.elements[row].hazard
    if not length:
        return 0
    reach = min(length, NEGLIGIBLE_AFTER / rate) if rate else length
    power = hazard.hazard_shape.power
    is_easy = rate * reach < 1 and power is not None and power <= _STEEP
    shares, weights = crowded_rule(_FEW_NODES if is_easy else _MANY_NODES)
    times = reach * shares
    worth = reach * weights * np.exp(-rate * times)

    def total(expression: Callable[[Any, Algebra], Any], times: Array, worth: Array) -> PyomoComponent:
        terms = zip(times.tolist(), worth.tolist(), strict=True)
        return sum(weight * expression(age + time, PYOMO) for time, weight in terms if weight)

    if hazard.hazard(0.0) < np.inf and row not in system.wear.corners:
        return total(hazard.hazard_expression, times.clip(_LEAST_TIME * (system.age[row] + system.horizon)), worth)
    by_parts = np.r_[rate * worth, np.exp(-rate * reach)]
    return total(hazard.cumulative_expression, np.r_[times, reach, 0], np.r_[by_parts, -by_parts.sum()])


def add_end_values(model: PyomoComponent, system: System) -> None:
    """`kept_for[i,n]` picks the periods for which an element stays after the end. The least cost picks the best."""
    ends = system.end_values
    stops = system.shape[1]
    period = system.horizon / stops
    choices = {element: _periods_to_try(system, system.rows[element]) for element in model.SERVICED}
    model.PERIODS_KEPT = pyo.Set(dimen=2, initialize=[(name, n) for name, own in choices.items() for n in own])
    model.kept_for = pyo.Var(model.PERIODS_KEPT, domain=pyo.Binary, initialize=lambda _, name, n: int(n == 0))

    @model.Constraint(model.SERVICED)
    def one_choice_after_the_end(model: PyomoComponent, element: str) -> PyomoComponent:
        return sum(model.kept_for[element, n] for n in choices[element]) == 1

    @model.Constraint(model.PERIODS_KEPT)
    def kept_within_the_life_limit(model: PyomoComponent, element: str, n: int) -> PyomoComponent:
        row = system.rows[element]
        fits = system.start_age[row, :, -1] + system.period[-1] + n * period <= system.life_limit[row] * SLACK
        if n == 0 or fits[0]:
            return pyo.Constraint.Skip
        return model.kept_for[element, n] <= sum(model.replace[element, stop] for stop in model.STOPS if fits[stop])

    def value_if_kept(element: str, n: int) -> PyomoComponent:
        row = system.rows[element]
        age = model.effective_age[element, stops] + system.period.item(-1)
        price = system.failure_cost.item(row, -1)
        if n == _NEVER:
            so_far = system.elements[row].hazard.cumulative_expression(age, PYOMO)
            return price * (ends.long_run_rate.item(row) * age - so_far) if price else 0
        failures = failures_from(system, element, age, n * period, system.discount_rate)
        return price * failures + ends.all_but_failures(np.array(row), np.array(n)).item()

    least, most = (
        dict(zip(system.names, each[:, -1].tolist(), strict=True)) for each in system.extremes(Quantity.END_VALUE)
    )
    model.serviced_end_value = pyo.Var(
        model.SERVICED, bounds=lambda _, name: (least[name], most[name]), initialize=lambda _, name: most[name]
    )

    @model.Constraint(model.PERIODS_KEPT)
    def end_value_of_the_choice(model: PyomoComponent, element: str, n: int) -> PyomoComponent:
        row = system.rows[element]
        oldest = system.age[row] + system.horizon + max(n, 0) * period
        failures = system.wear.failures(np.array(row), 0.0, oldest).item()
        if n == _NEVER and system.failure_cost[row, -1]:
            failures += ends.long_run_rate.item(row) * oldest
        off_by = system.failure_cost.item(row, -1) * failures + most[element] - least[element]
        slack = off_by * (1 - model.kept_for[element, n])
        return model.serviced_end_value[element] >= value_if_kept(element, n) - slack


def _periods_to_try(system: System, row: int) -> list[int]:
    """Under a rising hazard, none is kept for longer than a new one."""
    ends = system.end_values
    since = system.start_age[row, :, -1] + system.period[-1]
    longest = ends.periods_left(np.full(len(since), row), since).astype(np.int64)
    trend = system.elements[row].hazard.hazard_shape.trend()
    if trend == "flat or falling" or not system.failure_cost[row, -1]:
        return [0, _NEVER] if ends.runs_to_failure[row] else sorted({0, *longest.tolist()})
    most = int(min(longest.max(), ends.best_life[row] if trend == "rising" else np.inf))
    if most > MAX_PERIODS_AFTER_THE_END:
        raise UnsuitableSolverError(
            f"the MINLP has a choice for each period that {quoted(system.names[row])} may stay after the end, "
            f"and those are over the limit of {MAX_PERIODS_AFTER_THE_END}; use the MILP"
        )
    return [*range(most + 1), *([_NEVER] if ends.runs_to_failure[row] else [])]
