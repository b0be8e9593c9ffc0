"""One item over a finite horizon, made as good as new by each PM."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ...core.errors import InputError
from ...core.values import Positive
from ..base import Commentary, Curve, PlanColumn, Point
from ..single.cost_rate import best_gap, gap_within
from ..single.item import FREE_PM, SingleItem, finite, read_fields

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_INTERVALS = 100_000

Plan = tuple[float, ...]
"""The intervals in order. A PM ends each but the last."""


class HorizonPoint(Point):
    cost: float
    intervals: tuple[float, ...]


class _PlanFields(Point):
    intervals: Annotated[tuple[Positive, ...], Field(max_length=MAX_INTERVALS + 2)]


class Horizon(SingleItem):
    """Minimise (n - 1) pm_cost + failure_cost * sum of H(T), over n intervals T that add up to the horizon."""

    point_type: ClassVar[type[Point]] = HorizonPoint
    plan_columns: ClassVar[tuple[PlanColumn, ...]] = (PlanColumn("interval", numeric=True),)

    kind: Literal["horizon"] = "horizon"
    horizon: Positive
    current_interval: Positive | None = None

    @model_validator(mode="after")
    def _check_current_interval(self) -> Self:
        if self.current_interval and self.horizon / self.current_interval > MAX_INTERVALS:
            raise ValueError(
                f"current_interval cuts the horizon into more than {MAX_INTERVALS:,} intervals; give both in one unit"
            )
        return self

    def cost(self, plan: Sequence[float]) -> float:
        return self.cost_of(len(plan) - 1, float(self.hazard.cumulative(plan).sum()))

    def equal_cost(self, count: float) -> float:
        """The cost of `count` equal intervals."""
        return self.cost_of(count - 1, count * float(self.hazard.cumulative(self.horizon / count)))

    def equal_plan(self, count: int) -> Plan:
        return (self.horizon / count,) * count

    def relaxed_interval(self) -> float:
        """The best interval if it did not have to fit the horizon; infinite where there is none."""
        return best_gap(self.hazard, self.cost_ratio)

    def ideal_interval(self) -> float:
        """The interval, no longer than the horizon, that costs least per unit of time."""
        return gap_within(self.hazard, self.cost_ratio, self.horizon)

    def count_near(self, interval: float) -> int:
        """The cheapest of no PM and the two counts of equal intervals on either side of `interval`."""
        if interval >= self.horizon:
            return 1
        count = self.horizon / interval
        return min(1, math.floor(count), math.ceil(count), key=self.equal_cost)

    def check_interval(self, interval: float) -> float:
        """Refuse a best interval that is too short for its plan to be listed."""
        if interval == 0 and self.pm_cost == 0:
            raise InputError(FREE_PM)
        if interval * MAX_INTERVALS < self.horizon:
            raise InputError(
                f"the best interval is {self.span(interval)}, which cuts the horizon into more than the "
                f"{MAX_INTERVALS:,} intervals that a plan can list; use that interval, or shorten the horizon"
            )
        return interval

    def evaluate(self, plan: Plan) -> HorizonPoint:
        return HorizonPoint(cost=finite(self.cost(plan)), intervals=plan)

    def current_plan(self) -> Plan | None:
        if self.current_interval is None:
            return None
        pms = math.ceil(self.horizon / self.current_interval * (1 - 1e-9)) - 1
        return (*(self.current_interval,) * pms, self.horizon - pms * self.current_interval)

    def plan_from_point(self, point: Mapping[str, Any]) -> Plan:
        plan = read_fields(_PlanFields, point).intervals
        # Intervals copied from a printed table are rounded.
        if not math.isclose(sum(plan), self.horizon, rel_tol=1e-4):
            raise InputError(
                f"the plan's intervals add up to {sum(plan):.8g}; they must fill the horizon of {self.horizon:.8g}"
            )
        return plan

    def plan_from_table(self, table: DataFrame) -> Plan:
        return self.plan_from_point({"intervals": table["interval"].tolist()})

    def plan_table(self, plan: Plan) -> DataFrame:
        import pandas as pd

        ends = np.cumsum(plan)
        return pd.DataFrame(
            {
                "period": np.arange(1, len(plan) + 1),
                "start": np.r_[0, ends[:-1]],
                "interval": plan,
                "end": ends,
                "then": ["PM"] * (len(plan) - 1) + ["horizon ends"],
                "expected_failures": self.hazard.cumulative(plan),
            }
        )

    def plan_outline(self, plan: Plan) -> DataFrame:
        import pandas as pd

        runs = [list(run) for _, run in groupby(plan, key=lambda interval: f"{interval:.6g}")]
        rows = [(len(run), run[0], float(self.hazard.cumulative(run[0]))) for run in runs]
        return pd.DataFrame(rows, columns=["count", "interval", "expected_failures_in_each"])

    def breakdown(self, plan: Plan) -> Mapping[str, DataFrame]:
        from ..single.findings import cost_sources

        return {"Cost by source": cost_sources(self, len(plan) - 1, float(self.hazard.cumulative(plan).sum()))}

    def formulate(self, formulation: str = "nlp") -> Any:
        """The model for the best count of equal intervals."""
        from .formulation import horizon_model

        return horizon_model(self, self.equal_plan(self.count_near(self.check_interval(self.ideal_interval()))))

    def commentary(self, points: Sequence[HorizonPoint]) -> Commentary:
        from .findings import commentary

        return commentary(self, points[0]) if points else Commentary()

    def curves(self, plan: Plan) -> Sequence[Curve]:
        from .findings import curves

        return curves(self, plan)
