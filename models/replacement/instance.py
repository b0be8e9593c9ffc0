"""The `replacement` kind."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ...core.errors import InputError, suggestion
from ...core.values import NonNegative
from ..base import Instance, Objective, PlanColumn, PlanGrid, Point, repeated_names
from . import evaluator, tables
from .data import Element, Limits, Rates, Stops
from .system import Plan, System

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_CELLS = 20_000_000
"""The most that elements x stops x stops may come to: the size of the table of expected failures."""


class ReplacementPoint(Point):
    """`plan` holds the names of the elements replaced at each stop."""

    cost: float
    downtime: float
    plan: tuple[tuple[str, ...], ...]


class Replacement(Instance):
    """A series-parallel system that stops at fixed dates. A plan is a Boolean array of elements by stops."""

    point_type = ReplacementPoint
    objectives = (Objective("cost", "{currency}"), Objective("downtime", "{time_unit}"))
    plan_columns = (PlanColumn("stop", numeric=True), PlanColumn("element", numeric=False))
    formulations = ("milp", "minlp", "levels")

    kind: Literal["replacement"] = "replacement"
    elements: Annotated[tuple[Element, ...], Field(min_length=1)]
    stops: Stops
    rates: Rates
    limits: Limits = Limits()
    discount_rate: NonNegative = 0.0

    def _faults(self) -> Iterator[str]:
        yield from list(self._mismatches()) or self._overflows()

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
            hourly = system.replace_time * (1 + system.planned_downtime.max())
            most = (
                failures * (1 + system.failure_cost.max(axis=1) + system.lost_time)
                + system.job_cost.max(axis=1)
                + hourly
            )
        for element in np.flatnonzero(~(most + system.setup_cost.max() < 1e50))[:10]:
            name = system.names[element]
            yield f'element "{name}": its failures or costs overflow; check its hazard, the rates and their units'

    @cached_property
    def system(self) -> System:
        return System(self.elements, self.stops, self.rates, self.limits, self.discount_rate)

    def evaluate(self, plan: Plan) -> ReplacementPoint:
        return self.evaluate_all([plan])[0]

    def evaluate_all(self, plans: Sequence[Plan]) -> list[Any]:
        stacked = np.asarray(plans, dtype=bool).reshape(len(plans), *self.system.shape)
        # Neighbouring points share most of their stops, so the lists of names are made once each.
        listed: dict[bytes, tuple[str, ...]] = {}

        def names(replaced: np.ndarray) -> tuple[str, ...]:
            if (key := replaced.tobytes()) not in listed:
                listed[key] = tuple(compress(self.system.names, key))
            return listed[key]

        return [
            ReplacementPoint.model_construct(cost=cost, downtime=downtime, plan=tuple(map(names, plan.T)))
            for plan, (cost, downtime) in zip(stacked, evaluator.objectives(self.system, stacked).tolist(), strict=True)
        ]

    def violations(self, plan: Plan) -> list[str]:
        return evaluator.violations(self.system, plan)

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

    def plan_table(self, plan: Plan) -> DataFrame:
        return tables.work_list(self.system, plan)

    def plan_outline(self, plan: Plan) -> DataFrame:
        return tables.outline(self.system, plan)

    def plan_grid(self, plans: Sequence[Plan]) -> PlanGrid:
        system, stacked = self.system, np.array(plans)
        stops = [f"stop {stop}" for stop in range(1, self.stops.count + 1)]
        return PlanGrid("element", system.names, stops, stacked, evaluator.costs_by_cause(system, stacked))

    def breakdown(self, plan: Plan) -> dict[str, DataFrame]:
        return {
            "By cause": tables.causes(self.system, plan),
            "By stop": tables.by_stop(self.system, plan),
            "By element": tables.by_element(self.system, plan),
        }

    def formulate(self, formulation: str) -> Any:
        from .formulations import levels, milp, minlp

        return {"milp": milp.build, "minlp": minlp.build, "levels": levels.build}[formulation](self.system)
