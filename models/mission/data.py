"""The validated parts of a `mission` instance."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ...core.values import NonNegative, Share, Value
from ...estimation.hazards import Hazard
from ..plant.parts import Name, Part

REPLACE, REPAIR, NO_WORK = "replace", "repair", "none"


def _in_lower_case(word: Any) -> Any:
    return word.strip().lower() if isinstance(word, str) else word


class Element(Part):
    """`state` and `age` are as the break begins. Only a failed element needs `repair_time` and `repair_cost`."""

    state: Annotated[Literal["working", "failed"], BeforeValidator(_in_lower_case)] = "working"
    age: NonNegative
    hazard: Hazard
    replace_time: NonNegative
    replace_cost: NonNegative
    repair_time: NonNegative | None = None
    repair_cost: NonNegative | None = None

    @model_validator(mode="after")
    def _check_repair(self) -> Self:
        lacking = [key for key in ("repair_time", "repair_cost") if getattr(self, key) is None]
        if self.state == "failed" and lacking:
            raise ValueError(f"a failed element needs {' and '.join(lacking)}")
        return self


class Action(Value):
    """Imperfect maintenance of one element, which takes the share `effectiveness` off its age."""

    element: Name
    action: Name
    time: NonNegative
    cost: NonNegative
    effectiveness: Share

    @field_validator("action")
    @classmethod
    def _not_built_in(cls, action: str) -> str:
        if action.lower() in (REPLACE, REPAIR, NO_WORK):
            raise ValueError(f'"{action}" has a meaning of its own in a plan; give this action another name')
        return action


class Limits(Value):
    stop_duration: Annotated[float, Field(ge=0, allow_inf_nan=True, strict=True)] = math.inf
