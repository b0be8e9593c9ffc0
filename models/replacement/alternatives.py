"""What one change to a plan would cost, and which limits it would break: a job dropped, deferred or added.

A change touches one element's lives and at most two stops, so all of them are priced at once, exactly, from the arcs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.values import Array
from . import evaluator
from .arcs import arcs_of
from .system import SLACK, Mask, Plan, System


@dataclass(frozen=True)
class Change:
    """By [element, stop]: what it adds to the cost and the downtime, and whether it breaks each limit, by key."""

    cost: Array
    downtime: Array
    breaks: dict[str, Mask]

    def limits(self, element: int, stop: int) -> str:
        return ", ".join(key for key, broken in self.breaks.items() if broken[element, stop])


class Alternatives:
    """`dropped` and `deferred` hold where the plan has a job, and `added` where it has none."""

    def __init__(self, system: System, plan: Plan) -> None:
        self._system, self._plan, self._arcs = system, plan, arcs_of(system)
        elements, stops = system.shape
        self._rows, self._stop = np.arange(elements)[:, None], np.arange(stops)
        # The origin of the life that reaches each stop, and the end of the life that leaves it.
        self._origin = np.pad(np.maximum.accumulate(plan * (self._stop + 1), axis=1), ((0, 0), (1, 0)))[:, :-1]
        ends = np.minimum.accumulate(np.where(plan, self._stop, stops)[:, ::-1], axis=1)[:, ::-1]
        self._end = np.pad(ends, ((0, 0), (0, 1)), constant_values=stops)[:, 1:]
        self._duration = evaluator.durations(system, plan)

    @cached_property
    def age(self) -> Array:
        """[element, stop]: the age on reaching the stop."""
        return self._system.start_age[self._rows, self._origin, self._stop]

    @cached_property
    def dropped(self) -> Change:
        arcs = self._arcs
        cost, downtime = (
            self._unbroken(amount) - self._broken_at(amount, self._stop) for amount in (arcs.cost, arcs.downtime)
        )
        breaks = {"required": self._system.required, "life_limit": self._unbroken(arcs.overage)}
        return Change(cost + self._leaving[0], downtime + self._leaving[1], breaks)

    @cached_property
    def added(self) -> Change:
        arcs, system = self._arcs, self._system
        cost, downtime = (
            self._broken_at(amount, self._stop) - self._unbroken(amount) for amount in (arcs.cost, arcs.downtime)
        )
        breaks = self._no_room | {"total_budget": self._over_total_budget(system.job_cost)}
        return Change(cost + self._joining[0], downtime + self._joining[1], breaks)

    @cached_property
    def deferred(self) -> Change:
        """To the next stop, where it merges with any job that the element has there. NaN at the last stop."""
        arcs, system, last = self._arcs, self._system, self._system.shape[1] - 1
        later = np.minimum(self._stop + 1, last)
        merges, possible = self._plan[:, later], self._stop < last
        cost, downtime = (
            self._broken_at(amount, later) - self._broken_at(amount, self._stop) + leaving + joining[:, later]
            for amount, leaving, joining in zip((arcs.cost, arcs.downtime), self._leaving, self._joining, strict=True)
        )
        breaks = {key: broken[:, later] for key, broken in self._no_room.items()}
        breaks["total_budget"] = self._over_total_budget(system.job_cost[:, later] - system.job_cost)
        breaks = {
            "required": system.required,
            "life_limit": arcs.overage[self._rows, self._origin, later],
            **{key: broken & ~merges for key, broken in breaks.items()},
        }
        return Change(
            np.where(possible, np.where(merges, self.dropped.cost, cost), np.nan),
            np.where(possible, np.where(merges, self.dropped.downtime, downtime), np.nan),
            {key: broken & possible for key, broken in breaks.items()},
        )

    def _unbroken(self, by_arc: NDArray) -> NDArray:
        """One life, from the element's previous replacement to its next."""
        return by_arc[self._rows, self._origin, self._end]

    def _broken_at(self, by_arc: Array, stop: NDArray[np.intp]) -> Array:
        """The same span as two lives, with a replacement at `stop`."""
        return by_arc[self._rows, self._origin, stop] + by_arc[self._rows, stop + 1, self._end]

    def _busiest_trade(self, sign: int) -> Array:
        """[element, stop]: the longest time of any trade, with that job put in (+1) or taken out (-1)."""
        times = evaluator.trade_times(self._system, self._plan)
        return (times[:, None, :] + sign * self._system.load).max(axis=0, initial=0)

    def _stop_change(self, duration: Array, setups: NDArray) -> tuple[Array, Array]:
        system, longer = self._system, duration - self._duration
        longer = np.where(abs(longer) < (SLACK - 1) * self._duration, 0, longer)
        return system.discount * (system.planned_downtime * longer + system.setup_cost * setups), longer

    @cached_property
    def _leaving(self) -> tuple[Array, Array]:
        """What a stop's own cost and downtime change by when a job leaves it."""
        times = self._plan * self._system.replace_time[:, None]
        second, longest = np.sort(np.pad(times, ((0, 1), (0, 0))), axis=0)[-2:]
        duration = np.maximum(np.where(times == longest, second, longest), self._busiest_trade(-1))
        return self._stop_change(duration, -1 * (self._plan.sum(axis=0) == 1))

    @cached_property
    def _duration_with(self) -> Array:
        return np.maximum(np.maximum(self._duration, self._system.replace_time[:, None]), self._busiest_trade(+1))

    @cached_property
    def _joining(self) -> tuple[Array, Array]:
        return self._stop_change(self._duration_with, self._plan.sum(axis=0) == 0)

    @cached_property
    def _no_room(self) -> dict[str, Mask]:
        """The limits of a stop that one more job there would break."""
        system, plan = self._system, self._plan
        return {
            "forbidden": system.forbidden,
            "crews": system.staffing.unstaffed,
            "stop_duration": ~system.staffing.unstaffed & (self._duration_with > system.stop_duration * SLACK),
            "stop_budget": evaluator.spending(system, plan) + system.job_cost > system.stop_budget * SLACK,
            "crew_hours": evaluator.crew_hours(system, plan) + system.work[:, None] > system.crew_hours * SLACK,
        }

    def _over_total_budget(self, more: Array) -> Mask:
        return evaluator.spending(self._system, self._plan).sum() + more > self._system.total_budget * SLACK
