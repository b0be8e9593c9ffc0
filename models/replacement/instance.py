"""The `replacement` kind."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from pydantic import Field

from ...core.dimensions import NUMBER, WORKING_TIME
from ...core.messages import Message, key_fault, warnings_in
from ...core.units import SECONDS, canonical_unit
from ...core.wording import listed, number, quoted
from ..base import Objective, PlanColumn, Point, repeated_names
from ..failures import OnFailure
from ..plant.ages import age_faults, calendar_faults, idle_time_doubts
from ..plant.crews import crew_faults
from ..plant.dates import written
from ..plant.stop_length import SLACK
from ..plant.structure import structure_doubts, structure_faults
from ..plant.timetable import MADE_AFRESH
from ..working_time import WorkingUnit, working_unit
from . import plans
from .checks import table_doubts, table_faults
from .description.additions import NO_ADDITIONS, Additions
from .keys import ReplacementKeys
from .system import Plan, System

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_CELLS = 20_000_000
"""The most that elements x stops x stops may come to: the size of the table of expected failures."""
_MOST_YEARLY_INTEREST = 1.0


class ReplacementPoint(Point):
    """`plan` holds the names of the elements replaced at each stop.

    From format 3 on, `actions` maps each element that gets one to its action, for each stop. Where the stops'
    lengths are their timetables', `starts` maps each element whose job has to wait to its start, for each stop.
    """

    downtime: float
    plan: tuple[tuple[str, ...], ...]
    actions: tuple[dict[str, str], ...] = Field(default=(), exclude_if=lambda actions: not actions)
    starts: tuple[dict[str, float], ...] = Field(default=(), exclude_if=lambda starts: not starts)

    def __iter__(self) -> Generator[tuple[str, Any], None, None]:
        """The points of earlier formats keep their keys."""
        yield from ((key, value) for key, value in super().__iter__() if key not in ("actions", "starts") or value)

    def __hash__(self) -> int:
        return hash((self.cost, self.downtime, self.plan))


class Replacement(ReplacementKeys):
    """Series-parallel systems that stop at fixed dates.

    A plan is a Boolean array by stops: a row for each element's replacement, and then one for each of their actions.
    """

    point_type: ClassVar[type[ReplacementPoint]] = ReplacementPoint
    objectives = (Objective("cost", "{currency}"), Objective("downtime", "{time_unit}"))
    plan_columns = (PlanColumn("stop", NUMBER), PlanColumn("element"))

    def _faults(self) -> Iterator[Message | str]:
        if self.stops.dates and not canonical_unit(self.time_unit):
            yield from calendar_faults(self.time_unit)
            return
        faults: list[Message | str] = [
            *self._mismatches(),
            *self._age_faults(),
            *crew_faults(self.elements, self.crews, self.stops.count),
            *structure_faults(self.elements, self.needed),
            *table_faults(self),
        ]
        yield from faults or self._overflows()

    def _doubts(self) -> Iterator[str]:
        yield from structure_doubts(self.elements)
        yield from table_doubts(self)
        yield from self._overdue()
        yield from self._in_another_unit()
        yield from idle_time_doubts(self.fitted, self.stops.running)
        yield from warnings_in(self.system.additions.messages)

    def _in_another_unit(self) -> Iterator[str]:
        """People think of interest by the year and of labour by the hour, whatever the `time_unit`."""
        if self.format < 3 or not (unit := canonical_unit(self.time_unit)):
            return
        one = unit.removesuffix("s")
        if (yearly := self.discount_rate * SECONDS["years"] / SECONDS[unit]) > _MOST_YEARLY_INTEREST:
            yield f'"discount_rate" is for each {one}, so it comes to {yearly:,.0%} a year; check its unit.'
        rates = {key: np.max(getattr(self.rates, key)) for key in ("planned_downtime", "replacement_crew")}
        hourly = {key: rate * SECONDS["hours"] / SECONDS[unit] for key, rate in rates.items() if rate}
        if SECONDS[unit] > SECONDS["days"] and self.working_unit.factor > 1 and hourly and max(hourly.values()) < 1:
            key = max(hourly, key=hourly.__getitem__)
            yield f'The rates are for each {one}, so "{key}" comes to {hourly[key]:.3g} an hour; check their unit.'

    def _overdue(self) -> Iterator[str]:
        system = self.system
        past = system.age - system.life_limit
        if len(overdue := np.flatnonzero(system.age > system.life_limit * SLACK)):
            unit = self.time_unit or "time units"
            names = listed(
                [
                    f"{quoted(system.names[row])} by {number(past[row], 0 if past[row] > 10 else 2)} {unit}"
                    for row in overdue
                ],
                5,
            )
            yield f"Already overdue at the first stop, and past the life limit until then: {names}."
        if len(late := np.flatnonzero(system.tasks.next_due[:, 0] < 0)):
            jobs = [f"{system.tasks.each[task].action} of {quoted(system.tasks.each[task].name)}" for task in late]
            yield f"Already overdue at the first stop: {listed(jobs, 5)}."
        if late_parts := [
            quoted(each.name) for each in self.elements if each.due and self.running_time_to(each.due) < 0
        ]:
            yield f"Due before the first stop, and so replaced there: {listed(late_parts, 5)}."

    def _age_faults(self) -> Iterator[Message]:
        first = self.stops.dates[0] if self.stops.dates else None
        remedy = 'move "today" past that stop' if self.format >= 3 else "drop the stops that are past"
        yield from age_faults(self.elements, first, "the first stop", remedy)
        if not first and any(each.last_replaced for each in self.elements):
            yield key_fault(("stops",), 'a log or "last_replaced" gives an age only where the stops have "dates" too')

    def _mismatches(self) -> Iterator[Message | str]:
        count = self.stops.count
        yield from repeated_names("elements", [element.name for element in self.elements])
        for section in ("stops", "rates", "limits"):
            for key, value in getattr(self, section):
                if isinstance(value, tuple) and len(value) != count:
                    yield f"{section}.{key} has {len(value)} values for {count} stops; give one, or one per stop"
        for element in self.elements:
            for key in ("required", "forbidden", "current"):
                if (stop := max(getattr(element, key), default=0)) > count:
                    yield f'element "{element.name}", {key}: there is no stop {stop}; the last is {count}'
        if (cells := len(self.elements) * count**2) > MAX_CELLS:
            yield f"elements x stops x stops is {cells:,}, over the limit of {MAX_CELLS:,}; plan fewer stops at a time"

    def _overflows(self) -> Iterator[str]:
        system = self.system
        with np.errstate(all="ignore"):
            failures = system.failures.max(axis=(1, 2))
            own = system.tasks_of_elements
            stop = (system.planned_downtime + system.asset_setup_cost).max(axis=1)[system.asset_of]
            jobs = own @ system.job_cost.max(axis=1) + (1 + own @ system.tasks.work) * (1 + stop)
            most = failures * (1 + system.failure_cost.max(axis=1) + system.lost_time) + jobs
            most += system.setup_cost.max() + system.group_setup_cost.sum()
        for element in np.flatnonzero(~(most < 1e50))[:10]:
            name = system.names[element]
            yield f'element "{name}": its failures or costs overflow; check its hazard, the rates and their units'

    @cached_property
    def system(self) -> System:
        return System(self)

    def with_additions(self, additions: Additions) -> Self:
        """A copy whose plans are judged under a user's additions. They are no keys, so a dump leaves them out."""
        copy = self.model_copy()
        vars(copy)["system"] = self.system.with_additions(additions)
        vars(copy).pop("messages", None)
        return copy

    @property
    def additions_checksum(self) -> str | None:
        return self.system.additions.checksum

    def without_additions(self) -> Self:
        return self.with_additions(NO_ADDITIONS) if self.system.additions is not NO_ADDITIONS else self

    def keeping_starts(
        self, points: Iterable[Mapping[str, Any]], unless_longer: bool = False
    ) -> tuple[Self, list[str]]:
        if not self.system.by_timetable:
            return self, []
        found = [plans.saved_timetables(self.system, point, unless_longer) for point in points]
        saved = {key: timetable for own, _ in found for key, timetable in own.items()}
        invalid = sorted({stop for _, stops in found for stop in stops})
        sentences = [f"The starts given for stop {listed(invalid)} {MADE_AFRESH}"] if invalid else []
        if not (saved or self.system.scheduler.has_saved):
            return self, sentences
        copy = self.model_copy()
        vars(copy)["system"] = self.system.with_timetables(saved)
        return copy, sentences

    def starts_from_table(self, table: DataFrame) -> list[dict[str, float]]:
        starts: list[dict[str, float]] = [{} for _ in range(self.stops.count)]
        for stop, name, start in zip(table["stop"], table["element"], table["start"].tolist(), strict=True):
            starts[int(stop) - 1][name] = start
        return starts

    def on_own_stops(self, point: Mapping[str, Any], dates: Sequence[date]) -> Mapping[str, Any]:
        return plans.by_dates(point, dates, self.dates_for_plans) if self.dates_for_plans else point

    @property
    def dates_for_plans(self) -> tuple[date, ...]:
        return self.stops.dates or () if self.format >= 3 else ()

    @cached_property
    def working_unit(self) -> WorkingUnit:
        return working_unit(self.time_unit, self.system.tasks.time)

    @property
    def stop_dates(self) -> tuple[str, ...]:
        return tuple(map(written, self.stops.dates or ()))

    @property
    def failure_effects(self) -> Mapping[str, OnFailure]:
        return {element.name: element.on_failure or self.on_failure for element in self.elements}

    @property
    def optional_plan_columns(self) -> tuple[PlanColumn, ...]:
        """In earlier formats, a work list's column of that name is the planner's own."""
        action = PlanColumn("action", words=tuple({row.action for row in self.actions}))
        columns = [action] if self.format >= 3 else []
        if self.system.by_timetable:
            columns.append(PlanColumn("start", WORKING_TIME))
        return tuple(columns)

    def current_plan(self) -> Plan | None:
        return plans.from_array(self.system, self.system.current) if self.system.current.any() else None

    def plan_from_point(self, point: Mapping[str, Any]) -> Plan:
        return plans.from_point(self.system, point)

    def plan_from_array(self, values: Any) -> Plan:
        return plans.from_array(self.system, values)

    def plan_from_table(self, table: DataFrame) -> Plan:
        actions = table["action"].fillna("") if "action" in table else [""] * len(table)
        rows = zip(table.index, table["stop"], table["element"], actions, strict=True)
        return plans.from_jobs(self.system, [(f"row {row}", stop, name, action) for row, stop, name, action in rows])
