"""The `replacement` kind."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field

from ...core.errors import InputError, suggestion
from ...core.units import SECONDS, canonical_unit
from ...core.values import NonNegative
from ...core.wording import listed, quoted
from ..base import Instance, Objective, PlanColumn, Point, repeated_names
from ..failures import OnFailure
from ..faults import Fault
from ..formats import format_2
from ..plant.crews import Crews, crew_faults
from ..plant.structure import Needed, structure_doubts, structure_faults
from .data import Element, Limits, Rates, Stops
from .dates import elapsed, written
from .description.additions import NO_ADDITIONS, Additions
from .description.costs import cost_prices
from .description.linear import Quantity
from .system import Plan, System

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
    plan_columns = (PlanColumn("stop", numeric=True), PlanColumn("element", numeric=False))

    kind: Literal["replacement"] = "replacement"
    elements: Annotated[tuple[Element, ...], Field(min_length=1)]
    stops: Stops
    rates: Rates
    limits: Limits = Limits()
    discount_rate: NonNegative = 0.0
    crews: Crews = format_2(None)
    needed: Needed = format_2(None)
    on_failure: OnFailure = format_2("repair")
    history: None = format_2(None)
    """Loading turns it into each element's `last_replaced`."""

    def model_post_init(self, context: Any) -> None:
        """Work out the periods and the ages that are given by dates, before anything is checked against them."""
        if self.stops.dates and (unit := canonical_unit(self.time_unit)):
            first, running = self.stops.dates[0], self.stops.running
            elements = tuple(
                each.model_copy(update={"age": running * elapsed(each.last_replaced, first, unit)})
                if each.last_replaced
                else each
                for each in self.elements
            )
            vars(self).update(stops=self.stops.timed(unit), elements=elements)

    def _faults(self) -> Iterator[Fault | str]:
        if self.stops.dates and not canonical_unit(self.time_unit):
            cause = "is missing" if self.time_unit is None else f"{quoted(self.time_unit)} is no unit of the calendar"
            yield Fault(("time_unit",), f"{cause}; stops by date need one of {listed(list(SECONDS))}")
            return
        faults: list[Fault | str] = [
            *self._mismatches(),
            *self._age_faults(),
            *crew_faults(self.elements, self.crews, self.stops.count),
            *structure_faults(self.elements, self.needed),
        ]
        yield from faults or self._overflows()

    def _doubts(self) -> Iterator[str]:
        yield from structure_doubts(self.elements)
        yield from self.system.additions.warnings

    def _age_faults(self) -> Iterator[Fault]:
        for at, element in enumerate(self.elements):
            keys, name = ("elements", at, "last_replaced"), quoted(element.name)
            if element.last_replaced is None:
                if math.isnan(element.age):
                    yield Fault(keys[:2], f'{name} has no age; give "age", "last_replaced", or a log as "history"')
            elif not self.stops.dates:
                yield Fault(keys, 'a date gives an age only where the stops have "dates" too')
            elif element.age < 0:
                cause = (
                    f"{name} was replaced on {written(element.last_replaced)}, after the first stop "
                    f"({written(self.stops.dates[0])}); correct the date, or drop the stops that are past"
                )
                yield Fault(keys, cause)

    def _mismatches(self) -> Iterator[str]:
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
        vars(copy).pop("warnings", None)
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
            raise InputError('key "plan": give one list of element names per stop, such as [[], ["4", "8"], []]')
        if len(stops) != self.stops.count:
            raise InputError(f'key "plan": it has {len(stops)} stops, but the instance has {self.stops.count}')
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
                faults.append(f'{place}: there is no element "{name}"; {suggestion(str(name), self.system.rows)}')
            elif stop not in range(1, self.stops.count + 1):
                faults.append(f"{place}: there is no stop {stop:g}; the stops run from 1 to {self.stops.count}")
            else:
                plan[row, int(stop) - 1] = True
        if faults:
            raise InputError(*faults)
        return plan
