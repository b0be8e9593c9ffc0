"""The validated parts of a `mission` instance."""

import math
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ...core.messages import Code, key_fault
from ...core.values import Age, Share, Value
from ...estimation.hazards import Hazard
from ..base import refuse_all
from ..failures import OnFailure, plain_word
from ..formats import optional_since, since
from ..plant.actions import NamedAction
from ..plant.ages import AgedPart
from ..plant.parts import (
    LastReplaced,
    LengthRule,
    OwnColumns,
    Predecessors,
    RepairCost,
    RepairTime,
    ReplaceCost,
    ReplaceTime,
)


class Element(AgedPart):
    """`state` and `age` are as the break begins. Only a failed element needs `repair_time` and `repair_cost`.

    `on_failure` says only whether the failures in a log renewed it. `other_columns` holds the planner's own text.
    """

    state: Annotated[Literal["working", "failed"], BeforeValidator(plain_word)] = "working"
    age: Age = optional_since(3, math.nan)
    hazard: Hazard
    replace_time: ReplaceTime
    replace_cost: ReplaceCost
    repair_time: RepairTime | None = None
    repair_cost: RepairCost | None = None
    last_replaced: LastReplaced | None = since(3, None)
    on_failure: OnFailure | None = since(3, None)
    after: Predecessors = since(3, ())
    other_columns: OwnColumns | None = since(3, None)

    @model_validator(mode="after")
    def _check_repair(self) -> Self:
        lacking = [key for key in ("repair_time", "repair_cost") if getattr(self, key) is None]
        if self.state == "failed":
            refuse_all(key_fault((key,), f"a failed element needs {key}", Code.MISSING) for key in lacking)
        return self


class Action(NamedAction):
    """Imperfect maintenance of one element, which takes the share `effectiveness` off its age."""

    effectiveness: Share


class Stops(Value):
    """Of the break, which is the only stop."""

    length: LengthRule = "timetable"


class Limits(Value):
    stop_duration: Annotated[float, Field(ge=0, allow_inf_nan=True, strict=True)] = math.inf
