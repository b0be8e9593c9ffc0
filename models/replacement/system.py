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

from ...core.values import Array, Mask
from ..failures import OnFailure
from ..plant.crews import Crews, Staffing
from ..plant.structure import Needed, components_of, without_standby
from .data import Element, Limits, Rates, Stops
from .description.additions import NO_ADDITIONS, Additions
from .description.linear import Quantity
from .discounting import discounted_failures
from .renewing import renewals

Plan = Mask
"""plan[element, stop] is true for a replacement."""

ROUNDING = 1e-9
SLACK = 1 + ROUNDING
"""A limit is met up to rounding: 0.1 + 0.2 hours fit into 0.3."""

Derived = TypeVar("Derived")


class System:
    def __init__(
        self,
        elements: Sequence[Element],
        stops: Stops,
        rates: Rates,
        limits: Limits,
        discount_rate: float,
        crews: Crews = None,
        needed: Needed = None,
        on_failure: OnFailure = "repair",
    ) -> None:
        self.elements = elements
        # Times here are operating time, and money loses its worth by the calendar.
        self.discount_rate = discount_rate / stops.running
        self.shape = (len(elements), stops.count)
        self.names = [element.name for element in elements]
        self.rows = {name: row for row, name in enumerate(self.names)}

        def by_element(key: str) -> Array:
            return np.array([getattr(element, key) for element in elements], dtype=float)

        def by_stop(value: float | tuple[float, ...]) -> Array:
            return np.full(stops.count, value, dtype=float)

        self.age = by_element("age")
        life_limit = np.fmin(by_element("life_limit"), stops.running * by_element("calendar_life_limit"))
        self.life_limit = np.nan_to_num(life_limit, nan=np.inf)
        self.replace_time, self.repair_time = by_element("replace_time"), by_element("repair_time")
        self.replace_cost, self.repair_cost = by_element("replace_cost"), by_element("repair_cost")
        self.required, self.forbidden, self.current = map(self._marked, ("required", "forbidden", "current"))
        # A constant hazard has no memory, so there a swap is a repair, whose formula is exact.
        self.renews = [
            (each.on_failure or on_failure) == "replace" and each.hazard.hazard_shape.power != 1 for each in elements
        ]
        self.components = components_of(elements, needed)
        self.stops_system = without_standby(self.components)
        self.staffing = Staffing(elements, crews, stops.count)
        self.work = self.staffing.workers * self.replace_time

        self.period = by_stop(stops.interval)
        self.stop_time = np.r_[0, np.cumsum(self.period)[:-1]]
        self.discount = np.exp(-self.discount_rate * self.stop_time)
        self.planned_downtime, self.failure_downtime = by_stop(rates.planned_downtime), by_stop(rates.failure_downtime)
        self.replacement_crew, self.repair_crew = by_stop(rates.replacement_crew), by_stop(rates.repair_crew)
        self.setup_cost = by_stop(rates.setup_cost)
        self.limits = limits
        self.additions = NO_ADDITIONS
        self.derived: dict[Callable[..., Any], Any] = {}
        """What `per_system` has kept."""

    def with_additions(self, additions: Additions) -> "System":
        """A copy that shares the tables of failures."""
        changed = copy.copy(self)
        changed.additions = additions
        return changed

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "derived": {}}

    @property
    def sizes(self) -> dict[Quantity, int]:
        """How many columns each quantity has."""
        elements, stops = self.shape
        return {
            **dict.fromkeys((Quantity.REPLACE, Quantity.FAILURES, Quantity.PRESENT_FAILURES), elements * stops),
            **dict.fromkeys((Quantity.DURATION, Quantity.USED), stops),
            Quantity.LIFE: elements * (stops + 1) ** 2,
            Quantity.ADDED: len(self.additions.variables.names),
        }

    def _marked(self, key: str) -> Mask:
        mask = np.zeros(self.shape, dtype=bool)
        for row, element in enumerate(self.elements):
            for stop in getattr(element, key):
                mask[row, stop - 1] = True
        return mask

    @cached_property
    def load(self) -> Array:
        """[trade, element, stop]: what the job adds to the time that the trade needs at the stop."""
        return self.staffing.load(self.work)

    @cached_property
    def longest_stop(self) -> Array:
        """[stop]: its length with every job in it."""
        return self.load.sum(axis=1).max(axis=0, initial=self.replace_time.max())

    @cached_property
    def job_cost(self) -> Array:
        """[element, stop]: the spare and the crew for one replacement, not discounted."""
        return self.replace_cost[:, None] + self.work[:, None] * self.replacement_crew

    @cached_property
    def lost_time(self) -> Array:
        """[element]: the system's downtime for one failure."""
        return self.stops_system * self.repair_time

    @cached_property
    def follows(self) -> Mask:
        """[origin, period]: whether the period comes after the origin."""
        return np.arange(self.shape[1] + 1)[:, None] <= np.arange(self.shape[1]) + 1

    @cached_property
    def start_age(self) -> Array:
        """[element, origin, period]: the age as the period begins."""
        age = np.tile(np.maximum(self.stop_time - np.r_[0, self.stop_time][:, None], 0), (self.shape[0], 1, 1))
        age[:, 0] += self.age[:, None]
        return age

    @cached_property
    def overage(self) -> Mask:
        """[element, origin, period]: whether the element passes its life limit in the period."""
        return self.follows & (self.start_age + self.period > self.life_limit[:, None, None] * SLACK)

    @cached_property
    def failures(self) -> Array:
        """[element, origin, period]: the expected failures."""
        with np.errstate(invalid="ignore"):
            return self.follows * np.array([self._failures_of(row, 0.0) for row in range(self.shape[0])])

    @cached_property
    def present_failures(self) -> Array:
        """The same, with each failure discounted from the moment when it comes."""
        if self.discount_rate == 0:
            return self.failures
        return self.follows * np.array([self._failures_of(row, self.discount_rate) for row in range(self.shape[0])])

    def by_origin(self, quantity: Quantity) -> Array:
        """The table of either sort of failures."""
        return self.failures if quantity is Quantity.FAILURES else self.present_failures

    def _failures_of(self, row: int, rate: float) -> Array:
        element, age = self.elements[row], self.start_age[row]
        if self.renews[row]:
            return renewals(element, self.period, rate)
        if rate:
            return self.discount * discounted_failures(element.hazard, age, self.period, rate)
        return element.hazard.failures(age, age + self.period)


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
