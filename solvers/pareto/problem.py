"""What the Pareto methods need of a solver: one weighted, capped subproblem at a time."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any, Protocol

from numpy.typing import NDArray

Pair = tuple[float, float]
UNCAPPED: Pair = (math.inf, math.inf)


class Ending(Enum):
    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    CUT_OFF = "cut off"
    FAILED = "failed"


@dataclass(frozen=True)
class Solution:
    """Both objectives, as minimised and in the model's own units, and the values of the problem's variables."""

    objectives: Pair
    values: NDArray[Any]


@dataclass(frozen=True)
class Attempt:
    """How a subproblem ended. A cut-off one may still hold a feasible solution."""

    ending: Ending
    solution: Solution | None = None
    message: str = ""


class Problem(Protocol):
    """A problem with two minimised objectives, tied to a solver for the length of one trace."""

    proves: bool
    """Whether SOLVED and INFEASIBLE are proofs, and not local findings."""

    discrete: bool
    """Whether there are integer variables, so that the front may have few enough points to list."""

    may_tie: bool
    """Whether the minimum of one objective may be dominated, so that a second solve must break the tie."""

    precision: float
    """The least difference that the solver can tell apart in a capped objective, relative to its size."""

    def minimise(self, weights: Pair, caps: Pair, seconds: float) -> Attempt:
        """Minimise the weighted sum with neither objective above its cap. Caps and `seconds` may be infinite."""
        ...
