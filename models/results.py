"""A solved instance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal

from .base import Instance, PointT

if TYPE_CHECKING:
    from pandas import DataFrame

Status = Literal["optimal", "locally_optimal", "heuristic", "time_limit", "infeasible"]


@dataclass(frozen=True)
class Result(Generic[PointT]):
    """`points` are in order of rising cost, and `complete` says that they are proved to be the whole front."""

    instance: Instance = field(repr=False)
    solver: str
    status: Status
    complete: bool
    seconds: float
    points: tuple[PointT, ...] = field(repr=False)
    current: PointT | None = None
    customised: bool = False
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
