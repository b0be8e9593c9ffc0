"""A solved instance, and its form in result.json."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from .base import Instance, Point

if TYPE_CHECKING:
    from pandas import DataFrame

Status = Literal["optimal", "locally_optimal", "heuristic", "time_limit", "infeasible"]


@dataclass(frozen=True)
class Result:
    """`points` are in order of rising cost, and `complete` says that they are proved to be the whole front."""

    instance: Instance = field(repr=False)
    solver: str
    status: Status
    complete: bool
    seconds: float
    points: tuple[Any, ...] = field(repr=False)
    current: Point | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict, repr=False)
    tables: Mapping[str, DataFrame] = field(default_factory=dict, repr=False)

    @property
    def kind(self) -> str:
        return self.instance.kind

    @property
    def proved(self) -> bool:
        """Whether it is proved that no plan is better than all of these."""
        return self.complete or (len(self.instance.objectives) == 1 and self.status == "optimal")

    def plan(self, index: int) -> Any:
        """The plan of `points[index]`, in the form that the instance's methods take."""
        return self.instance.plan_from_point(dict(self.points[index]))

    def plans(self) -> list[Any]:
        return [self.plan(index) for index in range(len(self.points))]

    def to_frame(self) -> DataFrame:
        """One row per point, numbered from 1."""
        import pandas as pd

        columns = list(self.instance.point_type.model_fields)
        frame = pd.DataFrame([point.model_dump(mode="json") for point in self.points], columns=columns)
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="point"))

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        labels = self.instance.model_dump(include={"name", "time_unit", "currency"}, exclude_none=True)
        return {
            "format": 1,
            "kind": self.kind,
            **labels,
            "solver": self.solver,
            "status": self.status,
            "complete": self.complete,
            "seconds": self.seconds,
            "notes": [*self.instance.notes, *self.notes],
            "warnings": list(self.warnings),
            **({"current": self.current.model_dump(mode="json")} if self.current else {}),
            **self.details,
            "points": [point.model_dump(mode="json") for point in self.points],
        }
