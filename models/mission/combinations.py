"""Each component's combinations of its elements' actions, with the cost, hours and risk of each.

Components are in series, so their risks add up. Choosing one combination for each is then a linear problem: a
multiple-choice knapsack.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import moocore
import numpy as np
from numpy.typing import NDArray

from ...core.errors import UnsuitableSolverError
from ...core.values import Array
from ...core.wording import quoted
from ..plant.redundancy import before_any_branch, risks_of_needing, with_branch
from ..plant.structure import Component
from .system import Plan, System, rows_of

CERTAIN_FAILURE = 1000.0
"""The risk that stands for a reliability of zero: exp(-1000) is 0 in floating point, and it is no logarithm of zero."""
MAX_COMBINATIONS = 20_000
_MAX_CANDIDATES = 1_000_000
_MAX_COMPARISONS = 5e9
"""Beyond three criteria, sorting out candidates compares them in pairs. This many take a second or two."""
_ZERO = -math.log(math.ulp(0.0))
"""Any greater risk rounds to a reliability of zero."""


class TooManyCombinationsError(UnsuitableSolverError):
    def __init__(self, component: Component, amount: str) -> None:
        super().__init__(
            f"component {quoted(component.name)}: its {len(rows_of(component)):,} elements have {amount}, and the MILP "
            f'takes {MAX_COMBINATIONS:,}; use `solver="scip"` on the MINLP, which lists none, or `solver="nsga2"`'
        )


@dataclass(frozen=True)
class Combinations:
    """One row per combination: each element's choice, then `use`, which is the cost and each scarce trade's hours.

    `state` is the risk. Between the branches of a component it is instead the chance of each number of working ones.
    """

    rows: list[int]
    choices: Plan
    use: Array
    state: Array

    def __len__(self) -> int:
        return len(self.use)

    def __getitem__(self, kept: NDArray[Any]) -> Self:
        return replace(self, choices=self.choices[kept], use=self.use[kept], state=self.state[kept])

    @property
    def cost(self) -> Array:
        return self.use[:, 0]

    @property
    def hours(self) -> Array:
        return self.use[:, 1:]

    @property
    def risk(self) -> Array:
        return self.state[:, 0]

    @property
    def works(self) -> NDArray[np.bool_]:
        return self.risk < CERTAIN_FAILURE


def all_combinations(system: System) -> list[Combinations]:
    """Even those that break a limit, since a user may lift it."""
    parts = list(_parts(system))
    for part in parts:
        if (count := math.prod(system.counts[rows_of(part)].tolist())) > MAX_COMBINATIONS:
            amount = f"{count:,}" if count < 1e12 else f"about 1e{math.log10(count):.0f}"
            raise TooManyCombinationsError(
                part, f"{amount} combinations of actions, any of which a constraint may need"
            )
    return [_Builder(system, part, pruned=False).build() for part in parts]


def efficient_combinations(system: System) -> list[Combinations]:
    """Those within the limits that no other matches in cost, risk and every scarce trade's hours."""
    return [_Builder(system, part, pruned=True).build() for part in _parts(system)]


def _parts(system: System) -> Iterator[Component]:
    """A component with no spare branch is its elements in series, and these need not be combined."""
    for component in system.components:
        if component.needed < len(component.branches):
            yield component
        else:
            yield from (Component(component.name, 1, ((row,),)) for row in rows_of(component))


class _Builder:
    """Adds one element at a time to a branch, and one branch at a time to the component."""

    def __init__(self, system: System, component: Component, pruned: bool) -> None:
        self._system = system
        self._component = component
        self._pruned = pruned

    def build(self) -> Combinations:
        branches = self._component.branches
        needed = self._component.needed
        if len(branches) == 1:
            found = self._branch(branches[0])
        else:
            resources = 1 + len(self._system.scarce_trades)
            working = before_any_branch(needed, (1,))
            found = Combinations([], np.zeros((1, 0), np.int16), np.zeros((1, resources)), working)
            for done, rows in enumerate(branches, 1):
                # With too few working so far, the other branches could not make up the number.
                found = self._with_branch(found, self._branch(rows), max(1, needed - (len(branches) - done)), done)
            found = replace(found, state=risks_of_needing(found.state)[:, -1:])
        return replace(found, state=np.where(found.state < _ZERO, found.state, CERTAIN_FAILURE))

    def _element(self, row: int) -> Combinations:
        system = self._system
        choices = np.flatnonzero((system.allowed if self._pruned else system.exists)[row]).astype(np.int16)
        hours = np.outer(system.hours[row, choices], system.scarce_trades == system.trade_of[row])
        use = np.column_stack([system.cost[row, choices], hours])
        risk = system.risk[row, choices, None]
        found = Combinations([row], choices[:, None], use, risk)
        return found[self._kept(use, risk)]

    def _branch(self, rows: tuple[int, ...]) -> Combinations:
        found = self._element(rows[0])
        for element in map(self._element, rows[1:]):
            left, right = self._pairs(found, element)
            risk = found.state[left] + element.state[right]
            found = self._joined(found, element, risk, risk)
        return found

    def _with_branch(self, found: Combinations, branch: Combinations, fewest: int, done: int) -> Combinations:
        """What follows is better for every greater chance of at least j working, so those chances decide dominance."""
        left, right = self._pairs(found, branch)
        after = with_branch(found.state[left], branch.risk[right])
        return self._joined(found, branch, after, risks_of_needing(after)[:, fewest - 1 : done])

    def _pairs(self, first: Combinations, second: Combinations) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        if len(first) * len(second) > _MAX_CANDIDATES:
            raise TooManyCombinationsError(self._component, f"over {_MAX_CANDIDATES:,} combinations to sort out")
        return np.divmod(np.arange(len(first) * len(second)), len(second))

    def _joined(self, first: Combinations, second: Combinations, state: Array, risks: Array) -> Combinations:
        left, right = self._pairs(first, second)
        use = first.use[left] + second.use[right]
        kept = self._kept(use, risks)
        choices = np.hstack([first.choices[left[kept]], second.choices[right[kept]]])
        return Combinations(first.rows + second.rows, choices, use[kept], state[kept])

    def _kept(self, use: Array, risks: Array) -> NDArray[np.intp]:
        if not self._pruned:
            return np.arange(len(use))
        system = self._system
        fits = np.flatnonzero((use[:, 1:] <= system.capacity[system.scarce_trades]).all(axis=1))
        criteria = np.column_stack([use, np.minimum(risks, CERTAIN_FAILURE)])[fits]
        if criteria.shape[1] > 3 and len(criteria) * criteria.size > _MAX_COMPARISONS:
            raise TooManyCombinationsError(self._component, "too many combinations of actions to sort out")
        kept = fits[undominated(criteria)]
        if len(kept) > MAX_COMBINATIONS:
            raise TooManyCombinationsError(self._component, "too many efficient combinations of actions")
        return kept


def undominated(values: Array) -> NDArray[np.intp]:
    """The rows that no other matches or beats in every column; of equal rows, one."""
    varying = values[:, np.ptp(values, axis=0) > 0] if len(values) else values
    if varying.shape[1] < 2 or not len(values):
        return np.argsort(varying.sum(axis=1))[:1]
    return np.flatnonzero(moocore.is_nondominated(varying))
