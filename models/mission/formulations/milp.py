"""The exact MILP: one binary for each combination of a component's actions, whose log-reliability is a constant.

A *group* is a redundant component, or an element in series. It goes by the name of its first element.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from ....core.foreign import PyomoComponent
from ....core.values import Array
from ..combinations import Combinations
from ..system import System
from .work import jobs_of, work_model


def build(system: System, groups: Sequence[Combinations]) -> PyomoComponent:
    """`combination` follows exactly from `action`."""
    model = work_model(system, "mission MILP")
    _add_combinations(model, {system.names[group.rows[0]]: group.risk for group in groups})
    jobs = jobs_of(system)
    holding = defaultdict(list)
    choices = (zip(group.rows, picks, strict=True) for group in groups for picks in group.choices.tolist())
    for variable, cells in zip(model.combination.values(), choices, strict=True):
        for cell in cells:
            holding[cell].append(variable)

    @model.Constraint(model.JOBS)
    def action_is_in_the_combination(model: PyomoComponent, element: str, action: str) -> PyomoComponent:
        return model.action[element, action] == sum(holding[jobs[element, action]])

    return model


def build_knapsack(groups: Sequence[Array], capacity: Array) -> PyomoComponent:
    """The same with `action` substituted out. A group has a row per combination: cost, risk, then trades' hours."""
    model = pyo.ConcreteModel("mission knapsack")
    _add_combinations(model, {number: values[:, 1] for number, values in enumerate(groups)})

    @model.Constraint(range(len(capacity)))
    def workload_fits_the_break(model: PyomoComponent, trade: int) -> PyomoComponent:
        return total(model, [values[:, 2 + trade] for values in groups]) <= float(capacity[trade])

    @model.Objective(sense=pyo.minimize)
    def cost(model: PyomoComponent) -> PyomoComponent:
        return total(model, [values[:, 0] for values in groups])

    return model


def _add_combinations(model: PyomoComponent, risks: Mapping[Any, Array]) -> None:
    numbers = {group: range(1, len(risks[group]) + 1) for group in risks}
    model.GROUPS = pyo.Set(initialize=list(numbers))
    model.COMBINATIONS = pyo.Set(dimen=2, initialize=[(group, each) for group in numbers for each in numbers[group]])
    model.combination = pyo.Var(model.COMBINATIONS, domain=pyo.Binary, initialize=lambda _, group, each: int(each == 1))

    @model.Constraint(model.GROUPS)
    def one_combination(model: PyomoComponent, group: str) -> PyomoComponent:
        return sum(model.combination[group, number] for number in numbers[group]) == 1

    @model.Objective(sense=pyo.maximize)
    def log_reliability(model: PyomoComponent) -> PyomoComponent:
        return total(model, [-risk for risk in risks.values()])

    model.log_reliability.deactivate()


def total(model: PyomoComponent, values: Sequence[Array]) -> PyomoComponent:
    """The sum over the chosen combinations of some value, which is given group by group."""
    terms = zip(np.concatenate(values).tolist(), model.combination.values(), strict=True)
    return LinearExpression([MonomialTermExpression(term) for term in terms])
