"""The MINLP, with the products of the reliability block diagram as they stand."""

import math

import numpy as np
import pyomo.environ as pyo

from ....core.foreign import PyomoComponent
from ..system import System
from .work import jobs_of, work_model


def build(system: System) -> PyomoComponent:
    """Every variable follows exactly from `action`. A component's branches are numbered from 1."""
    model = work_model(system, "mission MINLP")
    chance = np.exp(-system.risk)
    components = {component.name: component for component in system.components}
    branches = {
        (name, number): [system.names[row] for row in rows]
        for name, component in components.items()
        for number, rows in enumerate(component.branches, 1)
    }
    # Only these counts of the first so many branches can lead to the number that is needed.
    counts = [
        (name, first, count)
        for name, first in branches
        for needed, later in [(components[name].needed, len(components[name].branches) - first)]
        for count in range(max(1, needed - later), min(needed, first) + 1)
    ]
    model.BRANCHES = pyo.Set(dimen=2, initialize=list(branches))
    model.COUNTS = pyo.Set(dimen=3, initialize=counts)
    model.survival_untouched = pyo.Param(model.ELEMENTS, initialize=lambda _, name: float(chance[system.rows[name], 0]))
    model.survival_after = pyo.Param(
        model.JOBS, initialize={job: float(chance[at]) for job, at in jobs_of(system).items()}
    )

    model.survival = pyo.Var(model.ELEMENTS, bounds=(0, 1), initialize=1)
    model.branch_reliability = pyo.Var(model.BRANCHES, bounds=(0, 1), initialize=1)
    model.at_least = pyo.Var(model.COUNTS, bounds=(0, 1), initialize=1)

    @model.Constraint(model.ELEMENTS)
    def survival_follows_the_action(model: PyomoComponent, element: str) -> PyomoComponent:
        worked_on = sum(
            model.survival_after[element, each] * model.action[element, each] for each in model.ACTIONS[element]
        )
        return model.survival[element] == worked_on + model.survival_untouched[element] * (1 - model.gets_work[element])

    @model.Constraint(model.BRANCHES)
    def branch_needs_all_its_elements(model: PyomoComponent, component: str, branch: int) -> PyomoComponent:
        product = math.prod(model.survival[element] for element in branches[component, branch])
        return model.branch_reliability[component, branch] == product

    def at_least(component: str, first: int, count: int) -> PyomoComponent:
        """The chance that at least `count` of the component's `first` branches last the mission."""
        return 1 if count == 0 else 0 if count > first else model.at_least[component, first, count]

    @model.Constraint(model.COUNTS)
    def next_branch_works_or_fails(model: PyomoComponent, component: str, first: int, count: int) -> PyomoComponent:
        works = model.branch_reliability[component, first]
        with_it = at_least(component, first - 1, count - 1)
        without_it = at_least(component, first - 1, count)
        return model.at_least[component, first, count] == works * with_it + (1 - works) * without_it

    @model.Expression(model.COMPONENTS)
    def component_reliability(model: PyomoComponent, component: str) -> PyomoComponent:
        return model.at_least[component, len(components[component].branches), components[component].needed]

    @model.Objective(sense=pyo.maximize)
    def reliability(model: PyomoComponent) -> PyomoComponent:
        return math.prod(model.component_reliability[component] for component in model.COMPONENTS)

    model.reliability.deactivate()
    return model
