"""The Lagrangian bound that checks a local solver, from a scan of each component's range.

Put a price on risk, which is -ln reliability. The least of cost + price * risk then separates by component, and no
plan lies below the line that it defines. The line touches the front wherever the front is convex.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...core.values import Array
from ...models.intervals.arrays import ArrayModel
from ..pareto.problem import Pair

_GRID = 160
_GOLDEN = (math.sqrt(5) - 1) / 2
_GOLDEN_STEPS = 16
_PRICE_RANGE = 150.0
"""Prices are searched within this distance of 1, in natural logarithms."""
_BISECTIONS = 30
_CHORDS = 12
NO_RISK = 5e-10
"""A share of the least risk that is not worth paying for."""


@dataclass(frozen=True)
class Support:
    """The plan with the least cost + price * risk."""

    price: float
    x: Array
    cost: float
    risk: float

    def bound(self, weights: Pair, caps: Pair) -> float:
        """The least weighted sum of any point that lies within the caps and not below this plan's line."""
        surplus = weights[0] * self.price - weights[1]
        if surplus >= 0:
            return weights[0] * self.cost + weights[1] * self.risk - surplus * (caps[1] - self.risk)
        return weights[0] * self.cost + weights[1] * self.risk + surplus / self.price * (caps[0] - self.cost)

    def meets(self, caps: Pair) -> bool:
        return self.cost <= caps[0] and self.risk <= caps[1]


def _underpriced(price: float, cost: float, risk: float, weights: Pair, caps: Pair) -> bool:
    """Whether a subproblem's best price lies above this one."""
    return risk > caps[1] or (cost <= caps[0] and weights[0] * price < weights[1])


class Lagrangian:
    """Keeps every line that it has found, for each bounds all later subproblems too."""

    def __init__(self, model: ArrayModel) -> None:
        self._model = model
        self._columns = np.arange(len(model.low))
        self.grid = np.linspace(model.low, model.high, _GRID)
        self.table = np.stack([model.values(row) for row in self.grid], axis=1)
        self._supports: list[Support] = []
        self.cheapest = self._support(math.exp(-_PRICE_RANGE))
        self.safest = self._without_waste(self._support(math.exp(_PRICE_RANGE)))

    def _without_waste(self, safest: Support) -> Support:
        """The same plan, except where a component can be cheaper at a risk that is lost in the rounding of the sum."""
        costs, risks = self._model.values(safest.x)
        room = NO_RISK * safest.risk / len(safest.x)
        allowed = np.where(self.table[1] <= risks + room, self.table[0], np.inf)
        x = np.where(allowed.min(axis=0) < costs, self.grid[allowed.argmin(axis=0), self._columns], safest.x)
        return Support(safest.price, x, *self._model.totals(x).tolist())

    def _support(self, price: float) -> Support:
        """Search each component's grid, then refine its two lowest dips: the grid alone may rank them wrongly."""
        priced = self.table[0] + price * self.table[1]
        padded = np.pad(priced, ((1, 1), (0, 0)), constant_values=np.inf)
        dips = np.where((priced < padded[:-2]) & (priced <= padded[2:]), priced, np.inf)
        lowest = dips.argmin(axis=0)
        dips[lowest, self._columns] = np.inf
        rows = np.array([lowest, dips.argmin(axis=0)] if np.isfinite(dips).any() else [lowest])
        sides = (self.grid[np.clip(rows + side, 0, _GRID - 1), self._columns] for side in (-1, 1))
        refined, heights = self._golden_section(price, *sides)
        choice = np.vstack([priced[lowest, self._columns], heights]).argmin(axis=0)
        x = np.vstack([self.grid[lowest, self._columns], refined])[choice, self._columns]
        self._supports.append(Support(price, x, *self._model.totals(x).tolist()))
        return self._supports[-1]

    def _golden_section(self, price: float, near: Array, far: Array) -> tuple[Array, Array]:
        """All components at once. `best` lies between the ends, at the golden share of the way from `far`."""

        def height(x: Array) -> Array:
            costs, risks = self._model.values(x)
            return np.asarray(costs + price * risks)

        best = far + _GOLDEN * (near - far)
        lowest = height(best)
        for _ in range(_GOLDEN_STEPS):
            trial = near + _GOLDEN * (far - near)
            better = (value := height(trial)) < lowest
            near, far = np.where(better, best, trial), np.where(better, far, near)
            best = np.where(better, trial, best)
            lowest = np.minimum(value, lowest)
        return best, lowest

    def gap(self, objectives: Pair, weights: Pair, caps: Pair) -> float:
        """By what share of itself the weighted sum may exceed the least within the caps, by the lines so far."""
        value = weights[0] * objectives[0] + weights[1] * objectives[1]
        caps = min(caps[0], self.safest.cost), min(caps[1], self.cheapest.risk)  # as for every efficient plan
        bound = max(support.bound(weights, caps) for support in self._supports)
        return min(max(1 - bound / value, 0.0), 1.0) if value > 0 else 0.0

    def touch(self, x: Array, weights: Pair) -> None:
        """Add the lines that close the gap if `x` is on the front's convex hull: the weights' own, and its tangent."""
        if all(weights):
            self._support(weights[1] / weights[0])
        inside = (self._model.low < x) & (x < self._model.high)
        costs, risks = self._model.slopes(x)[:, inside]
        if costs @ risks < 0 < risks @ risks:
            self._support(float(-(costs @ risks) / (risks @ risks)))

    def bracket(self, weights: Pair, caps: Pair, tolerance: float) -> tuple[Support, Support]:
        """Find the subproblem's best price, and return the plans just below it and just above it."""
        self._support(self._rough_price(weights, caps))
        for _ in range(_CHORDS):
            under = [each for each in self._supports if _underpriced(each.price, each.cost, each.risk, weights, caps)]
            below = max(under, key=lambda each: each.price, default=self.cheapest)
            over = [each for each in self._supports if each.price > below.price]
            above = min(over, key=lambda each: each.price, default=self.safest)
            if not (below.risk > above.risk and below.cost < above.cost):
                break
            price = (above.cost - below.cost) / (below.risk - above.risk)
            found = self._support(price)
            if found.cost + price * found.risk >= below.cost + price * below.risk - tolerance * found.cost:
                break
        return below, above

    def _rough_price(self, weights: Pair, caps: Pair) -> float:
        low = -_PRICE_RANGE
        high = _PRICE_RANGE
        for _ in range(_BISECTIONS):
            price = math.exp(middle := (low + high) / 2)
            rows = (self.table[0] + price * self.table[1]).argmin(axis=0)
            cost, risk = self.table[:, rows, self._columns].sum(axis=1)
            low, high = (middle, high) if _underpriced(price, cost, risk, weights, caps) else (low, middle)
        return price
