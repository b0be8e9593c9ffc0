"""What every kind of problem offers to the solvers, the commands and the reports."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import ConfigDict, PrivateAttr, model_validator

from ..core.units import canonical_unit
from ..core.values import Array, Value
from ..core.wording import quoted
from ..estimation.uncertainty.fitted_hazard import FittedHazard

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Objective:
    """A field of a kind's points. `unit` may name the instance's labels, as in "{currency} per {time_unit}"."""

    name: str
    unit: str = ""
    maximised: bool = False


@dataclass(frozen=True)
class PlanColumn:
    """A column of a kind's plan table that is needed to read the plan back."""

    name: str
    numeric: bool


@dataclass(frozen=True)
class Curve:
    """The data of a line chart: `lines` and `marks` have the columns x, y and series."""

    name: str
    title: str
    x_label: str
    y_label: str
    lines: DataFrame
    marks: DataFrame | None = None


@dataclass(frozen=True)
class Commentary:
    """What a kind adds to a result: sentences, top-level keys of result.json, and tables by title."""

    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, DataFrame] = field(default_factory=dict)


@dataclass(frozen=True)
class PlanGrid:
    """Many plans at once, for a page to show any of them: `cells[plan, row, column]`, and `causes[name][plan]`."""

    row_title: str
    rows: Sequence[str]
    columns: Sequence[str]
    cells: NDArray[Any]
    causes: Mapping[str, Array]


def repeated_names(items: str, names: Sequence[str]) -> Iterator[str]:
    for name, times in Counter(names).items():
        if times > 1:
            yield f"{times} {items} have the name {quoted(name)}; each needs its own"


class Point(Value):
    """A plan with its objective values, as result.json holds it."""

    model_config = ConfigDict(extra="ignore")


class Instance(Value):
    """A validated problem. A plan is whatever value suits the kind; a point is a plan evaluated and made readable."""

    point_type: ClassVar[type[Point]]
    objectives: ClassVar[tuple[Objective, ...]]
    plan_columns: ClassVar[tuple[PlanColumn, ...]]
    formulations: ClassVar[tuple[str, ...]]
    """The names that `formulate` takes; the first is the default."""

    format: Literal[1] = 1
    kind: str
    name: str | None = None
    time_unit: str | None = None
    currency: str | None = None

    _notes: tuple[str, ...] = PrivateAttr(())
    _fitted: tuple[FittedHazard, ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _refuse_faults(self) -> Self:
        if faults := list(self._faults()):
            raise ValueError("\n".join(faults))
        return self

    def _faults(self) -> Iterable[str]:
        """A sentence for each way in which keys that are sound alone do not go together."""
        return ()

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """What was worked out from the old values and cached does not go with new ones."""
        copy = super().model_copy(update=update, deep=deep)
        for cached in copy.__dict__.keys() - type(self).model_fields.keys() if update else ():
            del copy.__dict__[cached]
        return copy

    @property
    def notes(self) -> tuple[str, ...]:
        """What was skipped or assumed in reading the instance."""
        return self._notes

    @property
    def fitted(self) -> tuple[FittedHazard, ...]:
        """The hazards that came from a fit."""
        return self._fitted

    def with_origin(self, notes: Sequence[str], fitted: Sequence[FittedHazard] = ()) -> Self:
        copy = self.model_copy()
        copy._notes, copy._fitted = tuple(notes), tuple(fitted)
        return copy

    @property
    def costs_compare(self) -> bool:
        """Whether any two plans cover the same span, so that the cheaper is the better."""
        return True

    def label(self, quantity: str, unit: str) -> str:
        """A quantity with its unit, for an axis or a heading."""
        time_unit = self.time_unit or "time units"
        one = (canonical_unit(time_unit) or time_unit).removesuffix("s") or time_unit
        unit = unit.replace("per {time_unit}", "per {one}")
        unit = unit.format(currency=self.currency or "money units", time_unit=time_unit, one=one)
        return f"{quantity} ({unit})" if unit else quantity

    @abstractmethod
    def evaluate(self, plan: Any) -> Point:
        """The plan's objective values, computed without Pyomo."""

    def evaluate_all(self, plans: Sequence[Any]) -> list[Point]:
        return [self.evaluate(plan) for plan in plans]

    def violations(self, plan: Any) -> list[str]:
        """The limits that the plan breaks, in the planner's words."""
        return []

    @abstractmethod
    def plan_from_point(self, point: Mapping[str, Any]) -> Any:
        """The plan in a point of result.json, whose objective values may be absent. Raises InputError."""

    @abstractmethod
    def plan_table(self, plan: Any) -> DataFrame:
        """The plan as a work list, with at least `plan_columns`."""

    @abstractmethod
    def plan_from_table(self, table: DataFrame) -> Any:
        """The plan in a table of `plan_columns`, indexed by the row numbers of its file. Raises InputError."""

    def plan_outline(self, plan: Any) -> DataFrame:
        """The plan in few enough rows for a terminal."""
        return self.plan_table(plan)

    @abstractmethod
    def breakdown(self, plan: Any) -> Mapping[str, DataFrame]:
        """Where the plan's cost comes from, as tables by title. The first is short: a label, then its `cost`."""

    @abstractmethod
    def formulate(self, formulation: str) -> Any:
        """The Pyomo model, with the first of its objectives active."""

    def plan_grid(self, plans: Sequence[Any]) -> PlanGrid:
        """By default the numbers in each plan's table, and the `cost` column of its first breakdown."""
        tables = [self.plan_table(plan) for plan in plans]
        columns = list(tables[0].iloc[:, 1:].select_dtypes("number"))
        cells = np.array([table[columns].to_numpy(dtype=float) for table in tables])
        first = [next(iter(self.breakdown(plan).values())) for plan in plans]
        costs = np.array([table["cost"] for table in first])
        causes = dict(zip(map(str, first[0].iloc[:, 0]), costs.T, strict=True))
        return PlanGrid(str(tables[0].columns[0]), list(map(str, tables[0].iloc[:, 0])), columns, cells, causes)

    def current_plan(self) -> Any | None:
        """Today's plan, where the instance gives one."""
        return None

    def commentary(self, points: Sequence[Any]) -> Commentary:
        """What a reader of these points should also know."""
        return Commentary()

    def curves(self, plan: Any) -> Sequence[Curve]:
        """Charts that explain the plan."""
        return ()
