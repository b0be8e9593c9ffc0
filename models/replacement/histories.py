"""What some jobs do to their elements: the age in each period, the failures, and the element's own limits."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...core.values import Array, Integers, Mask
from .description.linear import Quantity
from .system import System

NO_JOB = -1
Jobs = NDArray[np.int32]
"""[..., stop]: the task that an element gets, or NO_JOB."""


def jobs_of(system: System, plans: Mask) -> Jobs:
    """From [..., task, stop] to [..., element, stop]."""
    elements = system.shape[0]
    jobs = plans[..., :elements, :] * np.arange(1, elements + 1, dtype=np.int32)[:, None] + np.int32(NO_JOB)
    *plan, action, stop = np.nonzero(plans[..., elements:, :])
    jobs[*plan, system.tasks.element[elements + action], stop] = elements + action
    return jobs


def plans_of(system: System, jobs: Jobs) -> Mask:
    """The other way round."""
    return jobs[..., system.tasks.element, :] == np.arange(len(system.tasks))[:, None]


def serviced_values(
    system: System, quantity: Quantity, element: Integers, origin: Integers, period: Integers, age: Array
) -> Array:
    """What the tables by origin hold, for periods that begin at another effective `age`. The arrays are flat."""
    length = system.period[period]
    if quantity is Quantity.END_VALUE:
        values = np.zeros(len(age))
        last = period == system.shape[1] - 1
        since = system.start_age[element[last], origin[last], -1] + length[last]
        values[last] = system.end_values.of(element[last], (age + length)[last], since)
        return values
    if quantity is Quantity.FAILURES:
        return system.wear.failures(element, age, length)
    return system.discount[period] * system.wear.failures(element, age, length, system.discount_rate)


class Histories:
    """Each row of jobs[history, stop] is that of element[history]. Results are by history and period."""

    def __init__(self, system: System, element: Integers, jobs: Jobs) -> None:
        self._system = system
        self._element = element
        self._jobs = jobs
        elements, stops = system.shape
        self._replaced = jobs == element[:, None]
        self.origins = np.maximum.accumulate(self._replaced * np.arange(1, stops + 1, dtype=np.int16), axis=1)
        """Where the life that runs through the period began."""
        self._index = (element[:, None] * (stops + 1) + self.origins) * stops + np.arange(stops)
        self._with_actions = np.flatnonzero((jobs >= elements).any(axis=1) if system.tasks.actions else [])

    def _along(self, table: NDArray) -> NDArray:
        """An [element, origin, period] table, read at the origins."""
        return table.ravel()[self._index]

    @cached_property
    def _effective_ages(self) -> tuple[Array, Mask]:
        """Of the histories with actions: the age as each period begins, and whether an action has changed it."""
        system = self._system
        jobs = self._jobs[self._with_actions]
        age = system.effective_age[self._element[self._with_actions]]
        base = system.tasks.first_base[self._element[self._with_actions]]
        is_changed = np.zeros(len(age), dtype=bool)
        ages = np.empty(jobs.shape)
        changed = np.empty(jobs.shape, dtype=bool)
        for stop, task in enumerate(jobs.T):
            changes = (task != NO_JOB) & (system.tasks.effectiveness[task] > 0)
            age = np.where(changes, system.tasks.age_after(task, age, base), age)
            base = np.where(changes, age, base)
            is_changed = np.where(changes, task >= system.shape[0], is_changed)
            ages[:, stop] = age
            changed[:, stop] = is_changed
            age = age + system.period[stop]
        return ages, changed

    @property
    def ages_on_arrival(self) -> Array:
        """The effective age on reaching each stop."""
        ages = self._along(self._system.effective_start_age)
        ages[self._with_actions] = self._effective_ages[0]
        return np.column_stack([self._system.effective_age[self._element], (ages + self._system.period)[:, :-1]])

    def values(self, quantity: Quantity) -> Array:
        """Of a quantity that has a table by origin."""
        values = self._along(self._system.by_origin(quantity))
        if len(self._with_actions):
            ages, changed = self._effective_ages
            number, period = np.nonzero(changed)
            history = self._with_actions[number]
            values[history, period] = serviced_values(
                self._system, quantity, self._element[history], self.origins[history, period], period, ages[changed]
            )
        return values

    def lives(self) -> tuple[Integers, Integers]:
        """Each life from one replacement to the next: its history, and its column."""
        nodes = self._system.shape[1] + 1
        history, end = np.nonzero(np.pad(self._replaced, ((0, 0), (0, 1)), constant_values=True))
        origin = np.where(end > 0, self.origins[history, end - 1], 0)
        return history, (self._element[history] * nodes + origin) * nodes + end

    @property
    def overage(self) -> Mask:
        """Whether the element passes its life limit in the period."""
        return self._along(self._system.overage)

    @property
    def too_often(self) -> Mask:
        """Whether the action at the stop is more than its `most` allows in that life."""
        found = np.zeros(self._jobs.shape, dtype=bool)
        most = self._system.tasks.most
        jobs = self._jobs[self._with_actions]
        number, stop = np.nonzero((jobs != NO_JOB) & np.isfinite(most)[jobs])
        history = self._with_actions[number]
        task = self._jobs[history, stop]
        series = (history * (self._system.shape[1] + 1) + self.origins[history, stop]) * len(most) + task
        order = np.argsort(series, kind="stable")
        times_before = np.arange(len(order)) - series[order].searchsorted(series[order])
        times_before += (self._system.tasks.times_done[task] * (self.origins[history, stop] == 0))[order]
        found[history[order], stop[order]] = times_before >= most[task[order]]
        return found


def as_columns(values: Array, element: Integers, elements: int) -> sparse.csr_array:
    """From [history, period] to [history, column], for a quantity by element and period."""
    history, period = np.nonzero(values)
    stops = values.shape[1]
    places = history, element[history] * stops + period
    return sparse.csr_array((values[history, period], places), shape=(len(values), elements * stops))
