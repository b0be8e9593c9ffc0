"""The rows of the tables that format 3 adds: actions, groups, assets, rules and spares."""

from collections import Counter
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidatorFunctionWrapHandler, WrapValidator, field_validator

from ...core.dimensions import CALENDAR_TIME, PRICE, SHARE
from ...core.values import Cost, Count, Headed, NonNegative, Number, Positive, Value, WorkTime
from ...core.wording import quoted
from ..failures import plain_word
from ..plant.actions import NamedAction
from ..plant.dates import Moment
from ..plant.parts import Name, Names, People

FROM_THE_FIT = "fit"


def _share_or_fit(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """One complaint, where each side of the union would make its own."""
    if plain_word(value) == FROM_THE_FIT:
        return FROM_THE_FIT
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f'{quoted(value)} is not a number; give a share from 0 to 1, or "{FROM_THE_FIT}"')
    if not 0 <= value <= 1:
        raise ValueError(f"{value:g} must be from 0 to 1")
    return validate(value)


Resources = dict[str, NonNegative]
"""What a job takes of each of the instance's `resources`. In a file, each is a column or a key of its own."""
CalendarSpan = Annotated[Positive, CALENDAR_TIME]


class Action(NamedAction):
    """`element` may be several, or a pattern with * and ?. By default, `trade` and `workers` are the element's.

    `most` counts between two replacements. With `every`, the action or a replacement must recur that often.
    """

    effectiveness: Annotated[float | Literal["fit"], WrapValidator(_share_or_fit), SHARE]
    effect: Annotated[Literal["pas", "par"], BeforeValidator(plain_word)] | None = None
    most: Annotated[int, Field(ge=0, le=1_000_000, strict=False)] | None = None
    every: Annotated[CalendarSpan | None, Headed("interval, frequency")] = None
    last_done: Moment | None = None
    trade: Annotated[Name | None, Headed("craft, discipline, skill")] = None
    workers: Annotated[People | None, Headed("men, people, persons, crew size, headcount")] = None
    resources: Resources | None = None


class Group(Value):
    """Elements that share a set-up, such as a scaffold or a vessel. None has a job at the stops `forbidden`."""

    name: Annotated[Name, Headed("group")]
    setup_cost: Annotated[Cost, Headed("cost")]
    forbidden: tuple[Count, ...] = ()


class Asset(Value):
    """A machine that stops apart from the others. The instance's rates and limit hold where it gives none."""

    name: Annotated[Name, Headed("asset")]
    planned_downtime: Annotated[NonNegative | None, PRICE] = None
    failure_downtime: Annotated[NonNegative | None, PRICE] = None
    setup_cost: Cost = 0.0
    stop_duration: WorkTime | None = None


class Rule(Value):
    """At each stop: all or none have a job; at most one has; or the first has one only if all the others have."""

    rule: Annotated[Literal["together", "apart", "needs"], BeforeValidator(plain_word)]
    elements: Names

    @field_validator("elements")
    @classmethod
    def _two_or_more(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if len(names) < 2:
            raise ValueError('a rule needs two or more elements, with ";" between their names')
        for name, times in Counter(names).items():
            if times > 1:
                raise ValueError(f"names {quoted(name)} twice")
        return names

    def __str__(self) -> str:
        return f"{self.rule} {'; '.join(self.elements)}"


class Spare(Value):
    """A part that some elements' replacements use. More than the `stock` takes the `lead_time` from `today`."""

    name: Annotated[Name, Headed("spare, part")]
    stock: Annotated[int, Field(ge=0, le=1_000_000), Headed("in stock, on hand")]
    lead_time: Annotated[Number, Field(ge=0), CALENDAR_TIME]
