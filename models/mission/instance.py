"""The `mission` kind."""

from __future__ import annotations

import copy
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from ...core.dimensions import WORKING_TIME
from ...core.errors import InputError, suggestion
from ...core.messages import Message, fault, key_fault
from ...core.units import canonical_unit
from ...core.validation import MISSING
from ...core.values import Positive
from ...core.wording import quoted, refuse
from ..base import Instance, Objective, PlanColumn, Point, repeated_names
from ..failures import OnFailure
from ..formats import since
from ..plant.actions import NO_WORK, REPAIR
from ..plant.ages import Running, age_faults, aged, calendar_faults, idle_time_doubts
from ..plant.crews import Crews, crew_faults
from ..plant.dates import Moment
from ..plant.precedence import precedence_faults
from ..plant.structure import Needed, structure_doubts, structure_faults
from ..plant.timetable import MADE_AFRESH
from ..working_time import WorkingUnit, working_unit
from .data import Action, Element, Limits, Stops
from .system import Plan, System

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_ACTIONS = 100
"""Of one element."""
_LARGEST = 1e50
_MOST_TOLD = 20


class MissionPoint(Point):
    """`duration` is the break's. `plan` maps each element that gets work to its action."""

    reliability: float
    duration: float
    plan: dict[str, str]
    starts: dict[str, float] = Field(default={}, exclude_if=lambda starts: not starts)
    """By timetable: the start of each job that has to wait."""

    def __iter__(self) -> Generator[tuple[str, Any], None, None]:
        """The points of format 2 keep their keys."""
        yield from ((key, value) for key, value in super().__iter__() if key != "starts" or value)


class Mission(Instance):
    """A system in a break before a mission. A plan is an array with the number of each element's choice."""

    point_type: ClassVar[type[MissionPoint]] = MissionPoint
    objectives = (Objective("cost", "{currency}"), Objective("reliability", maximised=True))
    plan_columns = (PlanColumn("element"), PlanColumn("action"))

    format: Literal[2, 3] = 2
    kind: Literal["mission"] = "mission"
    length: Positive
    elements: Annotated[tuple[Element, ...], Field(min_length=1)]
    actions: tuple[Action, ...] = ()
    crews: Crews = 1
    needed: Needed = None
    limits: Limits = Limits()
    stops: Stops = since(3, Stops())
    today: Moment | None = since(3, None)
    """When the break begins."""
    running: Running = since(3, 1.0)
    on_failure: OnFailure = since(3, "repair")
    history: None = since(3, None)
    """Loading turns it into each element's `last_replaced`."""

    def model_post_init(self, context: Any) -> None:
        if self.today and (unit := canonical_unit(self.time_unit)):
            vars(self).update(elements=aged(self.elements, self.today, self.running, unit))

    def _faults(self) -> Iterator[Message | str]:
        faults: list[Message | str] = [
            *self._age_faults(),
            *repeated_names("elements", [element.name for element in self.elements]),
            *self._action_faults(),
            *self._name_clashes(),
            *crew_faults(self.elements, self._crews),
            *islice(precedence_faults(self.elements), _MOST_TOLD),
            *structure_faults(self.elements, self.needed),
        ]
        yield from faults or self._overflows()

    def _doubts(self) -> Iterator[str]:
        yield from structure_doubts(self.elements)
        yield from idle_time_doubts(self.fitted, self.running)

    def _age_faults(self) -> Iterator[Message]:
        yield from age_faults(self.elements, self.today, '"today"', "move that to the start of the break")
        if self.today:
            yield from calendar_faults(self.time_unit)
        elif any(each.last_replaced for each in self.elements):
            yield key_fault(("today",), f"{MISSING}; for ages from dates, give the date on which the break begins")

    def _action_faults(self) -> Iterator[Message]:
        own: dict[str, set[str]] = {element.name: set() for element in self.elements}
        for at, each in enumerate(self.actions):
            element = quoted(each.element)
            action = quoted(each.action)
            if each.element not in own:
                advice = suggestion(each.element, own)
                yield key_fault(("actions", at, "element"), f"there is no element {element}; {advice}")
            elif each.action in own[each.element]:
                yield key_fault(
                    ("actions", at, "action"), f"{element} has an action {action} already; give each its own name"
                )
            elif len(own[each.element]) == MAX_ACTIONS:
                yield key_fault(
                    ("actions", at, "action"), f"{element} has more than the limit of {MAX_ACTIONS} actions"
                )
            else:
                own[each.element].add(each.action)

    def _name_clashes(self) -> Iterator[Message]:
        """An element that stands alone is a component of its own name."""
        components = {element.component for element in self.elements}
        for at, element in enumerate(self.elements):
            if element.component is None and element.name in components:
                cause = f"is blank, but {quoted(element.name)} is also the name of a component; give this one another"
                yield key_fault(("elements", at, "component"), cause)

    def _overflows(self) -> Iterator[str]:
        system = self.system
        for row in np.flatnonzero(np.maximum(system.cost, system.hours).max(axis=1) > _LARGEST)[:10]:
            yield f"element {quoted(system.names[row])}: its times or costs are too large; check their units"

    @property
    def _crews(self) -> Crews:
        return 1 if self.crews is None else self.crews

    @cached_property
    def system(self) -> System:
        limit = self.limits.stop_duration
        by_timetable = self.format >= 3 and self.stops.length == "timetable"
        return System(self.elements, self.actions, self.length, self.needed, self._crews, limit, by_timetable)

    def by_workload(self) -> Mission:
        """Its relaxation."""
        return self.model_copy(update={"stops": Stops(length="workload")})

    def keeping_starts(
        self, points: Iterable[Mapping[str, Any]], unless_longer: bool = False
    ) -> tuple[Self, list[str]]:
        system = self.system
        saved = {}
        sentences = []
        for point in (point for point in points if system.by_timetable and point.get("starts")):
            plan = self.plan_from_point(point)
            tasks = system.tasks_in(plan)
            try:
                given = [dict(point["starts"]).get(system.names[row], 0.0) for row, _ in system.jobs(plan)]
                if timetable := system.scheduler.worth_saving(tasks, 0, system.stop_duration, given, unless_longer):
                    saved[tasks, 0] = timetable
            except (TypeError, ValueError):
                sentences = [f"The starts given {MADE_AFRESH}"]
        if not (saved or system.scheduler.has_saved):
            return self, sentences
        kept = self.model_copy()
        vars(kept)["system"] = copy.copy(system)
        kept.system.scheduler = system.scheduler.with_saved(saved)
        return kept, sentences

    def starts_from_table(self, table: DataFrame) -> dict[str, float]:
        return dict(zip(table["element"], table["start"].tolist(), strict=True))

    @property
    def optional_plan_columns(self) -> tuple[PlanColumn, ...]:
        return (PlanColumn("start", WORKING_TIME),) if self.system.by_timetable else ()

    @cached_property
    def working_unit(self) -> WorkingUnit:
        return working_unit(self.time_unit, self.system.time)

    def plan_from_point(self, point: Mapping[str, Any]) -> Plan:
        if not isinstance(jobs := point.get("plan"), Mapping):
            example = f'{{{quoted(self.elements[0].name)}: "replace"}}'
            raise InputError(fault('key "plan"', f"give the action of each element that gets work, as in {example}"))
        return self._plan(('key "plan"', name, action) for name, action in jobs.items())

    def plan_from_table(self, table: DataFrame) -> Plan:
        rows = table[["element", "action"]].itertuples()
        return self._plan((f"row {row}", name, action) for row, name, action in rows)

    def plan_from_array(self, values: Any) -> Plan:
        system = self.system
        if isinstance(values, Mapping):
            return self.plan_from_point({"plan": values})
        if isinstance(values, list | tuple | np.ndarray) and np.iterable(values) and len(values) == len(system.names):
            if all(isinstance(each, str | None) for each in values):
                return self.plan_from_point({"plan": dict(zip(system.names, values, strict=True))})
            with suppress(TypeError, ValueError):
                picks = np.asarray(values, dtype=float)
                if picks.ndim == 1 and ((picks >= 0) & (picks < system.counts) & (picks == picks.round())).all():
                    return picks.astype(np.int16)
        raise InputError(f"a plan is an action's name, or None, for each of the {len(system.names)} elements, in order")

    def _plan(self, jobs: Iterable[tuple[str, Any, Any]]) -> Plan:
        system = self.system
        seen = set()
        faults = []
        plan = system.no_work
        for place, name, action in jobs:
            if (row := system.rows.get(str(name))) is None:
                faults.append(fault(place, f"there is no element {quoted(name)}; {suggestion(str(name), system.rows)}"))
                continue
            known = [choice.name for choice in system.choices[row]]
            action = str(action or NO_WORK)
            if row in seen:
                faults.append(fault(place, f"{quoted(name)} has an action already; an element gets at most one"))
            elif action in known:
                plan[row] = known.index(action)
            elif action == REPAIR:
                faults.append(fault(place, f"{quoted(name)} is working, and only a failed element can be repaired"))
            else:
                faults.append(
                    fault(place, f"{quoted(name)} has no action {quoted(action)}; {suggestion(action, known)}")
                )
            seen.add(row)
        refuse(faults)
        return plan
