"""A `mission` instance as arrays.

Each element has a few choices: 0 is no work, and the others are its actions. A *risk* is minus the logarithm of a
reliability, so that risks in series add up. It keeps its digits next to a reliability of 1, and is infinite at 0.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.values import Array
from ..plant.actions import NO_WORK, REPAIR, REPLACE
from ..plant.crews import POOL, Crews, Staffing
from ..plant.precedence import predecessors
from ..plant.stop_length import SLACK
from ..plant.structure import Component, Needed, components_of
from ..plant.timetable import Scheduler, TaskSet, Timetable
from .data import Action, Element

Plan = NDArray[np.integer]
"""plan[element] is the number of its choice."""


class Choice(NamedTuple):
    """`age` is the element's as the mission begins, and None where it is left failed."""

    name: str
    time: float
    cost: float
    age: float | None


def rows_of(component: Component) -> list[int]:
    return [row for branch in component.branches for row in branch]


def _choices(element: Element, actions: Sequence[Action]) -> Iterator[Choice]:
    failed = element.state == "failed"
    time, cost = (element.repair_time or 0.0, element.repair_cost or 0.0) if failed else (0.0, 0.0)
    yield Choice(NO_WORK, 0.0, 0.0, None if failed else element.age)
    yield Choice(REPLACE, element.replace_time, element.replace_cost, 0.0)
    if failed:
        yield Choice(REPAIR, time, cost, element.age)
    for each in actions:
        yield Choice(each.action, time + each.time, cost + each.cost, element.age * (1 - each.effectiveness))


class System:
    """Tables are by element and choice, padded with zeros where an element has fewer choices than another."""

    def __init__(
        self,
        elements: Sequence[Element],
        actions: Sequence[Action],
        length: float,
        needed: Needed,
        crews: Crews,
        stop_duration: float,
        by_timetable: bool = False,
    ) -> None:
        self.elements = elements
        self.length = length
        self.stop_duration = stop_duration
        self.components = components_of(elements, needed)
        self.names = [element.name for element in elements]
        self.rows = {name: row for row, name in enumerate(self.names)}
        own: dict[str, list[Action]] = {name: [] for name in self.names}
        for action in actions:
            own[action.element].append(action)
        self.choices = [tuple(_choices(element, own[element.name])) for element in elements]
        self.counts = np.array([len(choices) for choices in self.choices])
        self.exists = np.arange(self.counts.max()) < self.counts[:, None]
        self.time = self._table([choice.time for choices in self.choices for choice in choices])
        self.cost = self._table([choice.cost for choices in self.choices for choice in choices])

        staffing = Staffing(elements, crews)
        self.trades = staffing.trades
        self.crew = staffing.people[:, 0]
        self.trade_of = staffing.does.argmax(axis=0)
        self.hours = staffing.workers[:, None] * self.time
        self.capacity = stop_duration * SLACK * np.maximum(self.crew, 1)
        """[trade]: the hours that its people can work in the break. A trade with no people has no elements."""
        self.allowed = self.exists & (self.time <= stop_duration * SLACK)

        self.cells = np.argwhere(self.exists[:, 1:]) + np.array([0, 1])
        """[task]: its element and its choice."""
        self._first_task = self.counts.cumsum() - self.counts - np.arange(len(elements))
        owners = self.cells[:, 0].tolist()
        of_tasks = Staffing([elements[row] for row in owners], crews)
        self.scheduler = Scheduler(self.time[*self.cells.T], of_tasks, predecessors(elements, owners))
        self.may_outlast_workload = bool(self.scheduler.has_precedence or (self.crew > 1).any())
        """Whether the break may last longer than its longest job and its busiest trade need."""
        self.by_timetable = by_timetable and self.may_outlast_workload

    def tasks_in(self, plan: Plan) -> TaskSet:
        return tuple((self._first_task + plan - 1)[plan > 0].tolist())

    def timetable(self, plan: Plan) -> Timetable:
        """Its starts are in the order of `jobs`."""
        return self.scheduler.timetable(self.tasks_in(plan), 0, self.stop_duration)

    def _table(self, values: Sequence[float] | Array) -> Array:
        table = np.zeros(self.exists.shape)
        table[self.exists] = values
        return table

    @property
    def no_work(self) -> Plan:
        return np.zeros(len(self.names), dtype=np.int16)

    @cached_property
    def risk(self) -> Array:
        """H(age + length) - H(age). It is infinite for an element left failed, and where H overflows."""
        risks = []
        for element, choices in zip(self.elements, self.choices, strict=True):
            ages = np.array([choice.age or 0.0 for choice in choices])
            with np.errstate(all="ignore"):
                risk = np.maximum(element.hazard.failures(ages, ages + self.length), 0)
            risks.append(np.where(np.isnan(risk) | [choice.age is None for choice in choices], np.inf, risk))
        return self._table(np.concatenate(risks))

    @cached_property
    def scarce_trades(self) -> NDArray[np.intp]:
        """The trades that could be given more work than they have time for."""
        most = np.bincount(self.trade_of, (self.hours * self.allowed).max(axis=1), len(self.trades))
        return np.flatnonzero(most > self.capacity)

    def crew_name(self, trade: int) -> str:
        return "the crew" if self.trades[trade] == POOL else f"the {self.trades[trade]} crew"

    def jobs(self, plan: Plan) -> Iterator[tuple[int, Choice]]:
        """The row and the choice of each element that gets work."""
        rows = np.flatnonzero(plan)
        return ((row, self.choices[row][pick]) for row, pick in zip(rows.tolist(), plan[rows].tolist(), strict=True))
