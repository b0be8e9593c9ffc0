"""What every kind of problem is made of: validated data, and a record that names the other parts."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, Self, TypeVar

from pydantic import ConfigDict, PrivateAttr, model_validator

from ..core.dimensions import Dimension
from ..core.errors import InputError
from ..core.foreign import PyomoComponent
from ..core.messages import Code, Message, Messages, as_messages, fault, notes_in, warnings_in
from ..core.units import singular
from ..core.values import Value
from ..core.wording import quoted
from ..estimation.uncertainty.fitted_hazard import FittedHazard
from .failures import OnFailure, disagreements
from .formats import FORMATS, format_faults, least_format
from .origin import Origin
from .working_time import WorkingUnit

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
    dimension: Dimension | None = None
    """None for text."""
    words: tuple[str, ...] = ()
    """What it may hold, by which it is known under another heading."""


def repeated_names(items: str, names: Sequence[str]) -> Iterator[Message]:
    for name, times in Counter(names).items():
        if times > 1:
            yield fault("", f"{times} {items} have the name {quoted(name)}; each needs its own", Code.REPEATED_NAME)


def refuse_all(faults: Iterable[Message | str]) -> None:
    """For a validator. The faults' keys start at the value that it validates."""
    if faults := list(faults):
        raise InputError(*faults)


class PlanFields(Value):
    """The keys of a point that make up its plan."""

    model_config = ConfigDict(extra="ignore")


class Point(PlanFields):
    """A plan with its objective values, as result.json holds it."""

    cost: float


class Instance(Value):
    """A validated problem. A plan is whatever value suits the kind; a point is a plan evaluated and made readable."""

    objectives: ClassVar[tuple[Objective, ...]]
    plan_columns: ClassVar[tuple[PlanColumn, ...]]

    format: Literal[1, 2, 3] = 1
    kind: str
    name: str | None = None
    time_unit: str | None = None
    currency: str | None = None

    _origin: Origin = PrivateAttr(Origin())

    @model_validator(mode="before")
    @classmethod
    def _settle_format(cls, data: Any) -> Any:
        """Without a `format`, it is the first that has all the keys given."""
        if not isinstance(data, Mapping):
            return data
        if "format" not in data:
            format = least_format(cls, data)
            return data if format == cls.model_fields["format"].default else {**data, "format": format}
        if data["format"] in FORMATS:
            refuse_all(format_faults(cls, data, data["format"]))
        return data

    @model_validator(mode="after")
    def _refuse_faults(self) -> Self:
        refuse_all(self._faults())
        return self

    def _faults(self) -> Iterable[Message | str]:
        """A sentence for each way in which keys that are sound alone do not go together."""
        return ()

    def _doubts(self) -> Iterable[str]:
        """A sentence for each thing that is valid, but probably not what was meant."""
        return ()

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """What was worked out from the old values and cached does not go with new ones."""
        copy = super().model_copy(update=update, deep=deep)
        for cached in copy.__dict__.keys() - type(self).model_fields.keys() if update else ():
            del copy.__dict__[cached]
        return copy

    @cached_property
    def messages(self) -> Messages:
        """All that there is to say of the instance and its reading."""
        can_choose = "on_failure" in type(self).model_fields
        doubts = (*self._doubts(), *disagreements(self.failure_effects, self.fitted, can_choose))
        return (*self._origin.messages, *as_messages(warnings=doubts))

    @property
    def notes(self) -> tuple[str, ...]:
        """What was skipped or assumed in reading the instance, and then its `warnings`."""
        return (*notes_in(self.messages), *self.warnings)

    def notes_with(self, more: Iterable[str]) -> list[str]:
        """The notes, and then those of a result, which repeat the instance's warnings."""
        return [*self.notes, *(note for note in more if note not in self.warnings)]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a user must not miss about the instance or its reading. Every result repeats them."""
        return warnings_in(self.messages)

    @property
    def failure_effects(self) -> Mapping[str, OnFailure]:
        """What a failure does to each part, by name or under "" for all; empty where the kind does not follow it."""
        return {}

    @property
    def origin(self) -> Origin:
        return self._origin

    @property
    def fitted(self) -> tuple[FittedHazard, ...]:
        """The hazards that came from a fit."""
        return self._origin.fitted

    def with_origin(self, origin: Origin) -> Self:
        copy = self.model_copy()
        copy._origin = origin
        vars(copy).pop("messages", None)
        return copy

    @property
    def additions_checksum(self) -> str | None:
        """Of what a user's `customise` has added to this instance, if anything has been."""
        return None

    def without_additions(self) -> Self:
        """As it was loaded. The instance of a customised result also carries what was added."""
        return self

    def keeping_starts(
        self, points: Iterable[Mapping[str, Any]], unless_longer: bool = False
    ) -> tuple[Self, list[str]]:
        """A copy that gives these points' plans the timetables that they were saved with, and no others.

        Also a sentence for each timetable that cannot be carried out, and so is made afresh.
        """
        return self, []

    def starts_from_table(self, table: DataFrame) -> Any:
        """A point's `starts`, from a plan table that has the column "start"."""
        return None

    def on_own_stops(self, point: Mapping[str, Any], dates: Sequence[date]) -> Mapping[str, Any]:
        """A point whose stops had these dates, by this instance's stops, without what is past. Raises InputError."""
        return point

    @property
    def dates_for_plans(self) -> tuple[date, ...]:
        """Those of the stops, where a plan is read by its dates."""
        return ()

    @property
    def working_unit(self) -> WorkingUnit:
        return WorkingUnit(self.time_unit or "time units")

    @property
    def costs_compare(self) -> bool:
        """Whether any two plans cover the same span, so that the cheaper is the better."""
        return True

    @property
    def stop_dates(self) -> tuple[str, ...]:
        """Each stop's date in ISO form, where the instance has stops by date."""
        return ()

    @property
    def optional_plan_columns(self) -> tuple[PlanColumn, ...]:
        """Beside `plan_columns`: those that a plan's table may lack, or leave blank."""
        return ()

    def label(self, quantity: str, unit: str) -> str:
        """A quantity with its unit, for an axis or a heading."""
        time_unit = self.time_unit or "time units"
        unit = unit.replace("per {time_unit}", "per {one}")
        unit = unit.format(currency=self.currency or "money units", time_unit=time_unit, one=singular(time_unit))
        return f"{quantity} ({unit})" if unit else quantity

    @abstractmethod
    def plan_from_point(self, point: Mapping[str, Any]) -> Any:
        """The plan in a point of result.json, whose objective values may be absent. Raises InputError."""

    @abstractmethod
    def plan_from_table(self, table: DataFrame) -> Any:
        """The plan in a table of `plan_columns`, indexed by the row numbers of its file. Raises InputError."""

    @abstractmethod
    def plan_from_array(self, values: Any) -> Any:
        """A plan in the form that solvers return, checked. Raises InputError."""

    def current_plan(self) -> Any | None:
        """Today's plan, where the instance gives one."""
        return None


@dataclass(frozen=True)
class Findings:
    """What a kind adds to a result: sentences, top-level keys of result.json, and tables by title.

    With `presume_optimum`, all but the warnings speak of the plain problem's best plan, so a customised result
    leaves them out.
    """

    messages: Messages = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, DataFrame] = field(default_factory=dict)
    presume_optimum: bool = False


InstanceT = TypeVar("InstanceT", bound=Instance)
PlanT = TypeVar("PlanT")
PointT = TypeVar("PointT", bound=Point)


@dataclass(frozen=True)
class Export:
    """The model that `export` writes by default. `label` names its columns and rows, if Pyomo's names will not do."""

    model: PyomoComponent
    label: Callable[[Any], str] | None = None
    messages: Messages = ()


@dataclass(frozen=True)
class Formulations(Generic[InstanceT, PlanT]):
    """A kind's Pyomo models.

    `builders` make them by name, the default first, with nothing left out that a further constraint could need. Where
    `counted` says what a model needs a fixed number of, a builder also takes that count. `plan_in` reads a plan from
    the variables' values by name. `export` gives a model in the form that was released, where that is another.
    """

    builders: Mapping[str, Callable[..., Any]]
    plan_in: Callable[[InstanceT, Mapping[str, float]], PlanT]
    counted: str | None = None
    export: Callable[[InstanceT, str], Export] | None = None


@dataclass(frozen=True)
class Kind(Generic[InstanceT, PlanT, PointT]):
    """The parts of one kind of problem.

    `points` evaluates plans without Pyomo. `violations` gives, in the planner's words, the limits broken by the first
    of some plans to break any. `findings` takes at least one point. `formulations` is a call, since Pyomo loads slowly.
    """

    instance: type[InstanceT]
    point: type[PointT]
    points: Callable[[InstanceT, Sequence[PlanT]], list[PointT]]
    formulations: Callable[[], Formulations[InstanceT, PlanT]]
    violations: Callable[[InstanceT, Sequence[PlanT]], list[str]] = lambda instance, plans: []
    findings: Callable[[InstanceT, Sequence[PointT]], Findings] = lambda instance, points: Findings()
    end_value: Callable[[InstanceT, PlanT], float] = lambda instance, plan: 0.0
    """The part of a plan's cost that falls after the horizon."""
    what_a_budget_caps: str = ""
    """Said where a cap on the cost finds nothing, if that cap is easily mistaken."""
    figures: Callable[[InstanceT, Mapping[str, Any]], Mapping[str, float]] = lambda instance, point: {}
    """What a sweep shows of a point, beyond the point's own numbers."""
