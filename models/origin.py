"""What an instance keeps of how it was read."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, Self

from ..core.messages import Messages
from ..estimation.uncertainty.fitted_hazard import FittedHazard


@dataclass(frozen=True)
class Reliance:
    """Something that was worked out in reading, and the keys that bore on it. Changing one later does not change it.

    The keys are patterns for dotted paths, as in "elements.*.name".
    """

    what: str
    keys: frozenset[str]


@dataclass(frozen=True)
class Origin:
    messages: Messages = ()
    fitted: tuple[FittedHazard, ...] = ()
    reliances: tuple[Reliance, ...] = field(default=(), compare=False)
    states_format: bool = field(default=True, compare=False)
    """Otherwise the format followed from the keys."""
    past_stops: tuple[date, ...] = field(default=(), compare=False)
    """Those that were dropped, as they came before `today`."""

    def __deepcopy__(self, memo: Any) -> Self:
        """Pydantic would copy the default for each new instance."""
        return self
