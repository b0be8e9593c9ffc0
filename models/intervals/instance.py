"""The `intervals` kind."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ...core.errors import InputError, suggestion
from ...core.values import Positive
from ...core.wording import listed, quoted
from ..base import Commentary, Curve, Instance, Objective, PlanColumn, PlanGrid, Point, repeated_names
from . import evaluator, tables
from . import findings as remarks
from .components import Component, Plan
from .quadrature import Rule, fit_rule

if TYPE_CHECKING:
    from pandas import DataFrame

_LEAST_PLAIN_RELIABILITY = 1e-30


class IntervalsPoint(Point):
    """`log_reliability` keeps its digits where `reliability`, a product over the components, rounds to 0."""

    cost: float
    reliability: float
    log_reliability: float
    intervals: dict[str, float]


class Intervals(Instance):
    """Components in series, all replaced after `horizon`. A plan is a tuple of one PM interval per component."""

    point_type = IntervalsPoint
    plan_columns = (PlanColumn("component", numeric=False), PlanColumn("interval", numeric=True))
    formulations = ("nlp",)

    kind: Literal["intervals"] = "intervals"
    horizon: Positive
    cost_period: Positive = 1.0
    components: Annotated[tuple[Component, ...], Field(min_length=1)]

    def _faults(self) -> Iterator[str]:
        yield from repeated_names("components", self.names)
        for component in self.components:
            if fault := component.fault(self.horizon):
                yield f'component "{component.name}": {fault}'
        lacking = [quoted(component.name) for component in self.components if component.current_interval is None]
        if 0 < len(lacking) < len(self.components):
            yield f"current_interval is missing for {listed(lacking)}; give it for every component or for none"

    @property
    def names(self) -> list[str]:
        return [component.name for component in self.components]

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        return tuple(fit_rule(component, self.horizon) for component in self.components)

    @cached_property
    def baseline(self) -> IntervalsPoint:
        """Today's point, or else about the cheapest: the front is at least as reliable."""
        return self.evaluate_all([self.current_plan() or tuple(rule.cheapest for rule in self.rules)])[0]

    @property
    def objectives(self) -> tuple[Objective, ...]:  # type: ignore[override]
        """Where reliability is too small to read, or to hold in a float, points are compared by its logarithm."""
        period = "unit of time" if self.cost_period == 1 else f"{self.cost_period:.10g} {{time_unit}}"
        plain = self.baseline.reliability >= _LEAST_PLAIN_RELIABILITY
        return (
            Objective("cost", f"{{currency}} per {period}"),
            Objective("reliability" if plain else "log_reliability", maximised=True),
        )

    def evaluate(self, plan: Plan) -> IntervalsPoint:
        return self.baseline if tuple(plan) == self.current_plan() else self.evaluate_all([plan])[0]

    def evaluate_all(self, plans: Sequence[Plan]) -> list[Any]:
        if len(plans) == 0:
            return []
        stacked, names = np.array(plans, dtype=float), self.names
        columns = list(zip(self.components, stacked.T, strict=True))
        costs = sum(evaluator.cost_rate(component, self.horizon, column) for component, column in columns)
        logs = sum(evaluator.log_reliability(component, self.horizon, column) for component, column in columns)
        return [
            IntervalsPoint.model_construct(
                cost=self.cost_period * cost,
                reliability=math.exp(log),
                log_reliability=log,
                intervals=dict(zip(names, plan, strict=True)),
            )
            for cost, log, *plan in np.column_stack([costs, logs, stacked]).tolist()
        ]

    def violations(self, plan: Plan) -> list[str]:
        return [
            f"{component.name}: the interval {interval:.8g} {fault}"
            for component, interval in zip(self.components, plan, strict=True)
            if (fault := component.outside_bounds(interval, self.horizon))
        ]

    def current_plan(self) -> Plan | None:
        return tuple(each.current_interval for each in self.components if each.current_interval) or None

    def plan_from_point(self, point: Mapping[str, Any]) -> Plan:
        if not isinstance(intervals := point.get("intervals"), Mapping):
            raise InputError(
                f'key "intervals": give each component\'s interval by name, as in {{"{self.names[0]}": 90}}'
            )
        return self._plan([('key "intervals"', name, interval) for name, interval in intervals.items()])

    def plan_from_table(self, table: DataFrame) -> Plan:
        rows = table[["component", "interval"]].itertuples()
        return self._plan([(f"row {row}", str(name), interval) for row, name, interval in rows])

    def _plan(self, entries: Sequence[tuple[str, str, Any]]) -> Plan:
        known, given, faults = dict(zip(self.names, self.components, strict=True)), {}, []
        for place, name, interval in entries:
            if name not in known:
                faults.append(f'{place}: there is no component "{name}"; {suggestion(name, known)}')
            elif name in given:
                faults.append(f'{place}: "{name}" has an interval already; give each component one')
            elif isinstance(interval, bool) or not isinstance(interval, Real) or not 0 < float(interval) < math.inf:
                faults.append(f'{place}: the interval of "{name}" must be a number above 0, not {interval!r}')
            elif known[name].overflows(float(interval), self.horizon):
                faults.append(f'{place}: the cost of "{name}" overflows at an interval of {interval}; check its unit')
            given[name] = interval
        if lacking := [quoted(name) for name in known if name not in given]:
            faults.append(f"the plan has no interval for {listed(lacking)}; give one for every component")
        if faults:
            raise InputError(*faults)
        return tuple(float(given[name]) for name in known)

    def plan_table(self, plan: Plan) -> DataFrame:
        return tables.work_list(self, plan)

    def plan_outline(self, plan: Plan) -> DataFrame:
        return tables.outline(self, plan)

    def plan_grid(self, plans: Sequence[Plan]) -> PlanGrid:
        causes = dict(zip(tables.CAUSES, tables.costs(self, plans).sum(axis=0), strict=True))
        return PlanGrid("component", self.names, ["interval"], np.array(plans)[:, :, None], causes)

    def breakdown(self, plan: Plan) -> dict[str, DataFrame]:
        return tables.breakdown(self, plan)

    def formulate(self, formulation: str = "nlp") -> Any:
        from .formulation import build_model

        return build_model(self)

    def commentary(self, points: Sequence[IntervalsPoint]) -> Commentary:
        return remarks.commentary(self, points) if points else Commentary()

    def curves(self, plan: Plan) -> Sequence[Curve]:
        return tables.curves(self, plan)
