"""The graphs of the elements that have actions. A node is a job with the state that it leaves.

The state is the effective age; the age just after the last job that changed it, for `par`; the stop of the last
replacement, for a life limit; and for each action, how often it may still be done, and when it is next due. Only the
parts that bear on an element's future tell its states apart.

Without `most` they double with each stop. Where there would be too many, effective ages are rounded down. Under a
rising hazard no path then costs more than its plan does, so bounds stay valid.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ....core.errors import UnsuitableSolverError
from ....core.values import Array, Integers, Mask
from ....core.wording import quoted
from ....estimation.hazards.shapes import ALWAYS
from ...plant.stop_length import ROUNDING
from ..histories import NO_JOB, serviced_values
from ..system import System, per_system
from .costs import Prices
from .graphs import Spans
from .linear import BY_PERIOD, Quantity

MAX_ARCS = 8_000_000
MAX_EXACT_ARCS_EACH = 100_000
"""On average over the elements with actions. Beyond that, their ages are rounded."""
MAX_EXACT_STATES = 10_000
"""At one stop, of an element whose ages cannot be rounded."""
MAX_NODE_CELLS = 25_000_000
"""Nodes x stops."""
_GRAINS = (0.01, 0.04)
"""An age is rounded down by up to this share of itself plus a mean period: by the first that leaves few enough."""
_SAME_AGE = 1e-12
"""As a share of the horizon."""


@dataclass(frozen=True)
class _Nodes:
    """`stop` is the first period that follows. `left` and `due` are by node and by the element's actions.

    An action is `due` in the first period that it would not cover. `is_serviced` says that the age is not that since
    the `origin`.
    """

    element: Integers
    task: Integers
    stop: Integers
    age: Array
    base: Array
    origin: Integers
    is_serviced: Mask
    left: NDArray[np.int16]
    due: NDArray[np.int16]

    def __getitem__(self, chosen: Integers | Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.element)

    @classmethod
    def joined(cls, *parts: Self) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))


class _TooManyError(Exception):
    """Holds the limit in words, and the element that has the most states."""


class _Builder:
    """Goes forwards over the stops, for all the elements at once."""

    def __init__(self, system: System, grain: float, most_arcs: int) -> None:
        self._system = system
        self._most_arcs = most_arcs
        tasks = system.tasks
        stops = system.shape[1]
        self.elements = np.flatnonzero(system.has_actions)
        counts = np.diff(tasks.first_action)
        slots = np.arange(counts.max())
        self._task = np.where(slots < counts[:, None], tasks.first_action[:-1, None] + slots, 0)
        """[element, slot]: its actions, and then task 0, which has no `most` and no `every`."""
        self._most = np.where(self._task > 0, np.minimum(tasks.most[self._task], stops), 0).astype(np.int16)
        self._has_par = np.bincount(tasks.element, tasks.is_par) > 0
        self._may_round = np.array([each.hazard.hazard_shape.rises == ALWAYS for each in system.elements])
        self._grain = grain * self._may_round

    def _due(self, element: Integers, origin: int) -> NDArray[np.int16]:
        system = self._system
        deadline = system.tasks.next_due[self._task[element], origin] + ROUNDING * system.horizon
        return (system.stop_time + system.period).searchsorted(deadline, side="right").astype(np.int16)

    def _starts(self) -> _Nodes:
        element = self.elements
        zeros = np.zeros(len(element), dtype=np.int64)
        due = self._due(element, 0)
        tasks = self._system.tasks
        age = self._system.effective_age[element]
        left = (tasks.most - tasks.times_done)[self._task[element]].clip(0, self._most[element]).astype(np.int16)
        return _Nodes(element, zeros + NO_JOB, zeros, age, tasks.first_base[element], zeros, zeros > 0, left, due)

    def _replaced(self, stop: int) -> _Nodes:
        starts = self._starts()
        due = self._due(self.elements, stop + 1)
        return replace(
            starts,
            task=self.elements,
            stop=starts.stop + stop,
            age=0 * starts.age,
            base=0 * starts.age,
            left=self._most[self.elements],
            origin=starts.origin + stop + 1,
            due=due,
        )

    def _after_actions(self, live: _Nodes, stop: int) -> tuple[Integers, _Nodes]:
        """Each live node's place, for each action that it may take, and the state which that leaves."""
        system = self._system
        source, slot = np.nonzero(live.left > 0)
        before = live[source]
        task = self._task[before.element, slot]
        changes = system.tasks.effectiveness[task] > 0
        arrived = before.age + (system.stop_time[stop] - system.stop_time[before.stop])
        age = np.where(changes, self._rounded(system.tasks.age_after(task, arrived, before.base), before), arrived)
        own = np.arange(len(slot)), slot
        before.left[own] -= 1
        before.due[own] = self._due(before.element, stop + 1)[own]
        return source, replace(
            before,
            task=task,
            stop=np.full(len(task), stop),
            age=age,
            base=np.where(changes, age, before.base),
            is_serviced=before.is_serviced | changes,
            left=np.minimum(before.left, system.shape[1] - 1 - stop),
        )

    def _rounded(self, age: Array, nodes: _Nodes) -> Array:
        grain = self._grain[nodes.element]
        period = self._system.horizon / self._system.shape[1]
        steps = np.floor(np.log1p(age / period) / np.where(grain > 0, grain, 1))
        return np.where(grain > 0, np.minimum(period * np.expm1(steps * grain), age), age)

    def _distinct(self, nodes: _Nodes) -> tuple[_Nodes, Integers]:
        """One node for each state, and the place of each given node among those."""
        system = self._system
        unit = _SAME_AGE * system.horizon
        keys = np.array(
            [
                np.round(nodes.age / unit),
                np.round(nodes.base / unit) * self._has_par[nodes.element],
                nodes.origin * np.isfinite(system.life_limit[nodes.element]),
                *nodes.left.T,
                *nodes.due.T,
                nodes.task,
            ]
        )
        order = np.lexsort(keys)
        is_first = np.ones(len(order), dtype=bool)
        is_first[1:] = np.diff(keys[:, order]).any(axis=0)
        places = np.empty(len(order), dtype=np.int64)
        places[order] = np.cumsum(is_first) - 1
        return nodes[order[is_first]], places

    def _lasts(self, nodes: _Nodes, period: int) -> Mask:
        return ~self._system.overage[nodes.element, nodes.origin, period] & (nodes.due > period).all(axis=1)

    def _check_size(self, live: _Nodes, stops_left: int, arcs: int, nodes: int) -> None:
        """Each live node has an arc to each later replacement, and to the end."""
        by_element = np.bincount(live.element, minlength=self._system.shape[0])
        if (exact := by_element * ~self._may_round).max() > MAX_EXACT_STATES:
            raise _TooManyError(f"{MAX_EXACT_STATES:,} at a stop where the hazard does not always rise", exact.argmax())
        if arcs + len(live) * (stops_left + 1) > self._most_arcs or nodes * self._system.shape[1] > MAX_NODE_CELLS:
            limit = f"{self._most_arcs:,} arcs between them, or {MAX_NODE_CELLS:,} states x stops"
            raise _TooManyError(limit, by_element.argmax())

    def build(self) -> "States":
        stops = self._system.shape[1]
        live = self._starts()
        numbers = np.arange(len(live))
        found = [live]
        tails: list[Integers] = []
        heads: list[Integers] = []
        count = len(live)
        for stop in range(stops):
            self._check_size(live, stops - stop, sum(map(len, tails)), count)
            source, serviced = self._after_actions(live, stop)
            serviced, places = self._distinct(serviced)
            new = _Nodes.joined(self._replaced(stop), serviced)
            tails += [numbers, numbers[source]]
            heads += [count + self.elements.searchsorted(live.element), count + len(self.elements) + places]
            found.append(new)
            live = _Nodes.joined(live, new)
            numbers = np.r_[numbers, count + np.arange(len(new))]
            count += len(new)
            lasting = self._lasts(live, stop)
            live = live[lasting]
            numbers = numbers[lasting]
        starts = found[0]
        nodes = _Nodes.joined(*found, replace(starts, stop=starts.stop + stops))
        tails.append(numbers)
        heads.append(count + self.elements.searchsorted(live.element))

        order = np.argsort(nodes.element, kind="stable")
        renumbered = np.argsort(order)
        tail = renumbered[np.concatenate(tails)]
        by_tail = np.argsort(tail, kind="stable")
        head = renumbered[np.concatenate(heads)[by_tail]]
        return States(self._system, nodes[order], tail[by_tail], head, not self._grain[self.elements].any())


class States:
    """Each element has its start, its jobs by stop, and its end. Arcs go by tail, and then by the stop that they reach.

    The paths are the plans that keep the element's life limit, and its actions' `most` and `every`.
    """

    def __init__(self, system: System, nodes: _Nodes, tail: Integers, head: Integers, is_exact: bool) -> None:
        self._system = system
        self._nodes = nodes
        self._tables: dict[Quantity, Array] = {}
        self.element = nodes.element
        self.task = nodes.task
        self.stop = nodes.stop
        self.tail = tail
        self.head = head
        self.is_exact = is_exact

    @cached_property
    def first_node(self) -> Integers:
        """For each element with actions, and one more."""
        return np.r_[np.unique(self.element, return_index=True)[1], len(self.element)]

    @cached_property
    def column(self) -> Integers:
        """[node]: that of its job; or for a start or an end, the one after the last."""
        stops = self._system.shape[1]
        return np.where(self.task == NO_JOB, len(self._system.tasks) * stops, self.task * stops + self.stop)

    def table(self, quantity: Quantity) -> Array:
        """[node, period], if no job follows."""
        system = self._system
        nodes = self._nodes
        if quantity is Quantity.PRESENT_FAILURES and not system.discount_rate:
            quantity = Quantity.FAILURES
        if quantity not in self._tables:
            follows = np.arange(system.shape[1]) >= nodes.stop[:, None]
            table = system.by_origin(quantity)[nodes.element, nodes.origin] * follows
            first = system.shape[1] - 1 if quantity is Quantity.END_VALUE else 0
            for period in range(first, system.shape[1]):
                some = np.flatnonzero(follows[:, period] & nodes.is_serviced)
                age = nodes.age[some] + (system.stop_time[period] - system.stop_time[nodes.stop[some]])
                periods = np.full(len(some), period)
                table[some, period] = serviced_values(
                    system, quantity, nodes.element[some], nodes.origin[some], periods, age
                )
            self._tables[quantity] = table
        return self._tables[quantity]

    def priced(self, prices: Prices) -> Array:
        """[arc]: what its first job and its periods come to. A constant goes on the first element's first arcs."""
        system = self._system
        so_far = np.zeros((len(self.element), system.shape[1] + 1))
        for quantity in sorted(prices.keys() & BY_PERIOD):
            so_far[:, 1:] += self.table(quantity) * prices[quantity].reshape(system.shape)[self.element]
        so_far[:, 0] = np.append(prices[Quantity.JOB], 0)[self.column]
        so_far[0, 0] += prices.constant * system.has_actions[0]
        return so_far.cumsum(axis=1)[self.tail, self.stop[self.head]]

    def spans(self, arcs: Integers) -> Spans:
        tail = self.tail[arcs]
        return Spans(self.element[tail], tail, self.stop[tail], self.stop[self.head[arcs]])


@per_system
def states_of(system: System) -> States:
    """For a system with actions."""
    most_exact = min(MAX_ARCS, MAX_EXACT_ARCS_EACH * int(system.has_actions.sum()))
    for grain, most_arcs in ((0.0, most_exact), *((grain, MAX_ARCS) for grain in _GRAINS)):
        try:
            return _Builder(system, grain, most_arcs).build()
        except _TooManyError as error:
            limit, worst = error.args
    raise UnsuitableSolverError(
        f"the actions lead to more states than the limit of {limit}, most of all for {quoted(system.names[worst])}; "
        'give them a smaller "most", plan fewer stops or elements at a time, or use `solver="nsga2"`'
    )


def exact_states_of(system: System) -> States:
    states = states_of(system)
    if not states.is_exact:
        raise UnsuitableSolverError(
            'the actions lead to too many states for the MILP; give them a smaller "most". Without that, only '
            '`solver="search"` proves a gap, under linear rules that reward no failure and need no whole model'
        )
    return states


def arc_count(system: System) -> int:
    """Of all the elements' graphs, before any arc is ruled out."""
    stops = system.shape[1]
    lives = int((~system.has_actions).sum()) * (stops + 1) * (stops + 2) // 2
    return lives + (len(states_of(system).tail) if system.tasks.actions else 0)
