"""What the Pareto methods need of a solver: one weighted, capped subproblem at a time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, Protocol

from numpy.typing import NDArray

from ...core.foreign import PyomoComponent
from .scale import Scale

Vector = tuple[float, ...]
"""One number for each objective."""
Pair = Vector
"""A vector where there are always two objectives."""
UNCAPPED: Pair = (math.inf, math.inf)


class Ending(Enum):
    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    CUT_OFF = "cut off"
    FAILED = "failed"


@dataclass(frozen=True)
class Solution:
    """The objectives, as minimised and in the model's own units, and the values of the problem's variables."""

    objectives: Vector
    values: NDArray[Any]
    sizes: Vector | None = None
    """Each objective's terms added up without their signs, which is what a solver's tolerances are relative to."""
    rate: float | None = None
    """How much the first objective rises for each unit that the second falls, where the model is continuous."""

    def size(self, objective: int) -> float:
        return abs((self.sizes or self.objectives)[objective])


@dataclass(frozen=True)
class Attempt:
    """How a subproblem ended. A cut-off one may still hold a feasible solution."""

    ending: Ending
    solution: Solution | None = None
    message: str = ""
    doubt: str = ""
    """Why the ending is no proof, though the solution, if there is one, is feasible."""
    bound: float = -math.inf
    """What the weighted sum is at least, where a solve that is cut off can say."""


class Problem(Protocol):
    """A problem with minimised objectives, tied to a solver for the length of one trace.

    It may also have `scales`, a `Scale` for each objective. Without them it has two, of which nothing is known.
    And it may have `rescale(ends)`, which fits its units to the front's ends, and says whether any changed.
    """

    proves: bool
    """Whether SOLVED and INFEASIBLE are proofs, and not local findings."""

    discrete: bool
    """Whether there are integer variables, so that the front may have few enough points to list."""

    may_tie: bool
    """Whether the minimum of one objective may be dominated, so that a second solve must break the tie."""

    precision: float
    """The least difference that the solver can tell apart in a capped objective, relative to its size."""

    def minimise(self, weights: Vector, caps: Vector, seconds: float) -> Attempt:
        """Minimise the weighted sum with no objective above its cap. Caps and `seconds` may be infinite."""
        ...


class ModelProblem(Problem, Protocol):
    """The problem of a Pyomo model. A solution's values are those of its `variables`."""

    @property
    def variables(self) -> Sequence[PyomoComponent]: ...

    @property
    def scales(self) -> Sequence[Scale]: ...


MakeProblem = Callable[[PyomoComponent], ModelProblem]
