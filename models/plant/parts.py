"""An element's place in the plant, and who works on it."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ...core.values import Cost, Count, Headed, Value, WorkTime
from ..failures import plain_word
from ..formats import optional_since, since
from .dates import Moment


def split_names(names: Any) -> Any:
    if isinstance(names, int | float) and not isinstance(names, bool):
        return (names,)
    return tuple(filter(None, map(str.strip, names.split(";")))) if isinstance(names, str) else names


Name = Annotated[str, Field(min_length=1)]
Names = Annotated[tuple[Name, ...], BeforeValidator(split_names)]
"""A list, or one text with semicolons."""
Predecessors = Annotated[Names, Headed("predecessor, predecessors")]
LengthRule = Annotated[Literal["timetable", "workload"], BeforeValidator(plain_word)]
People = Annotated[Count, Field(le=1_000_000)]

ReplaceTime = Annotated[WorkTime, Headed("job duration, job time, replacement time, pm time, duration")]
RepairTime = Annotated[WorkTime, Headed("MTTR, time to repair, mean time to repair")]
ReplaceCost = Annotated[Cost, Headed("replacement cost, material cost, part cost, spare cost")]
RepairCost = Annotated[Cost, Headed("breakdown cost, failure cost")]
LastReplaced = Annotated[Moment, Headed("last changed, last replacement, last renewed")]
OwnColumns = dict[str, str]


class Part(Value):
    """Without a `component` it stands alone in series. The parts of a component without a `branch` are in series.

    `needed` is its component's entry of the instance's `needed`, for those who would rather give it in the table.
    """

    name: Annotated[Name, Headed("tag, tag no, tag number, element, equipment, equipment id, item, id")]
    component: Name | None = optional_since(2, None)
    branch: Name | None = optional_since(2, None)
    needed: Count | None = since(2, None)
    trade: Annotated[Name | None, Headed("craft, discipline, skill")] = since(2, None)
    workers: Annotated[People, Headed("men, people, persons, crew size, headcount")] = since(2, 1)

    @property
    def plant(self) -> str | None:
        """Where an instance has several, the one whose components it belongs to."""
        return None
