"""The `intervals` kind."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...core.dimensions import RUNNING_TIME
from ...core.errors import InputError, suggestion
from ...core.messages import Message, fault
from ...core.values import Positive
from ...core.wording import listed, quoted
from ..base import Instance, Objective, PlanColumn, Point, repeated_names
from ..failures import OnFailure
from .components import Component, Plan
from .means import totals
from .quadrature import Rule, fit_rules
from .stacks import Stack, stacks_of

if TYPE_CHECKING:
    from pandas import DataFrame

_LEAST_PLAIN_RELIABILITY = 1e-30


class IntervalsPoint(Point):
    """`log_reliability` keeps its digits where `reliability`, a product over the components, rounds to 0."""

    reliability: float
    log_reliability: float
    intervals: dict[str, float]


class Intervals(Instance):
    """Components in series, all replaced after `horizon`. A plan is a tuple of one PM interval per component."""

    point_type: ClassVar[type[IntervalsPoint]] = IntervalsPoint
    plan_columns = (PlanColumn("component"), PlanColumn("interval", RUNNING_TIME))

    kind: Literal["intervals"] = "intervals"
    horizon: Positive
    cost_period: Positive = 1.0
    components: Annotated[tuple[Component, ...], Field(min_length=1)]

    def _faults(self) -> Iterator[Message | str]:
        yield from repeated_names("components", self.names)
        for component in self.components:
            if cause := component.fault(self.horizon):
                yield f'component "{component.name}": {cause}'
        lacking = [quoted(component.name) for component in self.components if component.current_interval is None]
        if 0 < len(lacking) < len(self.components):
            yield f"current_interval is missing for {listed(lacking)}; give it for every component or for none"

    @property
    def names(self) -> list[str]:
        return [component.name for component in self.components]

    @cached_property
    def stacks(self) -> list[Stack]:
        return stacks_of(self.components, self.horizon)

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return fit_rules(self.components, self.stacks, self.horizon)

    @cached_property
    def baseline(self) -> IntervalsPoint:
        """Today's point, or else about the cheapest: the front is at least as reliable."""
        plan = self.current_plan() or tuple(rule.cheapest for rule in self.rules)
        ((cost_rate, log),) = totals(self.stacks, [plan]).tolist()
        return self.point(plan, cost_rate, log)

    @property
    def objectives(self) -> tuple[Objective, ...]:  # type: ignore[override]
        """Where reliability is too small to read, or to hold in a float, points are compared by its logarithm."""
        period = "unit of time" if self.cost_period == 1 else f"{self.cost_period:.10g} {{time_unit}}"
        plain = self.baseline.reliability >= _LEAST_PLAIN_RELIABILITY
        return (
            Objective("cost", f"{{currency}} per {period}"),
            Objective("reliability" if plain else "log_reliability", maximised=True),
        )

    def point(self, plan: Plan, cost_rate: float, log_reliability: float) -> IntervalsPoint:
        return IntervalsPoint.model_construct(
            cost=self.cost_period * cost_rate,
            reliability=math.exp(log_reliability),
            log_reliability=log_reliability,
            intervals=dict(zip(self.names, plan, strict=True)),
        )

    @property
    def failure_effects(self) -> Mapping[str, OnFailure]:
        return {"": "repair"}

    def current_plan(self) -> Plan | None:
        return tuple(each.current_interval for each in self.components if each.current_interval) or None

    def plan_from_point(self, point: Mapping[str, Any]) -> Plan:
        if not isinstance(intervals := point.get("intervals"), Mapping):
            raise InputError(
                fault('key "intervals"', f'give each component\'s interval by name, as in {{"{self.names[0]}": 90}}')
            )
        return self._plan([('key "intervals"', name, interval) for name, interval in intervals.items()])

    def plan_from_array(self, values: Any) -> Plan:
        with suppress(TypeError, ValueError):
            intervals = np.asarray(values, dtype=float)
            if intervals.shape == (len(self.components),) and ((intervals > 0) & (intervals < math.inf)).all():
                return tuple(intervals.tolist())
        raise InputError(f"a plan is one interval above 0 for each of the {len(self.components)} components, in order")

    def plan_from_table(self, table: DataFrame) -> Plan:
        rows = table[["component", "interval"]].itertuples()
        return self._plan([(f"row {row}", str(name), interval) for row, name, interval in rows])

    def _plan(self, entries: Sequence[tuple[str, str, Any]]) -> Plan:
        known = dict(zip(self.names, self.components, strict=True))
        given = {}
        faults = []
        for place, name, interval in entries:
            if name not in known:
                faults.append(fault(place, f'there is no component "{name}"; {suggestion(name, known)}'))
            elif name in given:
                faults.append(fault(place, f'"{name}" has an interval already; give each component one'))
            elif isinstance(interval, bool) or not isinstance(interval, Real) or not 0 < float(interval) < math.inf:
                faults.append(fault(place, f'the interval of "{name}" must be a number above 0, not {interval!r}'))
            elif known[name].overflows(float(interval), self.horizon):
                faults.append(
                    fault(place, f'the cost of "{name}" overflows at an interval of {interval}; check its unit')
                )
            given[name] = interval
        if lacking := [quoted(name) for name in known if name not in given]:
            faults.append(fault("", f"the plan has no interval for {listed(lacking)}; give one for every component"))
        if faults:
            raise InputError(*faults)
        return tuple(float(given[name]) for name in known)
