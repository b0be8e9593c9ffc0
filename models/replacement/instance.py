"""The `replacement` kind."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from ...core.dimensions import NUMBER
from ...core.errors import InputError, suggestion
from ...core.messages import Message, fault, key_fault, warnings_in
from ...core.units import canonical_unit
from ...core.values import NonNegative
from ...core.wording import listed, number, quoted
from ..base import Instance, Objective, PlanColumn, Point, repeated_names
from ..failures import OnFailure
from ..formats import since
from ..plant.ages import age_faults, aged, calendar_faults, idle_time_doubts
from ..plant.crews import Crews, crew_faults
from ..plant.dates import written
from ..plant.structure import Needed, structure_doubts, structure_faults
from .data import Element, Limits, Rates, Stops
from .description.additions import NO_ADDITIONS, Additions
from .description.costs import cost_prices
from .description.linear import Quantity
from .system import SLACK, Plan, System

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_CELLS = 20_000_000
"""The most that elements x stops x stops may come to: the size of the table of expected failures."""


class ReplacementPoint(Point):
    """`plan` holds the names of the elements replaced at each stop."""

    downtime: float
    plan: tuple[tuple[str, ...], ...]


class Replacement(Instance):
    """A series-parallel system that stops at fixed dates. A plan is a Boolean array of elements by stops."""

    point_type: ClassVar[type[ReplacementPoint]] = ReplacementPoint
    objectives = (Objective("cost", "{currency}"), Objective("downtime", "{time_unit}"))
    plan_columns = (PlanColumn("stop", NUMBER), PlanColumn("element"))

    kind: Literal["replacement"] = "replacement"
    elements: Annotated[tuple[Element, ...], Field(min_length=1)]
    stops: Stops
    rates: Rates
    limits: Limits = Limits()
    discount_rate: NonNegative = 0.0
    crews: Crews = since(2, None)
    needed: Needed = since(2, None)
    on_failure: OnFailure = since(2, "repair")
    history: None = since(2, None)
    """Loading turns it into each element's `last_replaced`."""

    def model_post_init(self, context: Any) -> None:
        """Work out the periods and the ages that are given by dates, before anything is checked against them."""
        if self.stops.dates and (unit := canonical_unit(self.time_unit)):
            elements = aged(self.elements, self.stops.dates[0], self.stops.running, unit)
            vars(self).update(stops=self.stops.timed(unit), elements=elements)

    def _faults(self) -> Iterator[Message | str]:
        if self.stops.dates and not canonical_unit(self.time_unit):
            yield from calendar_faults(self.time_unit)
            return
        faults: list[Message | str] = [
            *self._mismatches(),
            *self._age_faults(),
            *crew_faults(self.elements, self.crews, self.stops.count),
            *structure_faults(self.elements, self.needed),
        ]
        yield from faults or self._overflows()

    def _doubts(self) -> Iterator[str]:
        yield from structure_doubts(self.elements)
        yield from self._overdue()
        yield from idle_time_doubts(self.fitted, self.stops.running)
        yield from warnings_in(self.system.additions.messages)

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

    def _age_faults(self) -> Iterator[Message]:
        first = self.stops.dates[0] if self.stops.dates else None
        yield from age_faults(self.elements, first, "the first stop", "drop the stops that are past")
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
            hourly = system.work * (1 + system.planned_downtime.max())
            per_failure = cost_prices(system)[Quantity.PRESENT_FAILURES].reshape(system.shape).max(axis=1)
            most = failures * (1 + per_failure + system.lost_time) + system.job_cost.max(axis=1) + hourly
        for element in np.flatnonzero(~(most + system.setup_cost.max() < 1e50))[:10]:
            name = system.names[element]
            yield f'element "{name}": its failures or costs overflow; check its hazard, the rates and their units'

    @cached_property
    def system(self) -> System:
        site = self.crews, self.needed, self.on_failure
        return System(self.elements, self.stops, self.rates, self.limits, self.discount_rate, *site)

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

    @property
    def stop_dates(self) -> tuple[str, ...]:
        return tuple(map(written, self.stops.dates or ()))

    @property
    def failure_effects(self) -> Mapping[str, OnFailure]:
        return {element.name: element.on_failure or self.on_failure for element in self.elements}

    def current_plan(self) -> Plan | None:
        return self.system.current if self.system.current.any() else None

    def plan_from_point(self, point: Mapping[str, Any]) -> Plan:
        stops = point.get("plan")
        if not isinstance(stops, list | tuple) or not all(isinstance(names, list | tuple) for names in stops):
            raise InputError(fault('key "plan"', 'give one list of element names per stop, as in [[], ["4", "8"], []]'))
        if len(stops) != self.stops.count:
            raise InputError(fault('key "plan"', f"it has {len(stops)} stops, but the instance has {self.stops.count}"))
        with suppress(KeyError, TypeError):  # the quick way, for the many points of a front
            plan = np.zeros(self.system.shape, dtype=bool)
            for stop, names in enumerate(stops):
                plan[list(map(self.system.rows.__getitem__, names)), stop] = True
            return plan
        return self._plan([(f"stop {stop}", stop, name) for stop, names in enumerate(stops, 1) for name in names])

    def plan_from_array(self, values: Any) -> Plan:
        if isinstance(values, np.ndarray) and values.dtype == bool and values.shape == self.system.shape:
            return values
        with suppress(TypeError, ValueError):
            if not all(isinstance(name, str) for names in values for name in names):
                marks = np.asarray(values, dtype=float)
                if marks.shape == self.system.shape and np.isin(marks, (0, 1)).all():
                    return marks.astype(bool)
        if isinstance(values, list | tuple) and len(values) == self.stops.count:
            return self.plan_from_point({"plan": values})
        elements, stops = self.system.shape
        raise InputError(
            f"a plan is an array of 0 and 1 with {elements} rows for the elements and {stops} columns for the stops, "
            "or one list of names per stop"
        )

    def plan_from_table(self, table: DataFrame) -> Plan:
        return self._plan([(f"row {row}", stop, name) for row, stop, name in table[["stop", "element"]].itertuples()])

    def _plan(self, jobs: Sequence[tuple[str, float, Any]]) -> Plan:
        plan, faults = np.zeros(self.system.shape, dtype=bool), []
        for place, stop, name in jobs:
            if (row := self.system.rows.get(str(name))) is None:
                faults.append(fault(place, f'there is no element "{name}"; {suggestion(str(name), self.system.rows)}'))
            elif stop not in range(1, self.stops.count + 1):
                faults.append(fault(place, f"there is no stop {stop:g}; the stops run from 1 to {self.stops.count}"))
            else:
                plan[row, int(stop) - 1] = True
        if faults:
            raise InputError(*faults)
        return plan
