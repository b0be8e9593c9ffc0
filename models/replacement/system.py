"""A `replacement` instance as arrays.

Axes are element, then origin, then stop. An origin says where an element's present life began: 0 is before the
horizon, and k + 1 is stop k. Period j is the one that follows stop j.
"""

import copy
from collections.abc import Callable, Sequence
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...core.values import Array, Integers, Mask
from ..plant.crews import Staffing
from ..plant.precedence import predecessors
from ..plant.stop_length import SLACK
from ..plant.structure import components_of, without_standby
from ..plant.timetable import SavedTimetables, Scheduler
from .description.additions import NO_ADDITIONS, Additions
from .description.linear import BY_PERIOD, Quantity
from .end_value import EndValues, Future
from .keys import ReplacementKeys
from .renewing import renewals
from .tasks import Tasks
from .wear import Wear

Plan = Mask
"""plan[task, stop] is true for a job. Without actions, the tasks are the elements' replacements."""


Derived = TypeVar("Derived")


def incidence(members: Sequence[Sequence[int]], size: int) -> sparse.csr_array:
    """[set, member]: 1 for each of a set's members."""
    first = np.cumsum([0, *map(len, members)])
    flat = np.array([member for each in members for member in each], dtype=np.int64)
    return sparse.csr_array((np.ones(len(flat)), flat, first), shape=(len(members), size))


def members_of(owner: Integers, owners: int) -> sparse.csr_array:
    """The same, where each member is in the one set owner[member]."""
    return sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))), shape=(owners, len(owner)))


class System:
    """Without assets, the plant is one asset whose name is blank."""

    def __init__(self, keys: ReplacementKeys) -> None:
        self.keys = keys.model_copy()  # so that an instance and its system do not hold each other
        self.elements = elements = keys.elements
        self.limits = keys.limits
        # Times here are operating time, and money loses its worth by the calendar.
        self.discount_rate = keys.discount_rate / keys.stops.running
        self.shape = (len(elements), keys.stops.count)
        self.names = [element.name for element in elements]
        self.rows = {name: row for row, name in enumerate(self.names)}
        self._read_elements()
        self._read_stops()
        self._read_assets()
        self.tasks = Tasks(keys)
        self.effective_age = self.age - self.tasks.age_taken_off
        self.plan_shape = (len(self.tasks), keys.stops.count)
        self.staffing = Staffing(self.tasks.each, keys.crews, keys.stops.count)
        self.scheduler = Scheduler(self.tasks.time, self.staffing, predecessors(elements, self.tasks.element.tolist()))
        self.by_timetable = keys.format >= 3 and keys.stops.length == "timetable" and self.scheduler.jobs_may_wait
        """Whether a stop may last longer than its longest job and its busiest trade need."""
        self.additions = NO_ADDITIONS
        self.derived: dict[Callable[..., Any], Any] = {}
        """What `per_system` has kept."""

    def _read_elements(self) -> None:
        def by_element(key: str) -> Array:
            return np.array([getattr(element, key) for element in self.elements], dtype=float)

        keys = self.keys
        self.age = by_element("age")
        life_limit = np.fmin(by_element("life_limit"), keys.stops.running * by_element("calendar_life_limit"))
        self.life_limit = np.where(np.isnan(life_limit), np.inf, life_limit)
        self.repair_time = by_element("repair_time")
        self.repair_cost = by_element("repair_cost")
        self.required, self.forbidden, self.current = map(self._marked, ("required", "forbidden", "current"))
        self.wear = Wear([element.hazard for element in self.elements])
        # A constant hazard has no memory, so there a replacement is a repair, whose formula is exact.
        self.renews = np.array(
            [
                (each.on_failure or keys.on_failure) == "replace" and each.hazard.hazard_shape.power != 1
                for each in self.elements
            ]
        )
        self.components = components_of(self.elements, keys.needed)
        self.stops_system = without_standby(self.components)

    def _read_stops(self) -> None:
        rates = self.keys.rates
        self.period = self.by_stop(self.keys.stops.interval)
        self.stop_time = np.r_[0, np.cumsum(self.period)[:-1]]
        self.horizon = float(self.period.sum())
        self.discount = np.exp(-self.discount_rate * self.stop_time)
        self.replacement_crew = self.by_stop(rates.replacement_crew)
        self.repair_crew = self.by_stop(rates.repair_crew)
        self.setup_cost = self.by_stop(rates.setup_cost)

    def _read_assets(self) -> None:
        """Their rates and limits are by [asset, stop]."""
        keys = self.keys
        self.assets = list(dict.fromkeys(element.asset or "" for element in self.elements))
        numbers = {name: number for number, name in enumerate(self.assets)}
        self.asset_of: Integers = np.array([numbers[element.asset or ""] for element in self.elements])
        self.has_assets = self.assets != [""]
        rows = {asset.name: asset for asset in keys.assets}

        def by_asset(key: str, usual: float | tuple[float, ...]) -> Array:
            own = np.array([getattr(rows.get(name), key, None) for name in self.assets], dtype=float)[:, None]
            return np.where(np.isnan(own), self.by_stop(usual), own)

        self.planned_downtime = by_asset("planned_downtime", keys.rates.planned_downtime)
        self.failure_downtime = by_asset("failure_downtime", keys.rates.failure_downtime)
        self.asset_setup_cost = by_asset("setup_cost", 0.0)
        self.stop_duration = by_asset("stop_duration", keys.limits.stop_duration)

    def by_stop(self, value: float | tuple[float, ...]) -> Array:
        return np.full(self.shape[1], value, dtype=float)

    def with_additions(self, additions: Additions) -> "System":
        """A copy that shares the tables of failures."""
        changed = copy.copy(self)
        changed.additions = additions
        return changed

    def with_timetables(self, saved: SavedTimetables) -> "System":
        changed = copy.copy(self)
        changed.scheduler = self.scheduler.with_saved(saved)
        return changed

    def by_workload(self) -> "System":
        changed = copy.copy(self)
        changed.by_timetable = False
        return changed

    def continuing(self) -> "System":
        """The same for a plant that goes on after the end."""
        changed = copy.copy(self)
        changed.keys = self.keys.model_copy(update={"format": 3, "after_end": "continues"})
        return changed

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "derived": {}}

    @property
    def sizes(self) -> dict[Quantity, int]:
        """How many columns each quantity has."""
        elements, stops = self.shape
        return {
            Quantity.JOB: len(self.tasks) * stops,
            Quantity.DURATION: len(self.assets) * stops,
            **{quantity: sets.shape[0] * stops for quantity, sets in self.task_sets.items()},
            **dict.fromkeys(BY_PERIOD, elements * stops),
            Quantity.LIFE: elements * (stops + 1) ** 2,
            Quantity.ADDED: len(self.additions.variables.names),
        }

    @cached_property
    def groups(self) -> dict[str, list[int]]:
        """The elements of each group that the instance lists, or that an element names."""
        members: dict[str, list[int]] = {group.name: [] for group in self.keys.groups}
        for row, element in enumerate(self.elements):
            for name in dict.fromkeys(element.groups):
                members.setdefault(name, []).append(row)
        return members

    @cached_property
    def group_setup_cost(self) -> Array:
        costs = {group.name: group.setup_cost for group in self.keys.groups}
        return np.array([costs.get(name, 0.0) for name in self.groups])

    @cached_property
    def task_sets(self) -> dict[Quantity, sparse.csr_array]:
        """[set, task], for each quantity that says whether any of a set's tasks is done at a stop."""
        elements = self.shape[0]
        of_elements = {
            Quantity.USED: incidence([range(elements)], elements),
            Quantity.DOWN: members_of(self.asset_of, len(self.assets)),
            Quantity.SET_UP: incidence(list(self.groups.values()), elements),
        }
        return {quantity: sets @ self.tasks_of_elements for quantity, sets in of_elements.items()}

    @cached_property
    def tasks_of_elements(self) -> sparse.csr_array:
        """[element, task]"""
        return members_of(self.tasks.element, self.shape[0])

    @cached_property
    def asset_of_task(self) -> Integers:
        return self.asset_of[self.tasks.element]

    @cached_property
    def tasks_of_asset(self) -> list[Integers]:
        order = np.argsort(self.asset_of_task, kind="stable")
        return np.split(order, np.bincount(self.asset_of_task).cumsum()[:-1])

    @cached_property
    def has_actions(self) -> Mask:
        """[element]"""
        return np.diff(self.tasks.first_action) > 0

    def _marked(self, key: str) -> Mask:
        mask = np.zeros(self.shape, dtype=bool)
        for row, element in enumerate(self.elements):
            for stop in getattr(element, key):
                mask[row, stop - 1] = True
        return mask

    @cached_property
    def trade_of(self) -> Integers:
        """[task]; 0 where there are no trades."""
        return self.staffing.does.argmax(axis=0) if self.staffing.trades else np.zeros(len(self.tasks), dtype=np.int64)

    @cached_property
    def load(self) -> Array:
        """[task, stop]: what the job adds to the time that its trade needs on its asset."""
        return self.staffing.load(self.tasks.work).sum(axis=0)

    @cached_property
    def crew_tasks(self) -> sparse.csr_array:
        """[asset and trade, task]"""
        trades = max(len(self.staffing.trades), 1)
        return members_of(self.asset_of_task * trades + self.trade_of, len(self.assets) * trades)

    @cached_property
    def longest_stop(self) -> Array:
        """[asset, stop]: its length with every job in it; by timetable, with one after the other."""
        if self.by_timetable:
            return np.outer(self.task_sets[Quantity.DOWN] @ self.tasks.time, np.ones(self.shape[1]))
        longest_job = np.zeros(len(self.assets))
        np.maximum.at(longest_job, self.asset_of_task, self.tasks.time)
        workloads = (self.crew_tasks @ self.load).reshape(len(self.assets), -1, self.shape[1])
        return np.maximum(workloads.max(axis=1), longest_job[:, None])

    @cached_property
    def job_cost(self) -> Array:
        """[task, stop]: the spares and the crew for one job, not discounted."""
        return self.tasks.cost[:, None] + self.tasks.work[:, None] * self.replacement_crew

    @cached_property
    def lost_time(self) -> Array:
        """[element]: its asset's downtime for one failure."""
        return self.stops_system * self.repair_time

    @cached_property
    def follows(self) -> Mask:
        """[origin, period]: whether the period comes after the origin."""
        return np.arange(self.shape[1] + 1)[:, None] <= np.arange(self.shape[1]) + 1

    @cached_property
    def start_age(self) -> Array:
        """[element, origin, period]: the time since the replacement, as the period begins."""
        age = np.tile(np.maximum(self.stop_time - np.r_[0, self.stop_time][:, None], 0), (self.shape[0], 1, 1))
        age[:, 0] += self.age[:, None]
        return age

    @cached_property
    def effective_start_age(self) -> Array:
        """The same, less what services before the first stop have taken off."""
        if not self.tasks.age_taken_off.any():
            return self.start_age
        age = self.start_age.copy()
        age[:, 0] -= self.tasks.age_taken_off[:, None]
        return age

    @cached_property
    def overage(self) -> Mask:
        """[element, origin, period]: whether the element passes its life limit in the period."""
        return self.follows & (self.start_age + self.period > self.life_limit[:, None, None] * SLACK)

    @cached_property
    def failures(self) -> Array:
        """[element, origin, period]: the expected failures."""
        return self._failures_at(0.0)

    @cached_property
    def present_failures(self) -> Array:
        """The same, with each failure discounted from the moment when it comes."""
        return self._failures_at(self.discount_rate) if self.discount_rate else self.failures

    def _failures_at(self, rate: float) -> Array:
        table = np.zeros(self.start_age.shape)
        origin, period = np.nonzero(self.follows)
        repaired = np.flatnonzero(~self.renews)[:, None]
        ages = self.effective_start_age[repaired, origin, period]
        within = self.wear.failures(repaired, ages, self.period[period], rate)
        with np.errstate(invalid="ignore"):
            table[repaired, origin, period] = within * np.exp(-rate * self.stop_time[period])
        for row in np.flatnonzero(self.renews):
            table[row] = self.follows * renewals(self.elements[row], self.period, rate)
        return table

    @cached_property
    def failure_cost(self) -> Array:
        """[element, period]: what one failure costs, not discounted."""
        repair = self.repair_cost[:, None] + self.repair_time[:, None] * self.repair_crew
        return repair + self.lost_time[:, None] * self.failure_downtime[self.asset_of]

    @cached_property
    def end_values(self) -> EndValues:
        future = Future(
            elements=self.elements,
            wear=self.wear,
            renews=self.renews,
            replacement_cost=self.job_cost[: self.shape[0], -1],
            failure_cost=self.failure_cost[:, -1],
            life_limit=self.life_limit,
            horizon=self.horizon,
            period=self.horizon / self.shape[1],
            rate=self.discount_rate,
        )
        return EndValues(future)

    @cached_property
    def _end_value_table(self) -> Array:
        table = np.zeros(self.start_age.shape)
        ages, since = (
            (each[:, :, -1] + self.period[-1]).ravel() for each in (self.effective_start_age, self.start_age)
        )
        element = np.repeat(np.arange(self.shape[0]), self.shape[1] + 1)
        table[:, :, -1] = self.end_values.of(element, ages, since).reshape(self.shape[0], -1)
        return table

    def by_origin(self, quantity: Quantity) -> Array:
        """[element, origin, period], of a quantity by period, for a life in which no action changes the age."""
        if quantity is Quantity.END_VALUE:
            return self._end_value_table
        return self.failures if quantity is Quantity.FAILURES else self.present_failures

    def extremes(self, quantity: Quantity) -> tuple[Array, Array]:
        """[element, period]: bounds on a quantity by period, under any plan."""
        table = self.by_origin(quantity)
        least = table.min(axis=1, initial=0)
        most = table.max(axis=1, initial=0)
        serviced = np.flatnonzero(self.has_actions & ~self.renews)
        ever = self.wear.failures(serviced, 0.0, self.age[serviced] + self.horizon)[:, None]
        if quantity is Quantity.END_VALUE:  # no part is better than new by more than the failures that are behind it
            most[serviced, -1] = self.job_cost[serviced, -1]
            least[serviced, -1] = -most[serviced, -1] - self.failure_cost[serviced, -1] * ever[:, 0]
        else:
            most[serviced] = ever
        return least, most


def per_system(derive: Callable[[System], Derived]) -> Callable[[System], Derived]:
    """Work something out once for a system, and keep it there."""

    @wraps(derive, updated=())
    def kept(system: System) -> Derived:
        if derive not in system.derived:
            system.derived[derive] = derive(system)
        return system.derived[derive]

    return kept


def up_to_end(by_period: NDArray[Any]) -> NDArray[Any]:
    """From [element, origin, period] to its sums over the periods before each end. Truth values add up by "or"."""
    so_far = np.zeros((*by_period.shape[:2], by_period.shape[2] + 1), dtype=by_period.dtype)
    np.add.accumulate(by_period, axis=2, dtype=by_period.dtype, out=so_far[:, :, 1:])
    return so_far
