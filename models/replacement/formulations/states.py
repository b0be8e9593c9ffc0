"""The MILP of the elements that have actions: each takes one path through its states, whose failures are constants.

`spell[n, m]` is 1 if the job and state n are followed by the job and state m, or by the end of the horizon.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from ....core.foreign import PyomoComponent
from ....core.values import Array, Integers
from ..description.linear import Quantity
from ..description.states import exact_states_of
from ..histories import NO_JOB
from ..system import System, per_system
from .expressions import linear_sum
from .jobs import job


def add_spells(model: PyomoComponent, system: System) -> None:
    states = exact_states_of(system)
    spells = list(zip(states.tail.tolist(), states.head.tolist(), strict=True))
    start_of = {system.names[states.element[node]]: node for node in states.first_node[:-1].tolist()}
    idle = set(zip(states.first_node[:-1].tolist(), (states.first_node[1:] - 1).tolist(), strict=True))
    model.SPELLS = pyo.Set(dimen=2, initialize=spells)
    # Once the jobs are whole numbers, only one path fits them, so the spells need not be.
    model.spell = pyo.Var(model.SPELLS, bounds=(0, 1), initialize=lambda _, *spell: int(spell in idle))
    leaving = defaultdict(list)
    entering = defaultdict(list)
    ending_in = defaultdict(list)
    for (tail, head), spell in model.spell.items():
        leaving[tail].append(spell)
        entering[head].append(spell)
        ending_in[states.task[head], states.stop[head] + 1].append(spell)

    @model.Constraint(list(start_of))
    def first_spell(model: PyomoComponent, element: str) -> PyomoComponent:
        return sum(leaving[start_of[element]]) == 1

    @model.Constraint([node for node in np.flatnonzero(states.task != NO_JOB).tolist() if node in entering])
    def state_is_left(model: PyomoComponent, node: int) -> PyomoComponent:
        return sum(entering[node]) == sum(leaving[node])

    @model.Constraint([node for node in leaving if node not in entering and states.task[node] != NO_JOB])
    def state_is_not_reached(model: PyomoComponent, node: int) -> PyomoComponent:
        return sum(leaving[node]) == 0

    @model.Constraint(np.flatnonzero(system.has_actions[system.tasks.element]).tolist(), model.STOPS)
    def job_ends_a_spell(model: PyomoComponent, task: int, stop: int) -> PyomoComponent:
        return sum(ending_in[task, stop]) == job(model, system, task, stop)


@per_system
def _spread(system: System) -> dict[Quantity, sparse.csr_array]:
    return {}


def sum_over_spells(
    spells: list[Any], system: System, quantity: Quantity, columns: Integers, factors: Array
) -> PyomoComponent:
    """A spell gets the failures of the periods that it spans, each with its factor."""
    known = _spread(system)
    if quantity not in known:
        states = exact_states_of(system)
        spans = states.spans(np.arange(len(spells)))
        known[quantity] = sparse.csr_array(spans.spread(states.table(quantity), system.shape[0]))
        known[quantity].eliminate_zeros()
    by_spell = (sparse.csr_array(factors[None]) @ known[quantity][columns]).tocoo()
    return linear_sum(spells, by_spell.col, by_spell.data)
