"""Periodic PM of random quality, and a replacement after every so many periods."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...core.errors import InputError
from ...core.values import Count, NonNegative, Positive
from ..base import Commentary, Curve, Objective, PlanColumn, Point
from ..single.cost_rate import best_gap
from ..single.item import SingleItem, finite, read_fields
from .effects import EFFECTS, AgeReduction, HazardFactor
from .quality import Quality

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_PERIODS = 10_000
RATE = "{currency} per {time_unit}"


class Policy(Point):
    """A cycle's plan. With no `periods` the item is never replaced, and with no `interval` it is only repaired."""

    interval: Positive | None
    periods: Annotated[Count, Field(le=MAX_PERIODS)] | None


REPAIR_ONLY = Policy(interval=None, periods=None)


class CyclePoint(Point):
    cost: float
    interval: float | None
    periods: int | None


class Cycle(SingleItem):
    """Minimise (failure_cost * failures + (N - 1) pm_cost + replacement_cost) / (N T) over T and N."""

    point_type: ClassVar[type[Point]] = CyclePoint
    objectives: ClassVar[tuple[Objective, ...]] = (Objective("cost", RATE),)
    plan_columns: ClassVar[tuple[PlanColumn, ...]] = (
        PlanColumn("interval", numeric=True),
        PlanColumn("then", numeric=False),
    )

    kind: Literal["cycle"] = "cycle"
    replacement_cost: NonNegative
    quality: Quality

    @property
    def effect(self) -> HazardFactor | AgeReduction:
        return EFFECTS[self.quality.model](self.hazard, self.quality)

    @property
    def pm_renews(self) -> bool:
        """Whether a PM is, on average, as good as a replacement."""
        return self.quality.model == "hazard_factor" and self.quality.mean <= 1 + 1e-12

    def can_last(self, interval: float) -> bool:
        """Whether PMs alone keep the failures from growing: they renew, or come before the item can fail at all."""
        return self.pm_renews or (self.quality.model == "hazard_factor" and not self.hazard.cumulative(interval))

    def planned_cost(self, periods: Any) -> Any:
        """What the PMs and the replacement of one cycle cost."""
        return (periods - 1) * self.pm_cost + self.replacement_cost

    def rates(self, plan: Policy) -> tuple[float, float, float]:
        """PMs, failures and replacements per unit of time, in the long run."""
        if plan.interval is None:
            return 0.0, self.shape.limit, 0.0
        if plan.periods is None:
            failures = float(self.hazard.cumulative(plan.interval)) if self.can_last(plan.interval) else math.inf
            return 1 / plan.interval, failures / plan.interval, 0.0
        length = plan.periods * plan.interval
        with np.errstate(over="ignore"):
            failures = float(self.effect.failures(plan.interval, plan.periods).sum())
        return (plan.periods - 1) / length, failures / length, 1 / length

    def cost(self, plan: Policy) -> float:
        pms, failures, replacements = self.rates(plan)
        return self.cost_of(pms, failures) + replacements * self.replacement_cost

    def best_interval(self, periods: int, near: float) -> float:
        """Exact where failures are proportional to H(interval); else the best within a factor of 8 of `near`."""
        if not self.mean_failure_cost:
            return math.inf
        if periods == 1 or self.effect.proportional:
            multiple = 1.0 if periods == 1 else float(self.effect.multiples(periods).sum())
            return best_gap(self.hazard, self.planned_cost(periods) / self.mean_failure_cost / multiple)
        from scipy.optimize import minimize_scalar

        def cost(log: float) -> float:
            return self.cost(Policy(interval=near * 2.0**log, periods=periods))

        start = min(np.linspace(-3, 3, 13).tolist(), key=cost)
        with np.errstate(invalid="ignore"):
            found = minimize_scalar(cost, bounds=(start - 0.5, start + 0.5), method="bounded", options={"xatol": 1e-8})
        return near * 2.0 ** min(start, float(found.x), key=cost)

    def evaluate(self, plan: Policy) -> CyclePoint:
        return CyclePoint(cost=finite(self.cost(plan)), interval=plan.interval, periods=plan.periods)

    def plan_from_point(self, point: Mapping[str, Any]) -> Policy:
        plan = read_fields(Policy, point)
        if plan.interval is None and self.shape.limit == math.inf and self.mean_failure_cost:
            raise InputError("the plan has no interval, but this hazard rises without end; give an interval")
        if plan.interval is not None and plan.periods is None and not self.can_last(plan.interval):
            raise InputError("the plan never replaces the item, which needs a mean hazard factor of 1; give periods")
        return REPAIR_ONLY if plan.interval is None else plan

    def plan_from_table(self, table: DataFrame) -> Policy:
        if table.empty:
            return self.plan_from_point(REPAIR_ONLY.model_dump())
        jobs, intervals = table["then"].str.lower().tolist(), table["interval"]
        if set(jobs[:-1]) - {"pm"} or jobs[-1] not in ("pm", "replacement") or intervals.nunique() > 1:
            raise InputError(
                'a cycle has one row per period, all with one interval, and then "PM" or, last, "replacement"'
            )
        periods = len(jobs) if jobs[-1] == "replacement" else None
        return self.plan_from_point({"interval": float(intervals.iloc[0]), "periods": periods})

    def plan_table(self, plan: Policy) -> DataFrame:
        import pandas as pd

        interval, periods = plan.interval or 0.0, np.arange(1, (plan.periods or 1) + 1 if plan.interval else 1)
        return pd.DataFrame(
            {
                "period": periods,
                "interval": interval,
                "end": periods * interval,
                "then": np.where(periods == plan.periods, "replacement", "PM"),
                "expected_failures": self.effect.failures(interval, len(periods)),
            }
        )

    def plan_outline(self, plan: Policy) -> DataFrame:
        table = self.plan_table(plan)
        return table if len(table) <= 12 else table.iloc[[0, 1, 2, -3, -2, -1]]

    def breakdown(self, plan: Policy) -> Mapping[str, DataFrame]:
        from ..single.findings import cost_sources

        pms, failures, replacements = self.rates(plan)
        sources = cost_sources(self, pms, failures, ("replacements", replacements, self.replacement_cost))
        return {"Cost by source, per unit of time": sources}

    def formulate(self, formulation: str = "nlp") -> Any:
        """The model of the interval. For another count of periods than the first guess, use `cycle_model`."""
        from .formulation import cycle_model

        return cycle_model(self, self.likely_periods())

    def likely_periods(self) -> int:
        """The best count up to 100 for failures that are proportional to H(interval), and else 1."""
        if not (self.effect.proportional and self.mean_failure_cost):
            return 1
        intervals = {periods: self.best_interval(periods, 1.0) for periods in range(1, 101)}
        plans = [Policy(interval=gap, periods=periods) for periods, gap in intervals.items() if 0 < gap < math.inf]
        return min(plans, key=self.cost, default=REPAIR_ONLY).periods or 1

    def commentary(self, points: Sequence[CyclePoint]) -> Commentary:
        from .findings import commentary

        return commentary(self, points[0]) if points else Commentary()

    def curves(self, plan: Policy) -> Sequence[Curve]:
        from .findings import curves

        return curves(self, plan)
