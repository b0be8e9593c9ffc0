"""Lower bounds on cost + price x downtime, and what they say of a front that is not proved."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from ...core.values import Array
from ...models.fronts import spread
from ..base import Options
from .network import Network
from .search.plans import best_path


@njit(cache=True, nogil=True)
def _relaxed(network: Network, price: float, multipliers: Array, slope: Array) -> float:
    """The Lagrangian at these multipliers, and a subgradient in `slope`.

    multipliers[element, stop] prices "the stop is long enough for this job": each element pays it on its best path,
    and each stop opens to the level at which its income most exceeds its cost. The rows after the elements' price the
    shared limits. Whatever the multipliers, no feasible plan is worth less.
    """
    elements, stops, use = len(network.time), len(network.hourly), network.use
    total, paid, chosen = 0.0, np.empty(stops), np.zeros(stops, dtype=np.bool_)
    for limit in range(len(use)):
        for stop in range(stops):
            total, slope[elements + limit, stop] = total - multipliers[elements + limit, stop], -1.0
    for element in range(elements):
        for stop in range(stops):
            paid[stop] = multipliers[element, stop]
            for limit in range(len(use)):
                paid[stop] += multipliers[elements + limit, stop] * use[limit, element, stop]
        total += best_path(network.cost[element], network.downtime[element], price, paid, chosen)
        for stop in range(stops):
            slope[element, stop] = chosen[stop]
            for limit in range(len(use)):
                slope[elements + limit, stop] += chosen[stop] * use[limit, element, stop]
    for stop in range(stops):
        income, least, level = 0.0, 0.0, elements
        for element in range(elements - 1, -1, -1):
            income += multipliers[element, stop]
            loss = (network.hourly[stop] + price) * network.time[element] + network.setup[stop] - income
            if loss < least:
                least, level = loss, element
        total += least
        for element in range(level, elements):
            slope[element, stop] -= 1
    return total


@njit(cache=True, nogil=True)
def lagrangian_bound(network: Network, price: float, reached: float, multipliers: Array, steps: int) -> float:
    """The best bound in so many deflected subgradient steps, aimed at the value that a plan reached."""
    slope, direction = np.zeros(multipliers.shape), np.zeros(multipliers.shape)
    best, stride = 0.0, 1.0
    for _ in range(steps):
        value = _relaxed(network, price, multipliers, slope)
        best, length = max(best, value), 0.0
        for row in range(len(multipliers)):
            for stop in range(multipliers.shape[1]):
                heading = 0.8 * direction[row, stop] + 0.2 * slope[row, stop]
                direction[row, stop] = heading if heading > 0 or multipliers[row, stop] > 0 else 0.0
                length += direction[row, stop] ** 2
        if length == 0 or best >= reached * (1 - 1e-9):
            break
        for row in range(len(multipliers)):
            for stop in range(multipliers.shape[1]):
                multipliers[row, stop] = max(
                    multipliers[row, stop] + stride * 0.2 * (reached - best) / length * direction[row, stop], 0
                )
        stride *= 0.01 ** (1 / steps)
    return best


@dataclass(frozen=True)
class LowerBounds:
    """No feasible plan has weights[0, k] * cost + weights[1, k] * downtime below least[k]."""

    weights: Array
    least: Array

    def gap(self, front: Array) -> float:
        """The least g such that no feasible plan beats every point of the front by a factor 1 + g in some objective.

        That is, each feasible plan has a point with at most 1 + g times its cost and 1 + g times its downtime. The
        worst case lies under a corner between two neighbouring points, or beyond an end. The bounds are straight
        lines, so g also counts the dents of a front that is not convex.
        """
        known = self.least > 0
        corners = np.column_stack([front[1:, 0], front[:-1, 1]]) @ self.weights[:, known] / self.least[known]
        ends = [
            front[end, axis] / self.least[k] if self.least[k] > 0 else (np.inf if front[end, axis] else 1.0)
            for axis, end in ((0, 0), (1, -1))
            for k in np.flatnonzero(self.weights[1 - axis] == 0)
        ]
        return float(max(*ends, corners.min(axis=1, initial=np.inf).max(initial=1.0))) - 1

    def report(self, front: Array, options: Options) -> tuple[str, dict[str, Any]]:
        """A sentence, and keys for result.json."""
        gap = self.gap(front[spread(front, options.points or len(front))])
        bounds = [
            {"cost_weight": cost, "downtime_weight": downtime, "bound": least, "reached": reached}
            for (cost, downtime), least, reached in zip(
                self.weights.T.tolist(), self.least.tolist(), (front @ self.weights).min(axis=0).tolist(), strict=True
            )
        ]
        if not np.isfinite(gap):
            return "The lower bounds are too weak to give a gap.", {"gap": None, "lower_bounds": bounds}
        sentence = (
            f"Gap {gap:.2%}: a point of the front found matches every feasible plan to within that in both objectives."
        )
        return sentence, {"gap": gap, "lower_bounds": bounds}
