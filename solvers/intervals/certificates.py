"""Proved bounds on how far a plan's cost + price * risk lies above the least, component by component.

With H(t) proportional to t ** p, the cost and the risk are both convex in ln(interval): always under PAS, and under
PAR for p >= 1. The mean hazard is then a mean of convex functions, and R* an integral of a log-concave one (Prékopa's
theorem). A tangent bounds such a component. Any other gets branch and bound, with its slope enclosed on each cell.
"""

import numpy as np

from ...core.values import Array, Integers
from ...estimation.hazards import Family
from ...models.intervals.arrays import ArrayModel, StackModel
from ...models.intervals.components import Component
from ...models.intervals.instance import Intervals
from ...models.intervals.quadrature import Rule
from ...models.intervals.stacks import Stack
from ..clock import Clock
from .prices import COST, RISK, Priced

_PARTS = np.linspace(0, 1, 7)[:, None]
"""Each cell that may hold a better interval is cut at these shares of its logarithmic width."""
_MOST_ROUNDS = 12
_MOST_CELLS = 100_000


def is_convex(component: Component, horizon: float) -> bool:
    power = component.hazard.hazard_shape.power
    return power is not None and (power >= 1 or component.ages(horizon).fixed_width == 0)


def excess(instance: Intervals, model: ArrayModel, found: Priced, allowed: Array, clock: Clock) -> Array:
    """For each plan, the most by which another could lower cost + price * risk.

    The searches stop once they have brought that within `allowed`, or the time is up.
    """
    slope = found.slopes[COST] + found.prices[:, None] * found.slopes[RISK]
    by_tangent = np.maximum(slope * (found.x - model.low), slope * (found.x - model.high))
    searched = [at for at, each in enumerate(instance.components) if not is_convex(each, instance.horizon)]
    total = np.delete(by_tangent, searched, axis=1).sum(axis=1)
    period = instance.cost_period
    for place in searched:
        heights = found.values[COST, :, place] + found.prices * found.values[RISK, :, place]
        search = _BranchAndBound(instance.components[place], instance.rules[place], instance.horizon)
        total += period * search.excess(
            found.prices / period, heights / period, allowed / len(searched) / period, clock
        )
    return np.nan_to_num(total, nan=np.inf, posinf=np.inf)


class _BranchAndBound:
    """One component, at many prices. Costs are per unit of time."""

    def __init__(self, component: Component, rule: Rule, horizon: float) -> None:
        self._hazard = component.hazard
        self._rule = rule
        self._stack = Stack.of([component], horizon)
        self._model = StackModel(self._stack, [rule])
        self._longest_allowed = component.bounds(horizon)[1]

    def _values(self, intervals: Array) -> list[Array]:
        return [each[..., 0] for each in self._model.evaluate(intervals[..., None], with_slopes=False)]

    def excess(self, prices: Array, heights: Array, allowed: Array, clock: Clock) -> Array:
        """How far each height may lie above the least cost + price * risk.

        Past the rule's range the risk only rises, so a last search there need only rule out a lower cost.
        """
        rule = self._rule
        cheapest, _ = self._values(np.array([rule.cheapest]))
        tasks = np.arange(len(prices) + 1)
        heights = np.r_[heights, cheapest]
        ends = np.tile([[rule.shortest], [rule.longest]], len(tasks))
        ends[:, -1] = rule.longest, self._longest_allowed
        with np.errstate(all="ignore"):
            least = self._least(np.r_[prices, 0], heights, np.r_[allowed, allowed.min()] / 2, tasks, ends, clock)
        above = np.maximum(heights - least, 0)
        return np.asarray(above[:-1] + above[-1])

    def _least(self, prices: Array, heights: Array, slack: Array, tasks: Integers, cells: Array, clock: Clock) -> Array:
        """A lower bound for each task. `cells` holds the ends of the open ranges, and `tasks` whose they are."""
        least = heights.copy()
        proved = heights.copy()
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            edges = cells[0] * (cells[1] / cells[0]) ** _PARTS
            costs, risks = self._values(edges)
            at_edges = costs + np.where(prices[tasks] > 0, prices[tasks] * risks, 0)
            np.fmin.at(least, tasks, np.fmin.reduce(at_edges))
            falls, rises = self._slope_range(edges, prices[tasks])
            widths = np.diff(edges, axis=0)
            from_left = at_edges[:-1] + np.minimum(falls, 0) * widths
            from_right = at_edges[1:] - np.maximum(rises, 0) * widths
            bounds = np.fmax(np.fmax(from_left, from_right), self._floors(edges, risks, prices[tasks]))
            owners = np.broadcast_to(tasks, bounds.shape)
            is_open = bounds < least[tasks] - slack[tasks]
            if not rounds_left or is_open.sum() > _MOST_CELLS or clock.passed:
                is_open[:] = False
            np.minimum.at(proved, owners[~is_open], bounds[~is_open])
            tasks = owners[is_open]
            cells = np.array([edges[:-1][is_open], edges[1:][is_open]])
            if not len(tasks):
                break
        return np.minimum(least, proved)

    def _floors(self, edges: Array, risks: Array, prices: Array) -> Array:
        """A bound that needs no slope, for cells in which the hazard has a pole or H overflows."""
        ages = self._rule.hazard_ages
        failures = self._hazard.failures(ages.start(edges[1:]), ages.age(edges[:-1], 1))
        least_mean = np.fmax(failures, 0) / ages.width(edges[1:])
        return np.asarray(self._stack.cost_rate(edges[1:], least_mean) + np.fmax(prices * risks[:-1], 0))

    def _slope_range(self, edges: Array, prices: Array) -> tuple[Array, Array]:
        """The least and the greatest derivative of cost + price * risk by the interval, between each two edges."""
        least_cost, most_cost = self._cost_slopes(edges)
        least_risk, most_risk = np.where(prices > 0, self._risk_slopes(edges), 0)
        return least_cost + prices * least_risk, most_cost + prices * most_risk

    def _cost_slopes(self, edges: Array) -> tuple[Array, Array]:
        """The mean hazard's derivative is (H'(oldest) - H'(youngest) - width' mean hazard) / width."""
        ages = self._rule.hazard_ages
        youngest = ages.age(edges, 0)
        oldest = ages.age(edges, 1)
        widths = ages.width(edges)
        at_youngest = self._hazard.cumulative(youngest)
        at_oldest = self._hazard.cumulative(oldest)
        least_mean = np.maximum(at_oldest[:-1] - at_youngest[1:], 0) / widths[1:]
        most_mean = (at_oldest[1:] - at_youngest[:-1]) / widths[:-1]
        old = ages.growth(1) * _hazard_range(self._hazard, oldest)
        young = ages.growth(0) * _hazard_range(self._hazard, youngest) if ages.growth(0) else np.zeros_like(old)
        least = old[0] - young[1] - ages.width_per_interval * most_mean
        most = old[1] - young[0] - ages.width_per_interval * least_mean
        stack = self._stack
        return (
            stack.per_failure * np.minimum(least / widths[:-1], least / widths[1:]) - stack.per_cycle / edges[:-1] ** 2,
            stack.per_failure * np.maximum(most / widths[:-1], most / widths[1:]) - stack.per_cycle / edges[1:] ** 2,
        )

    def _risk_slopes(self, edges: Array) -> Array:
        """The risk's derivative is the mean of H' over the nodes, each weighted by its chance of survival."""
        rule = self._rule
        ages = self._stack.ages.age(edges[..., None], rule.shares)
        cumulative = self._hazard.cumulative(ages)
        base = cumulative[:-1, :, :1]
        most_weight = rule.weights * np.exp(base - cumulative[:-1])
        least_weight = rule.weights * np.exp(base - cumulative[1:])
        least, most = self._stack.ages.growth(rule.shares) * _hazard_range(self._hazard, ages)
        return np.array(
            [
                np.fmax((least_weight * least).sum(axis=-1) / most_weight.sum(axis=-1), least.min(axis=-1)),
                np.fmin((most_weight * most).sum(axis=-1) / least_weight.sum(axis=-1), most.max(axis=-1)),
            ]
        )


def _hazard_range(hazard: Family, ages: Array) -> Array:
    """The least and the greatest hazard between each two rows of ages: at one of those, or where the hazard turns."""
    at_ages = hazard.hazard(ages)
    least = np.minimum(at_ages[:-1], at_ages[1:])
    most = np.maximum(at_ages[:-1], at_ages[1:])
    for turn in {age for rise in hazard.hazard_shape.rises for age in rise} - {0.0, np.inf}:
        inside = (ages[:-1] <= turn) & (turn <= ages[1:])
        at_turn = hazard.hazard(turn)
        least = np.where(inside, np.minimum(least, at_turn), least)
        most = np.where(inside, np.maximum(most, at_turn), most)
    return np.array([least, most])
