"""The plans that minimise cost + price * risk, with the price at which each meets a given level.

For a fixed price the components separate. A table of each one's lower convex hull gives the price and the plan
roughly, and Newton's method then moves both at once.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from ...core.values import Array, Mask
from ...models.intervals.arrays import ArrayModel

COST, RISK = 0, 1
_GRID = 64
_MOST_STEPS = 25
_CONVERGED = 1e-9
"""Newton's method stops once the slopes balance, and the level is met, to this share."""
_LONGEST_STEP = 0.5
"""In the logarithm of an interval."""
_PRICE_CHANGES = (-0.9, 9.0)
"""A step changes the price by no more than these shares."""
_NO_MOVE = 1e-9
_LEAST_PRICE = 1e-150
_GREATEST_PRICE = 1e150


class Priced(NamedTuple):
    """Plans by row. `values` and `slopes` are those of `ArrayModel`, for each component."""

    prices: Array
    x: Array
    values: Array
    slopes: Array


class PriceSearch:
    def __init__(self, model: ArrayModel) -> None:
        self._model = model
        self._grid = np.linspace(model.low, model.high, _GRID)
        self._spacing = np.maximum(self._grid[1] - self._grid[0], 1e-300)
        with np.errstate(all="ignore"):
            self._table, slopes = model.values_and_slopes(self._grid)
            self._curvatures = np.nan_to_num(np.diff(slopes, axis=1) / self._spacing)
        changes = np.diff(self._table, axis=1)
        self._step_prices = _hull_prices(*changes)
        # As the price falls, each step lengthens one interval. Those that save nothing are never taken.
        taken = max(int((self._step_prices > _LEAST_PRICE).sum()), 1)
        order = np.argsort(-self._step_prices, axis=None, kind="stable")[:taken]
        self._falling_prices = self._step_prices.ravel()[order]
        steps = changes.reshape(2, -1)[:, order]
        self._reached = steps.cumsum(axis=1) - steps / 2

    def at_price(self, price: float) -> Priced:
        return self._refined(np.array([price]), RISK, None)

    def at_levels(self, objective: int, levels: Array) -> Priced:
        """The plans whose total of this objective is at each level. In a dent of the front, one may miss it."""
        sign = 1 if objective == RISK else -1
        above_safest = sign * (levels - self._table[objective, 0].sum())
        log_prices = np.interp(above_safest, sign * self._reached[objective], np.log(self._falling_prices))
        return self._refined(np.exp(log_prices), objective, levels)

    def _start(self, prices: Array) -> Array:
        """Each component's best point of the grid, moved to where a parabola through its neighbours is least."""
        rows = (self._step_prices > prices[:, None, None]).sum(axis=1)
        columns = np.arange(rows.shape[1])
        middle = np.clip(rows, 1, _GRID - 2)
        before, here, after = (
            self._table[COST, middle + side, columns] + prices[:, None] * self._table[RISK, middle + side, columns]
            for side in (-1, 0, 1)
        )
        bend = before - 2 * here + after
        vertex = middle + (before - after) / (2 * np.where(bend > 0, bend, np.inf))
        place = np.where(bend > 0, np.clip(vertex, rows - 1, rows + 1), rows)
        return np.asarray(np.clip(self._model.low + place * self._spacing, self._model.low, self._model.high))

    def _refined(self, prices: Array, objective: int, levels: Array | None) -> Priced:
        """The curvatures come from the table at first, and then from the change of the slopes over each step."""
        model = self._model
        with np.errstate(all="ignore"):
            x = self._start(prices)
            found = Priced(prices, x, *model.values_and_slopes(x))
            cells = np.clip((x - model.low) / self._spacing, 0, _GRID - 2).astype(int)
            curvatures = self._curvatures[:, cells, np.arange(x.shape[1])]
            for _ in range(_MOST_STEPS):
                prices, x, converged = self._newton_step(found, curvatures, objective, levels)
                if not len(rows := np.flatnonzero(~converged)):
                    break
                values, slopes = model.values_and_slopes(x[rows])
                moves = x[rows] - found.x[rows]
                secants = (slopes - found.slopes[:, rows]) / moves
                curvatures[:, rows] = np.where(np.abs(moves) > _NO_MOVE, secants, curvatures[:, rows])
                found.prices[rows] = prices[rows]
                found.x[rows] = x[rows]
                found.values[:, rows] = values
                found.slopes[:, rows] = slopes
        return found

    def _newton_step(
        self, found: Priced, curvatures: Array, objective: int, levels: Array | None
    ) -> tuple[Array, Array, Mask]:
        """The next prices and plans, and which rows need no step.

        With g = cost' + price risk' and its derivative h, a free component moves by -(g + risk' dp) / h. The change dp
        of the price is the one at which these moves add up to the missing amount of the objective.
        """
        low = self._model.low
        high = self._model.high
        prices = found.prices[:, None]
        slope = found.slopes[COST] + prices * found.slopes[RISK]
        curvature = np.abs(curvatures[COST] + prices * curvatures[RISK]) + 1e-300
        free = ((found.x > low) | (slope < 0)) & ((found.x < high) | (slope > 0))
        totals = found.values.sum(axis=-1)
        converged = (np.abs(slope) * free).sum(axis=1) <= _CONVERGED * totals[COST]
        if levels is not None:
            missing = levels - totals[objective]
            converged &= np.abs(missing) <= _CONVERGED * levels
            weights = np.where(free, found.slopes[objective] / curvature, 0)
            change = -(missing + (weights * slope).sum(axis=1)) / (weights * found.slopes[RISK]).sum(axis=1)
            # With every component at a bound, only the direction is known.
            blind = np.sign(missing) * found.prices * (1 if objective == COST else -1)
            share = np.where(np.isfinite(change), change, blind) / found.prices
            prices = prices * (1 + np.clip(share, *_PRICE_CHANGES))[:, None]
            slope = found.slopes[COST] + prices * found.slopes[RISK]
        moves = np.clip(np.nan_to_num(-slope / curvature), -_LONGEST_STEP, _LONGEST_STEP)
        return prices[:, 0], np.clip(found.x + moves, low, high), converged


def _hull_prices(costs: Array, risks: Array) -> Array:
    """For each step along a component's grid, the price below which it is taken. These fall from step to step.

    `costs` and `risks` are the changes over the steps. Where the points are not convex, pooling gives their hull.
    """
    risks = np.maximum(risks, 1e-300)
    with np.errstate(all="ignore"):
        prices = np.clip(np.nan_to_num(-costs / risks), -_GREATEST_PRICE, _GREATEST_PRICE)
    for column in np.flatnonzero(((np.diff(prices, axis=0) > 0) & (prices[1:] > 0)).any(axis=0)):
        prices[:, column] = isotonic_regression(prices[:, column], weights=risks[:, column], increasing=False).x
    return np.maximum(prices, _LEAST_PRICE)
