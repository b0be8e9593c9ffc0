"""The MILP as arrays, and the bound from its relaxation that says which few combinations a subproblem can use.

Price each limit, and give every group its best combination at those prices. That is a lower bound, and a plan is worth

    bound + the reduced costs of its combinations + the price of what it leaves unused of each limit.

So a plan within `gap` of the bound uses only the *core*: the combinations whose reduced cost is at most `gap`. This
holds for any prices of zero or more, so nothing rests on the tolerances of the linear program that finds good ones.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import linprog

from ...core.values import Array
from ...models.mission.combinations import Combinations
from ...models.mission.system import Plan, System
from ..pareto.problem import Vector
from ..pareto.subproblems.objectives import linear_scale

Columns = NDArray[np.intp]

_FIRST_CORE = 32
"""The combinations in the first core, besides each group's best."""
_ROUNDING = 1e-13
NEARLY_A_GRAIN = 0.999
"""A cheaper plan is cheaper by a whole grain. This share of one leaves room for rounding."""


class Knapsack:
    """A column per combination that works. `values[column]` is its cost, its risk and each scarce trade's hours."""

    def __init__(self, system: System, groups: Sequence[Combinations]) -> None:
        self.system = system
        self.groups = groups
        self.values = np.vstack([np.column_stack([group.cost, group.risk, group.hours]) for group in groups])
        self.group_of = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        self.starts = np.searchsorted(self.group_of, np.arange(len(groups)))
        self.capacity = system.capacity[system.scarce_trades]
        self.cost_scale = linear_scale("cost", self.values[:, 0], np.ones(len(self.values)), whole=True)

    def plans(self, columns: Columns) -> Plan:
        """From a column for each group, along the last axis."""
        plans = np.zeros((*columns.shape[:-1], len(self.system.names)), dtype=np.int16)
        for group, picks in zip(self.groups, np.moveaxis(columns - self.starts, -1, 0), strict=True):
            plans[..., group.rows] = group.choices[picks]
        return plans

    def relaxation(self, weights: Vector, caps: Vector) -> "Relaxation":
        """With the prices of the linear program; or where that finds none, with none."""
        limits = np.r_[caps, self.capacity]
        prices = np.zeros(self.values.shape[1])
        if (limited := np.isfinite(limits)).any():
            least = np.minimum.reduceat(self.values, self.starts)
            extra = self.values - least[self.group_of]
            objective = extra[:, :2] @ weights
            rows = extra[:, limited].T
            unit = _typical(objective)
            units = np.array([_typical(row) for row in rows])
            found = linprog(
                objective / unit,
                rows / units[:, None],
                (limits - least.sum(axis=0))[limited] / units,
                sparse.csr_array((np.ones(len(extra)), (self.group_of, np.arange(len(extra))))),
                np.ones(len(self.groups)),
                options={"presolve": False},
            )
            if found.success:
                prices[limited] = np.maximum(-found.ineqlin.marginals, 0) * unit / units
        return Relaxation(self, np.array(weights), prices, limits)


def _typical(sizes: Array) -> float:
    return max(float(np.median(sizes[sizes > 0])), sizes.max() / 1e6) if sizes.any() else 1.0


@dataclass(frozen=True)
class Relaxation:
    """`weights` are those of cost and risk. `prices` and `limits` are for each kind of value."""

    knapsack: Knapsack
    weights: Array
    prices: Array
    limits: Array

    @cached_property
    def _scores(self) -> Array:
        return self.knapsack.values[:, :2] @ self.weights + self.knapsack.values @ self.prices

    @cached_property
    def _best(self) -> Array:
        return np.minimum.reduceat(self._scores, self.knapsack.starts)

    @cached_property
    def reduced_costs(self) -> Array:
        return self._scores - self._best[self.knapsack.group_of]

    @cached_property
    def _credit(self) -> float:
        return float(self.prices[self.prices > 0] @ self.limits[self.prices > 0])

    @cached_property
    def bound(self) -> float:
        """No plan within the limits has a lower weighted sum. It is lowered by what rounding could have added."""
        return float(self._best.sum()) * (1 - _ROUNDING) - self._credit * (1 + _ROUNDING)

    def core(self, gap: float) -> list[Columns]:
        """By group."""
        columns = np.flatnonzero(self.reduced_costs <= gap)
        return np.split(columns, np.searchsorted(columns, self.knapsack.starts[1:]))

    def gaps(self, sought: Callable[[], float]) -> Iterator[float]:
        """Ever wider gaps, until the last holds every plan whose weighted sum is at most `sought()`, which may fall."""
        rising = np.sort(self.reduced_costs)[len(self._best) :]
        worst = np.maximum.reduceat(self.knapsack.values[:, :2] @ self.weights, self.knapsack.starts).sum()
        gap = -math.ulp(0.0)
        size = _FIRST_CORE
        while gap < (needed := min(sought(), worst * (1 + _ROUNDING)) - self.bound):
            gap = min(needed, max(2 * gap, rising[size]) if size < len(rising) else needed)
            yield gap
            size += size // 2
