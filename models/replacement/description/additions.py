"""What a user's `customise` adds to a plant: variables, limits and a cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ....core.messages import Messages
from ....core.values import Array, Mask
from .linear import Amount, Limit, Quantity

ENDLESS_COST = '"added_cost" falls without end; give its variables bounds'


class Variables(NamedTuple):
    names: Sequence[str] = ()
    low: Array = np.empty(0)
    high: Array = np.empty(0)
    integer: Mask = np.empty(0, dtype=bool)

    def among(self, chosen: Mask) -> "Variables":
        names = list(compress(self.names, chosen))
        return Variables(names, self.low[chosen], self.high[chosen], self.integer[chosen])


class Breach(NamedTuple):
    """A limit that a plan breaks: its key, and how the plan breaks it."""

    key: str
    sentence: str


LinearSolver = Callable[[Variables, Array, sparse.csr_array, Array], Array | None]
"""Given variables, their prices, A and b: the cheapest values with A y <= b, or None if there are none."""

Nonlinear = Callable[[Callable[[Quantity], Array]], tuple[float, list[Breach]]]
"""Given a plan's values of any quantity: what some additions cost at the least, and which of them the plan breaks."""


@dataclass(frozen=True, eq=False)
class Additions:
    """The linear ones as numbers, and any others as `nonlinear`. By default there are none.

    Models call no solver, so whoever adds variables also gives `solve_linear`, for those that the jobs leave open.
    """

    variables: Variables = field(default_factory=Variables)
    limits: tuple[Limit, ...] = ()
    cost: Amount = field(default_factory=lambda: Amount({}, {}))
    fixed_cost: float = 0.0
    has_cost: bool = False
    solve_linear: LinearSolver | None = None
    nonlinear: Nonlinear | None = None
    checksum: str | None = None
    """Of all that was added, by which a saved result knows its own additions again."""
    messages: Messages = ()
    whole_model: Callable[[], Any] | None = None
    """Gives the Pyomo model that they were read from, for a solver to take over."""

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "whole_model": None}


NO_ADDITIONS = Additions()
