"""What every row of `actions` says, in either kind that has them."""

from typing import Annotated

from pydantic import field_validator

from ...core.values import Cost, Headed, Value, WorkTime
from .parts import Name

REPLACE = "replace"
REPAIR = "repair"
NO_WORK = "none"


class NamedAction(Value):
    """Work on an element that is less than its replacement."""

    element: Annotated[Name, Headed("tag, name, equipment")]
    action: Annotated[Name, Headed("job, task")]
    time: Annotated[WorkTime, Headed("duration, job duration")]
    cost: Annotated[Cost, Headed("material cost")]

    @field_validator("action")
    @classmethod
    def _not_built_in(cls, action: str) -> str:
        if action.lower() in (REPLACE, REPAIR, NO_WORK):
            raise ValueError(f'"{action}" has a meaning of its own in a plan; give this action another name')
        return action
