"""What a solver is given, and what it gives back."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ..core.values import Array, Count, NonNegative, Positive, Share, Value
from ..models.fronts import TIE
from ..models.results import Status

Progress = Callable[[str, float | None], None]
"""Called now and then with a few words on the work in hand, and the share done where that is known."""

Customise = Callable[[Any, Any], object]
"""Called with a Pyomo model and its instance, to add variables and constraints."""


GIGABYTE = 2**30
NONE_UNDER_ADDITIONS = "No plan meets both the instance's limits and the added constraints."
SOLVER_IS_LOCAL = "The solver is local: a feasible plan may exist all the same."


def silent(message: str, share: float | None) -> None:
    """The progress callback that shows nothing."""


class Options(Value):
    """The settings of one solve. `memory_limit` is in GB; `solver_options` go to the back end as they are."""

    points: Annotated[int, Field(ge=2, le=100_000)] | None = None
    resolution: NonNegative | None = None
    method: Literal["epsilon", "weighted"] = "epsilon"
    max_downtime: NonNegative | None = None
    min_reliability: Share | None = None
    budget: NonNegative | None = None
    time_limit: Positive | None = None
    gap: Share | None = None
    memory_limit: Positive = 4.0
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0
    threads: Count | None = None
    solver_options: Mapping[str, bool | int | float | str] = Field(default_factory=dict)
    customise: Customise | None = Field(default=None, exclude=True)
    progress: Progress = Field(default=silent, exclude=True)

    @property
    def thread_count(self) -> int:
        return self.threads or min(os.cpu_count() or 1, 8)

    @property
    def memory_bytes(self) -> float:
        return self.memory_limit * GIGABYTE

    @property
    def is_query(self) -> bool:
        """Whether one plan is wanted: the cheapest that is good enough, or else the best within `budget`."""
        return self.wants_cheapest or self.budget is not None

    @property
    def wants_cheapest(self) -> bool:
        """Whether a query says what is good enough in the second objective."""
        return self.max_downtime is not None or self.min_reliability is not None

    def caps_on(self, second: str) -> tuple[float, float]:
        """The most that a query allows of the cost and of the objective `second`, as minimised, up to rounding."""
        cost, downtime = (math.inf if cap is None else cap * (1 + TIE) for cap in (self.budget, self.max_downtime))
        if not self.min_reliability:
            return cost, downtime
        least = self.min_reliability * (1 - TIE)
        return cost, -least if second == "reliability" else -math.log(least)

    @property
    def caps(self) -> tuple[float, float]:
        return self.caps_on("downtime")

    def changed(self) -> list[str]:
        """The names of the options that differ from their defaults."""
        return [name for name, value in vars(self).items() if value != _DEFAULTS[name]]

    def within_caps(self, values: Array, second: str = "downtime") -> NDArray[np.bool_]:
        return np.asarray((values <= self.caps_on(second)).all(axis=1))

    def none_within_caps(self, proved: bool) -> str:
        return f"No plan {'keeps' if proved else 'was found that keeps'} {self.describe_caps()}"

    def describe_caps(self) -> str:
        caps = (("cost", self.budget), ("downtime", self.max_downtime))
        within = [f"the {name} within {cap:.8g}" for name, cap in caps if cap is not None]
        at_least = [] if self.min_reliability is None else [f"the reliability at {self.min_reliability:.12g} or more"]
        return " and ".join(within + at_least)


_DEFAULTS = dict(Options())


@dataclass(frozen=True)
class Outcome:
    """A solver's plans. They are evaluated afresh, so a solver reports no objective values.

    A solver that meets its time limit or Ctrl-C returns what it has, with the status `time_limit`. `details` become
    top-level keys of result.json. `solver` names the solver that did the work, where that is another. The time
    taken to load or compile kernels is left out of the result's `seconds`. `warnings` are the notes that
    a user must not miss.
    """

    plans: Sequence[Any]
    status: Status = "heuristic"
    complete: bool = False
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    solver: str | None = None
    compile_seconds: float = 0.0
    warnings: tuple[str, ...] = ()


Solver = Callable[[Any, Options], Outcome]
